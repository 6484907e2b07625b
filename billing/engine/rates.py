"""What a month adds to any tariff: adjustments, subsidy and levy."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from billing.engine.adjustments import Derivation, Formula, FormulaKind, FuelPrices
from billing.engine.errors import InputError
from billing.engine.market import Market
from billing.engine.periods import Month
from billing.engine.rounding import ZERO
from billing.engine.text import Text

LABELS = {
    FormulaKind.FUEL: Text("Fuel cost adjustment"),
    FormulaKind.ISLAND: Text("Remote-island adjustment"),
}
FORMULA_RULE = Text("The unit price follows the import prices of crude oil, LNG and coal.")
PRINTED_RULE = Text("The unit price as printed on the bill, with any subsidy already in it.")
PUBLISHED_RULE = Text("The unit price that the retailer published for this month.")


class Adjustment(NamedTuple):
    code: str
    label: Text
    rule: Text
    unit: Decimal
    block_yen: Decimal | None = None
    derivation: Derivation | None = None


class KnownUnit(NamedTuple):
    """The latest unit that was published for a further charge, and its bill month."""

    month: Month
    unit: Decimal


class MonthRates(NamedTuple):
    month: Month
    adjustments: tuple[Adjustment, ...]
    subsidy: Decimal
    levy: Decimal
    notes: tuple[Text, ...] = ()
    market: Market | None = None
    charge_units: Mapping[str, KnownUnit] = {}  # They are by the charge's name.

    @property
    def net_unit(self) -> Decimal:
        """Yen per kWh as retailers print it: island part included, subsidy taken off."""
        return sum(adjustment.unit for adjustment in self.adjustments) - self.subsidy


class FuelMonth(NamedTuple):
    month: Month
    prices: FuelPrices
    estimated: bool = False


class LevyYear(NamedTuple):
    first_month: Month
    last_month: Month
    yen_per_kwh: Decimal


class PublishedUnit(NamedTuple):
    """A retailer's own figure for a plan and month."""

    unit: Decimal
    includes_subsidy: bool
    block_yen: Decimal | None = None


# One plan's units by adjustment, which is a kind of formula or a further charge's name, and month.
SeparateUnits = Mapping[str, Mapping[Month, PublishedUnit]]


class Overrides(NamedTuple):
    """Figures given in place of the month's stored ones."""

    crude: Decimal | int | None = None
    lng: Decimal | int | None = None
    coal: Decimal | int | None = None
    levy: Decimal | None = None
    subsidy: Decimal | None = None
    unit: Decimal | None = None
    block_adjustment: Decimal | None = None
    market_shift: int = 0  # Market prices are those of so many months earlier.

    @property
    def sets_fuel(self) -> bool:
        return (self.crude, self.lng, self.coal) != (None, None, None)


NO_OVERRIDES = Overrides()


@dataclass(frozen=True)
class Indexes:
    """The stored fuel prices, levy and subsidies. The sequences are in order of month."""

    fuel: Sequence[FuelMonth]
    levies: Sequence[LevyYear]
    subsidies: Mapping[Month, Decimal]

    @cached_property
    def _fuel_months(self) -> list[Month]:
        return [row.month for row in self.fuel]

    def fuel_for(self, month: Month) -> FuelMonth:
        """Return that month's row, or the latest before it."""
        position = bisect_right(self._fuel_months, month)
        if position == 0:
            problem = Text(
                "There are no fuel prices for %(month)s. Give them, or the unit on the bill.",
                month=month,
            )
            raise InputError("indexes", problem)
        return self.fuel[position - 1]

    def levy_for(self, month: Month) -> LevyYear:
        """Return that month's row, or the latest before it."""
        for levy in reversed(self.levies):
            if levy.first_month <= month:
                return levy
        problem = Text(
            "There is no levy rate for %(month)s. Give the one on the bill.", month=month
        )
        raise InputError("indexes.levy", problem)

    def fuel_prices(self, month: Month, given: Overrides) -> tuple[FuelPrices, list[Text]]:
        if given.crude is not None and given.lng is not None and given.coal is not None:
            return FuelPrices(given.crude, given.lng, given.coal), []
        row = self.fuel_for(month)
        notes = []
        if row.month != month:
            notes.append(
                Text(
                    "Fuel prices for this month are not known. Those of %(month)s are assumed.",
                    month=row.month,
                )
            )
        if row.estimated:
            notes.append(Text("The fuel prices are estimates, not the published figures."))
        prices = (
            stored if own is None else own
            for own, stored in zip(given[:3], row.prices, strict=True)
        )
        return FuelPrices(*prices), notes

    def rates(
        self,
        month: Month,
        formulas: Sequence[Formula],
        *,
        capped: bool,
        published: PublishedUnit | None = None,
        given: Overrides = NO_OVERRIDES,
        separate: SeparateUnits | None = None,
    ) -> MonthRates:
        """A unit from the bill wins over one that was published, which wins over the formulas.

        `published` is the fuel adjustment with its island part. `separate` has each on its own.
        """
        separate = separate or {}
        kinds = {formula.kind.value for formula in formulas}
        this_month = {name: units[month] for name, units in separate.items() if month in units}
        by_formula = {name: unit for name, unit in this_month.items() if name in kinds}
        in_use = [unit for name, unit in this_month.items() if name not in LABELS]
        # A subsidy is never carried forward.
        subsidy = self.subsidies.get(month, ZERO) if given.subsidy is None else given.subsidy
        label = LABELS[FormulaKind.FUEL]
        notes: list[Text] = []
        if given.unit is not None:
            subsidy = ZERO
            adjustments = [
                Adjustment("fuel", label, PRINTED_RULE, given.unit, given.block_adjustment)
            ]
            if given.subsidy or given.sets_fuel:
                notes.append(Text("The unit price given replaces the fuel prices and the subsidy."))
        elif given.block_adjustment is not None:
            problem = Text("Give the adjustment per kWh as well as that of the minimum charge.")
            raise InputError("indexes.unit", problem)
        elif published is not None and not given.sets_fuel:
            in_use.append(published)
            adjustments = [
                Adjustment("fuel", label, PUBLISHED_RULE, published.unit, published.block_yen)
            ]
        elif formulas:
            by_formula = {} if given.sets_fuel else by_formula
            in_use += by_formula.values()
            adjustments = []
            for formula in formulas:
                kind = formula.kind
                if own := by_formula.get(kind):
                    adjustments.append(
                        Adjustment(
                            kind.value, LABELS[kind], PUBLISHED_RULE, own.unit, own.block_yen
                        )
                    )
                else:
                    prices, notes = self.fuel_prices(month, given)
                    derivation = formula.in_month(month).derive(prices, capped=capped)
                    adjustments.append(_adjustment(derivation))
        else:
            adjustments = []
            notes.append(Text("These prices name no fuel adjustment, so none is included."))
        levy = given.levy
        if levy is None:
            year = self.levy_for(month)
            levy = year.yen_per_kwh
            if year.last_month < month:
                notes.append(
                    Text(
                        "The levy for this month is not known. That of %(month)s is assumed.",
                        month=year.last_month,
                    )
                )
        if any(unit.includes_subsidy for unit in in_use):
            subsidy = ZERO
        units = self._charge_units(month, separate, net_of_subsidy=given.unit is None)
        return MonthRates(month, tuple(adjustments), subsidy, levy, tuple(notes), None, units)

    def _charge_units(
        self, month: Month, separate: SeparateUnits, *, net_of_subsidy: bool
    ) -> dict[str, KnownUnit]:
        """A subsidy inside a unit is never carried forward, nor taken twice with a typed unit."""
        found = {}
        for name, units in separate.items():
            if latest := max((each for each in units if each <= month), default=None):
                unit, includes_subsidy, _block = units[latest]
                if includes_subsidy and not (latest == month and net_of_subsidy):
                    unit += self.subsidies.get(latest, ZERO)
                found[name] = KnownUnit(latest, unit)
        return found


def _adjustment(derivation: Derivation) -> Adjustment:
    kind = derivation.formula.kind
    return Adjustment(
        kind.value, LABELS[kind], FORMULA_RULE, derivation.unit, derivation.block_yen, derivation
    )
