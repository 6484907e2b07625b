"""The day a bill is owed from, and the day it is due (SE §28, HV §29)."""

from collections.abc import Sequence
from datetime import date, timedelta
from enum import StrEnum

from billing.engine.anniversaries import same_day_in
from billing.engine.errors import InputError
from billing.engine.paying.contract_dates import first_day_to_cancel
from billing.engine.periods import Holidays, Month
from billing.engine.text import Text
from billing.engine.working import Step, Working

DAYS_TO_PAY = 30
DAYS_BEFORE_CANCELLING = 20
NEW_YEAR = {(12, 31), (1, 1), (1, 2), (1, 3)}
OWED_FROM = Text("Payment is owed from")


class Occasion(StrEnum):
    """What a charge arises from. Each comment says what happened on its `event_day`."""

    READING = "reading"
    LATE_RESULTS = "late-results"  # The retailer received the reading.
    SHIFTED_READING = "shifted-reading"  # The meter was actually read.
    SETTLEMENT = "settlement"  # This has no event day. It also covers an unread first period.
    AGREED_USAGE = "agreed-usage"  # The use was agreed.
    ANNIVERSARY = "anniversary"  # A temporary contract began.
    PAYMENT_TERM = "payment-term"  # The meter was read in the term's last month.
    CONTRACT_END = "contract-end"  # The contract ended.
    FARM_MINIMUM = "farm-minimum"  # The shortfall became known.


def obligation_date(
    occasion: Occasion,
    *,
    reading_day: date | None = None,
    event_day: date | None = None,
    next_reading_day: date | None = None,
    meter_checked_on: date | None = None,
) -> Working:
    def needed(field: str, day: date | None) -> date:
        if day is None:
            raise InputError(field, Text("This field is needed."))
        return day

    def reading() -> date:
        return needed("reading_day", reading_day)

    def event() -> date:
        return needed("event_day", event_day)

    def next_reading(after: date) -> date:
        day = needed("next_reading_day", next_reading_day)
        if day <= after:
            raise InputError(
                "next_reading_day", Text("This day must come after %(day)s.", day=after)
            )
        return day

    match occasion:
        case Occasion.READING:
            day, clause = reading(), "SE §28(1)イ"
        case Occasion.LATE_RESULTS:
            day, clause = max(reading(), event()), "SE §28(1)イ"
        case Occasion.SHIFTED_READING | Occasion.AGREED_USAGE:
            day, clause = event(), "HV §29(1)イ"
        case Occasion.SETTLEMENT:
            day, clause = next_reading(reading_day or date.min), "HV §29(1)イ"
        case Occasion.ANNIVERSARY:
            day, clause = max(same_day_in(Month.of(reading()), event()), event()), "SE §28(1)ロ"
        case Occasion.PAYMENT_TERM:
            day, clause = event(), "HV §29(1)ロ"
        case Occasion.CONTRACT_END:
            day, clause = max(event(), meter_checked_on or event()), "SE §28(1)ニ"
        case Occasion.FARM_MINIMUM:
            known = event()
            day = reading() if known <= reading() else next_reading(known - timedelta(1))
            clause = "SE §28(1)ホ"
    return Working((Step(OWED_FROM, day, "", clause, "obligation_date"),))


def banks_are_closed(day: date, holidays: Holidays) -> bool:
    return day.weekday() >= 5 or (day.month, day.day) in NEW_YEAR or day in holidays(day.year)


def due_date(
    owed_from: date,
    holidays: Holidays,
    *,
    scheduled_reading_day: date | None = None,
    billed_with: Sequence[date] = (),
    notice_given_on: date | None = None,
) -> Working:
    """Count the days to pay. An early reading or joint billing delays the start (SE §28(3))."""
    start = max([owed_from, scheduled_reading_day or owed_from, *billed_with])
    thirtieth = due = start + timedelta(DAYS_TO_PAY)
    while banks_are_closed(due, holidays):
        due += timedelta(1)
    cancellable = due + timedelta(DAYS_BEFORE_CANCELLING + 1)
    if notice_given_on and notice_given_on <= due:
        raise InputError("notice_given_on", Text("This day must come after %(day)s.", day=due))
    notice = notice_given_on or cancellable
    after_notice = first_day_to_cancel(cancellable, notice)
    return Working(
        (
            Step(Text("Counted from the day after"), start, "", "SE §28(3)"),
            Step(Text("The 30th day"), thirtieth),
            Step(
                Text("Days on which banks are closed"), (due - thirtieth).days, "day", "SE §28(4)"
            ),
            Step(Text("Due date"), due, name="due_date"),
            Step(Text("If unpaid, the contract may be ended from"), cancellable, "", "CH §15(1)"),
            Step(
                Text("Where 15 days' notice is needed and is given on %(day)s, from", day=notice),
                after_notice,
                "",
                "SE §49(1)",
            ),
        )
    )
