"""A comparison as the results templates show it.

Rows are worded here rather than by template filters, which take several times as long.
Figures hold no markup, so they are marked safe, which saves escaping some hundreds of them.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import NamedTuple

from django.urls import reverse
from django.utils.html import escape, format_html_join
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import get_language, gettext

from billing.engine.lines import Bill
from billing.engine.periods import Month
from billing.engine.plans import Grade, Plan
from billing.engine.price_book import PriceBook
from billing.engine.rounding import round_half_up
from billing.engine.text import Text
from billing.prices import offer_words
from billing.wording import Yen, month_name, say, signed_yen, yen
from simulator.comparison import verdict
from simulator.comparison.ranking import SUMMED_LINES, Comparison, PlanYear
from simulator.views import charts

YOURS, OUTDATED = Text("Your plan"), Text("Outdated prices")
CAPPED, NO_CAP, ASSUMED = Text("Capped"), Text("No cap"), Text("Formula assumed")
MARKET, SET_MONTHLY = Text("Follows the market"), Text("Unit set monthly")
NO_ADJUSTMENT = Text("No fuel cost adjustment")
_FIRST_YEAR, _WITH_POINTS = Text("first year, with offers:"), Text("a year, with points:")
FIXED, ENERGY = Text("Basic and minimum charges"), Text("Energy charge")
ADJUSTMENTS, LEVY = Text("Adjustments, subsidy, discounts"), Text("Renewable energy levy")
_GROUPS = {
    **dict.fromkeys(
        ("basic", "minimum-block", "flat-block", "minimum", "per_kw", "per_month"), FIXED
    ),
    **dict.fromkeys(("energy", "per_kwh", "spot"), ENERGY),
    "levy": LEVY,
}


class Row(NamedTuple):
    slug: str
    rank: str
    retailer: str
    name: str
    annual: str  # This is empty if the plan cannot be priced.
    difference: str
    cheaper: bool
    bar_percent: str
    badges: str
    reason: str
    own: bool
    url: str
    offers: str = ""
    spread: str = ""  # This is the range of a plan that follows the market.


class Results:
    def __init__(self, book: PriceBook, comparison: Comparison) -> None:
        self.book, self.comparison = book, comparison
        self.verdict = verdict.verdict_on(comparison)
        self._language = get_language()
        in_view = {*comparison.contenders, *comparison.market_linked}
        self._folded = [year for year in comparison.unranked if year not in in_view]
        # What is outside the fold must not depend on whether the plans inside it were priced.
        self._in_view = replace(
            comparison, unranked=tuple(year for year in comparison.unranked if year in in_view)
        )

    @property
    def headline(self) -> str:
        """The verdict's headline, with its amount in bold."""
        headline = escape(say(self.verdict.headline, self._language))
        for _name, value in self.verdict.headline.values:
            if isinstance(value, Yen):
                amount = say(value, self._language)
                headline = mark_safe(headline.replace(amount, f"<b>{amount}</b>"))
        return headline

    @cached_property
    def ranking(self) -> list[Row]:
        """The ranked rows, with the customer's own plan in its place even if it has no rank."""
        ranks = {year: str(rank) for rank, year in enumerate(self.comparison.ranked, start=1)}
        dearest = _dearest(self._in_view)
        return [self._row(y, ranks.get(y, "–"), dearest) for y in self.comparison.contenders]

    @cached_property
    def others(self) -> list[Row]:
        dearest = _dearest(self.comparison)
        return [self._row(year, "–", dearest) for year in self._folded]

    @property
    def others_count(self) -> int:
        return len(self._folded)

    @cached_property
    def others_assumptions(self) -> list[str]:
        """What only the plans in the fold assume."""
        return [note for note in self._assumed(self.comparison) if note not in self.assumptions]

    @cached_property
    def market_linked(self) -> list[Row]:
        """These state no difference from the customer's plan, because their totals are assumed."""
        dearest = _dearest(self._in_view)
        years = [y for y in self.comparison.market_linked if y is not self.comparison.current]
        return [
            self._row(y, "–", dearest)._replace(difference="", reason="", spread=self._spread(y))
            for y in years
        ]

    def _spread(self, year: PlanYear) -> str:
        found = self.comparison.range_of(year)
        if found is None:
            return ""
        words = Text(
            "%(low)s to %(high)s at the market prices of %(count)s past years",
            low=Yen(found.low),
            high=Yen(found.high),
            count=found.years,
        )
        return say(words, self._language)

    def _offers(self, year: PlanYear, is_current: bool) -> str:
        words = _offers_in_words(year.plan, is_current, self._language)
        if words and (cost := self.comparison.first_year(year)) is not None:
            label = _WITH_POINTS if is_current else _FIRST_YEAR
            return f"{words} → {say(label, self._language)} {yen(cost, self._language)}"
        return words

    @cached_property
    def assumptions(self) -> list[str]:
        return self._assumed(self._in_view)

    def _assumed(self, comparison: Comparison) -> list[str]:
        return [say(note, self._language) for note in verdict.assumptions(self.book, comparison)]

    @cached_property
    def chart(self) -> charts.Chart | None:
        """The best plan against the customer's own, month by month."""
        shown = dict.fromkeys(filter(None, (self.comparison.best, self.comparison.reference)))
        if not shown:
            return None
        return charts.line_chart(
            gettext("Month by month"),
            _month_labels(next(iter(shown)).bills),
            {say(year.plan.title): [bill.total for bill in year.bills] for year in shown},
            x_title=gettext("Bill month"),
            y_title=gettext("yen"),
            show=lambda amount: SafeString(yen(amount, self._language)),
        )

    def _row(self, year: PlanYear, rank: str, dearest: int) -> Row:
        plan, language = year.plan, self._language
        saving = self.comparison.saving(year)
        is_current = year is self.comparison.current
        first_month = self.comparison.situation.first_month
        difference = "" if saving is None or is_current else signed_yen(-saving, language)
        return Row(
            slug=plan.slug,
            rank=SafeString(rank),
            retailer=say(plan.retailer, language),
            name=say(plan.name, language),
            annual="" if year.annual is None else SafeString(yen(year.annual, language)),
            difference=SafeString(difference),
            cheaper=saving is not None and saving > 0 and year.obstacle is None,
            bar_percent=SafeString(f"{100 * max(year.annual or 0, 0) / dearest:.1f}"),
            badges=_badges(
                plan, year.grade, is_current, bool(year.outdated_after), first_month, language
            ),
            reason=say(year.reason, language) if year.reason else "",
            own=plan.own,
            url=_year_url(plan.slug),
            offers=self._offers(year, is_current) if year.bills else "",
        )


def _dearest(comparison: Comparison) -> int:
    return max((year.total for year in comparison.priced), default=0) or 1


@lru_cache(maxsize=512)
def _badges(
    plan: Plan,
    grade: Grade | None,
    is_current: bool,
    outdated: bool,
    first_month: Month,
    language: str,
) -> str:
    badges = [("accent", YOURS)] if is_current else []
    if grade:
        badges += price_badges(plan, [first_month.plus(offset) for offset in range(12)])
        badges += [("warning", ASSUMED)] if plan.adjustments_assumed else []
        badges.append(("warning", OUTDATED) if outdated else ("", grade.label))
    words = ((style, say(text, language)) for style, text in badges)
    return format_html_join(" ", '<span class="badge {}">{}</span>', words)


def price_badges(plan: Plan, months: Sequence[Month]) -> list[tuple[str, Text]]:
    """Say what the plan's price moves with in those months. Each badge has a style."""
    charges = [c for month in months for c in plan.nearest_version(month).tariff.further_charges]
    badges = []
    if any(charge.follows_market for charge in charges):
        badges.append(("warning", MARKET))
    if any(charge.takes_published_unit and not charge.follows_market for charge in charges):
        badges.append(("warning", SET_MONTHLY))
    if any(map(plan.formulas_in, months)):
        # A cap on fuel alone would read as a cap on the whole price.
        if not all(map(plan.has_cap_in, months)):
            badges.append(("", NO_CAP))
        elif not badges:
            badges.append(("good", CAPPED))
    return badges or [("", NO_ADJUSTMENT)]


@lru_cache(maxsize=512)
def _offers_in_words(plan: Plan, is_current: bool, language: str) -> str:
    """What is given for signing up is nothing to someone who has the plan already."""
    offers = plan.offers.after_signing_up() if is_current else plan.offers
    return " · ".join(say(words, language) for words in offer_words.all_known(offers))


@lru_cache(maxsize=512)
def _year_url(slug: str) -> str:
    return escape(reverse("plan-year", args=[slug]))


def _month_labels(bills: Sequence[Bill]) -> list[str]:
    language = get_language()
    return [month_name(bill.month.number, language) for bill in bills]


def year_chart(year: PlanYear) -> charts.Chart:
    """One plan's twelve bills, stacked by kind of charge."""
    sums: dict[Text, list[Decimal]] = defaultdict(lambda: [Decimal(0)] * len(year.bills))
    for index, bill in enumerate(year.bills):
        for line in bill.lines:
            sums[_GROUPS.get(line.code.partition(":")[0], ADJUSTMENTS)][index] += line.amount
    return charts.stacked_chart(
        gettext("What the twelve bills are made of"),
        _month_labels(year.bills),
        {say(group): sums[group] for group in (FIXED, ENERGY, ADJUSTMENTS, LEVY)},
        x_title=gettext("Bill month"),
        y_title=gettext("yen"),
        show=lambda amount: yen(round_half_up(amount)),
    )


def lines_side_by_side(
    bills_by_plan: Sequence[Sequence[Bill]],
) -> list[tuple[Text, list[Decimal | None]]]:
    """Sum each kind of line over each plan's bills. A plan with no such line gets None."""
    labels: dict[str, Text] = dict(SUMMED_LINES)
    columns: list[dict[str, Decimal]] = []
    for bills in bills_by_plan:
        columns.append(defaultdict(Decimal))
        for line in (line for bill in bills for line in bill.lines):
            labels.setdefault(line.code, line.label)
            columns[-1][line.code] += line.amount
    codes = sorted(
        (c for c in labels if any(c in column for column in columns)), key=_place_on_a_bill
    )
    return [(labels[code], [column.get(code) for column in columns]) for code in codes]


_ORDER = ("basic", "minimum-block", "flat-block", "energy", "fuel-block", "fuel", "island-block",
          "island", "subsidy", "further", "minimum", "discount", "rounding", "levy")  # fmt: skip


def _place_on_a_bill(code: str) -> int:
    return _ORDER.index(code if code in _ORDER else "further")
