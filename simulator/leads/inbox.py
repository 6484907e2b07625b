"""What reps do with requests: take one, call, and decide. One rep has each."""

from typing import Any
from urllib.parse import urlencode

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from billing.engine.errors import InputError
from billing.engine.text import Text
from simulator.contacts import keys
from simulator.customers import open_calls
from simulator.desk import calls
from simulator.leads.applications import standing_application
from simulator.models import Call, Customer, DoNotCall, Lead
from simulator.models.calls import name_of

MANAGE = "simulator.manage_lead"
_MOST_SEARCHED_BY_NAME, _MOST_FOUND = 300, 10
_Status = Lead.Status
_STATUSES = {
    Lead.Kind.CALL: (_Status.WAITING, _Status.CALLED, _Status.WITHDRAWN, _Status.INVALID),
    Lead.Kind.APPLICATION: tuple(each for each in _Status if each is not _Status.CALLED),
}


def _is_blocked() -> Q:
    """Anyone could have typed a listed number, or opened a refuser's link, so both stay blocked."""
    refusers = Customer.objects.filter(do_not_call=True, quotes=OuterRef("quote"))
    return Q(Exists(DoNotCall.objects.filter(phone=OuterRef("phone_key")))) | Q(Exists(refusers))


def listed() -> QuerySet[Lead]:
    leads = Lead.objects.select_related("rep", "status_by", "quote").defer("quote__frozen")
    return leads.annotate(is_blocked=_is_blocked())


def waiting() -> QuerySet[Lead]:
    return listed().filter(status=_Status.WAITING).order_by("pk")


def found_by(text: str) -> list[Lead]:
    """Find any request by its number or phone, and a waiting one by part of its name too."""
    digits, part = keys.phone_digits(text), keys.fold(text)
    if not part:
        return []
    latest = Lead.objects.filter(status=_Status.WAITING).values_list("pk", "name", "kana")
    named = [
        pk
        for pk, *names in latest[:_MOST_SEARCHED_BY_NAME]
        if any(part in keys.fold(name) for name in names)
    ]
    wanted = Q(pk__in=named)
    if len(digits) in (10, 11):
        wanted |= Q(phone_key=digits) | Q(number=f"R-{digits[:5]}-{digits[5:]}")
    return list(Lead.objects.filter(wanted)[:_MOST_FOUND])


def statuses_for(lead: Lead) -> tuple[Lead.Status, ...]:
    return _STATUSES[Lead.Kind(lead.kind)]


def customer_of(lead: Lead) -> Customer | None:
    """The person whom a rep has found it to be, or who accepted their own quote by name."""
    if call := lead.calls.exclude(customer=None).first():
        return call.customer
    quoted = lead.quote.customer if lead.quote else None
    return quoted if quoted and calls.is_called(quoted, lead.name) else None


def _locked(lead: Lead, user: Any, *, managers_too: bool = False) -> Lead:
    lead = Lead.objects.select_for_update().get(pk=lead.pk)
    if lead.rep and lead.rep != user and not (managers_too and user.has_perm(MANAGE)):
        raise InputError("", Text("%(rep)s has taken this request.", rep=name_of(lead.rep)))
    return lead


@transaction.atomic
def take(lead: Lead, rep: Any) -> Lead:
    lead = _locked(lead, rep)
    lead.rep = rep
    lead.save(update_fields=["rep"])
    return lead


@transaction.atomic
def give_back(lead: Lead, user: Any) -> None:
    lead = _locked(lead, user, managers_too=True)
    if lead.calls.filter(rep=user, ended_at=None).exists():
        raise InputError("", Text("End or discard your call about it first."))
    lead.rep = None
    lead.save(update_fields=["rep"])


@transaction.atomic
def call_about(lead: Lead, rep: Any) -> Call:
    """Take the request, and open a call on the visitor's own inputs, or go on with today's."""
    lead = take(lead, rep)
    call = lead.calls.filter(rep=rep, ended_at=None).first()
    if call and not call.is_from_an_earlier_day:
        return call
    if lead.status not in Lead.STANDING:
        raise InputError("", Text("This request is closed. Set it to waiting first."))
    is_blocked = Lead.objects.filter(_is_blocked(), pk=lead.pk).exists()
    if is_blocked or open_calls.is_refusing(Customer(phone_key=lead.phone_key)):
        raise InputError("", calls.BLOCKED)
    # It counts as our call, not as one asked for in order to sign, which would end cooling-off.
    call = calls.start_call(rep, None, outbound=True)
    call.lead, call.revision = lead, 1
    call.contracts = lead.contracts or call.contracts
    typed = {name: getattr(lead, name) for name in ("name", "kana", "phone", "email")}
    typed |= {"started_by": call.started_by} | ({"business": "on"} if lead.is_business else {})
    call.typed = urlencode({f"call-{name}": value for name, value in typed.items()})
    call.save()
    if customer := customer_of(lead):
        calls.attach(call, customer, from_records=False)
    return call


@transaction.atomic
def set_status(lead: Lead, user: Any, status: str, *, seen: str) -> None:
    """`seen` is the status that the user's page showed, so that a colleague's is never undone."""
    lead = _locked(lead, user, managers_too=True)
    if lead.status == status:
        return
    if status not in statuses_for(lead):
        raise InputError("", Text("Choose a status."))
    if lead.status != seen:
        raise InputError("", Text("Someone has changed its status meanwhile. Look at it again."))
    other = lead.quote and standing_application(lead.quote)
    if other and other != lead and status in Lead.STANDING:
        raise InputError("", Text("%(number)s already stands for this quote.", number=other.number))
    lead.status, lead.status_at, lead.status_by = status, timezone.now(), user
    lead.rep, lead.fingerprint = lead.rep or user, ""
    lead.save()
