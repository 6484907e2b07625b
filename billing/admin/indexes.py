"""Levy, subsidy, and the unit prices that retailers publish."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from billing import models
from billing.admin.base import AuditedAdmin
from billing.admin.indexes_upload import SeriesAdmin
from billing.admin.monthly_forms import LevyForm, PublishedUnitForm, SubsidyForm
from billing.catalogue import price_book
from billing.catalogue.series import LEVY, SUBSIDY
from billing.engine.price_book import PriceBook
from billing.engine.rates import PublishedUnit
from billing.monthly.units import check_published
from billing.parsing import typed
from billing.wording import say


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
class PublishedUnitAdmin(AuditedAdmin):
    form = PublishedUnitForm
    change_form_template = "admin/monthly/change_form.html"
    delete_confirmation_template = SeriesAdmin.delete_confirmation_template
    delete_selected_confirmation_template = SeriesAdmin.delete_selected_confirmation_template
    fields = ["plan", "bill_month", "unit", "includes_subsidy", "block_yen", "source"]
    autocomplete_fields = ["plan"]
    radio_fields = {"includes_subsidy": admin.VERTICAL}
    list_filter = ["plan__area", "includes_subsidy"]
    list_select_related = ["plan"]
    search_fields = ["bill_month", "plan__slug", "plan__name", "plan__name_en"]

    Media = SeriesAdmin.Media

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        book = price_book()  # The book is fetched once for all rows.

        @admin.display(description=_("Against the formula"))
        def verdict(row: models.PublishedUnit) -> str:
            return _verdict(book, row)

        return ["plan", "bill_month", "unit", "includes_subsidy", verdict]

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> Any:
        if context["original"] and not context["adminform"].form.is_bound:
            context["verdict"] = _verdict(price_book(), context["original"])
        return super().render_change_form(request, context, *args, **kwargs)


def _verdict(book: PriceBook, row: models.PublishedUnit) -> str:
    unit = PublishedUnit(row.unit, row.includes_subsidy, row.block_yen)
    agrees, text = check_published(book, row.plan.slug, typed.read_month(row.bill_month), unit)
    if agrees is False:
        return format_html('<strong class="flagged">{}</strong>', say(text))
    return say(text)
