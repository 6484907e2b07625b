"""A bill from a contract's own price sheet: any of the thirteen types, or high voltage."""

from pydantic import Field, StrictBool

from billing.engine.lines import Bill
from billing.engine.price_book import PriceBook
from billing.engine.special.agreement import Site
from billing.prices.contract_sheets import ContractSheet
from simulator.bill_check.request import BillFacts, Days, SizeChange, known_options
from simulator.calculators.equipment import EquipmentList, listed


class EquipmentChange(SizeChange):
    equipment: EquipmentList | None = Field(None, description="All of it, from that day on")

    def changes_prices(self) -> bool:
        return self.equipment is not None


class SpecialBillRequest(BillFacts):
    sheet: ContractSheet
    equipment: EquipmentList | None = Field(None, description="For flat-rate lighting")
    change: EquipmentChange | None = None
    use_period: Days | None = Field(None, description="A temporary or farm contract's whole span")
    by_anniversary: StrictBool = Field(
        False, description="A temporary contract's months run from its first day"
    )
    lit_by_day: StrictBool = Field(False, description="Street lights that stay on by day")


def special_bill(book: PriceBook, request: SpecialBillRequest) -> Bill:
    agreement = request.sheet.agreement(book)
    site = Site(
        request.size(),
        listed(request.equipment),
        listed(request.change.equipment) if request.change else None,
        request.use_period.period("use_period") if request.use_period else None,
        request.by_anniversary,
        request.lit_by_day,
    )
    return agreement.bill(
        book.indexes,
        request.month,
        site,
        request.usage_if_metered(),
        options=known_options(book, request.options, other=agreement.metered),
        given=request.overrides(),
        circumstances=request.circumstances(),
    )
