"""A charge whose unit a retailer publishes each month, with no formula."""

from dataclasses import dataclass

from billing.engine.charges.base import FurtherCharge, PriceRow
from billing.engine.contract import Unit
from billing.engine.errors import InputError
from billing.engine.lines import Line
from billing.engine.rates import PUBLISHED_RULE, KnownUnit
from billing.engine.segments import Segment
from billing.engine.tariff import Tariff
from billing.engine.text import Text


@dataclass(frozen=True, kw_only=True)
class MonthlyUnit(FurtherCharge):
    kind = "monthly_unit"
    title = Text("Charge per kWh that is published each month")
    takes_published_unit = True

    def lines_in(self, segment: Segment) -> list[Line]:
        return self._on_every_kwh(segment, self._latest(segment).unit, PUBLISHED_RULE)

    def notes_in(self, segment: Segment) -> list[Text]:
        known = self._latest(segment).month
        if known == segment.rates.month:
            return []
        note = Text(
            "This month's unit of “%(charge)s” is not known. That of %(month)s is assumed.",
            charge=self.label,
            month=known,
        )
        return [note]

    def _latest(self, segment: Segment) -> KnownUnit:
        if self.name not in segment.rates.charge_units:
            problem = Text(
                "No unit of “%(charge)s” is known for %(month)s or earlier.",
                charge=self.label,
                month=segment.rates.month,
            )
            raise InputError("month", problem)
        return segment.rates.charge_units[self.name]

    def price_rows(self, tariff: Tariff, unit: Unit) -> list[PriceRow]:
        label = Text("%(charge)s: the retailer sets a price per kWh each month.", charge=self.label)
        return [PriceRow(label)]
