"""The same day of a later month (応当日)."""

from datetime import date, timedelta

from billing.engine.errors import InputError
from billing.engine.periods import Month, Period
from billing.engine.text import Text


def same_day_in(month: Month, day: date) -> date:
    """Return that day of the month, or the month's last day if it is too short."""
    return date(month.year, month.number, min(day.day, month.days))


def years_after(day: date, years: int) -> date:
    """Return the first day that is no longer within that many years from `day`."""
    later = same_day_in(Month.of(day).plus(12 * years), day)
    return later if later.day == day.day else later + timedelta(1)


def anniversary_period(first_day: date, bill_month: Month) -> Period:
    """A temporary contract's month, counted from its first day (SE §28(1)ロ, App. 1(2)ロ)."""
    if bill_month <= Month.of(first_day):
        problem = Text(
            "The first bill of this contract is that of %(month)s.",
            month=Month.of(first_day).plus(1),
        )
        raise InputError("month", problem)
    return Period(same_day_in(bill_month.plus(-1), first_day), same_day_in(bill_month, first_day))
