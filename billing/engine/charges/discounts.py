"""Discounts that come with something the customer has or chooses."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import TYPE_CHECKING

from billing.engine.charges.base import BillStep, Per, PriceRow
from billing.engine.contract import Unit
from billing.engine.lines import Line, per_kwh, sum_of
from billing.engine.rounding import ZERO, truncate_to_sen
from billing.engine.text import Name, Text

if TYPE_CHECKING:
    from billing.engine.segments import Segment
    from billing.engine.tariff import Tariff

MONTHLY_RULE = Text("A fixed amount off each bill.")
PER_KWH_RULE = Text("An amount off each kWh used.")
CEILING_RULE = Text("The discount has reached the most that it gives on one bill.")
PERCENT_RULE = Text("A share of the basic or minimum charge and the energy charge.")


class DiscountKind(StrEnum):
    YEN = "yen"
    YEN_PER_KWH = "yen_per_kwh"
    PERCENT = "percent"


_PER = {
    DiscountKind.YEN: Per.MONTH,
    DiscountKind.YEN_PER_KWH: Per.KWH,
    DiscountKind.PERCENT: Per.HUNDRED,
}


@dataclass(frozen=True, slots=True)
class Discount:
    option: str
    kind: DiscountKind
    rate: Decimal
    name: Name | None = None
    at_most: Decimal | None = None  # Yen a bill.

    step = BillStep.DISCOUNT

    @property
    def label(self) -> Text:
        return Text("Discount: %(option)s", option=self.name or self.option)

    def lines_in(self, segment: "Segment") -> list[Line]:
        if self.option not in segment.options:
            return []
        line = self.line(segment.usage.kwh, sum_of(segment.lines_so_far))
        if self.at_most is None:
            return [line]
        # The ceiling is the bill's, so days under earlier prices have used some of it.
        given = sum_of([each for each in segment.discounts_so_far if each.label == line.label])
        most = min(-self.at_most - given, ZERO)
        if line.amount >= most:
            return [line]
        return [Line("discount", line.label, CEILING_RULE, most)]

    def price_rows(self, tariff: "Tariff", unit: Unit) -> list[PriceRow]:
        rows = [PriceRow(self.label, -self.rate, _PER[self.kind])]
        if self.at_most is not None:
            rows.append(PriceRow(Text("%(charge)s, at most", charge=self.label), -self.at_most))
        return rows

    def line(self, kwh: int, before_adjustments: Decimal) -> Line:
        label = self.label
        if self.kind is DiscountKind.YEN:
            return Line("discount", label, MONTHLY_RULE, -self.rate, 1, "month", -self.rate)
        if self.kind is DiscountKind.YEN_PER_KWH:
            return per_kwh("discount", label, PER_KWH_RULE, kwh, -self.rate)
        return percent_off("discount", label, PERCENT_RULE, self.rate, before_adjustments)


def percent_off(code: str, label: Text, rule: Text, percent: Decimal | int, yen: Decimal) -> Line:
    return Line(code, label, rule, truncate_to_sen(-yen * percent / 100), percent, "%", -yen)
