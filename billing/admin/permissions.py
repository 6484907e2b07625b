"""Which permissions staff need, and their names in the reader's language."""

from functools import cache
from typing import Any

from django import forms
from django.apps import apps
from django.contrib import admin
from django.contrib.admin.options import InlineModelAdmin
from django.contrib.admin.widgets import FilteredSelectMultiple
from django.contrib.auth.models import Permission
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from billing.models import ShippedGroup
from billing.models.prices import PriceRow

_ACTIONS = {
    "view": pgettext_lazy("permission", "view"),
    "add": pgettext_lazy("permission", "add"),
    "change": pgettext_lazy("permission", "change"),
    "delete": pgettext_lazy("permission", "delete"),
    "publish": pgettext_lazy("permission", "publish, and change what customers see"),
    "erase": pgettext_lazy("permission", "erase at the desk"),
    "manage": pgettext_lazy("permission", "see the sales figures, and act for any rep"),
}
_NEVER_ALLOWED = ["delete_formula", "delete_company", "change_donotcall", "add_site", "delete_site"]


def offered_permissions() -> QuerySet[Permission]:
    """Return those of the admin's pages, and those that a role needs elsewhere, as at the desk.

    Histories and the rows of a price version need none of their own.
    """
    used = Q(pk=None)
    given = {name for shipped in ShippedGroup.objects.all() for name in shipped.granted}
    for model in apps.get_models():
        opts = model._meta
        own = Q(content_type__app_label=opts.app_label, content_type__model=opts.model_name)
        if admin.site.is_registered(model):
            used |= own
        elif not issubclass(model, PriceRow):
            ending = f"_{opts.model_name}"
            if names := [name.partition(".")[2] for name in given if name.endswith(ending)]:
                used |= own & Q(codename__in=names)
    permissions = Permission.objects.filter(used).exclude(codename__in=_NEVER_ALLOWED)
    order = "content_type__app_label", "content_type__model", "pk"
    return permissions.select_related("content_type").order_by(*order)


class PermissionsField(forms.ModelMultipleChoiceField):
    def __init__(self, queryset: object = None, **kwargs: Any) -> None:
        kwargs["widget"] = FilteredSelectMultiple(kwargs["label"], is_stacked=False)
        kwargs["help_text"] = _(
            "Permission to change a record covers its rows too, such as a version's prices."
        )
        super().__init__(offered_permissions(), **kwargs)

    def label_from_instance(self, permission: Any) -> str:
        action = _ACTIONS.get(permission.codename.partition("_")[0], permission.name)
        return f"{capfirst(permission.content_type.name)}: {action}"


class KeepsOtherPermissions(forms.ModelForm):
    """What someone holds but the picker does not offer stays as it is."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._unoffered: dict[str, set[Permission]] = {}
        for name, field in self.fields.items():
            if isinstance(field, PermissionsField) and (held := self.initial.get(name)):
                self._unoffered[name] = set(held) - set(offered_permissions())
                self.initial[name] = [each for each in held if each not in self._unoffered[name]]

    def clean(self) -> dict[str, Any] | None:
        for name, unoffered in self._unoffered.items():
            if name in self.cleaned_data:
                self.cleaned_data[name] = [*self.cleaned_data[name], *unoffered]
        return super().clean()


class _PartOfItsRecord(InlineModelAdmin):
    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return True  # The record's page has already asked.

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        owner = self.admin_site.get_model_admin(self.parent_model)
        if obj is None or obj.pk is None:
            return owner.has_add_permission(request)
        return owner.has_change_permission(request, obj)

    has_add_permission = has_delete_permission = has_change_permission


@cache
def with_its_records_permissions(inline: type[InlineModelAdmin]) -> type[InlineModelAdmin]:
    """Replace Django's checks on the rows' own model. Any rule of the inline's own still holds."""
    return type(inline.__name__, (inline, _PartOfItsRecord), {})
