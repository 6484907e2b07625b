"""The call screen. Each request from it sends all that is typed, which is saved first."""

from collections.abc import Callable, Sequence
from functools import wraps

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext

from billing.engine.errors import InputError
from billing.wording import say
from simulator.desk import call_backs, callers, calls, drafts, last_inputs, quotes
from simulator.forms.desk import companion_of
from simulator.forms.problems import Problem
from simulator.models import Call, Customer, Quote
from simulator.views.comparison import located, uploaded
from simulator.views.desk.access import GET, POST, View, desk_view, number_in
from simulator.views.desk.quotes import delivered, delivery_context
from simulator.views.desk.screen import Screen, inputs_in, url_of
from simulator.views.fragments import go_to


@desk_view(POST, "add_call")
def start(request: HttpRequest) -> HttpResponse:
    chosen = request.POST.get("dial") or request.POST.get("answer")
    customer = get_object_or_404(Customer, pk=number_in(chosen)) if chosen else None
    if customer and "dial" in request.POST and not (customer.phone or customer.do_not_call):
        messages.error(request, gettext("There is no number to call."))
        return redirect("desk:customer", customer.pk)
    try:
        call = calls.start_call(request.user, customer, outbound="dial" in request.POST)
    except InputError as error:
        messages.error(request, say(error.text))
        return redirect("desk:customer", customer.pk if customer else 0)
    return redirect("desk:call", call.pk)


@desk_view(GET, "view_call")
def show(request: HttpRequest, pk: int) -> HttpResponse:
    """Show the call screen to the call's own rep until it ends. Otherwise show its record."""
    call = Call.objects.select_related("customer", "rep").filter(pk=pk).first()
    if call is None:
        return render(request, "desk/call_gone.html", status=404)
    if call.ended_at or call.rep != request.user:
        record = {"call": call, "quotes": call.quotes.defer("frozen")}
        return render(request, "desk/call_record.html", record)
    notes = calls.prepare_to_show(call)
    screen = Screen.stored(call, request.GET.get("contract"))
    context = screen.context() | _on_the_customer(call) | {"left_out": notes}
    if screen.quote:
        context |= delivery_context(request, screen.quote)
    return render(request, "desk/call.html", context)


def _on_the_customer(call: Call) -> dict[str, object]:
    return {
        "last_call": call.customer and calls.last_with_notes(call.customer, other_than=call),
        "last_inputs": last_inputs.taken_up_by(call),
    }


class _Ended(Exception):
    pass


def _keep(request: HttpRequest, pk: int, query: QueryDict | None = None) -> Screen:
    with transaction.atomic():
        call = Call.objects.select_for_update().filter(pk=pk).first()
        if call and call.rep_id != request.user.pk:
            raise Http404
        if call is None or call.ended_at:  # It may have been discarded, or its caller erased.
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
    context = screen.context(frozenset(parts)) | {"redraw": screen.stale_parts(request.POST)}
    if screen.quote:
        context |= delivery_context(request, screen.quote)
    if screen.call.customer and "call-name" in request.POST:  # The page was drawn for nobody.
        context |= _on_the_customer(screen.call) | {"new_customer": True}
    context |= extra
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
    is_duplicate = customer in screen.form.same_number and callers.made_its_customer(screen.call)
    if screen.call.customer is None or is_duplicate:
        untouched = len(screen.contracts) == 1 and screen.is_untouched and not is_duplicate
        try:
            calls.attach(screen.call, customer, from_records=untouched)
        except InputError as error:
            return _refused(request, screen, [Problem.general(say(error.text))])
    return go_to(request, reverse("desk:call", args=[pk]))


def _quote(screen: Screen) -> Quote:
    screen.register_caller()
    return quotes.save_quote(screen.call, screen.offers, is_business=screen.form.is_business)


@on_the_screen("add_quote", "add_customer")
@transaction.atomic
def quote(request: HttpRequest, pk: int) -> HttpResponse:
    screen = _keep(request, pk)
    if obstacles := screen.obstacles_to_quoting():
        return _refused(request, screen, obstacles)
    saved = _quote(screen)
    last_inputs.keep(screen.call, screen.finished)
    screen = Screen.stored(screen.call, screen.shown.key)
    screen.quote = saved
    return _redrawn(request, screen, new_record=True, is_delivering=True)


@on_the_screen("change_quote", "add_customer")
def deliver(request: HttpRequest, pk: int) -> HttpResponse:
    """Link or mail the quote that is on screen, with the consent and address that are on it."""
    with transaction.atomic():
        screen = _keep(request, pk)
        saved, step = screen.quote, request.POST.get("step", "")
        if saved is None or "quote" in screen.stale_parts(request.POST):
            problem = gettext("The inputs have just changed, so nothing was done. Check the quote.")
            return _refused(request, screen, [Problem.general(problem)])
        if step == "email":
            if obstacles := screen.obstacles_to_mailing():
                return _refused(request, screen, obstacles)
            screen.register_caller()
        if step != "revoke":
            quotes.make_final(screen.call, saved)
    screen = Screen.stored(screen.call, screen.shown.key)
    screen.quote = saved = Quote.objects.get(pk=saved.pk)
    outcome = delivered(request, saved, step)
    return _redrawn(request, screen, new_record=step == "email", is_delivering=True, **outcome)


@on_the_screen("add_quote", "add_customer")
@transaction.atomic
def end(request: HttpRequest, pk: int) -> HttpResponse:
    screen = _keep(request, pk)
    if obstacles := screen.obstacles_to_ending():
        return _refused(request, screen, obstacles)
    call = screen.call
    # What was explained must be sent in writing even with no sale, and the quote is that document.
    is_quoted = call.quotes.exists()
    if screen.quote:
        quotes.make_final(call, screen.quote)
    elif call.explained:
        if not (obstacles := screen.obstacles_to_documenting()):
            _quote(screen)
        elif not is_quoted:
            return _refused(request, screen, obstacles)
    screen.register_caller()
    made = [call_back for call_back, is_made in screen.form.call_backs if is_made]
    calls.end_call(call, screen.form.caller, screen.offers, finished=screen.finished, made=made)
    if call.outcome == Call.Outcome.REFUSED and not screen.form.has_a_number:
        said = gettext("The call has ended, but no number was blocked, because none was given.")
        messages.warning(request, said)
    else:
        messages.success(request, gettext("The call is recorded."))
    if call.lead and call.lead.is_application:  # It still needs a decision.
        return go_to(request, reverse("desk:lead", args=[call.lead_id]))
    return go_to(request, reverse("desk:home"))


@on_the_screen()
@transaction.atomic
def discard(request: HttpRequest, pk: int) -> HttpResponse:
    screen = _keep(request, pk)
    if screen.conflicts:
        return _refused(request, screen, screen.conflicts)
    try:
        calls.discard(screen.call)
    except InputError as error:
        return _refused(request, screen, [Problem.general(say(error.text))])
    messages.success(request, gettext("The call is discarded."))
    return go_to(request, reverse("desk:home"))


@desk_view(POST, "change_call")
def follow_up(request: HttpRequest, pk: int) -> HttpResponse:
    """Take a call off one of the start page's lists. Any rep may do this."""
    call = get_object_or_404(Call, pk=pk)
    if "written" in request.POST:
        Call.objects.filter(pk=pk, written_on=None).update(written_on=timezone.localdate())
        if call.final_quote:
            quotes.note_as_sent(call.final_quote)
    if "called-back" in request.POST:
        call_backs.close(call.call_backs.all(), by=request.user)
    return redirect("desk:home")
