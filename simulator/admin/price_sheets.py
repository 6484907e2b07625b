"""Prices that are agreed per contract: a customer's present prices, and special contracts'."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.contrib import admin
from django.db.models import Count
from django.http import HttpRequest
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from billing.engine.price_book import PriceBook
from billing.prices.contract_sheets import SHEET_TYPES, ContractSheet
from billing.prices.sheets import PriceSheet
from billing.wording import say
from simulator.admin.price_sheet_base import PriceSheetAdmin, PriceSheetForm
from simulator.calculators.sheet_fields import sheet_fields, sheet_inputs, type_pick
from simulator.forms.layout import price_fields
from simulator.forms.layout.common_fields import TEXT
from simulator.forms.layout.nodes import Entry, Group, Node, Tick, only_if
from simulator.models import AgreedPrices, ContractPrices


class AgreedPricesForm(PriceSheetForm):
    schema = PriceSheet
    blank = {**price_fields.USUAL_ROWS, "outage_discount": True}

    class Meta:
        model = AgreedPrices
        fields = ["name", "retailer"]

    @staticmethod
    def layout(book: PriceBook) -> Sequence[Node]:
        adjustments = (
            price_fields.adjustments(book, island=only_if(True), may_have_none=True),
            Tick("capped", _("The fuel adjustment is capped")),
            Tick("adjustments_assumed", capfirst(_("formula is assumed"))),
            Tick("outage_discount", capfirst(_("gives an outage discount"))),
            price_fields.power_factor_rule(only_if(True)),
        )
        return (
            *price_fields.prices(by_time_of_day=True, options=book.options),
            Group("", _("Adjustments agreed"), of=adjustments),
        )

    @staticmethod
    def inputs_of(book: PriceBook, sheet: PriceSheet) -> Mapping[str, Any]:
        return price_fields.prices_inputs(sheet.as_data(), book.options) | {
            "adjustments": price_fields.adjustments_inputs(book, sheet.adjustments),
            "outage_discount": sheet.outage_discount,
        }

    @staticmethod
    def check(book: PriceBook, sheet: PriceSheet) -> None:
        sheet.plan(book)


@admin.register(AgreedPrices)
class AgreedPricesAdmin(PriceSheetAdmin):
    form = AgreedPricesForm
    list_display = ["name", "retailer", "in_use"]
    list_filter = ["retailer"]
    search_fields = ["name", "retailer"]

    @admin.display(description=_("supply points"), ordering="point_count")
    def in_use(self, record: Any) -> int:
        return int(record.point_count)

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).annotate(point_count=Count("supply_points"))


class ContractPricesForm(PriceSheetForm):
    schema = ContractSheet
    inputs_of = staticmethod(sheet_inputs)

    class Meta:
        model = ContractPrices
        fields = ["name"]

    @staticmethod
    def layout(book: PriceBook) -> Sequence[Node]:
        return (
            type_pick(SHEET_TYPES),
            Entry("retailer", _("Retailer"), attrs=TEXT, width="wide"),
            *sheet_fields(book, SHEET_TYPES),
        )

    @staticmethod
    def check(book: PriceBook, sheet: ContractSheet) -> None:
        sheet.agreement(book, field="")


@admin.register(ContractPrices)
class ContractPricesAdmin(PriceSheetAdmin):
    form = ContractPricesForm
    list_display = ["name", "contract_type"]
    search_fields = ["name"]

    @admin.display(description=_("Contract type"))
    def contract_type(self, record: ContractPrices) -> str:
        return say(record.contract_sheet.label)

    def view_on_site(self, record: ContractPrices) -> str:
        page = reverse("tool", args=["special-contracts", record.sheet["type"]])
        return f"{page}?sheet.source=stored-{record.pk}"
