"""Notices when nobody has kept the prices up to date."""

from billing.engine.periods import Month
from billing.engine.price_book import PriceBook
from billing.engine.remembering import remembered
from billing.engine.text import Text
from simulator.comparison.ranking import Situation, next_month

# Fuel prices come every month. Hardly a year passes without some retailer's new prices.
_FUEL_KEEPS_MONTHS = 3
_TARIFFS_KEEP_MONTHS = 12


def staleness(book: PriceBook, situation: Situation) -> Text | None:
    """Say how old the prices are, if they are too old to act on and the bills come after them."""
    today = next_month().plus(-1)
    overdue = [
        known
        for known, keeps in _latest_news(book)
        if today.since(known) > keeps and situation.months[-1] > known
    ]
    if not overdue:
        return None
    return Text(
        "Our prices date from %(month)s, %(count)s months ago, and may have changed since. "
        "Check with the retailer.",
        month=min(overdue),
        count=today.since(min(overdue)),
    )


@remembered(1)
def _latest_news(book: PriceBook) -> list[tuple[Month, int]]:
    versions = [version for plan in book.listed for version in plan.versions]
    tariffs = [each.first_month for each in versions]
    tariffs += [Month.of(each.checked_on) for each in versions if each.checked_on]
    fuel = [row.month for row in book.indexes.fuel]
    kinds = ((fuel, _FUEL_KEEPS_MONTHS), (tariffs, _TARIFFS_KEEP_MONTHS))
    return [(max(months), keeps) for months, keeps in kinds if months]
