"""A year of use from one bill, in kWh or in yen, or from the size of a household."""

from bisect import bisect_left
from collections.abc import Set
from dataclasses import dataclass, replace
from decimal import Decimal

from billing.engine.areas import Area
from billing.engine.contract import Contract
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.plans import Plan
from billing.engine.price_book import PriceBook
from billing.engine.rounding import apportion, round_half_up
from billing.engine.text import Text
from billing.wording import Yen
from simulator.usage.shapes import Profile, seasonal_shape, spread_over_year
from simulator.usage.year import ShapedYear

MAX_MONTHLY_KWH = 50_000  # Even 50 kW day and night would be only 37,200.

# kWh a month by people in the home (Tokyo Metropolitan survey, FY2014).
_TOKYO_KWH = {"house": (219, 331, 386, 436), "flat": (186, 272, 313, 316)}
_FIFTH_PERSON = Decimal(538) / 476  # This is the national ratio of five people to four.
_ALL_ELECTRIC = Decimal(7389) / 12 / 386  # It sets the mean such home against a house of three.
ALL_ELECTRIC_NIGHT_PERCENT = 38  # This is the median of three measured homes.
FROM_ONE_FIGURE = Text(
    "The twelve months are estimated from one figure and your area's usual seasons. "
    "Correct any month that you know."
)


@dataclass(frozen=True)
class UsagePattern:
    """What decides the shape of a year and of a day."""

    area: Area
    profile: Profile
    night_percent: Decimal | int | None = None

    def year(self, monthly_kwh: tuple[Decimal, ...], *notes: Text) -> ShapedYear:
        year = ShapedYear(monthly_kwh, notes=notes)
        night = self.night_percent
        if night is None and self.profile is Profile.ALL_ELECTRIC:
            night = ALL_ELECTRIC_NIGHT_PERCENT
        return year if night is None else year.with_night_percent(night)

    def spread(self, kwh: Decimal | int, bill_month: int | None, *notes: Text) -> ShapedYear:
        return self.year(spread_over_year(kwh, bill_month, self.area, self.profile), *notes)


def year_of_one_bill(
    kwh: Decimal | int, bill_month: int | None, pattern: UsagePattern
) -> ShapedYear:
    if bill_month is not None:
        return pattern.spread(kwh, bill_month, FROM_ONE_FIGURE)
    # Twelve months that are each rounded would miss twelve times the mean.
    weights = [int(month * 10**9) for month in seasonal_shape(pattern.area, pattern.profile)]
    months = apportion(round_half_up(kwh * 12), weights)
    return pattern.year(tuple(map(Decimal, months)), FROM_ONE_FIGURE)


def year_of_household(people: int, dwelling: str, pattern: UsagePattern) -> ShapedYear:
    """`dwelling` is "house" or "flat". Five people stands for five or more."""
    kwh = Decimal(_TOKYO_KWH[dwelling][min(people, 4) - 1])
    if people > 4:
        kwh *= _FIFTH_PERSON
    if pattern.profile is Profile.ALL_ELECTRIC:
        kwh *= _ALL_ELECTRIC
    note = Text(
        "Use is a very rough estimate: a survey's mean for such a household. "
        "A real bill is a better guide."
    )
    return pattern.spread(kwh, None, note)


def year_of_amount(
    yen: int,
    month: Month,
    pattern: UsagePattern,
    *,
    book: PriceBook,
    plan: Plan,
    contract: Contract | None,
    options: Set[str],
) -> ShapedYear:
    """Works a bill's amount back to the kWh whose bill on `plan` comes nearest to it."""
    priced_in = month
    while priced_in < plan.versions[0].first_month:
        priced_in = priced_in.plus(12)
    blank = pattern.year((Decimal(0),) * 12)

    def total(kwh: int) -> int:
        load = replace(blank, monthly_kwh=(Decimal(kwh),) * 12).load(priced_in)
        return book.bill(plan, priced_in, plan.contract_for(contract), load, options=options).total

    least, most = total(0), total(MAX_MONTHLY_KWH)
    if not least <= yen <= most:
        problem = Text(
            "On this plan and contract a bill is from %(least)s to %(most)s.",
            least=Yen(least),
            most=Yen(most),
        )
        raise InputError("yen", problem)
    above = bisect_left(range(MAX_MONTHLY_KWH + 1), yen, key=total)
    kwh = min((max(above - 1, 0), above), key=lambda each: abs(total(each) - yen))
    notes = [
        Text(
            "%(yen)s on the bill of %(month)s is about %(kwh)s kWh on your plan. "
            "The other months are estimated from your area's usual seasons.",
            yen=Yen(yen),
            month=month,
            kwh=kwh,
        )
    ]
    if priced_in != month:
        notes.append(
            Text(
                "The plan's prices then are not known, so those of %(month)s were used.",
                month=priced_in,
            )
        )
    return pattern.spread(kwh, month.number, *notes)
