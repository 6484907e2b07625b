"""Stores what a visitor sends, once, and within limits. It reads and changes no customer."""

import json
from collections.abc import Callable
from datetime import timedelta

from django.conf import settings
from django.db import IntegrityError, transaction
from django.utils import timezone
from django.utils.crypto import salted_hmac

from billing.engine.errors import InputError
from billing.engine.text import Text
from simulator.desk import drafts
from simulator.models import Lead, Quote, Upload

DETAILS = (
    *("name", "kana", "is_business", "phone", "email", "postal_code", "address"),
    *("supply_point", "present_number", "hours", "message"),
)
FLOOD = "flood"  # A refusal for too many requests has this as its field.
_SITE_LIMIT_IN_SENDERS = 50  # The whole site takes as many an hour as this many senders could send.
_READINGS_KEPT_FOR = timedelta(days=90)


def receive(
    lead: Lead, *, network: str, quote_for: Callable[[Lead], Quote] | None = None
) -> tuple[Lead, bool]:
    """Return the stored request, and whether it is new. Raise `InputError` in a flood."""
    asked = [(draft["query"], draft["plan"]) for draft in lead.contracts]
    sent = [lead.kind, lead.quote_id, asked, *(getattr(lead, name) for name in DETAILS)]
    lead.fingerprint, lead.sender = _keyed_hash(sent), _keyed_hash(network)
    same = Lead.objects.filter(fingerprint=lead.fingerprint)
    try:
        with transaction.atomic():
            if earlier := same.first():
                return earlier, False
            _check_limits(lead)
            if quote_for:
                lead.quote = quote_for(lead)
            lead.save()
            readings = Upload.objects.filter(key__in=map(drafts.upload_key, lead.contracts))
            readings = readings.filter(open_until__gt=timezone.now())  # An old key renews nothing.
            readings.exclude(expires_at=None).update(expires_at=timezone.now() + _READINGS_KEPT_FOR)
    except (IntegrityError, InputError):
        if earlier := same.first():  # Its twin on another worker got there first.
            return earlier, False
        raise
    return lead, True


def _keyed_hash(value: object) -> str:
    return salted_hmac("leads", json.dumps(value), algorithm="sha256").hexdigest()


def _check_limits(lead: Lead) -> None:
    """The counts are in the database, so they hold across workers and servers."""
    recent = Lead.objects.filter(created_at__gt=timezone.now() - timedelta(hours=1))
    if (
        recent.filter(sender=lead.sender).count() >= settings.LEAD_LIMIT
        or recent.count() >= settings.LEAD_LIMIT * _SITE_LIMIT_IN_SENDERS
    ):
        problem = Text(
            "We have had too many requests just now, so this one was not taken. "
            "Send it again in an hour, or phone us."
        )
        raise InputError(FLOOD, problem)


def forget_senders() -> None:
    """A sender's hash serves only the hourly limit."""
    old = Lead.objects.filter(created_at__lt=timezone.now() - timedelta(hours=1))
    old.exclude(sender="").update(sender="")
