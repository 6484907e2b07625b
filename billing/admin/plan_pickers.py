"""Selects and filters that tell plans apart, though many share a name."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.forms.models import ModelChoiceIterator, ModelChoiceIteratorValue
from django.http import HttpRequest

from billing.engine.text import Name
from billing.models import Plan
from billing.models.plans import AREA_CHOICES
from billing.parsing.widgets import LongSelect
from billing.wording import say


def _by_area(plans: QuerySet[Plan]) -> Iterator[tuple[str, list[tuple[Plan, str]]]]:
    """Yield each area with its plans and their labels, from one query.

    The retailer comes first, so that typing its name in an open select goes to its plans.
    """
    names = {
        plan: f"{plan.retailer} {say(Name(plan.name, plan.name_en))}"
        for plan in plans.select_related("retailer").order_by("retailer_id", "pk")
    }
    anywhere = Counter(names.values())
    in_area = Counter((plan.area, name) for plan, name in names.items())

    def label(plan: Plan, name: str) -> str:
        if in_area[plan.area, name] > 1:
            return f"{name} ({plan.slug})"
        # A closed select does not show the option's group.
        return f"{name} ({plan.get_area_display()})" if anywhere[name] > 1 else name

    for area, title in AREA_CHOICES:
        if group := [
            (each, label(each, name)) for each, name in names.items() if each.area == area
        ]:
            yield str(title), group


class PlansByArea(ModelChoiceIterator):
    def __iter__(self) -> Iterator[Any]:
        if self.field.empty_label is not None:
            yield "", self.field.empty_label
        for area, plans in _by_area(self.listed()):
            yield area, [self._option(plan, name) for plan, name in plans]

    def listed(self) -> QuerySet[Plan]:
        return self.queryset

    def remark(self, plan: Plan) -> str:
        return ""

    def _option(self, plan: Plan, name: str) -> tuple[ModelChoiceIteratorValue, str]:
        value, remark = self.field.prepare_value(plan), self.remark(plan)
        return ModelChoiceIteratorValue(value, plan), f"{name} ({remark})" if remark else name


def group_plans(*fields: forms.Field | None) -> None:
    """Group the options of any of these fields that is a plain select of plans."""
    for field in fields:
        if (
            isinstance(field, forms.ModelChoiceField)
            and getattr(field.queryset, "model", None) is Plan
            and isinstance(getattr(field.widget, "widget", field.widget), forms.Select)
            and type(field.widget.choices) is ModelChoiceIterator  # It has no list of its own.
        ):
            field.iterator = PlansByArea
            # The admin wraps a select in its links. One that completes by itself is left alone.
            holder = field.widget if hasattr(field.widget, "widget") else field
            if type(holder.widget) is forms.Select:
                holder.widget = LongSelect(holder.widget.attrs)
            field.widget.choices = field.choices


class PlanFilter(admin.RelatedFieldListFilter):
    """Offers only the plans that some row has."""

    def field_choices(self, field: Any, request: HttpRequest, model_admin: Any) -> list[Any]:
        used = model_admin.get_queryset(request).order_by().values(self.field_path)
        groups = _by_area(Plan.objects.filter(pk__in=used))
        return [(plan.pk, name) for _area, plans in groups for plan, name in plans]


admin.FieldListFilter.register(
    lambda field: field.related_model is Plan, PlanFilter, take_priority=True
)
