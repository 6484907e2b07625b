"""What was used over one period. A charge asks for it in the form that it prices."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import TYPE_CHECKING, Protocol

from billing.engine.periods import SLOTS_A_DAY, Holidays, Period, season_of
from billing.engine.usage import TYPICAL_DAY, Usage, by_half_hour

if TYPE_CHECKING:
    from billing.engine.charges.bands import Banded

PLACES = 9
UNITS_A_KWH: int = 10**PLACES  # Readings are whole numbers of these, so that sums are exact.
_HALF_A_KWH = UNITS_A_KWH // 2


class Load(Protocol):
    def in_total(self) -> Usage: ...

    def in_bands(self, bands: "Banded") -> Usage: ...

    def in_seasons(self) -> Usage:
        """Return the kWh of summer and of the other seasons if known, and otherwise the total."""
        return self.in_total()

    def in_half_hours(self) -> "HalfHours | None":
        """Return None unless the half hours were measured."""
        return None

    def in_day_shape(self) -> Sequence[int]:
        """Return a weight for each of the day's 48 half hours, not all of them 0."""
        return by_half_hour(TYPICAL_DAY)


def usage_of(units_by_band: Mapping[str, int]) -> Usage:
    """Round as `Usage.banded` does, without the time that a Decimal for each band would take."""
    total, by_band = 0, {}
    for name, units in units_by_band.items():
        by_band[name] = kwh = (units + _HALF_A_KWH) // UNITS_A_KWH
        total += kwh
    return Usage(total, by_band)


@dataclass(frozen=True)
class HalfHours(Load):
    """A load that was read every half hour, for whole days from `start`."""

    start: date
    units: Sequence[int]
    holidays: Holidays

    @property
    def period(self) -> Period:
        return Period(self.start, self.start + timedelta(len(self.units) // SLOTS_A_DAY))

    def between(self, start: date, end: date) -> "HalfHours":
        first, last = ((day - self.start).days * SLOTS_A_DAY for day in (start, end))
        return replace(self, start=start, units=self.units[first:last])

    def over(self, period: Period) -> "HalfHours | None":
        """Return the readings of those days, or None unless every one of them was read."""
        is_covered = self.start <= period.start and period.end <= self.period.end
        return self.between(period.start, period.end) if is_covered else None

    def _days(self) -> list[tuple[date, Sequence[int]]]:
        return [(day, self.between(day, day + timedelta(1)).units) for day in self.period]

    def in_total(self) -> Usage:
        return Usage(usage_of({"": sum(self.units)}).kwh)

    def in_bands(self, bands: "Banded") -> Usage:
        totals = dict.fromkeys(bands.rates, 0)
        for day, units in self._days():
            names = bands.schedule[bands.kind_of(day, self.holidays)]
            for name, used in zip(names, units, strict=True):
                totals[name] += used
        return usage_of(totals)

    def in_seasons(self) -> Usage:
        totals = {"summer": 0, "other": 0}
        for day, units in self._days():
            totals[season_of(day)] += sum(units)
        return usage_of(totals)

    def in_half_hours(self) -> "HalfHours":
        return self
