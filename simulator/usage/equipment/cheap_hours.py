"""When a plan's power is cheap. Plans whose hours agree give one object, and share their runs."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from itertools import groupby

from billing.engine.charges.bands import Banded, DayKind
from billing.engine.charges.market_linked import Spot
from billing.engine.market import Market, mean_of
from billing.engine.periods import SLOTS_A_DAY, Month, Period
from billing.engine.plans import Plan
from billing.engine.remembering import remembered
from billing.engine.rounding import ZERO
from billing.engine.tariff import Tariff
from billing.holidays import national_holidays

_MORNING = 10  # Among equal prices, a timer finishes by 05:00, before the sun and breakfast.
_LATEST_FIRST = sorted(range(SLOTS_A_DAY), key=lambda slot: (_MORNING - 1 - slot) % SLOTS_A_DAY)


@dataclass(frozen=True, eq=False)
class DayPrices:
    cheapest_first: tuple[int, ...]
    # Each is a cheap stretch of half hours, and the dear one that follows it on the same day.
    stretches: tuple[tuple[range, range], ...]


@dataclass(frozen=True, eq=False)
class YearPrices:
    bills: tuple[tuple[DayPrices, ...], ...]


_day_prices, _year_prices = lru_cache(maxsize=2048)(DayPrices), lru_cache(maxsize=256)(YearPrices)
FLAT = DayPrices(tuple(_LATEST_FIRST), ())


@remembered(4)
def cheap_hours(
    plan: Plan, market: Market | None, bills: tuple[tuple[Month, Period], ...]
) -> YearPrices | None:
    """Return None if the time of day makes no difference."""
    if not plan.depends_on_time_of_day:
        return None
    tariffs = ((plan.version_for(month).tariff, month, period) for month, period in bills)
    return _year_prices(tuple(_days(*each, market) for each in tariffs))


def _days(
    tariff: Tariff, bill_month: Month, period: Period, market: Market | None
) -> tuple[DayPrices, ...]:
    prices = [ZERO] * SLOTS_A_DAY
    for charge in tariff.further_charges:
        if isinstance(charge, Spot) and market:
            # A timer is set by the month, so it follows the month's mean day.
            month = market.prices_for(bill_month.plus(-1)).prices
            means = (mean_of(month[slot::SLOTS_A_DAY]) for slot in range(SLOTS_A_DAY))
            prices = [yen + charge.unit_at(mean) for yen, mean in zip(prices, means, strict=True)]
    bands = tariff.energy
    if not isinstance(bands, Banded):
        return (_ranked(prices),) * period.days

    def on(kind: DayKind) -> DayPrices:
        in_band = (bands.rates[name].tiers[0].price for name in bands.schedule[kind])
        return _ranked([yen + more for yen, more in zip(prices, in_band, strict=True)])

    kinds = [bands.kind_of(day, national_holidays) for day in period]
    return tuple(map({kind: on(kind) for kind in set(kinds)}.__getitem__, kinds))


def _ranked(prices: Sequence[Decimal]) -> DayPrices:
    """A price is cheap if it lies in the lowest third of the day's range."""
    low, high = min(prices), max(prices)
    if low == high:
        return FLAT
    runs = groupby(range(SLOTS_A_DAY), key=lambda slot: (prices[slot] - low) * 3 <= high - low)
    stretches, cheap = [], None
    for is_cheap, run in runs:
        first, *rest = run
        slots = range(first, first + 1 + len(rest))
        if is_cheap:
            cheap = slots
        elif cheap:
            stretches.append((cheap, slots))
    return _day_prices(tuple(sorted(_LATEST_FIRST, key=prices.__getitem__)), tuple(stretches))
