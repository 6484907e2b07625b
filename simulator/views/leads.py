"""A visitor asks for a call, applies for a plan, or accepts a quote."""

from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any
from urllib.parse import parse_qsl, urlencode

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import translation
from django.utils.cache import patch_cache_control
from django.utils.translation import gettext
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods

from billing.catalogue import price_book
from billing.engine.areas import Area
from billing.engine.errors import InputError
from billing.wording import say
from simulator.desk import drafts
from simulator.desk.quote_format import in_language
from simulator.forms.comparison import Inputs
from simulator.forms.leads import ApplicationForm, CallMeForm
from simulator.forms.long_links import shortened_query, unpacked_query
from simulator.leads import applications, confirming, receiving
from simulator.models import Lead, Quote
from simulator.views.fragments import is_fragment

CLIENT_NETWORK = "denkidai.client_network"  # `LimitsMiddleware` puts this into `request.META`.


def _public_form(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """A frame may have no cookie for a CSRF token, so the browser's own word on origin is taken."""

    @csrf_exempt
    @require_http_methods(["GET", "HEAD", "POST"])
    @sensitive_post_parameters()
    @wraps(view)
    def guarded(request: HttpRequest, **kwargs: str) -> HttpResponse:
        is_foreign = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
        if request.method == "POST" and is_foreign:
            raise PermissionDenied
        response = view(request, **kwargs)
        patch_cache_control(response, private=True, no_cache=True)
        response["X-Robots-Tag"] = "noindex, nofollow"
        return response

    return guarded


def _posted(request: HttpRequest) -> Any:
    return request.POST if request.method == "POST" else None


def _inputs(request: HttpRequest) -> Inputs:
    book, query = price_book().public, request.GET.copy()
    if not book.own_only and request.method != "POST":
        raise Http404
    with suppress(InputError):  # The inputs say that the link is damaged.
        query = unpacked_query(query).copy()
    query.pop("start", None)  # Nobody can sign for a past year.
    return Inputs(book, query, examples=True)


def _send_or_show(
    request: HttpRequest,
    form: CallMeForm,
    context: dict[str, Any],
    quote_for: Callable[[Lead], Quote] | None = None,
) -> HttpResponse:
    status = 200
    if form.is_bound and not (context.get("is_accepting") or price_book().own_only):
        form.add_error(None, gettext("This site has stopped taking requests. Please phone us."))
    if form.is_valid():
        form.instance.language = translation.get_language()
        network = request.META[CLIENT_NETWORK]
        try:
            with transaction.atomic():  # No request is stored without its mail's job.
                lead, is_new = receiving.receive(
                    form.instance, network=network, quote_for=quote_for
                )
                if is_new:
                    # The link in a mail is opened outside any frame.
                    page = reverse("received", settings.ROOT_URLCONF, args=[lead.key])
                    confirming.send_confirmation(lead, receipt_url=request.build_absolute_uri(page))
        except InputError as error:
            form.add_error(None, say(error.text))
            status = 429 if error.field == receiving.FLOOD else 200
        else:
            return redirect("received", lead.key)
    context |= {"form": form, "not_a_contract": confirming.NOT_A_CONTRACT}
    return render(request, "leads/form.html", context, status=status)


@_public_form
def call_me(request: HttpRequest) -> HttpResponse:
    inputs, form = _inputs(request), CallMeForm(_posted(request))
    if inputs.scenario and not inputs.is_example:
        form.instance.contracts = [applications.draft_for(inputs.scenario)]
    elif request.GET:  # The rep gets what was typed, with its gaps.
        form.instance.contracts = [drafts.new_draft(urlencode(inputs.pairs))]
    return _send_or_show(request, form, {"back": f"{reverse('compare')}?{inputs.query}"})


@_public_form
def apply(request: HttpRequest, slug: str) -> HttpResponse:
    inputs = _inputs(request)
    context: dict[str, Any] = {"back": f"{reverse('compare')}?{inputs.query}"}
    resolved = None if inputs.is_example else inputs.resolved
    proposal = applications.proposal_for(resolved, slug) if resolved else None
    if not (resolved and proposal):
        # What was typed moves into a request for a call, which the visitor may send instead.
        typed = {name: request.POST[name] for name in receiving.DETAILS if name in request.POST}
        context |= {
            "form": CallMeForm(initial=typed),
            "action": f"{reverse('call-me')}?{inputs.typed_query}",
            "notice": gettext(
                "This plan cannot be applied for with these inputs. Go back to the comparison, "
                "or let us call you."
            ),
        }
        return render(request, "leads/form.html", context)
    form = ApplicationForm(_posted(request), areas=[resolved.situation.area])
    form.instance.contracts = [applications.draft_for(resolved.scenario, slug)]
    if form.is_bound and request.POST.get("shown") != proposal.digest:
        changed = gettext(
            "The prices or terms changed while this page was open. Nothing was sent. "
            "Read them again below, and then send it."
        )
        form.add_error(None, changed)
    words = in_language(proposal.wording, translation.get_language())
    context |= _terms(words) | {"shown": proposal.digest}
    if form.is_valid():
        proposal.prepare()
    return _send_or_show(request, form, context, proposal.frozen_for)


@_public_form
def accept(request: HttpRequest, key: str) -> HttpResponse:
    """The form starts empty, since whoever has the link need not be the customer."""
    quote, book = Quote.objects.filter(share_key=key).first(), price_book()
    if quote is None:
        return render(request, "desk/shared_gone.html", status=404)
    language = request.GET.get("lang", "")
    language = language if language in quote.frozen["wording"] else translation.get_language()
    with translation.override(language):
        context = _terms(in_language(quote.frozen["wording"], language))
        context["back"] = f"{reverse('shared-quote', args=[key])}?lang={language}"
        context["is_accepting"] = context["has_fixed_language"] = True
        areas = [Area(each["area"]) for each in quote.frozen["contracts"]]
        form = ApplicationForm(_posted(request), areas=areas)
        if not form.is_bound and applications.obstacle_to_accepting(book, quote):
            return redirect(context["back"])
        form.instance.quote, form.instance.contracts = quote, applications.quoted_drafts(quote)
        return _send_or_show(request, form, context, lambda lead: applications.claim(book, quote))


def _terms(words: dict[str, Any]) -> dict[str, Any]:
    """The answer, the key terms and cooling-off come first. The rest is a click away."""
    first = [b for b in words["blocks"] if b["style"].startswith(("summary", "boxed"))]
    return {"words": words, "first": first, "rest": [b for b in words["blocks"] if b not in first]}


def _their_inputs(lead: Lead) -> str:
    """Those of a rep's quote may name a plan that only staff see."""
    if not lead.contracts or (lead.quote and lead.quote.call_id):
        return ""
    return shortened_query(parse_qsl(lead.contracts[0]["query"], keep_blank_values=True))


@_public_form
def received(request: HttpRequest, key: str) -> HttpResponse:
    """The receipt names nobody, since its address stays in a browser's history."""
    lead = get_object_or_404(Lead.objects.select_related("quote"), key=key)
    mail, _job = confirming.mail_of(lead)
    if is_fragment(request):
        if mail == Lead.Mail.QUEUED:
            return HttpResponse(status=204)
        return render(request, "leads/received.html#mail", {"mail": mail})
    context = {
        "lead": lead,
        "mail": mail,
        "query": _their_inputs(lead),
        "headline": confirming.headline(lead),
        "what_follows": confirming.what_follows(lead),
        "words": lead.quote
        and in_language(lead.quote.frozen["wording"], translation.get_language()),
    }
    return render(request, "leads/received.html", context)
