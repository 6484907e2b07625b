"""A battery's day. It takes the surplus, serves the home, and never sells."""

from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from itertools import accumulate, compress
from typing import NamedTuple

from billing.engine.load import UNITS_A_KWH
from billing.engine.periods import SLOTS_A_DAY
from simulator.usage.equipment.cheap_hours import DayPrices
from simulator.usage.equipment.days import NOTHING, Day, Slots

_WHOLE = 1000
_SLOTS = range(SLOTS_A_DAY)


class MeteredDay(NamedTuple):
    """A day as the meter sees it, with what is left in the battery at midnight."""

    before_battery: Day
    bought: Slots
    sold: Slots
    stored: int = 0

    @classmethod
    def of(cls, day: Day) -> "MeteredDay":
        return cls(day, day.need, day.surplus)

    @property
    def from_battery(self) -> list[int]:
        """It is negative while the battery charges."""
        day = self.before_battery
        slots = zip(day.need, self.bought, day.surplus, self.sold, strict=True)
        return [need - bought - surplus + sold for need, bought, surplus, sold in slots]


@dataclass(frozen=True)
class Battery:
    kwh: Decimal  # This is the usable size: the loss is taken on the way in.
    kw: Decimal
    loss_percent: Decimal
    contract_kw: Decimal  # Charging from the grid never takes the home above this.
    _known: dict[Day, list[int]] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )
    _without_reserves: dict[tuple[Day, int], tuple[MeteredDay, int]] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )

    @cached_property
    def _limits(self) -> tuple[int, int, int, int]:
        size, power, contract = (
            int(each * UNITS_A_KWH) for each in (self.kwh, self.kw / 2, self.contract_kw / 2)
        )
        return size, power, contract, int(_WHOLE * (1 - self.loss_percent / 100))

    def run(self, day: Day, stored: int, reserves: Slots = NOTHING) -> MeteredDay:
        """Below a half hour's reserve, it charges from the grid. It never discharges below it."""
        if known := self._without_reserves.get((day, stored)):
            metered, lowest = known
            if lowest >= max(reserves):  # Reserves that it never falls below change nothing.
                return metered
        result = self._run(day, stored, reserves)
        if reserves is NOTHING:
            self._without_reserves[day, stored] = result
        return result[0]

    def _run(self, day: Day, stored: int, reserves: Slots) -> tuple[MeteredDay, int]:
        """Return the least that it held, too.

        A year runs this loop 17,520 times, so it compares instead of calling `min`.
        """
        size, power, contract, kept = self._limits
        bought, sold, lowest = list(day.need), list(day.surplus), stored
        for slot, need, surplus, reserve in zip(_SLOTS, bought, sold, reserves, strict=True):
            taken = 0
            if surplus and stored < size:
                taken = surplus if surplus < power else power
                if (gain := taken * kept // _WHOLE) > size - stored:
                    gain = size - stored
                    taken = -(-gain * _WHOLE // kept)
                stored += gain
                sold[slot] = surplus - taken
            if stored > reserve:
                if need:
                    given = need if need < power else power
                    if given > stored - reserve:
                        given = stored - reserve
                    stored -= given
                    bought[slot] = need - given
                    if stored < lowest:
                        lowest = stored
            elif stored < reserve:
                wanted = -((stored - reserve) * _WHOLE // kept)  # Rounded up, it is reached.
                taken = max(min(wanted, power - taken, contract - need), 0)
                stored += taken * kept // _WHOLE
                bought[slot] = need + taken
        return MeteredDay(day, bought, sold, stored), lowest

    def _drawn(self, day: Day) -> list[int]:
        """Return what each half hour would take from a battery of any size, less what it adds."""
        if (drawn := self._known.get(day)) is None:  # Each plan's hours ask for it again.
            _size, power, _contract, kept = self._limits
            drawn = self._known[day] = [need if need < power else power for need in day.need]
            for slot, surplus in compress(enumerate(day.surplus), day.surplus):
                drawn[slot] -= (surplus if surplus < power else power) * kept // _WHOLE
        return drawn

    def reserves(self, day: Day, prices: DayPrices) -> Slots:
        """In cheap hours, hold what the dear hours will need, and leave room for their surplus."""
        if not prices.stretches:
            return NOTHING
        size, drawn = self._limits[0], self._drawn(day)
        reserves = [0] * SLOTS_A_DAY
        for cheap, dear in prices.stretches:
            so_far = list(accumulate(drawn[dear.start : dear.stop], initial=0))
            fullest = min(so_far)
            before_the_sun = max(so_far[: so_far.index(fullest) + 1])
            wanted = min(max(so_far), max(size + fullest, before_the_sun), size)
            if any(day.surplus[cheap.start : cheap.stop]):
                wanted += sum([each for each in drawn[cheap.start : cheap.stop] if each < 0])
            reserves[cheap.start : cheap.stop] = [max(wanted, 0)] * len(cheap)
        return reserves
