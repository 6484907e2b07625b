"""Works out a plan's unit prices by formula, and checks a retailer's published ones."""

from collections import Counter
from decimal import Decimal
from typing import NamedTuple

from billing.engine.adjustments import Formula
from billing.engine.areas import Area
from billing.engine.contract import Unit
from billing.engine.periods import Month
from billing.engine.plans import Plan
from billing.engine.price_book import PriceBook
from billing.engine.rates import FuelMonth, MonthRates, Overrides, PublishedUnit
from billing.engine.rounding import ZERO
from billing.engine.text import Text
from billing.wording import Yen

_WITHOUT_LEVY = Overrides(levy=ZERO)  # Unit prices need no levy, so a missing one is harmless.


def stored_fuel(book: PriceBook, month: Month) -> FuelMonth | None:
    """Return that month's own fuel prices or None, never an earlier month's in their place."""
    return next((row for row in book.indexes.fuel if row.month == month), None)


def standard_plans(book: PriceBook) -> dict[Area, Plan]:
    """Return each area's regulated plan for homes, unless its formula is another area's."""
    homes = [p for p in book.plans.values() if p.regulated and p.unit in (None, Unit.AMPERES)]
    sound = [
        plan for plan in homes if plan.formulas and _area_of(book, plan.formulas[0]) is plan.area
    ]
    firsts = {area: next((plan for plan in sound if plan.area is area), None) for area in Area}
    return {area: plan for area, plan in firsts.items() if plan}


def _area_of(book: PriceBook, formula: Formula) -> Area | None:
    """A formula belongs to the area that it is named for, or else to that of most of its plans."""
    if (named := formula.slug.partition("-")[0]) in set(Area):
        return Area(named)
    areas = Counter(plan.area for plan in book.plans.values() if formula in plan.formulas)
    return areas.most_common(1)[0][0]


def fuel_months(book: PriceBook) -> dict[Month, FuelMonth]:
    """List the months, oldest first. Those before the regulated prices had other formulas."""
    starts = [plan.versions[0].first_month for plan in standard_plans(book).values()]
    return {row.month: row for row in book.indexes.fuel if starts and row.month >= min(starts)}


def formula_rates(book: PriceBook, plan: Plan, month: Month, *, capped: bool) -> MonthRates:
    return book.indexes.rates(month, plan.formulas, capped=capped, given=_WITHOUT_LEVY)


def before_subsidy(rates: MonthRates) -> Decimal:
    return rates.net_unit + rates.subsidy


class Verdict(NamedTuple):
    """What the formulas say of a published unit."""

    agrees: bool | None  # This is None if the two cannot be compared.
    text: Text


def check_published(book: PriceBook, slug: str, month: Month, published: PublishedUnit) -> Verdict:
    plan, fuel = book.plans.get(slug), stored_fuel(book, month)
    if plan is None:
        return Verdict(None, Text("Not compared: the plan has no published prices."))
    if fuel is None:
        return Verdict(None, _without_fuel_prices(book, plan, month, published))
    rates = formula_rates(book, plan, month, capped=plan.capped)
    included = rates.subsidy if published.includes_subsidy else ZERO
    expected = before_subsidy(rates) - included
    if published.unit != expected:
        problem = Text(
            "%(published)s was published, but the formula gives %(expected)s.",
            published=Yen(published.unit),
            expected=Yen(expected),
        )
        if published.unit in (rates.net_unit, before_subsidy(rates)):
            problem = Text(
                "%(problem)s The difference is exactly the subsidy. Check whether it is included.",
                problem=problem,
            )
        return Verdict(False, problem)
    block_yen = _block_yen(plan, rates, included)
    if published.block_yen is not None and block_yen not in (None, published.block_yen):
        problem = Text(
            "%(published)s was published for the minimum charge, "
            "but the formula gives %(expected)s.",
            published=Yen(published.block_yen),
            expected=Yen(block_yen or ZERO),
        )
        return Verdict(False, problem)
    return Verdict(True, Text("Agrees with the formula."))


def _without_fuel_prices(
    book: PriceBook, plan: Plan, month: Month, published: PublishedUnit
) -> Text:
    latest = max((row.month for row in book.indexes.fuel if row.month < month), default=None)
    if latest is None:
        return Text("Not compared: the month has no fuel prices yet.")
    return Text(
        "%(published)s cannot be checked, since the month has no fuel prices yet. "
        "For %(month)s the formula gave %(expected)s, before any subsidy.",
        published=Yen(published.unit),
        month=latest,
        expected=Yen(before_subsidy(formula_rates(book, plan, latest, capped=plan.capped))),
    )


def block_kwh(plan: Plan, month: Month) -> int | None:
    """The kWh in the plan's minimum charge, if it has one."""
    version = plan.version_for(max(month, plan.versions[0].first_month))
    block = version.tariff.minimum_block
    return block.kwh if block else None


def _block_yen(plan: Plan, rates: MonthRates, subsidy: Decimal) -> Decimal | None:
    kwh = block_kwh(plan, rates.month)
    if kwh is None:
        return None
    parts = (
        each.unit * kwh if each.block_yen is None else each.block_yen for each in rates.adjustments
    )
    return sum(parts, -subsidy * kwh)
