"""Deposits, prepayments, small bills, the penalty and the farm minimum."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from billing.engine.anniversaries import years_after
from billing.engine.errors import InputError
from billing.engine.paying.interest import LONGEST_DEPOSIT_YEARS
from billing.engine.rounding import ZERO, floor_to_yen
from billing.engine.special.types import ContractType
from billing.engine.text import Text
from billing.engine.working import Step, Working

MONTHS_IN_ADVANCE = 3
SMALL_BILL_BELOW_YEN = 1000
PENALTY_TIMES = 3
LONGEST_UNKNOWN_MONTHS = 6
FARM_MINIMUM_MONTHS = 2
THREE_BILLS = Text("At most three expected monthly bills")


def deposit_limit(expected_monthly: int, taken_on: date) -> Working:
    """Work out the largest deposit and when it is returned (SE §31(1), (3); HV §32(1), (3))."""
    latest = years_after(taken_on, LONGEST_DEPOSIT_YEARS)
    return Working(
        (
            Step(THREE_BILLS, expected_monthly * MONTHS_IN_ADVANCE, "yen", "SE §31(1)", "limit"),
            Step(Text("To be returned by"), latest, "", "SE §31(3)", "return_by"),
        )
    )


def prepayment(
    kind: ContractType, expected_monthly: int, amount: int | None, bills: Sequence[int]
) -> Working:
    """A prepayment pays the bills in turn and earns no interest (SE §29(7), HV §30(9))."""
    if not (kind.is_temporary or kind.is_farm):
        raise InputError("contract_type", Text("Only temporary and farm contracts are prepaid."))
    limit = expected_monthly * MONTHS_IN_ADVANCE
    left = limit if amount is None else amount
    notes = (Text("As a rule, a prepayment is three monthly bills at most."),) * (left > limit)
    steps, payable = [Step(THREE_BILLS, limit, "yen", "SE §29(7)", "limit")], 0
    for number, bill in enumerate(bills, 1):
        applied = min(bill, left)
        left, payable = left - applied, payable + bill - applied
        steps.append(Step(Text("Applied to bill %(number)s", number=number), applied, "yen"))
    steps += [
        Step(Text("Still owed"), payable, "yen", name="payable"),
        Step(Text("To be returned"), left, "yen", name="refund"),
    ]
    return Working(tuple(steps), notes)


def small_bill(total: int, next_total: int, *, by_transfer: bool, objected: bool) -> Working:
    """Decide whether a small bill may be paid with the next month's (HV §30(7))."""
    carried = total < SMALL_BILL_BELOW_YEN and by_transfer and not objected
    later = total if carried else 0
    return Working(
        (
            Step(Text("May be carried into next month"), carried, "", "HV §30(7)", "carried"),
            Step(Text("To pay this month"), total - later, "yen", name="this_month"),
            Step(Text("To pay next month"), next_total + later, "yen", name="next_month"),
        )
    )


def penalty(proper_and_billed: Sequence[tuple[int, int]], *, span_known: bool) -> Working:
    """Work out the penalty for charges that were avoided by improper use (SE §40)."""
    if not span_known and len(proper_and_billed) > LONGEST_UNKNOWN_MONTHS:
        problem = Text("Where the span of improper use is unknown, six months count at most.")
        raise InputError("months", problem)
    proper, billed = (sum(column) for column in zip(*proper_and_billed, strict=True))
    avoided = max(proper - billed, 0)
    return Working(
        (
            Step(Text("Charges under the terms"), proper, "yen"),
            Step(Text("Charges as billed"), billed, "yen"),
            Step(Text("Amount avoided"), avoided, "yen", "SE §40(2)"),
            Step(Text("Penalty"), avoided * PENALTY_TIMES, "yen", "SE §40(1)", "penalty"),
        )
    )


def farm_minimum(monthly_basic: Decimal, basics_billed: Sequence[Decimal]) -> Working:
    """Find the shortfall (SE §28(1)ホ, HV §29(1)ニ). `monthly_basic` is for a month with use."""
    minimum, billed = monthly_basic * FARM_MINIMUM_MONTHS, sum(basics_billed, ZERO)
    shortfall = max(floor_to_yen(minimum - billed), 0)
    return Working(
        (
            Step(Text("Two months' basic charge"), minimum, "yen"),
            Step(Text("Basic charges billed in the year"), billed, "yen"),
            Step(Text("Shortfall to pay"), shortfall, "yen", "SE §28(1)ホ", "shortfall"),
        )
    )
