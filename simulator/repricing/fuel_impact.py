"""What saving a month's fuel prices would do to the bills of our stored customers."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from billing.engine.adjustments import FuelPrices
from billing.engine.periods import Month
from billing.engine.price_book import PriceBook
from billing.engine.rounding import round_half_up
from billing.engine.text import Text
from billing.monthly.preview import with_fuel
from simulator.models import Customer, SupplyPoint
from simulator.repricing.customer_book import Reason, Unpriced, reasons_in, reprice
from simulator.repricing.points import read_points


@dataclass(frozen=True)
class Impact:
    """The change in yen on the month's bills. A customer's supply points are added up."""

    priced: int
    left_out: int  # These customers have no supply point that could be priced.
    rises: int
    falls: int
    average: int | None  # This is the mean over all customers who were priced.
    largest: int | None  # This is the change furthest from zero, with its sign.
    unpriced: Sequence[Reason] = field(default=(), compare=False)


def impact_of(book: PriceBook, month: Month, prices: FuelPrices) -> Impact:
    """Bill the month at the fuel prices that now apply to it, and again at the new ones."""
    by_customer: dict[int, int] = defaultdict(int)
    unpriced = Counter[Text]()
    rows = read_points(SupplyPoint.objects.all())
    for each in reprice(book, with_fuel(book, month, prices), [month], rows):
        if isinstance(each, Unpriced):
            unpriced[each.reason] += 1
        else:
            by_customer[each.customer_id] += each.change
    changes = by_customer.values()
    return Impact(
        priced=len(changes),
        left_out=max(Customer.objects.count() - len(changes), 0),
        rises=sum(yen > 0 for yen in changes),
        falls=sum(yen < 0 for yen in changes),
        average=round_half_up(Decimal(sum(changes)) / len(changes)) if changes else None,
        largest=max(changes, key=abs, default=None),
        unpriced=reasons_in(unpriced),
    )
