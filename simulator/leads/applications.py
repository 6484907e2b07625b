"""What an application is for: a plan at today's prices, or a quote that a rep has shared."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from billing.engine.errors import InputError
from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from simulator.comparison.links import query_of
from simulator.comparison.ranking import compare
from simulator.comparison.scenario import ResolvedScenario, Scenario
from simulator.desk import drafts, equipment, script
from simulator.desk.document import Occasion
from simulator.desk.offers import Offer, offer_of
from simulator.desk.quote_format import quoted_scenario, scenario_to_go_on_from, wording
from simulator.desk.quotes import save_shared_quote
from simulator.models import Call, Company, Lead, Quote

_ACCEPTED = Text("We already have an application for this quote. To change it, please phone us.")


@dataclass(frozen=True)
class Proposal:
    """A plan as it is put to a visitor. What they are shown is what is frozen."""

    offer: Offer

    @cached_property
    def _occasion(self) -> Occasion:
        # The terms are shown before we know who is applying, so they cover both kinds of customer.
        cooling_off = Text(
            "%(home)s %(business)s Until we confirm your application, you may withdraw it.",
            home=script.cooling_off(is_business=False, started_by=Call.StartedBy.US),
            business=script.cooling_off(is_business=True, started_by=Call.StartedBy.US),
        )
        return Occasion.today("", cooling_off, to_a_business=False)

    @cached_property
    def wording(self) -> dict[str, Any]:
        return wording([self.offer], self._occasion)

    @property
    def digest(self) -> str:
        """It changes with any figure or term that was shown, but not with the day alone."""
        words = self.wording["ja"]
        return hashlib.sha256(json.dumps([words["total"], words["blocks"]]).encode()).hexdigest()

    def prepare(self) -> None:
        """Work out the equipment's other sizes, so that freezing holds no lock for seconds."""
        equipment.figures(self.offer)

    def frozen_for(self, lead: Lead) -> Quote:
        occasion = self._occasion._replace(to_a_business=lead.is_business)
        return save_shared_quote([self.offer], occasion, lead.name)


def proposal_for(inputs: ResolvedScenario, slug: str) -> Proposal | None:
    """Return None unless someone with these inputs could sign that plan today."""
    offer = offer_of(inputs, compare(inputs.book, inputs.situation), slug)
    return Proposal(offer) if offer and offer.year.plan.slug == slug and not offer.stays else None


def draft_for(scenario: Scenario, plan: str = "") -> drafts.Draft:
    """A contract starts next month, whichever year was being looked at."""
    draft = drafts.new_draft(query_of(scenario.but(first_month=None)))
    draft["plan"], draft["confirmed"] = plan, True  # Its use may happen to equal the example's.
    return draft


def quoted_drafts(quote: Quote) -> list[drafts.Draft]:
    contracts = quote.frozen["contracts"]
    return [draft_for(scenario_to_go_on_from(each), each["offered"]["plan"]) for each in contracts]


def sells(book: PriceBook, quote: Quote) -> bool:
    """Whether the quote has a change of plan in it, and every such plan is ours to sell."""
    is_intermediary = Company.current().is_intermediary
    plans = [
        book.plans.get(each["offered"]["plan"])
        for each in quote.frozen["contracts"]
        if each["offered"]["plan"] != quoted_scenario(each).current_plan
    ]
    return bool(plans) and all(
        plan and book.is_on_offer(plan) and not plan.closed_to_new and (plan.own or is_intermediary)
        for plan in plans
    )


def standing_application(quote: Quote) -> Lead | None:
    return quote.leads.filter(status__in=Lead.STANDING).first()


def obstacle_to_accepting(book: PriceBook, quote: Quote) -> Text | None:
    if standing_application(quote):
        return _ACCEPTED
    if quote.has_expired:
        return Text("This quote has expired. Ask us for a new one.")
    if not sells(book, quote):
        return Text("This quote cannot be accepted here. Please phone us.")
    if any(each.get("is_example") for each in quote.frozen["contracts"]):
        return Text("This quote has example values in it. Ask us for one on your own figures.")
    if quote.rests_on_corrected_prices:
        return Text("The prices in this quote have since been corrected. Ask us for a new one.")
    return None


def claim(book: PriceBook, quote: Quote) -> Quote:
    """Call this in a transaction. Whoever accepts at the same moment waits, and is refused."""
    quote = Quote.objects.select_for_update().get(pk=quote.pk)
    if problem := obstacle_to_accepting(book, quote):
        raise InputError("", problem)
    return quote
