"""A named charge on every bill, such as 請求書発行手数料."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated

from billing.engine.charges.base import FurtherCharge, Number, PriceRow
from billing.engine.contract import Unit
from billing.engine.lines import Line, per_month
from billing.engine.segments import Segment
from billing.engine.tariff import Tariff
from billing.engine.text import Text

_RULE = Text("A fixed amount on each bill, whatever the use.")


@dataclass(frozen=True, kw_only=True)
class PerMonth(FurtherCharge):
    kind = "per_month"
    title = Text("Other charge per month")

    price: Annotated[Decimal, Number(Text("Yen a month"), low=0, high=1_000_000)]

    def lines_in(self, segment: Segment) -> list[Line]:
        return [per_month(self.code, self.label, _RULE, self.price, segment.ratio)]

    def price_rows(self, tariff: Tariff, unit: Unit) -> list[PriceRow]:
        return [PriceRow(self.label, self.price)]
