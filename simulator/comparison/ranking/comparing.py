"""Puts the plans' years in order, and says which of them may fairly be set against each other."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.plans import Plan
from billing.engine.price_book import PriceBook
from simulator.comparison.ranking.obstacles import Obstacle, obstacle_to_signing
from simulator.comparison.ranking.plan_years import (
    PlanYear,
    WhatIf,
    YearRange,
    market_range,
    price_year,
)
from simulator.comparison.ranking.situation import Situation, plans_for
from simulator.usage.equipment.year import EquippedYear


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

    @cached_property
    def market_alternatives(self) -> list[PlanYear]:
        """Those of `market_linked` that the customer is not on already."""
        return [year for year in self.market_linked if year is not self.current]

    @cached_property
    def ranks(self) -> dict[PlanYear, int]:
        return {year: rank for rank, year in enumerate(self.ranked, start=1)}

    def range_of(self, year: PlanYear) -> YearRange | None:
        """Return None unless the plan follows the market, and a whole year of that is stored."""
        if not (self.book and year.follows_market):
            return None
        return market_range(self.book, year, self.situation)

    def first_year(self, year: PlanYear) -> int | None:
        """Return the year's cost less the plan's offers, or None if they are worth nothing."""
        worth = year.worth_of_offers(is_new_customer=year is not self.current)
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


def compare(book: PriceBook, situation: Situation, what_if: WhatIf | None = None) -> Comparison:
    return _compared(book, situation, lambda plan: price_year(book, plan, situation, what_if))


def compare_choices(book: PriceBook, situation: Situation) -> Comparison:
    """Compare, but save the time of pricing plans that the customer could not sign."""

    def year_of(plan: Plan) -> PlanYear:
        with suppress(InputError):  # Pricing it says what is missing.
            obstacle, reason = obstacle_to_signing(book, plan, situation)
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
