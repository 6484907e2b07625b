"""Django's admins for users and groups, guarded like the rest, with values in their history."""

from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.auth.admin import GroupAdmin, UserAdmin
from django.contrib.auth.forms import UserChangeForm
from django.contrib.auth.models import Group, Permission, User
from django.http import HttpRequest

from billing.admin.base import AuditedAdmin
from billing.admin.permissions import KeepsOtherPermissions, PermissionsField


class LogsValues(admin.ModelAdmin):
    def construct_change_message(
        self, request: HttpRequest, form: Any, formsets: Any, add: bool | None = False
    ) -> Any:
        changed = [name for name in form.changed_data if "password" not in name]
        if add or not changed:
            return super().construct_change_message(request, form, formsets, bool(add))
        return "; ".join(_change(form, name) for name in changed)


def _change(form: forms.ModelForm, name: str) -> str:
    old, new = form.initial.get(name), form.cleaned_data[name]
    if isinstance(field := form.fields[name], forms.ModelMultipleChoiceField):
        offered = list(field.queryset or ())
        old, new = (
            ", ".join(field.label_from_instance(each) for each in offered if each in chosen)
            for chosen in (old or (), new)
        )
    return f"{form.fields[name].label}: {old if old != '' else '—'} → {new if new != '' else '—'}"


class _AccountAdmin(LogsValues, AuditedAdmin):
    def formfield_for_manytomany(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.related_model is Permission:
            return db_field.formfield(form_class=PermissionsField)
        return super().formfield_for_manytomany(db_field, request, **kwargs)


class _UserForm(KeepsOtherPermissions, UserChangeForm):
    pass


admin.site.unregister([User, Group])


@admin.register(User)
class AuditedUserAdmin(_AccountAdmin, UserAdmin):
    form = _UserForm
    readonly_fields = unwatched = ("last_login",)


@admin.register(Group)
class AuditedGroupAdmin(_AccountAdmin, GroupAdmin):
    form = KeepsOtherPermissions
