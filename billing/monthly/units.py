"""Works out a plan's unit prices by formula, and checks a retailer's published ones."""

from collections import Counter
from decimal import Decimal
from typing import NamedTuple

from billing.engine.adjustments import Formula
from billing.engine.areas import Area
from billing.engine.bill import calculate_bill
from billing.engine.charges.base import FurtherCharge
from billing.engine.charges.energy import Tier, Tiered
from billing.engine.contract import Unit
from billing.engine.periods import Month, default_period
from billing.engine.plans import Plan
from billing.engine.price_book import PriceBook
from billing.engine.rates import LABELS, FuelMonth, MonthRates, Overrides, PublishedUnit
from billing.engine.rounding import ZERO, round_to_sen
from billing.engine.tariff import Tariff
from billing.engine.text import Text
from billing.engine.usage import Usage
from billing.wording import Yen

WHOLE = ""  # This adjustment is the fuel adjustment with its island part.

_WITHOUT_LEVY = Overrides(levy=ZERO)  # Unit prices need no levy, so a missing one is harmless.


def stored_fuel(book: PriceBook, month: Month) -> FuelMonth | None:
    """Return that month's own fuel prices or None, never an earlier month's in their place."""
    return next((row for row in book.indexes.fuel if row.month == month), None)


def standard_plans(book: PriceBook, month: Month | None = None) -> dict[Area, Plan]:
    """Return each area's regulated plan for homes, as of that month or else of its latest prices.

    A plan with another area's formula is passed over, so that its unit is not taken for this one's.
    """
    found: dict[Area | None, Plan] = {}
    for plan in book.listed:
        if plan.regulated and plan.unit in (None, Unit.AMPERES):
            when = month or plan.versions[-1].first_month
            formulas = plan.formulas_in(when) if plan.versions[0].first_month <= when else ()
            if formulas and _area_of(book, formulas[0], when) is plan.area:
                found.setdefault(plan.area, plan)
    return {area: found[area] for area in Area if area in found}


def _area_of(book: PriceBook, formula: Formula, month: Month) -> Area | None:
    """A formula belongs to the area that it is named for, or else to that of most of its plans."""
    if (named := formula.slug.partition("-")[0]) in set(Area):
        return Area(named)
    areas = Counter(plan.area for plan in book.listed if formula in plan.formulas_in(month))
    return areas.most_common(1)[0][0]


def fuel_months(book: PriceBook) -> dict[Month, FuelMonth]:
    """List the months, oldest first, in which the formula of some area's plan is known."""
    return {row.month: row for row in book.indexes.fuel if standard_plans(book, row.month)}


def formula_rates(book: PriceBook, plan: Plan, month: Month, *, capped: bool) -> MonthRates:
    return book.indexes.rates(month, plan.formulas_in(month), capped=capped, given=_WITHOUT_LEVY)


def before_subsidy(rates: MonthRates) -> Decimal:
    return rates.net_unit + rates.subsidy


def is_a_formula(adjustment: str) -> bool:
    """Any other adjustment is the name of a further charge."""
    return adjustment == WHOLE or adjustment in LABELS


def published_units(book: PriceBook) -> dict[tuple[str, Month, str], PublishedUnit]:
    """Return every published unit, by its plan, month and adjustment."""
    return {(slug, month, WHOLE): unit for (slug, month), unit in book.published_units.items()} | {
        (slug, month, adjustment): unit
        for slug, adjustments in book.separate_units.items()
        for adjustment, units in adjustments.items()
        for month, unit in units.items()
    }


class Verdict(NamedTuple):
    """What the formulas say of a published unit."""

    agrees: bool | None  # This is None if the two cannot be compared.
    text: Text


_AGREES = Verdict(True, Text("Agrees with the formula."))
_NOT_IN_THAT_MONTH = Verdict(False, Text("The plan has no such adjustment in that month."))


def check_published(
    book: PriceBook, slug: str, month: Month, published: PublishedUnit, adjustment: str = WHOLE
) -> Verdict:
    plan = book.plans.get(slug)
    if plan is None:
        return Verdict(None, Text("Not compared: the plan has no published prices."))
    if not is_a_formula(adjustment):
        return _check_charge(book, plan, month, published, adjustment)
    if not any(adjustment in (WHOLE, formula.kind) for formula in plan.formulas_in(month)):
        return _NOT_IN_THAT_MONTH
    if stored_fuel(book, month) is None:
        return Verdict(None, _without_fuel_prices(book, plan, month, published, adjustment))
    rates = _rates_of(book, plan, month, adjustment)
    if difference := _difference(published, before_subsidy(rates), rates.subsidy):
        return difference
    block_yen = _block_yen(plan, rates, rates.subsidy if published.includes_subsidy else ZERO)
    if published.block_yen is not None and block_yen not in (None, published.block_yen):
        problem = Text(
            "%(published)s was published for the minimum charge, "
            "but the formula gives %(expected)s.",
            published=Yen(published.block_yen),
            expected=Yen(block_yen or ZERO),
        )
        return Verdict(False, problem)
    return _AGREES


def _rates_of(book: PriceBook, plan: Plan, month: Month, adjustment: str) -> MonthRates:
    rates = formula_rates(book, plan, month, capped=plan.capped_in(month))
    wanted = (each for each in rates.adjustments if adjustment in (WHOLE, each.code))
    return rates._replace(adjustments=tuple(wanted))


def _difference(published: PublishedUnit, unit: Decimal, subsidy: Decimal) -> Verdict | None:
    """Compare with the formula's `unit`, which is before the subsidy. It may be printed rounded."""
    expected = unit - subsidy if published.includes_subsidy else unit
    if published.unit in (expected, round_to_sen(expected)):
        return None
    problem = Text(
        "%(published)s was published, but the formula gives %(expected)s.",
        published=Yen(published.unit),
        expected=Yen(expected),
    )
    if published.unit in (unit, unit - subsidy):
        problem = Text(
            "%(problem)s The difference is exactly the subsidy. Check whether it is included.",
            problem=problem,
        )
    return Verdict(False, problem)


def _check_charge(
    book: PriceBook, plan: Plan, month: Month, published: PublishedUnit, name: str
) -> Verdict:
    charges = plan.nearest_version(month).tariff.further_charges
    charge = next((c for c in charges if c.name == name and c.takes_published_unit), None)
    if charge is None:
        return _NOT_IN_THAT_MONTH
    if not charge.follows_market:
        return Verdict(None, Text("Not compared: this charge has no formula."))
    market = book.markets.get(plan.area) if plan.area else None
    if not (market and all(map(market.knows, charge.market_months(month, default_period(month))))):
        return Verdict(None, Text("Not compared: the market prices are not known yet."))
    unit = _unit_of(charge, MonthRates(month, (), ZERO, ZERO, market=market))
    return _difference(published, unit, book.indexes.subsidies.get(month, ZERO)) or _AGREES


def _unit_of(charge: FurtherCharge, rates: MonthRates) -> Decimal:
    """Bill this charge alone, so that the engine works its unit out."""
    tariff = Tariff(Tiered((Tier(None, ZERO),)), further_charges=(charge,))
    lines = calculate_bill(tariff, rates, None, Usage(1000)).lines
    return next((line.unit_price or ZERO for line in lines if line.code == charge.code), ZERO)


def _without_fuel_prices(
    book: PriceBook, plan: Plan, month: Month, published: PublishedUnit, adjustment: str
) -> Text:
    latest = max((row.month for row in book.indexes.fuel if row.month < month), default=None)
    if latest is None or not (rates := _rates_of(book, plan, latest, adjustment)).adjustments:
        return Text("Not compared: the month has no fuel prices yet.")
    return Text(
        "%(published)s cannot be checked, since the month has no fuel prices yet. "
        "For %(month)s the formula gave %(expected)s, before any subsidy.",
        published=Yen(published.unit),
        month=latest,
        expected=Yen(before_subsidy(rates)),
    )


def block_kwh(plan: Plan, month: Month) -> int | None:
    """The kWh in the plan's minimum charge, if it has one."""
    block = plan.nearest_version(month).tariff.minimum_block
    return block.kwh if block else None


def _block_yen(plan: Plan, rates: MonthRates, subsidy: Decimal) -> Decimal | None:
    kwh = block_kwh(plan, rates.month)
    if kwh is None:
        return None
    parts = (
        each.unit * kwh if each.block_yen is None else each.block_yen for each in rates.adjustments
    )
    return sum(parts, -subsidy * kwh)
