"""A bill: lines that add up to its total."""

from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from billing.engine.adjustments import Derivation
from billing.engine.periods import Month, Period, Ratio
from billing.engine.text import Text


class Line(NamedTuple):
    code: str
    label: Text
    rule: Text
    amount: Decimal
    quantity: Decimal | int | None = None
    unit: str = ""
    unit_price: Decimal | None = None
    ratio: Ratio | None = None  # set where the line is prorated
    derivation: Derivation | None = None


def per_kwh(code: str, label: Text, rule: Text, kwh: int, price: Decimal) -> Line:
    return Line(code, label, rule, price * kwh, kwh, "kWh", price)


def per_month(code: str, label: Text, rule: Text, yen: Decimal, ratio: Ratio) -> Line:
    return Line(code, label, rule, ratio.charge(yen), 1, "month", yen, shown_ratio(ratio))


def shown_ratio(ratio: Ratio) -> Ratio | None:
    return None if ratio.days == ratio.of else ratio


def sum_of(lines: list[Line] | tuple[Line, ...]) -> Decimal:
    return sum([line.amount for line in lines], Decimal(0))


@dataclass(frozen=True, slots=True)
class Bill:
    month: Month
    period: Period
    kwh: int
    lines: tuple[Line, ...]
    total: int
    levy: int
    notes: tuple[Text, ...] = ()

    def __post_init__(self) -> None:
        if sum_of(self.lines) != self.total:
            raise ArithmeticError(f"Lines add up to {sum_of(self.lines)}, not to {self.total}")

    @property
    def tax_percent(self) -> int:
        if self.month >= Month(2019, 11):
            return 10
        return 8 if self.month >= Month(2014, 5) else 5

    @property
    def tax(self) -> int:
        """Consumption tax, which is already inside every price."""
        return self.total * self.tax_percent // (100 + self.tax_percent)
