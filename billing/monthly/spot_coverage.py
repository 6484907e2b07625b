"""Which months have market prices, and of what kind."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.urls import reverse

from billing.catalogue import market_prices
from billing.engine.areas import Area
from billing.engine.market import mean_of
from billing.engine.periods import Month
from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from billing.models import SpotMonth
from billing.parsing import typed

HALF_HOURS, MEANS, ASSUMED = Text("Half hours"), Text("Means only"), Text("No prices")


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
            return AreaCoverage(ASSUMED, None, lacking)
        return AreaCoverage(
            MEANS if prices.is_mean else HALF_HOURS, mean_of(prices.prices), lacking
        )

    areas = market_areas()
    return [
        MonthCoverage(month, [of(month, area) for area in areas], month in imported)
        for month in map(first.plus, range(last.since(first), -1, -1))
    ]


def market_lag(book: PriceBook, today: date) -> Iterator[tuple[Text, tuple[Text, str]]]:
    """Yield a message and a link, if a listed plan lacks prices for any of the last 12 months."""
    areas = {plan.area for plan in book.listed if plan.follows_market}
    markets = [market for area, market in book.markets.items() if area in areas]
    recent = (Month.of(today).plus(-back) for back in range(12, 0, -1))
    if lacking := [month for month in recent if not all(each.knows(month) for each in markets)]:
        message = Text(
            "Market prices are behind. Months without them: %(count)s, the first being %(month)s.",
            count=len(lacking),
            month=lacking[0],
        )
        yield (
            message,
            (Text("See the market prices"), reverse("admin:billing_spotmonth_changelist")),
        )
