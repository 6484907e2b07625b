"""Who may have a contract, its dates, and what ending it early costs."""

from decimal import Decimal
from typing import Annotated

from pydantic import Field, StrictBool

from billing.catalogue import price_book
from billing.engine.contract import Contract, Unit
from billing.engine.errors import InputError
from billing.engine.paying import contract_dates
from billing.engine.paying import early_termination as early
from billing.engine.rounding import ZERO
from billing.engine.sizing.equipment import total_va
from billing.engine.sizing.loads import lighting_load
from billing.engine.sizing.size import contracts_for
from billing.engine.special.eligibility import Demand, Purpose, eligible_types, one_site
from billing.engine.special.types import ContractType
from billing.engine.text import Text
from billing.engine.working import Working
from billing.parsing import typed
from billing.parsing.schema import AS_TEXT, BillMonth, Day, Strict, number
from billing.prices.contract_sheets import ContractSheet
from simulator.bill_check.request import ContractSize, Days, PowerFactor, Use
from simulator.calculators.calculator import Calculator
from simulator.calculators.equipment import EquipmentList, listed

SizeOrNone = Annotated[Decimal, number((*typed.KVA, *typed.KW), high=100_000), AS_TEXT]


class EligibilityRequest(Strict):
    contract: ContractSize | None = None
    equipment: EquipmentList | None = Field(None, description="Lamps and small devices")
    purpose: Purpose = Purpose.GENERAL
    use_period: Days | None = Field(None, description="Left out for use with no end")
    every_year: StrictBool = Field(False, description="That period comes back every year")
    lit_by_day: StrictBool = Field(False, description="Street lights that stay on by day")
    load_can_shift: StrictBool = Field(False, description="Use can move from day to night")
    on_time_of_day: StrictBool = Field(False, description="Already on time-of-day lighting")


def eligibility(request: EligibilityRequest) -> Working:
    contract = request.contract.contract() if request.contract else None
    if contract is None and request.equipment is None:
        raise InputError("contract", Text("Give the contract's size, the equipment, or both."))
    equipment = listed(request.equipment)
    demand = Demand(
        [contract] if contract else contracts_for(lighting_load(equipment), Unit.KVA),
        total_va(equipment) if equipment else None,
        request.purpose,
        request.use_period.period("use_period") if request.use_period else None,
        request.every_year,
        request.lit_by_day,
        request.load_can_shift,
        request.on_time_of_day,
    )
    return eligible_types(demand)


class SiteContract(ContractSize):
    type: ContractType


class SiteRequest(Strict):
    contracts: Annotated[
        list[SiteContract], Field(min_length=1, max_length=13, description="Each with its size")
    ]


def site(request: SiteRequest) -> Working:
    return one_site([(each.type, each.contract()) for each in request.contracts])


class ContractTermRequest(Strict):
    start: Day = Field(description="The day charges began")
    on: Day = Field(description="Any day of the term in question")
    fiscal_year: StrictBool = Field(False, description="Terms that run from April to March")


def contract_term(request: ContractTermRequest) -> Working:
    return contract_dates.contract_term(**dict(request))


class ContractEndRequest(Strict):
    requested: Day = Field(description="The day the customer named")
    notice_received: Day = Field(description="The day the retailer was told")
    possible_from: Day | None = Field(None, description="If supply could not be cut until then")


def contract_end(request: ContractEndRequest) -> Working:
    return contract_dates.contract_end(**dict(request))


class LevyReliefRequest(Strict):
    applied_in: BillMonth = Field(description="The bill whose period holds the day of applying")
    revoked_in: BillMonth | None = Field(None, description="Likewise, if certification was lost")


def levy_relief_period(request: LevyReliefRequest) -> Working:
    return contract_dates.levy_relief_months(**dict(request))


class BilledPeriod(Use, Days):
    """Two reading days, and the use between them. A flat-rate contract has none."""


class EarlyTerminationRequest(Strict):
    sheet: ContractSheet = Field(description="The prices that were paid")
    temporary_sheet: ContractSheet = Field(description="Temporary lighting C or temporary power")
    contract: ContractSize = Field(description="The size that was set or raised to")
    set_on: Day = Field(description="The day it was set or raised")
    ended_on: Day = Field(description="The day it ends or is lowered")
    size_before: SizeOrNone = Field(ZERO, description="Before the raise; 0 for a new contract")
    size_after: SizeOrNone = Field(ZERO, description="After lowering; 0 where the contract ends")
    periods: Annotated[list[BilledPeriod], Field(max_length=14, description="In order")]
    power_factor: PowerFactor | None = Field(None, description="Percent")
    exempt: StrictBool = Field(
        False, description="A disaster, lines that stay for future demand, or farm lines that don't"
    )


def early_termination(request: EarlyTerminationRequest) -> Working:
    book, contract = price_book(), request.contract.contract()
    if contract is None:
        raise InputError("contract", Text("This field is needed."))
    before, after = (
        Contract.of(contract.unit, size).size if size else ZERO
        for size in (request.size_before, request.size_after)
    )
    return early.early_termination(
        early.Termination(
            contract, request.set_on, request.ended_on, before, after, request.exempt
        ),
        request.sheet.agreement(book),
        request.temporary_sheet.agreement(book, "temporary_sheet"),
        book.indexes,
        [(each.period("periods"), each.usage_if_metered()) for each in request.periods],
        request.power_factor,
    )


CALCULATORS = (
    Calculator(
        "eligibility",
        Text("Contract types allowed"),
        EligibilityRequest,
        eligibility,
        {"contract_types": list[str]},
    ),
    Calculator(
        "site", Text("Contracts on one site"), SiteRequest, site, {"total_kw": str, "allowed": bool}
    ),
    Calculator(
        "contract-term",
        Text("Term and renewal"),
        ContractTermRequest,
        contract_term,
        {"last_day": str, "notice_by": str},
    ),
    Calculator(
        "contract-end",
        Text("End of a contract"),
        ContractEndRequest,
        contract_end,
        {"ends_on": str},
    ),
    Calculator(
        "levy-relief-period",
        Text("Bills with levy relief"),
        LevyReliefRequest,
        levy_relief_period,
        {"first_month": str, "last_month": str},
    ),
    Calculator(
        "early-termination",
        Text("Ending or shrinking within a year"),
        EarlyTerminationRequest,
        early_termination,
        {"settlement": int},
    ),
)
