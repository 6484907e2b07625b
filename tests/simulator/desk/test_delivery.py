"""What is linked, mailed and counted as sent is what the screen shows."""

import re

import pytest
from django.core import mail
from django.urls import reverse

from simulator.desk import calls
from tests.support.desk import OnThePhone, mail_from_its_page, text_of

EXPLAINED = {"call_explained": "on", "call_consent_to_email": "on"}


@pytest.fixture
def call(rep, taro):
    return OnThePhone(rep, answer=taro.pk)


def offered(page):
    return set(re.findall(r"Q-\d{5}-\d{5}", page))


@pytest.mark.parametrize("is_mailed_first", [True, False])
def test_an_earlier_quote_does_not_count_as_the_written_explanation(call, is_mailed_first):
    earlier = call.quote(**EXPLAINED)
    if is_mailed_first:
        mail_from_its_page(call.client, earlier)
    later = call.quote(kwh="450")
    call.end()
    mail_from_its_page(call.client, earlier)
    assert list(calls.explanations_to_send()) == [call.call]
    mail_from_its_page(call.client, later)
    assert not calls.explanations_to_send()


def test_a_call_that_goes_back_to_a_quote_that_was_sent_is_sent(call):
    call.quote(**EXPLAINED)
    call.deliver("email")
    call.quote(kwh="450")
    call.end(kwh="300")
    assert (call.call.quotes.count(), list(calls.explanations_to_send())) == (2, [])


def test_the_buttons_follow_the_inputs_back_to_an_earlier_quote(call):
    earlier, _later = call.quote(**EXPLAINED), call.quote(kwh="450")
    answer = call.says(kwh="300")
    assert offered(call.reload()) == offered(answer) == {earlier.number}
    assert offered(call.says(call_notes="Only a note")) == set()  # They are left as they are.
    call.deliver("email")
    assert earlier.number in mail.outbox[0].subject
    call.send(kwh="301")
    assert "Send by e-mail" not in call.reload()


@pytest.mark.parametrize("kwh", ["300", "301", "x"])
def test_a_press_for_a_quote_that_has_left_the_screen_does_nothing(call, kwh):
    call.quote(**EXPLAINED)
    call.quote(kwh="450")
    assert "nothing was done" in text_of(call.deliver("email", kwh=kwh))
    assert mail.outbox == []


def test_a_withdrawal_that_is_not_saved_yet_stops_the_mail(call):
    call.quote(**EXPLAINED)
    assert "consent to e-mail first" in text_of(call.deliver("email", call_consent_to_email=""))
    assert mail.outbox == []


@pytest.mark.parametrize("in_the_call", [True, False])
def test_an_address_typed_after_the_quote_is_used(phone, in_the_call):
    quote = phone.quote(call_name="新規 花子", **EXPLAINED)
    phone.send(call_email="hanako@example.co")
    phone.send(call_email="hanako@example.co.jp")
    phone.deliver("email") if in_the_call else mail_from_its_page(phone.client, quote)
    assert [message.to for message in mail.outbox] == [["hanako@example.co.jp"]]


@pytest.mark.parametrize(
    ("typed", "problem"), [("taro@", "valid email"), ("new@example.com", "another address")]
)
def test_no_mail_goes_to_another_address_than_the_one_on_screen(phone, taro, typed, problem):
    phone.quote(**EXPLAINED)
    phone.send("customer", desk_customer=taro.pk, call_email=typed)
    assert problem in text_of(phone.deliver("email"))
    assert mail.outbox == []


@pytest.mark.parametrize("is_confirmed", [True, False])
def test_an_added_contracts_example_is_marked_and_stays_off_the_record(call, taro, is_confirmed):
    call.send("contracts", desk_step="add", prefecture="34", current="")
    shown = call.reload(call.call.contracts[1]["key"])
    confirmed = {"desk_confirmed": "on"} if is_confirmed else {}
    quote = call.quote(supply="power", kw="5", kwh="260", **confirmed)
    page = call.client.get(reverse("desk:quote", args=[quote.pk])).text
    call.end()
    assert ("With example values" in page) is not is_confirmed
    assert "These are example values" in shown
    kept = 2 if is_confirmed else 1
    assert (taro.supply_points.count(), len(taro.last_inputs.contracts)) == (kept, kept)


def test_ending_makes_no_quote_of_an_added_contracts_example(call):
    call.send("contracts", desk_step="add", prefecture="34", current="")
    call.reload()
    assert "still examples" in text_of(call.end(**EXPLAINED))
    assert not call.call.quotes.exists()
