"""The admin's page on what a draft, or a batch of them, would do."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods
from django_htmx.http import HttpResponseClientRefresh
from django_htmx.middleware import HtmxDetails

from billing.catalogue import batches, publishing
from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.models import Batch, PriceVersion
from billing.wording import say
from simulator.forms.effect import EffectForm
from simulator.forms.problems import problems_of
from simulator.repricing.effect import jobs
from simulator.repricing.effect.exporting import effect_rows
from simulator.repricing.effect.study import NO_LONGER_A_DRAFT, Drafts, Study
from simulator.views.desk.access import GET, POST
from simulator.views.desk.jobs import is_for_a_job, table_at_once
from simulator.views.effect.results import MAY_SEE_CUSTOMERS, Results, stage_of, study_of
from simulator.views.fragments import go_to, is_fragment, show_in_address_bar

_PAGE = "admin/effect/page.html"


@dataclass(frozen=True)
class Subject:
    """A draft or a batch, and what is asked about it."""

    kind: str
    record: PriceVersion | Batch
    review_url: str
    form: EffectForm
    stamp: str  # This is of the draft whose prices are tried, and never newer than they are.

    def url(self, name: str = "show") -> str:
        return reverse(f"effect:{name}", args=[self.kind, self.record.pk])


def _versions() -> Any:
    return admin.site.get_model_admin(PriceVersion)


def _effect_view(methods: tuple[str, ...], *permissions: str) -> Callable[[Any], Any]:
    def decorate(view: Callable[[HttpRequest, Subject], HttpResponseBase]) -> Any:
        @admin.site.admin_view
        @require_http_methods(list(methods))
        def as_staff(request: HttpRequest, kind: str, pk: str) -> Any:
            if not request.user.has_perms(["billing.view_priceversion", *permissions]):
                raise PermissionDenied
            found = _subject(request, kind, int(pk))
            return view(request, found) if isinstance(found, Subject) else found

        @wraps(view)
        def guarded(request: HttpRequest, **kwargs: Any) -> Any:
            if is_fragment(request) and not admin.site.has_permission(request):
                return HttpResponseClientRefresh()  # The address keeps the prices through a login.
            return as_staff(request, **kwargs)

        return guarded

    return decorate


def _subject(request: HttpRequest, kind: str, pk: int) -> Subject | HttpResponse:
    """Where there is nothing to price, say why on the page that the person came from."""
    record: PriceVersion | Batch
    if kind == "batch":
        record = get_object_or_404(Batch, pk=pk)
        drafts = [e.draft for e in batches.entries_of(record) if e.draft and e.is_waiting]
        review_url = reverse("admin:billing_batch_change", args=[pk])
    else:
        drafts = [record := get_object_or_404(PriceVersion, pk=pk)]
        review_url = reverse("admin:billing_priceversion_review", args=[pk])
    try:
        focus = _in_focus(drafts, request.GET.get("draft"))
        stamp = _versions().stamp(focus)
        form = EffectForm(Drafts([draft.pk for draft in drafts]), focus.pk, request.GET)
    except InputError as error:
        messages.error(request, say(error.text))
        return go_to(request, review_url)
    return Subject(kind, record, review_url, form, stamp)


def _in_focus(drafts: list[PriceVersion], asked: str | None) -> PriceVersion:
    """Prices that were typed for one draft must never be put into another."""
    if not drafts:
        raise InputError("", NO_LONGER_A_DRAFT)
    for draft in sorted(drafts, key=lambda draft: draft.pk):
        if not asked or asked == str(draft.pk):
            return draft
    raise InputError("", Text("The draft that you were looking at is no longer in this batch."))


@_effect_view(GET)
def show(request: HttpRequest, subject: Subject) -> HttpResponse:
    form = subject.form
    follows_a_job = HtmxDetails(request).trigger == "job-has-moved-on"
    context = {
        "subject": subject,
        "form": form,
        "problems": problems_of(form),
        "results": Results(request, form, follows_a_job) if form.is_valid() else None,
    }
    if not is_fragment(request):
        context |= {"title": _("What these prices would do"), "subtitle": subject.record}
        page: HttpResponse = _versions().page(
            request, _PAGE, is_nav_sidebar_enabled=False, **context
        )
        return page
    if follows_a_job:
        return render(request, f"{_PAGE}#results", context)
    response = render(request, "admin/effect/live.html", context)
    show_in_address_bar(request, response, f"{subject.url()}?{form.query()}")
    return response


@_effect_view(GET + POST)
def exact(request: HttpRequest, subject: Subject) -> HttpResponse:
    """Start pricing every customer, or say how far that has come."""
    job = None
    if subject.form.is_valid():
        study = study_of(subject.form)[0]
        is_asked = request.method == "POST"
        job = jobs.start_for(study, request.user) if is_asked else jobs.job_for(study)
    if not is_fragment(request):
        return redirect(f"{subject.url()}?{subject.form.query()}")
    stage = stage_of(job)
    has_moved_on = stage != request.GET.get("stage", stage)
    context = {"subject": subject, "form": subject.form, "job": job, "stage": stage}
    part = "moved-on" if has_moved_on or job is None else "progress"
    return render(request, f"admin/effect/exactness.html#{part}", context)


@_effect_view(POST, *MAY_SEE_CUSTOMERS)
def export(request: HttpRequest, subject: Subject) -> HttpResponseBase:
    form = subject.form
    if not form.is_valid() or form.cleaned_data["solve"]:
        return redirect(f"{subject.url()}?{form.query()}")
    study = Study(form.question(), form.drafts)
    suffix = "xlsx" if request.POST.get("format") == "xlsx" else "csv"
    name = f"effect-{subject.kind}-{subject.record.pk}-{timezone.localdate()}.{suffix}"
    if is_for_a_job(request, len(study.drafts.customers)):
        return redirect("desk:job", jobs.start_export(study, name, request.user).pk)
    return table_at_once(effect_rows(study), name)


@_effect_view(POST, "billing.change_priceversion")
@transaction.atomic
def save(request: HttpRequest, subject: Subject) -> HttpResponse:
    form, draft = subject.form, subject.form.trial.version
    again = redirect(f"{subject.url()}?{form.query()}")
    if not form.is_valid() or form.cleaned_data["solve"]:
        return again
    try:
        publishing.lock(stored := PriceVersion.objects.get(pk=draft.pk), PriceVersion.State.DRAFT)
        if _versions().is_stale(request, stored):
            problem = _("Nothing was saved, because someone has changed the draft. Look again.")
            messages.error(request, problem)
            return again
        form.trial.save(tried := form.question().tried)
    except InputError as error:
        messages.error(request, say(error.text))
        return again
    labels = [say(form.trial.prices[key].label) for key in tried]
    _versions().log_change(request, draft, [{"changed": {"fields": labels}}])
    messages.success(request, _("The draft is saved. Customers do not see it yet."))
    return redirect(f"{subject.url()}?{form.query({})}")
