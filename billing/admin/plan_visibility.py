"""Who sees a plan: the list's filter, and its actions that hide or withdraw many plans at once."""

from collections.abc import Callable
from typing import Any

from django.contrib import admin, messages
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.admin.base import AuditedAdmin
from billing.catalogue.plan_changes import in_visibility
from billing.models import Plan

_VISIBILITY = {
    "public": (_("Everyone"), {"hidden": False, "withdrawn": False}),
    "hidden": (_("Staff only"), {"hidden": True, "withdrawn": False}),
    "withdrawn": (_("Withdrawn"), {"withdrawn": True}),
}


def visibility_of(plan: Plan) -> object:
    return next(
        label for label, flags in _VISIBILITY.values() if flags.items() <= vars(plan).items()
    )


class VisibilityFilter(admin.SimpleListFilter):
    title = _("shown to")
    parameter_name = "shown"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [(key, label) for key, (label, _flags) in _VISIBILITY.items()]

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        _label, flags = _VISIBILITY.get(self.value() or "", (None, {}))
        return queryset.filter(**flags)


def _action(name: str, title: Any, flag: str, *, value: bool) -> Callable[..., Any]:
    """Make a list action that says what follows, and sets the flag once that is confirmed."""

    @admin.action(description=title, permissions=["publish"])
    @transaction.atomic
    def action(
        plan_admin: AuditedAdmin, request: HttpRequest, chosen: QuerySet[Plan]
    ) -> HttpResponse | None:
        due = Plan.objects.filter(pk__in=chosen.values("pk")).exclude(**{flag: value})
        plans = list(due.select_for_update().prefetch_related("retailer"))
        if not plans:
            messages.info(request, gettext("The chosen plans are like that already."))
            return None
        if "confirmed" not in request.POST:
            return plan_admin.page(
                request,
                "admin/billing/plan/visibility.html",
                title=title,
                action=name,
                plans=plans,
                follows=list(in_visibility(plans, flag, value=value)),
            )
        for plan in plans:  # Each is saved by itself, so that it has a history.
            setattr(plan, flag, value)
            plan.save()
            plan_admin.log_change(request, plan, str(title))
        messages.success(request, gettext("Plans changed: %(count)s.") % {"count": len(plans)})
        return None

    action.__name__ = name
    return action


VISIBILITY_ACTIONS = [
    _action("hide", _("Hide from the public"), "hidden", value=True),
    _action("show", _("Show to the public again"), "hidden", value=False),
    _action("withdraw", _("Withdraw the plans"), "withdrawn", value=True),
    _action("restore", _("Offer withdrawn plans again"), "withdrawn", value=False),
]
