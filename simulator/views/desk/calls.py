"""The call screen. Each request from it sends all that is typed, which is saved first."""

from collections.abc import Callable, Sequence
from functools import wraps

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse, HttpResponseBase, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext

from billing.engine.errors import InputError
from billing.wording import say
from simulator.desk import calls, drafts
from simulator.desk.quotes import save_quote
from simulator.forms.desk import companion_of
from simulator.forms.problems import Problem
from simulator.models import Call, Customer, Quote
from simulator.views.comparison import located, uploaded
from simulator.views.desk.access import GET, POST, View, desk_view, go_to, number_in
from simulator.views.desk.quotes import delivery_context
from simulator.views.desk.screen import Screen, inputs_in, url_of


@desk_view(POST, "add_call")
def start(request: HttpRequest) -> HttpResponse:
    chosen = request.POST.get("dial") or request.POST.get("answer")
    customer = get_object_or_404(Customer, pk=number_in(chosen)) if chosen else None
    try:
        call = calls.start_call(request.user, customer, outbound="dial" in request.POST)
    except InputError as error:
        messages.error(request, say(error.text))
        return redirect("desk:customer", customer.pk if customer else 0)
    return redirect("desk:call", call.pk)


@desk_view(GET, "view_call")
def show(request: HttpRequest, pk: int) -> HttpResponse:
    """Show the call screen to the call's own rep until it ends. Otherwise show its record."""
    call = get_object_or_404(Call.objects.select_related("customer", "rep"), pk=pk)
    quotes = call.quotes.defer("frozen")
    if call.ended_at or call.rep != request.user:
        return render(request, "desk/call_record.html", {"call": call, "quotes": quotes})
    context = Screen.stored(call, request.GET.get("contract")).context()
    context["left_out"] = drafts.left_out(call.customer) if call.customer else []
    context["goes_on"] = calls.goes_on_from_the_last(call)
    if quote := quotes.first():
        context |= delivery_context(request, quote)
    return render(request, "desk/call.html", context)


class _Ended(Exception):
    pass


def _keep(request: HttpRequest, pk: int, query: QueryDict | None = None) -> Screen:
    with transaction.atomic():
        call = get_object_or_404(Call.objects.select_for_update(), pk=pk, rep=request.user.pk)
        if call.ended_at:
            raise _Ended
        return Screen.posted(call, request.POST, query or inputs_in(request.POST))


def on_the_screen(*permissions: str) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        @desk_view(POST, "change_call", *permissions)
        @wraps(view)
        def while_open(request: HttpRequest, pk: int) -> HttpResponseBase:
            try:
                return view(request, pk)
            except _Ended:
                return HttpResponse(status=409)

        return while_open

    return decorate


def _redrawn(request: HttpRequest, screen: Screen, *parts: str, **extra: object) -> HttpResponse:
    context = screen.context(frozenset(parts)) | extra
    # Typing a note leaves the ranking as it is, with whatever the rep has unfolded.
    context["same_results"] = request.POST.get("desk-results") == screen.inputs.query and not (
        parts or screen.inputs.stale_parts()
    )
    return render(request, "desk/call_live.html", context)


def _refused(request: HttpRequest, screen: Screen, obstacles: Sequence[Problem]) -> HttpResponse:
    return _redrawn(request, screen, obstacles=obstacles)


@on_the_screen()
def save(request: HttpRequest, pk: int) -> HttpResponse:
    return _redrawn(request, _keep(request, pk))


@on_the_screen()
def locate(request: HttpRequest, pk: int) -> HttpResponse:
    query, extra = located(request, inputs_in(request.POST))
    return _redrawn(request, _keep(request, pk, query), "area", "place", **extra)


@on_the_screen()
def upload(request: HttpRequest, pk: int) -> HttpResponse:
    query, extra = uploaded(request, inputs_in(request.POST))
    screen = _keep(request, pk, query)
    calls.keep_uploads(screen.call)
    return _redrawn(request, screen, "upload", **extra)


@on_the_screen()
@transaction.atomic
def contracts(request: HttpRequest, pk: int) -> HttpResponse:
    """Adds a contract, removes the one on show, or turns to another."""
    screen = _keep(request, pk)
    call, step = screen.call, request.POST.get("desk-step", "")
    if step == "add" and len(call.contracts) < drafts.MAX_CONTRACTS:
        call.contracts.append(companion_of(call.contracts[0]))
        step = call.contracts[-1]["key"]
    elif step == "remove" and len(call.contracts) > 1:
        call.contracts = [each for each in call.contracts if each["key"] != screen.shown.key]
    call.save(update_fields=["contracts"])
    keys = [each["key"] for each in call.contracts]
    return go_to(request, url_of(call, step if step in keys else keys[0]))


@on_the_screen()
@transaction.atomic
def attach(request: HttpRequest, pk: int) -> HttpResponse:
    """Attach the call to a stored customer. Inputs that the rep has changed are kept."""
    screen = _keep(request, pk)
    customer = get_object_or_404(Customer, pk=number_in(request.POST.get("desk-customer", "")))
    if screen.call.customer is None:
        untouched = len(screen.contracts) == 1 and screen.is_untouched
        try:
            calls.attach(screen.call, customer, from_records=untouched)
        except InputError as error:
            return _refused(request, screen, [Problem("", "", say(error.text))])
    return go_to(request, reverse("desk:call", args=[pk]))


def _quote(screen: Screen) -> Quote:
    calls.register_caller(screen.call, screen.form.caller)
    return save_quote(screen.call, screen.offers, is_business=screen.form.is_business)


@on_the_screen("add_quote", "add_customer")
@transaction.atomic
def quote(request: HttpRequest, pk: int) -> HttpResponse:
    screen = _keep(request, pk)
    if obstacles := screen.obstacles_to_quoting():
        return _refused(request, screen, obstacles)
    saved, fields = _quote(screen), set(screen.form.fields)
    screen = Screen.stored(screen.call, screen.shown.key)
    new_record = set(screen.form.fields) != fields
    return _redrawn(request, screen, new_record=new_record, **delivery_context(request, saved))


@on_the_screen("add_quote", "add_customer")
@transaction.atomic
def end(request: HttpRequest, pk: int) -> HttpResponse:
    screen = _keep(request, pk)
    if obstacles := screen.obstacles_to_ending():
        return _refused(request, screen, obstacles)
    call = screen.call
    # What was explained must be sent in writing even with no sale, and the quote is that document.
    is_quoted = call.quotes.exists()
    if call.explained and (not is_quoted or screen.has_outgrown_its_quotes):
        if not (obstacles := screen.obstacles_to_documenting()):
            _quote(screen)
            call.written_on = None
        elif not is_quoted:
            return _refused(request, screen, obstacles)
    calls.end_call(call, screen.form.caller, screen.offers)
    messages.success(request, gettext("The call is recorded."))
    return go_to(request, reverse("desk:home"))


@desk_view(POST, "change_call")
def follow_up(request: HttpRequest, pk: int) -> HttpResponse:
    """Take a call off one of the start page's lists. Any rep may do this."""
    call = Call.objects.filter(pk=get_object_or_404(Call, pk=pk).pk)
    if "written" in request.POST:
        call.filter(written_on=None).update(written_on=timezone.localdate())
    if "called-back" in request.POST:
        call.update(called_back=True)
    return redirect("desk:home")
