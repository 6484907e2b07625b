"""One load: a home's twelve bills in half hours, with its solar power but before any battery."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from functools import cached_property
from operator import mul

from billing.engine.areas import Area
from billing.engine.load import UNITS_A_KWH
from billing.engine.periods import SLOTS_A_DAY, Month, Period, default_period
from billing.engine.usage import by_half_hour
from simulator.usage.equipment import days as daily
from simulator.usage.equipment.days import Day, Slots, for_each_day, scaled
from simulator.usage.equipment.own_solar import Known, worked_back
from simulator.usage.equipment.profiles import Facing, WayOfLife, shapes_of_days, sunshine_of_days
from simulator.usage.meter.filling import ENOUGH_TO_JUDGE
from simulator.usage.meter.readings import GAP, Readings, Resolution, halves_of, to_kwh
from simulator.usage.meter.year import MeteredYear
from simulator.usage.shapes import DayShape
from simulator.usage.year import ShapedYear

_BILLS = range(12)  # January's is first.
_NEARLY_NOTHING = UNITS_A_KWH // 40  # A half hour that bought under 50 W may have been selling.


@dataclass(frozen=True)
class Panels:
    kw: Decimal | None  # It can be left out where `sold` says how much they make.
    facing: Facing
    bought: tuple[Known, ...] = ()  # These are given if the home's figures are what it bought.
    sold: tuple[Known, ...] = ()


@dataclass(frozen=True)
class Home:
    area: Area
    climate: str
    months: tuple[Month, ...]
    monthly_kwh: tuple[Decimal, ...]
    life: WayOfLife
    panels: Panels | None = None
    metered: MeteredYear | None = None
    own_days: tuple[DayShape, ...] | None = None  # A list of appliances has times of its own.
    added: ShapedYear | None = None
    night_percent: Decimal | int | None = None
    usual_night_percent: int | None = None  # It is assumed of the whole use, if nothing is stated.
    night_shift: int = 0  # These points are added to the night's share, to see how much it matters.

    @property
    def is_measured(self) -> bool:
        """Whether the shape of its days comes from a meter."""
        return self.metered is not None and self.metered.readings.has_times

    @cached_property
    def periods(self) -> tuple[Period, ...]:
        """Each bill's days, January's bill first. A meter's readings keep their own dates."""
        if self.metered and self.metered.readings.resolution is not Resolution.MONTH:
            return tuple(month.period for month in self.metered.months)
        return tuple(map(default_period, sorted(self.months, key=lambda month: month.number)))

    @cached_property
    def days(self) -> Sequence[Sequence[Day]]:
        """Each bill's days, January's bill first."""
        panels = self.panels
        if panels and (panels.bought or panels.sold):
            year = self._with_own_solar(panels)
        elif panels and panels.kw:
            watts = int(panels.kw * 1000)
            made = (daily.times(days, watts, 1000) for days in self._sunshine(panels))
            bills = zip(map(self._stated, _BILLS), made, strict=True)
            year = [for_each_day(Day.of, *bill) for bill in bills]
        else:
            year = [for_each_day(Day, self._stated(bill)) for bill in _BILLS]
        if self.added is None:
            return year
        more = map(_spread, self.added.monthly_kwh, self.added.day_shapes, self.periods)
        return [for_each_day(Day.with_use, *each) for each in zip(year, more, strict=True)]

    @cached_property
    def fitted_kw(self) -> Decimal | None:
        """The size of panels that would make as much as the known sales imply."""
        if not (self.panels and self.panels.sold):
            return None
        days = [day for bill in self.days for day in bill]
        made = sum(for_each_day(lambda day: sum(day.generated), days))
        return Decimal(made) / sum(map(daily.total_of, self._sunshine(self.panels)))

    def _sunshine(self, panels: Panels) -> list[Sequence[Slots]]:
        return [sunshine_of_days(self.area, panels.facing, period) for period in self.periods]

    def _modelled(self, bill: int) -> Sequence[Slots]:
        period, kwh = self.periods[bill], self.monthly_kwh[bill]
        if self.own_days:
            days = _spread(kwh, self.own_days[bill], period)
        else:
            days = scaled(shapes_of_days(self.life, self.climate, period), _units(kwh))
        percent = self.usual_night_percent if self.night_percent is None else self.night_percent
        return _with_night(days, percent, self.night_shift)

    def _stated(self, bill: int) -> Sequence[Slots]:
        """Return the stated kWh in half hours, keeping whatever a meter says of their times."""
        metered = self.metered
        if metered is None or metered.readings.resolution is Resolution.MONTH:
            return self._modelled(bill)
        units, resolution = metered.filled_units(bill), metered.readings.resolution
        if resolution is Resolution.DAY:
            shapes = zip(self._modelled(bill), units, strict=True)
            days = [scaled([shape], total)[0] for shape, total in shapes]
        else:
            days = _in_days(units, resolution)
        if (kwh := self.monthly_kwh[bill]) == metered.monthly_kwh[bill]:
            return days
        return scaled(days, _units(kwh))

    def _with_own_solar(self, panels: Panels) -> list[list[Day]]:
        use, sunshine = list(map(self._modelled, _BILLS)), self._sunshine(panels)
        year = worked_back(use, sunshine, panels.kw, panels.bought, panels.sold)
        if not panels.bought:
            return year
        if self.is_measured:
            return [self._as_measured(bill, year[bill], sunshine[bill]) for bill in _BILLS]
        # A night share from the bills of such a home is a share of what it bought.
        return [
            for_each_day(
                lambda day, need: Day(need, day.surplus, day.self_used),
                days,
                _with_night([day.need for day in days], self.night_percent),
            )
            for days in year
        ]

    def _as_measured(self, bill: int, model: Sequence[Day], sunshine: Sequence[Slots]) -> list[Day]:
        """Put a monitor's own half hours in place of the model's, on each day that has them."""
        assert self.metered is not None
        readings, period, needs = self.metered.readings, self.periods[bill], self._stated(bill)
        idle = [
            list(map(mul, sun, (need < _NEARLY_NOTHING for need in day)))
            for sun, day in zip(sunshine, needs, strict=True)
        ]
        guessed: Sequence[Slots] = [day.surplus for day in model]
        if daily.total_of(idle):  # Power can have been sold only while none was bought.
            guessed = scaled(idle, daily.total_of(guessed))
        sold, made = (_whole_days(each, period) for each in (readings.sold, readings.generated))
        days = []
        for place, (need, modelled) in enumerate(zip(needs, model, strict=True)):
            surplus, self_used = sold.get(place, guessed[place]), modelled.self_used
            if place in made:
                self_used = [max(a - b, 0) for a, b in zip(made[place], surplus, strict=True)]
            days.append(Day(need, surplus, self_used))
        return days


def sold_in(metered: MeteredYear) -> tuple[Known, ...]:
    """Return what a file says was sold, for each bill of which it covers enough."""
    sold, found = metered.readings.sold, []
    if sold is None or not metered.readings.shows_sales:
        return ()
    for bill, month in enumerate(metered.months):
        sample = metered.sample_of(sold, month.bill_month)
        found.append((sample.share, Known((bill,), to_kwh(sample.total) / (sample.share or 1))))
    # A file of a few days has no better guide than those days.
    enough = min(ENOUGH_TO_JUDGE, max((share for share, _known in found), default=1))
    return tuple(known for share, known in found if share and share >= enough)


def _with_night(
    days: Sequence[Slots], percent: Decimal | int | None, shift: int = 0
) -> Sequence[Slots]:
    """Give the night `percent`, or the share that it has, plus `shift` points."""
    if percent is None and not shift:
        return days
    share = daily.night_share(days) if percent is None else Decimal(percent)
    return daily.with_night_share(days, share + shift)


def _units(kwh: Decimal) -> int:
    return int(kwh * UNITS_A_KWH)


def _spread(kwh: Decimal, shape: DayShape, period: Period) -> Sequence[Slots]:
    return scaled([by_half_hour(shape)] * period.days, _units(kwh))


def _in_days(units: Sequence[int], resolution: Resolution) -> list[Slots]:
    halves = halves_of(units) if resolution is Resolution.HOUR else list(units)
    return [halves[start : start + SLOTS_A_DAY] for start in range(0, len(halves), SLOTS_A_DAY)]


def _whole_days(readings: Readings | None, period: Period) -> dict[int, Slots]:
    """Return the period's days that have no gap, by their place in it."""
    if readings is None or not readings.total_kwh:
        return {}
    days = (readings.on_days(day, day + timedelta(1)) for day in period)
    return {
        place: _in_days(units, readings.resolution)[0]
        for place, units in enumerate(days)
        if GAP not in units
    }
