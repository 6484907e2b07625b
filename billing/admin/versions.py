"""Price versions: a form while they are drafts, and a page to read once they are published."""

from collections.abc import Callable
from typing import Any

from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.safestring import SafeString
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.admin.batches import review_together
from billing.admin.catalogue_forms import DistinctRows, DraftForm
from billing.admin.charge_rows import inline_options
from billing.admin.pasting import PastingPage
from billing.admin.version_steps import VersionSteps, page_of, this_month
from billing.catalogue import price_book, publishing
from billing.catalogue.review import review
from billing.catalogue.version_rows import record_of
from billing.catalogue.version_terms import terms_of
from billing.engine.contract import Unit
from billing.models import AmperePrice, Band, BasicStep, Discount, FurtherCharge, PriceVersion, Tier
from billing.models.plans import NO_SIZE
from billing.prices import price_list
from billing.prices.charge_kinds import CHARGE_KINDS
from billing.wording import say

# Other apps append to this. Each is shown on a version's page unless it is a first draft,
# and checks the user's permissions itself.
VERSION_PANELS: list[Callable[[HttpRequest, PriceVersion], SafeString | str]] = []


class Rows(admin.TabularInline):
    blank_rows = 0  # This many empty rows are offered while the draft has none.
    key: tuple[str, ...] = ()

    def get_extra(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> int:
        return 0 if self.has_rows(obj) else self.blank_rows

    def get_formset(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> Any:
        if self.key:
            kwargs["formset"] = type("Rows", (DistinctRows,), {"key": self.key})
        return super().get_formset(request, obj, validate_max=True, **kwargs)

    def has_rows(self, version: PriceVersion) -> bool:
        return bool(self.model.objects.filter(version=version).exists())

    def fits(self, version: PriceVersion) -> bool:
        return True


class AmpereRows(Rows):
    model = AmperePrice
    key = ("amperes",)
    max_num = 30

    def fits(self, version: PriceVersion) -> bool:
        return version.plan.contract == Unit.AMPERES


class StepRows(Rows):
    model = BasicStep
    key = ("up_to",)
    blank_rows, max_num = 1, 20

    def fits(self, version: PriceVersion) -> bool:
        return version.plan.contract in (Unit.KVA, Unit.KW)


class TierRows(Rows):
    model = Tier
    fields = ["up_to", "price", "band"]
    key = ("band", "up_to")
    blank_rows, max_num = 3, 100


class BandRows(Rows):
    model = Band
    blank_rows, max_num = 2, 30


class DiscountRows(Rows):
    model = Discount
    max_num = 20


class _ChargeRows(Rows):
    """Each kind of further charge gets a subclass, and so a section of its own on the page."""

    model = FurtherCharge
    template = "admin/edit_inline/stacked.html"  # Some kinds have too many fields for one line.
    kind: str
    blank_rows, max_num = 1, 20

    def get_queryset(self, request: HttpRequest) -> QuerySet[FurtherCharge]:
        return super().get_queryset(request).filter(kind=self.kind)

    def get_formset(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> Any:
        formset = super().get_formset(request, obj, **kwargs)
        formset.get_default_prefix = staticmethod(lambda: self.kind)
        return formset

    def has_rows(self, version: PriceVersion) -> bool:
        return version.charges.filter(kind=self.kind).exists()


_CHARGE_ROWS = [
    type("Rows", (_ChargeRows,), inline_options(kind))
    for kind in sorted(
        CHARGE_KINDS.values(), key=lambda k: (k.follows_market, k.takes_published_unit)
    )
]


def _unfold_what_was_typed(context: dict[str, Any]) -> None:
    """A form that comes back with an error must not hide the sections that were filled in."""
    form = context["adminform"].form
    if form.is_bound:
        for _title, options in context["adminform"].fieldsets:
            if set(options["fields"]) & set(form.changed_data):
                options["classes"] = []
        for rows in context["inline_admin_formsets"]:
            if rows.has_change_permission and rows.formset.has_changed():
                rows.classes = ""


@admin.register(PriceVersion)
class PriceVersionAdmin(PastingPage, VersionSteps):
    actions = [review_together]
    change_form_template = "admin/billing/priceversion/change_form.html"
    form = DraftForm
    inlines = [AmpereRows, StepRows, TierRows, BandRows, *_CHARGE_ROWS, DiscountRows]
    list_display = [
        "plan",
        "first_month",
        "state",
        "retailer",
        "last_month",
        "shown_grade",
        "checked_on",
    ]
    list_filter = [
        "state",
        "plan__area",
        "grade",
        ("checked_on", admin.EmptyFieldListFilter),
        "plan__retailer",
    ]
    search_fields = [
        "plan__name",
        "plan__name_en",
        "plan__slug",
        "plan__retailer__name",
        "plan__retailer__name_en",
        "first_month",
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[PriceVersion]:
        versions: QuerySet[PriceVersion] = super().get_queryset(request)
        return versions.select_related("plan__retailer")

    @admin.display(description=_("retailer"), ordering="plan__retailer")
    def retailer(self, version: PriceVersion) -> str:
        return str(version.plan.retailer)

    @admin.display(description=_("grade"), ordering="grade")
    def shown_grade(self, version: PriceVersion) -> str:
        return say(version.public_grade.label)

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        return ("shown_grade",)

    def is_live(self, record: PriceVersion | None) -> bool:
        return record is not None and not record.is_draft

    def may_touch(self, request: HttpRequest, record: Any) -> bool:
        """Nobody may change a published version, not even a publisher."""
        return not self.is_live(record)

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        """Open the fields that this kind of contract needs, and fold the rest unless in use."""
        if not obj.is_draft:
            fields = ["plan", "state", "first_month", "last_month", "shown_grade", "checked_on"]
            return [(None, {"fields": fields})]

        def folded(title: object, *names: str, unless: bool = False) -> Any:
            blank = PriceVersion()
            used = unless or any(getattr(obj, name) != getattr(blank, name) for name in names)
            return title, {"fields": names, "classes": [] if used else ["collapse"]}

        basic = ["half_basic_when_unused", "basic", "minimum_monthly"]
        if obj.plan.contract == Unit.AMPERES:
            basic = ["per_10_amperes", "basic_is_daily", *basic]
        if not self.has_change_permission(request, obj):
            basic = [name for name in basic if name != "per_10_amperes"]
        sizeless = obj.plan.contract == NO_SIZE
        return [
            (None, {"fields": ["first_month", "first_day", "grade", "source"]}),
            (_("Basic charge"), {"fields": basic}),
            folded(
                _("Minimum charge or flat sum"),
                "block_kwh",
                "block_yen",
                "block_is_flat",
                unless=sizeless,
            ),
            folded(
                _("Energy charge by season"),
                "summer_price",
                "other_price",
                unless=obj.plan.use == "power",
            ),
            folded(_("The plan's own holidays"), "extra_holidays", "saturday_is_weekday"),
            folded(
                _("Formulas and cap for these prices only"),
                "has_own_formulas",
                "fuel_formula",
                "island_formula",
                "capped",
            ),
            folded(_("Evidence"), "last_month", "unconfirmed"),
        ]

    def get_inline_instances(self, request: HttpRequest, obj: Any = None) -> list[Any]:
        if not obj.is_draft:
            return []
        inlines: list[Any] = super().get_inline_instances(request, obj)
        by_tiers = obj.summer_price is None and not obj.bands.exists()
        for inline in inlines:
            unusual = inline.model in (Band, Discount, FurtherCharge) or (
                inline.model is Tier and not by_tiers
            )
            if unusual and not inline.has_rows(obj):
                inline.classes = ["collapse"]
        return [inline for inline in inlines if inline.fits(obj) or inline.has_rows(obj)]

    def changeform_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if "_saveasnew" in request.POST:  # That would make a version with no plan.
            return self.add_view(request)
        return super().changeform_view(request, *args, **kwargs)

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        if (yen := form.cleaned_data.get("per_10_amperes")) is not None:
            rows = (row for each in formsets if each.model is AmperePrice for row in each.forms)
            typed = {row.instance.amperes for row in rows if "yen" in row.changed_data}
            publishing.fill_amperes(form.instance, yen, besides=typed)

    def response_change(self, request: HttpRequest, obj: PriceVersion) -> HttpResponse:
        if "_continue" in request.POST:
            return super().response_change(request, obj)
        messages.success(request, gettext("The draft is saved. Customers do not see it yet."))
        return page_of(obj, "review")

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> HttpResponse:
        version = self.get_queryset(request).get(pk=context["original"].pk)  # Read it as saved.
        if version.is_draft:
            context["review"] = review(version, this_month())
            _unfold_what_was_typed(context)
        else:
            tariff = record_of(version).tariff(price_book().options)
            context["prices"] = price_list.rows(tariff, version.plan.unit)
            context["terms"] = terms_of(version).items()
            context["may_withdraw"] = not version.has_started(timezone.localdate())
            context["correction"] = version.corrections.order_by("-state").first()
        if version.corrects_id or not version.is_draft:
            context["panels"] = [panel(request, version) for panel in VERSION_PANELS]
        return super().render_change_form(request, context, *args, **kwargs)
