"""Each plan's year at other fuel prices, with the tariffs unchanged."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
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


def why_unforeseeable(year: PlanYear) -> Text | None:
    """Say why other fuel prices cannot price this year, in which it would wrongly look safe."""
    if year.follows_market:
        return Text(
            "%(plan)s follows the market, which tends to rise with fuel. Fuel prices alone "
            "cannot say how far.",
            plan=year.plan.title,
        )
    if any(charge.takes_published_unit for charge in year.further_charges):
        return Text(
            "%(plan)s has a charge that the retailer sets each month, so we cannot say what it "
            "would cost if fuel rose.",
            plan=year.plan.title,
        )
    return None


def fuel_risk(book: PriceBook, comparison: Comparison) -> FuelRisk | None:
    years = comparison.comparable
    foreseeable = [year for year in years if not why_unforeseeable(year)]
    risk = _risk_of_cheapest(book, comparison, foreseeable) if foreseeable else None
    if not years or not (why := why_unforeseeable(years[0])):
        return risk
    if risk is None:
        return FuelRisk(why, warning=True)
    sentence = Text("%(why)s Of the other plans: %(sentence)s", why=why, sentence=risk.sentence)
    return replace(risk, sentence=sentence, warning=True)


def _risk_of_cheapest(
    book: PriceBook, comparison: Comparison, years: list[PlanYear]
) -> FuelRisk | None:
    best = years[0]
    if not best.has_fuel_formula:
        return FuelRisk(
            Text(
                "The prices of %(plan)s have no fuel adjustment, but the retailer may revise them "
                "if fuel rises.",
                plan=best.plan.title,
            )
        )
    capped = [year for year in years if year.has_cap]
    peak = prices_of_year(book, PEAK_FIRST_MONTH)
    at_peak = annual_under(book, comparison, best, peak)
    if at_peak is None:
        return None
    if best.has_cap:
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
    book: PriceBook, comparison: Comparison, percent: int, years: Sequence[PlanYear] = ()
) -> list[tuple[PlanYear, list[tuple[int | None, bool]]]]:
    """Price `years`, or all, with fuel moved by `percent`, as assumed, as last year, and at peak.

    Last year means the last twelve months. A flag marks the lowest total of each column.
    A plan that other fuel prices cannot price has only its assumed total.
    """
    years = years or comparison.comparable
    if not years:
        return []
    what_ifs = (
        moved_by(book, percent),
        moved_by(book, 0),
        prices_of_year(book, last_twelve_months(book)),
        prices_of_year(book, PEAK_FIRST_MONTH),
    )
    rows = [
        [None, year.annual, None, None]
        if why_unforeseeable(year)
        else [annual_under(book, comparison, year, each) for each in what_ifs]
        for year in years
    ]
    lowest = [min(filter(None, column), default=0) for column in zip(*rows, strict=True)]
    return [
        (year, [(total, total == low) for total, low in zip(row, lowest, strict=True)])
        for year, row in zip(years, rows, strict=True)
    ]
