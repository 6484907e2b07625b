"""Looks up what selling solar power earns and what equipment costs, and how sure each figure is."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from billing.engine.areas import Area
from billing.engine.price_book import PriceBook
from billing.engine.remembering import remembered
from billing.engine.text import Name, Text
from billing.parsing import typed
from simulator.comparison.equipment_records import (
    EquipmentRecords,
    ExportOfferRecord,
    FitPeriodRecord,
    GradedRecord,
    stored_records,
)
from simulator.models.equipment_prices import FIGURE_GRADES
from simulator.models.equipment_prices import CostKind as CostKind


class Figure(NamedTuple):
    yen: Decimal
    basis: Text  # It says how sure and how old the figure is.
    source: str


class FitStep(NamedTuple):
    first_year: int  # The first year of selling is 1.
    last_year: int
    price: Figure


class Buyer(NamedTuple):
    name: Name
    price: Figure
    condition: Name | None


class EquipmentPrices:
    """Export prices are in yen per kWh. Whatever staff have not stored is None or empty."""

    def __init__(self, records: EquipmentRecords) -> None:
        periods = sorted(records.fit, key=lambda period: period.first_day)
        offers = sorted(records.offer, key=lambda offer: -offer.yen)
        self._periods = {
            area: [each for each in periods if area in each.region.areas] for area in Area
        }
        self._incumbents = {each.area: _buyer(each) for each in offers if each.incumbent}
        self._others = [(each.area, _buyer(each)) for each in offers if not each.incumbent]
        self._costs = {cost.kind: cost for cost in records.cost}

    def fit_steps(self, area: Area, certified: date) -> tuple[FitStep, ...]:
        """Return the steps in order. They begin with year 1, and leave no gap."""
        for period in self._periods[area]:
            if period.first_day <= certified <= period.last_day:
                return tuple(
                    FitStep(step.first_year, step.last_year, _figure(step.yen, period))
                    for step in period.steps
                )
        return ()

    def fit_periods(self, area: Area) -> tuple[tuple[date, date], ...]:
        """Return the first and last day of each certification period, oldest first."""
        return tuple((period.first_day, period.last_day) for period in self._periods[area])

    def after_fit(self, area: Area) -> Buyer | None:
        """Return the area's incumbent, who buys by default once FIT ends."""
        return self._incumbents.get(area)

    def other_buyers(self, area: Area) -> tuple[Buyer, ...]:
        """Return those who pay most first."""
        return tuple(buyer for where, buyer in self._others if where == area)

    def cost(self, kind: CostKind) -> Figure | None:
        cost = self._costs.get(kind)
        return _figure(Decimal(cost.yen), cost) if cost else None

    def cost_remark(self, kind: CostKind) -> Name | None:
        cost = self._costs.get(kind)
        return _words(cost.remark, cost.remark_en) if cost else None


@remembered(1)
def equipment_prices(book: PriceBook) -> EquipmentPrices:
    """Saving any of them makes a new `book`, so they are never stale."""
    return EquipmentPrices(stored_records())


def _buyer(offer: ExportOfferRecord) -> Buyer:
    condition = _words(offer.condition, offer.condition_en)
    return Buyer(Name(offer.name, offer.name_en), _figure(offer.yen, offer), condition)


def _words(japanese: str, english: str) -> Name | None:
    """Words that staff gave in only one language show in both."""
    return Name(japanese or english, english) if japanese or english else None


def _figure(yen: Decimal, record: GradedRecord) -> Figure:
    return Figure(yen, _basis(record), record.source)


def _basis(record: GradedRecord) -> Text:
    grade = FIGURE_GRADES[record.grade]
    if record.as_of.isdecimal():
        return Text("%(grade)s, as of %(year)s", grade=grade, year=record.as_of)
    if record.as_of:
        return Text("%(grade)s, as of %(month)s", grade=grade, month=typed.read_month(record.as_of))
    # A FIT price is fixed for good, so it does not age.
    return grade if isinstance(record, FitPeriodRecord) else Text("%(grade)s, undated", grade=grade)
