"""Cuts a reading period into the parts that are priced (SE §26-27, RZ App. 5, CH §12)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache

from billing.engine.contract import Contract
from billing.engine.errors import InputError
from billing.engine.periods import Month, Period, Ratio, default_period
from billing.engine.rates import MonthRates
from billing.engine.tariff import Tariff
from billing.engine.text import Text
from billing.engine.usage import Usage

DAYS_OF_LEEWAY = 5
LONGEST_PERIOD_DAYS = 366
FURTHEST_SHIFT_DAYS = 31


@dataclass(frozen=True, slots=True)
class MidPeriodChange:
    """What differs from the day `on`. Whatever is None stays as it was."""

    on: date
    contract: Contract | None = None
    usage_before: Usage | None = None  # from a reading on that day
    prices: tuple[Tariff, MonthRates] | None = None
    power_factor: int | None = None
    by_agreement: bool = False  # the power factor, with no new equipment (HV §28(3)ロ)
    outage_days: int | None = None  # those of the period's that fall from that day on


@dataclass(frozen=True, slots=True)
class Circumstances:
    """Whatever makes a bill other than an ordinary month's."""

    period: Period | None = None
    supply_start: date | None = None
    supply_end: date | None = None
    change: MidPeriodChange | None = None
    outage_days: int = 0
    levy_relief_percent: Decimal | int = 0
    scheduled_start: date | None = None  # the scheduled day of the opening reading
    suspension: Period | None = None
    power_factor: int | None = None
    alarm_only: bool = False

    def notes(self, month: Month) -> tuple[Text, ...]:
        notes = []
        if self.period and Month.of(self.period.end) != month:
            notes.append(
                Text(
                    "The period closes in %(closing)s, but the rates are those of %(month)s.",
                    closing=Month.of(self.period.end),
                    month=month,
                )
            )
        if not self.period and (self.supply_start or self.supply_end or self.change):
            notes.append(Text("No reading days were given, so the calendar month is prorated."))
        if self.outage_days and self.change and self.change.outage_days is None:
            notes.append(Text("The outages are assumed to have come before the change."))
        return tuple(notes)


ORDINARY = Circumstances()


@dataclass(slots=True)
class Part:
    period: Period
    ratio: Ratio  # without the days of suspension
    contract: Contract | None
    usage: Usage
    power_factor: int | None = None
    suspension: Period | None = None


def parts_of(
    month: Month, contract: Contract | None, usage: Usage, circumstances: Circumstances
) -> list[Part]:
    if circumstances is ORDINARY:
        period, whole = _ordinary_period(month)
        return [Part(period, whole, contract, usage)]
    period = circumstances.period or default_period(month)
    month_days = days_of_a_month(period, circumstances.scheduled_start)
    supplied = _supplied(period, circumstances)
    suspension = circumstances.suspension
    if suspension and not supplied.start <= suspension.start < supplied.end:
        raise _outside("suspension.start", suspension.start, supplied)
    if suspension and suspension.end > supplied.end:
        raise _outside("suspension.end", suspension.end, supplied, is_an_end=True)

    def part(span: Period, size: Contract | None, power_factor: int | None) -> Part:
        stopped = _overlap(span, suspension)
        ratio = Ratio(span.days - (stopped.days if stopped else 0), month_days)
        return Part(span, ratio, size, usage, power_factor, stopped)

    power_factor = circumstances.power_factor
    change = circumstances.change
    if change is None:
        return _checked([part(supplied, contract, power_factor)])
    new_factor = power_factor if change.power_factor is None else change.power_factor
    if change.by_agreement:
        power_factor = new_factor
        if supplied.start <= change.on < supplied.end and not (change.contract or change.prices):
            return _checked([part(supplied, contract, power_factor)])
    if change.on == supplied.start and change.prices:
        raise InputError("change.on", Text("The new plan covers every day. Bill it on its own."))
    if not supplied.start <= change.on < supplied.end:
        raise _outside("change.on", change.on, supplied)
    if change.on == supplied.start:
        if change.usage_before and change.usage_before.kwh:
            raise InputError("change.kwh_before", Text("No day comes before the change."))
        return _checked([part(supplied, change.contract or contract, new_factor)])
    if contract is None and change.contract and not change.prices:
        raise InputError("contract", Text("A change of size needs the size before the change."))
    before = part(Period(supplied.start, change.on), contract, power_factor)
    after = part(Period(change.on, supplied.end), change.contract or contract, new_factor)
    first, second = _split(usage, before, after, change.usage_before)
    return _checked([replace(before, usage=first), replace(after, usage=second)])


@lru_cache(maxsize=1024)
def _ordinary_period(month: Month) -> tuple[Period, Ratio]:
    period = default_period(month)
    return period, Ratio(period.days, period.days)


def billed_period(parts: Sequence[Part]) -> Period:
    first = parts[0].period
    return first if len(parts) == 1 else Period(first.start, parts[-1].period.end)


def days_of_a_month(period: Period, scheduled_start: date | None = None) -> int:
    """The period's own days, unless they are over 5 from the calendar's (SE §26(1)ハ)."""
    if period.days > LONGEST_PERIOD_DAYS:
        raise InputError("period", Text("One bill cannot cover more than a year."))
    start = scheduled_start or period.start
    if abs((start - period.start).days) > FURTHEST_SHIFT_DAYS:
        problem = Text("The scheduled reading day must be within a month of the actual one.")
        raise InputError("period.scheduled_start", problem)
    calendar_days = Month.of(start).days
    return calendar_days if abs(period.days - calendar_days) > DAYS_OF_LEEWAY else period.days


def _split(usage: Usage, before: Part, after: Part, read: Usage | None) -> tuple[Usage, Usage]:
    """By days times size, unless the meter was read on the day (SE App. 8(1)ハ(ロ))."""
    if read is None:
        if not (before.ratio.days or after.ratio.days):
            return usage, usage.minus(usage)
        if before.contract is None or after.contract is None:
            return usage.split(before.ratio.days, after.ratio.days)
        return usage.split(
            before.ratio.days * before.contract.load_kw, after.ratio.days * after.contract.load_kw
        )
    whole, first = usage.by_band or {"": usage.kwh}, read.by_band or {"": read.kwh}
    if whole.keys() != first.keys():
        problem = Text("Give the use before the change in the same bands as the whole period's.")
        raise InputError("change.kwh_before", problem)
    if any(kwh > whole[band] for band, kwh in first.items()):
        problem = Text("The use before the change is more than that of the whole period.")
        raise InputError("change.kwh_before", problem)
    return read, usage.minus(read)


def _checked(parts: list[Part]) -> list[Part]:
    if any(part.usage.kwh and not part.ratio.days for part in parts):
        raise InputError("kwh", Text("Nothing can be used while supply is suspended."))
    return parts


def _overlap(span: Period, other: Period | None) -> Period | None:
    if other is None or other.end <= span.start or span.end <= other.start:
        return None
    return Period(max(span.start, other.start), min(span.end, other.end))


def _supplied(period: Period, circumstances: Circumstances) -> Period:
    """The day of moving in counts; the day of moving out does not."""
    start = circumstances.supply_start or period.start
    end = circumstances.supply_end or period.end
    if not period.start <= start < period.end:
        raise _outside("supply_start", start, period)
    if not period.start < end <= period.end:
        raise _outside("supply_end", end, period, is_an_end=True)
    if end <= start:
        raise InputError("supply_end", Text("Supply must end after it starts."))
    return Period(start, end)


def _outside(field: str, day: date, period: Period, *, is_an_end: bool = False) -> InputError:
    """Names the first and the last day that would do. An end is the day after the last."""
    shift = timedelta(days=1 if is_an_end else 0)
    problem = Text(
        "%(day)s is not within the period from %(start)s to %(end)s.",
        day=day,
        start=period.start + shift,
        end=period.end - timedelta(days=1) + shift,
    )
    return InputError(field, problem)
