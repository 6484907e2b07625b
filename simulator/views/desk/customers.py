"""A customer's page, and the views that edit, download and erase their data."""

from contextlib import nullcontext
from secrets import token_urlsafe
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext

from billing.admin.downloads import JSON, download
from billing.admin.merging import Merge, conflict_message, opened_with
from billing.admin.repeats import acts_once
from simulator.customers import lead_privacy, open_calls, privacy
from simulator.desk import call_backs
from simulator.forms.desk import CustomerForm, ErasureForm, SupplyPoints, share_choices
from simulator.models import Customer, SupplyPoint
from simulator.views.desk.access import GET, POST, desk_view, number_in
from simulator.views.desk.jobs import say_erased

MOST_EVENTS = 200


@desk_view(GET, "view_call", "view_quote")
def show(request: HttpRequest, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)
    calls = customer.calls.begun().select_related("rep")[:MOST_EVENTS]
    quotes = customer.quotes.defer("frozen")[:MOST_EVENTS]
    events = [{"when": call.started_at, "call": call} for call in calls]
    events += [{"when": quote.created_at, "quote": quote} for quote in quotes]
    events += [{"when": each.created_at, "lead": each} for each in lead_privacy.tied_to(customer)]
    consents = customer.consents.select_related("recorded_by")[:MOST_EVENTS]
    events += [{"when": each.recorded_at, "consent": each} for each in consents]
    closed = customer.call_backs.exclude(closed_at=None).select_related("closed_by")[:MOST_EVENTS]
    events += [{"when": each.closed_at, "call_back": each} for each in closed]
    context = {
        "customer": customer,
        "consent": consents[0] if consents else None,
        "call_backs": call_backs.still_open().filter(customer=customer),
        "points": customer.supply_points.select_related("plan__retailer", "agreed_prices"),
        "uploads": customer.uploads.count(),
        "events": sorted(events, key=lambda event: str(event["when"]), reverse=True),
    }
    return render(request, "desk/customer.html", context)


@desk_view(POST, "change_call")
def close_call_back(request: HttpRequest, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)
    chosen = customer.call_backs.filter(pk=number_in(request.POST.get("call-back", "")))
    call_backs.close(chosen, by=request.user)
    return redirect("desk:home") if "from-home" in request.POST else redirect("desk:customer", pk)


@desk_view(GET + POST, "add_customer", "add_supplypoint")
@acts_once
def add(request: HttpRequest) -> HttpResponse:
    return _edit(request, None)


@desk_view(GET + POST, "change_customer", "add_supplypoint", "change_supplypoint")
@acts_once
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    return _edit(request, pk)


def _stamp(customer: Customer) -> str:
    """Return a value that changes whenever the customer or one of their supply points does."""
    if customer.pk is None:
        return ""
    histories = (
        Customer.history.filter(id=customer.pk),
        SupplyPoint.history.filter(customer_id=customer.pk),
    )
    return "-".join(str(history.count()) for history in histories)


def _forms(request: HttpRequest, customer: Customer, data: QueryDict | None) -> tuple[Any, Any]:
    points = SupplyPoints(data, instance=customer)
    points.can_delete = request.user.has_perm("simulator.delete_supplypoint")
    return CustomerForm(data, instance=customer), points


def _edit(request: HttpRequest, pk: int | None) -> HttpResponse:
    posted = request.POST if request.method == "POST" else None
    with transaction.atomic() if posted else nullcontext():
        # Whoever saves at the same moment waits here, and then finds the stamp out of date.
        customers = Customer.objects.select_for_update() if posted else Customer.objects.all()
        customer = Customer() if pk is None else get_object_or_404(customers, pk=pk)
        stamp, merge = _stamp(customer), None
        if posted and posted.get("stamp", "") != stamp:
            stored, stored_points = _forms(request, customer, None)
            merge = Merge(posted, stored, [stored_points])
        form, points = _forms(request, customer, merge.data if merge else posted)
        if merge:
            form.add_error(None, conflict_message())
        if all([form.is_valid(), points.is_valid()]):
            form.save()
            points.save()
            messages.success(request, gettext("The customer is saved."))
            return redirect("desk:customer", customer.pk)
    share_choices(points)
    context = {
        "customer": customer,
        "form": form,
        "points": points,
        "stamp": stamp,
        "merge": merge,
        "opened_with": opened_with(form, [points]),
        "page_token": token_urlsafe(),
    }
    return render(request, "desk/customer_form.html", context)


@desk_view(GET, "view_call", "view_quote")
def personal_data(request: HttpRequest, pk: int) -> HttpResponse:
    data = privacy.personal_data(get_object_or_404(Customer, pk=pk))
    return download(f"customer-{pk}.json", data, JSON)


@desk_view(GET + POST, "erase_customer")
@acts_once
def erase(request: HttpRequest, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)
    form = ErasureForm(request.POST if request.method == "POST" else None, customer=customer)
    if form.is_valid():
        privacy.erase(customer)
        say_erased(request, gettext("The customer's data is erased."))
        return redirect("desk:home")
    context = {"customer": customer, "form": form, "unattached": open_calls.unattached(customer)}
    context["requests"], context["near_requests"] = lead_privacy.sent_by(customer)
    return render(request, "desk/erase.html", context)
