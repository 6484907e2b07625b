"""A request for one bill, and the function that answers it. No HTTP."""

from decimal import Decimal
from typing import Annotated, Self

from pydantic import Field, model_validator

from billing import typed
from billing.engine.contract import Contract, Unit
from billing.engine.errors import InputError
from billing.engine.lines import Bill
from billing.engine.periods import Period
from billing.engine.plans import Plan
from billing.engine.price_book import PriceBook
from billing.engine.proration import Change, Circumstances
from billing.engine.rates import Overrides
from billing.engine.text import Text
from billing.engine.usage import Usage
from billing.schema import (
    AS_TEXT,
    BillMonth,
    Day,
    Kwh,
    Percent,
    Price,
    SignedPrice,
    Strict,
    number,
    whole,
)
from billing.sheets import PriceSheet, only_one

FuelPrice = Annotated[Decimal, number(typed.YEN, high=9_999_999), AS_TEXT]
OptionNames = Annotated[list[str], Field(max_length=30)]


class ContractSize(Strict):
    amperes: Annotated[Decimal, number(typed.AMPERES, high=500), AS_TEXT] | None = None
    kva: Annotated[Decimal, number(typed.KVA, high=100_000), AS_TEXT] | None = None
    kw: Annotated[Decimal, number(typed.KW, high=100_000), AS_TEXT] | None = None

    def contract(self) -> Contract | None:
        unit = only_one(self, *Unit, required=False)
        return Contract.of(Unit(unit), getattr(self, unit)) if unit else None


class FuelIndexes(Strict):
    crude: FuelPrice | None = None
    lng: FuelPrice | None = None
    coal: FuelPrice | None = None

    def overrides(self) -> Overrides:
        return Overrides(**dict(self))


class BillIndexes(FuelIndexes):
    levy: Price | None = None
    subsidy: Price | None = None
    unit: SignedPrice | None = Field(None, description="The adjustment per kWh as a bill prints it")
    block_adjustment: SignedPrice | None = None


class ReadingDays(Strict):
    start: Day
    end: Day


class SizeChange(Strict):
    on: Day
    contract: ContractSize


class BillRequest(Strict):
    plan: str | None = Field(None, examples=["tepco-juryo-b"])
    price_sheet: PriceSheet | None = None
    month: BillMonth
    contract: ContractSize | None = None
    kwh: Kwh | None = None
    kwh_by_band: Annotated[dict[str, Kwh], Field(max_length=30)] | None = None
    options: OptionNames = []
    indexes: BillIndexes | None = None
    period: ReadingDays | None = None
    supply_start: Day | None = None
    supply_end: Day | None = None
    change: SizeChange | None = None
    outage_days: Annotated[int, whole(typed.DAYS, high=366)] = 0
    levy_relief_percent: Percent = Decimal(0)

    @model_validator(mode="after")
    def _is_unambiguous(self) -> Self:
        only_one(self, "plan", "price_sheet")
        only_one(self, "kwh", "kwh_by_band")
        return self

    def plan_in(self, book: PriceBook) -> Plan:
        return self.price_sheet.plan(book) if self.price_sheet else book.plan(self.plan or "")

    def usage(self) -> Usage:
        return Usage.banded(self.kwh_by_band or {}) if self.kwh is None else Usage.total(self.kwh)

    def circumstances(self) -> Circumstances:
        change = None
        if self.change:
            contract = self.change.contract.contract()
            if contract is None:
                raise InputError("change.contract", Text("This field is needed."))
            change = Change(self.change.on, contract)
        return Circumstances(
            period=Period(self.period.start, self.period.end) if self.period else None,
            supply_start=self.supply_start,
            supply_end=self.supply_end,
            change=change,
            outage_days=self.outage_days,
            levy_relief_percent=self.levy_relief_percent,
        )


def known_options(book: PriceBook, names: list[str], plan: Plan | None = None) -> frozenset[str]:
    """An option that a plan doesn't use has no effect, but one that nothing uses is a typo."""
    versions = plan.versions if plan else ()
    known = [*book.options, *(each.option for v in versions for each in v.tariff.discounts)]
    for name in names:
        if name not in known:
            problem = Text(
                "There is no option “%(name)s”. Choose from: %(known)s.",
                name=typed.shortened(name),
                known=", ".join(dict.fromkeys(known)),
            )
            raise InputError("options", problem)
    return frozenset(names)


def bill_for(book: PriceBook, request: BillRequest) -> Bill:
    plan = request.plan_in(book)
    return book.bill(
        plan,
        request.month,
        request.contract.contract() if request.contract else None,
        request.usage(),
        options=known_options(book, request.options, plan),
        given=(request.indexes or BillIndexes()).overrides(),
        circumstances=request.circumstances(),
    )
