"""Due dates, interest, deposits and other amounts beside the bill."""

from typing import Annotated

from pydantic import Field, StrictBool

from billing.engine.paying import amounts, due_dates, interest
from billing.engine.paying.due_dates import Occasion
from billing.engine.paying.interest import Terms
from billing.engine.special.types import ContractType
from billing.engine.text import Text
from billing.engine.working import Working
from billing.holidays import national_holidays
from billing.parsing.schema import Day, Price, Strict, WholeYen
from simulator.calculators.calculator import Calculator


class ObligationDateRequest(Strict):
    occasion: Occasion = Occasion.READING
    reading_day: Day | None = Field(None, description="This month's, for the reading area")
    event_day: Day | None = Field(None, description="The day on which the occasion fell")
    next_reading_day: Day | None = Field(None, description="For a settlement or a farm minimum")
    meter_checked_on: Day | None = Field(None, description="If after a contract's end")


def obligation_date(request: ObligationDateRequest) -> Working:
    return due_dates.obligation_date(**dict(request))


class DueDateRequest(Strict):
    obligation_date: Day = Field(description="The day payment is owed from")
    scheduled_reading_day: Day | None = Field(None, description="If the meter was read before it")
    billed_with: Annotated[
        list[Day],
        Field(max_length=100, description="Obligation dates of other sites, or of the next bill"),
    ] = []


def due_date(request: DueDateRequest) -> Working:
    return due_dates.due_date(
        request.obligation_date,
        national_holidays,
        scheduled_reading_day=request.scheduled_reading_day,
        billed_with=request.billed_with,
    )


class LateInterestRequest(Strict):
    terms: Terms
    total: WholeYen = Field(description="The bill, with tax and levy")
    levy: WholeYen
    due_date: Day
    paid_on: Day | None = Field(None, description="May be left out where the contract ended")
    contract_end: Day | None = Field(None, description="If it ended with this bill unpaid")
    debit_delayed_by_retailer: StrictBool = False


def late_interest(request: LateInterestRequest) -> Working:
    fields = dict(request)
    return interest.late_interest(due=fields.pop("due_date"), **fields)


class DepositInterestRequest(Strict):
    terms: Terms
    amount: WholeYen
    taken_on: Day
    returned_on: Day = Field(description="Or the day it is set against arrears")
    offered_back_on: Day | None = Field(None, description="If the customer put off its return")
    unpaid: WholeYen = Field(0, description="Arrears to take from it")


def deposit_interest(request: DepositInterestRequest) -> Working:
    return interest.deposit_interest(**dict(request))


class DepositLimitRequest(Strict):
    expected_monthly: WholeYen = Field(description="The expected bill of one month")
    taken_on: Day


def deposit_limit(request: DepositLimitRequest) -> Working:
    return amounts.deposit_limit(**dict(request))


class PrepaymentRequest(Strict):
    contract_type: ContractType
    expected_monthly: WholeYen = Field(description="The expected bill of one month")
    amount: WholeYen | None = Field(None, description="What was prepaid; by default the limit")
    bills: Annotated[list[WholeYen], Field(max_length=24, description="So far, in order")] = []


def prepayment(request: PrepaymentRequest) -> Working:
    return amounts.prepayment(
        request.contract_type, request.expected_monthly, request.amount, request.bills
    )


class CarryOverRequest(Strict):
    total: WholeYen = Field(description="This month's bill")
    next_total: WholeYen = Field(description="Next month's")
    by_transfer: StrictBool = Field(True, description="Paid in by the customer, not debited")
    objected: StrictBool = Field(False, description="The customer has declined carrying over")


def carry_over(request: CarryOverRequest) -> Working:
    return amounts.small_bill(**dict(request))


class ImproperMonth(Strict):
    proper: WholeYen = Field(description="The bill that the terms give")
    billed: WholeYen = Field(description="The bill under the improper use")


class PenaltyRequest(Strict):
    months: Annotated[list[ImproperMonth], Field(min_length=1, max_length=120)]
    span_known: StrictBool = Field(True, description="Whether it is known how long it went on")


def penalty(request: PenaltyRequest) -> Working:
    months = [(month.proper, month.billed) for month in request.months]
    return amounts.penalty(months, span_known=request.span_known)


class FarmMinimumRequest(Strict):
    monthly_basic: Price = Field(description="The basic charge of a month with use")
    basics_billed: Annotated[list[Price], Field(max_length=13, description="In the year")]


def farm_minimum(request: FarmMinimumRequest) -> Working:
    return amounts.farm_minimum(**dict(request))


CALCULATORS = (
    Calculator(
        "obligation-date",
        due_dates.OWED_FROM,
        ObligationDateRequest,
        obligation_date,
        {"obligation_date": str},
    ),
    Calculator("due-date", Text("Due date"), DueDateRequest, due_date, {"due_date": str}),
    Calculator(
        "late-interest",
        Text("Late interest"),
        LateInterestRequest,
        late_interest,
        {"interest": int},
    ),
    Calculator(
        "deposit-interest",
        Text("Interest on the deposit"),
        DepositInterestRequest,
        deposit_interest,
        {"interest": int, "refund": int},
    ),
    Calculator(
        "deposit-limit",
        Text("Limits on a deposit"),
        DepositLimitRequest,
        deposit_limit,
        {"limit": int, "return_by": str},
    ),
    Calculator(
        "prepayment",
        Text("Prepayment"),
        PrepaymentRequest,
        prepayment,
        {"limit": int, "payable": int, "refund": int},
    ),
    Calculator(
        "carry-over",
        Text("Carrying over a small bill"),
        CarryOverRequest,
        carry_over,
        {"carried": bool, "this_month": int, "next_month": int},
    ),
    Calculator("penalty", Text("Penalty"), PenaltyRequest, penalty, {"penalty": int}),
    Calculator(
        "farm-minimum",
        Text("Yearly minimum for farm power"),
        FarmMinimumRequest,
        farm_minimum,
        {"shortfall": int},
    ),
)
