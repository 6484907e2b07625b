"""What a month's new fuel prices would do, worked out before they are saved."""

from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

from billing.engine.adjustments import Derivation, Formula, FuelPrices
from billing.engine.contract import Contract, Unit
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.plans import Plan
from billing.engine.price_book import PriceBook
from billing.engine.rates import FuelMonth
from billing.engine.text import Text
from billing.engine.usage import Usage
from billing.monthly.units import standard_plans, stored_fuel
from billing.wording import Yen

# The model household of the utilities' own monthly announcements.
MODEL_KWH = 260
MODEL_CONTRACT = Contract.of(Unit.AMPERES, 30)


def with_fuel(book: PriceBook, month: Month, prices: FuelPrices) -> PriceBook:
    """Return the price book as it would be with these fuel prices. Nothing is stored."""
    others = [row for row in book.indexes.fuel if row.month != month]
    fuel = sorted([*others, FuelMonth(month, prices)])
    return replace(book, indexes=replace(book.indexes, fuel=fuel))


class UnitChange(NamedTuple):
    capped: bool
    before: Derivation | None
    after: Derivation

    @property
    def formula(self) -> Formula:
        return self.after.formula

    @property
    def change(self) -> Decimal | None:
        return self.after.unit - self.before.unit if self.before else None


class HouseholdChange(NamedTuple):
    """A total is None where the month cannot be billed."""

    plan: Plan
    before: int | None
    after: int | None

    @property
    def change(self) -> int | None:
        return None if self.before is None or self.after is None else self.after - self.before


def household_change(book: PriceBook, plan: Plan, month: Month) -> HouseholdChange:
    """The model household's bill against the month before."""
    before, after = (model_total(book, plan, each) for each in (month.plus(-1), month))
    return HouseholdChange(plan, before, after)


def model_total(book: PriceBook, plan: Plan, month: Month) -> int | None:
    """Return the model household's bill, or None if the plan cannot bill it."""
    try:
        return book.bill(plan, month, MODEL_CONTRACT if plan.unit else None, Usage(MODEL_KWH)).total
    except InputError:
        return None


@dataclass(frozen=True)
class Preview:
    month: Month
    earlier: FuelMonth | None  # This is the latest stored month before `month`.
    formulas: list[UnitChange]  # A formula is repeated without its cap if that matters.
    households: list[HouseholdChange]
    notes: list[Text]

    @property
    def binding_caps(self) -> list[Formula]:
        return [each.formula for each in self.formulas if each.after.cap_binds]

    @property
    def last_month(self) -> Month:
        return self.month.plus(-1)


def preview(book: PriceBook, month: Month, prices: FuelPrices) -> Preview:
    changed = with_fuel(book, month, prices)
    earlier = max((row for row in book.indexes.fuel if row.month < month), default=None)

    return Preview(
        month,
        earlier,
        formulas=[
            change
            for formula in book.formulas.values()
            for change in _unit_changes(formula, earlier, FuelMonth(month, prices))
        ],
        households=[
            household_change(changed, plan, month) for plan in standard_plans(book, month).values()
        ],
        notes=_other_changes(book, month),
    )


def _unit_changes(formula: Formula, earlier: FuelMonth | None, new: FuelMonth) -> list[UnitChange]:
    with_cap, without = (
        UnitChange(
            capped,
            formula.in_month(earlier.month).derive(earlier.prices, capped=capped)
            if earlier
            else None,
            formula.in_month(new.month).derive(new.prices, capped=capped),
        )
        for capped in (True, False)
    )
    same = (with_cap.before, with_cap.after) == (without.before, without.after)
    return [with_cap] if same else [with_cap, without]


def _other_changes(book: PriceBook, month: Month) -> list[Text]:
    """Describe what else changed since the month before, so that fuel is not blamed for it."""
    last, indexes = month.plus(-1), book.indexes
    notes = []
    if stored_fuel(book, last) is None:
        notes.append(Text("There are no fuel prices for the bill of %(month)s.", month=last))
    before, after = (indexes.subsidies.get(each, 0) for each in (last, month))
    if before != after:
        notes.append(
            Text(
                "The subsidy goes from %(before)s to %(after)s per kWh.",
                before=Yen(before),
                after=Yen(after),
            )
        )
    notes += [
        Text("A new levy of %(levy)s per kWh starts.", levy=Yen(levy.yen_per_kwh))
        for levy in indexes.levies
        if levy.first_month == month
    ]
    notes += [
        Text("The formula “%(name)s” changes from this month.", name=formula.name)
        for formula in book.formulas.values()
        if formula.in_month(month) is not formula.in_month(last)
    ]
    plans = standard_plans(book, month).values()
    if any(version.first_month == month for plan in plans for version in plan.versions):
        notes.append(Text("Some of these plans have new prices from this month."))
    return notes
