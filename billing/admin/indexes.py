"""Levy, subsidy, and the unit prices that retailers publish."""

from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, path
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from billing import models
from billing.admin.downloads import CSV, download
from billing.admin.indexes_upload import SeriesAdmin, UploadAdmin
from billing.admin.monthly_forms import LevyForm, PublishedUnitForm, SubsidyForm
from billing.catalogue import price_book
from billing.catalogue.series import LEVY, SUBSIDY
from billing.engine.periods import Month
from billing.engine.price_book import PriceBook
from billing.engine.rates import PublishedUnit
from billing.monthly.unit_rules import label_of
from billing.monthly.unit_series import UNITS
from billing.monthly.unit_template import units_template
from billing.monthly.units import check_published
from billing.parsing import typed
from billing.wording import say, yen


@admin.register(models.Levy)
class LevyAdmin(SeriesAdmin):
    series = LEVY
    form = LevyForm
    fields = [*LEVY.required, "status"]
    list_display = [*LEVY.required, "status"]
    list_filter = ["status"]
    search_fields = LEVY.months


@admin.register(models.Subsidy)
class SubsidyAdmin(SeriesAdmin):
    series = SUBSIDY
    form = SubsidyForm
    fields = [*SUBSIDY.required, "programme", "status"]
    list_display = [*SUBSIDY.required, "programme", "status"]
    list_filter = ["status", "programme"]
    search_fields = ["bill_month", "programme"]


@admin.register(models.PublishedUnit)
class PublishedUnitAdmin(UploadAdmin):
    series = UNITS
    form = PublishedUnitForm
    upload_template = "admin/monthly/upload_units.html"
    fields = [*UNITS.columns, "source"]
    autocomplete_fields = ["plan"]
    radio_fields = {"includes_subsidy": admin.VERTICAL}
    list_filter = ["plan__area", "includes_subsidy"]
    list_select_related = ["plan__retailer"]
    search_fields = [
        *("bill_month", "adjustment", "plan__slug", "plan__name", "plan__name_en"),
        *("plan__retailer__name", "plan__retailer__name_en"),
    ]

    class Media:
        js = ["admin/js/jquery.init.js", "js/published-unit.js"]

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self.template_view)
        return [path("template/", view, name="billing_publishedunit_template"), *super().get_urls()]

    def template_view(self, request: HttpRequest) -> HttpResponse:
        if not self.may_upload(request):
            raise PermissionDenied
        month = Month.of(timezone.localdate()).plus(1)
        return download(f"published-units-{month}.csv", units_template(price_book(), month), CSV)

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        book = price_book()  # The book is fetched once for all rows.

        @admin.display(description=_("Against the formula"))
        def verdict(row: models.PublishedUnit) -> str:
            return _verdict(book, row)

        return ["plan", "bill_month", "which", "yen_per_kwh", "subsidy", verdict]

    @admin.display(description=_("which adjustment"), ordering="adjustment")
    def which(self, row: models.PublishedUnit) -> str:
        return say(label_of(row.adjustment))

    @admin.display(description=_("yen per kWh"), ordering="unit")
    def yen_per_kwh(self, row: models.PublishedUnit) -> str:
        return yen(row.unit)

    @admin.display(description=_("subsidy"), ordering="includes_subsidy")
    def subsidy(self, row: models.PublishedUnit) -> str:
        return say(UNITS.shown(vars(row), "includes_subsidy"))

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> Any:
        if context["original"] and not context["adminform"].form.is_bound:
            context["verdict"] = _verdict(price_book(), context["original"])
        return super().render_change_form(request, context, *args, **kwargs)


def _verdict(book: PriceBook, row: models.PublishedUnit) -> str:
    unit = PublishedUnit(row.unit, row.includes_subsidy, row.block_yen)
    month = typed.read_month(row.bill_month)
    agrees, text = check_published(book, row.plan.slug, month, unit, row.adjustment)
    if agrees is False:
        return format_html('<strong class="flagged">{}</strong>', say(text))
    return say(text)
