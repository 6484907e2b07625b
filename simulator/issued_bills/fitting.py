"""Works out from bills' differences how far a rate must have moved.

A total moves in a straight line with any one rate, and is then rounded down. So each bill allows a
span of moves, and the true move lies where the most spans meet. The engine confirms it afterwards.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import pairwise
from math import ceil, floor
from typing import NamedTuple, Self

_HALF = Decimal("0.5")
_MOVES_TRIED = 5


class Gap(NamedTuple):
    """What an issued total exceeds ours by, and the fractions that our two roundings dropped."""

    yen: int
    off_charges: Decimal
    off_levy: Decimal

    def after(self, slope: "Slope", sen: int) -> Self:
        moved = self[1 + slope.in_levy] + slope.yen * sen / 100
        yen, dropped = self.yen - floor(moved), moved - floor(moved)
        if slope.in_levy:
            return type(self)(yen, self.off_charges, dropped)
        return type(self)(yen, dropped, self.off_levy)


class Slope(NamedTuple):
    """What one more yen of a rate adds to a bill. The levy is rounded on its own."""

    yen: Decimal
    in_levy: bool


class Fit(NamedTuple):
    """Any move from `low` to `high` sen closes the gaps of so many bills."""

    bills: int = 0
    low: int = 0
    high: int = 0


def fit_one(bills: Iterable[tuple[Gap, Slope]], within: Fit | None = None) -> Fit:
    edges: Counter[int] = Counter()
    for gap, slope in bills:
        if not slope.yen:
            continue
        least = (gap.yen - gap[1 + slope.in_levy]) * 100
        near, far = least / slope.yen, (least + 100) / slope.yen
        low, high = (ceil(near), ceil(far) - 1) if slope.yen > 0 else (floor(far) + 1, floor(near))
        if within:
            low, high = max(low, within.low), min(high, within.high)
        if low <= high:
            edges[low] += 1
            edges[high + 1] -= 1
    best, depth, points = Fit(), 0, sorted(point for point, step in edges.items() if step)
    for point, following in pairwise(points):
        depth += edges[point]
        if depth > best.bills:
            best = Fit(depth, point, following - 1)
    return best


def fit_two(bills: Sequence[tuple[Gap, Slope, Slope]]) -> tuple[int, int]:
    """Return how many gaps two rates close together, and the move of the first in sen.

    The first should be the steeper, as two bills then give its move to about a sen.
    """
    votes: Counter[int] = Counter()
    ordered = sorted(bills, key=lambda bill: bill[1].yen / (abs(bill[2].yen) + 1))
    for apart in {len(ordered) // 2, len(ordered) // 3, len(ordered) * 3 // 4}:
        for (gap, a, b), (other, c, d) in zip(ordered, ordered[apart:], strict=False):
            if determinant := a.yen * d.yen - b.yen * c.yen:
                levied = a.in_levy or b.in_levy
                move = (_aim(gap, levied) * d.yen - _aim(other, levied) * b.yen) / determinant
                sen = round(move * 100)
                votes.update((sen - 1, sen, sen, sen + 1))
    best = (0, 0)
    for sen, _votes in votes.most_common(_MOVES_TRIED):
        left = [(gap.after(first, sen), second) for gap, first, second in bills]
        closed = sum(not gap.yen and not second.yen for gap, second in left)
        if sen and (count := closed + fit_one(left).bills) > best[0]:
            best = (count, sen)
    return best


def _aim(gap: Gap, levied: bool) -> Decimal:
    """Return the likeliest difference before rounding."""
    return gap.yen + _HALF - gap.off_charges + (_HALF - gap.off_levy if levied else 0)


def roundest(fit: Fit, ours: Decimal) -> int:
    """Choose among moves that fit alike: a round price or a round move, or else the middle."""
    for step in (100, 10):
        for start in (int(ours * 100), 0):
            middle = (fit.low + fit.high) // 2 + start
            sen = (middle + step // 2) // step * step - start
            if sen and fit.low <= sen <= fit.high:
                return sen
    return (fit.low + fit.high) // 2 or fit.high
