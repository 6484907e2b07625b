"""The requests that visitors have sent, at the desk."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext

from billing.admin.downloads import JSON, download
from billing.admin.repeats import acts_once
from billing.catalogue import price_book
from billing.engine.errors import InputError
from billing.parsing.tables.text_cells import marked_if_formula
from billing.wording import say
from simulator.comparison.ranking import compare
from simulator.comparison.verdict import verdict_on
from simulator.customers import privacy
from simulator.desk.equipment import condition
from simulator.desk.offers import label_of
from simulator.forms.comparison import Inputs
from simulator.jobs import attempts
from simulator.leads import confirming, exporting, inbox
from simulator.models import Lead
from simulator.views.desk import jobs
from simulator.views.desk.access import GET, POST, desk_view

_ROWS_A_PAGE = 30
_ALL = "all"


def _filtered(request: HttpRequest, leads: QuerySet[Lead], usual_status: str) -> QuerySet[Lead]:
    for name, usual in (("status", usual_status), ("kind", _ALL)):
        if (value := request.GET.get(name, usual)) != _ALL:
            leads = leads.filter(**{name: value.replace("\0", "")})
    return leads


@desk_view(GET, "view_lead")
def listing(request: HttpRequest) -> HttpResponse:
    status = request.GET.get("status", Lead.Status.WAITING)
    leads = _filtered(request, inbox.listed(), Lead.Status.WAITING)
    in_order = leads.order_by("pk" if status == Lead.Status.WAITING else "-pk")
    context = {
        "page": Paginator(in_order, _ROWS_A_PAGE).get_page(request.GET.get("page")),
        "status": status,
        "statuses": Lead.Status.choices,
        "kinds": Lead.Kind.choices,
    }
    return render(request, "desk/inbox.html", context)


@desk_view(GET, "view_lead")
def export(request: HttpRequest, suffix: str) -> HttpResponseBase:
    leads = _filtered(request, exporting.applications(""), _ALL)
    name = f"applications-{timezone.localdate()}.{suffix}"
    if jobs.is_for_a_job(request, leads.count()):
        status = request.GET.get("status", "")
        status = status if status in Lead.Status.values else ""
        job = exporting.export.start(owner=request.user, name=name, status=status)
        return redirect("desk:job", job.pk)
    return jobs.table_at_once(exporting.application_rows(leads), name, marked_if_formula)


def _mail_context(lead: Lead) -> dict[str, Any]:
    mail, job = confirming.mail_of(lead)
    return {"lead": lead, "mail": mail, "job": job, "mail_stamp": jobs.stamp(job)}


@desk_view(GET, "view_lead")
def mail_state(request: HttpRequest, pk: int) -> HttpResponse:
    context = _mail_context(get_object_or_404(Lead, pk=pk))
    return jobs.if_changed(request, "desk/lead.html#mail", context)


@desk_view(GET, "view_lead")
def show(request: HttpRequest, pk: int) -> HttpResponse:
    lead, book = get_object_or_404(inbox.listed(), pk=pk), price_book()
    contracts = []
    for draft in lead.contracts:
        inputs = Inputs(book, QueryDict(draft["query"]), examples=True)
        situation = None if inputs.is_example else inputs.situation
        equipment = inputs.scenario.equipment if inputs.scenario else None
        contracts.append(
            situation
            and {
                "situation": situation,
                "label": label_of(situation.use, situation.contract),
                "verdict": verdict_on(compare(book, situation)),
                "equipment": equipment and condition(equipment),
                "plan": book.plans.get(draft["plan"]),
            }
        )
    context = _mail_context(lead) | {
        "contracts": contracts or [None],
        "customer": inbox.customer_of(lead),
        "calls": lead.calls.select_related("rep"),
        "statuses": inbox.statuses_for(lead),
        "others": Lead.objects.filter(phone_key=lead.phone_key).exclude(pk=pk)[:10],
        "may_decide": lead.rep in (None, request.user) or request.user.has_perm(inbox.MANAGE),
    }
    return render(request, "desk/lead.html", context)


@desk_view(POST, "change_lead", "add_call")
def act(request: HttpRequest, pk: int) -> HttpResponse:
    lead, step = get_object_or_404(Lead, pk=pk), request.POST.get("step")
    try:
        if step == "call":
            return redirect("desk:call", inbox.call_about(lead, request.user).pk)
        if step == "take":
            inbox.take(lead, request.user)
        elif step == "give-back":
            inbox.give_back(lead, request.user)
        elif step == "mail" and (job := confirming.mail_of(lead)[1]):
            attempts.retry(job)
            attempts.hurry(job)
        elif step == "status":
            status, seen = (request.POST.get(name, "") for name in ("status", "seen"))
            inbox.set_status(lead, request.user, status, seen=seen)
            messages.success(request, gettext("The status is saved."))
    except InputError as error:
        messages.error(request, say(error.text))
    return redirect("desk:lead", pk)


@desk_view(GET, "view_lead")
def personal_data(request: HttpRequest, pk: int) -> HttpResponse:
    data = privacy.lead_data(get_object_or_404(Lead, pk=pk))
    return download(f"request-{pk}.json", data, JSON)


@desk_view(GET + POST, "view_lead", "erase_customer")
@acts_once
def erase(request: HttpRequest, pk: int) -> HttpResponse:
    lead = get_object_or_404(Lead, pk=pk)
    if request.method == "POST":
        privacy.erase_lead(lead)
        jobs.say_erased(request, gettext("The request is erased."))
        return redirect("desk:inbox")
    return render(
        request, "desk/lead_erase.html", {"lead": lead, "customer": inbox.customer_of(lead)}
    )
