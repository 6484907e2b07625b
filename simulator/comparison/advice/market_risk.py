"""Replays January 2021, when market prices spiked, on the plans that follow the market."""

from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

from billing.engine.charges.market_linked import BY_MEANS
from billing.engine.lines import Bill
from billing.engine.market import mean_of
from billing.engine.periods import Month
from billing.engine.price_book import PriceBook
from billing.engine.rates import Overrides
from billing.engine.text import Text
from billing.wording import Yen
from simulator.comparison.ranking import Comparison, PlanYear, price_year

SPIKE = Month(2021, 1)
_MOST_REPLAYED = 5


class Replay(NamedTuple):
    """The bills that January's prices reach: one, or two where a reading day splits January."""

    year: PlanYear
    months: tuple[Month, ...]
    assumed: int
    replayed: int
    ordinary: int | None  # These are the same bills on `MarketRisk.ordinary`.

    @property
    def when(self) -> Text | Month:
        first, last = self.months[0], self.months[-1]
        return first if first == last else Text("%(first)s and %(last)s", first=first, last=last)


@dataclass(frozen=True)
class MarketRisk:
    sentence: Text
    warning: bool
    replays: list[Replay]
    ordinary: PlanYear | None  # The customer's own plan, or else the best that follows no market.
    notes: list[Text]


def market_risk(book: PriceBook, comparison: Comparison) -> MarketRisk | None:
    market = book.markets.get(comparison.situation.area)
    if market is None or not market.knows(SPIKE):
        return None
    # The customer's own plan comes first, and then the cheapest.
    years = sorted(
        {*comparison.contenders, *comparison.market_linked},
        key=lambda year: (year is not comparison.current, year.total, year.plan.slug),
    )
    ordinary = next((year for year in years if _is_ordinary(comparison, year)), None)
    found = (_replay(book, comparison, year, ordinary) for year in years if year.follows_market)
    replays = list(islice(filter(None, found), _MOST_REPLAYED))
    if not replays:
        return None

    prices = market.prices_for(SPIKE)
    notes = [
        Text(
            "In %(month)s this area's market price averaged %(price)s per kWh before tax. Only the "
            "market prices are replayed: tariffs, fuel prices, levy and subsidy stay as they are. "
            "Source: JEPX (日本卸電力取引所).",
            month=SPIKE,
            price=Yen(mean_of(prices.prices)),
        )
    ]
    if prices.is_mean and any(each.year.plan.depends_on_time_of_day for each in replays):
        notes.append(BY_MEANS)
    is_tempting = ordinary is None or any(each.year.total < ordinary.total for each in replays)
    is_own = replays[0].year is comparison.current
    named = replays[0] if is_own else max(replays, key=lambda each: each.replayed)
    return MarketRisk(_sentence(named, ordinary), is_own or is_tempting, replays, ordinary, notes)


def _is_ordinary(comparison: Comparison, year: PlanYear) -> bool:
    return not year.follows_market and year in comparison.comparable


def _replay(
    book: PriceBook, comparison: Comparison, year: PlanYear, ordinary: PlanYear | None
) -> Replay | None:
    shifts = {
        billed: traded.since(SPIKE)
        for billed, traded in year.market_months()
        if traded.number == SPIKE.number
    }
    replayed = price_year(
        _by_formula(book, year),
        year.plan,
        comparison.situation,
        lambda month: Overrides(market_shift=shifts.get(month, 0)),
    )
    if not (shifts and replayed.bills):
        return None

    def total(bills: tuple[Bill, ...]) -> int:
        return sum(bill.total for bill in bills if bill.month in shifts)

    beside = total(ordinary.bills) if ordinary else None
    return Replay(year, tuple(shifts), total(year.bills), total(replayed.bills), beside)


def _by_formula(book: PriceBook, year: PlanYear) -> PriceBook:
    """A unit that was published for a market charge would win over the replayed prices."""
    units = book.separate_units.get(year.plan.slug, {})
    names = {each.name for version in year.versions for each in version.tariff.market_charges}
    if names.isdisjoint(units):
        return book
    others = {name: by_month for name, by_month in units.items() if name not in names}
    return replace(book, separate_units={year.plan.slug: others})


def _sentence(replay: Replay, ordinary: PlanYear | None) -> Text:
    sentence = Text(
        "At the market prices of %(spike)s, you would pay %(replayed)s on %(plan)s for %(when)s, "
        "instead of %(assumed)s.",
        spike=SPIKE,
        plan=replay.year.plan.title,
        when=replay.when,
        replayed=Yen(replay.replayed),
        assumed=Yen(replay.assumed),
    )
    if ordinary is None or replay.ordinary is None:
        return sentence
    return Text(
        "%(sentence)s On %(plan)s it is %(total)s.",
        sentence=sentence,
        plan=ordinary.plan.title,
        total=Yen(replay.ordinary),
    )
