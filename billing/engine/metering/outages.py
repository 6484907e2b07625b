"""The days that count towards the outage discount (SE §42(1)ハ, (2))."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from billing.engine.bill import OUTAGE_PERCENT_A_DAY
from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.engine.working import Step, Working

SHORTEST_MINUTES = 60
NOTICE_DAYS = 3


class Outage(NamedTuple):
    day: date
    minutes: int
    works_notified_on: date | None = None
    customers_fault: bool = False

    @property
    def is_notified_works(self) -> bool:
        notified = self.works_notified_on
        return notified is not None and (self.day - notified).days >= NOTICE_DAYS


def outage_days(outages: Sequence[Outage]) -> Working:
    """Count the outage days of one period. Notified works are left out once: on the first day
    that would count only because of them."""
    counted = sorted((each for each in outages if not each.customers_fault), key=lambda o: o.day)
    minutes: Counter[date] = Counter()
    for outage in counted:
        minutes[outage.day] += outage.minutes
    if any(total > 24 * 60 for total in minutes.values()):
        raise InputError("outages", Text("The outages of one day come to more than 24 hours."))
    steps = [Step(Text("Off on %(day)s", day=day), total, "min") for day, total in minutes.items()]
    for outage in counted:
        total = minutes[outage.day]
        if outage.is_notified_works and total - outage.minutes < SHORTEST_MINUTES <= total:
            minutes[outage.day] -= outage.minutes
            steps.append(Step(Text("Notified works, not counted"), outage.day, "", "SE §42(2)"))
            break
    days = sum(total >= SHORTEST_MINUTES for total in minutes.values())
    percent = min(days * OUTAGE_PERCENT_A_DAY, 100)
    steps += [
        Step(Text("Days with an hour or more off"), days, "day", "SE §42(1)ハ", "outage_days"),
        Step(Text("Outage discount"), percent, "%", "SE §42(1)ロ", "percent"),
    ]
    return Working(tuple(steps))
