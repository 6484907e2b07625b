"""Django's admins for users and groups, with old and new values in their history."""

from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.auth.admin import GroupAdmin, UserAdmin
from django.contrib.auth.models import Group, User
from django.http import HttpRequest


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
    if isinstance(form.fields[name], forms.ModelMultipleChoiceField):
        old, new = (", ".join(sorted(map(str, each or ()))) for each in (old, new))
    return f"{form.fields[name].label}: {old if old != '' else '—'} → {new if new != '' else '—'}"


admin.site.unregister([User, Group])


@admin.register(User)
class AuditedUserAdmin(LogsValues, UserAdmin):
    pass


@admin.register(Group)
class AuditedGroupAdmin(LogsValues, GroupAdmin):
    pass
