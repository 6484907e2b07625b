"""The customer's own year with one thing changed. With nothing changed, it bills as it did.

Advice asks "what if?" of these years, so that it starts from the figures in the ranking.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

from billing.engine.charges.bands import Banded
from billing.engine.load import HalfHours, Load
from billing.engine.periods import Month
from billing.engine.proration import Circumstances
from billing.engine.rounding import ZERO, apportion, round_half_up
from billing.engine.text import Text
from billing.engine.usage import Usage
from simulator.usage.year import ShapedYear, YearOfLoads, YearOfUse, as_shaped

_PRECISION = 10**6  # Weights are made whole numbers of this size, for apportioning.
_Parts = Sequence[tuple[Load, Decimal]]


@dataclass
class _MixedLoad(Load):
    """Several loads, each times its weight. A negative weight takes one away."""

    parts: _Parts

    def _mixed(self, measure: Callable[[Load], Usage]) -> Usage:
        usages = [(measure(load), weight) for load, weight in self.parts]
        total = max(round_half_up(sum((each.kwh * weight for each, weight in usages), ZERO)), 0)
        divided = [(each.by_band, weight) for each, weight in usages if each.by_band]
        if not divided:
            return Usage(total)
        names = list(divided[0][0])
        amounts = (sum(bands.get(name, 0) * weight for bands, weight in divided) for name in names)
        weights = [max(int(amount * _PRECISION), 0) for amount in amounts]
        shares = apportion(total, weights if any(weights) else [1] * len(names))
        return Usage(total, dict(zip(names, shares, strict=True)))

    def in_total(self) -> Usage:
        return self._mixed(lambda load: load.in_total())

    def in_bands(self, bands: Banded) -> Usage:
        return self._mixed(lambda load: load.in_bands(bands))

    def in_seasons(self) -> Usage:
        return self._mixed(lambda load: load.in_seasons())

    def in_half_hours(self) -> HalfHours | None:
        (load, weight), *others = self.parts
        if others or (read := load.in_half_hours()) is None:
            return None
        factor = int(weight * _PRECISION)
        return replace(read, units=[each * factor // _PRECISION for each in read.units])

    def in_day_shape(self) -> Sequence[int]:
        days = [
            (day := load.in_day_shape(), weight * load.in_total().kwh * _PRECISION / sum(day))
            for load, weight in self.parts
        ]
        mixed = [max(int(sum(day[slot] * by for day, by in days)), 0) for slot in range(48)]
        return mixed if any(mixed) else days[0][0]


@dataclass(frozen=True)
class _ChangedYear(YearOfLoads):
    base: YearOfUse
    monthly_kwh: tuple[Decimal, ...]
    parts_of: Callable[[Month], _Parts]

    @property
    def notes(self) -> tuple[Text, ...]:
        return self.base.notes

    @property
    def is_estimate(self) -> bool:
        return self.base.is_estimate

    @cached_property
    def night_percent(self) -> int | None:
        return self.base.night_percent

    def load(self, month: Month) -> Load:
        parts = [(load, weight) for load, weight in self.parts_of(month) if weight]
        if len(parts) == 1 and parts[0][1] == 1:
            return parts[0][0]
        return _MixedLoad(parts or self.parts_of(month))

    def circumstances(self, month: Month) -> Circumstances:
        return self.base.circumstances(month)


def resized(year: YearOfUse, monthly_kwh: tuple[Decimal, ...]) -> YearOfUse:
    """Return the year with other totals. Each month keeps its own times of day."""
    if type(year) is ShapedYear:
        return replace(year, monthly_kwh=monthly_kwh)

    def parts_of(month: Month) -> _Parts:
        load, wanted = year.load(month), monthly_kwh[month.number - 1]
        if billed := load.in_total().kwh:
            return [(load, Decimal(round_half_up(wanted)) / billed)]
        return [(replace(as_shaped(year), monthly_kwh=monthly_kwh).load(month), Decimal(1))]

    return _ChangedYear(year, monthly_kwh, parts_of)


def shifted(year: YearOfUse, night_percent: int) -> YearOfUse:
    """Move part of the use into the night or out of it. The rest stays where it was."""
    shaped = as_shaped(year)
    own = shaped.night_percent
    if night_percent == own:
        return year
    if shaped is year:
        return shaped.with_night_percent(night_percent)
    end = 100 if night_percent > own else 0
    moved, share = shaped.with_night_percent(end), Decimal(night_percent - own) / (end - own)
    return _ChangedYear(
        year,
        year.monthly_kwh,
        lambda month: [(year.load(month), 1 - share), (moved.load(month), share)],
    )


@dataclass
class _BilledLoad(_MixedLoad):
    """Under the time bands that a bill was measured in, the kWh divide as they did on it."""

    bands: Banded
    billed: Mapping[str, int]

    def in_bands(self, bands: Banded) -> Usage:
        if bands.schedule != self.bands.schedule:
            return super().in_bands(bands)
        total = self.in_total().kwh
        shares = apportion(total, [self.billed.get(name, 0) for name in bands.rates])
        return Usage(total, dict(zip(bands.rates, shares, strict=True)))


def with_billed_bands(
    year: YearOfUse, month_number: int, bands: Banded, billed: Mapping[str, int]
) -> YearOfUse:
    def parts_of(month: Month) -> _Parts:
        parts = [(year.load(month), Decimal(1))]
        if month.number == month_number and any(billed.values()):
            return [(_BilledLoad(parts, bands, billed), Decimal(1))]
        return parts

    return _ChangedYear(year, year.monthly_kwh, parts_of)


def without(year: YearOfUse, part: YearOfUse) -> YearOfUse:
    months = zip(year.monthly_kwh, part.monthly_kwh, strict=True)
    return _ChangedYear(
        year,
        tuple(max(whole - less, ZERO) for whole, less in months),
        lambda month: [(year.load(month), Decimal(1)), (part.load(month), Decimal(-1))],
    )
