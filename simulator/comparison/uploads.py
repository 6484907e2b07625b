"""Keeps uploaded readings where every server can find them."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from typing import NamedTuple

from django.conf import settings
from django.db import transaction
from django.db.models import Q, Sum
from django.utils import timezone
from django.utils.crypto import salted_hmac

from billing.engine.areas import Area
from billing.engine.errors import InputError
from billing.engine.text import Text
from simulator.models import Upload
from simulator.usage.meter.readings import Readings
from simulator.usage.meter.remarks import Stamp
from simulator.usage.meter.year import MeteredYear
from simulator.usage.shapes import DayShape, Profile

GONE = Text("Uploaded readings are kept for a day, and these are gone. Upload the file again.")
_SMALLEST_BYTES = 4096  # A row takes up room however few its readings are.
_SHARES = 100  # One sender may hold this fraction of the free space, or one upload if that is more.


class Client(NamedTuple):
    network: str
    is_staff: Callable[[], bool]  # It takes a query, so it is called only when it matters.


# Outside a request, it is a command or a job that asks, on the operator's behalf.
_OPERATOR = Client("", lambda: True)
_client = ContextVar("client", default=_OPERATOR)


@contextmanager
def asked_by(client: Client) -> Iterator[None]:
    token = _client.set(client)
    try:
        yield
    finally:
        _client.reset(token)


def keep(readings: Readings) -> str:
    """Store the readings, and return their key for the comparison's URL."""
    delete_expired()
    client, data = _client.get(), readings.to_bytes()
    upload = Upload(readings=data, size=max(len(data), _SMALLEST_BYTES))
    if not client.is_staff():
        upload.sender = salted_hmac("uploads", client.network, algorithm="sha256").hexdigest()
    with transaction.atomic():
        if upload.sender:
            _check_space(upload)
        upload.save()
    return upload.key


def _check_space(upload: Upload) -> None:
    """Nothing is deleted to make room, so a flood destroys nobody's readings."""
    held = Upload.objects.filter(sender__gt="").aggregate(
        by_all=Sum("size", default=0),
        by_sender=Sum("size", filter=Q(sender=upload.sender), default=0),
    )
    free = settings.UPLOAD_SPACE_MB * 2**20 - held["by_all"]
    if upload.size > free:
        problem = Text(
            "This site has no room for more meter files just now. "
            "Try again tomorrow, or type in your monthly use instead."
        )
        raise InputError("file", problem)
    if held["by_sender"] and held["by_sender"] + upload.size > free // _SHARES:
        problem = Text(
            "Too many meter files have come from your network. "
            "Try again tomorrow, or type in your monthly use instead."
        )
        raise InputError("file", problem)


def delete_expired() -> int:
    return Upload.objects.filter(expires_at__lte=timezone.now()).delete()[0]


def metered_year(
    key: str,
    area: Area,
    reading_day: int | None,
    profile: Profile,
    usual_day: DayShape,
    stamps: Stamp | None = None,
) -> MeteredYear:
    if not (re.fullmatch(r"[\w-]{32}", key) and _may_be_opened(key)):
        raise InputError("upload", GONE)
    return _metered_year(key, area, reading_day, profile, usual_day, stamps)


def _may_be_opened(key: str) -> bool:
    now = timezone.now()
    alive = Upload.objects.filter(Q(expires_at=None) | Q(expires_at__gt=now), key=key)
    # Only the operator can make one that is nobody's and never expires, to keep a link working.
    is_open = Q(open_until__gt=now) | Q(expires_at=None, customer=None)
    return alive.filter(is_open).exists() or (alive.exists() and _client.get().is_staff())


@lru_cache(maxsize=8)
def _metered_year(
    key: str,
    area: Area,
    reading_day: int | None,
    profile: Profile,
    usual_day: DayShape,
    stamps: Stamp | None,
) -> MeteredYear:
    """A key's readings never change, so a process unpacks and fills them once."""
    upload = Upload.objects.filter(key=key).first()
    if upload is None:
        raise InputError("upload", GONE)
    readings = Readings.from_bytes(upload.readings).stamped(stamps)
    return MeteredYear(readings, area, reading_day, profile, usual_day)
