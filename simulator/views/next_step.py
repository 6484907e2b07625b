"""Where to go on from a plan."""

from typing import NamedTuple
from urllib.parse import urljoin, urlsplit

from django.urls import reverse

from billing.engine.plans import Plan
from billing.engine.price_book import PriceBook
from billing.engine.remembering import remembered
from billing.engine.text import Name, Text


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
    if page := _a_page_of_each_retailer(book).get(plan.retailer):
        label = Text("Go to the site of %(retailer)s", retailer=plan.retailer)
        return NextStep(label, urljoin(page, "/"), True)
    return NextStep(Text("See this plan's prices"), reverse("plan", args=[plan.slug]), False)


@remembered(1)
def _a_page_of_each_retailer(book: PriceBook) -> dict[Name, str]:
    return {plan.retailer: plan.official_url for plan in reversed(book.listed) if plan.official_url}
