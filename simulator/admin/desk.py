"""The company's details, and the quotes that used a price version."""

from typing import Any

from django.contrib import admin
from django.core.paginator import Paginator
from django.db import models
from django.forms import Textarea
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.translation import gettext_lazy as _

from billing.admin.base import AuditedAdmin
from billing.admin.versions import VERSION_PANELS
from billing.models import PriceVersion
from simulator.models import Company, Quote

QUOTES_A_PAGE = 100
_TERMS = [field.name for field in Company._meta.fields if isinstance(field, models.TextField)]
_COMPANY = ("name", "registration_number", "address", "phone", "hours", "quote_days")


@admin.register(Company)
class CompanyAdmin(AuditedAdmin):
    formfield_overrides = {models.TextField: {"widget": Textarea(attrs={"rows": 2, "cols": 80})}}
    fieldsets = (
        (None, {"fields": _COMPANY}),
        (
            _("Terms of supply"),
            {
                "description": _(
                    "Reps read these out, and quotes print them. Where there is nothing to say, "
                    "write “None”: an empty item is marked as missing."
                ),
                "fields": ("is_intermediary", *_TERMS),
            },
        ),
    )

    def has_add_permission(self, request: HttpRequest) -> bool:
        return super().has_add_permission(request) and not Company.objects.exists()

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


def quotes_panel(request: HttpRequest, version: PriceVersion) -> str:
    """List the quotes of this version and of all that it replaces. Only reps see customers."""
    corrected = dict(version.plan.versions.values_list("pk", "corrects"))
    chain = [version.pk]
    while earlier := corrected.pop(chain[-1], None):
        chain.append(earlier)
    used = Quote.objects.filter(versions__in=chain)
    pages = Paginator(used.defer("frozen").distinct(), QUOTES_A_PAGE)
    context = {
        "quotes": pages.get_page(request.GET.get("quotes")),
        "version": version,
        "at_desk": request.user.has_perms(["simulator.view_customer", "simulator.view_quote"]),
    }
    return render_to_string("admin/simulator/quotes_of_version.html", context)


VERSION_PANELS.append(quotes_panel)
