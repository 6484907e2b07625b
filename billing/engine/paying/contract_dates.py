"""When a contract renews or ends, and which bills a levy relief covers."""

from datetime import date, timedelta

from billing.engine.anniversaries import same_day_in, years_after
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.text import Text
from billing.engine.working import Step, Working

NOTICE_MONTHS = 3
CANCELLING_NOTICE_DAYS = 15
LEVY_YEAR_STARTS = 5


def contract_term(start: date, on: date, *, fiscal_year: bool) -> Working:
    """Find the term that holds the day `on`: yearly (SE §7(2)), or April to March (CH §11)."""
    if on < start:
        raise InputError("on", Text("This day must come after %(day)s.", day=start - timedelta(1)))
    first = date(start.year - (start.month < 4), 4, 1) if fiscal_year else start
    years = on.year - first.year
    renewal = years_after(first, years + (years_after(first, years) <= on))
    last = renewal - timedelta(1)
    notice = last if fiscal_year else same_day_in(Month.of(last).plus(-NOTICE_MONTHS), last)
    clause = "CH §11" if fiscal_year else "SE §7(2)"
    return Working(
        (
            Step(Text("Last day of the term"), last, "", clause, "last_day"),
            Step(Text("It renews unless ended or changed by"), notice, "", clause, "notice_by"),
        )
    )


def contract_end(requested: date, notice_received: date, possible_from: date | None) -> Working:
    """A contract ends on the latest of these days (SE §47(2), CH §14(2))."""
    end = max(requested, notice_received, possible_from or requested)
    return Working(
        (
            Step(Text("The contract ends on"), end, "", "SE §47(2)", "ends_on"),
            Step(Text("Last day billed"), end - timedelta(1), "", "SE §24(1)"),
        )
    )


def first_day_to_cancel(wanted: date, notice_given_on: date) -> date:
    """A retailer must name the day at least 15 days ahead (SE §49(1)-(2))."""
    return max(wanted, notice_given_on + timedelta(CANCELLING_NOTICE_DAYS))


def cancellation(named: date, notice_given_on: date) -> Working:
    """Find when a contract that the retailer cancels can end."""
    end, notes = first_day_to_cancel(named, notice_given_on), []
    if end != named:
        notes.append(Text("The notice came too late for the day that it named."))
    notice_by = named - timedelta(CANCELLING_NOTICE_DAYS)
    steps = (
        Step(Text("Notice for the day named is due by"), notice_by, "", "SE §49(1)"),
        Step(Text("The contract ends on"), end, "", "SE §49(1)", "ends_on"),
        Step(Text("Last day billed"), end - timedelta(1), "", "SE §24(1)"),
    )
    return Working(steps, tuple(notes))


def bill_holding(day: date, reading_day: date | None, field: str) -> Month:
    """Find the bill whose period holds `day`. A reading day opens the next bill's period."""
    month = Month.of(day)
    if reading_day is None or Month.of(reading_day) != month:
        raise InputError(field, Text("Give the reading day in %(month)s.", month=month))
    return month.plus(day >= reading_day)


def levy_relief_from_day(
    applied_on: date, april_reading_day: date | None, revoked_in: Month | None
) -> Working:
    """Relief starts on the first April reading day after applying (SE and TP App. 1(3)ロ)."""
    month = Month.of(applied_on)
    if month.number == LEVY_YEAR_STARTS - 1:  # In no other month can the reading day matter.
        month = bill_holding(applied_on, april_reading_day, "april_reading_day")
    notes = []
    if month != Month.of(applied_on):
        notes.append(Text("April's reading day had come, so the relief starts a year later."))
    return Working(levy_relief_months(month, revoked_in).steps, tuple(notes))


def levy_relief_months(applied_in: Month, revoked_in: Month | None) -> Working:
    """Relief runs from the next May bill to the April bill (RZ App. 1(3)ロ, TP App. 1(3)ロ)."""
    first = Month(applied_in.year + (applied_in.number >= LEVY_YEAR_STARTS), LEVY_YEAR_STARTS)
    if revoked_in and revoked_in < first:
        raise InputError(
            "revoked_in", Text("The relief would start only in %(month)s.", month=first)
        )
    last = min(first.plus(11), revoked_in or first.plus(11))
    steps = (
        Step(Text("First bill with relief"), first, "", "TP App. 1(3)ロ", "first_month"),
        Step(Text("Last bill with relief"), last, "", "TP App. 1(3)ロ", "last_month"),
    )
    notes = []
    if applied_in.plus(1) == first:
        notes.append(
            Text(
                "This holds only if it was applied for before April's reading day. "
                "From that day on, the relief starts a year later."
            )
        )
    return Working(steps, tuple(notes))
