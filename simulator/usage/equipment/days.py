"""A day of half hours, in whole units of `UNITS_A_KWH`, so that its balance is exact.

A modelled month has only a few kinds of day. Days of one kind are one object, and are worked once.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import compress, starmap
from operator import add, sub
from typing import TypeVar

from billing.engine.periods import SLOTS_A_DAY
from simulator.usage.shapes import NIGHT_HOURS

Slots = Sequence[int]
NOTHING: Slots = (0,) * SLOTS_A_DAY
NIGHT_SLOTS = frozenset(slot for slot in range(SLOTS_A_DAY) if slot // 2 in NIGHT_HOURS)
_IS_NIGHT = [slot in NIGHT_SLOTS for slot in range(SLOTS_A_DAY)]
_Result = TypeVar("_Result")


@dataclass(frozen=True, eq=False, slots=True)
class Day:
    """A day before any battery. A meter can show both a need and a surplus in one half hour."""

    need: Slots  # Solar power does not cover this use.
    surplus: Slots = NOTHING
    self_used: Slots = NOTHING  # This solar power is used as it is made.

    @property
    def used(self) -> list[int]:
        return list(map(add, self.need, self.self_used))

    @property
    def generated(self) -> list[int]:
        return list(map(add, self.surplus, self.self_used))

    @classmethod
    def of(cls, used: Slots, generated: Slots) -> "Day":
        """Solar serves the home first."""
        met = [a if a < b else b for a, b in zip(used, generated, strict=True)]
        return cls(list(map(sub, used, met)), list(map(sub, generated, met)), met)

    def with_use(self, more: Slots) -> "Day":
        """It takes any surplus first. What a meter showed as bought and sold at once stays so."""
        added = Day.of(more, self.surplus)
        return Day(
            _plus(self.need, added.need), added.surplus, _plus(self.self_used, added.self_used)
        )


def _plus(first: Slots, second: Slots) -> Slots:
    return second if first is NOTHING else list(map(add, first, second))


def for_each_day(work: Callable[..., _Result], *columns: Sequence[object]) -> list[_Result]:
    """Do as `map` does, but only once for the same objects."""
    if len(set(map(id, columns[0]))) == len(columns[0]):  # A meter's days are all different.
        return list(starmap(work, zip(*columns, strict=True)))
    ids = [map(id, column) for column in columns]
    keys: list[object] = list(zip(*ids, strict=True) if len(ids) > 1 else ids[0])
    kinds = dict(zip(keys, zip(*columns, strict=True), strict=True))
    results = {key: work(*arguments) for key, arguments in kinds.items()}
    return list(map(results.__getitem__, keys))


def total_of(days: Sequence[Slots]) -> int:
    return sum(for_each_day(sum, days))


def _at_night(days: Sequence[Slots]) -> int:
    return sum(for_each_day(lambda day: sum(compress(day, _IS_NIGHT)), days))


def night_share(days: Sequence[Slots]) -> Decimal:
    """Return the percent from 23:00 to 07:00."""
    return Decimal(100 * _at_night(days)) / (total_of(days) or 1)


def times(days: Sequence[Slots], numerator: int, denominator: int) -> list[Slots]:
    """Round up, so that a total of exactly half a kWh is still billed as the kWh above."""
    return for_each_day(lambda day: [-(-each * numerator // denominator) for each in day], days)


def scaled(days: Sequence[Slots], units: int) -> Sequence[Slots]:
    """Return days of the same shape that come to `units`. Days of nothing become flat."""
    if (total := total_of(days)) == units:
        return days
    if not total:
        days, total = [(1,) * SLOTS_A_DAY] * len(days), SLOTS_A_DAY * len(days)
    return times(days, units, total)


def with_night_share(days: Sequence[Slots], percent: Decimal) -> Sequence[Slots]:
    """Keep the total. The night and the rest of the day each keep their own shape."""
    total, night = total_of(days), _at_night(days)
    rest, wanted = total - night, int(total * min(max(percent, Decimal(0)), Decimal(100)) / 100)
    if not (night and rest):  # The hours that have no use are given a flat shape.
        days = for_each_day(lambda day: [each + 1 for each in day], days)
        night = _at_night(days)
        rest = total_of(days) - night
    ratios = [(wanted, night) if is_night else (total - wanted, rest) for is_night in _IS_NIGHT]
    return for_each_day(
        lambda day: [-(-each * a // b) for each, (a, b) in zip(day, ratios, strict=True)], days
    )
