"""Functions and classes of earlier releases, as thin wrappers around what replaced them."""

from collections.abc import Mapping, Sequence, Set
from decimal import Decimal

from billing.catalogue.series import Series
from billing.engine.lines import Line
from billing.engine.periods import Month
from billing.engine.pricing import Subtotal, fixed_for_a_month, subtotal_of
from billing.engine.proration import Part
from billing.engine.rates import MonthRates
from billing.engine.rounding import ZERO
from billing.engine.segments import Segment
from billing.engine.tariff import Tariff
from billing.engine.text import Name, Text
from billing.monthly.importing import Entry, read_file
from billing.prices.price_list import price_rows
from billing.prices.sheets import Prices

make_line = Line._make


def charges_for(
    tariff: Tariff,
    rates: MonthRates,
    parts: Sequence[Part],
    unused: bool,
    options: Set[str],
    alarm_only: bool,
) -> Subtotal:
    segments = [Segment(tariff, rates, options, unused, part.usage, **vars(part)) for part in parts]
    return subtotal_of(segments, alarm_only)


def whole_month_fixed(tariff: Tariff, part: Part, unused: bool) -> Decimal:
    unread_rates = MonthRates(Month.of(part.period.end), (), ZERO, ZERO)
    return fixed_for_a_month(Segment(tariff, unread_rates, set(), unused, part.usage, **vars(part)))


def price_list(prices: Prices, options: Mapping[str, Name]) -> dict[Text, Decimal | Text]:
    lines: dict[Text, Decimal | Text] = {}
    for label, price, *_rest in price_rows(prices.tariff(options), None):
        while label in lines:  # One option may earn two discounts.
            label = Text("%(charge)s, %(part)s", charge=label, part="+")
        lines[label] = Text("Yes") if price is None else price
    return lines


def read_entries(series: Series, data: bytes) -> list[Entry]:
    return read_file(series, data).entries
