"""Whether equipment pays. Each yearly cost is twelve bills on the best plan for that equipment."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple, Self

from billing.engine.periods import Month
from billing.engine.rounding import round_half_up
from simulator.comparison.equipment.fitting import Premises
from simulator.comparison.equipment.selling import HOME_FIT_LIMIT_KW, Selling
from simulator.comparison.equipment.stated import Equipment, HomeBattery
from simulator.comparison.equipment_prices import CostKind, equipment_prices
from simulator.comparison.ranking import Comparison, PlanYear, compare_choices, price_year
from simulator.usage.equipment.profiles import WayOfLife
from simulator.usage.equipment.year import Operation

SOLAR_YEARS, BATTERY_YEARS = 20, 15  # These lives are our assumptions.
USUAL_BATTERY = HomeBattery(kwh=7)
# Modelled days missed measured homes' night share by up to six points.
_OTHER_DAYS = ((WayOfLife.OUT_BY_DAY, 6), (WayOfLife.AT_HOME, -6))
_HOME_KW, _LARGER_KW, _BATTERY_KWH = (3, 4, 5, 6, 8), (10, 20, 30, 40), (5, 10)


@dataclass(frozen=True, eq=False)
class Stage:
    """A year with some of the equipment, on the best plan for that."""

    equipment: Equipment
    year: PlanYear
    selling: Selling | None
    _incomes: dict[int, int] = field(default_factory=dict, init=False, repr=False)

    @property
    def operation(self) -> Operation:
        assert self.year.operation is not None
        return self.year.operation

    def income(self, years_on: int = 0) -> int:
        if self.selling is None:
            return 0
        years_on = min(years_on, max(self.waits))  # Every later year is the same.
        if years_on not in self._incomes:
            prices = self.selling.prices(self.year.months, years_on)
            self._incomes[years_on] = self.operation.income(prices)
        return self._incomes[years_on]

    @property
    def now(self) -> Month:
        """The month of use that the first bill is for."""
        return self.year.months[0].plus(-1)

    @cached_property
    def waits(self) -> list[int]:
        """Now, and the first year from now whose twelve bills all come after each step of FIT."""
        steps = self.selling.steps if self.selling else ()
        return [0, *(-(-step.until.since(self.now) // 12) for step in steps)]

    def net(self, years_on: int = 0) -> int:
        return self.year.total - self.income(years_on)


@dataclass(frozen=True)
class Investment:
    """Buying solar, a battery or both. Every year has the first one's bills."""

    before: Stage
    after: Stage
    outlasting: Stage  # This is what remains once the battery has worn out.
    price: int
    upkeep: int
    years: int
    wait: int = 0  # It is bought so many years from now.

    @cached_property
    def costs_without(self) -> list[int]:
        """All that has been paid by the end of each year, from year 0."""
        years = range(self.wait, self.wait + self.years)
        return list(accumulate(map(self.before.net, years), initial=0))

    @cached_property
    def costs_with(self) -> list[int]:
        stages = (self.after if n < BATTERY_YEARS else self.outlasting for n in range(self.years))
        yearly = (stage.net(self.wait + n) + self.upkeep for n, stage in enumerate(stages))
        return list(accumulate(yearly, initial=self.price))

    def gain_in(self, year: int) -> int:
        """Return the gain before upkeep, in a year of the battery's life. The first is 0."""
        return self.before.net(self.wait + year) - self.after.net(self.wait + year)

    @property
    def profit(self) -> int:
        return self.costs_without[-1] - self.costs_with[-1]

    @property
    def payback_years(self) -> int | None:
        """The year by whose end it is ahead for good, or None if it never is."""
        pairs = enumerate(zip(self.costs_without, self.costs_with, strict=True))
        behind = [year for year, (without, with_it) in pairs if with_it > without]
        return None if self.profit < 0 else max(behind, default=0) + 1


class Size(NamedTuple):
    kw: Decimal | None  # It is None where no solar is to be bought.
    kwh: Decimal
    investment: Investment

    @property
    def rough_profit(self) -> int:
        return round(self.investment.profit, -3)


class Appraisal:
    """Make one with `of`. `comparison` is that of the whole of the equipment."""

    def __init__(self, premises: Premises, equipment: Equipment, comparison: Comparison) -> None:
        self.premises, self.equipment = premises, equipment
        self.owns_solar, self.buys_solar = equipment.owns_solar, bool(equipment.new_solar)
        best = _best(comparison)
        # Old prices are never set against new ones, so an outdated plan that wins stands alone.
        self.only_plan = best.plan if best and best not in comparison.comparable else None
        self._stages = {equipment: self._stage(equipment, best)}

    @classmethod
    def of(cls, premises: Premises, equipment: Equipment, comparison: Comparison) -> Self | None:
        """Return None if the equipment has no size, or if no plan can be priced."""
        solar, battery = equipment.solar, equipment.battery
        equipment = equipment.but(
            solar=solar if solar and (solar.owned or solar.kw) else None,
            battery=battery if battery and battery.kwh else None,
        )
        can_be_made = equipment.has_any and _best(comparison)
        return cls(premises, equipment, comparison) if can_be_made else None

    def _stage(self, equipment: Equipment, year: PlanYear | None) -> Stage | None:
        selling = self.premises.selling(equipment.solar) if equipment.solar else None
        return Stage(equipment, year, selling) if year else None

    def stage(self, equipment: Equipment) -> Stage | None:
        """Return None if no plan can be priced, as when the only one needs an EcoCute."""
        if equipment not in self._stages:
            book, situation = self.premises.book, self.premises.fitted_with(equipment)
            if self.only_plan:
                years = [price_year(book, self.only_plan, situation)]
            else:
                years = compare_choices(book, situation).comparable
            self._stages[equipment] = self._stage(equipment, years[0] if years else None)
        return self._stages[equipment]

    @cached_property
    def whole(self) -> Stage:
        stage = self.stage(self.equipment)
        assert stage is not None
        return stage

    @cached_property
    def _before_buying(self) -> Equipment:
        return self.equipment.but(
            solar=self.equipment.solar if self.owns_solar else None, battery=None
        )

    @cached_property
    def today(self) -> Stage | None:
        return self.stage(self._before_buying.but(ecocute=None, ev=None))

    @cached_property
    def stages(self) -> list[Stage]:
        """Today's year, and then the year with each further kind of equipment."""
        steps = (self._before_buying, self.equipment.but(battery=None), self.equipment)
        found = filter(None, (self.today, *map(self.stage, steps)))
        return list({stage.equipment: stage for stage in found}.values())

    @property
    def needs_the_year(self) -> bool:
        """Whether an owner gave a price for selling, but nothing that says how long it lasts."""
        solar, selling = self.equipment.solar, self.whole.selling
        return bool(solar and solar.export_price and selling and not selling.is_year_known)

    @cached_property
    def purchase(self) -> Investment | None:
        """What the person thinks of buying. Whoever has solar is told of a usual battery."""
        equipment = self.equipment
        if self.needs_the_year:
            return None
        if self.owns_solar and not equipment.battery:
            equipment = equipment.but(battery=USUAL_BATTERY)
        return self.investment(equipment) if self.buys_solar or equipment.battery else None

    @cached_property
    def best_timed(self) -> Investment | None:
        """The purchase, put off until the selling price has fallen if an owner does better so."""
        if not ((now := self.purchase) and self.owns_solar):
            return now
        timings = (replace(now, wait=wait) for wait in self.whole.waits)
        return max(timings, key=lambda each: each.profit)

    @property
    def best_wait(self) -> int:
        return self.best_timed.wait if self.best_timed else 0

    def investment(self, equipment: Equipment, wait: int = 0) -> Investment | None:
        """Return None if what it costs is not known."""
        steps = (self._before_buying, equipment, equipment.but(battery=None))
        before, after, outlasting = map(self.stage, steps)
        solar = equipment.new_solar
        kw, kwh = (solar and solar.kw) or 0, equipment.battery.kwh if equipment.battery else 0
        panels, upkeep = self.cost(CostKind.SOLAR, kw), self.cost(CostKind.SOLAR_UPKEEP, kw)
        battery = self.cost(CostKind.BATTERY, kwh)
        if panels is None or battery is None or upkeep is None:
            return None
        if not (before and after and outlasting):
            return None
        years = SOLAR_YEARS if solar else BATTERY_YEARS
        return Investment(before, after, outlasting, panels + battery, upkeep, years, wait)

    def typed_cost(self, kind: CostKind) -> tuple[int, Decimal] | None:
        """Return the yen that the person entered, and the size that they are for."""
        solar, battery = self.equipment.solar, self.equipment.battery
        typed: dict[CostKind, tuple[int | None, Decimal | None]] = {}
        if solar:
            typed[CostKind.SOLAR] = solar.cost, solar.kw
            typed[CostKind.SOLAR_UPKEEP] = solar.upkeep, solar.kw
        if battery:
            typed[CostKind.BATTERY] = battery.cost, battery.kwh
        yen, size = typed.get(kind, (None, None))
        return (yen, size) if yen is not None and size else None

    def cost(self, kind: CostKind, size: Decimal | int) -> int | None:
        """Another size costs in proportion."""
        if not size:
            return 0
        if typed := self.typed_cost(kind):
            return round_half_up(typed[0] * size / typed[1])
        stored = equipment_prices(self.premises.book).cost(kind)
        return round_half_up(stored.yen * size) if stored else None

    def if_the_day_differs(self, investment: Investment) -> list[Investment]:
        """Work it again on the same plans, for a day with less daytime use and one with more."""
        home = investment.after.operation.home
        if home.is_measured:
            return []
        is_open = home.life is WayOfLife.USUAL and not home.own_days
        found = []
        for life, shift in _OTHER_DAYS:
            stages = investment.before, investment.after, investment.outlasting
            other = {
                s: self._on_another_day(s, life if is_open else None, shift) for s in set(stages)
            }
            before, after, outlasting = map(other.__getitem__, stages)
            found.append(replace(investment, before=before, after=after, outlasting=outlasting))
        return found

    def _on_another_day(self, stage: Stage, life: WayOfLife | None, shift: int) -> Stage:
        equipment = stage.equipment.but(way_of_life=life or stage.equipment.way_of_life)
        situation = self.premises.fitted_with(equipment, night_shift=shift)
        return replace(stage, year=price_year(self.premises.book, stage.year.plan, situation))

    @cached_property
    def sizes(self) -> list[Size]:
        solar, battery = self.equipment.solar, self.equipment.battery
        kws: Sequence[Decimal | None] = [None]
        kwhs = {*map(Decimal, _BATTERY_KWH), (battery or USUAL_BATTERY).kwh}
        if solar and solar.kw and self.buys_solar:
            usual = _HOME_KW if solar.kw < HOME_FIT_LIMIT_KW else _LARGER_KW
            kws = sorted({*map(Decimal, usual), solar.kw})
            kwhs = {Decimal(0), *map(Decimal, _BATTERY_KWH), *([battery.kwh] if battery else [])}
        found = []
        for kw in kws:
            for kwh in sorted(kwhs):
                sized = self.equipment.but(
                    solar=solar.model_copy(update={"kw": kw}) if solar and kw else solar,
                    battery=(battery or USUAL_BATTERY).model_copy(update={"kwh": kwh})
                    if kwh
                    else None,
                )
                if investment := self.investment(sized, self.best_wait):
                    found.append(Size(kw, kwh, investment))
        return found


def _best(comparison: Comparison) -> PlanYear | None:
    """It is the ranking's own first, unless the customer's plan beats that like for like."""
    return comparison.contenders[0] if comparison.contenders else None
