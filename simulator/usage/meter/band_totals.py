"""Each time band's use in twelve bills, from their readings, exactly and quickly."""

import struct
import sys
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import accumulate, groupby, repeat
from typing import NamedTuple

from billing.engine.charges.bands import Banded
from billing.engine.periods import Period
from billing.engine.rounding import apportion
from billing.holidays import national_holidays
from simulator.usage.meter.readings import Resolution, Units, halves_of
from simulator.usage.shapes import DayShape


class _Timetable(NamedTuple):
    days: frozenset[int]  # These days of a period, counted from 0, have the same bands.
    spans: list[tuple[str, int, int]]  # Each is a band, its first half hour and its end.


class BillReadings:
    """One bill's readings, with no gaps. A day is one long integer, with 64 bits an interval.

    Adding two days then adds all their intervals at once, several times faster than a loop.
    No interval overflows into the next, because a year of the largest reading fits in 64 bits.
    """

    def __init__(self, units: Units, resolution: Resolution, usual_day: DayShape) -> None:
        self._resolution, self._usual_day = resolution, usual_day
        self._size = resolution.per_day * units.itemsize
        packed_days = struct.unpack(f"{self._size}s" * (len(units) // resolution.per_day), units)
        self._days = list(map(int.from_bytes, packed_days, repeat(sys.byteorder)))
        self._running_totals: dict[frozenset[int], list[int]] = {}

    def half_hours(self, days: Iterable[int]) -> Sequence[int]:
        """The use in each of the day's 48 half hours, over these days."""
        total = sum(map(self._days.__getitem__, days))
        day = array("q", total.to_bytes(self._size, sys.byteorder))
        match self._resolution:
            case Resolution.HOUR:
                return halves_of(day)
            case Resolution.DAY:
                return apportion(day[0], [use for use in self._usual_day for _ in range(2)])
            case _:
                return day

    def by_band(self, names: Iterable[str], timetables: Iterable[_Timetable]) -> dict[str, int]:
        units = dict.fromkeys(names, 0)
        for days, spans in timetables:
            if (before := self._running_totals.get(days)) is None:  # Most plans share their days.
                before = list(accumulate(self.half_hours(days), initial=0))
                self._running_totals[days] = before
            for name, start, stop in spans:
                units[name] += before[stop] - before[start]
        return units


def band_totals(
    bands: Banded, periods: tuple[Period, ...], bills: Sequence[BillReadings]
) -> list[dict[str, int]]:
    """Total each bill's use by band, applying the plan's own holidays to the measured days."""
    pairs = zip(bills, _timetables(bands.timetable, periods), strict=True)
    return [days.by_band(bands.rates, timetables) for days, timetables in pairs]


@lru_cache(maxsize=256)
def _timetables(bands: Banded, periods: tuple[Period, ...]) -> list[list[_Timetable]]:
    found = []
    for period in periods:
        days: dict[tuple[str, ...], list[int]] = defaultdict(list)
        for place, day in enumerate(period):
            days[bands.schedule[bands.kind_of(day, national_holidays)]].append(place)
        found.append([_Timetable(frozenset(days[names]), _spans(names)) for names in days])
    return found


def _spans(names: Sequence[str]) -> list[tuple[str, int, int]]:
    spans, start = [], 0
    for name, run in groupby(names):
        stop = start + len(list(run))
        spans.append((name, start, stop))
        start = stop
    return spans
