import re
from contextlib import suppress
from typing import Any

from django import forms
from django.contrib import admin
from django.db import models
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.html import format_html_join
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from billing.admin.base import AuditedAdmin
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.text import Name, Text
from billing.models import Revision
from billing.parsing import form_fields, typed
from billing.wording import say, yen
from simulator.forms.base import RoughField
from simulator.models import EquipmentCost, ExportOffer, FitPeriod
from simulator.models.equipment_prices import FitPeriodStep, check_fit_years
from simulator.models.fields import as_validation_error

_COST_UNITS = ("円/kw/年", "円/kw・年", "円/kw", "円/年", "yen/kw/year", "yen/kw", *typed.YEN)
_BASIS: Any = (_("Where the figure comes from"), {"fields": ["grade", "as_of", "source"]})


class _YearOrMonthField(forms.CharField):
    """Gives "2026" or "2026-08". Of a whole date, it keeps the month."""

    def to_python(self, value: object) -> str:
        text = typed.normalise(super().to_python(value) or "")
        if not text:
            return ""
        with suppress(InputError):
            return str(typed.read_month(text))
        with suppress(InputError):
            return str(Month.of(typed.read_date(text)))
        with suppress(InputError):
            return str(typed.read_month(re.sub("年度?$", "", text) + "年1月").year)
        problem = Text(
            "“%(value)s” is not a month or a year. Write it like 2026-08 or 2026.",
            value=typed.shortened(text),
        )
        raise forms.ValidationError(say(problem), code="invalid")


class _GradedAdmin(AuditedAdmin):
    formfield_overrides = {
        models.DateField: {"form_class": form_fields.DateField, "widget": forms.TextInput},
        models.TextField: {"widget": forms.Textarea(attrs={"rows": 4, "class": "vLargeTextField"})},
    }

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name == "as_of":
            # What is typed may be longer than what is stored.
            return db_field.formfield(form_class=_YearOrMonthField, max_length=None)
        if db_field.name in ("source", "condition", "condition_en"):
            kwargs["widget"] = forms.TextInput(attrs={"class": "vLargeTextField"})
        return super().formfield_for_dbfield(db_field, request, **kwargs)


class _PeriodForm(forms.ModelForm):
    def clean(self) -> dict[str, Any] | None:
        # Clerks who save at the same moment take turns, so the second sees the overlap.
        Revision.objects.select_for_update().first()
        return super().clean()


class _Steps(forms.BaseInlineFormSet):
    def clean(self) -> None:
        super().clean()
        if any(self.errors):
            return
        rows = [form.cleaned_data for form in self.forms]
        kept = [row for row in rows if row and not row.get("DELETE")]
        with as_validation_error():
            check_fit_years((row["first_year"], row["last_year"]) for row in kept)


class _StepInline(admin.TabularInline):
    model = FitPeriodStep
    formset = _Steps

    def get_extra(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> int:
        return 0 if obj else 2


@admin.register(FitPeriod)
class FitPeriodAdmin(_GradedAdmin):
    form = _PeriodForm
    inlines = [_StepInline]
    fieldsets = [(None, {"fields": ["first_day", "last_day", "region"]}), _BASIS]
    list_display = ["first_day", "prices", "region", "last_day", "grade"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[FitPeriod]:
        return super().get_queryset(request).prefetch_related("steps")

    @admin.display(description=_("yen per kWh"))
    def prices(self, period: FitPeriod) -> str:
        steps = ((yen(step.yen), step) for step in period.steps.all())
        return format_html_join("", '<div class="nowrap">{} ({})</div>', steps)


@admin.register(ExportOffer)
class ExportOfferAdmin(_GradedAdmin):
    fieldsets = [
        (None, {"fields": ["name", "name_en", "area", "yen", "incumbent"]}),
        (None, {"fields": ["condition", "condition_en"]}),
        _BASIS,
    ]
    list_display = ["buyer", "area", "yen", "incumbent", "shown_condition", "grade", "as_of"]
    list_filter = ["area"]
    search_fields = ["name", "name_en"]

    @admin.display(description=_("name"), ordering="name")
    def buyer(self, offer: ExportOffer) -> str:
        return str(offer)

    @admin.display(description=pgettext_lazy("export offer", "condition"))
    def shown_condition(self, offer: ExportOffer) -> str:
        return say(Name(offer.condition, offer.condition_en))


class _CostForm(forms.ModelForm):
    yen = RoughField(
        label=capfirst(_("cost in yen")), units=_COST_UNITS, low=1, high=9_999_999, places=0
    )


@admin.register(EquipmentCost)
class EquipmentCostAdmin(_GradedAdmin):
    form = _CostForm
    fieldsets = [(None, {"fields": ["kind", "yen", "remark", "remark_en"]}), _BASIS]
    list_display = ["kind", "cost", "grade", "as_of"]

    @admin.display(description=_("cost in yen"), ordering="yen")
    def cost(self, cost: EquipmentCost) -> str:
        return yen(cost.yen)
