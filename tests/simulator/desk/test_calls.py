from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.http import QueryDict
from django.urls import reverse
from django.utils import timezone

from billing.engine.errors import InputError
from simulator.comparison import links
from simulator.customers.privacy import erase
from simulator.desk import calls
from simulator.desk.quotes import addressed, recipient_of
from simulator.models import Call, Company, Customer, DoNotCall, Upload
from tests.support import meter_samples
from tests.support.customers import TOKYO_POINT, agreed_prices, customer, supply_point
from tests.support.desk import HTMX, OnThePhone, text_of

YEAR = {f"2026-{month:02}": 300 + month for month in range(1, 13)}


def search(rep, text):
    return rep.post(reverse("desk:search"), {"find": text}, headers=HTMX)


@pytest.mark.parametrize("typed", ["ﾔﾏﾀﾞ", "やまだ たろう", "０９０－１２３４", "山田", "ａ－１"])
def test_a_caller_is_found_however_it_is_typed(rep, typed):
    customer(kana="ヤマダ タロウ", phone="090-1234-5678", number="A-1")
    assert "山田 太郎" in search(rep, typed).text


def test_a_search_cannot_be_put_in_a_url(rep):
    assert rep.get(reverse("desk:search"), {"find": "山田"}).status_code == 405


def test_do_not_call_comes_first_and_blocks_only_outbound_calls(rep):
    caller = customer(phone="090-1234-5678", do_not_call=True)
    assert text_of(search(rep, "山田")).startswith("Do not call")
    refused = rep.post(reverse("desk:start-call"), {"dial": caller.pk}, follow=True)
    assert "You may take their calls, but not call" in refused.text
    assert not Call.objects.exists()
    phone = OnThePhone(rep, answer=caller.pk)
    assert "but not call" in phone.says(call_started_by="us")
    assert phone.call.started_by == "customer"


def test_an_erased_number_is_still_blocked_in_a_call_with_no_record(phone):
    erase(customer(phone="090-1234-5678", do_not_call=True))
    assert "do-not-call list" in search(phone.client, "09012345678").text
    answer = phone.send("quote", call_started_by="us", call_phone="０９０１２３４５６７８")
    assert "but not call" in answer.text
    assert not phone.call.quotes.exists()


def test_a_refusal_blocks_the_number_once_the_call_ends(phone):
    phone.send(call_phone="090-1234-5678", call_outcome="refused")
    assert not DoNotCall.blocks("09012345678")  # the rep may only be passing through the list
    phone.end("refused")
    assert DoNotCall.blocks("09012345678")
    assert not Customer.objects.exists()


def test_a_reload_shows_what_was_typed_mistakes_included(phone):
    phone.send(kwh="３OO", yen="12,345", call_notes="<b>折り返し</b>", call_call_back_on="あした")
    page = phone.client.get(phone.url).text
    for typed in ('value="３OO"', 'value="12,345"', "&lt;b&gt;折り返し", 'value="あした"'):
        assert typed in page


def test_an_added_appliance_is_kept_once(phone):
    phone.send(**{"x-pick": "ev", "x-add": "1"})
    for _ in range(2):
        assert phone.client.get(phone.url).text.count('class="appliance"') == 1


def test_a_slow_request_does_not_undo_a_later_one(phone):
    phone.send(call_notes="later", desk_revision=20)
    phone.send(call_notes="earlier", desk_revision=10)
    assert phone.call.notes == "later"


def test_a_supply_point_number_typed_to_find_the_area_is_not_stored(phone):
    phone.send("locate", place="06" + TOKYO_POINT[2:])
    call = phone.call
    assert QueryDict(call.contracts[0]["query"])["prefecture"] == "27"
    assert TOKYO_POINT[2:] not in repr(call.contracts) + call.typed


@pytest.mark.parametrize(
    "bad",
    [
        {"call_notes": "a\x00b", "call_name": "\x00"},
        {"call_notes": "あ" * 5000},
        {"call_outcome": "x", "call_started_by": "y", "call_call_back_on": "13/45"},
        {"call_email": "a@example.com\nBcc: b@example.com", "call_phone": "1"},
        {"kwh": "-1"},
        {"mode": "file", "upload": "\x00"},
    ],
)
def test_bad_input_is_explained_and_makes_no_quote(phone, bad):
    answer = phone.send("quote", **bad)
    assert 'class="notice error"' in answer.text
    assert not phone.call.quotes.exists()
    assert (answer.status_code, phone.client.get(phone.url).status_code) == (200, 200)


def test_a_draft_has_a_limit(phone):
    assert phone.send(kwh="x" * 50_000).status_code == 400


def test_a_customers_call_starts_from_their_supply_points(rep):
    caller = customer(address="神奈川県横浜市")
    supply_point(caller, contract_size=40, usage=YEAR)
    sheet = agreed_prices()
    power = {"use": "power", "contract_unit": "kw", "contract_size": 5}
    supply_point(caller, None, agreed_prices=sheet, usage={"2026-08": 500}, **power)
    phone = OnThePhone(rep, answer=caller.pk)
    lighting, power = (QueryDict(each["query"]) for each in phone.call.contracts)
    assert [lighting[name] for name in ("prefecture", "amperes", "m8")] == ["14", "40", "308"]
    assert (power["kw"], links.decode_sheet(power["sheet"])) == ("5", sheet.price_sheet)
    page = rep.get(phone.url, {"contract": phone.call.contracts[1]["key"]})
    assert "Usage is recorded for 1 of the 12 months" in page.text
    assert "Together, your contracts come to" in page.text


def test_supply_points_that_a_call_cannot_hold_are_named_on_the_screen(rep):
    caller = customer()
    for _ in range(6):
        supply_point(caller, usage=YEAR)
    phone = OnThePhone(rep, answer=caller.pk)
    assert "Supply points left out" not in phone.reload()
    supply_point(caller, usage=YEAR)
    supply_point(caller, None, use="night-storage", contract_unit="kw", contract_size=2)
    page = phone.reload()
    assert "at most 6 contracts. Supply points left out: 1." in page
    assert "A separate night circuit is not compared" in page


def test_use_that_is_not_on_record_is_asked_for_not_assumed(rep):
    caller = customer()
    supply_point(caller)
    page = rep.get(OnThePhone(rep, answer=caller.pk).url)
    assert "There is no plan to quote" in page.text


def test_a_second_click_goes_back_to_the_open_call(rep):
    caller = customer()
    assert OnThePhone(rep, answer=caller.pk).pk == OnThePhone(rep, answer=caller.pk).pk


def test_a_caller_found_during_the_call_gets_its_quotes_and_keeps_the_inputs(phone):
    quote, caller = phone.quote(kwh="444"), customer()
    supply_point(caller, usage=YEAR)
    phone.send("customer", desk_customer=caller.pk)
    quote.refresh_from_db()
    assert (quote.customer, quote.addressee) == (caller, "山田 太郎")
    assert QueryDict(phone.call.contracts[0]["query"])["kwh"] == "444"


def test_a_named_caller_becomes_a_customer_and_the_next_call_goes_on_from_there(phone):
    phone.quote(call_name="新規 花子", call_phone="０３１２３４５６７８", month="5", amperes="40")
    phone.end()
    caller = Customer.objects.get()
    point = caller.supply_points.get()
    assert (caller.phone, str(point.contract)) == ("0312345678", "40 A")
    assert [(month[-2:], kwh) for month, kwh in point.usage.items()] == [("05", 300)]
    again = OnThePhone(phone.client, answer=caller.pk).call
    assert QueryDict(again.contracts[0]["query"])["mode"] == "bill"


def test_the_same_name_and_number_make_no_second_record(phone):
    known = customer(phone="090-1234-5678")
    phone.end(call_name="山田太郎", call_phone="09012345678")
    assert Customer.objects.get() == phone.call.customer == known


def test_ending_needs_an_outcome_and_someone_to_call_back(phone):
    answer = text_of(phone.end("", call_call_back_on="12/31"))
    assert "Choose the outcome" in answer
    assert "Give a name" in answer
    assert (phone.call.ended_at, f"{phone.call.call_back_on:%m-%d}") == (None, "12-31")


def test_an_ended_call_no_longer_changes(phone):
    phone.end(call_notes="as it was")
    assert phone.send(call_notes="rewritten").status_code == 409
    assert "as it was" in phone.client.get(phone.url).text


def test_a_call_back_is_due_from_its_day_until_the_customer_is_reached(rep):
    caller, today = customer(phone="090-1234-5678"), timezone.localdate()
    OnThePhone(rep, answer=caller.pk).end("considering", call_call_back_on=today + timedelta(1))
    assert not calls.call_backs_due()
    caller.call_backs.update(due_on=today)
    OnThePhone(rep, dial=caller.pk).end("no-answer")
    assert calls.call_backs_due().count() == 1
    assert "090-1234-5678" in rep.get("/desk/").text
    OnThePhone(rep, dial=caller.pk).end("applied")
    assert not calls.call_backs_due()


def test_an_explanation_is_listed_until_it_is_sent_even_after_a_refusal(phone):
    phone.end("refused", call_name="山田 太郎", call_explained="on")
    assert list(calls.explanations_to_send()) == [phone.call]
    assert phone.call.quotes.get().addressee == "山田 太郎"  # so that there is something to send
    phone.client.post(f"{phone.url}follow-up/", {"written": ""})
    assert not calls.explanations_to_send()


def test_a_customers_meter_file_is_kept_and_a_strangers_expires(phone):
    def upload(on):
        data = meter_samples.as_csv(meter_samples.plain_rows())
        on.send("upload", files=SimpleUploadedFile("use.csv", data))
        return Upload.objects.latest("pk")

    assert upload(phone).expires_at
    caller = customer()
    kept = upload(OnThePhone(phone.client, answer=caller.pk))
    assert (kept.customer, kept.expires_at) == (caller, None)


def test_the_26_items_mark_what_is_missing(phone, version):
    def missing():
        items = phone.client.get(phone.url).context["items"]
        assert [item.number for item in items] == list(range(1, 27))
        return {item.number for item in items if item.missing}

    assert set(range(1, 27)) - missing() == {7, 8, 12, 13}  # those that follow from the plan
    Company.objects.create(name="架空電力", registration_number="A0000", payment="口座振替")
    assert set(range(1, 27)) - missing() == {1, 7, 8, 12, 13, 15}
    phone.send(desk_plan="tokyogas-basic")  # our terms are not another retailer's
    assert {1, 15} <= missing()


def test_a_change_after_the_quote_is_pointed_out_until_it_is_quoted(phone):
    changed = "has changed since it was saved"
    assert changed not in phone.says()
    phone.quote()
    assert changed not in phone.says(call_notes="Only a note")
    assert changed in phone.says(kwh="450")
    assert changed in phone.reload()
    assert changed not in text_of(phone.send("quote"))


@pytest.mark.parametrize(
    ("first", "last", "said"), [("花子", "見本", "見本 花子"), ("Hanako", "Mihon", "Hanako Mihon")]
)
def test_a_reps_name_is_said_and_printed_in_its_own_order(phone, first, last, said):
    User.objects.update(first_name=first, last_name=last)
    assert f"This is {said} of" in phone.reload()
    assert said in text_of(phone.client.get(reverse("desk:quote", args=[phone.quote().pk])))


def test_a_change_to_the_cooling_off_notice_outgrows_the_quote_too(phone):
    phone.quote(call_started_by="on-request")
    assert "has changed since it was saved" in phone.says(call_started_by="us")


def test_example_values_are_marked_and_never_become_a_quote_unasked(rep):
    caller = customer()
    phone = OnThePhone(rep, answer=caller.pk)
    assert "These are example values" in phone.reload()
    assert "still examples" in text_of(phone.end(kwh="260", call_explained="on"))
    assert not (phone.call.ended_at or caller.quotes.exists() or caller.supply_points.exists())
    assert "These are example values" not in phone.says(kwh="261")


def test_an_explained_call_does_not_end_with_nothing_to_send(phone):
    answer = phone.end(call_name="山田 太郎", call_explained="on", supply="power", current="none")
    assert "No plan has current prices" in text_of(answer)
    assert phone.call.ended_at is None


def test_what_was_explained_after_the_quote_was_sent_is_still_to_be_sent(phone):
    phone.quote(call_name="山田 太郎")
    phone.client.post(f"{phone.url}follow-up/", {"written": ""})
    phone.end(kwh="450", call_explained="on")
    assert phone.call.quotes.count() == 2
    assert list(calls.explanations_to_send()) == [phone.call]


def test_nobody_else_calls_a_customer_whose_refusal_is_not_ended_yet(rep):
    caller = customer(phone="090-1234-5678")
    OnThePhone(rep, dial=caller.pk).send(call_outcome="refused")
    with pytest.raises(InputError, match="do-not-call"):
        calls.start_call(User.objects.create_user("colleague"), caller, outbound=True)


def test_a_refusal_of_our_call_needs_the_number(phone):
    assert "Give the number" in text_of(phone.end("refused", call_started_by="us"))


def test_consent_to_email_stands_until_a_later_call_withdraws_it(rep):
    caller = customer(email="taro@example.com")
    first = OnThePhone(rep, answer=caller.pk)
    quote = first.quote(call_consent_to_email="on")
    first.end()
    second = OnThePhone(rep, answer=caller.pk)
    assert rep.get(second.url).context["form"]["consent_to_email"].value()
    assert "as the last call left them" in second.reload()
    assert recipient_of(quote) == "taro@example.com"
    second.send(call_consent_to_email="")
    with pytest.raises(InputError, match="consent"):
        recipient_of(quote)


def test_a_number_can_be_taken_after_the_quote(phone):
    phone.quote(call_name="山田 太郎")
    phone.end(call_phone="090-1234-5678")
    assert Customer.objects.get().phone == "090-1234-5678"


def test_a_name_typed_in_kana_finds_the_record_with_that_number(phone):
    known = customer(kana="ヤマダ タロウ", phone="090-1234-5678")
    phone.quote(call_name="やまだ たろう", call_phone="09012345678")
    phone.end()
    assert (Customer.objects.get(), bool(phone.call.ended_at)) == (known, True)


def test_the_call_back_day_is_shown_as_it_was_read(phone):
    assert "Call back on 5 Jan 2059 (Sun)" in phone.says(call_call_back_on="2059/1/5")


def test_a_business_is_addressed_as_one(phone):
    quote = phone.quote(call_name="架空商店", call_business="on")
    assert addressed(quote, quote.frozen["wording"]["ja"]) == "架空商店 御中"
