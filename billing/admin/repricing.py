"""The plan list's action that moves many plans' prices by the same amounts."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.admin.base import AuditedAdmin
from billing.admin.batches import is_too_many
from billing.admin.revision_form import RevisionForm
from billing.catalogue import batches
from billing.catalogue.price_shift import Shift
from billing.engine.plans import Grade
from billing.models import Batch, Plan

_TEMPLATE = "admin/billing/batch/reprice.html"


def _amount(name: str, help_text: object = "") -> Any:
    field: Any = Batch._meta.get_field(name)
    form_field = field.formfield()
    form_field.help_text = help_text
    return form_field


class RepriceForm(RevisionForm):
    per_10_amperes = _amount("per_10_amperes")
    on_minimum_block = _amount("on_minimum_block", _("For plans with no contract size."))
    per_kw = _amount("per_kw")
    per_kwh = _amount("per_kwh", _("On every tier, season and time band."))
    field_order = list(Shift._fields)

    def clean(self) -> dict[str, Any]:
        given = super().clean()
        if not (self.errors.keys() & Shift._fields or any(map(given.get, Shift._fields))):
            raise forms.ValidationError(_("Give at least one amount other than 0."))
        return given


class RepricingAction(AuditedAdmin):
    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self.reprice_view)
        return [path("reprice/", view, name="billing_plan_reprice"), *super().get_urls()]

    def has_draft_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("billing.add_priceversion")

    @admin.action(description=_("Reprice the selected plans"), permissions=["draft"])
    def reprice(self, request: HttpRequest, plans: QuerySet[Plan]) -> HttpResponse | None:
        """The plans go in the address, so that the form survives a reload or a login."""
        if is_too_many(request, plans.count()):
            return None
        keys = ",".join(str(key) for key in plans.order_by("pk").values_list("pk", flat=True))
        response = redirect("admin:billing_plan_reprice")
        response["Location"] += f"?plans={keys}"
        return response

    def reprice_view(self, request: HttpRequest) -> HttpResponse:
        if not self.has_draft_permission(request):
            raise PermissionDenied
        keys = [key for key in request.GET.get("plans", "").split(",") if _is_key(key)]
        if is_too_many(request, len(keys)):
            return redirect("admin:billing_plan_changelist")
        plans = list(Plan.objects.filter(pk__in=keys).select_related("retailer"))
        if not plans:
            messages.error(request, gettext("Tick the plans to reprice first."))
            return redirect("admin:billing_plan_changelist")
        form = RepriceForm(request.POST or None, initial={"grade": Grade.INFERRED.value})
        refused = []
        if form.is_valid():
            given = form.cleaned_data
            with transaction.atomic():
                batch = batches.reprice(
                    plans,
                    Shift(*(given[name] for name in Shift._fields)),
                    given["first_month"],
                    given["grade"],
                    first_day=given["first_day"],
                    user=request.user,
                )
                refused = batches.entries_of(batch)
                if any(entry.draft for entry in refused):
                    return redirect("admin:billing_batch_change", batch.pk)
                batch.delete()
        return self.page(
            request,
            _TEMPLATE,
            title=_("Reprice the selected plans"),
            form=form,
            plans=plans,
            areas=list(dict.fromkeys(plan.get_area_display() for plan in plans)),
            refused=refused,
        )


def _is_key(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 10
