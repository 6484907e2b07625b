"""When a contract renews or ends, and which bills a levy relief covers."""

from datetime import date, timedelta

from billing.engine.anniversaries import same_day_in, years_after
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.text import Text
from billing.engine.working import Step, Working

NOTICE_MONTHS = 3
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


def levy_relief_months(applied_in: Month, revoked_in: Month | None) -> Working:
    """Relief runs from the next May bill to the April bill (RZ App. 1(3)ロ, TP App. 1(3)ロ)."""
    first = Month(applied_in.year + (applied_in.number >= LEVY_YEAR_STARTS), LEVY_YEAR_STARTS)
    if revoked_in and revoked_in < first:
        raise InputError(
            "revoked_in", Text("The relief would start only in %(month)s.", month=first)
        )
    last = min(first.plus(11), revoked_in or first.plus(11))
    return Working(
        (
            Step(Text("First bill with relief"), first, "", "TP App. 1(3)ロ", "first_month"),
            Step(Text("Last bill with relief"), last, "", "TP App. 1(3)ロ", "last_month"),
        )
    )
