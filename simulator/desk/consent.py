"""Consent to documents by e-mail (規則 3条の12), and the box on the call screen that changes it."""

import re
import secrets
from typing import Any

from simulator.models import Call, Customer, EmailConsent

_BOX = re.compile(r"([01])-([0-9]{1,18})-[0-9a-f]{8}")


def latest(customer: Customer | None) -> EmailConsent | None:
    return customer.consents.select_related("recorded_by").first() if customer else None


def is_given(customer: Customer) -> bool:
    return bool(customer.consents.values_list("given", flat=True).first())


def record(customer: Customer, *, given: bool, by: Any, call: Call | None = None) -> None:
    customer.consents.create(given=given, recorded_by=by, call=call)


def new_box(*, ticked: bool, seen: EmailConsent | None) -> str:
    """Name a box that is about to be drawn: how it starts, and the newest record that it shows."""
    return f"{int(ticked)}-{seen.pk if seen else 0}-{secrets.token_hex(4)}"


def read_box(call: Call, box: str, *, ticked: bool, revision: int) -> None:
    """Record a change only if this very box was otherwise when it was last sent or drawn.

    Every keystroke sends the box, and a page may be older than a colleague's change.
    """
    drawn = _BOX.fullmatch(box)
    name, at_first = (box, drawn[1] == "1") if drawn else ("", call.consent_to_email)
    before, last_revision = call.consent_boxes.get(name, (at_first, 0))
    if revision < last_revision:
        return
    call.consent_boxes[name] = (ticked, revision)
    changed = ticked != before
    if call.customer is None:
        call.show_consent(ticked if changed else call.consent_to_email)
    else:
        # A tick that was held up on the way must not undo a withdrawal that its page never showed.
        is_overtaken = changed and ticked and drawn and _withdrawn(call, pk__gt=int(drawn[2]))
        if changed and not is_overtaken:
            record(call.customer, given=ticked, by=call.rep, call=call)
        call.show_consent(is_given(call.customer))
    Call.objects.filter(pk=call.pk).update(
        consent_boxes=call.consent_boxes, consent_to_email=call.consent_to_email
    )


def carry_over(call: Call, customer: Customer) -> None:
    """Record a tick that was made before the caller had a record. An empty box says nothing."""
    if call.consent_to_email and not _withdrawn(call, recorded_at__gte=call.started_at):
        record(customer, given=True, by=call.rep, call=call)


def _withdrawn(call: Call, **since: object) -> bool:
    withdrawals = EmailConsent.objects.filter(customer=call.customer, given=False, **since)
    return withdrawals.exclude(call=call).exists()
