"""An EcoCute and an EV: so many kWh a day, at whichever hours suit."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from operator import sub
from typing import NamedTuple

from billing.engine.load import UNITS_A_KWH
from billing.engine.periods import SLOTS_A_DAY, Month
from simulator.usage.equipment.cheap_hours import DayPrices
from simulator.usage.equipment.days import NIGHT_SLOTS, Day, Slots
from simulator.usage.equipment.profiles import hot_water_kwh, is_day_off

HEAT_PUMP_KW, CHARGER_KW = Decimal("1.5"), Decimal(3)
_WORKING_HOURS = range(16, 36)  # A commuter's car is away from 08:00 to 18:00.


class Task(NamedTuple):
    """What a block has to do on one day."""

    units: int
    most_a_slot: int
    on_surplus: bool
    away: range = range(0)
    is_in_use: bool = False  # The day's use already holds it, at night.


@dataclass(frozen=True)
class WaterHeater:
    climate: str
    people: int
    on_surplus: bool
    is_in_use: bool

    def task_on(self, day: date) -> Task:
        units = hot_water_kwh(self.climate, self.people, day.month) * UNITS_A_KWH
        daily, power = units // Month.of(day).days, _a_slot(HEAT_PUMP_KW)
        return Task(daily, power, self.on_surplus, is_in_use=self.is_in_use)


@dataclass(frozen=True)
class Car:
    kwh_a_year: Decimal
    on_surplus: bool
    commutes: bool

    def task_on(self, day: date) -> Task:
        away = _WORKING_HOURS if self.commutes and not is_day_off(day) else range(0)
        units = int(self.kwh_a_year * UNITS_A_KWH / 365)
        return Task(units, _a_slot(CHARGER_KW), self.on_surplus, away)


Block = WaterHeater | Car


def _a_slot(kw: Decimal) -> int:
    return int(kw * UNITS_A_KWH / 2)


def with_tasks(day: Day, prices: DayPrices, tasks: Sequence[Task]) -> Day:
    for task in tasks:
        if task.is_in_use:
            taken = _heaters_use(day, task.units)
            day = Day(list(map(sub, day.need, taken)), day.surplus, day.self_used)
            task = task._replace(units=sum(taken))
        day = day.with_use(_placed(task, day.surplus, prices))
    return day


def _heaters_use(day: Day, most: int) -> Slots:
    """Guess which of the night's use is a heater's: what lies above the day's lowest."""
    lowest = min(day.used)
    above = [max(need - lowest, 0) * (slot in NIGHT_SLOTS) for slot, need in enumerate(day.need)]
    total = sum(above)
    return above if total <= most else [each * most // total for each in above]


def _placed(task: Task, surplus: Slots, prices: DayPrices) -> Slots:
    """Take the surplus first, if asked to, and then the cheapest half hours."""
    slots = [slot for slot in prices.cheapest_first if slot not in task.away]
    most = max(task.most_a_slot, -(-task.units // len(slots)))  # The day's task is always done.
    offers = [(slot, most) for slot in slots]
    if task.on_surplus:
        offers = [(slot, min(most, surplus[slot])) for slot in sorted(slots)] + offers
    placed, left = [0] * SLOTS_A_DAY, task.units
    for slot, up_to in offers:
        taken = min(up_to - placed[slot], left)
        placed[slot] += taken
        if not (left := left - taken):
            break
    return placed
