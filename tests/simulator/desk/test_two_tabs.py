"""A quote, or the end of a call, is made only from what the page that asks for it shows."""

from django.http import QueryDict

from tests.support.customers import customer, supply_point
from tests.support.desk import OnThePhone, another_tab, text_of

CHANGED = "This call was changed in another tab"


def uses(phone):
    return [QueryDict(each["query"]).get("kwh") for each in phone.call.contracts]


def with_power(phone):
    """Leaves the page on the second contract."""
    phone.send("contracts", desk_step="add", prefecture="34", current="")
    phone.reload(phone.call.contracts[1]["key"])
    phone.send(supply="power", kw="5", current="", kwh="500")


def test_two_calls_with_nobody_are_two_calls(rep):
    first, second = OnThePhone(rep), OnThePhone(rep)
    large, small = first.quote(kwh="900"), second.quote(kwh="100")
    assert (uses(first), uses(second)) == (["900"], ["100"])
    assert large.annual_yen > 5 * small.annual_yen


def test_opening_a_customers_call_again_leaves_the_first_tab_working(rep):
    caller = customer()
    supply_point(caller)
    first, second = OnThePhone(rep, answer=caller.pk), OnThePhone(rep, answer=caller.pk)
    assert first.quote(kwh="900").annual_yen == second.quote(kwh="900").annual_yen
    assert uses(first) == ["900"]


def test_a_contract_added_elsewhere_is_neither_quoted_nor_recorded_unseen(phone):
    with_power(another_tab(phone))
    assert CHANGED in phone.says(kwh="420")
    assert CHANGED in text_of(phone.send("quote"))
    assert CHANGED in text_of(phone.end())
    assert (phone.call.quotes.count(), phone.call.ended_at) == (0, None)
    assert uses(phone) == ["420", "500"]
    phone.reload()
    assert phone.quote()


def test_a_contract_changed_elsewhere_is_not_quoted_unseen(phone):
    tab = another_tab(phone)
    with_power(tab)
    phone.reload()
    tab.send(kwh="5000")
    assert CHANGED in text_of(phone.send("quote"))


def test_typing_in_a_contract_that_was_removed_elsewhere_is_kept(phone):
    with_power(phone)
    another_tab(phone).send("contracts", desk_step="remove")
    assert phone.quote(kwh="640")
    assert uses(phone) == ["300", "640"]


def test_a_quote_is_not_addressed_to_somebody_who_was_chosen_elsewhere(phone):
    another_tab(phone).send("customer", desk_customer=customer().pk)
    assert CHANGED in text_of(phone.send("quote", call_name="鈴木 花子"))
    assert not phone.call.quotes.exists()


def test_a_contract_key_that_no_page_has_is_refused(phone):
    assert phone.send("quote", desk_contract="?").status_code == 400
