"""A year of use, in the form in which any tariff can bill it."""

from collections import Counter
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import Protocol

from billing.engine.charges.bands import Banded
from billing.engine.periods import Month, default_period
from billing.engine.proration import ORDINARY, Circumstances
from billing.engine.rounding import apportion
from billing.engine.tariff import Tariff
from billing.engine.text import Text
from billing.engine.usage import Usage
from billing.holidays import national_holidays
from simulator.usage.shapes import TYPICAL_DAY, DayShape, night_percent, with_night_percent


class YearOfUse(Protocol):
    @property
    def monthly_kwh(self) -> tuple[Decimal, ...]:
        """By bill month, January first."""

    @property
    def notes(self) -> tuple[Text, ...]:
        """What was estimated, and how."""

    @property
    def is_estimate(self) -> bool:
        """Whether any month was worked out, rather than typed from a bill or measured."""

    @property
    def night_percent(self) -> int | None:
        """The share used from 23:00 to 07:00, if anything says so."""

    def usage(self, tariff: Tariff, month: Month) -> Usage: ...

    def circumstances(self, month: Month) -> Circumstances: ...


@dataclass(frozen=True)
class ShapedYear:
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

    @cached_property
    def _totals(self) -> list[Usage]:
        return [Usage.total(kwh) for kwh in self.monthly_kwh]

    def usage(self, tariff: Tariff, month: Month) -> Usage:
        index = month.number - 1
        return usage_by_shape(self._totals[index], tariff, month, self.day_shapes[index])

    def circumstances(self, month: Month) -> Circumstances:
        return ORDINARY


def usage_by_shape(total: Usage, tariff: Tariff, month: Month, day: DayShape) -> Usage:
    if not isinstance(tariff.energy, Banded):
        return total
    # Apportioned, not rounded band by band, so that every plan bills the same kWh.
    shares = apportion(total.kwh, _band_weights(tariff.energy, month, day))
    return Usage(total.kwh, dict(zip(tariff.energy.rates, shares, strict=True)))


def as_shaped(year: YearOfUse) -> ShapedYear:
    """The same totals and night share, in a form that can be scaled and shifted."""
    if isinstance(year, ShapedYear):
        return year
    shaped = ShapedYear(year.monthly_kwh)
    return shaped if year.night_percent is None else shaped.with_night_percent(year.night_percent)


@lru_cache(maxsize=1024)
def _band_weights(bands: Banded, month: Month, day: DayShape) -> list[int]:
    day = day if any(day) else TYPICAL_DAY
    by_band = _half_hours_by_band(bands, month).values()
    return [sum([day[hour] * count for hour, count in hours]) for hours in by_band]


@lru_cache(maxsize=1024)
def _half_hours_by_band(bands: Banded, month: Month) -> dict[str, list[tuple[int, int]]]:
    """For each band and hour of the day, how many of the period's half hours fall in both."""
    counts: dict[str, Counter[int]] = {name: Counter() for name in bands.rates}
    days = Counter(bands.kind_of(day, national_holidays) for day in default_period(month))
    for kind, day_count in days.items():
        for slot, name in enumerate(bands.schedule[kind]):
            counts[name][slot // 2] += day_count
    return {name: list(hours.items()) for name, hours in counts.items()}
