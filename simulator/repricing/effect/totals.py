"""Adds repriced supply points up. The result holds only ids, counts and sums, so it can be kept."""

import heapq
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal

from billing.engine.contract import Contract, Unit
from billing.engine.errors import InputError
from billing.engine.text import Text
from simulator.repricing.customer_book import (
    Cost,
    Reason,
    Repriced,
    Unpriced,
    by_customer,
    reasons_in,
)
from simulator.repricing.effect.histogram import Bar, bars_of
from simulator.repricing.effect.rivals import Elsewhere, Rivals

# Each band of use runs from its figure, in mean kWh a month. Most tiers end at 120 and 300.
USE_BANDS = (0, 120, 200, 300, 400, 600, 1000)
_SIZE_BANDS = (0, 6, 10, 20, 50)  # These are kVA or kW. Each amperage stands alone.
_MOST_NAMED = 5


@dataclass
class Tally:
    """Customers or supply points, and their bills."""

    count: int = 0
    more: int = 0
    less: int = 0
    before: int = 0
    after: int = 0

    def add(self, before: int, after: int) -> None:
        self.count += 1
        self.more += after > before
        self.less += after < before
        self.before += before
        self.after += after


@dataclass
class Leaving:
    """The supply points that would be cheaper on one kind of plan."""

    count: int = 0
    newly: int = 0
    without_any: int = 0  # No such plan with current prices takes these, so nothing is known.

    def add(self, found: Elsewhere | None, *, has_any: bool) -> None:
        self.without_any += not has_any
        if found:
            self.count += 1
            self.newly += found.is_new


@dataclass
class Competition:
    rival: Leaving = field(default_factory=Leaving)
    regulated: Leaving = field(default_factory=Leaving)
    not_compared: int = 0
    most_tempted: list[int] = field(default_factory=list)  # These are customers' ids.


@dataclass
class Effect:
    before: Cost
    after: Cost
    customers: Tally
    points: int
    estimated: int  # These points lack some months of use.
    bars: list[Bar]
    by_size: list[tuple[str, Tally]]
    by_use: list[tuple[int, Tally]]
    hardest_in_yen: list[int]  # These are customers' ids.
    hardest_in_percent: list[int]
    unpriced: list[Reason]
    competition: Competition | None  # It is None until rivals are priced.

    @property
    def revenue_change(self) -> Decimal | int:
        return self.after.revenue - self.before.revenue


class _Largest:
    """The few ids with the largest values. Of equal ones, the earliest stay."""

    def __init__(self) -> None:
        self._heap: list[tuple[int, int]] = []

    def offer(self, value: int, key: int) -> None:
        is_full = len(self._heap) == _MOST_NAMED
        (heapq.heappushpop if is_full else heapq.heappush)(self._heap, (value, -key))

    def ids(self) -> list[int]:
        return [-key for _value, key in sorted(self._heap, reverse=True)]


def effect_of(results: Iterable[Repriced | Unpriced], rivals: Rivals | None = None) -> Effect:
    before = after = Cost()
    customers, changes, unpriced, estimated = Tally(), Counter[int](), Counter[Text](), 0
    by_size, by_use = defaultdict[Contract | None, Tally](Tally), defaultdict[int, Tally](Tally)
    in_yen, in_percent, tempted, competition = _Largest(), _Largest(), _Largest(), Competition()
    for own in by_customer(results):
        priced = [each for each in own if isinstance(each, Repriced)]
        if len(priced) < len(own):
            unpriced.update(each.reason for each in own if isinstance(each, Unpriced))
            if not priced:
                continue
        was = will_be = 0
        for point in priced:
            before, after = before.plus(point.before), after.plus(point.after)
            old, new = point.before.total, point.after.total
            was, will_be = was + old, will_be + new
            estimated += point.recorded_months < 12
            by_size[point.old.contract].add(old, new)
            by_use[_band_of(sum(point.kwh) // len(point.kwh), USE_BANDS)].add(old, new)
        customer, change = priced[0].customer_id, will_be - was
        customers.add(was, will_be)
        changes[change] += 1
        if change > 0:
            in_yen.offer(change, customer)
            in_percent.offer(change * 10**6 // max(was, 1), customer)
        if rivals and (saving := sum(_savings(priced, rivals, competition))):
            tempted.offer(saving, customer)
    competition.most_tempted = tempted.ids()
    return Effect(
        before,
        after,
        customers,
        points=sum(each.count for each in by_use.values()),
        estimated=estimated,
        bars=bars_of(changes),
        by_size=_in_size_bands(by_size),
        by_use=sorted(by_use.items()),
        hardest_in_yen=in_yen.ids(),
        hardest_in_percent=in_percent.ids(),
        unpriced=reasons_in(unpriced),
        competition=competition if rivals else None,
    )


def _savings(points: list[Repriced], rivals: Rivals, counts: Competition) -> Iterator[int]:
    """Count each point's choices, and yield the most that it could save."""
    for point in points:
        try:
            choices = rivals.choices_of(point)
        except InputError:
            counts.not_compared += 1
            continue
        counts.rival.add(choices.rival, has_any=bool(choices.field.rivals))
        has_regulated = bool(choices.field.regulated) or point.new.plan.regulated
        counts.regulated.add(choices.regulated, has_any=has_regulated)
        yield max((each.saving for each in choices.cheaper if each), default=0)


def _band_of(value: Decimal | int, bands: tuple[int, ...]) -> int:
    return bands[bisect_right(bands, value) - 1]


def band_in_words(start: int, bands: tuple[int, ...], unit: str) -> str:
    following = bands[bands.index(start) + 1 :]
    return f"{start:,}–{following[0] - 1:,} {unit}" if following else f"{start:,}+ {unit}"


def _in_size_bands(by_size: dict[Contract | None, Tally]) -> list[tuple[str, Tally]]:
    """Points with no size come last, under an empty name."""
    merged = defaultdict[str, Tally](Tally)
    sized = sorted(filter(None, by_size), key=lambda each: (each.unit, each.size))
    for contract in (*sized, *({None} & by_size.keys())):
        name = str(contract or "")
        if contract and contract.unit is not Unit.AMPERES:
            start = _band_of(contract.size, _SIZE_BANDS)
            name = band_in_words(start, _SIZE_BANDS, contract.unit.symbol)
        for key, number in vars(by_size[contract]).items():
            vars(merged[name])[key] += number
    return list(merged.items())
