"""Bill months, reading periods and the ratio that prorates them."""

import calendar
from collections.abc import Callable, Iterator, Set
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple, Self

from billing.engine.errors import InputError
from billing.engine.rounding import round_half_up, truncate_to_sen
from billing.engine.text import Text

SLOTS_A_DAY = 48  # A slot is half an hour.

# The national holidays of a year. The engine has no calendar of its own.
Holidays = Callable[[int], Set[date]]


class Month(NamedTuple):
    year: int
    number: int

    @classmethod
    def of(cls, day: date) -> Self:
        return cls(day.year, day.month)

    def plus(self, months: int) -> "Month":
        return _month_after(self, months)

    def since(self, earlier: "Month") -> int:
        return (self.year - earlier.year) * 12 + self.number - earlier.number

    def through(self, last: "Month") -> list["Month"]:
        return [self.plus(offset) for offset in range(last.since(self) + 1)]

    @property
    def first_day(self) -> date:
        return date(self.year, self.number, 1)

    @property
    def days(self) -> int:
        return calendar.monthrange(self.year, self.number)[1]

    def __str__(self) -> str:
        return f"{self.year:04}-{self.number:02}"


@lru_cache(maxsize=4096)
def _month_after(month: Month, months: int) -> Month:
    year, index = divmod(month.year * 12 + month.number - 1 + months, 12)
    return Month(year, index + 1)


@dataclass(frozen=True, slots=True)
class Period:
    """From `start` up to the day before `end`, as between two reading days."""

    start: date
    end: date

    def __post_init__(self) -> None:
        if self.end <= self.start:
            raise InputError(
                "period",
                Text(
                    "The period must end after it starts, but runs from %(start)s to %(end)s.",
                    start=self.start,
                    end=self.end,
                ),
            )

    @property
    def days(self) -> int:
        return (self.end - self.start).days

    @property
    def last_day(self) -> date:
        return self.end - timedelta(1)

    def __iter__(self) -> Iterator[date]:
        return map(date.fromordinal, range(self.start.toordinal(), self.end.toordinal()))


@lru_cache(maxsize=1024)
def default_period(bill_month: Month) -> Period:
    """With no reading days given, a bill covers the calendar month before it."""
    return Period(bill_month.plus(-1).first_day, bill_month.first_day)


SUMMER_MONTHS = (7, 8, 9)


def season_of(day: date) -> str:
    return "summer" if day.month in SUMMER_MONTHS else "other"


def summer_days(period: Period) -> int:
    return sum(
        max((min(period.end, date(year, 10, 1)) - max(period.start, date(year, 7, 1))).days, 0)
        for year in range(period.start.year, period.end.year + 1)
    )


class Ratio(NamedTuple):
    """Days billed over the days that count as one month (SE App. 8, RZ App. 5)."""

    days: int
    of: int

    @property
    def is_whole(self) -> bool:
        return self.days == self.of

    def charge(self, monthly_yen: Decimal) -> Decimal:
        if self.days == self.of:
            return truncate_to_sen(monthly_yen)
        return truncate_to_sen(monthly_yen * self.days / self.of)

    def width(self, monthly_kwh: int) -> int:
        if self.days == self.of:
            return monthly_kwh
        return round_half_up(Decimal(monthly_kwh * self.days) / self.of)

    def __str__(self) -> str:
        return f"{self.days}/{self.of}"
