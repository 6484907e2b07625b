"""Groups customers by how much their year changes."""

from collections import Counter
from itertools import accumulate, count
from typing import NamedTuple

_MOST_BARS = 10
_OUTLYING_PERCENT = 1  # This share at each end may go into one open bar.


class Bar(NamedTuple):
    """The customers whose change is from `low` to `high` yen. None leaves that end open."""

    low: int | None
    high: int | None
    customers: int


def bars_of(changes: Counter[int]) -> list[Bar]:
    """No bar mixes rises with falls, and those with no change have their own."""
    if not changes:
        return []
    ordered, total = sorted(changes), changes.total()
    running = dict(zip(ordered, accumulate(changes[yen] for yen in ordered), strict=True))
    outlying = total * _OUTLYING_PERCENT // 100
    low = next(yen for yen in ordered if running[yen] > outlying)
    high = next(yen for yen in ordered if running[yen] >= total - outlying)
    # The bars reach zero, so that none is ever open across it.
    low, high = min(low, 0), max(high, 0)
    widths = (first * 10**power for power in count() for first in (1, 2, 5))
    width: int = next(each for each in widths if each * _MOST_BARS >= high - low)

    def number_of(yen: int) -> int:
        return yen // width if yen < 0 else -(-yen // width)

    first, last = number_of(low), number_of(high)
    counts = Counter[int]()
    for yen, customers in changes.items():
        counts[min(max(number_of(yen), first - 1), last + 1)] += customers

    def bar(number: int) -> Bar:
        start = number * width if number <= 0 else (number - 1) * width + 1
        end = number * width if number >= 0 else (number + 1) * width - 1
        return Bar(
            None if number < first else start, None if number > last else end, counts[number]
        )

    return [bar(n) for n in range(min(counts), max(counts) + 1) if n or counts[n]]
