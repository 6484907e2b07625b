"""Retailers, options and plans."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Exists, Model, OuterRef, QuerySet, Subquery, URLField
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from billing.admin.base import AuditedAdmin
from billing.admin.plan_form import PlanForm
from billing.admin.plan_visibility import VISIBILITY_ACTIONS, VisibilityFilter, visibility_of
from billing.admin.repricing import RepricingAction
from billing.catalogue.plan_changes import OFFER_FIELDS
from billing.engine.text import Name
from billing.models import Option, Plan, PriceVersion, Retailer
from billing.roles import PUBLISH
from billing.wording import say

PUBLISHED_VERSIONS = PriceVersion.objects.filter(state=PriceVersion.State.PUBLISHED)


class CatalogueAdmin(AuditedAdmin):
    """Only a publisher may touch a record that customers see."""

    change_form_template = "admin/billing/catalogue_form.html"
    fixed_once_live: tuple[str, ...] = ()  # Links, price sheets and upgrades rely on these.

    def is_live(self, record: Any) -> bool:
        """Return whether customers see the record, which is None while it is being added."""
        return True

    def may_touch(self, request: HttpRequest, record: Model | None) -> bool:
        return request.user.has_perm(PUBLISH) or not self.is_live(record)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return super().has_add_permission(request) and self.may_touch(request, None)

    def has_change_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return super().has_change_permission(request, obj) and self.may_touch(request, obj)

    def has_delete_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return super().has_delete_permission(request, obj) and self.may_touch(request, obj)

    def get_readonly_fields(
        self, request: HttpRequest, obj: Model | None = None
    ) -> tuple[str, ...]:
        return self.fixed_once_live if obj and self.is_live(obj) else ()

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> HttpResponse:
        context["is_live"] = self.is_live(context["original"])
        return super().render_change_form(request, context, *args, **kwargs)


@admin.register(Retailer)
class RetailerAdmin(CatalogueAdmin):
    list_display = ["name", "name_en", "own"]
    list_filter = ["own"]
    search_fields = ["name", "name_en"]

    def is_live(self, record: Retailer | None) -> bool:
        return record is not None and PUBLISHED_VERSIONS.filter(plan__retailer=record).exists()


@admin.register(Option)
class OptionAdmin(CatalogueAdmin):
    list_display = ["name", "name_en", "slug"]
    search_fields = ["name", "name_en", "slug"]
    fixed_once_live = ("slug",)


class StandingFilter(admin.SimpleListFilter):
    title = _("state")
    parameter_name = "standing"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [
            ("live", _("Published")),
            ("outdated", _("Marked as outdated")),
            ("unpublished", _("Not yet published")),
            ("drafts", _("Has a draft")),
        ]

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        conditions: dict[str | None, dict[str, object]] = {
            "live": {"newest__isnull": False},
            "outdated": {"holds_until__gt": ""},
            "unpublished": {"newest__isnull": True},
            "drafts": {"has_draft": True},
        }
        return queryset.filter(**conditions.get(self.value(), {}))


@admin.register(Plan)
class PlanAdmin(RepricingAction, CatalogueAdmin):
    actions = ["reprice", *VISIBILITY_ACTIONS]
    change_form_template = "admin/billing/plan/change_form.html"
    form = PlanForm
    list_display = ["title", "retailer", "area", "shown_to", "newest", "holds_until", "has_draft"]
    list_filter = [
        StandingFilter,
        VisibilityFilter,
        "area",
        "use",
        "contract",
        "adjustments_assumed",
        "retailer",
    ]
    formfield_overrides = {URLField: {"assume_scheme": "https"}}
    search_fields = ["name", "name_en", "slug", "retailer__name", "retailer__name_en"]
    fixed_once_live = ("slug",)
    fieldsets = [
        (None, {"fields": ["retailer", "name", "name_en", "slug", "official_url"]}),
        (_("In our own words"), {"fields": ["description", "description_en"]}),
        (_("Supply"), {"fields": ["area", "use", "contract"]}),
        (
            _("Fuel cost adjustment"),
            {"fields": ["fuel_formula", "island_formula", "capped", "adjustments_assumed"]},
        ),
        (
            _("Conditions"),
            {"fields": ["requires", "closed_to_new", "regulated", "outage_discount"]},
        ),
        (
            _("Offers and term"),
            {
                "fields": OFFER_FIELDS,
                "description": _("They are shown beside the total, and are no part of a bill."),
            },
        ),
        (_("Who sees it"), {"fields": ["hidden", "withdrawn"]}),
    ]

    def has_publish_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm(PUBLISH) and self.has_change_permission(request)

    def is_live(self, record: Plan | None) -> bool:
        return record is not None and PUBLISHED_VERSIONS.filter(plan=record).exists()

    def get_queryset(self, request: HttpRequest) -> QuerySet[Plan]:
        newest = PUBLISHED_VERSIONS.filter(plan=OuterRef("pk")).order_by("-first_month")[:1]
        drafts = PriceVersion.objects.filter(plan=OuterRef("pk"), state=PriceVersion.State.DRAFT)
        plans: QuerySet[Plan] = super().get_queryset(request)
        return plans.select_related("retailer").annotate(
            newest=Subquery(newest.values("first_month")),
            holds_until=Subquery(newest.values("last_month")),
            has_draft=Exists(drafts),
        )

    @admin.display(description=_("name"), ordering="name")
    def title(self, plan: Plan) -> str:
        return say(Name(plan.name, plan.name_en))

    @admin.display(description=_("shown to"))
    def shown_to(self, plan: Any) -> object:
        return visibility_of(plan) if plan.newest or plan.hidden or plan.withdrawn else None

    @admin.display(description=_("newest prices from"), ordering="newest")
    def newest(self, plan: Any) -> object:
        return plan.newest or _("Not yet published")

    @admin.display(description=_("last bill month"), ordering="holds_until")
    def holds_until(self, plan: Any) -> object:
        return plan.holds_until

    @admin.display(description=_("Has a draft"), ordering="has_draft")
    def has_draft(self, plan: Any) -> object:
        return _("Draft") if plan.has_draft else None

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        """With ?copy=, a new plan starts as a copy of another."""
        if original := self.get_object(request, request.GET.get("copy", "")):
            own = ["id", "name", "name_en", "slug", "official_url", "regulated", "withdrawn"]
            return forms.model_to_dict(original, exclude=[*own, "description", "description_en"])
        return super().get_changeform_initial_data(request)

    def response_add(self, request: HttpRequest, obj: Plan, *args: Any) -> HttpResponse:
        """Go on to a new plan's prices once the plan is saved."""
        response = super().response_add(request, obj, *args)
        if "_save" not in request.POST or "_popup" in request.POST:
            return response
        query = urlencode({"plan": str(obj.pk), "source": request.GET.get("copy", "")})
        return HttpResponseRedirect(f"{reverse('admin:billing_priceversion_add')}?{query}")
