"""A request for one bill, and the function that answers it. Nothing here uses HTTP."""

from dataclasses import replace
from decimal import Decimal
from typing import Annotated, Self

from pydantic import AfterValidator, Field, StrictBool, model_validator

from billing.engine.areas import Area
from billing.engine.contract import Contract
from billing.engine.errors import InputError
from billing.engine.lines import Bill
from billing.engine.load import Load
from billing.engine.periods import Period
from billing.engine.plans import Plan
from billing.engine.price_book import PriceBook
from billing.engine.proration import Circumstances, MidPeriodChange
from billing.engine.rates import Overrides
from billing.engine.rounding import round_half_up
from billing.engine.tariff import Tariff
from billing.engine.text import Text
from billing.engine.usage import Usage
from billing.parsing import typed
from billing.parsing.schema import (
    AS_TEXT,
    BillMonth,
    ContractSize,
    Day,
    Kwh,
    Percent,
    Price,
    SignedPrice,
    Strict,
    number,
    only_one,
    whole,
)
from billing.prices.sheets import SheetForOneBill
from simulator.usage.half_hours import GivenHalfHours

FuelPrice = Annotated[Decimal, number(typed.YEN, high=9_999_999), AS_TEXT]
OptionNames = Annotated[list[str], Field(max_length=30)]
KwhByBand = Annotated[dict[str, Kwh], Field(max_length=30)]
OutageDays = Annotated[int, whole(typed.DAYS, high=366)]
PowerFactor = Annotated[int, number(typed.PERCENT, low=1, high=100), AfterValidator(round_half_up)]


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


class Days(Strict):
    start: Day = Field(description="The first day, which counts")
    end: Day = Field(description="The day after the last")

    def period(self, field: str = "period") -> Period:
        try:
            return Period(self.start, self.end)
        except InputError as error:
            raise InputError(field, error.text) from error


class ReadingDays(Days):
    scheduled_start: Day | None = Field(
        None, description="The day the opening reading was scheduled for, if it was moved"
    )


class SizeChange(Strict):
    """What differs from one day of the period on."""

    on: Day
    contract: ContractSize | None = None
    kwh_before: Kwh | None = Field(None, description="Use up to that day, if the meter was read")
    kwh_by_band_before: KwhByBand | None = None
    power_factor: PowerFactor | None = None
    by_agreement: StrictBool = Field(
        False, description="The power factor changed with no new equipment: for the whole month"
    )
    outage_days: OutageDays | None = Field(None, description="Those from that day on")

    def changes_prices(self) -> bool:
        return False

    def change(self) -> MidPeriodChange:
        contract = self.contract.contract() if self.contract else None
        if not (contract or self.power_factor or self.changes_prices()):
            raise InputError("change.contract", Text("Say what changes on that day."))
        if self.by_agreement and self.power_factor is None:
            raise InputError("change.power_factor", Text("This field is needed."))
        only_one(self, "kwh_before", "kwh_by_band_before", required=False)
        return MidPeriodChange(
            self.on,
            contract,
            usage_before=_usage(self.kwh_before, self.kwh_by_band_before),
            power_factor=self.power_factor,
            by_agreement=self.by_agreement,
            outage_days=self.outage_days,
        )


class PlanChange(SizeChange):
    plan: str | None = Field(None, description="The plan from that day on")
    price_sheet: SheetForOneBill | None = None

    def changes_prices(self) -> bool:
        return only_one(self, "plan", "price_sheet", required=False) is not None

    def plan_in(self, book: PriceBook, area: Area | None = None) -> Plan | None:
        if self.price_sheet:
            return self.price_sheet.plan(book, area=area)
        return None if self.plan is None else book.plan(self.plan, "change.plan")


class Use(Strict):
    kwh: Kwh | None = None
    kwh_by_band: KwhByBand | None = None
    night_storage_kwh: Kwh | None = Field(
        None, description="What a night-storage circuit's own meter shows; all of it is night"
    )

    def usage_if_metered(self) -> Usage | None:
        return None if (self.kwh, self.kwh_by_band) == (None, None) else self.usage()

    def usage(self) -> Usage:
        only_one(self, "kwh", "kwh_by_band")
        usage = _usage(self.kwh, self.kwh_by_band) or Usage(0)
        if self.night_storage_kwh is None:
            return usage
        return usage.with_night_storage(self.night_storage_kwh)


def _usage(kwh: Decimal | None, by_band: dict[str, Decimal] | None) -> Usage | None:
    if kwh is not None:
        return Usage.total(kwh)
    return None if by_band is None else Usage.banded(by_band)


class BillFacts(Use):
    """All that a request for a bill says, except whose prices apply."""

    month: BillMonth
    contract: ContractSize | None = None
    options: OptionNames = []
    indexes: BillIndexes | None = None
    period: ReadingDays | None = None
    supply_start: Day | None = None
    supply_end: Day | None = None
    change: SizeChange | None = None
    outage_days: OutageDays = 0
    levy_relief_percent: Percent = Decimal(0)
    suspension: Days | None = Field(None, description="From the day supply stopped to its return")
    power_factor: PowerFactor | None = Field(None, description="Percent")
    alarm_only: StrictBool = Field(False, description="Power only for an alarm or a time signal")

    def size(self) -> Contract | None:
        return self.contract.contract() if self.contract else None

    def overrides(self) -> Overrides:
        return (self.indexes or BillIndexes()).overrides()

    def circumstances(self) -> Circumstances:
        stop = self.suspension  # One that ends on its first day has no days (SE App. 8(4)).
        return Circumstances(
            period=self.period.period() if self.period else None,
            supply_start=self.supply_start,
            supply_end=self.supply_end,
            change=self.change.change() if self.change else None,
            outage_days=self.outage_days,
            levy_relief_percent=self.levy_relief_percent,
            scheduled_start=self.period.scheduled_start if self.period else None,
            suspension=stop.period("suspension") if stop and stop.start != stop.end else None,
            power_factor=self.power_factor,
            alarm_only=self.alarm_only,
        )


class BillRequest(BillFacts):
    plan: str | None = Field(None, examples=["tepco-juryo-b"])
    price_sheet: SheetForOneBill | None = None
    change: PlanChange | None = None
    half_hours: GivenHalfHours | None = Field(None, description="In place of kwh and period")
    area: Area | None = Field(None, description="For a price sheet that follows the market")

    @model_validator(mode="after")
    def _is_unambiguous(self) -> Self:
        only_one(self, "plan", "price_sheet")
        only_one(self, "kwh", "kwh_by_band", "half_hours")
        if self.half_hours:
            reading = self.change and only_one(
                self.change, "kwh_before", "kwh_by_band_before", required=False
            )
            other = only_one(self, "period", "night_storage_kwh", required=False)
            if field := other or (reading and f"change.{reading}"):
                raise InputError(field, Text("The half hours already say this. Leave it out."))
        return self

    def usage(self) -> Usage:
        return self.half_hours.load.in_total() if self.half_hours else super().usage()

    def load(self) -> Load:
        return self.half_hours.load if self.half_hours else self.usage()

    def circumstances(self) -> Circumstances:
        stated = super().circumstances()
        return replace(stated, period=self.half_hours.load.period) if self.half_hours else stated

    def plan_in(self, book: PriceBook) -> Plan:
        if self.price_sheet:
            return self.price_sheet.plan(book, area=self.area)
        plan = book.plan(self.plan or "")
        if self.area and plan.area and self.area is not plan.area:
            raise InputError("area", Text("This plan is for the %(area)s.", area=plan.area.label))
        return plan


def known_options(
    book: PriceBook, names: list[str], plan: Plan | None = None, other: Tariff | None = None
) -> frozenset[str]:
    """An option that a plan doesn't use has no effect, but one that nothing uses is a typo."""
    tariffs = [*(version.tariff for version in (plan.versions if plan else ())), other]
    known = [*book.options, *(each.option for t in tariffs if t for each in t.discounts)]
    for name in names:
        if name not in known:
            problem = Text(
                "There is no option “%(name)s”. Choose from: %(known)s.",
                name=typed.shortened(name),
                known=", ".join(dict.fromkeys(known)),
            )
            raise InputError("options", problem)
    return frozenset(names)


def bill_for(book: PriceBook, request: BillRequest, instead: Plan | None = None) -> Bill:
    """Make the bill under the request's own plan, or under `instead` if that is given."""
    plan = instead or request.plan_in(book)
    new_plan = request.change.plan_in(book, plan.area) if request.change else None
    return book.bill(
        plan,
        request.month,
        request.size(),
        request.load(),
        options=known_options(
            book, request.options, plan, new_plan.versions[-1].tariff if new_plan else None
        ),
        given=request.overrides(),
        circumstances=request.circumstances(),
        new_plan=new_plan,
    )
