"""A price book as it would be if a crisis came back. Tariffs, levy and subsidy stay as they are."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from enum import StrEnum

from billing.engine.adjustments import FormulaKind, FuelPrices
from billing.engine.market import Market
from billing.engine.periods import Month
from billing.engine.price_book import PriceBook
from billing.engine.rates import SeparateUnits
from billing.engine.text import Text
from billing.monthly.preview import with_fuel
from simulator.comparison.advice.fuel_risk import PEAK_FIRST_MONTH, prices_of_year
from simulator.comparison.advice.market_risk import SPIKE

_LONGEST_LAG = 12  # A market charge may follow the prices of a year before the bill.


class Conditions(StrEnum):
    ASSUMED = "assumed"
    FUEL_PEAK = "fuel-peak"
    MARKET_SPIKE = "market-spike"

    @property
    def label(self) -> Text:
        return {
            Conditions.ASSUMED: Text("Fuel and market prices as they stand"),
            Conditions.FUEL_PEAK: Text("The fuel peak of 2022–23"),
            Conditions.MARKET_SPIKE: Text("The market of January 2021"),
        }[self]

    def applied_to(self, book: PriceBook, months: Sequence[Month]) -> PriceBook:
        if self is Conditions.FUEL_PEAK:
            return _at_fuel_peak(book, months)
        return _in_market_spike(book, months) if self is Conditions.MARKET_SPIKE else book


def _at_fuel_peak(book: PriceBook, months: Sequence[Month]) -> PriceBook:
    peak, moved = prices_of_year(book, PEAK_FIRST_MONTH), book
    for month in months:
        moved = with_fuel(moved, month, FuelPrices._make(peak(month)[:3]))
    units = _units_without(book, lambda slug, name: name in set(FormulaKind))
    return replace(moved, published_units={}, separate_units=units)


def _in_market_spike(book: PriceBook, months: Sequence[Month]) -> PriceBook:
    years = range(months[0].plus(-_LONGEST_LAG).year, months[-1].year + 1)
    markets = dict(book.markets)
    for area, market in book.markets.items():
        if market.knows(SPIKE):
            spikes = {Month(year, SPIKE.number): market.prices_for(SPIKE) for year in years}
            markets[area] = Market({**market.months, **spikes})

    def follows_market(slug: str, name: str) -> bool:
        versions = book.plans[slug].versions if slug in book.plans else ()
        return any(each.name == name for v in versions for each in v.tariff.market_charges)

    return replace(book, markets=markets, separate_units=_units_without(book, follows_market))


def _units_without(
    book: PriceBook, is_replayed: Callable[[str, str], bool]
) -> dict[str, SeparateUnits]:
    """A unit that was published would win over the replayed prices."""
    return {
        slug: {name: units for name, units in by_name.items() if not is_replayed(slug, name)}
        for slug, by_name in book.separate_units.items()
    }
