"""The labels and phrases that describe a plan in a list, which are the same for every visitor."""

from collections.abc import Sequence

from django.utils.html import escape

from billing.engine.periods import Month
from billing.engine.plans import Plan
from billing.engine.remembering import remembered
from billing.engine.text import Text
from billing.prices import offer_words
from billing.prices.descriptions import describe
from billing.wording import say

CAPPED, NO_CAP = Text("Capped"), Text("No cap")
MARKET, SET_MONTHLY = Text("Follows the market"), Text("Unit set monthly")
NO_ADJUSTMENT = Text("No fuel cost adjustment")


@remembered(4)
def price_label(plan: Plan, first_month: Month) -> tuple[str, Text] | None:
    """A missing cap is left to the description, since most plans have none."""
    first = price_badges(plan, [first_month.plus(offset) for offset in range(12)])[0]
    return first if first[0] else None


@remembered(4)
def description(plan: Plan, first_month: Month, language: str) -> str:
    phrases = filter(None, (plan.description, *describe(plan, first_month)))
    return escape(" · ".join(say(phrase, language) for phrase in phrases))


def price_badges(plan: Plan, months: Sequence[Month]) -> list[tuple[str, Text]]:
    """Say what the plan's price moves with in those months. Each badge has a style."""
    charges = [c for month in months for c in plan.nearest_version(month).tariff.further_charges]
    badges = []
    if any(charge.follows_market for charge in charges):
        badges.append(("warning", MARKET))
    if any(charge.takes_published_unit and not charge.follows_market for charge in charges):
        badges.append(("warning", SET_MONTHLY))
    if any(map(plan.formulas_in, months)):
        # A cap on fuel alone would read as a cap on the whole price.
        if not all(map(plan.has_cap_in, months)):
            badges.append(("", NO_CAP))
        elif not badges:
            badges.append(("good", CAPPED))
    return badges or [("", NO_ADJUSTMENT)]


@remembered(4)
def offers_in_words(plan: Plan, is_current: bool, language: str) -> str:
    """What is given for signing up is nothing to someone who has the plan already."""
    offers = plan.offers.after_signing_up() if is_current else plan.offers
    return " · ".join(say(words, language) for words in offer_words.all_known(offers))
