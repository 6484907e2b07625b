"""Use when a reading is missed, shifted or skipped, and its settlement (HV §26(1)イ-ニ)."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from billing.engine.errors import InputError
from billing.engine.rounding import round_half_up
from billing.engine.text import Text
from billing.engine.usage import Usage
from billing.engine.working import Step, Working


class Span(NamedTuple):
    """A run of days with one contract size."""

    days: int
    size: Decimal = Decimal(1)

    @property
    def weight(self) -> Decimal:
        return self.days * self.size


def shares(kwh: int, weights: Sequence[Decimal | int]) -> tuple[int, ...]:
    """Split kWh by weight. Each share is rounded half-up, and the last takes the rest."""
    found, left = [], Usage(kwh)
    for index, weight in enumerate(weights):
        share, left = left.split(weight, sum(weights[index + 1 :]))
        found.append(share.kwh)
    return tuple(found)


def missed_reading(
    previous_kwh: int, *, previous_months: int = 1, next_kwh: int | None = None, months: int = 2
) -> Working:
    """Follow HV §26(1)イ and ニ, and CH §10(1). The next reading covers `months` months."""
    provisional = round_half_up(Decimal(previous_kwh) / previous_months)
    label = Text("Billed for now, from the last reading")
    steps = [Step(label, provisional, "kWh", "HV §26(1)イ, ニ", "provisional_kwh")]
    if next_kwh is not None:
        unread = months - 1
        # An average rounded up must not leave less than nothing for the last month.
        average = min(round_half_up(Decimal(next_kwh) / months), next_kwh // unread)
        difference = (average - provisional) * unread
        last = next_kwh - average * unread
        steps += [
            Step(Text("Monthly average of the next reading"), average, "kWh", "", "settled_kwh"),
            Step(
                Text("To settle for the months not read"), difference, "kWh", "", "difference_kwh"
            ),
            Step(Text("Use in the month of the next reading"), last, "kWh", "", "last_month_kwh"),
        ]
    return Working(tuple(steps))


def shifted_reading(kwh: int, previous: date, announced: date, actual: date) -> Working:
    """Scale a reading that was taken on another day to the announced period (HV §26(1)ロ)."""
    billed_days = _days_between(previous, announced, "reading_day")
    read_days = _days_between(previous, actual, "read_on")
    billed = round_half_up(Decimal(kwh * billed_days) / read_days)
    return Working(
        (
            Step(Text("Days up to the reading day"), billed_days, "day"),
            Step(Text("Days up to the actual reading"), read_days, "day"),
            Step(Text("Use to be billed"), billed, "kWh", "HV §26(1)ロ", "kwh"),
            Step(Text("Left for the next period"), kwh - billed, "kWh", "", "carried_kwh"),
        )
    )


def skipped_first_reading(kwh: int, supply_start: date, first: date, second: date) -> Working:
    """A short first period is read together with the next (HV §26(1)ハ)."""
    days = (
        _days_between(supply_start, first, "reading_day"),
        _days_between(first, second, "next_reading_day"),
    )
    one, two = shares(kwh, days)
    return Working(
        (
            Step(Text("First period, %(days)s days", days=days[0]), one, "kWh", "", "first_kwh"),
            Step(Text("Next period, %(days)s days", days=days[1]), two, "kWh", "", "second_kwh"),
        ),
        (Text("The first period is paid together with the next."),),  # HV §30(5)
    )


def split_reading(kwh: int, spans: Sequence[Span]) -> Working:
    """Split kWh by days × size, where a bill is also prorated (provisos of HV §26(1)イ-ニ)."""
    found = shares(kwh, [span.weight for span in spans])
    steps = [
        Step(Text("%(days)s days × size %(size)s", days=span.days, size=span.size), share, "kWh")
        for span, share in zip(spans, found, strict=True)
    ]
    return Working((*steps, Step(Text("Use in each part"), found, "kWh", "HV §26(1)", "kwh")))


def _days_between(start: date, end: date, field: str) -> int:
    if end <= start:
        raise InputError(field, Text("This day must come after %(day)s.", day=start))
    return (end - start).days
