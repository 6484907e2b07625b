"""Shows a saved quote at the desk, at today's prices, and through its shared link."""

from collections.abc import Iterator, Mapping
from typing import Any
from urllib.parse import parse_qsl

from django.db import transaction
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import translation
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from billing.catalogue import price_book
from billing.engine.errors import InputError
from billing.prices.sheets import SHEET_SLUG
from simulator.comparison.links import NO_PLAN
from simulator.desk import quotes
from simulator.desk.offers import is_withdrawn
from simulator.desk.quote_format import in_language
from simulator.desk.rerun import rerun, together
from simulator.forms.long_links import shortened_query
from simulator.leads import applications
from simulator.models import Call, Job, Quote
from simulator.views.desk import jobs
from simulator.views.desk.access import GET, POST, desk_view
from simulator.views.desk.screen import Screen
from simulator.views.equipment import drawn
from simulator.views.fragments import is_fragment


def _language_of(request: HttpRequest, quote: Quote) -> str:
    asked = (request.GET.get("lang"), translation.get_language(), "ja")
    return next(each for each in asked if each and each in quote.frozen["wording"])


def _document(request: HttpRequest, quote: Quote) -> dict[str, Any]:
    language = _language_of(request, quote)
    with translation.override(language):
        equipment = list(_equipment(quote, language))
    words = quote.frozen["wording"][language]
    return {"quote": quote, "words": words, "equipment": equipment, "written_in": language}


def _equipment(quote: Quote, language: str) -> Iterator[dict[str, Any]]:
    for contract in quote.frozen["contracts"]:
        if kept := contract.get("equipment_figures"):
            figures, label = in_language(kept, language), in_language(contract["label"], language)
            yield figures | {"label": label, "charts": drawn(figures["charts"])}


def _link(request: HttpRequest, key: str) -> str:
    return key and request.build_absolute_uri(reverse("shared-quote", args=[key]))


def delivery_context(request: HttpRequest, quote: Quote) -> dict[str, Any]:
    mail = quotes.last_mail(quote)
    if mail and mail.status == Job.Status.DONE:  # It may have gone since the quote was read.
        quote.refresh_from_db(fields=["emailed_at"])
    link = _link(request, quote.share_key)
    return {"quote": quote, "link": link, "mail": mail, "mail_stamp": jobs.stamp(mail)}


@desk_view(GET, "view_quote")
def mail_state(request: HttpRequest, pk: int) -> HttpResponse:
    context = delivery_context(request, get_object_or_404(Quote.objects.defer("frozen"), pk=pk))
    return jobs.if_changed(request, "desk/delivery.html#mail", context)


@desk_view(GET, "view_quote")
def show(request: HttpRequest, pk: int) -> HttpResponse:
    quote = get_object_or_404(Quote, pk=pk)
    context = _document(request, quote) | delivery_context(request, quote)
    context["addressee"] = quotes.addressed(quote, context["words"])
    context["corrected"] = quote.rests_on_corrected_prices
    book, offered = price_book(), (each["offered"] for each in quote.frozen["contracts"])
    context["withdrawn"] = any(is_withdrawn(book, each["plan"]) for each in offered)
    return render(request, "desk/quote.html", context)


@desk_view(GET, "view_quote")
def at_todays_prices(request: HttpRequest, pk: int) -> HttpResponse:
    quote = get_object_or_404(Quote, pk=pk)
    reruns = rerun(price_book(), quote.frozen)
    context = {"quote": quote, "reruns": reruns, "together": together(reruns)}
    return render(request, "desk/rerun.html", context)


def delivered(request: HttpRequest, quote: Quote, step: str) -> dict[str, Any]:
    """Take a step that desk/delivery.html offers, and return the context to draw it again."""
    language, problem = _language_of(request, quote), None
    try:
        if step == "share":
            quotes.share(quote)
        elif step == "revoke":
            quotes.revoke(quote)
        elif step == "email":
            pattern = f"{_link(request, quotes.LINK_KEY)}?lang={language}"
            quotes.queue_mail(quote, language=language, link_pattern=pattern)
    except InputError as error:
        problem = error.text
    return delivery_context(request, quote) | {"problem": problem, "written_in": language}


@transaction.atomic
def _take_the_typed_address(request: HttpRequest, quote: Quote) -> None:
    """The rep may have typed it into the call since the quote was saved."""
    mine = Call.objects.filter(pk=quote.call_id or 0, rep=request.user.pk, ended_at=None)
    if call := mine.select_for_update().first():
        screen = Screen.stored(call, None)
        if screen.form.caller.email and not screen.obstacles_to_mailing():
            screen.register_caller()
            quote.refresh_from_db()


@desk_view(POST, "change_quote")
def deliver(request: HttpRequest, pk: int) -> HttpResponse:
    quote, step = get_object_or_404(Quote, pk=pk), request.POST.get("step", "")
    if step == "email" and request.user.has_perm("simulator.add_customer"):
        _take_the_typed_address(request, quote)
    context = delivered(request, quote, step)
    if not is_fragment(request):
        return redirect("desk:quote", pk)
    return render(request, "desk/delivery.html", context)


def _for_the_public(contract: Mapping[str, Any]) -> str:
    """The public comparison cannot open with a present plan that only staff see."""
    query = QueryDict(contract["public_inputs"], mutable=True)
    if query.get("current", NO_PLAN) not in (NO_PLAN, SHEET_SLUG, *price_book().public.plans):
        query["current"] = NO_PLAN
    return shortened_query(parse_qsl(query.urlencode(), keep_blank_values=True))


@require_safe
@never_cache
def shared(request: HttpRequest, key: str) -> HttpResponse:
    """The key is the only secret, so it must reach no search engine and no other site."""
    quote = Quote.objects.filter(share_key=key).first()
    if quote is None:
        response = render(request, "desk/shared_gone.html", status=404)
    else:
        book = price_book()
        context = _document(request, quote)
        context |= {
            "application": applications.standing_application(quote),
            "is_from_readings": any(c.get("is_from_readings") for c in quote.frozen["contracts"]),
            "is_for_sale": applications.sells(book, quote),
            "obstacle": applications.obstacle_to_accepting(book, quote),
        }
        with translation.override(context["written_in"]):
            context["onward"] = [
                (in_language(each["label"], context["written_in"]), _for_the_public(each))
                for each in quote.frozen["contracts"]
            ]
            response = render(request, "desk/shared.html", context)
    response["Referrer-Policy"] = "no-referrer"
    response["X-Robots-Tag"] = "noindex, nofollow"
    return response
