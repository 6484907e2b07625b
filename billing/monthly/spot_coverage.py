"""Which months have market prices, and of what kind."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from billing.catalogue import market_prices
from billing.engine.areas import Area
from billing.engine.market import mean_of
from billing.engine.periods import Month
from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from billing.models import SpotMonth
from billing.parsing import typed

HALF_HOURS, MEANS, NO_PRICES = Text("Half hours"), Text("Means only"), Text("No prices")


class AreaCoverage(NamedTuple):
    kind: Text
    mean: Decimal | None
    missing: int  # An import lacks this many half hours, and so is not used.


class MonthCoverage(NamedTuple):
    month: Month
    areas: Sequence[AreaCoverage]
    is_imported: bool

    @property
    def kind(self) -> Text | None:
        """Return what every area has, or None if they differ."""
        return self.areas[0].kind if len({each.kind for each in self.areas}) == 1 else None


def market_areas() -> list[Area]:
    return [area for area in Area if area in market_prices.shipped()]


def coverage(book: PriceBook, today: date) -> list[MonthCoverage]:
    """List every month from the first with prices to the last that is over, latest first."""
    missing = {
        (typed.read_month(month), area): count
        for month, area, count in SpotMonth.objects.values_list("month", "area", "missing")
    }
    imported = {month for month, _area in missing}
    known = imported.union(*(market.months for market in book.markets.values()))
    first, last = min(known), max(*known, Month.of(today).plus(-1))

    def of(month: Month, area: Area) -> AreaCoverage:
        prices, lacking = book.markets[area].months.get(month), missing.get((month, area), 0)
        if prices is None:
            return AreaCoverage(NO_PRICES, None, lacking)
        return AreaCoverage(
            MEANS if prices.is_mean else HALF_HOURS, mean_of(prices.prices), lacking
        )

    areas = market_areas()
    return [
        MonthCoverage(month, [of(month, area) for area in areas], month in imported)
        for month in reversed(first.through(last))
    ]


def months_lacking(book: PriceBook, months: Iterable[Month]) -> list[Month]:
    """Return those of the months for which some listed plan has no market prices."""
    areas = {plan.area for plan in book.listed if plan.follows_market}
    markets = [market for area, market in book.markets.items() if area in areas]
    return [month for month in months if not all(each.knows(month) for each in markets)]
