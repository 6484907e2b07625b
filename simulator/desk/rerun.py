"""A quote's own use, billed again at today's prices."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import get_language

from billing.engine.errors import InputError
from billing.engine.lines import Bill
from billing.engine.periods import Month
from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from billing.parsing import typed
from simulator.comparison.ranking import (
    SUMMED_LINES,
    Comparison,
    Obstacle,
    PlanYear,
    next_month,
    price_year,
)
from simulator.desk.quote_format import ADDED, in_language, quoted_scenario
from simulator.desk.quoted_prices import offers_json
from simulator.desk.quoted_year import Frozen, bills_by_number, quoted_situation

_NOTHING_ADDED: Frozen = {"total": 0, "lines": {}}
_ENDS = {
    "low": Text("Lowest, at past market prices"),
    "high": Text("Highest, at past market prices"),
}


class ThenAndNow(NamedTuple):
    label: object
    then: Decimal | int | None
    now: Decimal | int | None

    @property
    def difference(self) -> Decimal | int | None:
        return None if self.then is None or self.now is None else self.now - self.then


class PlanRerun(NamedTuple):
    annual: ThenAndNow
    reason: object  # It says why the plan can no longer be priced or signed.
    lines: list[ThenAndNow]
    months: list[ThenAndNow]
    beside: Sequence[ThenAndNow] = ()  # These are the year with offers, and a market plan's range.
    notes: Sequence[Text] = ()
    assumes_market_prices: bool = False  # It did when it was quoted, or does today.
    is_sure: bool = True  # Its total may be set against another plan's.


class Rerun(NamedTuple):
    label: str
    quoted_from: Month
    first_month: Month
    plans: list[PlanRerun]  # The quoted plan is first, and then the customer's own.
    has_equipment: bool = False

    @property
    def assumes_market_prices(self) -> bool:
        return any(plan.assumes_market_prices for plan in self.plans)

    @property
    def saving(self) -> ThenAndNow | None:
        if len(self.plans) == 1 or not self.plans[1].is_sure:
            return None
        offered, current = (plan.annual for plan in self.plans)
        then = ThenAndNow("", offered.then, current.then).difference
        return ThenAndNow("", then, ThenAndNow("", offered.now, current.now).difference)


def together(reruns: list[Rerun]) -> ThenAndNow:
    """Add up the quoted plans. There is no total for today if one can no longer be priced."""
    then, now = zip(*(each.plans[0].annual[1:] for each in reruns), strict=True)
    return ThenAndNow("", sum(then), None if None in now else sum(now))


def rerun(book: PriceBook, frozen: Frozen) -> list[Rerun]:
    """Price the twelve bills from next month, and set each against the same month of the quote."""
    return [
        Rerun(
            in_language(contract["label"], get_language()),
            typed.read_month(contract["first_month"]),
            next_month(),
            [_plan(book, contract, contract[s]) for s in ("offered", "current") if contract[s]],
            has_equipment="operation" in contract["offered"],
        )
        for contract in frozen["contracts"]
    ]


def _plan(book: PriceBook, contract: Frozen, then: Frozen) -> PlanRerun:
    title, bills = in_language(then["title"], get_language()), bills_by_number(then)
    try:
        scenario = quoted_scenario(contract).but(first_month=None)
        situation = quoted_situation(book, scenario, then)
    except InputError as error:
        return PlanRerun(ThenAndNow(title, then["annual"], None), error.text, [], [])
    assert situation.current_plan is not None
    now = price_year(book, situation.current_plan, situation)
    if not now.bills:
        return PlanRerun(ThenAndNow(title, then["annual"], None), now.reason, [], [])

    months = [_month(bills[bill.month.number], bill) for bill in now.bills]
    annual = sum(int(month.now or 0) for month in months)
    is_held = scenario.current_plan == then["plan"]
    alone = Comparison(situation, (now,), (), now if is_held else None, book)
    was_assumed = any(bill.get("assumes_market_prices") for bill in bills.values())
    return PlanRerun(
        ThenAndNow(title, then["annual"], annual),
        None if then is contract["current"] or now.obstacle is Obstacle.MARKET else now.reason,
        _lines(bills, now),
        months,
        list(_beside(then, alone, now, added=annual - now.total)),
        list(_notes(then, now)),
        was_assumed or now.assumes_market_prices,
        is_sure=not (now.outdated_after or situation.current_is_unmatched),
    )


def _added(then: Frozen, now: Bill) -> Frozen:
    """Return what half-hour readings added to a quoted bill, unless that charge is gone."""
    added: Frozen = then.get(ADDED, _NOTHING_ADDED)
    codes = {"rounding", *(line.code for line in now.lines)}
    return added if added["lines"].keys() <= codes else _NOTHING_ADDED


def _month(then: Frozen, now: Bill) -> ThenAndNow:
    return ThenAndNow(now.month, then["total"], now.total + _added(then, now)["total"])


def _beside(then: Frozen, alone: Comparison, now: PlanYear, added: int) -> Iterator[ThenAndNow]:
    """A quote before format 3 has neither figure, and so shows only today's."""
    quoted, today = then.get("first_year"), alone.first_year(now)
    if (quoted, today) != (None, None):
        if quoted is None and "offers" in then:
            quoted = then["annual"]
        today = (now.total if today is None else today) + added
        yield ThenAndNow(Text("With offers and points"), quoted, today)
    before, spread = then.get("range") or {}, alone.range_of(now)
    if before or spread:
        for end, label in _ENDS.items():
            today = spread and getattr(spread, end) + before.get(ADDED, {}).get(end, 0)
            yield ThenAndNow(label, before.get(end), today)


def _notes(then: Frozen, now: PlanYear) -> Iterator[Text]:
    if now.assumes_market_prices:
        yield Text("This total rests on assumed market prices.")
    if "offers" in then and then["offers"] != offers_json(now.plan.offers):
        yield Text("Its offers, term or leaving fee have changed since the quote.")
    if any(ADDED in bill for bill in then["bills"]):
        yield Text(
            "A quote keeps no half-hour readings, so any difference is estimated from each "
            "month's mean day."
        )


def _lines(then: Mapping[int, Frozen], now: PlanYear) -> list[ThenAndNow]:
    """Sum each kind of line over the year. A bill without such a line adds nothing to it."""
    labels: dict[str, object] = {}
    before: dict[str, Decimal] = defaultdict(Decimal)
    after: dict[str, Decimal] = defaultdict(Decimal)
    for line in (line for bill in now.bills for line in bill.lines):
        labels.setdefault(line.code, line.label)
        after[line.code] += line.amount
    for quoted in (line for bill in then.values() for line in bill["lines"]):
        labels.setdefault(quoted["code"], in_language(quoted["label"], get_language()))
        before[quoted["code"]] += Decimal(quoted["amount"])
    for bill in now.bills:
        for code, amount in _added(then[bill.month.number], bill)["lines"].items():
            after[code] += Decimal(amount)
    return [
        ThenAndNow(SUMMED_LINES.get(code, label), before[code], after[code])
        for code, label in labels.items()
    ]
