"""The kinds of basic charge (基本料金)."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple, Protocol

from billing.engine.contract import Contract, Unit
from billing.engine.errors import InputError
from billing.engine.text import Text


class BasicCharge(Protocol):
    @property
    def daily(self) -> bool:
        """Whether the price is for a day rather than a month."""

    def price(self, contract: Contract | None) -> Decimal: ...


@dataclass(frozen=True, slots=True)
class FixedBasic:
    """One amount, agreed for this contract."""

    yen: Decimal
    daily: bool = False

    def price(self, contract: Contract | None) -> Decimal:
        return self.yen


@dataclass(frozen=True, slots=True)
class BasicByAmperes:
    prices: Mapping[int, Decimal]
    daily: bool = False

    def price(self, contract: Contract | None) -> Decimal:
        if contract is not None and contract.unit is Unit.AMPERES and contract.size in self.prices:
            return self.prices[int(contract.size)]
        sizes = ", ".join(map(str, sorted(self.prices)))
        raise InputError("contract", Text("Offered only at %(sizes)s A.", sizes=sizes))


class SizeStep(NamedTuple):
    up_to: int
    yen: Decimal


@dataclass(frozen=True, slots=True)
class BasicBySize:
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
