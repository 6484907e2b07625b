"""Who may have a contract, its dates, and what ending it early costs."""

from decimal import Decimal
from typing import Annotated

from django.utils.translation import gettext_lazy as _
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
from billing.parsing.schema import AS_TEXT, BillMonth, ContractSize, Day, Strict, number
from billing.prices.contract_sheets import ContractSheet
from simulator.bill_check.request import Days, PowerFactor, Use
from simulator.calculators import sheet_fields
from simulator.calculators.calculator import calculator
from simulator.calculators.equipment import EquipmentList, listed
from simulator.calculators.tool import Setting, calculator_tool, page
from simulator.forms.layout.common_fields import (
    LIT_BY_DAY,
    PREVIOUS_READING_DAY,
    READING_DAY,
    SIZE,
    USE,
    USE_PERIOD,
    day,
    equipment,
    folded,
    kwh,
    month,
    size,
    type_choices,
)
from simulator.forms.layout.form import LayoutForm
from simulator.forms.layout.nodes import Entry, Group, Pick, Rows, Tick, among, flattened

SizeOrNone = Annotated[Decimal, number((*typed.KVA, *typed.KW), high=100_000), AS_TEXT]
NOTICE_GIVEN = _("Day of notice to cancel")


class EligibilityRequest(Strict):
    contract: ContractSize | None = None
    equipment: EquipmentList | None = Field(None, description="Lamps and small devices")
    purpose: Purpose = Purpose.GENERAL
    use_period: Days | None = Field(None, description="Left out for use with no end")
    every_year: StrictBool = Field(False, description="That period comes back every year")
    lit_by_day: StrictBool = Field(False, description="Street lights that stay on by day")
    load_can_shift: StrictBool = Field(False, description="Use can move from day to night")
    on_time_of_day: StrictBool = Field(False, description="Already on time-of-day lighting")


@calculator("eligibility", Text("Contract types allowed"), contract_types=list[str])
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


ELIGIBILITY = page(
    "eligibility",
    _("Which of the contract types a load may have, and why not the others."),
    size("contract", SIZE),
    Pick(
        "purpose",
        _("What it is for"),
        choices=(
            (Purpose.GENERAL, _("General use")),
            (Purpose.STREET_LIGHTING, _("Public street lights and signals")),
            (Purpose.IRRIGATION, _("Irrigation and drainage on a farm")),
            (Purpose.SEEDLING_HEAT, _("Heat to raise seedlings or crops")),
        ),
    ),
    Tick("lit_by_day", LIT_BY_DAY, when=among("purpose", Purpose.STREET_LIGHTING)),
    equipment(label=_("Lamps and small devices"), hint=_("Needed only for the flat rates.")),
    folded(_("Use for a limited time"), USE_PERIOD, Tick("every_year", _("It recurs every year"))),
    folded(
        _("Time-of-day lighting"),
        Tick("on_time_of_day", _("The customer already has it")),
        Tick("load_can_shift", _("Use can move from day to night")),
    ),
    example={"contract": {"size": 4, "in": "kw"}, "purpose": "irrigation"},
)


class SiteContract(ContractSize):
    type: ContractType


class SiteRequest(Strict):
    contracts: Annotated[
        list[SiteContract], Field(min_length=1, max_length=13, description="Each with its size")
    ]


@calculator("site", Text("Contracts on one site"), total_kw=str, allowed=bool)
def site(request: SiteRequest) -> Working:
    return one_site([(each.type, each.contract()) for each in request.contracts])


SITE = page(
    "site",
    _("Whether these contracts may share one site, and whether they stay under 50 kW."),
    Rows(
        "contracts",
        _("Contracts"),
        of=(
            Pick("type", _("Contract type"), choices=[("", "—"), *type_choices(ContractType)]),
            size("", SIZE),
        ),
        add=_("Add a contract"),
        limit=13,
        needed=True,
    ),
    example={
        "contracts": [
            {"type": "metered-lighting-b", "size": 60, "in": "amperes"},
            {"type": "low-voltage-power", "size": 30, "in": "kw"},
        ]
    },
)


class ContractTermRequest(Strict):
    start: Day = Field(description="The day charges began")
    on: Day = Field(description="Any day of the term in question")
    fiscal_year: StrictBool = Field(False, description="Terms that run from April to March")


@calculator("contract-term", Text("Term and renewal"), last_day=str, notice_by=str)
def contract_term(request: ContractTermRequest) -> Working:
    return contract_dates.contract_term(**dict(request))


CONTRACT_TERM = page(
    "contract-term",
    _("When the current term ends, and the last day to give notice."),
    day("start", _("Day charges began")),
    day("on", _("Any day of the term")),
    Tick("fiscal_year", _("Terms run from April to March")),
    example={"start": "2024-06-15", "on": "2026-01-10"},
)


class ContractEndRequest(Strict):
    requested: Day = Field(description="The day the customer named")
    notice_received: Day = Field(description="The day the retailer was told")
    possible_from: Day | None = Field(None, description="If supply could not be cut until then")


@calculator("contract-end", Text("End of a contract"), ends_on=str)
def contract_end(request: ContractEndRequest) -> Working:
    return contract_dates.contract_end(**dict(request))


CONTRACT_END = page(
    "contract-end",
    _("The day a contract ends, when notice came late or supply could not be cut."),
    day("requested", _("Day the customer named")),
    day("notice_received", _("Day the retailer was told")),
    day("possible_from", _("First day supply could be cut"), hint=_("Only if that was later.")),
    example={"requested": "2026-08-01", "notice_received": "2026-08-04"},
)


class CancellationRequest(Strict):
    named: Day = Field(description="The day on which the retailer wants to end the contract")
    notice_given_on: Day = Field(description="The day it told the customer so")


@calculator("cancellation", Text("Cancellation by the retailer"), ends_on=str)
def cancellation(request: CancellationRequest) -> Working:
    return contract_dates.cancellation(**dict(request))


CANCELLATION = page(
    "cancellation",
    _("The first day on which a retailer can end a contract, after 15 days' notice."),
    day("named", _("Day the retailer named")),
    day("notice_given_on", NOTICE_GIVEN),
    example={"named": "2026-11-10", "notice_given_on": "2026-11-02"},
)


class LevyReliefRequest(Strict):
    applied_on: Day | None = Field(None, description="The day of applying")
    april_reading_day: Day | None = Field(None, description="Needed if that day is in April")
    revoked_on: Day | None = Field(None, description="The day certification was lost, if it was")
    reading_day: Day | None = Field(None, description="The one in the month of `revoked_on`")
    applied_in: BillMonth | None = Field(
        None, description="In place of `applied_on`: the bill whose period holds that day"
    )
    revoked_in: BillMonth | None = Field(None, description="Likewise, in place of `revoked_on`")


@calculator("levy-relief-period", Text("Bills with levy relief"), first_month=str, last_month=str)
def levy_relief_period(request: LevyReliefRequest) -> Working:
    for done in ("applied", "revoked"):
        if getattr(request, f"{done}_on") and getattr(request, f"{done}_in"):
            raise InputError(f"{done}_in", Text("Give the day or the bill month, not both."))
    revoked_in = request.revoked_in
    if request.revoked_on:
        revoked_in = contract_dates.bill_holding(
            request.revoked_on, request.reading_day, "reading_day"
        )
    try:
        if request.applied_in:
            return contract_dates.levy_relief_months(request.applied_in, revoked_in)
        if request.applied_on is None:
            raise InputError("applied_on", Text("This field is needed."))
        return contract_dates.levy_relief_from_day(
            request.applied_on, request.april_reading_day, revoked_in
        )
    except InputError as error:
        if error.field == "revoked_in" and request.revoked_on:
            raise InputError("revoked_on", error.text) from error
        raise


def _levy_relief(setting: Setting) -> LayoutForm:
    nodes = (
        day("applied_on", _("Day of applying")),
        day("april_reading_day", _("April's reading day"), hint=_("Only if you applied in April.")),
        folded(
            _("If certification was lost"),
            day("revoked_on", _("Day it was revoked")),
            day("reading_day", _("That month's reading day")),
        ),
        folded(
            _("By bill month instead of by day"),
            month("applied_in", _("Bill month of applying")),
            month(
                "revoked_in", _("Bill month of revocation"), hint=_("If certification was lost.")
            ),
        ),
    )
    example = {"applied_on": "2026-04-06", "april_reading_day": "2026-04-10"}
    by_month = setting.inputs.get("applied_in")  # Such a link must not gain the example's day.
    return LayoutForm(Group("", of=nodes), setting.inputs, {} if by_month else example)


LEVY_RELIEF = calculator_tool(
    "levy-relief-period", _("The bills in which a certified business pays less levy."), _levy_relief
)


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


@calculator("early-termination", Text("Ending or shrinking within a year"), settlement=int)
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
        sheet_fields.agreement_of(book, request.sheet),
        sheet_fields.agreement_of(book, request.temporary_sheet, "temporary_sheet"),
        book.indexes,
        [(each.period("periods"), each.usage_if_metered()) for each in request.periods],
        request.power_factor,
    )


def _early_termination(setting: Setting) -> LayoutForm:
    regular = (
        ContractType.LOW_VOLTAGE_POWER,
        ContractType.METERED_LIGHTING_C,
        ContractType.STREET_LIGHTING_B,
        ContractType.FARM_POWER_A,
        ContractType.FARM_POWER_B,
    )
    temporary = (ContractType.TEMPORARY_POWER, ContractType.TEMPORARY_LIGHTING_C)
    period = (
        day("start", PREVIOUS_READING_DAY),
        day("end", READING_DAY),
        kwh("kwh", USE, width="wide"),
    )
    nodes = (
        size("contract", _("Size that was set or raised to"), Unit.KW, Unit.KVA),
        day("set_on", _("Day it was set or raised")),
        day("ended_on", _("Day it ends or is lowered")),
        Entry("size_before", _("Size before the raise"), hint=_("Empty for a new contract.")),
        Entry("size_after", _("Size after lowering"), hint=_("Empty if the contract ends.")),
        Entry("power_factor", _("Power factor"), unit="%"),
        Tick("exempt", _("Exempt: a disaster, or the lines stay for future demand")),
        Rows(
            "periods",
            _("Bills so far"),
            stands_for=["kwh"],
            of=period,
            add=_("Add a bill"),
            limit=14,
            needed=True,
        ),
        sheet_fields.chosen_sheet("sheet", _("The prices that were paid"), regular, setting),
        sheet_fields.chosen_sheet("temporary_sheet", _("The temporary prices"), temporary, setting),
    )
    example = {
        "contract": {"size": 10},
        "set_on": "2026-04-10",
        "ended_on": "2026-06-10",
        "power_factor": 85,
        "periods": [
            {"start": "2026-04-10", "end": "2026-05-10", "kwh": 1000},
            {"start": "2026-05-10", "end": "2026-06-10", "kwh": 900},
        ],
        "sheet": sheet_fields.example_inputs(setting.book, regular[0]),
        "temporary_sheet": sheet_fields.example_inputs(setting.book, temporary[0]),
    }
    return LayoutForm(Group("", of=nodes), setting.inputs, flattened(example))


EARLY_TERMINATION = calculator_tool(
    "early-termination",
    _("The difference from the temporary prices that is owed on a kVA or kW contract."),
    _early_termination,
)
