"""One plan's year: twelve real bills in a row."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

from billing.engine.charges.base import FurtherCharge
from billing.engine.errors import InputError
from billing.engine.lines import Bill
from billing.engine.periods import Month
from billing.engine.plans import Grade, Plan, Version
from billing.engine.price_book import PriceBook
from billing.engine.rates import Overrides
from billing.engine.remembering import remembered
from billing.engine.text import Text
from billing.engine.totals import RunOfBills
from billing.wording import Yen
from simulator.comparison.ranking.obstacles import (
    NOT_YET_TRADED,
    Obstacle,
    last_priced_month,
    obstacle_to_signing,
)
from simulator.comparison.ranking.situation import Situation, next_month
from simulator.usage.equipment.year import EquippedYear, Operation

_GRADES_BEST_FIRST = list(Grade)
# What the lines with these codes are called in a sum. Each has a label of its own on a bill.
SUMMED_LINES = {"energy": Text("Energy charge"), "discount": Text("Discounts")}

# Figures to put in place of a month's stored ones, for asking "what if".
WhatIf = Callable[[Month], Overrides]


class YearRange(NamedTuple):
    """The least and the most that a year comes to, at the market prices of each stored year."""

    low: int
    high: int
    years: int

    @property
    def in_words(self) -> Text:
        return Text(
            "%(low)s to %(high)s at the market prices of %(count)s past years",
            low=Yen(self.low),
            high=Yen(self.high),
            count=self.years,
        )


class _ItemisedOnDemand:
    """A field that is given bills or a run of them, and always reads as bills."""

    def __set__(self, year: "PlanYear", given: tuple[Bill, ...] | RunOfBills) -> None:
        if given:
            vars(year)["_run"] = given if isinstance(given, RunOfBills) else RunOfBills.of(given)

    def __get__(self, year: "PlanYear | None", owner: type) -> tuple[Bill, ...]:
        return year._run.bills if year and year._run else ()


@dataclass(frozen=True, eq=False)
class PlanYear:
    """One plan's twelve bills, or none if it cannot be priced."""

    plan: Plan
    bills: _ItemisedOnDemand = _ItemisedOnDemand()
    annual: int | None = None
    obstacle: Obstacle | None = None
    reason: Text | None = None
    operation: Operation | None = None  # Any equipment is run in this way on this plan.
    _run: ClassVar[RunOfBills | None] = None  # Setting `bills` gives the year its own.

    @property
    def months(self) -> Sequence[Month]:
        """The bills' months. Like `monthly`, it is known without making their lines."""
        return self._run.months if self._run else ()

    @property
    def monthly(self) -> list[int]:
        return self._run.totals if self._run else []

    @property
    def total(self) -> int:
        """`annual`, for a plan that is known to be priced."""
        assert self.annual is not None
        return self.annual

    @cached_property
    def versions(self) -> list[Version]:
        """The price versions behind the bills, oldest first."""
        months = self.months
        return self.plan.versions_between(months[0], months[-1]) if months else []

    @property
    def further_charges(self) -> list[FurtherCharge]:
        return [each for version in self.versions for each in version.tariff.further_charges]

    @cached_property
    def grade(self) -> Grade | None:
        """The weakest of those versions' grades."""
        grades = (version.grade for version in self.versions)
        return max(grades, key=_GRADES_BEST_FIRST.index, default=None)

    @cached_property
    def outdated_after(self) -> Month | None:
        return last_priced_month(self.plan, self.months)

    @cached_property
    def has_cap(self) -> bool:
        """Whether a cap holds on the fuel adjustment of every bill."""
        return _has_cap(self.plan, self.months[0] if self.months else next_month())

    @cached_property
    def has_fuel_formula(self) -> bool:
        return any(map(self.plan.formulas_of, self.versions))

    @cached_property
    def follows_market(self) -> bool:
        return self.plan.follows_market and any(v.tariff.market_charges for v in self.versions)

    @property
    def assumes_market_prices(self) -> bool:
        return bool(self.follows_market and self._run and self._run.assumes_market_prices)

    def market_months(self) -> Iterator[tuple[Month, Month]]:
        """Pair each bill's month with each month whose market prices it takes."""
        for bill in self.bills:
            for charge in self.plan.version_for(bill.month).tariff.market_charges:
                for traded in charge.market_months(bill.month, bill.period):
                    yield bill.month, traded

    def worth_of_offers(self, *, is_new_customer: bool) -> int:
        offers = self.plan.offers
        if not (self._run and offers.gives_anything):
            return 0
        return offers.worth_on(self._run.sums, is_new_customer=is_new_customer).total


@remembered(4)
def _has_cap(plan: Plan, first_month: Month) -> bool:
    return all(plan.has_cap_in(first_month.plus(offset)) for offset in range(12))


def price_year(
    book: PriceBook, plan: Plan, situation: Situation, what_if: WhatIf | None = None
) -> PlanYear:
    if plan.area is not situation.area or plan.use is not situation.use:
        reason = Text("For another area or another kind of supply.")
        return PlanYear(plan, obstacle=Obstacle.ELSEWHERE, reason=reason)
    try:
        if isinstance(situation.year, EquippedYear):
            run, operation = _best_operated(book, plan, situation, situation.year, what_if)
        else:
            run, operation = _bills(book, plan, situation, what_if), None
    except InputError as error:
        obstacle = Obstacle.SIZE if error.field == "contract" else Obstacle.NO_PRICES
        return PlanYear(plan, obstacle=obstacle, reason=error.text)
    why_not = obstacle_to_signing(book, plan, situation)
    if why_not[0] is None and plan.follows_market and run.assumes_market_prices:
        why_not = Obstacle.MARKET, NOT_YET_TRADED
    return PlanYear(plan, run, sum(run.totals), *why_not, operation)


def _best_operated(
    book: PriceBook, plan: Plan, situation: Situation, year: EquippedYear, what_if: WhatIf | None
) -> tuple[RunOfBills, Operation]:
    """Bill each way to run the equipment, and keep the one that costs least after selling."""
    first, *others = (
        (_bills(book, plan, situation, what_if, each), each) for each in year.operations_under(plan)
    )
    if not others:
        return first
    return min(
        first, *others, key=lambda way: sum(way[0].totals) - way[1].income(year.export_prices)
    )


def _bills(
    book: PriceBook,
    plan: Plan,
    situation: Situation,
    what_if: WhatIf | None,
    operation: Operation | None = None,
) -> RunOfBills:
    return book.run_of_bills(
        plan,
        situation.bill_months,
        plan.contract_for(situation.contract),
        operation.load_under if operation else situation.loads,
        options=situation.options,
        given=list(map(what_if, situation.months)) if what_if else None,
    )


def market_of(months_earlier: int) -> WhatIf:
    earlier = Overrides(market_shift=months_earlier)
    return lambda month: earlier


def market_range(book: PriceBook, year: PlanYear, situation: Situation) -> YearRange | None:
    """Price the same use and prices over every stored run of the same twelve calendar months."""
    market = book.markets[situation.area]
    needed = {traded for _billed, traded in year.market_months()}
    totals = [
        sum(_bills(book, year.plan, situation, market_of(shift), year.operation).totals)
        for shift in market.shifts_to_stored(needed)
    ]
    return YearRange(min(totals), max(totals), len(totals)) if totals else None
