"""Cuts a reading period into the parts that are priced (SE §26-27, RZ App. 5, CH §12)."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from billing.engine.contract import Contract
from billing.engine.errors import InputError
from billing.engine.periods import Month, Period, Ratio, default_period
from billing.engine.text import Text
from billing.engine.usage import Usage

DAYS_OF_LEEWAY = 5


@dataclass(frozen=True, slots=True)
class Change:
    on: date
    contract: Contract


@dataclass(frozen=True, slots=True)
class Circumstances:
    """Whatever makes a bill other than an ordinary month's."""

    period: Period | None = None
    supply_start: date | None = None
    supply_end: date | None = None
    change: Change | None = None
    outage_days: int = 0
    levy_relief_percent: Decimal | int = 0


ORDINARY = Circumstances()


class Part(NamedTuple):
    period: Period
    ratio: Ratio
    contract: Contract | None
    usage: Usage


def parts_of(
    month: Month, contract: Contract | None, usage: Usage, circumstances: Circumstances
) -> list[Part]:
    period = circumstances.period or default_period(month)
    if circumstances is ORDINARY:
        days = period.days
        return [Part(period, Ratio(days, days), contract, usage)]
    month_days = _days_of_a_month(period)
    supplied = _supplied(period, circumstances)
    change = circumstances.change
    if change is None:
        return [Part(supplied, Ratio(supplied.days, month_days), contract, usage)]
    if not supplied.start < change.on < supplied.end:
        raise _outside("change.on", change.on, supplied)
    if contract is None:
        raise InputError("contract", Text("A change of size needs the size before the change."))
    before, after = Period(supplied.start, change.on), Period(change.on, supplied.end)
    first, second = usage.split(
        before.days * contract.load_kw, after.days * change.contract.load_kw
    )
    return [
        Part(before, Ratio(before.days, month_days), contract, first),
        Part(after, Ratio(after.days, month_days), change.contract, second),
    ]


def _days_of_a_month(period: Period) -> int:
    calendar_days = Month.of(period.start).days
    return calendar_days if abs(period.days - calendar_days) > DAYS_OF_LEEWAY else period.days


def _supplied(period: Period, circumstances: Circumstances) -> Period:
    """The day of moving in counts; the day of moving out does not."""
    start = circumstances.supply_start or period.start
    end = circumstances.supply_end or period.end
    if not period.start <= start < period.end:
        raise _outside("supply_start", start, period)
    if not period.start < end <= period.end:
        raise _outside("supply_end", end, period)
    if end <= start:
        raise InputError("supply_end", Text("Supply must end after it starts."))
    return Period(start, end)


def _outside(field: str, day: date, period: Period) -> InputError:
    problem = Text(
        "%(day)s is not within the period from %(start)s to %(end)s.",
        day=day,
        start=period.start,
        end=period.end,
    )
    return InputError(field, problem)
