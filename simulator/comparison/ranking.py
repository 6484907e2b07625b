"""Ranks an area's plans by twelve real bills in a row."""

from collections.abc import Callable, Iterable, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import ClassVar, NamedTuple

from django.utils import timezone

from billing.engine.areas import Area
from billing.engine.contract import Contract, Unit
from billing.engine.errors import InputError
from billing.engine.lines import Bill
from billing.engine.load import Load
from billing.engine.periods import Month
from billing.engine.plans import LOW_VOLTAGE_LIMIT_KW, Grade, Plan, Use, Version
from billing.engine.price_book import OVER_LOW_VOLTAGE, PriceBook
from billing.engine.proration import Circumstances
from billing.engine.rates import NO_OVERRIDES, Overrides
from billing.engine.remembering import remembered
from billing.engine.tariff import Tariff
from billing.engine.text import Text
from billing.engine.totals import BillMonths, RunOfBills
from simulator.usage.equipment.year import EquippedYear, Operation
from simulator.usage.year import YearOfLoads, YearOfUse

_GRADES_BEST_FIRST = list(Grade)
# What the lines with these codes are called in a sum. Each has a label of its own on a bill.
SUMMED_LINES = {"energy": Text("Energy charge"), "discount": Text("Discounts")}

NOT_YET_TRADED = Text("It follows market prices that are not yet known.")
NOT_OURS = Text("It is not one of our plans.")
# Figures to put in place of a month's stored ones, for asking "what if".
WhatIf = Callable[[Month], Overrides]


def next_month() -> Month:
    return Month.of(timezone.localdate()).plus(1)


def latest_month_numbered(number: int) -> Month:
    """Return the latest bill month, up to this one, that has this number in its year."""
    this_month = next_month().plus(-1)
    return this_month.plus(-((this_month.number - number) % 12))


@dataclass(frozen=True)
class Situation:
    """A customer as the ranking needs them. `scenario.resolve` makes one from what they said."""

    area: Area
    contract: Contract | None
    year: YearOfUse
    first_month: Month
    use: Use = Use.LIGHTING
    current_plan: Plan | None = None
    options: Set[str] = frozenset()
    no_leaving_fee: bool = False  # Only plans that are known to have none are ranked.
    doubts: tuple[Text, ...] = ()  # These say what was assumed about the current plan.
    current_is_unmatched: bool = False  # It did not give the total of the customer's own bill.

    def __post_init__(self) -> None:
        if self.use is not Use.LIGHTING:
            if self.contract is None or self.contract.unit is not Unit.KW:
                raise InputError("contract", Text("A power contract needs its size in kW."))
        elif self.contract is None and self.area.has_amperage:
            problem = Text("In this area a contract has a size. Give it in amperes or kVA.")
            raise InputError("contract", problem)

    @cached_property
    def months(self) -> tuple[Month, ...]:
        return tuple(self.first_month.plus(offset) for offset in range(12))

    @cached_property
    def billed_months(self) -> Iterable[tuple[Month, Overrides, Circumstances]]:
        return [(month, NO_OVERRIDES, self.year.circumstances(month)) for month in self.months]

    @cached_property
    def _bill_months(self) -> BillMonths:
        return BillMonths(self.months, list(map(self.year.circumstances, self.months)))

    @cached_property
    def loads(self) -> Callable[[Tariff, Month], Load]:
        """Each month's load, which is the same for every plan and so is made only once."""
        if getattr(self.year.usage, "__func__", None) is not YearOfLoads.usage:
            return self.year.usage  # A program's own year measures its use itself.
        loads = {month: self.year.load(month) for month in self.months}
        return lambda tariff, month: loads[month]


class Obstacle(StrEnum):
    """Why a plan is not ranked."""

    ELSEWHERE = "other-area-or-use"
    SIZE = "size"
    NO_PRICES = "no-prices"
    CLOSED = "closed"
    OUTDATED = "outdated"
    REQUIRES = "requires"
    LEAVING_FEE = "leaving-fee"
    NOT_OURS = "not-ours"  # On a retailer's site, this is the customer's plan with another one.
    MARKET = "market-linked"  # It could be signed, but some of its months are not yet traded.


class YearRange(NamedTuple):
    """The least and the most that a year comes to, at the market prices of each stored year."""

    low: int
    high: int
    years: int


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


@dataclass(frozen=True)
class Comparison:
    situation: Situation
    ranked: tuple[PlanYear, ...]
    unranked: tuple[PlanYear, ...]
    current: PlanYear | None
    book: PriceBook | None = field(default=None, compare=False, repr=False)

    @property
    def own_only(self) -> bool:
        """Whether only the operator's own plans were ranked, and not the market's."""
        return self.book is not None and self.book.own_only

    @cached_property
    def market_linked(self) -> list[PlanYear]:
        """The plans that only the unknown market prices keep out of the ranking."""
        return [year for year in self.unranked if year.obstacle is Obstacle.MARKET]

    def range_of(self, year: PlanYear) -> YearRange | None:
        """Return None unless the plan follows the market, and a whole year of that is stored."""
        if not (self.book and year.follows_market):
            return None
        return _market_range(self.book, year, self.situation)

    def first_year(self, year: PlanYear) -> int | None:
        """Return the year's cost less the plan's offers, or None if they are worth nothing."""
        offers = year.plan.offers
        if not (year._run and offers.gives_anything):
            return None
        worth = offers.worth_on(year._run.sums, is_new_customer=year is not self.current).total
        return year.total - worth if worth else None

    def export_income(self, year: PlanYear) -> int | None:
        """Return None unless there is equipment. Selling is no part of a bill, or of the order."""
        use = self.situation.year
        if not (year.operation and isinstance(use, EquippedYear)):
            return None
        return year.operation.income(use.export_prices)

    @property
    def best(self) -> PlanYear | None:
        return self.ranked[0] if self.ranked else None

    @cached_property
    def best_with_known_formula(self) -> PlanYear | None:
        return next((year for year in self.ranked if not year.plan.adjustments_assumed), None)

    @property
    def priced(self) -> list[PlanYear]:
        return [year for year in self.ranked + self.unranked if year.annual is not None]

    @cached_property
    def contenders(self) -> list[PlanYear]:
        """What the customer can choose between, cheapest first: the ranked plans, or staying."""
        years = [y for y in self.priced if y.obstacle is None or y is self.current]
        return sorted(years, key=lambda year: (self.standing(year), year.plan.slug))

    def standing(self, year: PlanYear) -> int:
        """Return the total that gives the plan its place. An old total would flatter it."""
        if year.obstacle is None or self.has_sure_current or not self.ranked:
            return year.total
        saving = self.saving(self.ranked[0])
        return self.ranked[-1].total + 1 if saving is None else self.ranked[0].total + saving

    @property
    def footing(self) -> Month | None:
        """The last month of the current plan's known prices, if it is outdated."""
        return self.current.outdated_after if self.current else None

    @cached_property
    def has_sure_current(self) -> bool:
        """Whether the current plan's total may be set against the others' as it stands."""
        is_priced = self.current is not None and self.current.annual is not None
        return is_priced and not (self.footing or self.situation.current_is_unmatched)

    @cached_property
    def comparable(self) -> list[PlanYear]:
        """The contenders whose totals advice may set against each other."""
        return [y for y in self.contenders if y.obstacle is None or self.has_sure_current]

    @property
    def reference(self) -> PlanYear | None:
        """The plan that advice is worked on: the customer's own if it is priced, else the best."""
        return self.current if self.current and self.current.months else self.best

    def saving(self, year: PlanYear) -> int | None:
        """Return the saving against the current plan, or None if there is no fair one to state."""
        if self.current is None or self.current.annual is None or year.annual is None:
            return None
        if year is self.current or self.has_sure_current:
            return self.current.annual - year.annual
        return self.saving_as_of(year, self.footing) if self.footing else None

    def saving_as_of(self, year: PlanYear, month: Month) -> int | None:
        """Price both plans at that month's versions, so that old prices never meet new ones."""
        if self.current is None or self.situation.current_is_unmatched:
            return None
        own, other = (self.year_as_of(each, month).annual for each in (self.current, year))
        return None if own is None or other is None else own - other

    def year_as_of(self, year: PlanYear, month: Month) -> PlanYear:
        """Return the same twelve bills at the plan's prices of `month`, or none if it had none."""
        plan = year.plan.as_of(month)
        if plan is None or self.book is None:
            return PlanYear(year.plan, obstacle=Obstacle.NO_PRICES)
        if year.versions == [year.plan.version_for(month)] and not year.outdated_after:
            return year
        if plan not in self._frozen_years:
            self._frozen_years[plan] = price_year(self.book, plan, self.situation)
        return self._frozen_years[plan]

    @cached_property
    def _frozen_years(self) -> dict[Plan, PlanYear]:
        return {}


def plans_for(book: PriceBook, area: Area, use: Use) -> list[Plan]:
    return [plan for plan in book.plans_in(area) if plan.use is use]


def standard_plan_for(
    book: PriceBook, area: Area, use: Use, contract: Contract | None
) -> Plan | None:
    """Return the regulated plan that such a contract is on, unless its holder chose another."""
    for plan in plans_for(book, area, use):
        with suppress(InputError):
            plan.check_contract(contract)
            if plan.regulated:
                return plan
    return None


def sheet_options(plan: Plan | None) -> frozenset[str]:
    """Return the options that the discounts of typed-in or agreed prices require."""
    if plan is None or not plan.grade_is_given:
        return frozenset()
    return frozenset(each.option for each in plan.versions[0].tariff.discounts)


def standing_discounts(book: PriceBook, plan: Plan | None) -> frozenset[str]:
    """Return a price sheet's own options. No customer can tick them, so they always apply."""
    return sheet_options(plan).difference(book.options)


def compare(book: PriceBook, situation: Situation, what_if: WhatIf | None = None) -> Comparison:
    return _compared(book, situation, lambda plan: price_year(book, plan, situation, what_if))


def compare_choices(book: PriceBook, situation: Situation) -> Comparison:
    """Compare, but save the time of pricing plans that the customer could not sign."""

    def year_of(plan: Plan) -> PlanYear:
        with suppress(InputError):  # Pricing it says what is missing.
            obstacle, reason = _obstacle_to_signing(book, plan, situation)
            if obstacle and plan is not situation.current_plan:
                return PlanYear(plan, obstacle=obstacle, reason=reason)
        return price_year(book, plan, situation)

    return _compared(book, situation, year_of)


def _compared(
    book: PriceBook, situation: Situation, year_of: Callable[[Plan], PlanYear]
) -> Comparison:
    current = situation.current_plan
    plans = list(filter(book.is_on_offer, plans_for(book, situation.area, situation.use)))
    if current is not None and current not in plans:
        plans.append(current)
    years = list(map(year_of, plans))
    years.sort(key=lambda year: (year.annual is None, year.annual, year.plan.slug))
    return Comparison(
        situation,
        ranked=tuple(year for year in years if year.obstacle is None),
        unranked=tuple(year for year in years if year.obstacle is not None),
        current=next((year for year in years if year.plan is current), None),
        book=book,
    )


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
    why_not = _obstacle_to_signing(book, plan, situation)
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
        situation._bill_months,
        plan.contract_for(situation.contract),
        operation.load_under if operation else situation.loads,
        options=situation.options,
        given=list(map(what_if, situation.months)) if what_if else None,
    )


def market_of(months_earlier: int) -> WhatIf:
    earlier = Overrides(market_shift=months_earlier)
    return lambda month: earlier


def _market_range(book: PriceBook, year: PlanYear, situation: Situation) -> YearRange | None:
    """Price the same use and prices over every stored run of the same twelve calendar months."""
    market = book.markets[situation.area]
    needed = {
        month
        for bill in year.bills
        for charge in year.plan.version_for(bill.month).tariff.market_charges
        for month in charge.market_months(bill.month, bill.period)
    }
    totals = [
        sum(_bills(book, year.plan, situation, market_of(shift), year.operation).totals)
        for shift in market.shifts_to_stored(needed)
    ]
    return YearRange(min(totals), max(totals), len(totals)) if totals else None


def _obstacle_to_signing(
    book: PriceBook, plan: Plan, situation: Situation
) -> tuple[Obstacle | None, Text | None]:
    if plan.grade_is_given:
        return Obstacle.CLOSED, Grade.GIVEN.meaning
    per_kva = plan.unit is Unit.KVA and not plan.depends_on_time_of_day
    if per_kva and situation.contract and situation.contract.size >= LOW_VOLTAGE_LIMIT_KW:
        return Obstacle.SIZE, OVER_LOW_VOLTAGE  # It is still priced: RZ §5(1) allows exceptions.
    if plan.withdrawn:
        return Obstacle.CLOSED, Text("No longer offered.")
    if plan.closed_to_new:
        return Obstacle.CLOSED, Text("Closed to new customers.")
    if last_month := last_priced_month(plan, situation.months):
        return Obstacle.OUTDATED, Text(
            "Repriced after the bill of %(month)s, and the new prices are not known.",
            month=last_month,
        )
    if plan.requires and plan.requires not in situation.options:
        return Obstacle.REQUIRES, Text("Needs: %(option)s.", option=book.options[plan.requires])
    if situation.no_leaving_fee and plan.offers.leaving_fee != 0:
        if plan.offers.leaving_fee is None:
            return Obstacle.LEAVING_FEE, Text("We do not know whether it has a leaving fee.")
        return Obstacle.LEAVING_FEE, Text("It has a leaving fee.")
    if not book.is_on_offer(plan):
        return Obstacle.NOT_OURS, NOT_OURS
    return None, None


@remembered(4)
def _has_cap(plan: Plan, first_month: Month) -> bool:
    return all(plan.has_cap_in(first_month.plus(offset)) for offset in range(12))


def last_priced_month(plan: Plan, months: Sequence[Month]) -> Month | None:
    """Return the last month of the plan's known prices, if it is outdated in any of these."""
    return _last_priced_month(plan, tuple(months))


@remembered(4)
def _last_priced_month(plan: Plan, months: tuple[Month, ...]) -> Month | None:
    if any(version.last_month for version in plan.versions):
        for month in months:
            version = plan.version_for(month)
            if version.is_outdated_in(month):
                return version.last_month
    return None
