"""What keeps a plan out of the ranking."""

from collections.abc import Sequence
from enum import StrEnum

from billing.engine.contract import Unit
from billing.engine.periods import Month
from billing.engine.plans import LOW_VOLTAGE_LIMIT_KW, Grade, Plan
from billing.engine.price_book import OVER_LOW_VOLTAGE, PriceBook
from billing.engine.remembering import remembered
from billing.engine.text import Text
from simulator.comparison.ranking.situation import Situation

NOT_YET_TRADED = Text("It follows market prices that are not yet known.")
NOT_OURS = Text("It is not one of our plans.")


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


def obstacle_to_signing(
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
