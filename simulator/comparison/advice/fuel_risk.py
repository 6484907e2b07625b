"""Each plan's year at other fuel prices, with the tariffs unchanged."""

from bisect import bisect_left
from dataclasses import dataclass
from decimal import Decimal

from billing.engine.periods import Month
from billing.engine.price_book import PriceBook
from billing.engine.rates import NO_OVERRIDES, Overrides
from billing.engine.text import Text
from billing.wording import Yen
from simulator.comparison.ranking import Comparison, PlanYear, WhatIf, price_year

PEAK_FIRST_MONTH = Month(2022, 8)  # The twelve bills from here span the February 2023 peak.
LOWEST_PERCENT, HIGHEST_PERCENT = -50, 300


def prices_of_year(book: PriceBook, first_month: Month) -> WhatIf:
    """Each bill takes the fuel prices of the same month in the twelve from `first_month`."""

    def what_if(month: Month) -> Overrides:
        then = first_month.plus((month.number - first_month.number) % 12)
        return Overrides(*book.indexes.fuel_for(then).prices)

    return what_if


def last_twelve_months(book: PriceBook) -> Month:
    return book.indexes.fuel[-1].month.plus(-11)


def moved_by(book: PriceBook, percent: int) -> WhatIf:
    def what_if(month: Month) -> Overrides:
        if percent == 0:
            return NO_OVERRIDES
        prices = book.indexes.fuel_for(month).prices
        crude, lng, coal = (Decimal(price) * (100 + percent) / 100 for price in prices)
        return Overrides(crude, lng, coal)

    return what_if


def annual_under(
    book: PriceBook, comparison: Comparison, year: PlanYear, what_if: WhatIf
) -> int | None:
    return price_year(book, year.plan, comparison.situation, what_if).annual


@dataclass(frozen=True)
class FuelRisk:
    sentence: Text
    warning: bool = False
    overtaken_at: int | None = None  # From this rise, in percent, a capped plan is cheaper.


def fuel_risk(book: PriceBook, comparison: Comparison) -> FuelRisk | None:
    years = comparison.contenders
    if not years:
        return None
    best = years[0]
    capped = [year for year in years if year.plan.has_cap]
    peak = prices_of_year(book, PEAK_FIRST_MONTH)
    at_peak = annual_under(book, comparison, best, peak)
    if at_peak is None:
        return None
    if best.plan.has_cap:
        return FuelRisk(
            Text(
                "%(plan)s has a cap: at the fuel prices of 2022–23 it would come to %(annual)s.",
                plan=best.plan.title,
                annual=Yen(at_peak),
            )
        )
    if not capped:
        return FuelRisk(
            Text(
                "%(plan)s has no cap: at the fuel prices of 2022–23 it would come to %(annual)s.",
                plan=best.plan.title,
                annual=Yen(at_peak),
            )
        )

    def cheaper_capped(what_if: WhatIf) -> tuple[PlanYear, int] | None:
        """The capped plan that beats the best by the most, and by how much."""
        own = annual_under(book, comparison, best, what_if) or 0
        leads = [(y, own - (annual_under(book, comparison, y, what_if) or own)) for y in capped]
        year, lead = max(leads, key=lambda pair: pair[1])
        return (year, lead) if lead > 0 else None

    rises = range(HIGHEST_PERCENT + 1)
    rise = bisect_left(rises, True, key=lambda p: cheaper_capped(moved_by(book, p)) is not None)
    overtaken = cheaper_capped(moved_by(book, rise)) if rise in rises else None
    past = {
        Text("2022–23"): peak,
        Text("the last twelve months"): prices_of_year(book, last_twelve_months(book)),
    }
    for when, what_if in past.items():
        if loss := cheaper_capped(what_if):
            sentence = Text(
                "At the fuel prices of %(when)s, %(plan)s would cost %(loss)s a year more than "
                "the capped %(capped)s.",
                when=when,
                plan=best.plan.title,
                loss=Yen(loss[1]),
                capped=loss[0].plan.title,
            )
            if overtaken:
                sentence = Text(
                    "%(sentence)s They swap places at a rise of %(rise)s%%.",
                    sentence=sentence,
                    rise=rise,
                )
            return FuelRisk(sentence, warning=True, overtaken_at=rise if overtaken else None)
    if overtaken:
        sentence = Text(
            "%(plan)s loses to the capped %(capped)s if fuel rises by %(rise)s%%, "
            "but not at the prices of 2022–23.",
            plan=best.plan.title,
            capped=overtaken[0].plan.title,
            rise=rise,
        )
        return FuelRisk(sentence, overtaken_at=rise)
    return FuelRisk(
        Text(
            "%(plan)s has no cap, but stays cheaper than the capped plans even if fuel rises by "
            "%(rise)s%%.",
            plan=best.plan.title,
            rise=HIGHEST_PERCENT,
        )
    )


def fuel_table(
    book: PriceBook, comparison: Comparison, percent: int
) -> list[tuple[PlanYear, list[tuple[int | None, bool]]]]:
    """Price each plan with fuel moved by `percent`, as assumed, as last year, and at the peak.

    Last year means the last twelve months. A flag marks the lowest total of each column.
    """
    years = comparison.contenders
    if not years:
        return []
    what_ifs = (
        moved_by(book, percent),
        moved_by(book, 0),
        prices_of_year(book, last_twelve_months(book)),
        prices_of_year(book, PEAK_FIRST_MONTH),
    )
    rows = [[annual_under(book, comparison, year, each) for each in what_ifs] for year in years]
    lowest = [min(filter(None, column), default=0) for column in zip(*rows, strict=True)]
    return [
        (year, [(total, total == low) for total, low in zip(row, lowest, strict=True)])
        for year, row in zip(years, rows, strict=True)
    ]
