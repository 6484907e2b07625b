"""Customers, their supply points and the do-not-call list in the admin."""

from typing import Any

from django.contrib import admin, messages
from django.db import transaction
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from billing.wording import say
from simulator.admin.private_search import PrivateSearchAdmin
from simulator.contacts import keys
from simulator.customers import scrubbing
from simulator.customers.privacy import erase
from simulator.customers.search import best_first, is_match
from simulator.forms.customers import SupplyPointForm, SupplyPointFormSet
from simulator.models import Customer, DoNotCall, SupplyPoint

_POINT_FIELDS = (
    ("area", "use"),
    "number",
    ("contract_size", "contract_unit"),
    *("plan", "agreed_prices", "options", "reading_day", "usage"),
)


class SupplyPointInline(admin.StackedInline):
    model = SupplyPoint
    form = SupplyPointForm
    formset = SupplyPointFormSet
    fields = _POINT_FIELDS

    def get_extra(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> int:
        return 0 if obj else 1


@admin.register(Customer)
class CustomerAdmin(PrivateSearchAdmin):
    list_display = ("number", "name", "kana", "phone", "kind", "calls")
    list_display_links = ("number", "name")
    list_filter = ("kind", "do_not_call", "supply_points__area")
    search_help_text = _("By name, kana, phone number or customer number.")
    inlines = (SupplyPointInline,)

    @admin.display(description=_("do not call"), ordering="do_not_call")
    def calls(self, customer: Customer) -> str:
        """Say "do not call" in words, since a green tick would look like permission to call."""
        return str(_("do not call")) if customer.do_not_call else ""

    def matching(self, text: str) -> Q:
        return is_match(text)

    def ranking(self, text: str) -> tuple[Any, ...]:
        return best_first(text)

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        """Lock the flag: it is lifted on the do-not-call list, or here if there is no phone."""
        if obj and obj.do_not_call:
            may_lift = request.user.has_perm("simulator.delete_donotcall")
            return () if may_lift and not obj.phone else ("do_not_call",)
        return ()

    def delete_model(self, request: HttpRequest, obj: Customer) -> None:
        erase(obj)
        _warn_if_unfinished(request)

    def delete_queryset(self, request: HttpRequest, queryset: QuerySet[Customer]) -> None:
        for customer in queryset:
            erase(customer)
        _warn_if_unfinished(request)


def _warn_if_unfinished(request: HttpRequest) -> None:
    def warn() -> None:
        if scrubbing.is_pending():
            messages.warning(request, say(scrubbing.PENDING))

    transaction.on_commit(warn)


@admin.register(SupplyPoint)
class SupplyPointAdmin(PrivateSearchAdmin):
    form = SupplyPointForm
    fields = ("customer", *_POINT_FIELDS)
    raw_id_fields = ("customer",)
    list_display = ("customer", "area", "size", "prices")
    list_filter = ("area", "use", "plan", "agreed_prices")
    list_select_related = ("customer", "plan__retailer", "agreed_prices")
    ordering = ("-pk",)
    search_help_text = _("By supply point number, or by the customer's name, phone or number.")

    @admin.display(description=_("size of the contract"))
    def size(self, point: SupplyPoint) -> str:
        return str(point.contract or "")

    @admin.display(description=_("plan"))
    def prices(self, point: SupplyPoint) -> str:
        return str(point.plan or point.agreed_prices or "")

    def matching(self, text: str) -> Q:
        found = Q(customer__in=Customer.objects.filter(is_match(text)))
        return found | Q(number__contains=digits) if (digits := keys.fold(text)) else found


@admin.register(DoNotCall)
class DoNotCallAdmin(PrivateSearchAdmin):
    list_display = ("phone", "since")
    list_filter = ("since",)
    search_help_text = _("By any part of the phone number.")

    def matching(self, text: str) -> Q:
        return Q(phone__contains=keys.fold(keys.in_domestic_form(text)))

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False  # Changing a number would silently unblock the old one.
