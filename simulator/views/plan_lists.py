"""The ranking and the lists under it, as rows for the templates.

Rows are worded here rather than by template filters, which take several times as long.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from operator import attrgetter
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.http import QueryDict
from django.urls import get_urlconf, reverse
from django.utils.html import escape, format_html
from django.utils.safestring import SafeString
from django.utils.translation import get_language

from billing.engine.plans import Grade
from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from billing.wording import Yen, say, signed_yen, yen
from simulator.comparison import verdict
from simulator.comparison.ranking import Comparison, Obstacle, PlanYear
from simulator.views.plan_pages import PLANS_A_PAGE, first_page, page_of, searched_for
from simulator.views.plan_words import (
    description,
    offers_in_words,
    price_label,
)

YOURS, OUTDATED = Text("Your plan"), Text("Outdated prices")
ASSUMED, _CHEAPEST_KNOWN = Text("Rough figure"), Text("Cheapest with confirmed pricing")
_FIRST_YEAR, _WITH_POINTS = Text("first year, with offers:"), Text("a year, with points:")
_FIRST_PAGE = QueryDict()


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
    about: str = ""
    bar: str = ""  # This is SVG. It runs left from the line for less, and right for more.


class Listed(NamedTuple):
    """One page of a list that opens under the ranking."""

    title: Text
    url: str
    rows: list[Row]
    is_long: bool
    searched_for: str
    left: int
    next_query: str
    notes: Sequence[str] = ()


class PlanLists:
    def __init__(self, book: PriceBook, comparison: Comparison) -> None:
        self.book, self.comparison = book, comparison
        self._language, self._urlconf = get_language(), get_urlconf()
        in_view = {*comparison.contenders, *comparison.market_linked}
        self._folded = [year for year in comparison.unranked if year not in in_view]
        # What is outside the fold must not depend on whether the plans inside it were priced.
        self._in_view = replace(
            comparison, unranked=tuple(year for year in comparison.unranked if year in in_view)
        )

    @property
    def measured_from(self) -> Text:
        """Say what the bars and differences in the ranking are measured from."""
        if not self._is_against_current and self.book.own_only:
            return Text("Bars show how much more each costs than the first.")
        if not self._is_against_current:
            return Text("Bars show how much more each costs than the cheapest.")
        if month := self.comparison.footing:
            return Text(
                "Bars show the difference from your plan, at the prices of %(month)s.", month=month
            )
        return Text("Bars show the difference from your plan.")

    @cached_property
    def _is_against_current(self) -> bool:
        comparison = self.comparison
        others = (year for year in comparison.ranked if year is not comparison.current)
        return comparison.has_sure_current or any(comparison.saving(y) is not None for y in others)

    def _difference(self, year: PlanYear) -> int | None:
        comparison = self.comparison
        if year is comparison.current and not comparison.has_sure_current:
            return None
        if year.annual is None or (year.outdated_after and not comparison.footing):
            return None  # Old prices are never set against new ones.
        if self._is_against_current:
            saving = comparison.saving(year)
            return None if saving is None else -saving
        is_fair = comparison.best and not year.outdated_after
        return year.total - comparison.ranked[0].total if is_fair else None

    @cached_property
    def ranking(self) -> list[Row]:
        """The first page's rows, with the customer's own plan in its place even with no rank."""
        return self._ranked_rows(self._first_page)

    @cached_property
    def _first_page(self) -> list[PlanYear]:
        return first_page(self.comparison, self.comparison.contenders)

    @property
    def further_count(self) -> int:
        return len(self.comparison.contenders) - len(self._first_page)

    def _ranked_rows(self, years: Iterable[PlanYear]) -> list[Row]:
        """The bars of every page are on one scale."""
        differences = {year: self._difference(year) for year in self.comparison.contenders}
        known = [0, *filter(None, differences.values())]
        scale, ranks = (min(known), max(known)), self.comparison.ranks
        return [self._row(y, str(ranks.get(y, "–")), differences[y], scale) for y in years]

    def further(self, query: QueryDict) -> Listed:
        """The contenders beyond the first page. A search finds those on it too."""
        shown = () if searched_for(query) else set(self._first_page)
        years = [year for year in self.comparison.contenders if year not in shown]
        if query.get("call-own_only"):  # The desk would hide the others, and leave pages empty.
            years = [year for year in years if year.plan.own]
        listed = self._listed("further", Text("More plans"), years, self._ranked_rows, query)
        return listed._replace(is_long=True)

    def market(self, query: QueryDict = _FIRST_PAGE) -> Listed:
        title, years = Text("Plans that follow the market"), self.comparison.market_alternatives
        return self._listed("market_linked", title, years, self._market_rows, query)

    def unranked(self, query: QueryDict = _FIRST_PAGE) -> Listed:
        title = Text("Plans that are not ranked")
        listed = self._listed("unranked", title, self._folded, self._unranked_rows, query)
        return listed._replace(notes=self.others_assumptions)

    def _listed(
        self,
        route: str,
        title: Text,
        years: Sequence[PlanYear],
        rows_of: Callable[[Iterable[PlanYear]], list[Row]],
        query: QueryDict,
    ) -> Listed:
        page, find = page_of(years, attrgetter("plan"), query), searched_for(query)
        left = page.paginator.count - page.end_index()
        following = urlencode({"find": find, "page": page.number + 1}) if left else ""
        is_long = len(years) > PLANS_A_PAGE
        return Listed(title, self.urls[route], rows_of(page), is_long, find, left, following)

    @cached_property
    def urls(self) -> dict[str, str]:
        return _urls(self._urlconf)

    @cached_property
    def others(self) -> list[Row]:
        return self._unranked_rows(self._folded)

    def _unranked_rows(self, years: Iterable[PlanYear]) -> list[Row]:
        return [self._row(year, "–", self._difference(year)) for year in years]

    @property
    def others_count(self) -> int:
        return len(self._folded)

    @cached_property
    def others_assumptions(self) -> list[str]:
        """What only the plans in the fold assume."""
        return [note for note in self._assumed(self.comparison) if note not in self.assumptions]

    @property
    def market_count(self) -> int:
        return len(self.comparison.market_alternatives)

    def _market_rows(self, years: Iterable[PlanYear]) -> list[Row]:
        """These state no difference from the customer's plan, because their totals are assumed."""
        return [self._row(y, "–", None)._replace(reason="", spread=self._spread(y)) for y in years]

    def _spread(self, year: PlanYear) -> str:
        found = self.comparison.range_of(year)
        return say(found.in_words, self._language) if found else ""

    def _offers(self, year: PlanYear, is_current: bool) -> str:
        words = offers_in_words(year.plan, is_current, self._language)
        if words and (cost := self.comparison.first_year(year)) is not None:
            label = _WITH_POINTS if is_current else _FIRST_YEAR
            return f"{words} → {say(label, self._language)} {yen(cost, self._language)}"
        return words

    @cached_property
    def assumptions(self) -> list[str]:
        return self._assumed(self._in_view)

    def _assumed(self, comparison: Comparison) -> list[str]:
        return [say(note, self._language) for note in verdict.assumptions(self.book, comparison)]

    def _row(
        self, year: PlanYear, rank: str, difference: int | None, scale: tuple[int, int] = (0, 0)
    ) -> Row:
        plan, language, comparison = year.plan, self._language, self.comparison
        is_current = year is comparison.current
        span = scale[1] - scale[0]
        width = f"{100 * abs(difference or 0) / (span or 1):.1f}"
        return Row(
            slug=plan.slug,
            rank=SafeString(rank),
            retailer=say(plan.retailer, language),
            name=say(plan.name, language),
            annual="" if year.annual is None else SafeString(yen(year.annual, language)),
            difference=SafeString(signed_yen(difference, language) if difference else ""),
            cheaper=(difference or 0) < 0 and year.obstacle is None,
            bar_percent=SafeString(width),
            badges=_badge(self._label(year), language),
            reason=say(remark, language) if (remark := self._remark(year)) else "",
            own=plan.own,
            url=_year_url(plan.slug, self._urlconf),
            offers=self._offers(year, is_current) if year.months else "",
            about=description(plan, comparison.situation.first_month, language),
            bar=_bar(difference, width, scale) if span and difference is not None else "",
        )

    def _remark(self, year: PlanYear) -> Text | None:
        """Against an outdated plan, give the total that the row's difference is worked from."""
        month = self.comparison.footing
        reason = None if year.obstacle is Obstacle.NOT_OURS else year.reason
        if reason or month is None or self.comparison.situation.current_is_unmatched:
            return reason
        if (then := self.comparison.year_as_of(year, month).annual) is None:
            return Text(
                "We have no prices of %(month)s for it, so no difference is shown.", month=month
            )
        return Text("At the prices of %(month)s: %(figures)s", month=month, figures=Yen(then))

    def _label(self, year: PlanYear) -> tuple[str, Text] | None:
        """A row has room for one label: the one that matters most. Opened, it shows the rest."""
        comparison = self.comparison
        if year is comparison.current:
            return "accent", YOURS
        if not year.months:
            return None
        if year.outdated_after:
            return "warning", OUTDATED
        moves = price_label(year.plan, comparison.situation.first_month)
        if moves and moves[0] == "warning":
            return moves
        if year.plan.adjustments_assumed or year.grade is Grade.INFERRED:
            return "", ASSUMED
        is_runner_up = year is comparison.best_with_known_formula and year is not comparison.best
        if is_runner_up and not comparison.own_only:
            return "good", _CHEAPEST_KNOWN
        return moves


def _bar(difference: int, width: str, scale: tuple[int, int]) -> str:
    lowest, highest = scale
    line, start = (100 * (yen - lowest) / (highest - lowest) for yen in (0, min(difference, 0)))
    kind = "less" if difference < 0 else "more"
    return SafeString(
        f'<rect class="{kind}" x="{start:.1f}%" y="3" width="{width}%" height="10" rx="2"/>'
        f'<line x1="{line:.1f}%" x2="{line:.1f}%" y2="16"/>'
    )


@lru_cache(maxsize=64)
def _badge(label: tuple[str, Text] | None, language: str) -> str:
    if label is None:
        return ""
    return format_html('<span class="badge {}">{}</span>', label[0], say(label[1], language))


@lru_cache(maxsize=8)
def _urls(urlconf: Any) -> dict[str, str]:
    """The `url` tag would reverse each of these at every keystroke."""
    names = ("advice", "call-me", "check", "readings", "side-by-side")
    lists = ("further", "market-linked", "unranked")
    equipment = ("equipment-ranges", "equipment-sizes", "equipment-charts")
    return {name.replace("-", "_"): reverse(name, urlconf) for name in names + lists + equipment}


@lru_cache(maxsize=512)
def _year_url(slug: str, urlconf: Any) -> str:
    """The embedded comparison has addresses of its own."""
    return escape(reverse("plan-year", urlconf, args=[slug]))
