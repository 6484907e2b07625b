"""Due dates, interest, deposits and other amounts beside the bill."""

from typing import Annotated

from django.utils.translation import gettext_lazy as _
from pydantic import Field, StrictBool

from billing.engine.paying import amounts, due_dates, interest
from billing.engine.paying.due_dates import Occasion
from billing.engine.paying.interest import Terms
from billing.engine.special.types import ContractType
from billing.engine.text import Text
from billing.engine.working import Working
from billing.holidays import national_holidays
from billing.parsing.schema import Day, Price, Strict, WholeYen
from simulator.calculators import contracts
from simulator.calculators.calculator import calculator
from simulator.calculators.tool import Section, page
from simulator.forms.layout.common_fields import (
    NEXT_READING_DAY,
    READING_DAY,
    day,
    folded,
    type_choices,
    yen,
)
from simulator.forms.layout.nodes import Pick, Rows, Tick, Words, among

_TERMS = Pick(
    "terms",
    _("Supply terms"),
    choices=(
        (Terms.SMART_ECO, _("Low voltage (Smart Eco Energy, 2021)")),
        (Terms.HIGH_VOLTAGE, _("High voltage (years of 8 percent tax)")),
    ),
)
_EXPECTED = yen("expected_monthly", _("Expected monthly bill"))
_TAKEN_ON = day("taken_on", _("Day it was taken"))
_A_MONTH = _("Add a month")
_A_BILL = _("Add a bill")
_SPECIAL = _("Special cases")
# Each occasion, and what its `event_day` is called.
_OCCASIONS: dict[Occasion, tuple[Words, Words]] = {
    Occasion.READING: (_("An ordinary reading"), ""),
    Occasion.LATE_RESULTS: (_("A reading that arrived late"), _("Day the retailer received it")),
    Occasion.SHIFTED_READING: (_("A reading on another day"), _("Day it was really read")),
    Occasion.SETTLEMENT: (_("The settlement of an estimate"), ""),
    Occasion.AGREED_USAGE: (_("Agreed use"), _("Day it was agreed")),
    Occasion.ANNIVERSARY: (_("A temporary contract's own month"), _("First day of use")),
    Occasion.PAYMENT_TERM: (_("Several months paid together"), _("Last month's reading day")),
    Occasion.CONTRACT_END: (_("End of a contract"), _("Day the contract ended")),
    Occasion.FARM_MINIMUM: (_("Yearly minimum for farm power"), _("Day it became known")),
}
_AFTER_A_READING = (Occasion.READING, Occasion.LATE_RESULTS, Occasion.ANNIVERSARY)
_AT_THE_NEXT = (Occasion.SETTLEMENT, Occasion.FARM_MINIMUM)


class ObligationDateRequest(Strict):
    occasion: Occasion = Occasion.READING
    reading_day: Day | None = Field(None, description="This month's, for the reading area")
    event_day: Day | None = Field(None, description="The day on which the occasion fell")
    next_reading_day: Day | None = Field(None, description="For a settlement or a farm minimum")
    meter_checked_on: Day | None = Field(None, description="If after a contract's end")


@calculator("obligation-date", due_dates.OWED_FROM, obligation_date=str)
def obligation_date(request: ObligationDateRequest) -> Working:
    return due_dates.obligation_date(**dict(request))


OBLIGATION_DATE = page(
    "obligation-date",
    _("The day from which a charge is owed. The due date is counted from it."),
    Pick("occasion", _("The charge is for"), choices=[(k, v[0]) for k, v in _OCCASIONS.items()]),
    day("reading_day", READING_DAY, when=among("occasion", *_AFTER_A_READING, *_AT_THE_NEXT)),
    *(
        day("event_day", label, when=among("occasion", occasion))
        for occasion, (_title, label) in _OCCASIONS.items()
        if occasion not in (Occasion.READING, Occasion.SETTLEMENT)
    ),
    day("next_reading_day", NEXT_READING_DAY, when=among("occasion", *_AT_THE_NEXT)),
    day(
        "meter_checked_on",
        _("Day the meter was checked"),
        when=among("occasion", Occasion.CONTRACT_END),
    ),
    example={
        "occasion": "late-results",
        "reading_day": "2026-08-10",
        "event_day": "2026-08-13",
        "next_reading_day": "2026-09-09",
    },
)


class DueDateRequest(Strict):
    obligation_date: Day = Field(description="The day payment is owed from")
    scheduled_reading_day: Day | None = Field(None, description="If the meter was read before it")
    billed_with: Annotated[
        list[Day],
        Field(max_length=100, description="Obligation dates of other sites, or of the next bill"),
    ] = []
    notice_given_on: Day | None = Field(None, description="If the retailer gave notice to cancel")


@calculator("due-date", Text("Due date"), due_date=str)
def due_date(request: DueDateRequest) -> Working:
    return due_dates.due_date(
        request.obligation_date,
        national_holidays,
        scheduled_reading_day=request.scheduled_reading_day,
        billed_with=request.billed_with,
        notice_given_on=request.notice_given_on,
    )


DUE_DATE = page(
    "due-date",
    _("The 30th day, moved on past weekends, holidays and the New Year."),
    day("obligation_date", _("Payment is owed from")),
    folded(
        _SPECIAL,
        day("scheduled_reading_day", _("Scheduled reading day"), hint=_("If it was read early.")),
        Rows(
            "billed_with",
            _("Billed together with"),
            hint=_("Other sites, or the next bill."),
            of=(day("", _("Payment is owed from")),),
            add=_A_BILL,
        ),
        day("notice_given_on", contracts.NOTICE_GIVEN, hint=_("If it was left unpaid.")),
    ),
    example={"obligation_date": "2026-12-01"},
)


class LateInterestRequest(Strict):
    terms: Terms
    total: WholeYen = Field(description="The bill, with tax and levy")
    levy: WholeYen
    due_date: Day
    paid_on: Day | None = Field(None, description="Left out if unpaid since the contract ended")
    contract_end: Day | None = Field(None, description="If it ended with this bill unpaid")
    debit_delayed_by_retailer: StrictBool = False


@calculator("late-interest", Text("Late interest"), interest=int)
def late_interest(request: LateInterestRequest) -> Working:
    fields = dict(request)
    return interest.late_interest(due=fields.pop("due_date"), **fields)


LATE_INTEREST = page(
    "late-interest",
    _("The interest on a bill that was paid after its due date."),
    _TERMS,
    yen("total", _("Amount due")),
    yen("levy", _("Of which levy")),
    day("due_date", _("Due date")),
    day("paid_on", _("Day it was paid")),
    folded(
        _SPECIAL,
        day("contract_end", _("Day the contract ended"), hint=_("If the bill was unpaid then.")),
        Tick("debit_delayed_by_retailer", _("The retailer delayed the debit")),
    ),
    example={"total": 12093, "levy": 1563, "due_date": "2026-09-17", "paid_on": "2026-09-28"},
)


class DepositInterestRequest(Strict):
    terms: Terms
    amount: WholeYen
    taken_on: Day
    returned_on: Day = Field(description="Or the day it is set against arrears")
    offered_back_on: Day | None = Field(None, description="If the customer put off its return")
    unpaid: WholeYen = Field(0, description="Arrears to take from it")


@calculator("deposit-interest", Text("Interest on the deposit"), interest=int, refund=int)
def deposit_interest(request: DepositInterestRequest) -> Working:
    return interest.deposit_interest(**dict(request))


DEPOSIT_INTEREST = page(
    "deposit-interest",
    _("What is returned of a deposit, with its interest and less any arrears."),
    _TERMS,
    yen("amount", _("Deposit")),
    yen("unpaid", _("Arrears to take from it")),
    _TAKEN_ON,
    day("returned_on", _("Day it was returned")),
    folded(
        _SPECIAL,
        day("offered_back_on", _("Day it was offered back"), hint=_("If the customer put it off.")),
    ),
    example={
        "terms": "high-voltage-8pct",
        "amount": 3000000,
        "taken_on": "2025-04-01",
        "returned_on": "2026-10-15",
    },
)


class DepositLimitRequest(Strict):
    expected_monthly: WholeYen = Field(description="The expected bill of one month")
    taken_on: Day


@calculator("deposit-limit", Text("Limits on a deposit"), limit=int, return_by=str)
def deposit_limit(request: DepositLimitRequest) -> Working:
    return amounts.deposit_limit(**dict(request))


DEPOSIT_LIMIT = page(
    "deposit-limit",
    _("How large a deposit may be, and how long it may be held."),
    _EXPECTED,
    _TAKEN_ON,
    example={"expected_monthly": 12000, "taken_on": "2026-04-01"},
)


class PrepaymentRequest(Strict):
    contract_type: ContractType
    expected_monthly: WholeYen = Field(description="The expected bill of one month")
    amount: WholeYen | None = Field(None, description="What was prepaid; by default the limit")
    bills: Annotated[list[WholeYen], Field(max_length=24, description="So far, in order")] = []


@calculator("prepayment", Text("Prepayment"), limit=int, payable=int, refund=int)
def prepayment(request: PrepaymentRequest) -> Working:
    return amounts.prepayment(
        request.contract_type, request.expected_monthly, request.amount, request.bills
    )


PREPAYMENT = page(
    "prepayment",
    _("What a temporary or farm contract may have to prepay, and how its bills use it up."),
    Pick(
        "contract_type",
        _("Contract type"),
        choices=type_choices(kind for kind in ContractType if kind.is_temporary or kind.is_farm),
    ),
    _EXPECTED,
    yen("amount", _("Amount prepaid"), hint=_("Left empty, it is the limit.")),
    Rows("bills", _("Bills so far"), of=(yen("", _("Amount due")),), add=_A_BILL, limit=24),
    example={
        "contract_type": "temporary-power",
        "expected_monthly": 20000,
        "bills": [21000, 18000],
    },
)


class CarryOverRequest(Strict):
    total: WholeYen = Field(description="This month's bill")
    next_total: WholeYen = Field(description="Next month's")
    by_transfer: StrictBool = Field(True, description="Paid in by the customer, not debited")
    objected: StrictBool = Field(False, description="The customer has declined carrying over")


@calculator(
    "carry-over", Text("Carrying over a small bill"), carried=bool, this_month=int, next_month=int
)
def carry_over(request: CarryOverRequest) -> Working:
    return amounts.small_bill(**dict(request))


CARRY_OVER = page(
    "carry-over",
    _("Whether a bill under 1,000 yen may be paid with the next one."),
    yen("total", _("This month's bill")),
    yen("next_total", _("Next month's bill")),
    Tick("by_transfer", _("It is paid by transfer, not debited")),
    Tick("objected", _("The customer has declined")),
    example={"total": 999, "next_total": 2000, "by_transfer": True},
)


class ImproperMonth(Strict):
    proper: WholeYen = Field(description="The bill that the terms give")
    billed: WholeYen = Field(description="The bill under the improper use")


class PenaltyRequest(Strict):
    months: Annotated[list[ImproperMonth], Field(min_length=1, max_length=120)]
    span_known: StrictBool = Field(True, description="Whether it is known how long it went on")


@calculator("penalty", Text("Penalty"), penalty=int)
def penalty(request: PenaltyRequest) -> Working:
    months = [(month.proper, month.billed) for month in request.months]
    return amounts.penalty(months, span_known=request.span_known)


PENALTY = page(
    "penalty",
    _("Three times what improper use avoided."),
    Rows(
        "months",
        _("The months concerned"),
        of=(yen("proper", _("Charges under the terms")), yen("billed", _("Charges as billed"))),
        add=_A_MONTH,
        limit=60,
        needed=True,
    ),
    Tick("span_known", _("It is known how long it went on")),
    example={"months": [{"proper": 9000, "billed": 4000}] * 2, "span_known": True},
)


class FarmMinimumRequest(Strict):
    monthly_basic: Price = Field(description="The basic charge of a month with use")
    basics_billed: Annotated[list[Price], Field(max_length=13, description="In the year")]


@calculator("farm-minimum", Text("Yearly minimum for farm power"), shortfall=int)
def farm_minimum(request: FarmMinimumRequest) -> Working:
    return amounts.farm_minimum(**dict(request))


FARM_MINIMUM = page(
    "farm-minimum",
    _("What is still owed when a year's basic charges come to less than two months'."),
    yen("monthly_basic", _("Basic charge of a month with use")),
    Rows(
        "basics_billed",
        _("Basic charges billed in the year"),
        of=(yen("", _("Basic charge")),),
        add=_A_MONTH,
        limit=13,
        needed=True,
    ),
    example={"monthly_basic": "2300.00", "basics_billed": ["2300.00", "1150.50"]},
)


SECTION = Section(
    "payments",
    _("Payments"),
    _("Due dates, interest, deposits, and what is owed when a contract ends."),
    (
        DUE_DATE,
        OBLIGATION_DATE,
        LATE_INTEREST,
        DEPOSIT_LIMIT,
        DEPOSIT_INTEREST,
        PREPAYMENT,
        CARRY_OVER,
        PENALTY,
        FARM_MINIMUM,
        contracts.LEVY_RELIEF,
        contracts.CONTRACT_TERM,
        contracts.CONTRACT_END,
        contracts.CANCELLATION,
        contracts.EARLY_TERMINATION,
    ),
)
