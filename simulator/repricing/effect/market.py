"""Where a draft stands: its cost by use beside other plans', and where it is the cheaper."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from billing.engine.contract import Contract, Unit
from billing.engine.errors import InputError
from billing.engine.plans import Plan
from billing.engine.price_book import PriceBook
from billing.engine.rounding import round_half_up
from billing.engine.text import Text
from simulator.comparison.ranking import Situation, price_year
from simulator.repricing.effect.rivals import as_seen_elsewhere, field_for
from simulator.repricing.effect.study import Study
from simulator.usage.year import ShapedYear

USUAL_KWH = 260
_USUAL_SIZES = {Unit.AMPERES: 30, Unit.KVA: 8, Unit.KW: 5}
_STEPS, _STEPS_CHARTED = 50, 10
_RIVALS_SHOWN = 2
Span = tuple[int, int]  # These are the first and last kWh a month.


class Curve(NamedTuple):
    plan: Plan
    monthly: list[int]  # This is the mean bill at each charted use.
    draft_wins: list[Span]
    is_assumed: bool = False  # It follows market prices that are not yet traded.


@dataclass(frozen=True)
class Position:
    uses: range
    own: list[int]
    others: list[Curve]
    rivals: int
    beats_every_rival: list[Span]


def usual_contract(plan: Plan, size: Decimal | None = None) -> Contract | None:
    """Return a contract of that size in the plan's unit, or else of a usual size that it offers."""
    unit = plan.unit or (Unit.AMPERES if plan.area and plan.area.has_amperage else None)
    if unit is None:
        return None
    basic, usual = plan.versions[-1].tariff.basic, _USUAL_SIZES[unit]
    return Contract.of(unit, size or (basic.nearest_size(usual) if basic else usual))


def position_of(study: Study, after: PriceBook, contract: Contract | None) -> Position:
    """Every month has the same use. Raise `InputError` if the draft cannot bill the contract."""
    draft = study.plan_in(after)
    top = 2000 if contract and contract.unit is not Unit.AMPERES else 1000

    @cache
    def situation(kwh: int) -> Situation:
        assert draft.area is not None
        year, options = ShapedYear((Decimal(kwh),) * 12), frozenset({draft.requires})
        return Situation(draft.area, contract, year, study.own_months[0], draft.use, draft, options)

    @cache
    def annual(plan: Plan, kwh: int) -> int:
        home = situation(kwh)
        year = price_year(after, plan, home if plan is draft else as_seen_elsewhere(home))
        if year.annual is None:
            problem = Text("%(where)s: %(problem)s", where=plan.title, problem=year.reason)
            raise InputError("size", problem)
        return year.annual

    # Zero use is left out, because halving the basic charge makes a step there.
    grid = [1, *range(top // _STEPS, top + 1, top // _STEPS)]
    charted = range(top // _STEPS_CHARTED, top + 1, top // _STEPS_CHARTED)

    def monthly(plan: Plan) -> list[int]:
        return [round_half_up(Decimal(annual(plan, kwh)) / 12) for kwh in charted]

    def wins_over(plans: Sequence[Plan]) -> list[Span]:
        return _spans(lambda kwh: all(annual(draft, kwh) < annual(p, kwh) for p in plans), grid)

    own = monthly(draft)
    field = field_for(after, as_seen_elsewhere(situation(USUAL_KWH)), study.question.conditions)
    shown = [field.regulated] if field.regulated else []
    if field.rivals:
        cheapest = Counter(min(field.rivals, key=lambda p: annual(p, kwh)) for kwh in charted)
        best_first = sorted(field.rivals, key=lambda plan: -cheapest[plan])
        shown += best_first[:_RIVALS_SHOWN]
    others = [Curve(plan, monthly(plan), wins_over([plan])) for plan in shown]
    others += [Curve(p, monthly(p), wins_over([p]), True) for p in field.market_linked[:1]]
    return Position(charted, own, others, len(field.rivals), wins_over(field.rivals))


def _spans(wins: Callable[[int], bool], grid: list[int]) -> list[Span]:
    """Find each edge to the kWh. A span that lies between two points of the grid is missed."""
    edges = [grid[0]] if wins(grid[0]) else []
    for low, high in pairwise(grid):
        if (now := wins(high)) != wins(low):
            edges.append(low + bisect_left(range(low, high), True, key=lambda k: wins(k) == now))
    edges.append(grid[-1] + 1)
    return [(start, end - 1) for start, end in zip(edges[::2], edges[1::2], strict=False)]
