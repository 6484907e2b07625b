"""Starting and ending a call, and who it is with."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from billing.catalogue import price_book
from billing.engine.errors import InputError
from billing.engine.rounding import round_half_up
from billing.engine.text import Text
from billing.models import Plan
from billing.wording import say
from simulator.comparison.ranking import latest_month_numbered
from simulator.comparison.stated_usage import OneBill
from simulator.contacts.keys import search_keys
from simulator.desk import drafts
from simulator.desk.offers import Offer
from simulator.models import Call, Customer, DoNotCall, SupplyPoint, Upload

BLOCKED = Text("This number is on the do-not-call list. You may take their calls, but not call.")


@transaction.atomic
def start_call(rep: Any, customer: Customer | None, *, outbound: bool) -> Call:
    """Start a call, or resume the rep's open call with this customer. A call with no customer is
    always new, since an untouched one may be waiting in another tab for another caller."""
    if outbound and customer and customer.do_not_call:
        raise InputError("", BLOCKED)
    still_open = customer.calls.filter(rep=rep, ended_at=None).first() if customer else None
    if still_open and still_open.revision:
        return still_open
    if outbound and customer and _is_refusing(customer):
        raise InputError("", BLOCKED)
    call = still_open or Call(rep=rep, customer=customer)  # An untouched call starts afresh.
    call.started_at = timezone.now()
    call.started_by = Call.StartedBy.US if outbound else Call.StartedBy.CUSTOMER
    earlier, call.contracts = call.contracts, [drafts.new_draft()]
    if customer:
        last = _last_call(call, customer)
        _begin_from_records(call, customer, last)
        call.consent_to_email = bool(last and last.consent_to_email)  # It holds until withdrawn.
    for draft, before in zip(call.contracts, earlier, strict=False):
        draft["key"] = before["key"]  # A tab that is still open keeps posting this key.
    call.save()
    return call


def _is_refusing(customer: Customer) -> bool:
    """Return whether an open call records a refusal. The do-not-call flag is set only when the
    call ends, since a rep may just be stepping through the outcomes."""
    return customer.calls.filter(ended_at=None, outcome=Call.Outcome.REFUSED).exists()


def _last_call(call: Call, customer: Customer) -> Call | None:
    return customer.calls.exclude(pk=call.pk).first()


def goes_on_from_the_last(call: Call) -> bool:
    """Return whether a new call starts from the last call's inputs instead of the records."""
    last = _last_call(call, call.customer) if call.customer and not call.revision else None
    return bool(last and last.revision and last.points_digest == call.points_digest)


def _begin_from_records(call: Call, customer: Customer, last: Call | None) -> None:
    """Go on from where the last call left off, or from the supply points if they have changed."""
    scenarios = drafts.scenarios_of(customer)
    call.points_digest = drafts.records_digest(scenarios)
    contracts = list(map(drafts.draft_of, scenarios))
    if last and last.points_digest == call.points_digest:
        contracts = list(map(drafts.copy_of, last.contracts))
    call.contracts = contracts or call.contracts


def prepare_to_show(call: Call) -> list[Text]:
    """Fit an open call's contracts to today's catalogue, and return what the rep should know."""
    book = price_book()
    notes = [note for draft in call.contracts for note in drafts.drop_vanished_options(book, draft)]
    return notes + (drafts.left_out(call.customer) if call.customer else [])


def attach(call: Call, customer: Customer, *, from_records: bool) -> None:
    if call.is_outbound and customer.do_not_call and call.outcome != Call.Outcome.REFUSED:
        raise InputError("", BLOCKED)
    if from_records:
        _begin_from_records(call, customer, _last_call(call, customer))
    else:
        call.points_digest = drafts.records_digest(drafts.scenarios_of(customer))
    call.customer = customer
    call.save()
    call.quotes.update(customer=customer, addressee=customer.name)
    keep_uploads(call)


def register_caller(call: Call, caller: Customer) -> None:
    """Save the typed `caller` as a customer if it has a name, unless they are on record."""
    if call.customer is None and caller.name:
        keys = search_keys(number="", name=caller.name, kana="", phone=caller.phone)
        named = Q(name_key=keys["name_key"]) | Q(kana_key=keys["name_key"])
        same = Customer.objects.filter(named, phone_key=keys["phone_key"])
        known = same.first() if caller.phone else None
        if known is None:
            caller.save()
        attach(call, known or caller, from_records=False)
    for contact in ("phone", "email"):
        if call.customer and getattr(caller, contact) and not getattr(call.customer, contact):
            setattr(call.customer, contact, getattr(caller, contact))
            call.customer.save(update_fields=[contact])
    keep_uploads(call)


def is_called(customer: Customer, name: str) -> bool:
    keys = search_keys(number="", name=name, kana="", phone="")
    return keys["name_key"] in (customer.name_key, customer.kana_key or customer.name_key)


def keep_uploads(call: Call) -> None:
    """Keep the call's meter files from expiring. They are deleted when the customer is erased."""
    if call.customer:
        keys = [drafts.upload_key(draft) for draft in call.contracts]
        unclaimed = Upload.objects.filter(key__in=keys, customer=None)
        unclaimed.update(customer=call.customer, expires_at=None)


@transaction.atomic
def end_call(call: Call, caller: Customer, offers: Sequence[Offer]) -> None:
    register_caller(call, caller)
    customer = call.customer
    if call.outcome == Call.Outcome.REFUSED:  # 特商法 17
        if customer:
            customer.do_not_call = True
            customer.save(update_fields=["do_not_call"])
        elif caller.phone:
            DoNotCall.block(caller.phone)
    if customer:
        if call.outcome != Call.Outcome.NO_ANSWER or call.call_back_on:
            customer.calls.filter(pk__lt=call.pk).update(called_back=True)
        if call.quotes.exists() and not customer.supply_points.exists():
            for offer in offers:
                _record_supply_point(call, _supply_point(customer, offer))
            call.points_digest = drafts.records_digest(drafts.scenarios_of(customer))
    call.ended_at, call.typed = timezone.now(), ""
    call.save()


def _record_supply_point(call: Call, point: SupplyPoint) -> None:
    """Save it without a plan that cannot bill it, since the call must be able to end."""
    if problem := point.billing_problem(price_book()):
        point.plan = None
        note = Text(
            "The supply point was saved without its plan. %(problem)s", problem=problem.text
        )
        call.notes = f"{call.notes}\n{say(note)}".lstrip()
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
        options=sorted(situation.options & offer.inputs.book.options.keys()),
    )
    point.contract = situation.contract
    if isinstance(usage, OneBill) and usage.bill_month:
        point.usage = {str(latest_month_numbered(usage.bill_month)): round_half_up(usage.kwh)}
    return point


def call_backs_due() -> QuerySet[Call]:
    return Call.objects.filter(
        called_back=False, call_back_on__lte=timezone.localdate(), customer__do_not_call=False
    ).order_by("call_back_on", "pk")


def explanations_to_send() -> QuerySet[Call]:
    """List explanations still to send in writing, even with no sale (規則 3条の12(8))."""
    return Call.objects.filter(explained=True, written_on=None).order_by("started_at")
