"""A year of use, in the form in which any tariff can bill it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import lru_cache
from typing import Protocol

from billing.engine.charges.bands import Banded
from billing.engine.charges.energy import EnergyCharge
from billing.engine.load import Load
from billing.engine.periods import Month, default_period
from billing.engine.proration import ORDINARY, Circumstances
from billing.engine.rounding import apportion
from billing.engine.tariff import Tariff
from billing.engine.text import Text
from billing.engine.usage import Usage, by_half_hour
from billing.holidays import national_holidays
from simulator.usage.shapes import TYPICAL_DAY, DayShape, night_percent, with_night_percent

_BandWeights = tuple[tuple[str, ...], tuple[int, ...]]  # These are the names and their weights.


class YearOfUse(Protocol):
    @property
    def monthly_kwh(self) -> tuple[Decimal, ...]:
        """The use by bill month, January first."""

    @property
    def notes(self) -> tuple[Text, ...]:
        """What was estimated, and how."""

    @property
    def is_estimate(self) -> bool:
        """Whether any month was worked out, rather than typed from a bill or measured."""

    @property
    def night_percent(self) -> int | None:
        """The share used from 23:00 to 07:00, if anything says so."""

    def load(self, month: Month) -> Load: ...

    def usage(self, tariff: Tariff, month: Month) -> Usage: ...

    def circumstances(self, month: Month) -> Circumstances: ...


class YearOfLoads:
    """A year that gives each month's load, and leaves it to a tariff to measure that."""

    def load(self, month: Month) -> Load:
        raise NotImplementedError

    def usage(self, tariff: Tariff, month: Month) -> Usage:
        return tariff.energy.measure(self.load(month))


@dataclass
class ShapedLoad(Load):
    """A month's total, whose time bands are estimated from the shape of a day."""

    total: Usage
    month: Month
    day: DayShape
    _in_bands: dict[_BandWeights, Usage] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )

    def in_total(self) -> Usage:
        return self.total

    def in_bands(self, bands: Banded) -> Usage:
        # The total is apportioned, not rounded band by band, so every plan bills the same kWh.
        key = _band_weights(bands.timetable, self.month, self.day)
        if (usage := self._in_bands.get(key)) is None:  # Many plans have the same hours.
            names, weights = key
            shares = dict(zip(names, apportion(self.total.kwh, weights), strict=True))
            usage = self._in_bands[key] = Usage(self.total.kwh, shares)
        return usage

    def in_day_shape(self) -> Sequence[int]:
        return by_half_hour(self.day)


@dataclass(frozen=True)
class ShapedYear(YearOfLoads):
    """Twelve totals. Time bands are estimated from the shape of a day in each bill month."""

    monthly_kwh: tuple[Decimal, ...]
    day_shapes: tuple[DayShape, ...] = (TYPICAL_DAY,) * 12
    notes: tuple[Text, ...] = ()

    @property
    def is_estimate(self) -> bool:
        return bool(self.notes)

    @property
    def night_percent(self) -> int:
        return night_percent(self.day_shapes)

    def with_night_percent(self, percent: Decimal | int) -> "ShapedYear":
        shapes = {shape: with_night_percent(shape, percent) for shape in set(self.day_shapes)}
        return replace(self, day_shapes=tuple(shapes[shape] for shape in self.day_shapes))

    def load(self, month: Month) -> Load:
        index = month.number - 1
        return ShapedLoad(Usage.total(self.monthly_kwh[index]), month, self.day_shapes[index])

    def circumstances(self, month: Month) -> Circumstances:
        return ORDINARY


def usage_by_shape(total: Usage, tariff: Tariff, month: Month, day: DayShape) -> Usage:
    return tariff.energy.measure(ShapedLoad(total, month, day))


def night_percent_of_bands(billed: Usage, energy: EnergyCharge, month: Month) -> int:
    """Return the night share that comes nearest to a bill's bands, whatever hours its night has."""
    on_the_bill = billed.by_band or {}

    def kwh_out_of_place(percent: int) -> int:
        load = ShapedLoad(billed, month, with_night_percent(TYPICAL_DAY, percent))
        estimated = energy.measure(load).by_band or {}
        return sum(abs(kwh - on_the_bill.get(band, 0)) for band, kwh in estimated.items())

    usual = night_percent([TYPICAL_DAY])
    return min(range(101), key=lambda percent: (kwh_out_of_place(percent), abs(percent - usual)))


def as_shaped(year: YearOfUse) -> ShapedYear:
    """Return the same totals and night share, in a form that can be scaled and shifted."""
    if isinstance(year, ShapedYear):
        return year
    shaped = ShapedYear(year.monthly_kwh)
    return shaped if year.night_percent is None else shaped.with_night_percent(year.night_percent)


@lru_cache(maxsize=4096)
def _band_weights(bands: Banded, month: Month, day: DayShape) -> _BandWeights:
    day = day if any(day) else TYPICAL_DAY
    by_band = _half_hours_by_band(bands, month)
    weights = (sum([day[hour] * count for hour, count in hours]) for hours in by_band.values())
    return tuple(by_band), tuple(weights)


@lru_cache(maxsize=2048)
def _half_hours_by_band(bands: Banded, month: Month) -> dict[str, list[tuple[int, int]]]:
    """For each band and hour of the day, how many of the period's half hours fall in both."""
    counts: dict[str, Counter[int]] = {name: Counter() for name in bands.rates}
    days = Counter(bands.kind_of(day, national_holidays) for day in default_period(month))
    for kind, day_count in days.items():
        for slot, name in enumerate(bands.schedule[kind]):
            counts[name][slot // 2] += day_count
    return {name: list(hours.items()) for name, hours in counts.items()}
