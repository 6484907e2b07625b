"""A bill's segments: stretches of days, each with its own contract, prices and load."""

from collections.abc import Sequence, Set
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache

from billing.engine.charges.discounts import DiscountKind
from billing.engine.contract import Contract
from billing.engine.lines import Line
from billing.engine.load import HalfHours, Load
from billing.engine.periods import Month, Period, Ratio, default_period
from billing.engine.proration import (
    ORDINARY,
    Circumstances,
    MidPeriodChange,
    billed_period,
    parts_of,
)
from billing.engine.rates import MonthRates
from billing.engine.tariff import Tariff
from billing.engine.usage import Usage


@dataclass(slots=True)
class Segment:
    """All that a charge may look at to work out its lines. It is a `Part` with its prices."""

    tariff: Tariff
    rates: MonthRates  # These hold its own adjustments, worked out with its own cap.
    options: Set[str]
    unused: bool  # Nothing was used in the whole bill, not just in these days.
    load: Load
    period: Period
    ratio: Ratio  # It leaves out the days of suspension.
    contract: Contract | None
    usage: Usage  # This is the load as the tariff's energy charge measures it.
    power_factor: int | None = None
    suspension: Period | None = None
    change: MidPeriodChange | None = None  # The change that began it, unless it is the first.
    lines_so_far: Sequence[Line] = ()  # It is set for a minimum and for discounts.
    discounts_so_far: Sequence[Line] = ()  # These are of earlier days, under other prices.


def segments_of(
    tariff: Tariff,
    rates: MonthRates,
    contract: Contract | None,
    load: Load,
    options: Set[str],
    circumstances: Circumstances,
) -> list[Segment]:
    """Cut the period at each change. `tariff`, `rates` and `contract` hold at its start."""
    if circumstances is ORDINARY:
        period, ratio = _ordinary_period(rates.month)
        usage = tariff.energy.measure(load)
        return [
            Segment(tariff, rates, options, not usage.kwh, load, period, ratio, contract, usage)
        ]

    tariffs = [tariff, *(change.prices[0] for change in circumstances.changes if change.prices)]
    most_detailed = max(tariffs, key=lambda each: each.energy.by_time_of_day).energy
    usage = most_detailed.measure(load)
    parts = parts_of(rates.month, contract, usage, circumstances)
    days, half_hours = billed_period(parts), None
    if len(parts) > 1 or circumstances.supply_start or circumstances.supply_end:
        half_hours = (readings := load.in_half_hours()) and readings.over(days)
    unused = not (most_detailed.measure(half_hours) if half_hours else usage).kwh
    unused = unused and not circumstances.alarm_only

    segments, changes_to_come = [], len(tariffs) - 1
    for part in parts:
        if part.change and part.change.prices:
            tariff, rates = part.change.prices
            changes_to_come -= 1
        if half_hours:
            part.usage = _measured(tariff, half_hours, part.period)
            load = half_hours.between(part.period.start, part.period.end)
        elif len(parts) > 1:
            if most_detailed.by_time_of_day and not tariff.energy.by_time_of_day:
                part.usage = Usage(part.usage.kwh)
            load = part.usage
        own = _without_fixed_discounts(tariff) if changes_to_come else tariff
        segments.append(Segment(own, rates, options, unused, load, **vars(part)))
    return segments


@lru_cache(maxsize=1024)
def _ordinary_period(month: Month) -> tuple[Period, Ratio]:
    period = default_period(month)
    return period, Ratio(period.days, period.days)


def _measured(tariff: Tariff, half_hours: HalfHours, period: Period) -> Usage:
    """Take one running total from another, as a meter is read, so that rounding adds no kWh."""

    def up_to(day: date) -> Usage:
        return tariff.energy.measure(half_hours.between(half_hours.start, day))

    usage = up_to(period.end)
    return usage if period.start == half_hours.start else usage.minus(up_to(period.start))


def _without_fixed_discounts(tariff: Tariff) -> Tariff:
    """A discount of so many yen is given once in a bill, by the plan that holds at its end."""
    kept = tuple(each for each in tariff.discounts if each.kind is not DiscountKind.YEN)
    return replace(tariff, discounts=kept)


def by_prices(segments: Sequence[Segment]) -> list[list[Segment]]:
    """Group the segments that follow one another under the same prices."""
    groups: list[list[Segment]] = []
    for segment in segments:
        if not groups or (segment.change and segment.change.prices):
            groups.append([])
        groups[-1].append(segment)
    return groups


def joined(segments: Sequence[Segment]) -> Segment:
    """Return one segment over all their days, for what is judged on the month as a whole."""
    usage = Usage(sum(segment.usage.kwh for segment in segments))
    ratio = Ratio(sum(segment.ratio.days for segment in segments), segments[0].ratio.of)
    period = billed_period(segments)
    return replace(segments[-1], period=period, ratio=ratio, load=usage, usage=usage)
