"""What other figures for a formula would do, and whether they look right."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from billing.catalogue.series import far_ahead
from billing.engine.adjustments import Derivation, Formula, FormulaKind
from billing.engine.periods import Month
from billing.engine.plans import Plan
from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from billing.wording import Yen

FIGURES = ("alpha", "beta", "gamma", "base", "cap", "base_unit", "block_base_unit")

# Each range holds every shipped formula with room to spare, but not a slipped decimal point.
_WEIGHTS = (Decimal("0.8"), Decimal("1.5"))
_BASE_YEN = (15_000, 150_000)
_CAP_OVER_BASE = (Decimal("1.2"), Decimal(2))
_BASE_UNIT = {
    FormulaKind.FUEL: (Decimal("0.1"), Decimal("0.5")),
    FormulaKind.ISLAND: (Decimal("0.001"), Decimal("0.05")),
}
_BLOCK_KWH = (5, 30)


class UnitChange(NamedTuple):
    """One formula's unit before and after, for the plans that are capped or those that are not."""

    capped: bool
    plans: list[Plan]
    before: Derivation | None  # Both are None where no fuel prices are known.
    after: Derivation | None


class Effect(NamedTuple):
    month: Month
    fuel_month: Month | None  # The units are worked out at this month's fuel prices.
    units: list[UnitChange]


def figures_of(formula: object) -> dict[str, Any]:
    return {name: getattr(formula, name) for name in FIGURES}


def in_figures(kind: FormulaKind, figures: Mapping[str, Any]) -> Iterator[Text]:
    """Warn of figures that are unlike those of any known formula."""
    alpha, beta, gamma, base, cap, unit, block_unit = (figures[name] for name in FIGURES)
    low, high = _WEIGHTS
    if not low <= alpha + beta + gamma <= high:
        yield Text(
            "α, β and γ add up to %(sum)s. In known formulas that is between %(low)s and %(high)s.",
            sum=alpha + beta + gamma,
            low=low,
            high=high,
        )
    if not _BASE_YEN[0] <= base <= _BASE_YEN[1]:
        yield Text(
            "A base fuel price of %(base)s is unusual. It is in yen per kl, like 86,100.",
            base=Yen(base),
        )
    if cap is not None and not base * _CAP_OVER_BASE[0] <= cap <= base * _CAP_OVER_BASE[1]:
        yield Text(
            "A cap of %(cap)s is unusual. It is normally 1.5 times the base fuel price.",
            cap=Yen(cap),
        )
    low, high = _BASE_UNIT[kind]
    if unit >= 1:
        yield Text("The base unit price is in yen, not sen: 18銭3厘 is 0.183.")
    elif not low <= unit <= high:
        yield Text(
            "A base unit price of %(unit)s is unusual. For this kind of formula it is between "
            "%(low)s and %(high)s.",
            unit=unit,
            low=low,
            high=high,
        )
    if block_unit is not None and not unit * _BLOCK_KWH[0] <= block_unit <= unit * _BLOCK_KWH[1]:
        yield Text(
            "%(unit)s is unusual for the minimum charge. It is normally the base unit price "
            "times the kWh in that charge.",
            unit=block_unit,
        )


def in_dates(formula: Formula, month: Month, now: Month) -> Iterator[Text]:
    if any(first == month for first, _later in formula.changes):
        yield Text("This replaces the change that was already entered for %(month)s.", month=month)
    if month <= now:
        yield Text(
            "Bills from %(month)s may have been issued already. They will be worked out anew.",
            month=month,
        )
    yield from far_ahead(now, month)
    if following := _next_change(formula, month):
        yield Text(
            "Another change takes over from %(month)s, with its own figures.", month=following
        )


def effect(book: PriceBook, formula: Formula, month: Month, figures: Mapping[str, Any]) -> Effect:
    """Return what these figures would do from `month` until the formula's next change."""
    old = formula.in_month(month)
    known = [row for row in book.indexes.fuel if row.month <= month]
    units = []
    for capped, plans in _plans_by_cap(book, formula, month).items():
        before, after = (
            each.derive(known[-1].prices, capped=capped) if known else None
            for each in (old, replace(old, **figures))
        )
        units.append(UnitChange(capped, plans, before, after))
    return Effect(month, known[-1].month if known else None, units)


def _next_change(formula: Formula, month: Month) -> Month | None:
    return next((first for first, _later in formula.changes if first > month), None)


def _plans_by_cap(book: PriceBook, formula: Formula, month: Month) -> dict[bool, list[Plan]]:
    """A formula that no plan uses still has a unit, since a price sheet may name it."""
    following = _next_change(formula, month)
    found: dict[bool, list[Plan]] = {}
    for plan in book.plans.values():
        last = following.plus(-1) if following else max(month, plan.versions[-1].first_month)
        for version in plan.versions_between(month, last):
            if any(each.slug == formula.slug for each in plan.formulas_of(version)):
                found.setdefault(plan.is_capped(version), []).append(plan)
                break
    return found or {False: []}


def unit_moves(month: Month, before: Decimal, after: Decimal) -> Text:
    return Text(
        "For the bill of %(month)s, the unit price goes from %(before)s to %(after)s.",
        month=month,
        before=Yen(before),
        after=Yen(after),
    )


def in_correction(book: PriceBook, formula: Formula, figures: Mapping[str, Any]) -> Iterator[Text]:
    """Say what follows from correcting the figures that hold until the formula's first change."""
    yield Text("This changes the adjustment of every bill concerned, past months too.")
    yield Text(
        "Save it only to correct a mistake. If the retailer has changed its formula, "
        "use “Change from a month” instead."
    )
    known = book.indexes.fuel
    if formula.changes:
        first = formula.changes[0][0]
        known = [row for row in known if row.month < first]
        yield Text("Another change takes over from %(month)s, with its own figures.", month=first)
    for month, prices, _estimated in known[-1:]:
        before, after = (
            each.derive(prices, capped=True).unit for each in (formula, replace(formula, **figures))
        )
        yield unit_moves(month, before, after)
