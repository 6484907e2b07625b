"""Cuts a long list of plans into pages, after narrowing it to the names that were searched for."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from django.core.paginator import Page, Paginator
from django.http import QueryDict

from billing.engine.plans import Plan
from billing.engine.remembering import remembered
from simulator.comparison.ranking import Comparison, PlanYear
from simulator.contacts import keys

PLANS_A_PAGE = 20
_LONGEST_SEARCH = 60
_Item = TypeVar("_Item")


def first_page(comparison: Comparison, years: Sequence[PlanYear]) -> list[PlanYear]:
    """Return the first plans, and those further down that the answer or the operator needs."""
    if len(years) <= PLANS_A_PAGE:
        return list(years)
    ours = [year for year in years if year.plan.own][:PLANS_A_PAGE]
    regulated = next((year for year in years if year.plan.regulated), None)
    needed = {comparison.current, comparison.best_with_known_formula, regulated, *ours}
    return [*years[:PLANS_A_PAGE], *(year for year in years[PLANS_A_PAGE:] if year in needed)]


def searched_for(query: QueryDict) -> str:
    return query.get("find", "")[:_LONGEST_SEARCH].strip()


def page_of(
    items: Sequence[_Item],
    plan_of: Callable[[_Item], Plan],
    query: QueryDict,
    size: int = PLANS_A_PAGE,
) -> Page:
    """Follow the query's `find` and `page`. A page that is not there gives the nearest one."""
    if words := keys.words(searched_for(query)):
        items = [each for each in items if all(word in _names(plan_of(each)) for word in words)]
    return Paginator(items, size).get_page(query.get("page", "")[:9])


@remembered(1)
def _names(plan: Plan) -> str:
    names = (plan.retailer.ja, plan.name.ja, plan.retailer.en, plan.name.en)
    return "".join(map(keys.fold, names))
