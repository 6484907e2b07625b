"""The five ways to agree the use of a period when its meter failed (TP App. 6)."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from billing.engine.errors import InputError
from billing.engine.metering.estimates import Span
from billing.engine.periods import Month
from billing.engine.rounding import ZERO, round_half_up
from billing.engine.text import Text
from billing.engine.working import Step, Working, plain

FEWEST_DAYS_ON_A_NEW_METER = 10


def from_past_use(kwh: Decimal, measured: Sequence[Span], agreed: Sequence[Span]) -> Working:
    """Agree the use from the month before, the same month last year, or the last 3 months."""
    was, now = (sum((span.weight for span in spans), ZERO) for spans in (measured, agreed))
    return _agreed(
        kwh * now / was,
        "TP App. 6(1)",
        Step(Text("Use measured"), kwh, "kWh"),
        Step(Text("Days × size when it was measured"), was),
        Step(Text("Days × size to be agreed"), now),
    )


def from_equipment(watts_and_hours: Sequence[tuple[int, Decimal]]) -> Working:
    uses = [(watts, hours, watts * hours / 1000) for watts, hours in watts_and_hours]
    steps = [
        Step(Text("%(watts)s W for %(hours)s hours", watts=watts, hours=hours), plain(kwh), "kWh")
        for watts, hours, kwh in uses
    ]
    return _agreed(sum((kwh for *_, kwh in uses), ZERO), "TP App. 6(2)", *steps)


def from_new_meter(kwh: Decimal, measured_days: int, agreed_days: int) -> Working:
    if measured_days < FEWEST_DAYS_ON_A_NEW_METER:
        problem = Text("The new meter must have run for at least 10 days.")
        raise InputError("new_meter.days", problem)
    return _agreed(
        kwh * agreed_days / measured_days,
        "TP App. 6(3)",
        Step(Text("Use measured"), kwh, "kWh"),
        Step(Text("Days measured"), measured_days, "day"),
        Step(Text("Days to be agreed"), agreed_days, "day"),
    )


def from_reference_meter(kwh: Decimal) -> Working:
    return _agreed(kwh, "TP App. 6(4)", Step(Text("Use measured"), kwh, "kWh"))


def from_known_error(kwh: Decimal, error_percent: Decimal, raised_on: date | None) -> Working:
    """Correct a known error. If its start is unknown, count from the month raised or found."""
    steps = [
        Step(Text("Use measured"), kwh, "kWh"),
        Step(Text("Error of the meter"), error_percent, "%"),
    ]
    if raised_on:
        steps.append(Step(Text("First month corrected"), Month.of(raised_on), name="first_month"))
    return _agreed(kwh * 100 / (100 + error_percent), "TP App. 6(5)", *steps)


def _agreed(kwh: Decimal, clause: str, *steps: Step) -> Working:
    return Working((*steps, Step(Text("Agreed use"), round_half_up(kwh), "kWh", clause, "kwh")))
