"""Consent, call-backs and last inputs belong to the customer, whoever has a call open."""

from datetime import timedelta

import pytest
from django.core import mail
from django.http import QueryDict
from django.urls import reverse
from django.utils import timezone

from simulator.desk import calls
from simulator.models import Call, DoNotCall
from tests.support.customers import supply_point
from tests.support.desk import OnThePhone, another_tab, mail_from_its_page, text_of

NO_CONSENT = "consent to e-mail first"
TICK, UNTICK = {"call_consent_to_email": "on"}, {"call_consent_to_email": ""}


def day(from_today=0):
    return timezone.localdate() + timedelta(from_today)


def consents(who):
    return list(who.consents.order_by("pk").values_list("given", "recorded_by__username"))


def promised(who):
    return list(who.call_backs.filter(closed_at=None).values_list("due_on", flat=True))


def due(client):
    return len(client.get("/desk/").context["call_backs"])


def starting_kwh(client, who):
    phone = OnThePhone(client, answer=who.pk)
    return QueryDict(phone.call.contracts[0]["query"]).get("kwh")


def test_two_reps_interleave_on_one_customer(rep, colleague, taro):
    a = OnThePhone(rep, answer=taro.pk)
    quote = a.quote(call_notes="夕方に", call_call_back_on=day(7), **TICK)
    b = OnThePhone(colleague, answer=taro.pk)
    a.send(**UNTICK)
    b.send(call_notes="Typed with the box still ticked")
    assert NO_CONSENT in mail_from_its_page(colleague, quote)
    a.end("considering")
    b.end()
    assert NO_CONSENT in mail_from_its_page(rep, quote)
    assert (mail.outbox, promised(taro)) == ([], [day(7)])
    assert consents(taro) == [(True, "sales-rep"), (False, "sales-rep")]

    a, b = OnThePhone(rep, answer=taro.pk), OnThePhone(colleague, dial=taro.pk)
    b.send(call_call_back_on=day(3))
    a.end("refused")
    assert "cannot be called back" in text_of(b.end("considering"))
    b.end("considering", call_call_back_on="")
    taro.refresh_from_db()
    assert (taro.do_not_call, DoNotCall.blocks(taro.phone), promised(taro)) == (True, True, [])
    assert b.call.ended_at
    assert len(consents(taro)) == 2


def test_consent_that_is_given_holds_against_a_later_call_that_never_saw_it(rep, colleague, taro):
    a, b = OnThePhone(rep, answer=taro.pk), OnThePhone(colleague, answer=taro.pk)
    quote = a.quote(**TICK)
    assert "E-mailed" in mail_from_its_page(rep, quote)
    assert "E-mail consent given" in b.says()
    assert b.typed["call-consent_to_email"] == "on"  # The box has been redrawn.
    b.send(**UNTICK)
    assert consents(taro) == [(True, "sales-rep"), (False, "colleague")]
    page = text_of(rep.get(reverse("desk:customer", args=[taro.pk])))
    assert "E-mail consent withdrawn colleague" in page


@pytest.mark.parametrize("change", [TICK, UNTICK])
def test_a_stale_tab_changes_no_consent(rep, taro, change):
    phone = OnThePhone(rep, answer=taro.pk)
    phone.send(**(UNTICK if change is TICK else TICK))
    stale = another_tab(phone)
    phone.send(**change)
    before = consents(taro)
    stale.send(call_notes="Typed in the other tab")
    assert consents(taro) == before
    assert before[-1][0] is (change is TICK)


def test_a_tick_and_its_undoing_may_arrive_in_either_order(rep, taro):
    phone = OnThePhone(rep, answer=taro.pk)
    phone.send(desk_revision=20, **UNTICK)
    phone.send(desk_revision=10, **TICK)
    assert consents(taro) == []


def test_a_tick_that_was_held_up_does_not_undo_a_withdrawal(rep, colleague, taro):
    offline, b = OnThePhone(rep, answer=taro.pk), OnThePhone(colleague, answer=taro.pk)
    b.send(**TICK)
    b.send(**UNTICK)
    assert "E-mail consent withdrawn" in offline.says(**TICK)
    assert consents(taro)[-1] == (False, "colleague")
    offline.send(**TICK)  # Now the rep has seen it, and has asked again.
    assert consents(taro)[-1] == (True, "sales-rep")


def test_attaching_a_caller_keeps_their_consent(rep, colleague, taro):
    first = OnThePhone(rep, answer=taro.pk)
    quote = first.quote(**TICK)
    first.end()
    b = OnThePhone(colleague)
    b.send("customer", desk_customer=taro.pk)
    b.end()
    assert "E-mailed" in mail_from_its_page(rep, quote)
    assert consents(taro) == [(True, "sales-rep")]


def test_a_tick_before_the_caller_has_a_record_counts_once_and_can_be_undone(phone):
    phone.quote(call_name="新規 花子", **TICK)
    phone.send()
    phone.send(**UNTICK)
    assert consents(phone.call.customer) == [(True, "sales-rep"), (False, "sales-rep")]


def test_an_early_tick_does_not_outlast_a_withdrawal_by_being_attached(phone, colleague, taro):
    phone.send(**TICK)
    b = OnThePhone(colleague, answer=taro.pk)
    b.send(**TICK)
    b.send(**UNTICK)
    phone.send("customer", desk_customer=taro.pk)
    phone.end()
    assert consents(taro)[-1] == (False, "colleague")


def test_a_program_that_sets_a_calls_fields_still_records_them(taro):
    call = calls.start_call(None, taro, outbound=False)
    call.consent_to_email, call.call_back_on = True, day()
    call.save()
    call.save()
    assert (consents(taro), list(calls.call_backs_due())) == ([(True, None)], [call])
    call = Call.objects.get()
    call.consent_to_email, call.called_back = False, True
    call.save()
    assert (consents(taro)[-1], promised(taro)) == ((False, None), [])


@pytest.mark.parametrize(("days", "start"), [(7, "answer"), (7, "dial"), (0, "answer")])
def test_a_call_back_is_shown_and_outlasts_another_call(rep, colleague, taro, days, start):
    OnThePhone(rep, answer=taro.pk).end(call_call_back_on=day(days), call_notes="夕方に")
    b = OnThePhone(colleague, **{start: taro.pk})
    shown = b.reload()
    b.end()
    assert not Call.objects.filter(called_back=True).exists()
    assert promised(taro) == [day(days)]
    for page in (shown, text_of(rep.get(reverse("desk:customer", args=[taro.pk])))):
        assert all(each in page for each in ("夕方に", "sales-rep", f"{day(days):%-d %b %Y}"))


@pytest.mark.parametrize(
    ("start", "box", "left"), [("dial", None, 0), ("dial", "", 1), ("answer", "on", 0)]
)
def test_the_rep_says_whether_a_call_settles_a_call_back(rep, colleague, taro, start, box, left):
    OnThePhone(rep, answer=taro.pk).end(call_call_back_on=day())
    b = OnThePhone(colleague, **{start: taro.pk})
    b.end(**({} if box is None else {f"call-makes-{taro.call_backs.get().pk}": box}))
    assert due(rep) == left
    if not left:
        closed = taro.call_backs.get()
        assert (closed.closed_by.username, closed.closed_in) == ("colleague", b.call)


def test_a_call_back_promised_during_our_call_is_not_settled_by_it(rep, colleague, taro):
    a, b = OnThePhone(rep, answer=taro.pk), OnThePhone(colleague, dial=taro.pk)
    a.end(call_call_back_on=day())
    assert "This call settles it" in b.says()
    b.end()
    assert due(rep) == 1


def test_no_answer_with_another_day_moves_the_call_back(rep, taro):
    OnThePhone(rep, answer=taro.pk).end(call_call_back_on=day())
    phone = OnThePhone(rep, dial=taro.pk)
    phone.send(call_call_back_on=day(1))
    phone.end("no-answer", call_call_back_on=day(2))
    assert promised(taro) == [day(2)]


def test_done_keeps_who_pressed_it_first(rep, colleague, taro):
    OnThePhone(rep, answer=taro.pk).end(call_call_back_on=day(7))
    for client in (colleague, rep):
        url = reverse("desk:close-call-back", args=[taro.pk])
        page = client.post(url, {"call-back": taro.call_backs.get().pk}, follow=True)
    assert "closed colleague" in text_of(page)


def test_a_call_back_is_refused_for_a_blocked_number_and_listed_if_it_is_blocked_later(rep, taro):
    OnThePhone(rep, answer=taro.pk).end(call_call_back_on=day())
    DoNotCall.block(taro.phone)
    assert due(rep) == 1
    assert " disabled>Call out" in rep.get("/desk/").text
    answer = OnThePhone(rep, answer=taro.pk).end(call_call_back_on=day(1))
    assert "cannot be called back" in answer.text
    assert promised(taro) == [day()]


def test_a_half_typed_figure_is_not_the_customers(rep, colleague, taro):
    OnThePhone(rep, answer=taro.pk).end(kwh="420")
    OnThePhone(rep, answer=taro.pk).send(kwh="9")
    assert starting_kwh(colleague, taro) == "420"
    page = OnThePhone(colleague, answer=taro.pk).reload()
    assert "sales-rep" in page.partition("as the last call left them")[2][:80]


@pytest.mark.parametrize("kwh", ["420", "42O"])
def test_inputs_that_are_wrong_or_unchanged_replace_nobodys(rep, colleague, taro, kwh):
    OnThePhone(rep, answer=taro.pk).end(kwh="420")
    a, b = OnThePhone(rep, answer=taro.pk), OnThePhone(colleague, answer=taro.pk)
    a.end(kwh="500")
    b.end(kwh=kwh)
    assert starting_kwh(rep, taro) == "500"


def test_a_quotes_inputs_are_kept_at_once_and_give_way_to_a_changed_record(rep, colleague, taro):
    OnThePhone(rep, answer=taro.pk).quote(kwh="420")
    assert starting_kwh(colleague, taro) == "420"
    supply_point(taro)
    assert starting_kwh(colleague, taro) == ""


def test_an_old_open_call_is_not_resumed_as_todays(rep, taro):
    old = OnThePhone(rep, answer=taro.pk)
    old.send(kwh="9", call_notes="先月の話")
    Call.objects.update(started_at=timezone.now() - timedelta(30))
    new = OnThePhone(rep, answer=taro.pk)
    assert new.pk != old.pk
    assert "先月の話" in new.reload()
    assert "End or discard it" in old.reload()
    new.end(kwh="420")
    old.end()
    assert starting_kwh(rep, taro) == "420"
