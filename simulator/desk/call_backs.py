"""Listing and closing call-backs. Saving a call with a day to call back on makes one."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from simulator.models import Call, CallBack


def still_open() -> QuerySet[CallBack]:
    return CallBack.objects.filter(closed_at=None).select_related("promised_by", "call")


def due() -> QuerySet[CallBack]:
    """One that may no longer be made is listed too, so that somebody closes it knowingly."""
    return still_open().filter(due_on__lte=timezone.localdate()).select_related("customer")


def promised_before(call: Call) -> list[CallBack]:
    """List the customer's open call-backs from other calls."""
    if call.customer is None:
        return []
    return list(still_open().filter(customer=call.customer).exclude(call=call))


def is_made_by(call_back: CallBack, call: Call) -> bool:
    """Return whether we placed the call while this was due. The rep may say otherwise."""
    was_due = call_back.due_on <= timezone.localdate(call.started_at)
    return call.is_outbound and was_due and call_back.promised_at <= call.started_at


@transaction.atomic
def close(call_backs: QuerySet[CallBack], *, by: Any, call: Call | None = None) -> None:
    """Close them. One that is closed already keeps who did so, and when."""
    to_close = call_backs.filter(closed_at=None)
    Call.objects.filter(call_backs__in=to_close).update(called_back=True)
    to_close.update(closed_at=timezone.now(), closed_by=by, closed_in=call)
