"""A named charge on the size of the contract, such as 託送基本料金."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated

from billing.engine.charges.base import FurtherCharge, Number, PriceRow
from billing.engine.contract import Unit
from billing.engine.errors import InputError
from billing.engine.lines import Line, shown_ratio
from billing.engine.segments import Segment
from billing.engine.tariff import Tariff
from billing.engine.text import Text

_RULE = Text("The contract's size, times this charge's own price. 10 A or 1 kVA count as 1 kW.")


@dataclass(frozen=True, kw_only=True)
class PerKw(FurtherCharge):
    kind = "per_kw"
    title = Text("Other charge per kW of the contract")
    by_segment = True

    price: Annotated[Decimal, Number(Text("Yen per kW a month"), low=0, high=100_000)]

    def lines_in(self, segment: Segment) -> list[Line]:
        if segment.contract is None:
            problem = Text("“%(charge)s” needs the size of the contract.", charge=self.label)
            raise InputError("contract", problem)
        kw, ratio = segment.contract.load_kw, segment.ratio
        amount = ratio.charge(self.price * kw)
        return [
            Line(self.code, self.label, _RULE, amount, kw, "kW", self.price, shown_ratio(ratio))
        ]

    def price_rows(self, tariff: Tariff, unit: Unit) -> list[PriceRow]:
        label = Text("%(charge)s, per 10 A, kVA or kW", charge=self.label)
        return [PriceRow(label, self.price)]
