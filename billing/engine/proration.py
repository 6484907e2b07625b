"""Cuts a reading period into the parts that are priced (SE §26-27, RZ App. 5, CH §12)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from typing import TYPE_CHECKING

from billing.engine.contract import Contract
from billing.engine.errors import InputError
from billing.engine.periods import Month, Period, Ratio, default_period
from billing.engine.rates import MonthRates
from billing.engine.tariff import Tariff
from billing.engine.text import Text
from billing.engine.usage import Usage

if TYPE_CHECKING:
    from billing.engine.segments import Segment

DAYS_OF_LEEWAY = 5
LONGEST_PERIOD_DAYS = 366
FURTHEST_SHIFT_DAYS = 31


@dataclass(frozen=True)
class MidPeriodChange:
    """What differs from the day `on`. Whatever is None stays as it was."""

    on: date
    contract: Contract | None = None
    usage_before: Usage | None = None  # The period's use so far, from a reading on that day.
    prices: tuple[Tariff, MonthRates] | None = None
    power_factor: int | None = None
    by_agreement: bool = False  # The power factor changes with no new equipment (HV §28(3)ロ).
    outage_days: int | None = None  # How many of the period's outages fall from that day on.


@dataclass(frozen=True, slots=True)
class Circumstances:
    """Whatever makes a bill other than an ordinary month's."""

    period: Period | None = None
    supply_start: date | None = None
    supply_end: date | None = None
    change: MidPeriodChange | None = None
    outage_days: int = 0
    levy_relief_percent: Decimal | int = 0
    scheduled_start: date | None = None  # The day that the opening reading was scheduled for.
    suspension: Period | None = None
    power_factor: int | None = None
    alarm_only: bool = False
    further_changes: tuple[MidPeriodChange, ...] = ()

    @property
    def changes(self) -> list[MidPeriodChange]:
        """The changes in order, with those of one day made into one."""
        if not self.further_changes:
            return [self.change] if self.change else []
        by_day: dict[date, MidPeriodChange] = {}
        for change in filter(None, (self.change, *self.further_changes)):
            given = {name: value for name, value in vars(change).items() if value is not None}
            earlier = by_day.get(change.on, change)
            given["by_agreement"] |= earlier.by_agreement
            by_day[change.on] = replace(earlier, **given)
        return [by_day[day] for day in sorted(by_day)]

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
        if not self.period and (self.supply_start or self.supply_end or self.changes):
            notes.append(Text("No reading days were given, so the calendar month is prorated."))
        if self.outage_days and any(change.outage_days is None for change in self.changes):
            notes.append(Text("The outages are assumed to have come before the change."))
        return tuple(notes)


ORDINARY = Circumstances()


@dataclass
class Part:
    """Days on which nothing changes. With their prices, they become a `Segment`."""

    period: Period
    ratio: Ratio  # It leaves out the days of suspension.
    contract: Contract | None
    usage: Usage
    power_factor: int | None = None
    suspension: Period | None = None
    change: MidPeriodChange | None = None  # The one that began it, unless it is the first.


def parts_of(
    month: Month, contract: Contract | None, usage: Usage, circumstances: Circumstances
) -> list[Part]:
    period = circumstances.period or default_period(month)
    month_days = days_of_a_month(period, circumstances.scheduled_start)
    supplied = _supplied(period, circumstances)
    suspension = circumstances.suspension
    if suspension and not supplied.start <= suspension.start < supplied.end:
        raise _outside("suspension.start", suspension.start, supplied)
    if suspension and suspension.end > supplied.end:
        raise _outside("suspension.end", suspension.end, supplied, is_an_end=True)

    def part(span: Period) -> Part:
        stopped = _overlap(span, suspension)
        ratio = Ratio(span.days - (stopped.days if stopped else 0), month_days)
        return Part(span, ratio, contract, usage, circumstances.power_factor, stopped)

    parts = [part(supplied)]
    for change in circumstances.changes:
        last = parts[-1]
        power_factor = last.power_factor if change.power_factor is None else change.power_factor
        _check_change(change, supplied, last.contract)
        if change.by_agreement:
            parts = [replace(each, power_factor=power_factor) for each in parts]
            if not (change.contract or change.prices):
                continue
        last, after = parts.pop(), part(Period(change.on, supplied.end))
        if change.on != supplied.start:
            cut = part(Period(last.period.start, change.on))
            parts.append(
                replace(last, period=cut.period, ratio=cut.ratio, suspension=cut.suspension)
            )
            after.change = change
        after.contract, after.power_factor = change.contract or last.contract, power_factor
        parts.append(after)

    _share_out(usage, parts)
    if any(each.usage.kwh and not each.ratio.days for each in parts):
        raise InputError("kwh", Text("Nothing can be used while supply is suspended."))
    return parts


def _check_change(change: MidPeriodChange, supplied: Period, before: Contract | None) -> None:
    if change.on == supplied.start and change.prices:
        raise InputError("change.on", Text("The new plan covers every day. Bill it on its own."))
    if not supplied.start <= change.on < supplied.end:
        raise _outside("change.on", change.on, supplied)
    if change.on == supplied.start:
        cuts_the_period = change.contract or not change.by_agreement
        if cuts_the_period and change.usage_before and change.usage_before.kwh:
            raise InputError("change.kwh_before", Text("No day comes before the change."))
    elif before is None and change.contract and not change.prices:
        raise InputError("contract", Text("A change of size needs the size before the change."))


def billed_period(parts: Sequence["Part | Segment"]) -> Period:
    first = parts[0].period
    return first if len(parts) == 1 else Period(first.start, parts[-1].period.end)


def days_of_a_month(period: Period, scheduled_start: date | None = None) -> int:
    """Return the period's own days, unless they are over 5 from the calendar's (SE §26(1)ハ)."""
    if period.days > LONGEST_PERIOD_DAYS:
        raise InputError("period", Text("One bill cannot cover more than a year."))
    start = scheduled_start or period.start
    if abs((start - period.start).days) > FURTHEST_SHIFT_DAYS:
        problem = Text("The scheduled reading day must be within a month of the actual one.")
        raise InputError("period.scheduled_start", problem)
    calendar_days = Month.of(start).days
    return calendar_days if abs(period.days - calendar_days) > DAYS_OF_LEEWAY else period.days


def _share_out(usage: Usage, parts: Sequence[Part]) -> None:
    """Give each part its kWh by days times size, between any readings (SE App. 8(1)ハ(ロ))."""
    by_size = all(part.contract for part in parts)
    weights = [p.ratio.days * (p.contract.load_kw if p.contract and by_size else 1) for p in parts]
    readings = [part.change and part.change.usage_before for part in parts[1:]]
    rest = usage
    for index, part in enumerate(parts[:-1]):
        # `shared` was used from this part's first day up to the next reading, or to the end.
        end, shared = len(parts), rest
        for later in reversed(range(index, len(readings))):
            if reading := readings[later]:
                end, shared = later + 1, _since(reading, usage, rest)
        others = sum(weights[index + 1 : end])
        part.usage = shared.split(weights[index], others)[0] if others else shared
        rest = rest.minus(part.usage)
    parts[-1].usage = rest


def _since(reading: Usage, usage: Usage, rest: Usage) -> Usage:
    """Return how much of a reading is in `rest`, the part of `usage` that is not yet shared out."""
    whole, read = usage.by_band or {"": usage.kwh}, reading.by_band or {"": reading.kwh}
    if whole.keys() != read.keys():
        problem = Text("Give the use before the change in the same bands as the whole period's.")
        raise InputError("change.kwh_before", problem)
    if any(kwh > whole[band] for band, kwh in read.items()):
        problem = Text("The use before the change is more than that of the whole period.")
        raise InputError("change.kwh_before", problem)
    shared = usage.minus(rest)
    if any(kwh > read[band] for band, kwh in (shared.by_band or {"": shared.kwh}).items()):
        raise InputError("change.kwh_before", Text("A reading is lower than the one before it."))
    return reading.minus(shared)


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
    """Name the earliest and latest valid days. An end day is the day after the last one used."""
    shift = timedelta(days=1 if is_an_end else 0)
    problem = Text(
        "%(day)s is not within the period from %(start)s to %(end)s.",
        day=day,
        start=period.start + shift,
        end=period.end - timedelta(days=1) + shift,
    )
    return InputError(field, problem)
