"""Interest on a late payment and on a deposit (SE §30-31, HV §31-32)."""

from datetime import date
from enum import StrEnum
from typing import NamedTuple

from billing.engine.anniversaries import years_after
from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.engine.working import Step, Working

DAYS_A_YEAR = 365  # This holds in leap years too.
LATE_PERCENT_A_YEAR = 10
LONGEST_DEPOSIT_YEARS = 2


class Terms(StrEnum):
    SMART_ECO = "smart-eco-2021"
    HIGH_VOLTAGE = "high-voltage-8pct"


class _Rules(NamedTuple):
    tax_percent: int
    grace_days: int
    deposit_per_mille: int
    late_clause: str
    deposit_clause: str


_RULES = {
    Terms.SMART_ECO: _Rules(10, 10, 0, "SE §30", "SE §31(5)"),
    Terms.HIGH_VOLTAGE: _Rules(8, 0, 2, "HV §31", "HV §32(5)"),
}


def late_interest(
    terms: Terms,
    total: int,
    levy: int,
    due: date,
    paid_on: date | None,
    *,
    contract_end: date | None = None,
    debit_delayed_by_retailer: bool = False,
) -> Working:
    rules = _RULES[terms]
    if levy > total:
        raise InputError("levy", Text("The levy is part of the total, so it cannot be more."))
    notes = []
    # SE §30(2) claims the interest so far when a contract ends. §30(1) still runs until payment.
    ended_on = contract_end if terms is Terms.SMART_ECO else None
    if ended_on and (ended_on <= due or (paid_on and paid_on <= ended_on)):
        ended_on = None  # Nothing was overdue on that day.
    until = paid_on or ended_on
    if ended_on and not paid_on:
        notes.append(
            Text(
                "The days are counted only up to the contract's end. More is due until it is paid."
            )
        )
    if until is None:
        raise InputError("paid_on", Text("This field is needed."))
    days = charged_days = max((until - due).days, 0)
    if terms is Terms.SMART_ECO and debit_delayed_by_retailer:
        charged_days = 0
        notes.append(Text("No interest is due on a debit that the retailer delayed."))
    elif 0 < days <= rules.grace_days:
        charged_days = 0
        notes.append(Text("No interest is due within %(days)s days.", days=rules.grace_days))
    if terms is Terms.HIGH_VOLTAGE and (contract_end or debit_delayed_by_retailer):
        notes.append(Text("These terms make no exception for a contract's end or a late debit."))

    tax, levy_tax = (yen * rules.tax_percent // (100 + rules.tax_percent) for yen in (total, levy))
    base = total - (tax - levy_tax) - levy
    interest = _late_interest_on(base, charged_days)
    steps = [
        Step(Text("Tax within the bill"), tax, "yen"),
        Step(Text("Tax within the levy"), levy_tax, "yen"),
        Step(Text("The bill without tax and levy"), base, "yen", rules.late_clause),
        Step(Text("Days late"), days, "day"),
        Step(Text("Yearly rate"), LATE_PERCENT_A_YEAR, "%"),
        Step(Text("Late interest"), interest, "yen", rules.late_clause, "interest"),
    ]
    if ended_on and paid_on and charged_days:
        days_then = (ended_on - due).days
        claimed = _late_interest_on(base, days_then) if days_then > rules.grace_days else 0
        steps.append(
            Step(Text("Of which claimed at the contract's end"), claimed, "yen", "SE §30(2)")
        )
    return Working(tuple(steps), tuple(notes))


def _late_interest_on(base: int, days: int) -> int:
    return base * LATE_PERCENT_A_YEAR * days // (100 * DAYS_A_YEAR)


def deposit_interest(
    terms: Terms,
    amount: int,
    taken_on: date,
    returned_on: date,
    *,
    offered_back_on: date | None = None,
    unpaid: int = 0,
) -> Working:
    """A customer's delay earns no interest. Arrears take the interest first (HV §32(4)-(5))."""
    rules = _RULES[terms]
    for field, day in (("returned_on", returned_on), ("offered_back_on", offered_back_on)):
        if day and day < taken_on:
            raise InputError(field, Text("A deposit cannot go back before it is taken."))
    until = min(returned_on, offered_back_on or returned_on)
    days = (until - taken_on).days
    interest = amount * rules.deposit_per_mille * days // (1000 * DAYS_A_YEAR)
    steps = [
        Step(Text("Days held"), days, "day"),
        Step(Text("Interest on the deposit"), interest, "yen", rules.deposit_clause, "interest"),
    ]
    from_interest = min(unpaid, interest)
    from_deposit = min(unpaid - from_interest, amount)
    if unpaid:
        steps += [
            Step(Text("Arrears paid from the interest"), from_interest, "yen", "HV §32(4)"),
            Step(Text("Arrears paid from the deposit"), from_deposit, "yen", "HV §32(4)"),
            Step(Text("Still owed"), unpaid - from_interest - from_deposit, "yen"),
        ]
    refund = amount + interest - from_interest - from_deposit
    steps.append(Step(Text("To be returned"), refund, "yen", name="refund"))
    notes = []
    if not rules.deposit_per_mille:
        notes.append(Text("These terms pay no interest on a deposit."))
    if until > years_after(taken_on, LONGEST_DEPOSIT_YEARS):
        notes.append(Text("A deposit may be held for two years at most."))
    return Working(tuple(steps), tuple(notes))
