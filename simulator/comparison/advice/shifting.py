"""The night share from which a time-of-day plan wins."""

from bisect import bisect_left
from dataclasses import dataclass, replace

from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from simulator.comparison.ranking import Comparison, Obstacle, PlanYear, price_year
from simulator.usage.reshaping import shifted
from simulator.usage.year import as_shaped

SHOWN_PERCENTS = range(0, 101, 10)


@dataclass(frozen=True)
class Shifting:
    sentence: Text
    year: PlanYear  # This time-of-day plan wins at the lowest night share.
    rival: PlanYear  # This is the cheapest plan without time bands.
    wins_from: int | None
    annuals: list[int]  # There is one total for each of SHOWN_PERCENTS.


def shifting(book: PriceBook, comparison: Comparison) -> Shifting | None:
    # A market plan is left out: it would win or lose on prices that are only assumed.
    flat = (y for y in comparison.comparable if not (y.plan.by_time_of_day or y.follows_market))
    rival = next(flat, None)
    timed = [
        year
        for year in comparison.priced
        if year.plan.by_time_of_day
        and not year.follows_market
        and (year in comparison.comparable or year.obstacle is Obstacle.REQUIRES)
    ]
    # With equipment, use that is moved is not simply bought at another hour.
    if rival is None or rival.operation or not timed:
        return None
    use = comparison.situation.year
    own = as_shaped(use).night_percent

    def annual(year: PlanYear, percent: int) -> int:
        situation = replace(comparison.situation, year=shifted(use, percent))
        return price_year(book, year.plan, situation).total

    def threshold(year: PlanYear) -> int:
        """Search only the side of the customer's own share that the ranking points to."""
        low, high = (0, own) if year.total < rival.total else (own + 1, 101)
        return bisect_left(range(101), True, low, high, key=lambda p: annual(year, p) < rival.total)

    percent, year = min(((threshold(y), y) for y in timed), key=lambda p: (p[0], p[1].total))
    annuals = [annual(year, each) for each in SHOWN_PERCENTS]
    if percent > 100:
        sentence = Text(
            "No time-of-day plan beats %(rival)s, however much you move to the night.",
            rival=rival.plan.title,
        )
    elif percent == 0 and max(annuals) < rival.total:
        sentence = Text(
            "%(plan)s beats %(rival)s whatever your night share.",
            plan=year.plan.title,
            rival=rival.plan.title,
        )
    else:
        sentence = Text(
            "%(plan)s beats %(rival)s from a night share of %(percent)s%%; "
            "yours is about %(own)s%%.",
            plan=year.plan.title,
            rival=rival.plan.title,
            percent=percent,
            own=own,
        )
    return Shifting(sentence, year, rival, percent if percent <= 100 else None, annuals)
