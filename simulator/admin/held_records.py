"""Keeps a catalogue record from being deleted while customers, price sheets or calls name it."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest

import billing.admin  # noqa: F401 (its admins must be registered first)
from billing.wording import say
from simulator.admin import appliances  # noqa: F401
from simulator.desk.holders import NAMED_MODELS, holders_of


class _KeptWhileHeld(admin.ModelAdmin):
    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        """Both single and bulk deletion ask this, and refuse if anything is protected."""
        deleted, counts, permissions, protected = super().get_deleted_objects(objs, request)
        return deleted, counts, permissions, [*protected, *map(say, holders_of(list(objs)))]


# Billing knows nothing of customers, so its admins are given the guard from this side.
for _model in NAMED_MODELS:
    _plain = type(admin.site.get_model_admin(_model))
    admin.site.unregister(_model)
    admin.site.register(_model, type(_plain.__name__, (_KeptWhileHeld, _plain), {}))
