"""Who a call is with, their refusal, and their details in a call that has no customer."""

import json

import pytest
from django.apps import apps
from django.urls import reverse
from django.utils import timezone

from simulator.customers.importing import apply_import
from simulator.customers.privacy import erase, personal_data
from simulator.desk import calls
from simulator.models import Call, Customer, DoNotCall
from tests.support.customers import customer
from tests.support.desk import OnThePhone, text_of

NUMBER = "090-1234-5678"
CHOOSE = "Choose whether it is the same person"


@pytest.mark.parametrize("is_attached", [True, False])
def test_a_refusal_outlasts_an_erasure_before_the_call_ends(rep, taro, is_attached):
    phone = OnThePhone(rep, answer=taro.pk) if is_attached else OnThePhone(rep)
    phone.send(call_outcome="refused", call_phone=NUMBER)
    erase(taro)
    apply_import(f"氏名,電話番号\n山田 太郎,{NUMBER}\n".encode())
    assert Customer.objects.get().do_not_call


def test_a_refusal_in_a_call_with_no_record_stops_a_colleague_calling(phone, colleague, taro):
    phone.send(call_outcome="refused", call_phone=NUMBER)
    page = colleague.post(reverse("desk:start-call"), {"dial": taro.pk}, follow=True)
    assert "do-not-call list" in page.text


@pytest.mark.parametrize("has_record", [True, False])
def test_a_refusal_with_no_number_says_that_nothing_was_blocked(rep, has_record):
    phone = OnThePhone(rep, answer=customer().pk) if has_record else OnThePhone(rep)
    warned = phone.says(call_outcome="refused")
    phone.end("refused")
    page = rep.get("/desk/").text
    assert "The call is recorded" not in page
    assert "no number was blocked" in page
    assert "nothing goes on the do-not-call list" in warned


def test_a_number_typed_before_the_caller_was_found_is_blocked_and_noted(phone, taro):
    phone.send("customer", desk_customer=taro.pk, call_phone="03-1111-2222")
    assert 'value="03-1111-2222"' in phone.client.get(phone.url).text
    phone.end("refused")
    assert DoNotCall.objects.count() == 2
    assert "not on record: 03-1111-2222" in phone.call.notes


@pytest.mark.parametrize("step", ["quote", "end"])
def test_a_number_on_record_makes_no_second_customer_unasked(phone, taro, step):
    typed = {"call_name": "山田 花子", "call_phone": "０９０１２３４５６７８"}
    answer = text_of(phone.send(step, call_outcome="enquiry", **typed))
    assert Customer.objects.count() == 1
    assert all(each in answer for each in (CHOOSE, "山田 太郎", "This is them"))
    assert CHOOSE in text_of(phone.send(step, call_another_person="0311112222"))
    phone.send(step, call_another_person="09012345678")
    assert (Customer.objects.count(), phone.call.customer.name) == (2, "山田 花子")


def test_a_namesake_with_the_same_number_can_be_another_person(phone, taro):
    phone.end(call_name=taro.name, call_phone=NUMBER, call_another_person="09012345678")
    assert phone.call.customer not in (taro, None)


def test_a_number_typed_after_the_quote_can_still_turn_out_to_be_theirs(phone, taro):
    quote = phone.quote(call_name="山田", call_kana="ヤマダ", call_consent_to_email="on")
    del phone.typed["call-name"], phone.typed["call-kana"]
    assert CHOOSE in text_of(phone.end(call_phone=NUMBER, call_call_back_on=timezone.localdate()))
    phone.send("customer", desk_customer=taro.pk)
    quote.refresh_from_db()
    assert Customer.objects.get() == phone.call.customer == quote.customer == taro
    assert (taro.consents.get().given, taro.call_backs.count()) == (True, 1)
    assert set(Customer.history.values_list("id", flat=True)) == {taro.pk}


def test_an_older_record_is_never_folded_into_another(rep, taro):
    phone = OnThePhone(rep, answer=customer("山田 花子").pk)
    assert "This is them" not in phone.says(call_phone=NUMBER)
    phone.send("customer", desk_customer=taro.pk)
    assert (Customer.objects.count(), phone.call.customer.name) == (2, "山田 花子")


def test_kana_is_taken_in_a_call(phone):
    assert 'name="call-kana"' in phone.client.get(phone.url).text
    phone.end(call_name="新規 花子", call_kana="ｼﾝｷ ﾊﾅｺ")
    assert Customer.objects.get().kana == "シンキ ハナコ"


def test_a_call_that_a_program_filled_in_opens_as_it_was_started(phone):
    call = calls.start_call(phone.call.rep, None, outbound=True)
    call.typed, call.revision = "call-name=Hanako&call-kana=Hana", 1
    call.save()
    form = phone.client.get(reverse("desk:call", args=[call.pk])).context["form"]
    assert (form.errors, form["started_by"].value(), form.caller.kana) == ({}, "us", "Hana")


def test_the_opening_line_follows_who_called(phone):
    assert "This call is to offer" not in phone.reload()
    assert "Thank you for calling" in phone.says()
    assert "This call is to offer" in phone.says(call_started_by="us")


def test_nobody_without_a_number_can_be_called(rep):
    who = customer()
    assert " disabled" in rep.get(reverse("desk:customer", args=[who.pk])).text
    page = rep.post(reverse("desk:start-call"), {"dial": who.pk}, follow=True)
    assert "There is no number to call" in text_of(page)
    assert not Call.objects.exists()


@pytest.mark.parametrize(
    ("typed", "is_theirs"),
    [
        ({"call_name": "山田太郎", "call_phone": "０９０１２３４５６７８"}, True),
        ({"call_email": "Taro@Example.com"}, True),
        ({"call_name": "山田 太郎", "call_phone": "090"}, True),
        ({"call_name": "山田 太郎", "call_phone": "03-1111-2222"}, False),
        ({"call_phone": NUMBER, "call_another_person": "09012345678"}, False),
        ({"call_name": "鈴木 花子"}, False),
    ],
)
def test_export_and_erasure_reach_a_call_with_no_record(phone, taro, typed, is_theirs):
    phone.send(call_notes="内緒の話", **typed)
    assert ("内緒の話" in personal_data(taro)) is is_theirs
    asked = phone.client.get(reverse("desk:erase", args=[taro.pk]))
    assert ("So are these open calls" in asked.text) is is_theirs
    erase(taro)
    assert Call.objects.exists() is not is_theirs
    if is_theirs:
        assert (phone.end().status_code, Customer.objects.count()) == (409, 0)
        assert "no such call" in phone.reload()


def test_a_name_that_two_customers_have_points_to_neither(phone, taro):
    customer(taro.name)
    phone.send(call_name=taro.name)
    erase(taro)
    assert Call.objects.exists()


def test_the_new_records_are_exported_without_staff_and_erased(rep, taro):
    phone = OnThePhone(rep, answer=taro.pk)
    phone.end(kwh="421", call_consent_to_email="on", call_call_back_on=timezone.localdate())
    data = json.loads(personal_data(taro))
    for name in ("email_consents", "call_backs", "last_inputs"):
        (record,) = data[name]["records"]
        assert [field for field in record if field.endswith("_by_id")] == []
    erase(taro)
    for name in ("EmailConsent", "CallBack", "LastInputs"):
        assert not apps.get_model("simulator", name).objects.exists()


def test_a_call_is_discarded_once(phone):
    phone.send(call_name="山田 太郎", call_phone=NUMBER)
    assert [phone.send("discard").status_code for _click in range(2)] == [200, 409]
    assert not (Call.objects.exists() or Customer.objects.exists())


@pytest.mark.parametrize(
    "typed",
    [{"call_outcome": "refused"}, {"call_explained": "on"}, {"call_call_back_on": "2059/1/5"}],
)
def test_a_call_with_a_duty_in_it_must_be_ended_instead(rep, taro, typed):
    phone = OnThePhone(rep, answer=taro.pk)
    assert 'class="notice error"' in phone.send("discard", **typed).text
    assert phone.call
