"""Reads a bill's text or PDF. What is not found, or could be either of two things, is None."""

from dataclasses import dataclass
from decimal import Decimal

from billing.engine.areas import Area
from billing.engine.contract import Contract
from billing.engine.periods import Month
from billing.engine.plans import Plan
from billing.engine.price_book import PriceBook
from simulator.bill_check.reading.areas import place_of
from simulator.bill_check.reading.companies import Companies
from simulator.bill_check.reading.contracts import contract_of
from simulator.bill_check.reading.figures import figures_of
from simulator.bill_check.reading.files import texts_in
from simulator.bill_check.reading.months import month_of, without_other_months
from simulator.bill_check.reading.plans import plan_of
from simulator.bill_check.reading.spelling import tidied
from simulator.bill_check.reading.total import total_of
from simulator.bill_check.reading.use import use_of


@dataclass(frozen=True, kw_only=True)
class ReadBill:
    """It holds none of the bill's own words, so nothing in it names the customer."""

    area: Area | None
    prefecture: int | None
    plan: Plan | None
    plan_is_unlisted: bool
    contract: Contract | None
    month: Month | None
    kwh: Decimal | None
    kwh_by_band: dict[str, Decimal] | None
    total: int | None

    @property
    def found(self) -> int:
        parts = (self.area, self.plan, self.contract, self.month, self.kwh, self.total)
        return sum(each is not None for each in (*parts, self.kwh_by_band))


def read_bill(book: PriceBook, data: bytes) -> ReadBill:
    return max((_read(book, tidied(text)) for text in texts_in(data)), key=lambda bill: bill.found)


def _read(book: PriceBook, text: str) -> ReadBill:
    figures, companies = figures_of(text), Companies(text)
    month = month_of(figures)
    figures = list(without_other_months(figures, month))
    contract, place = contract_of(figures), place_of(text, companies)
    plan, is_unlisted = plan_of(book, text, companies, place.areas, contract)
    kwh, kwh_by_band = use_of(figures, plan, month)
    return ReadBill(
        area=plan.area if plan else place.areas[0] if len(place.areas) == 1 else None,
        prefecture=place.prefecture,
        plan=plan,
        plan_is_unlisted=is_unlisted,
        contract=contract,
        month=month,
        kwh=kwh,
        kwh_by_band=kwh_by_band,
        total=total_of(figures),
    )
