"""Keeps uploaded readings where every server can find them."""

import re
from functools import lru_cache

from django.db.models import Q
from django.utils import timezone

from billing.engine.areas import Area
from billing.engine.errors import InputError
from billing.engine.text import Text
from simulator.models import Upload
from simulator.usage.meter.readings import Readings
from simulator.usage.meter.year import MeteredYear
from simulator.usage.shapes import DayShape, Profile

GONE = Text("Uploaded readings are kept for a day, and these are gone. Upload the file again.")


def keep(readings: Readings) -> str:
    """Store the readings, and return their key for the comparison's URL."""
    delete_expired()
    return Upload.objects.create(readings=readings.to_bytes()).key


def delete_expired() -> int:
    return Upload.objects.filter(expires_at__lte=timezone.now()).delete()[0]


def metered_year(
    key: str, area: Area, reading_day: int | None, profile: Profile, usual_day: DayShape
) -> MeteredYear:
    alive = Q(expires_at=None) | Q(expires_at__gt=timezone.now())
    if not (re.fullmatch(r"[\w-]{32}", key) and Upload.objects.filter(alive, key=key).exists()):
        raise InputError("upload", GONE)
    return _metered_year(key, area, reading_day, profile, usual_day)


@lru_cache(maxsize=8)
def _metered_year(
    key: str, area: Area, reading_day: int | None, profile: Profile, usual_day: DayShape
) -> MeteredYear:
    """A key's readings never change, so a process unpacks and fills them once."""
    upload = Upload.objects.filter(key=key).first()
    if upload is None:
        raise InputError("upload", GONE)
    return MeteredYear(Readings.from_bytes(upload.readings), area, reading_day, profile, usual_day)
