"""The least that is paid: for the first kWh (最低料金, 定額料金), or for a month (最低月額料金)."""

from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple

from billing.engine.charges.base import BillStep, PriceRow
from billing.engine.contract import Unit
from billing.engine.lines import Line, per_month, sum_of
from billing.engine.text import Text

if TYPE_CHECKING:
    from billing.engine.segments import Segment
    from billing.engine.tariff import Tariff

BLOCK = Text("Minimum charge")
BLOCK_RULE = Text("Pays for the first kWh of the month, even if less was used.")
FLAT_BLOCK = Text("Flat sum")
MINIMUM = Text("Top-up to the minimum monthly charge")
MINIMUM_RULE = Text(
    "The charges came to less than the minimum monthly charge, which replaces them."
)


class MinimumBlock(NamedTuple):
    """The first kWh of a month, which are paid for whatever the use."""

    kwh: int
    yen: Decimal

    @property
    def step(self) -> BillStep:
        return BillStep.FIXED

    def lines_in(self, segment: "Segment") -> list[Line]:
        return [per_month("minimum-block", BLOCK, BLOCK_RULE, self.yen, segment.ratio)]

    def price_rows(self, tariff: "Tariff", unit: Unit) -> list[PriceRow]:
        label = Text("%(charge)s, first %(ceiling)s kWh", charge=BLOCK, ceiling=self.kwh)
        return [PriceRow(label, self.yen, key=BLOCK, up_to_kwh=self.kwh)]


class FlatBlock(NamedTuple):
    """It is paid like a minimum block, but adjustments and levy are on the kWh that were used."""

    kwh: int
    yen: Decimal

    @property
    def step(self) -> BillStep:
        return BillStep.FIXED

    def lines_in(self, segment: "Segment") -> list[Line]:
        return [per_month("flat-block", FLAT_BLOCK, BLOCK_RULE, self.yen, segment.ratio)]

    def price_rows(self, tariff: "Tariff", unit: Unit) -> list[PriceRow]:
        label = Text("%(charge)s, first %(ceiling)s kWh", charge=FLAT_BLOCK, ceiling=self.kwh)
        return [PriceRow(label, self.yen, key=FLAT_BLOCK, up_to_kwh=self.kwh)]


class MinimumMonthly(NamedTuple):
    """The least that a month's charges come to, before discounts and the levy."""

    yen: Decimal

    @property
    def step(self) -> BillStep:
        return BillStep.MINIMUM

    def lines_in(self, segment: "Segment") -> list[Line]:
        shortfall = segment.ratio.charge(self.yen) - sum_of(segment.lines_so_far)
        if shortfall <= 0:
            return []
        line = per_month("minimum", MINIMUM, MINIMUM_RULE, self.yen, segment.ratio)
        return [line._replace(amount=shortfall)]

    def price_rows(self, tariff: "Tariff", unit: Unit) -> list[PriceRow]:
        return [PriceRow(Text("Minimum monthly charge"), self.yen)]
