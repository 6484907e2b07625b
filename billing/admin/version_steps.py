"""The pages that take a price version from one state to the next."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from billing.admin.catalogue import CatalogueAdmin
from billing.admin.catalogue_forms import CheckedForm, OutdatedForm, PublishForm, StartForm
from billing.catalogue import publishing
from billing.catalogue.review import Review, review
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.models import Plan, PriceVersion
from billing.roles import PUBLISH
from billing.wording import say

STEP = "admin/billing/priceversion/step.html"


def this_month() -> Month:
    return Month.of(timezone.localdate())


def page_of(version: PriceVersion, step: str = "change") -> HttpResponse:
    return redirect(f"admin:billing_priceversion_{step}", version.pk)


class VersionSteps(CatalogueAdmin):
    def get_urls(self) -> list[URLPattern]:
        steps: dict[str, Callable[..., HttpResponse]] = {
            "review": self.review_view,
            "correct": require_POST(self.correct_view),
            "checked": self.checked_view,
            "outdated": self.outdated_view,
            "withdraw": self.withdraw_view,
        }
        own = [
            path(
                f"<key>/{step}/",
                self.admin_site.admin_view(view),
                name=f"billing_priceversion_{step}",
            )
            for step, view in steps.items()
        ]
        return [*own, *super().get_urls()]

    def watched_rows(self, record: Any) -> list[QuerySet[Any]]:
        """Watch the plan too: it goes live with its first prices and must not change unseen."""
        return [*super().watched_rows(record), Plan.objects.filter(pk=record.plan_id)]

    def _version(self, request: HttpRequest, key: str, permission: str) -> PriceVersion:
        if not request.user.has_perm(permission):
            raise PermissionDenied
        version: PriceVersion | None = self.get_object(request, key)
        if version is None:
            raise Http404
        return version

    def add_view(
        self, request: HttpRequest, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        """Revising a plan and giving a new one its first prices are the same step."""
        if not self.has_add_permission(request):
            raise PermissionDenied
        initial = {name: request.GET.get(name) for name in ("plan", "source")}
        form = StartForm(
            request.POST or None, initial=initial | {"first_month": this_month().plus(1)}
        )
        if form.is_valid():
            draft = publishing.revise(**form.cleaned_data)
            self.log_addition(request, draft, [{"added": {}}])
            return page_of(draft)
        return self.page(
            request,
            STEP,
            title=_("Start a draft"),
            lead=_("The draft starts as a copy. Customers see none of it until it is published."),
            button=_("Start a draft"),
            form=form,
        )

    def correct_view(self, request: HttpRequest, key: str) -> HttpResponse:
        version = self._version(request, key, "billing.add_priceversion")
        try:
            return page_of(publishing.correct(version))
        except InputError as error:
            messages.error(request, say(error.text))
            return page_of(version)

    def review_view(self, request: HttpRequest, key: str) -> HttpResponse:
        if request.method == "POST":
            return self._publish(request, key)
        draft = self._version(request, key, "billing.view_priceversion")
        if not draft.is_draft:
            return page_of(draft)
        stamp = self.stamp(draft)  # Taken first, the stamp is never newer than the page.
        draft.refresh_from_db()
        return self._review_page(request, draft, review(draft, this_month()), PublishForm(), stamp)

    @transaction.atomic
    def _publish(self, request: HttpRequest, key: str) -> HttpResponse:
        draft = self._version(request, key, PUBLISH)
        try:
            publishing.lock(draft, PriceVersion.State.DRAFT)
        except InputError as error:
            messages.error(request, say(error.text))
            return page_of(draft)
        if self.is_stale(request, draft):
            messages.error(request, _("The draft has changed since you read it. Read it again."))
            return page_of(draft, "review")
        found, form = review(draft, this_month()), PublishForm(request.POST)
        if found.problems or (found.warnings and not form.is_valid()):
            return self._review_page(request, draft, found, form, self.stamp(draft))
        publishing.publish(draft)
        self.log_change(request, draft, [{"changed": {"fields": ["state"]}}])
        if draft.corrects:
            messages.success(request, _("The correction is published. It replaces this version."))
            return page_of(draft.corrects)
        messages.success(request, _("The prices are published."))
        return page_of(draft)

    def _review_page(
        self, request: HttpRequest, draft: PriceVersion, found: Review, form: forms.Form, stamp: str
    ) -> HttpResponse:
        return self.page(
            request,
            "admin/billing/priceversion/review.html",
            title=_("Review the draft"),
            subtitle=draft,
            original=draft,
            review=found,
            form=form,
            stamp=stamp,
        )

    def checked_view(self, request: HttpRequest, key: str) -> HttpResponse:
        version = self._version(request, key, PUBLISH)
        return self._mark(
            request,
            version,
            CheckedForm(request.POST or None, initial={"value": timezone.localdate()}),
            publishing.mark_checked,
            title=_("Mark as checked"),
            lead=_("Compare every price with the retailer's own page. The mark raises the grade."),
        )

    def outdated_view(self, request: HttpRequest, key: str) -> HttpResponse:
        version = self._version(request, key, PUBLISH)
        return self._mark(
            request,
            version,
            OutdatedForm(request.POST or None, initial={"value": version.last_month}),
            publishing.mark_outdated,
            title=_("Mark as outdated"),
            lead=_(
                "For a plan that was repriced, when the new prices are not known. "
                "After this month it is priced with a warning, and is not ranked."
            ),
        )

    def withdraw_view(self, request: HttpRequest, key: str) -> HttpResponse:
        version, today = self._version(request, key, PUBLISH), timezone.localdate()
        if request.method == "POST":
            try:
                publishing.withdraw(version, today)
            except InputError as error:
                messages.error(request, say(error.text))
            else:
                self.log_change(request, version, [{"changed": {"fields": ["state"]}}])
                messages.success(request, _("The prices are withdrawn."))
            return page_of(version)
        if version.state != PriceVersion.State.PUBLISHED:
            return page_of(version)
        return self.page(
            request,
            "admin/billing/priceversion/withdraw.html",
            title=_("Withdraw these prices"),
            subtitle=version,
            original=version,
            problem=publishing.withdrawal_problem(version, today),
            earlier=publishing.version_before(version),
        )

    @transaction.atomic
    def _mark(
        self,
        request: HttpRequest,
        version: PriceVersion,
        form: forms.Form,
        mark: Callable[[PriceVersion, Any], None],
        **words: str,
    ) -> HttpResponse:
        if form.is_valid():
            try:
                publishing.lock(version, PriceVersion.State.PUBLISHED)
                if not self.is_stale(request, version):
                    mark(version, form.cleaned_data["value"])
                    messages.success(request, _("The mark is saved."))
                    return page_of(version)
                form.add_error(
                    None, _("Someone else has just marked this version. Save again to go on.")
                )
            except InputError as error:
                form.add_error(None, say(error.text))
        return self.page(
            request,
            STEP,
            subtitle=version,
            original=version,
            form=form,
            button=_("Save the mark"),
            stamp=self.stamp(version),
            **words,
        )
