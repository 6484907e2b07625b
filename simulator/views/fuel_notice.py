"""A month's unit prices in every area, as the public page and the printed notice show them."""

from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from billing.engine.adjustments import Derivation
from billing.engine.areas import Area
from billing.engine.periods import Month
from billing.engine.plans import Plan
from billing.engine.price_book import PriceBook
from billing.engine.rates import FuelMonth, LevyYear, MonthRates, PublishedUnit
from billing.engine.text import Text
from billing.monthly.units import (
    before_subsidy,
    block_kwh,
    formula_rates,
    fuel_months,
    standard_plans,
)
from billing.wording import say
from simulator.views.charts import Chart, line_chart

HISTORY_MONTHS = 24


@dataclass(frozen=True)
class AreaUnits:
    """An area's unit prices, by the formulas of its regulated plan."""

    area: Area
    capped: MonthRates
    uncapped: MonthRates
    change: Decimal | None  # This is the capped unit's change from last month, with the subsidy.
    block_kwh: int | None

    @property
    def formula_unit(self) -> Decimal:
        return before_subsidy(self.capped)

    @property
    def derivations(self) -> list[tuple[Derivation, Derivation | None]]:
        """Each formula's derivation, paired with the uncapped one if the cap binds."""
        pairs = zip(self.capped.adjustments, self.uncapped.adjustments, strict=True)
        return [
            (capped.derivation, free.derivation if capped.derivation.cap_binds else None)
            for capped, free in pairs
            if capped.derivation
        ]

    @property
    def cap_binds(self) -> bool:
        return any(free for _capped, free in self.derivations)


class Notice(NamedTuple):
    fuel: FuelMonth
    subsidy: Decimal | None
    levy: LevyYear | None  # This is None until entered, because a notice assumes nothing.
    areas: dict[Area, AreaUnits]
    published: list[tuple[Plan, PublishedUnit]]


def notice_for(book: PriceBook, month: Month) -> Notice:
    """Build the notice for `month`, which must be one of `fuel_months`."""
    months = fuel_months(book)

    def units(area: Area, plan: Plan) -> AreaUnits:
        capped = formula_rates(book, plan, month, capped=True)
        change = None
        if month.plus(-1) in months:
            before = formula_rates(book, plan, month.plus(-1), capped=True)
            change = capped.net_unit - before.net_unit
        uncapped = formula_rates(book, plan, month, capped=False)
        return AreaUnits(area, capped, uncapped, change, block_kwh(plan, month))

    levies = reversed(book.indexes.levies)
    return Notice(
        fuel=months[month],
        subsidy=book.indexes.subsidies.get(month),
        levy=next((each for each in levies if each.first_month <= month <= each.last_month), None),
        areas={area: units(area, plan) for area, plan in standard_plans(book).items()},
        published=[
            (book.plans[slug], unit)
            for (slug, its_month), unit in book.published_units.items()
            if its_month == month and slug in book.plans
        ],
    )


def history_chart(book: PriceBook, area: Area, last: Month) -> Chart:
    plan = standard_plans(book)[area]
    rows = [
        row for row in fuel_months(book).values() if 0 <= last.since(row.month) < HISTORY_MONTHS
    ]
    capped = [formula_rates(book, plan, row.month, capped=True) for row in rows]
    uncapped = [formula_rates(book, plan, row.month, capped=False) for row in rows]
    series = {
        Text("With a cap, before the subsidy"): [before_subsidy(each) for each in capped],
        Text("Without a cap, before the subsidy"): [before_subsidy(each) for each in uncapped],
        Text("With a cap, after the subsidy"): [each.net_unit for each in capped],
    }
    return line_chart(
        say(Text("Unit prices over time, %(area)s", area=area.label)),
        [f"{row.month}{'*' if row.estimated else ''}" for row in rows],
        {say(name): values for name, values in series.items()},
        x_title=say(Text("Bill month (* estimated)")),
        y_title=say(Text("yen/kWh")),
        most_ticks=4,
    )
