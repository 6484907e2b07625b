"""Where to go on from a plan."""

from typing import NamedTuple
from urllib.parse import urljoin, urlsplit

from django.urls import reverse

from billing.engine.plans import Plan
from billing.engine.price_book import PriceBook
from billing.engine.text import Text


class NextStep(NamedTuple):
    label: Text
    url: str
    is_outside: bool


def next_step(book: PriceBook, plan: Plan, query: str = "") -> NextStep | None:
    """Lead to the plan's own page at its retailer, or else to that retailer's site or our page.

    A retailer's site leads to its own application, for the inputs in `query`.
    """
    if plan.grade_is_given or plan.hidden or not book.is_on_offer(plan):
        return None
    if book.own_only:
        url = f"{reverse('apply', args=[plan.slug])}?{query}"
        return NextStep(Text("Apply for this plan"), url, False)
    # A PDF is the tariff's legal text, from which nobody can apply.
    if plan.official_url and not urlsplit(plan.official_url).path.lower().endswith(".pdf"):
        label = Text("See this plan at %(retailer)s", retailer=plan.retailer)
        return NextStep(label, plan.official_url, True)
    for other in book.listed:
        if other.retailer == plan.retailer and other.official_url:
            label = Text("Go to the site of %(retailer)s", retailer=plan.retailer)
            return NextStep(label, urljoin(other.official_url, "/"), True)
    return NextStep(Text("See this plan's prices"), reverse("plan", args=[plan.slug]), False)
