"""Starting and ending a call, and who it is with."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from billing.catalogue import price_book
from billing.engine.errors import InputError
from billing.engine.rounding import round_half_up
from billing.engine.text import Text
from billing.models import Plan
from billing.wording import say
from simulator.comparison.ranking import latest_month_numbered
from simulator.comparison.scenario import NIGHT_STORAGE, resolve
from simulator.comparison.stated_usage import OneBill
from simulator.contacts.keys import phone_digits, search_keys
from simulator.customers import open_calls
from simulator.desk import call_backs, callers, consent, drafts, last_inputs
from simulator.desk.offers import Offer
from simulator.models import Call, CallBack, Customer, DoNotCall, LastInputs, SupplyPoint, Upload

BLOCKED = Text("This number is on the do-not-call list. You may take their calls, but not call.")


@transaction.atomic
def start_call(rep: Any, customer: Customer | None, *, outbound: bool) -> Call:
    """Start a call, or resume the one that the rep began with this customer today. A call with no
    customer is always new, since an untouched one may be waiting in another tab."""
    if outbound and customer and customer.do_not_call:
        raise InputError("", BLOCKED)
    mine = customer.calls.filter(rep=rep, ended_at=None) if customer else ()
    still_open = next((c for c in mine if not (c.revision and c.is_from_an_earlier_day)), None)
    if still_open and still_open.revision:
        return still_open
    if outbound and customer and open_calls.is_refusing(customer):
        raise InputError("", BLOCKED)
    call = still_open or Call(rep=rep, customer=customer)  # An untouched call starts afresh.
    call.started_at = timezone.now()
    call.started_by = Call.StartedBy.US if outbound else Call.StartedBy.CUSTOMER
    earlier, call.contracts = call.contracts, [drafts.new_draft()]
    if customer:
        last_inputs.begin(call, customer)
        call.show_consent(consent.is_given(customer))
    for draft, before in zip(call.contracts, earlier, strict=False):
        draft["key"] = before["key"]  # A tab that is still open keeps posting this key.
    call.save()
    return call


def last_with_notes(customer: Customer, *, other_than: Call) -> Call | None:
    noted = customer.calls.exclude(pk=other_than.pk).exclude(notes="")
    return noted.select_related("rep").order_by("-started_at").first()


def prepare_to_show(call: Call) -> list[Text]:
    """Fit an open call's contracts to today's catalogue, and return what the rep should know."""
    book = price_book()
    notes = [note for draft in call.contracts for note in drafts.drop_vanished_options(book, draft)]
    return notes + (drafts.left_out(call.customer) if call.customer else [])


@transaction.atomic
def attach(call: Call, customer: Customer, *, from_records: bool) -> None:
    """Give the call its customer. Nothing else does."""
    if call.is_outbound and customer.do_not_call and call.outcome != Call.Outcome.REFUSED:
        raise InputError("", BLOCKED)
    if from_records:
        last_inputs.begin(call, customer)
    else:
        call.points_digest = drafts.records_digest(drafts.scenarios_of(customer))
    earlier = call.customer
    duplicate = earlier if earlier != customer and callers.made_its_customer(call) else None
    call.customer = customer
    if earlier is None:
        consent.carry_over(call, customer)
    if duplicate:
        callers.fold_into(customer, duplicate)
        call.began_with = []  # The last inputs went with that record, and are to be saved again.
    call.show_consent(consent.is_given(customer))
    call.save()
    call.quotes.update(customer=customer, addressee=customer.name)
    keep_uploads(call)


def register_caller(call: Call, caller: Customer, *, another_person: bool = False) -> None:
    """Save the typed `caller` as a customer if it has a name, unless they are on record."""
    if call.is_unverified_request:
        return
    if call.customer is None and caller.name:
        same_number = [] if another_person else callers.others_with(caller.phone, call)
        known = next((each for each in same_number if is_called(each, caller.name)), None)
        if known is None:
            caller.save()
        attach(call, known or caller, from_records=False)
    if call.customer:
        callers.fill_in(call.customer, caller)
    keep_uploads(call)


def is_called(customer: Customer, name: str) -> bool:
    keys = search_keys(number="", name=name, kana="", phone="")
    return keys["name_key"] in (customer.name_key, customer.kana_key or customer.name_key)


def keep_uploads(call: Call) -> None:
    """Keep the call's meter files from expiring. They are deleted when the customer is erased."""
    if call.customer:
        keys = [drafts.upload_key(draft) for draft in call.contracts]
        unclaimed = Upload.objects.filter(key__in=keys, customer=None)
        unclaimed.update(customer=call.customer, expires_at=None, sender="")


@transaction.atomic
def end_call(
    call: Call,
    caller: Customer,
    offers: Sequence[Offer],
    *,
    finished: Sequence[drafts.Draft] | None = None,
    made: Sequence[CallBack] | None = None,
) -> None:
    """End the call. `finished` has the inputs to keep, and `made` the call-backs that it was."""
    register_caller(call, caller)
    if call.outcome == Call.Outcome.REFUSED:
        _record_refusal(call, caller)
    if call.customer:
        _close_call_backs(call, made)
    if (customer := call.customer) and not call.is_unverified_request:
        _note_other_contacts(call, customer, caller)
        if finished is None and len(offers) == len(call.contracts):
            finished = call.contracts
        if not call.is_from_an_earlier_day:  # One that was abandoned may have stopped mid-figure.
            last_inputs.keep(call, finished or ())
        if call.quotes.exists() and not customer.supply_points.exists():
            for offer in offers:
                if not offer.is_example:
                    _record_supply_point(call, _supply_point(customer, offer))
            call.points_digest = drafts.records_digest(drafts.scenarios_of(customer))
            LastInputs.objects.filter(call=call).update(points_digest=call.points_digest)
    call.ended_at, call.typed, call.consent_boxes = timezone.now(), "", {}
    call.save()


def _record_refusal(call: Call, caller: Customer) -> None:
    """After a refusal there is no more soliciting (特商法 17), on any number that was given."""
    if customer := call.customer:
        customer.do_not_call = True
        customer.save(update_fields=["do_not_call"])
        call_backs.close(customer.call_backs.all(), by=call.rep, call=call)
    if caller.phone:
        DoNotCall.block(caller.phone)
        on_that_number = CallBack.objects.filter(customer__phone_key=phone_digits(caller.phone))
        call_backs.close(on_that_number, by=call.rep, call=call)


def _close_call_backs(call: Call, made: Sequence[CallBack] | None) -> None:
    """A call that nobody answered leaves them open, unless it names another day."""
    if made is None:
        earlier = call_backs.promised_before(call)
        made = [each for each in earlier if call_backs.is_made_by(each, call)]
    if made and (call.outcome != Call.Outcome.NO_ANSWER or call.call_back_on):
        chosen = CallBack.objects.filter(pk__in=[each.pk for each in made])
        call_backs.close(chosen, by=call.rep, call=call)


def _note_other_contacts(call: Call, customer: Customer, caller: Customer) -> None:
    for contact in callers.other_contacts(customer, caller).values():
        _add_note(call, Text("Given in this call, and not on record: %(contact)s", contact=contact))


def _add_note(call: Call, note: Text) -> None:
    call.notes = f"{call.notes}\n{say(note)}".lstrip()


def _why_it_must_be_kept(call: Call) -> Text | None:
    """Return why an open call has to be ended instead of discarded, if it has."""
    if call.outcome == Call.Outcome.REFUSED and (call.customer or open_calls.numbers_of(call)):
        return Text("A refusal is chosen. End the call, so that it reaches the do-not-call list.")
    if call.customer and (call.explained or call.call_back_on or call.quotes.exists()):
        return Text("This call has a quote, an explanation or a call-back. End it instead.")
    return None


@transaction.atomic
def discard(call: Call) -> None:
    """Delete an open call, with all that was typed into it."""
    if reason := _why_it_must_be_kept(call):
        raise InputError("", reason)
    call.delete()


def _record_supply_point(call: Call, point: SupplyPoint) -> None:
    """Save it without a plan that cannot bill it, since the call must be able to end."""
    if problem := point.billing_problem(price_book()):
        point.plan = None
        note = Text(
            "The supply point was saved without its plan. %(problem)s", problem=problem.text
        )
        _add_note(call, note)
    point.save()


def _supply_point(customer: Customer, offer: Offer) -> SupplyPoint:
    """Make a supply point. Only use from a real bill is recorded; estimates stay in the quote."""
    situation, usage = offer.situation, offer.inputs.scenario.usage
    current = situation.current_plan
    point = SupplyPoint(
        customer=customer,
        area=situation.area.value,
        use=situation.use.value,
        plan=Plan.objects.filter(slug=current.slug).first() if current else None,
        options=_options_held(offer),
    )
    point.contract = situation.contract
    solar = offer.equipment.solar if offer.equipment else None
    is_billed = not (solar and solar.use_is == "used")  # All that was used is on no bill.
    if isinstance(usage, OneBill) and usage.bill_month and is_billed:
        point.usage = {str(latest_month_numbered(usage.bill_month)): round_half_up(usage.kwh)}
    return point


def _options_held(offer: Offer) -> list[str]:
    """Leave out those that come only with something that is still to be bought."""
    book, today = offer.inputs.book, offer.inputs.scenario.but(additions=(), equipment=None)
    options = {*resolve(book, today).situation.options}
    if offer.equipment and offer.equipment.owns_ecocute:
        options.add(NIGHT_STORAGE)
    return sorted(options & book.options.keys())


def explanations_to_send() -> QuerySet[Call]:
    """List explanations still to send in writing, even with no sale (規則 3条の12(8))."""
    return Call.objects.filter(explained=True, written_on=None).order_by("started_at")
