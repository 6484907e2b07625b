"""The kinds of basic charge (基本料金)."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from billing.engine.charges.base import BillStep, Per, PriceRow
from billing.engine.contract import STANDARD_AMPERES, Contract, Unit
from billing.engine.errors import InputError
from billing.engine.lines import Line, shown_ratio
from billing.engine.periods import Ratio
from billing.engine.rounding import round_to_sen, truncate_to_sen
from billing.engine.text import Text

if TYPE_CHECKING:
    from billing.engine.segments import Segment
    from billing.engine.tariff import Tariff

BASIC = Text("Basic charge")
BASIC_RULE = Text("A fixed charge for the contract, whatever the use.")
HALF_BASIC_RULE = Text("Half the basic charge, because nothing was used.")
POWER_FACTOR = Text("Power factor adjustment")


class BasicCharge:
    """A subclass says what a contract's price is. How that price is billed is the same for all."""

    __slots__ = ()
    step = BillStep.FIXED
    daily: bool = False  # The price is for a day rather than a month.

    def price(self, contract: Contract | None) -> Decimal:
        raise NotImplementedError

    def _size_rows(self, unit: Unit) -> list[PriceRow]:
        raise NotImplementedError

    @property
    def for_any_size(self) -> Decimal | None:
        """The price, if the size of the contract makes no difference to it."""
        return None

    @property
    def amperages(self) -> Sequence[int]:
        return STANDARD_AMPERES

    def nearest_size(self, size: int) -> int:
        """Return the size on offer that is nearest to this one."""
        return size

    def lines_in(self, segment: "Segment") -> list[Line]:
        tariff, ratio, price = segment.tariff, segment.ratio, self.price(segment.contract)
        halved = segment.unused and tariff.half_basic_when_unused
        payable, rule = (price / 2, HALF_BASIC_RULE) if halved else (price, BASIC_RULE)
        shown = shown_ratio(ratio)
        amount = self._prorated(payable, ratio) if shown or self.daily else truncate_to_sen(payable)
        if self.daily:
            lines = [Line("basic", BASIC, rule, amount, ratio.days, "day", price)]
        else:
            lines = [Line("basic", BASIC, rule, amount, 1, "month", price, shown)]
        # A month of no use counts as a power factor of 85%, which changes nothing.
        if tariff.power_factor_rule and not segment.unused:
            if segment.power_factor is None:
                raise InputError("power_factor", Text("These prices need the power factor."))
            if percent := tariff.power_factor_rule.percent_added(segment.power_factor):
                amount = self._prorated(price * percent / 100, ratio)
                rule = tariff.power_factor_rule.explanation
                line = Line("power-factor", POWER_FACTOR, rule, amount, percent, "%", price, shown)
                lines.append(line)
        return lines

    def _prorated(self, yen: Decimal, ratio: Ratio) -> Decimal:
        return truncate_to_sen(yen * ratio.days) if self.daily else ratio.charge(yen)

    def price_rows(self, tariff: "Tariff", unit: Unit) -> list[PriceRow]:
        per = Per.DAY if self.daily else Per.MONTH
        rows = [row._replace(per=per) for row in self._size_rows(unit)]
        if tariff.half_basic_when_unused:
            rows.append(PriceRow(Text("The basic charge is halved in a month of no use.")))
        return rows


@dataclass(frozen=True, slots=True)
class FixedBasic(BasicCharge):
    """One amount, agreed for this contract."""

    yen: Decimal
    daily: bool = False

    def price(self, contract: Contract | None) -> Decimal:
        return self.yen

    @property
    def for_any_size(self) -> Decimal:
        return self.yen

    def _size_rows(self, unit: Unit) -> list[PriceRow]:
        return [PriceRow(BASIC, self.yen)]


@dataclass(frozen=True, slots=True)
class BasicByAmperes(BasicCharge):
    prices: Mapping[int, Decimal]
    daily: bool = False

    def price(self, contract: Contract | None) -> Decimal:
        if contract is not None and contract.unit is Unit.AMPERES and contract.size in self.prices:
            return self.prices[int(contract.size)]
        sizes = ", ".join(map(str, self.amperages))
        raise InputError("contract", Text("Offered only at %(sizes)s A.", sizes=sizes))

    @property
    def amperages(self) -> Sequence[int]:
        return sorted(self.prices)

    def nearest_size(self, size: int) -> int:
        return min(self.prices, key=lambda amperes: abs(amperes - size))

    def _size_rows(self, unit: Unit) -> list[PriceRow]:
        return [
            PriceRow(Text("Basic charge, %(size)s", size=f"{amperes} A"), yen)
            for amperes, yen in self.prices.items()
        ]


def in_proportion(per_10_amperes: Decimal, sizes: Iterable[int]) -> dict[int, Decimal]:
    """Retailers price each amperage from the 10 A price, and round it half-up to the sen."""
    return {size: round_to_sen(per_10_amperes * size / 10) for size in sizes}


def price_of_10_amperes(prices: Mapping[int, Decimal]) -> Decimal:
    """Work it back from the largest size, whose rounding matters least."""
    largest = max(prices)
    return round_to_sen(prices[largest] * 10 / largest)


class SizeStep(NamedTuple):
    up_to: int
    yen: Decimal


@dataclass(frozen=True, slots=True)
class BasicBySize(BasicCharge):
    """The whole charge up to each step, then `per_unit` for each kVA or kW above the last."""

    steps: tuple[SizeStep, ...]
    per_unit: Decimal | None
    daily: bool = False

    def __post_init__(self) -> None:
        if any(lower.up_to >= upper.up_to for lower, upper in pairwise(self.steps)):
            raise InputError("basic_steps", Text("Each step must end above the one before it."))

    def price(self, contract: Contract | None) -> Decimal:
        if contract is None or contract.unit is Unit.AMPERES:
            raise InputError("contract", Text("These prices need a contract size in kVA or kW."))
        for step in self.steps:
            if contract.size <= step.up_to:
                return step.yen
        covered, yen = self.steps[-1] if self.steps else (0, Decimal(0))
        if self.per_unit is None:
            largest = Contract(contract.unit, Decimal(covered))
            raise InputError("contract", Text("Offered only up to %(size)s.", size=largest))
        return yen + (contract.size - covered) * self.per_unit

    def nearest_size(self, size: int) -> int:
        return min(size, self.steps[-1].up_to) if self.per_unit is None else size

    def _size_rows(self, unit: Unit) -> list[PriceRow]:
        rows = [
            PriceRow(Text("Basic charge, up to %(size)s", size=f"{up_to} {unit.symbol}"), yen)
            for up_to, yen in self.steps
        ]
        if self.per_unit is None:
            return rows
        label = Text("Basic charge, per %(unit)s", unit=unit.symbol)
        if rows:
            label = Text("Basic charge, each further %(unit)s", unit=unit.symbol)
        return [*rows, PriceRow(label, self.per_unit)]
