"""The start page: finding a caller, and what is due."""

from typing import Any

from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django_htmx.http import retarget

from simulator.contacts import keys
from simulator.customers.search import page_of_matches
from simulator.desk import call_backs, calls
from simulator.leads import inbox
from simulator.models import Call, Company, DoNotCall, Quote
from simulator.models.quotes import read_quote_number
from simulator.repricing import savings
from simulator.repricing.jobs import find_savings
from simulator.views.desk import jobs
from simulator.views.desk.access import GET, POST, desk_view, number_in
from simulator.views.fragments import go_to

ROWS_A_LIST = 10


def _page(request: HttpRequest, name: str, rows: QuerySet[Any]) -> Any:
    return Paginator(rows, ROWS_A_LIST).get_page(request.GET.get(name))


def _savings_context(request: HttpRequest) -> dict[str, Any]:
    would_save = savings.who_would_save().select_related(
        "customer", "plan__retailer", "point__plan", "point__agreed_prices"
    )
    return {
        "savings": _page(request, "saving", would_save),
        "check": savings.last_check(),
        "unpriced": savings.left_unpriced(),
        "basis": savings.current_basis(),
        "checking": find_savings.jobs().order_by("-queued_at").first(),
    }


@desk_view(GET, "view_call", "view_quote")
def home(request: HttpRequest) -> HttpResponse:
    mine = Call.objects.begun().filter(rep=request.user.pk, ended_at=None)
    unwritten = calls.explanations_to_send().select_related("customer")
    context = _savings_context(request) | {
        "company": Company.current(),
        "requests": _page(request, "request", inbox.waiting()),
        "open_calls": mine.select_related("customer")[:ROWS_A_LIST],
        "call_backs": _page(request, "due", call_backs.due()),
        "unwritten": _page(request, "unsent", unwritten),
        "quotes": Quote.objects.defer("frozen")[:ROWS_A_LIST],
    }
    return render(request, "desk/home.html", context)


@desk_view(POST)
def search(request: HttpRequest) -> HttpResponse:
    """Find a caller. It is a POST, because names and phones must stay out of URLs and logs."""
    text = request.POST.get("find", "")[: 2 * keys.KEY_LENGTH]
    after = number_in(request.POST.get("after", ""))
    found, has_more = page_of_matches(text, after=after)
    context: dict[str, object] = {
        "text": text.strip(),
        "found": found,
        "has_more": has_more,
        "after": after,
        "in_call": "in-call" in request.POST,
    }
    if after:
        return render(request, "desk/found.html#customers", context)
    # An erased customer's number may be on the do-not-call list with no record to find.
    phone = keys.phone_digits(text)
    if len(phone) in (10, 11) and all(each.phone_key != phone for each in found):
        context["blocked"] = DoNotCall.blocks(text)
    number = read_quote_number(text)
    if number and request.user.has_perm("simulator.view_quote"):
        context["quotes"] = Quote.objects.defer("frozen").filter(number=number)
    if request.user.has_perm("simulator.view_lead"):
        context["leads"] = inbox.found_by(text)
    return render(request, "desk/found.html", context)


@desk_view(POST)
def check_savings(request: HttpRequest) -> HttpResponse:
    find_savings.start()
    return go_to(request, reverse("desk:home"))


@desk_view(GET, "view_call", "view_quote")
def savings_progress(request: HttpRequest) -> HttpResponse:
    """The page is not reloaded at the end, because the rep may be typing in its search."""
    context = _savings_context(request)
    if context["checking"] and context["checking"].is_unfinished:
        return jobs.progress(request, context["checking"])
    return retarget(render(request, "desk/home.html#savings", context), "#savings")
