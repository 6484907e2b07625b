"""The fuel and remote-island adjustments (RZ App. 6-7, CH App. 4, SE App. 2, TP App. 2)."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from billing.engine.periods import Month
from billing.engine.rounding import round_half_up, round_to_hundred, round_to_sen
from billing.engine.text import Name


class FuelPrices(NamedTuple):
    """Three-month average import prices: crude in yen per kl, LNG and coal in yen per tonne."""

    crude: Decimal | int
    lng: Decimal | int
    coal: Decimal | int


def averaging_window(bill_month: Month) -> tuple[Month, Month]:
    """Prices averaged over January-March apply to the June bill, and so on."""
    return bill_month.plus(-5), bill_month.plus(-3)


class FormulaKind(StrEnum):
    FUEL = "fuel"
    ISLAND = "island"


@dataclass(frozen=True, slots=True)
class Formula:
    slug: str
    kind: FormulaKind
    alpha: Decimal
    beta: Decimal
    gamma: Decimal
    base: int
    base_unit: Decimal
    cap: int | None = None
    block_base_unit: Decimal | None = None
    name: Name = Name("")  # noqa: RUF009 (frozen)
    unconfirmed: tuple[str, ...] = ()
    checked: str = ""
    changes: tuple[tuple[Month, "Formula"], ...] = ()  # Each holds from that bill month, in order.

    def in_month(self, month: Month) -> "Formula":
        """Return the formula as it stands for that bill month."""
        return next((later for first, later in reversed(self.changes) if first <= month), self)

    def average_price(self, prices: FuelPrices) -> int:
        """Yen per kl of crude equivalent, before any cap (平均燃料価格)."""
        crude, lng, coal = map(round_half_up, prices)
        return round_to_hundred(crude * self.alpha + lng * self.beta + coal * self.gamma)

    def derive(self, prices: FuelPrices, *, capped: bool) -> "Derivation":
        average = self.average_price(prices)
        applied = min(average, self.cap) if capped and self.cap is not None else average
        return Derivation(self, prices, average, applied)


class Derivation(NamedTuple):
    """How three fuel prices became a unit price."""

    formula: Formula
    prices: FuelPrices
    average_price: int
    applied_price: int

    @property
    def cap_binds(self) -> bool:
        return self.applied_price < self.average_price

    def price_for(self, base_unit: Decimal) -> Decimal:
        """Return the unit price (燃料費調整単価). It is negative when fuel is below the base."""
        return round_to_sen((self.applied_price - self.formula.base) * base_unit / 1000)

    @property
    def unit(self) -> Decimal:
        """Yen per kWh."""
        return self.price_for(self.formula.base_unit)

    @property
    def block_yen(self) -> Decimal | None:
        """Yen per contract for a minimum-charge block, where the formula has its own base unit."""
        base_unit = self.formula.block_base_unit
        return None if base_unit is None else self.price_for(base_unit)
