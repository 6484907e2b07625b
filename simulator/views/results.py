"""A comparison as the results templates show it."""

from decimal import Decimal
from functools import cached_property

from django.utils.html import escape
from django.utils.safestring import mark_safe
from django.utils.translation import gettext

from billing.engine.price_book import PriceBook
from billing.engine.rounding import round_half_up
from billing.engine.text import Text
from billing.wording import Yen, say
from simulator.comparison import verdict
from simulator.comparison.advice.appliance_costs import appliance_costs
from simulator.comparison.equipment import words as equipment_words
from simulator.comparison.ranking import Comparison
from simulator.forms.comparison import Inputs
from simulator.views import breakdowns, charts
from simulator.views.next_step import NextStep, next_step
from simulator.views.plan_lists import PlanLists


class Results(PlanLists):
    """The answer and what stands around it, as well as the lists under it."""

    def __init__(
        self, book: PriceBook, comparison: Comparison, inputs: Inputs | None = None
    ) -> None:
        super().__init__(book, comparison)
        self._inputs = inputs
        self.verdict = verdict.verdict_on(comparison)

    @property
    def headline(self) -> str:
        """The verdict's headline, with its amount in bold."""
        headline = escape(say(self.verdict.headline, self._language))
        for name, value in self.verdict.headline.values:
            if name in ("saving", "annual", "extra"):
                amount = say(value, self._language)
                headline = mark_safe(headline.replace(amount, f"<b>{amount}</b>"))
        return headline

    @property
    def example(self) -> Text | None:
        """Say so, until the person has given both their place and their use."""
        inputs = self._inputs
        if inputs is None or not inputs.is_example:
            return None
        place = inputs.site.prefecture_row.name
        if not inputs.use_is_example:
            return Text("Example: if you live in %(place)s. Enter where you live.", place=place)
        kwh = round_half_up(sum(inputs.year.monthly_kwh, Decimal(0)) / 12) if inputs.year else 0
        return Text("Example: in %(place)s, at %(kwh)s kWh a month", place=place, kwh=kwh)

    @property
    def next_step(self) -> NextStep | None:
        subject = self.verdict.subject
        if subject is None or subject is self.comparison.current:
            return None
        if self.has_little_to_rank and not self.book.own_only:
            return None
        query = self._inputs.typed_query if self._inputs else ""
        return None if subject.obstacle else next_step(self.book, subject.plan, query)

    @property
    def is_worth_taking(self) -> bool:
        """A plan that is known to save nothing is not pressed on anyone."""
        subject = self.verdict.subject
        return self.verdict.saves or (
            subject is not None and self.comparison.saving(subject) is None
        )

    @property
    def has_little_to_rank(self) -> bool:
        return len(self.comparison.contenders) < 2

    @property
    def needs_own_prices(self) -> bool:
        """Whether the most useful thing to do next is to type in the prices on one's bill."""
        current = self.comparison.current
        is_thin = self.has_little_to_rank and not self.book.own_only
        return is_thin or bool(current and not self.comparison.has_sure_current)

    @cached_property
    def folded_caveats(self) -> list[Text]:
        return [each for each in self.verdict.caveats if each not in self.verdict.points]

    @cached_property
    def appliance_costs(self) -> dict[str, str]:
        """Each listed appliance's yearly cost, by the prefix of its row."""
        inputs = self._inputs
        found = inputs and appliance_costs(self.book, self.comparison, inputs.appliance_uses)
        if not (inputs and found):
            return {}
        costs = {id(use): cost for use, cost in found.costs}
        return {
            str(row.prefix): say(_cost_of(use.count, costs[id(use)]), self._language)
            for row, use in zip(inputs.counted_rows, inputs.appliance_uses, strict=True)
        } | {str(row.prefix): gettext("Already counted") for row in inputs.repeated_rows}

    @cached_property
    def equipment(self) -> equipment_words.Answer | None:
        resolved = self._inputs.resolved if self._inputs else None
        appraisal = equipment_words.appraisal_of(resolved, self.comparison) if resolved else None
        return equipment_words.answer_to(appraisal, with_ranges=False) if appraisal else None

    @cached_property
    def chart(self) -> charts.Chart | None:
        return breakdowns.months_chart(self.comparison)


def _cost_of(count: int, yen: int) -> Text:
    cost = Text("%(cost)s a year", cost=Yen(yen))
    return cost if count == 1 else Text("×%(count)s, %(cost)s", count=count, cost=cost)
