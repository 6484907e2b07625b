"""Special contracts' price sheets, in the same fields as on the calculators' pages."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import URLPattern, path, reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.admin.base import AuditedAdmin
from billing.catalogue import price_book
from billing.contract_sheets import SHEET_TYPES, ContractSheet
from billing.wording import say
from simulator.forms.laid_out import LaidOutForm
from simulator.forms.layout import Entry, Group, flattened
from simulator.models import ContractPrices
from simulator.tools.parts import TEXT
from simulator.tools.sheets import sheet_fields, sheet_inputs, type_pick


def sheet_form(inputs: Mapping[str, Any]) -> LaidOutForm:
    nodes = (
        type_pick(SHEET_TYPES),
        Entry("retailer", _("Retailer"), attrs=TEXT, width="wide"),
        *sheet_fields(price_book(), SHEET_TYPES),
    )
    return LaidOutForm(Group("", of=nodes), dict(inputs.items()), {})


class ContractPricesForm(forms.ModelForm):
    class Meta:
        model = ContractPrices
        fields = ["name"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        inputs = self.data
        if not self.is_bound and self.instance.pk:
            inputs = flattened(sheet_inputs(price_book(), self.instance.contract_sheet))
        self.prices = sheet_form(inputs)

    def clean(self) -> dict[str, Any] | None:
        if sheet := self.prices.request(ContractSheet):
            with self.prices.explaining():
                sheet.agreement(price_book(), field="")
                self.instance.sheet = sheet.as_data()
        if self.prices.errors:
            problems = self.prices.non_field_errors() or [gettext("Correct the prices below.")]
            self.add_error(None, " ".join(map(str, problems)))
        return super().clean()


@admin.register(ContractPrices)
class ContractPricesAdmin(AuditedAdmin):
    form = ContractPricesForm
    list_display = ["name", "contract_type"]
    search_fields = ["name"]

    @admin.display(description=_("Contract type"))
    def contract_type(self, prices: ContractPrices) -> str:
        return say(prices.contract_sheet.label)

    def view_on_site(self, prices: ContractPrices) -> str:
        page = reverse("tool", args=["special-contracts", prices.sheet["type"]])
        return f"{page}?sheet.source=stored-{prices.pk}"

    def get_urls(self) -> list[URLPattern]:
        redraw = self.admin_site.admin_view(self.redraw)
        return [
            path("fields/", redraw, name="simulator_contractprices_fields"),
            *super().get_urls(),
        ]

    def redraw(self, request: HttpRequest) -> HttpResponse:
        """The fields after a choice or a row's button. Nothing is saved."""
        if not (self.has_add_permission(request) or self.has_change_permission(request)):
            raise PermissionDenied
        template = "admin/simulator/contractprices/change_form.html#prices"
        return render(request, template, {"form": sheet_form(request.POST)})
