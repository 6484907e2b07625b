"""The size of a contract, in amperes, kVA or kW."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import Self

from billing.engine.errors import InputError
from billing.engine.rounding import round_half_up
from billing.engine.text import Text

HALF_KW = Decimal("0.5")
STANDARD_AMPERES = (10, 15, 20, 30, 40, 50, 60)


class Unit(StrEnum):
    AMPERES = "amperes"
    KVA = "kva"
    KW = "kw"

    @property
    def symbol(self) -> str:
        return {"amperes": "A", "kva": "kVA", "kw": "kW"}[self]


@dataclass(frozen=True, slots=True)
class Contract:
    unit: Unit
    size: Decimal

    @classmethod
    def of(cls, unit: Unit, size: Decimal | int) -> Self:
        """The size as it is agreed: whole kVA or kW, and 0.5 kW for any less (SE §4)."""
        if unit is Unit.AMPERES:
            agreed = Decimal(int(size)) if size == int(size) else Decimal(size)
        elif unit is Unit.KW and 0 < size <= HALF_KW:
            agreed = HALF_KW
        else:
            agreed = Decimal(round_half_up(size))
        if agreed <= 0:
            raise InputError(
                "contract",
                Text("%(size)s %(unit)s is too small for a contract.", size=size, unit=unit.symbol),
            )
        return cls(unit, agreed)

    @property
    def load_kw(self) -> Decimal:
        """10 A or 1 kVA count as 1 kW (SE §16)."""
        return self.size / 10 if self.unit is Unit.AMPERES else self.size

    def in_unit(self, unit: Unit) -> "Contract":
        return Contract.of(unit, self.load_kw * 10 if unit is Unit.AMPERES else self.load_kw)

    def __str__(self) -> str:
        return f"{self.size} {self.unit.symbol}"
