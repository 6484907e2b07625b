"""A month's unit prices in every area, as the public page and the printed notice show them."""

from collections.abc import Sequence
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
from billing.monthly.unit_rules import label_of
from billing.monthly.units import (
    before_subsidy,
    block_kwh,
    formula_rates,
    fuel_months,
    is_a_formula,
    published_units,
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
    published: list[tuple[Plan, PublishedUnit]]  # These are of the whole fuel adjustment.
    published_parts: Sequence[tuple[Plan, PublishedUnit, Text | str]] = ()

    @property
    def missing_areas(self) -> list[Area]:
        return [area for area in Area if area not in self.areas]

    @property
    def all_published(self) -> list[tuple[Plan, PublishedUnit, Text | str]]:
        return [*((plan, unit, "") for plan, unit in self.published), *self.published_parts]


def notice_for(book: PriceBook, month: Month) -> Notice:
    """Build the notice for `month`, which must be one of `fuel_months`."""
    months, last_month = fuel_months(book), standard_plans(book, month.plus(-1))
    published = [
        (book.plans[slug], unit, adjustment)
        for (slug, its_month, adjustment), unit in published_units(book).items()
        if its_month == month and is_a_formula(adjustment)
        if slug in book.plans and book.is_on_offer(book.plans[slug])
    ]

    def units(area: Area, plan: Plan) -> AreaUnits:
        capped = formula_rates(book, plan, month, capped=True)
        change = None
        if month.plus(-1) in months and area in last_month:
            before = formula_rates(book, last_month[area], month.plus(-1), capped=True)
            change = capped.net_unit - before.net_unit
        uncapped = formula_rates(book, plan, month, capped=False)
        return AreaUnits(area, capped, uncapped, change, block_kwh(plan, month))

    levies = reversed(book.indexes.levies)
    return Notice(
        fuel=months[month],
        subsidy=book.indexes.subsidies.get(month),
        levy=next((each for each in levies if each.first_month <= month <= each.last_month), None),
        areas={area: units(area, plan) for area, plan in standard_plans(book, month).items()},
        published=[(plan, unit) for plan, unit, part in published if not part],
        published_parts=[(plan, unit, label_of(part)) for plan, unit, part in published if part],
    )


def history_chart(book: PriceBook, area: Area, last: Month) -> Chart:
    plans = {
        row: plan
        for row in book.indexes.fuel
        if 0 <= last.since(row.month) < HISTORY_MONTHS
        and (plan := standard_plans(book, row.month).get(area))
    }
    rows = list(plans)
    capped = [formula_rates(book, plans[row], row.month, capped=True) for row in rows]
    uncapped = [formula_rates(book, plans[row], row.month, capped=False) for row in rows]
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
