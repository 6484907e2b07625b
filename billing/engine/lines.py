"""A bill: lines that add up to its total."""

from collections.abc import Sequence
from decimal import Decimal
from operator import itemgetter
from typing import NamedTuple, Self

from billing.engine.adjustments import Derivation
from billing.engine.periods import Month, Period, Ratio
from billing.engine.rounding import ZERO
from billing.engine.text import Text


class Line(NamedTuple):
    code: str
    label: Text
    rule: Text
    amount: Decimal
    quantity: Decimal | int | None = None
    unit: str = ""
    unit_price: Decimal | None = None
    ratio: Ratio | None = None  # It is set where the line is prorated.
    derivation: Derivation | None = None


_amount_of = itemgetter(Line._fields.index("amount"))


def per_kwh(
    code: str,
    label: Text,
    rule: Text,
    kwh: int,
    price: Decimal,
    derivation: Derivation | None = None,
) -> Line:
    """One keystroke builds over a thousand of these, so the slower `Line()` is passed by."""
    return tuple.__new__(
        Line, (code, label, rule, price * kwh, kwh, "kWh", price, None, derivation)
    )


def per_month(code: str, label: Text, rule: Text, yen: Decimal, ratio: Ratio) -> Line:
    return Line(code, label, rule, ratio.charge(yen), 1, "month", yen, shown_ratio(ratio))


def shown_ratio(ratio: Ratio) -> Ratio | None:
    return None if ratio.days == ratio.of else ratio


def sum_of(lines: Sequence[Line]) -> Decimal:
    return sum(map(_amount_of, lines), ZERO)


# A bill's total, its levy, and its basic and energy charges. A named tuple is slow to make.
Sums = tuple[int, int, Decimal]
_BASIC_AND_ENERGY = frozenset({"basic", "power-factor", "minimum-block", "flat-block", "energy"})


class _BillFields(NamedTuple):
    month: Month
    period: Period
    kwh: int
    lines: tuple[Line, ...]
    total: int
    levy: int
    notes: tuple[Text, ...]


class Bill(_BillFields):
    """A tuple, because a frozen dataclass takes three times as long to make."""

    __slots__ = ()

    def __new__(
        cls,
        month: Month,
        period: Period,
        kwh: int,
        lines: tuple[Line, ...],
        total: int,
        levy: int,
        notes: tuple[Text, ...] = (),
    ) -> Self:
        if sum_of(lines) != total:
            raise ArithmeticError(f"Lines add up to {sum_of(lines)}, not to {total}")
        return tuple.__new__(cls, (month, period, kwh, lines, total, levy, notes))

    @property
    def is_metered(self) -> bool:
        """A flat-rate contract has no meter."""
        return any(line.unit == "kWh" for line in self.lines)

    @property
    def sums(self) -> Sums:
        charged = sum_of([line for line in self.lines if line.code in _BASIC_AND_ENERGY])
        return self.total, self.levy, charged

    @property
    def tax_percent(self) -> int:
        if self.month >= Month(2019, 11):
            return 10
        return 8 if self.month >= Month(2014, 5) else 5

    @property
    def tax(self) -> int:
        """Consumption tax, which is already inside every price."""
        return self.total * self.tax_percent // (100 + self.tax_percent)
