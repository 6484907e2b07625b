"""A year with equipment. What is bought depends on how it is run, and so on the plan."""

from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property, lru_cache
from math import floor
from struct import Struct
from typing import NamedTuple

from billing.engine.charges.bands import Banded
from billing.engine.load import HalfHours, Load, usage_of
from billing.engine.market import Market
from billing.engine.periods import SLOTS_A_DAY, Month, Period, season_of
from billing.engine.plans import Plan
from billing.engine.proration import Circumstances
from billing.engine.rounding import apportion, round_half_up
from billing.engine.tariff import Tariff
from billing.engine.text import Text
from billing.engine.usage import TYPICAL_DAY, Usage, by_half_hour
from billing.holidays import national_holidays
from simulator.usage.equipment.battery import Battery, MeteredDay
from simulator.usage.equipment.blocks import Block, Task, with_tasks
from simulator.usage.equipment.cheap_hours import FLAT, YearPrices, cheap_hours
from simulator.usage.equipment.days import NOTHING, Day, Slots, for_each_day, night_share, total_of
from simulator.usage.equipment.home import Home
from simulator.usage.meter.band_totals import BillReadings, band_totals
from simulator.usage.meter.readings import WATT_HOUR, Resolution
from simulator.usage.year import YearOfLoads, YearOfUse

_Days = Sequence[Sequence[Day]]
_A_DAY = Struct(f"{SLOTS_A_DAY}q")


class Energy(NamedTuple):
    """A year's kWh. What is generated and bought, less what is used and sold, a battery took."""

    used: Decimal
    generated: Decimal
    bought: Decimal
    sold: Decimal

    @property
    def self_consumption_percent(self) -> int:
        """The share of the solar power that is not sold."""
        return round_half_up(100 * (self.generated - self.sold) / (self.generated or 1))


def _kwh(units: int) -> Decimal:
    """Round to the watt hour, which drops the few units that scaling rounded up."""
    return Decimal((units + WATT_HOUR // 2) // WATT_HOUR) / 1000


@dataclass(frozen=True, eq=False)
class Operation(YearOfLoads):
    """The year with its equipment run in one way. As a year of use, it is what is bought."""

    base: YearOfUse  # This is the year as it was stated.
    home: Home
    days: Sequence[Sequence[MeteredDay]]  # January's bill is first.
    own_notes: tuple[Text, ...]
    is_estimate = True

    @property
    def notes(self) -> tuple[Text, ...]:
        return self.base.notes + self.own_notes

    @property
    def dated_days(self) -> Iterator[tuple[date, MeteredDay]]:
        for period, days in zip(self.home.periods, self.days, strict=True):
            yield from zip(period, days, strict=True)

    @cached_property
    def monthly_kwh(self) -> tuple[Decimal, ...]:
        return tuple(_kwh(total_of([day.bought for day in days])) for days in self.days)

    @cached_property
    def monthly_sold_kwh(self) -> tuple[Decimal, ...]:
        return tuple(_kwh(total_of([day.sold for day in days])) for days in self.days)

    @cached_property
    def energy(self) -> Energy:
        metered = [day for days in self.days for day in days]
        days = [day.before_battery for day in metered]
        self_used = total_of([day.self_used for day in days])
        return Energy(
            used=_kwh(total_of([day.need for day in days]) + self_used),
            generated=_kwh(total_of([day.surplus for day in days]) + self_used),
            bought=_kwh(total_of([day.bought for day in metered])),
            sold=_kwh(total_of([day.sold for day in metered])),
        )

    def income(self, prices: Sequence[Decimal]) -> int:
        """Each month's is floored to the yen. January's bill is first in `prices`."""
        months = zip(self.monthly_sold_kwh, prices, strict=True)
        return sum(floor(kwh * price) for kwh, price in months)

    @cached_property
    def peak_kw(self) -> Decimal:
        bought = [day.bought for days in self.days for day in days]
        return _kwh(2 * max(for_each_day(max, bought)))

    @cached_property
    def night_percent(self) -> int:
        return round_half_up(night_share([day.bought for days in self.days for day in days]))

    def load(self, month: Month) -> Load:
        return self._loads[month.number - 1]

    def load_under(self, tariff: Tariff, month: Month) -> Load:
        return self._loads[month.number - 1]

    def circumstances(self, month: Month) -> Circumstances:
        return self.base.circumstances(month)

    @cached_property
    def _loads(self) -> list["_BoughtLoad"]:
        is_measured = self.home.is_measured
        return [
            _BoughtLoad(Usage.total(kwh), period, [day.bought for day in days], is_measured)
            for kwh, period, days in zip(
                self.monthly_kwh, self.home.periods, self.days, strict=True
            )
        ]


@dataclass(eq=False)
class _BoughtLoad(Load):
    total: Usage
    period: Period
    days: Sequence[Slots]
    is_measured: bool
    _banded: dict[Banded, Usage] = field(default_factory=dict)

    @cached_property
    def _units(self) -> "array[int]":
        return array("q", b"".join(for_each_day(lambda day: _A_DAY.pack(*day), self.days)))

    @cached_property
    def _readings(self) -> BillReadings:
        return BillReadings(self._units, Resolution.HALF_HOUR, TYPICAL_DAY)

    @cached_property
    def _all_days_together(self) -> Sequence[int]:
        return self._readings.half_hours(range(len(self.days)))

    def in_total(self) -> Usage:
        return self.total

    def in_bands(self, bands: Banded) -> Usage:
        if (usage := self._banded.get(bands.timetable)) is None:  # Many plans have the same hours.
            (units,) = band_totals(bands, (self.period,), [self._readings])
            usage = self._banded[bands.timetable] = self._rounded(units)
        return usage

    def in_seasons(self) -> Usage:
        units = {"summer": 0, "other": 0}
        for day, bought in zip(self.period, self.days, strict=True):
            units[season_of(day)] += sum(bought)
        return self._rounded(units)

    def _rounded(self, units: dict[str, int]) -> Usage:
        """A meter rounds each band. An estimate is apportioned, so every plan bills the same."""
        if self.is_measured or not any(units.values()):
            return usage_of(units)
        shares = apportion(self.total.kwh, list(units.values()))
        return Usage(self.total.kwh, dict(zip(units, shares, strict=True)))

    def in_half_hours(self) -> HalfHours | None:
        if not self.is_measured:
            return None
        return HalfHours(self.period.start, self._units, national_holidays)

    def in_day_shape(self) -> Sequence[int]:
        shape = self._all_days_together
        return shape if any(shape) else by_half_hour(TYPICAL_DAY)


@dataclass(frozen=True, eq=False)
class EquippedYear(YearOfLoads):
    """As a year of use, it is what is bought on a plan that costs the same at every hour."""

    base: YearOfUse  # This is the year as it was stated.
    home: Home
    export_prices: tuple[Decimal, ...]  # January's bill is first.
    battery: Battery | None = None
    blocks: tuple[Block, ...] = ()
    market: Market | None = None
    own_notes: tuple[Text, ...] = ()
    is_estimate = True

    _with_blocks: dict[YearPrices | None, _Days] = field(
        default_factory=dict, init=False, repr=False
    )
    _operations: dict[tuple[YearPrices | None, YearPrices | None], Operation] = field(
        default_factory=dict, init=False, repr=False
    )

    @property
    def notes(self) -> tuple[Text, ...]:
        return self.plain.notes

    def operations_under(self, plan: Plan) -> list[Operation]:
        """Return the ways to run it. Only the bills can say whether charging from the grid pays."""
        if not ((self.battery or self.blocks) and plan.depends_on_time_of_day):
            return [self.plain]
        prices = cheap_hours(plan, self.market, self._bills)
        for_blocks = prices if self.blocks else None
        from_grid = [self._operation(for_blocks, prices)] if self.battery else []
        return [self._operation(for_blocks, None), *from_grid]

    @property
    def plain(self) -> Operation:
        return self._operation(None, None)

    @property
    def monthly_kwh(self) -> tuple[Decimal, ...]:
        return self.plain.monthly_kwh

    @property
    def night_percent(self) -> int:
        return self.plain.night_percent

    def load(self, month: Month) -> Load:
        return self.plain.load(month)

    def circumstances(self, month: Month) -> Circumstances:
        return self.base.circumstances(month)

    @cached_property
    def _bills(self) -> tuple[tuple[Month, Period], ...]:
        months = sorted(self.home.months, key=lambda month: month.number)
        return tuple(zip(months, self.home.periods, strict=True))

    def _operation(
        self, for_blocks: YearPrices | None, for_battery: YearPrices | None
    ) -> Operation:
        if (key := (for_blocks, for_battery)) not in self._operations:
            days = self._metered(self._days(for_blocks), for_battery)
            self._operations[key] = Operation(self.base, self.home, days, self.own_notes)
        return self._operations[key]

    def _days(self, prices: YearPrices | None) -> _Days:
        if not self.blocks:
            return self.home.days
        if prices not in self._with_blocks:
            tasks = (_tasks(self.blocks, period) for period in self.home.periods)
            daily = prices.bills if prices else [[FLAT] * each.days for each in self.home.periods]
            bills = zip(self.home.days, daily, tasks, strict=True)
            self._with_blocks[prices] = [for_each_day(with_tasks, *bill) for bill in bills]
        return self._with_blocks[prices]

    def _metered(self, year: _Days, prices: YearPrices | None) -> list[list[MeteredDay]]:
        if self.battery is None:
            return [for_each_day(MeteredDay.of, days) for days in year]
        metered: list[list[MeteredDay]] = [[] for _bill in year]
        stored = 0  # It starts the compared year empty.
        for bill in (month.number - 1 for month in self.home.months):
            days = year[bill]
            # A modelled month repeats its days. The battery's own memory spans ways to run it.
            known: dict[tuple[Day, int, int], MeteredDay] = {}
            reserves = [NOTHING] * len(days)
            if prices:
                reserves = for_each_day(self.battery.reserves, days, prices.bills[bill])
            for day, held in zip(days, reserves, strict=True):
                if (result := known.get(key := (day, stored, id(held)))) is None:
                    result = known[key] = self.battery.run(day, stored, held)
                metered[bill].append(result)
                stored = result.stored
        return metered


@lru_cache(maxsize=256)
def _tasks(blocks: tuple[Block, ...], period: Period) -> list[tuple[Task, ...]]:
    """Days with the same tasks get the same object."""
    kinds: dict[tuple[Task, ...], tuple[Task, ...]] = {}
    tasks = (tuple(block.task_on(day) for block in blocks) for day in period)
    return [kinds.setdefault(each, each) for each in tasks]
