"""A quote's own use, billed again at today's prices."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.translation import get_language

from billing.engine.charges.bands import Banded
from billing.engine.errors import InputError
from billing.engine.load import Load
from billing.engine.periods import Month, Period
from billing.engine.price_book import PriceBook
from billing.engine.proration import ORDINARY, Circumstances
from billing.engine.usage import Usage
from billing.parsing import typed
from simulator.comparison.ranking import SUMMED_LINES, PlanYear, next_month, price_year
from simulator.comparison.scenario import resolve
from simulator.desk.quote_format import in_language, quoted_scenario
from simulator.usage.year import ShapedYear, as_shaped

Frozen = Mapping[str, Any]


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


class Rerun(NamedTuple):
    label: str
    quoted_from: Month
    first_month: Month
    plans: list[PlanRerun]  # The quoted plan is first, and then the customer's own.

    @property
    def saving(self) -> ThenAndNow | None:
        if len(self.plans) == 1:
            return None
        offered, current = (plan.annual for plan in self.plans)
        then = ThenAndNow("", offered.then, current.then).difference
        return ThenAndNow("", then, ThenAndNow("", offered.now, current.now).difference)


@dataclass
class _QuotedLoad(Load):
    """The kWh as they were billed, or an estimate if today's prices divide them in another way."""

    billed: Usage
    estimate: Load

    def in_total(self) -> Usage:
        return self.estimate.in_total() if self.billed.by_band else self.billed

    def in_bands(self, bands: Banded) -> Usage:
        fits = self.billed.by_band and self.billed.by_band.keys() <= bands.rates.keys()
        return self.billed if fits else self.estimate.in_bands(bands)

    def in_seasons(self) -> Usage:
        fits = set(self.billed.by_band or ()) <= {"summer", "other"}
        return self.billed if fits else self.estimate.in_seasons()


@dataclass(frozen=True)
class QuotedYear(ShapedYear):
    """Keeps the kWh by band and the periods that were billed, so that only prices can differ."""

    bills: Mapping[int, Frozen] = field(default_factory=dict)  # The key is the month's number.

    def load(self, month: Month) -> Load:
        quoted = self.bills[month.number]["usage"]
        return _QuotedLoad(Usage(quoted["kwh"], quoted["by_band"]), super().load(month))

    def circumstances(self, month: Month) -> Circumstances:
        bill = self.bills[month.number]
        if bill["month"] != str(month) or not (period := bill["metered_period"]):
            return ORDINARY
        return Circumstances(Period(*(date.fromisoformat(period[at]) for at in ("start", "end"))))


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
        )
        for contract in frozen["contracts"]
    ]


def _plan(book: PriceBook, contract: Frozen, then: Frozen) -> PlanRerun:
    title = in_language(then["title"], get_language())
    bills = {typed.read_month(bill["month"]).number: bill for bill in then["bills"]}
    try:
        now = _priced(book, contract, then["plan"], bills)
    except InputError as error:
        return PlanRerun(ThenAndNow(title, then["annual"], None), error.text, [], [])
    return PlanRerun(
        ThenAndNow(title, then["annual"], now.annual),
        None if now.bills and then is contract["current"] else now.reason,
        _lines(bills.values(), now) if now.bills else [],
        [
            ThenAndNow(bill.month, bills[bill.month.number]["total"], bill.total)
            for bill in now.bills
        ],
    )


def _priced(book: PriceBook, contract: Frozen, slug: str, bills: Mapping[int, Frozen]) -> PlanYear:
    scenario = quoted_scenario(contract).but(current_plan=None, first_month=None)
    plan = scenario.plan_named(book, slug)
    situation = resolve(book, scenario, plan).situation
    shaped = as_shaped(situation.year)
    year = QuotedYear(shaped.monthly_kwh, shaped.day_shapes, bills=bills)
    return price_year(book, plan, replace(situation, year=year))


def _lines(then: Iterable[Frozen], now: PlanYear) -> list[ThenAndNow]:
    """Sum each kind of line over the year. A bill without such a line adds nothing to it."""
    labels: dict[str, object] = {}
    before: dict[str, Decimal] = defaultdict(Decimal)
    after: dict[str, Decimal] = defaultdict(Decimal)
    for line in (line for bill in now.bills for line in bill.lines):
        labels.setdefault(line.code, line.label)
        after[line.code] += line.amount
    for quoted in (line for bill in then for line in bill["lines"]):
        labels.setdefault(quoted["code"], in_language(quoted["label"], get_language()))
        before[quoted["code"]] += Decimal(quoted["amount"])
    return [
        ThenAndNow(SUMMED_LINES.get(code, label), before[code], after[code])
        for code, label in labels.items()
    ]
