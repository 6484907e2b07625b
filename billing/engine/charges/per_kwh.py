"""A named charge on every kWh, such as 容量拠出金相当額."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated

from billing.engine.charges.base import FurtherCharge, Number, Per, PriceRow
from billing.engine.contract import Unit
from billing.engine.lines import Line
from billing.engine.segments import Segment
from billing.engine.tariff import Tariff
from billing.engine.text import Text

_RULE = Text("The kWh used, times this charge's own price. Fractions of a sen are dropped.")


@dataclass(frozen=True, kw_only=True)
class PerKwh(FurtherCharge):
    kind = "per_kwh"
    title = Text("Other charge per kWh")

    price: Annotated[Decimal, Number(Text("Yen per kWh"), low=-1000, high=1000)]

    def lines_in(self, segment: Segment) -> list[Line]:
        return self._on_every_kwh(segment, self.price, _RULE)

    def price_rows(self, tariff: Tariff, unit: Unit) -> list[PriceRow]:
        return [PriceRow(self.label, self.price, Per.KWH)]
