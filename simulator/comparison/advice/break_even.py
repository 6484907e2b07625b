"""The monthly use at which two plans swap places."""

from bisect import bisect_left
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import pairwise

from billing.engine.plans import Plan
from billing.engine.price_book import PriceBook
from billing.engine.rounding import round_half_up
from billing.engine.text import Text
from simulator.comparison.ranking import Comparison, Situation, price_year
from simulator.usage.reshaping import resized
from simulator.usage.year import YearOfUse

STEPS = 20
# Each bill is rounded down twice, so two years can differ this much by rounding alone.
ROUNDING_YEN = 24


class CostCurves:
    """A plan's annual cost by mean monthly use, keeping the shape of the customer's year."""

    def __init__(self, book: PriceBook, situation: Situation) -> None:
        self.book, self.situation = book, situation
        self.year = situation.year
        self.mean_kwh = sum(self.year.monthly_kwh, Decimal(0)) / 12
        step = max(50, -(-int(self.mean_kwh * 2) // (STEPS * 50)) * 50)
        self.grid = range(0, step * STEPS + 1, step)
        self._own = round_half_up(self.mean_kwh)  # It stands for the year as it is ranked.
        self._known: dict[tuple[Plan, int], int] = {}
        self._years: dict[Plan, YearOfUse] = {}

    def annual(self, plan: Plan, mean_kwh: int) -> int:
        if (plan, mean_kwh) not in self._known:
            own = self._year_on(plan)
            months = tuple(
                kwh * mean_kwh / self.mean_kwh if self.mean_kwh else Decimal(mean_kwh)
                for kwh in own.monthly_kwh
            )
            year = own if mean_kwh == self._own else resized(own, months)
            situation = replace(self.situation, year=year)
            self._known[plan, mean_kwh] = price_year(self.book, plan, situation).total
        return self._known[plan, mean_kwh]

    def _year_on(self, plan: Plan) -> YearOfUse:
        """Equipment goes on being run as it is on that plan."""
        if plan not in self._years:
            self._years[plan] = price_year(self.book, plan, self.situation).operation or self.year
        return self._years[plan]

    def swaps(self, first: Plan, second: Plan) -> list[tuple[int, Plan]]:
        """Each use at which the order changes, and the plan that is cheaper from there."""

        def gap(kwh: int) -> int:
            return self.annual(first, kwh) - self.annual(second, kwh)

        # Zero use is left out, because halving the basic charge makes a step there.
        clear = [kwh for kwh in (1, *self.grid[1:]) if abs(gap(kwh)) > ROUNDING_YEN]
        if clear and gap(self._own):  # The ranking counts even one yen, and so must its advice.
            clear = sorted({*clear, self._own})

        def swap_between(low: int, high: int) -> tuple[int, Plan]:
            steps = bisect_left(range(low, high), True, key=lambda kwh: gap(kwh) * gap(high) > 0)
            return low + steps, second if gap(high) > 0 else first

        return [swap_between(a, b) for a, b in pairwise(clear) if gap(a) * gap(b) < 0]

    def sentence(self, first: Plan, second: Plan) -> Text:
        sentence = self._order(first, second)
        years = (price_year(self.book, plan, self.situation) for plan in (first, second))
        if any(year.assumes_market_prices for year in years):
            return Text(
                "%(sentence)s This holds only at the assumed market prices.", sentence=sentence
            )
        return sentence

    def _order(self, first: Plan, second: Plan) -> Text:
        swaps, own = self.swaps(first, second), self._own
        if swaps:
            kwh, above = min(swaps, key=lambda swap: abs(swap[0] - own))
            sentence = Text(
                "%(above)s is cheaper than %(below)s from about %(kwh)s kWh a month; "
                "you average %(own)s.",
                above=above.title,
                below=(first if above is second else second).title,
                kwh=kwh,
                own=own,
            )
            for other, _plan in swaps:
                if other != kwh:
                    sentence = Text(
                        "%(sentence)s They also swap at about %(kwh)s kWh.",
                        sentence=sentence,
                        kwh=other,
                    )
            return sentence
        widest = max(
            (self.annual(first, k) - self.annual(second, k) for k in (own, *self.grid[1:])), key=abs
        )
        if abs(widest) <= ROUNDING_YEN:
            return Text(
                "%(first)s and %(second)s cost about the same.",
                first=first.title,
                second=second.title,
            )
        cheaper, dearer = (second, first) if widest > 0 else (first, second)
        return Text(
            "%(dearer)s does not get cheaper than %(cheaper)s at any use "
            "up to %(kwh)s kWh a month.",
            cheaper=cheaper.title,
            dearer=dearer.title,
            kwh=self.grid[-1],
        )


@dataclass(frozen=True)
class BreakEven:
    sentence: Text
    plans: tuple[Plan, Plan]


def usual_pair(comparison: Comparison) -> list[Plan]:
    """The best plan and the customer's own, or else the best two."""
    plans = [year.plan for year in comparison.comparable]
    current = comparison.situation.current_plan
    return [plans[0], current] if current is not None and current in plans[1:] else plans[:2]


def break_even(book: PriceBook, comparison: Comparison) -> BreakEven | None:
    plans = usual_pair(comparison)
    if len(plans) < 2:
        return None
    first, second = plans
    return BreakEven(
        CostCurves(book, comparison.situation).sentence(first, second), (first, second)
    )
