"""Discounts that come with something the customer has or chooses."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from billing.engine.lines import Line, per_kwh
from billing.engine.rounding import truncate_to_sen
from billing.engine.text import Name, Text

MONTHLY_RULE = Text("A fixed amount off each bill.")
PER_KWH_RULE = Text("An amount off each kWh used.")
PERCENT_RULE = Text("A share of the basic or minimum charge and the energy charge.")


class DiscountKind(StrEnum):
    YEN = "yen"
    YEN_PER_KWH = "yen_per_kwh"
    PERCENT = "percent"


@dataclass(frozen=True, slots=True)
class Discount:
    option: str
    kind: DiscountKind
    rate: Decimal
    name: Name | None = None

    def line(self, kwh: int, before_adjustments: Decimal) -> Line:
        label = Text("Discount: %(option)s", option=self.name or self.option)
        if self.kind is DiscountKind.YEN:
            return Line("discount", label, MONTHLY_RULE, -self.rate, 1, "month", -self.rate)
        if self.kind is DiscountKind.YEN_PER_KWH:
            return per_kwh("discount", label, PER_KWH_RULE, kwh, -self.rate)
        return percent_off("discount", label, PERCENT_RULE, self.rate, before_adjustments)


def percent_off(code: str, label: Text, rule: Text, percent: Decimal | int, yen: Decimal) -> Line:
    return Line(code, label, rule, truncate_to_sen(-yen * percent / 100), percent, "%", -yen)
