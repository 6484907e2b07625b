"""Finds a plan that is not ranked only because its new prices are unknown, and might win."""

from typing import NamedTuple

from billing.engine.periods import Month
from billing.engine.plans import Plan
from simulator.comparison.ranking import Comparison, Obstacle, PlanYear, last_priced_month


class OutdatedWinner(NamedTuple):
    plan: Plan
    month: Month  # Its prices are known until this bill.
    annual: int
    saving: int | None


def outdated_winner(comparison: Comparison) -> OutdatedWinner | None:
    """Return the plan that would have come first, with every plan at the prices of its day."""
    cheapest: dict[Month, tuple[int, str, PlanYear]] = {}  # Only a month's cheapest can win.
    for year in comparison.unranked:
        is_candidate = year.obstacle is Obstacle.OUTDATED and not year.plan.follows_market
        if not is_candidate or year is comparison.current:
            continue
        month = last_priced_month(year.plan, comparison.situation.months)
        if month and (then := comparison.year_as_of(year, month)).obstacle is None:
            entry = then.total, year.plan.slug, year
            cheapest[month] = min(entry, cheapest.get(month, entry))
    for month, (annual, _slug, year) in sorted(cheapest.items(), key=lambda item: item[1][:2]):
        rivals = (comparison.year_as_of(each, month).annual for each in comparison.contenders)
        beaten = (annual < rival for rival in rivals if rival is not None)
        if next(beaten, False) and all(beaten):  # There must be at least one to beat.
            return OutdatedWinner(year.plan, month, annual, comparison.saving_as_of(year, month))
    return None
