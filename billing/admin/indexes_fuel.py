"""The fuel price form, with its preview."""

from contextlib import suppress
from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, QueryDict
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse
from django.utils import timezone
from django.utils.functional import SimpleLazyObject
from django.utils.html import format_html
from django.utils.http import urlencode
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.admin.indexes_upload import SeriesAdmin
from billing.admin.monthly_forms import FuelPriceForm, ProposedFuelForm
from billing.catalogue import price_book
from billing.catalogue.series import FUEL
from billing.engine.errors import InputError
from billing.models import FuelPrice
from billing.monthly.due import next_fuel_month
from billing.monthly.importing import Batch
from billing.monthly.preview import MODEL_CONTRACT, MODEL_KWH, preview
from billing.monthly.units import fuel_months
from billing.parsing import typed
from billing.templatetags.wording import fuel_window
from billing.wording import say


def _grouped(name: str) -> Any:
    """Return a list column that shows the field with thousands separators."""
    return admin.display(
        lambda row: say(getattr(row, name)),
        ordering=name,
        description=FUEL.field(name).verbose_name,
    )


@admin.register(FuelPrice)
class FuelPriceAdmin(SeriesAdmin):
    series = FUEL
    form = FuelPriceForm
    change_form_template = "admin/monthly/fuel_form.html"
    fieldsets = [
        (None, {"fields": [("bill_month", "window"), *FUEL.figures], "classes": ["fuel-figures"]}),
        (None, {"fields": ["status", "source"]}),
    ]
    readonly_fields = ["window"]
    list_display = ["bill_month", "listed_window", *map(_grouped, FUEL.figures), "status"]
    list_filter = ["status"]
    search_fields = ["bill_month", "source"]

    @admin.display(description=_("Averaging window"))
    def window(self, row: FuelPrice) -> str:
        return format_html('<span id="fuel-window">{}</span>', _window(row.bill_month))

    @admin.display(description=_("Averaging window"))
    def listed_window(self, row: FuelPrice) -> str:
        return _window(row.bill_month)

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        shown = fuel_months(price_book().public)  # They are worked out once for all rows.

        @admin.display(description=_("Monthly notice"))
        def notice_if_any(row: FuelPrice) -> str | None:
            return self.notice(row) if typed.read_month(row.bill_month) in shown else None

        return [*self.list_display, notice_if_any]

    def notice(self, row: FuelPrice) -> str:
        url = reverse("fuel-notice", query={"month": row.bill_month})
        return format_html('<a href="{}">{}</a>', url, gettext("Open to print"))

    def view_on_site(self, row: FuelPrice) -> str | None:
        is_shown = row.bill_month in map(str, fuel_months(price_book().public))
        return reverse("fuel", query={"month": row.bill_month}) if is_shown else None

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        month = next_fuel_month(price_book(), timezone.localdate())
        return {"bill_month": str(month), **super().get_changeform_initial_data(request)}

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self.preview_view)
        return [path("preview/", view, name="billing_fuelprice_preview"), *super().get_urls()]

    def effect_of(self, batch: Batch) -> dict[str, Any]:
        """Preview a single changed month only, since several would depend on each other."""
        new = [after for _entry, before, after in batch.changes if before != after]
        context = _preview_context(dict(new[0])) if len(new) == 1 else {}
        return {name: value for name, value in context.items() if name != "confirmation"}

    def preview_view(self, request: HttpRequest) -> HttpResponse:
        """Render the preview, which is refreshed as the clerk types."""
        if not self.has_view_or_change_permission(request):
            raise PermissionDenied
        context = _preview_context(request.GET)
        context["window"] = _window(request.GET.get("bill_month", ""))
        return TemplateResponse(request, "admin/monthly/fuel_preview.html", context)

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> HttpResponse:
        form = context["adminform"].form
        if form.is_bound:
            # The form's own messages stand beside the fields.
            context |= _preview_context(request.POST) | {
                "confirmation": form.confirmation,
                "problems": [],
            }
        elif form.instance.pk:
            context |= _preview_context({n: getattr(form.instance, n) for n in FUEL.required})
        return super().render_change_form(request, context, *args, **kwargs)


def _window(bill_month: str) -> str:
    with suppress(InputError):
        return fuel_window(typed.read_month(bill_month))
    return "–"


def _preview_context(data: QueryDict | dict[str, Any]) -> dict[str, Any]:
    form = ProposedFuelForm(data)
    proposal = form.proposal()
    if proposal is None:
        return {"problems": [field for field in form if field.errors and field.data]}
    return {
        # It is worked out when the page is drawn, after the admin's transaction has ended.
        "preview": SimpleLazyObject(lambda: preview(price_book(), *proposal)),
        "confirmation": form.confirmation,
        "query": urlencode({name: form.cleaned_data[name] for name in FUEL.required}),
        "model_kwh": MODEL_KWH,
        "model_contract": MODEL_CONTRACT,
    }
