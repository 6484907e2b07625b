"""What new prices carry over from the version before them."""

from datetime import date
from typing import Any

from billing.catalogue.records import VersionRecord
from billing.engine.periods import Month

_NOT_CARRIED_OVER = {"id", "last_month", "checked_on", "source"}


def successor(
    old: VersionRecord | None,
    first_month: Month,
    grade: str,
    first_day: date | None,
    **fields: Any,
) -> VersionRecord:
    """Return the next version's record. It is not checked, since a draft may be incomplete."""
    carried = {name: value for name, value in old or () if name not in _NOT_CARRIED_OVER}
    start: dict[str, Any] = {"first_month": first_month, "first_day": first_day, "grade": grade}
    return VersionRecord.model_construct(None, **carried | start | fields)
