"""One contract on the call screen."""

from dataclasses import replace
from functools import cached_property

from django.utils.translation import gettext

from billing.engine.plans import Plan
from billing.wording import say
from simulator.comparison.ranking import Comparison, compare
from simulator.comparison.scenario import ResolvedScenario
from simulator.desk import drafts
from simulator.desk.offers import Offer, is_withdrawn, label_of, offer_of
from simulator.forms.comparison import Inputs
from simulator.forms.desk import has_example_use


class CallContract:
    """One of the call's contracts, priced from its scenario or from the form that is on screen."""

    def __init__(
        self, draft: drafts.Draft, inputs: Inputs | ResolvedScenario, *, own_only: bool
    ) -> None:
        self.key, self.plan = draft["key"], draft["plan"]
        self.draft, self.inputs, self._own_only = draft, inputs, own_only
        self.has_example_use = has_example_use(draft)
        self.is_example = self.has_example_use and not draft.get("confirmed")
        if isinstance(inputs, Inputs):
            self._resolved, self._use = inputs.resolved, inputs.site.offer.use
        else:
            self._resolved, self._use = inputs, inputs.scenario.use

    @cached_property
    def comparison(self) -> Comparison | None:
        resolved = self._resolved
        return compare(resolved.book, resolved.situation) if resolved else None

    @cached_property
    def offer(self) -> Offer | None:
        if self._resolved is None or self.comparison is None:
            return None
        offer = offer_of(self._resolved, self.comparison, self.plan, own_only=self._own_only)
        return offer and replace(offer, is_example=self.is_example)

    @property
    def why_no_offer(self) -> str:
        if self.comparison is None:
            return gettext("There is no plan to quote. Check what is entered for this contract.")
        chosen = self.inputs.book.plans.get(self.plan)
        if chosen and self.inputs.book.own_only and not chosen.own:
            return gettext("The chosen plan is not one of ours. Choose another to quote.")
        if is_withdrawn(self.inputs.book, self.plan):
            return gettext("The chosen plan has been withdrawn. Choose another to quote.")
        if self.inputs.book.own_only:
            return gettext("None of our plans fits this contract.")
        return gettext(
            "No plan has current prices for this contract. Choose the caller's present plan, "
            "or leave the contract out."
        )

    @property
    def market_plans(self) -> list[Plan]:
        """The plans outside the ranking that a rep may choose, other than the caller's own."""
        if self.comparison is None:
            return []
        return [year.plan for year in self.comparison.market_alternatives]

    @property
    def plan_choices(self) -> list[tuple[str, str]]:
        """The slug and label of every plan that may be quoted, on whichever page it is ranked."""
        if (comparison := self.comparison) is None:
            return []
        return [
            (plan.slug, f"{'★ ' * plan.own}{comparison.ranks.get(year, '–')}. {say(plan.title)}")
            for year in comparison.contenders
            if self.inputs.book.is_on_offer(plan := year.plan)
        ]

    @property
    def label(self) -> str:
        situation = self.inputs.situation
        return say(label_of(self._use, situation.contract if situation else None))
