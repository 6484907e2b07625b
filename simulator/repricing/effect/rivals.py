"""The plans that a customer could move to: other retailers', and the regulated one."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from billing.engine.contract import Contract, Unit
from billing.engine.plans import SMALL_LOAD_KVA, Plan, Use
from billing.engine.price_book import PriceBook
from simulator.comparison.advice.fuel_risk import why_unforeseeable
from simulator.comparison.ranking import PlanYear, Situation, compare_choices, price_year
from simulator.repricing.customer_book import Repriced
from simulator.repricing.effect.conditions import Conditions


class Field(NamedTuple):
    """What is open to one kind of customer. That does not depend on how much they use."""

    regulated: Plan | None
    rivals: list[Plan]
    market_linked: list[Plan]  # These rivals' prices are not yet traded. The cheapest is first.


def contract_elsewhere(plan: Plan, contract: Contract | None) -> Contract | None:
    """Only time-of-day plans take a home in kW, or under 6 kVA. Others count it as usual."""
    if contract is None or contract.unit is Unit.AMPERES or plan.use is not Use.LIGHTING:
        return contract
    is_small = contract.load_kw < SMALL_LOAD_KVA
    return contract.in_unit(Unit.AMPERES if is_small else Unit.KVA)


def as_seen_elsewhere(situation: Situation) -> Situation:
    assert situation.current_plan is not None
    contract = contract_elsewhere(situation.current_plan, situation.contract)
    return situation if contract == situation.contract else replace(situation, contract=contract)


def field_for(book: PriceBook, situation: Situation, conditions: Conditions) -> Field:
    own = situation.current_plan
    assert own is not None
    comparison = compare_choices(book, situation)

    def can_be_set_against(year: PlanYear) -> bool:
        looks_too_safe = conditions is Conditions.FUEL_PEAK and why_unforeseeable(year)
        return not (year.plan.slug == own.slug or year.plan.hidden or looks_too_safe)

    def is_a_rival(plan: Plan) -> bool:
        return not (plan.regulated or plan.retailer == own.retailer or (plan.own and own.own))

    ranked, linked = (
        [year.plan for year in years if can_be_set_against(year)]
        for years in (comparison.ranked, comparison.market_linked)
    )
    regulated = next((plan for plan in ranked if plan.regulated), None)
    return Field(regulated, list(filter(is_a_rival, ranked)), list(filter(is_a_rival, linked)))


class Elsewhere(NamedTuple):
    """A plan on which a supply point would pay less than under the draft."""

    plan: Plan
    saving: int
    is_new: bool  # At the live prices, no plan of this kind was cheaper.


class Choices(NamedTuple):
    rival: Elsewhere | None
    regulated: Elsewhere | None
    field: Field

    @property
    def cheaper(self) -> tuple[Elsewhere | None, Elsewhere | None]:
        return self.rival, self.regulated


class Rivals:
    def __init__(self, before: PriceBook, after: PriceBook, conditions: Conditions) -> None:
        self._before, self._after, self._conditions = before, after, conditions
        # Nobody knows a market-linked plan's year, and pricing it takes the longest.
        known = {slug: plan for slug, plan in after.plans.items() if not plan.follows_market}
        self._known = after.with_plans(known)
        self._fields: dict[object, Field] = {}

    def choices_of(self, point: Repriced) -> Choices:
        """Raise `InputError` if its record is not enough to compare plans."""
        situation = as_seen_elsewhere(point.situation())
        if point.new not in self._fields:
            self._fields[point.new] = field_for(self._known, situation, self._conditions)
        field = self._fields[point.new]

        @cache
        def annual(plan: Plan) -> int | None:
            # The two books differ only in their plans, so either can price a plan of both.
            return price_year(self._after, plan, situation).annual

        regulated = [field.regulated] if field.regulated else []
        rival = self._cheapest(field.rivals, annual, point)
        return Choices(rival, self._cheapest(regulated, annual, point), field)

    def _cheapest(
        self, plans: list[Plan], annual: Callable[[Plan], int | None], point: Repriced
    ) -> Elsewhere | None:
        totals = {plan: yen for plan in plans if (yen := annual(plan)) is not None}
        best = min(totals, key=totals.__getitem__, default=None)
        if best is None or totals[best] >= point.after.total:
            return None
        live = (annual(old) for plan in plans if (old := self._before.plans.get(plan.slug)))
        was_beaten = any(yen is not None and yen < point.before.total for yen in live)
        return Elsewhere(best, point.after.total - totals[best], not was_beaten)
