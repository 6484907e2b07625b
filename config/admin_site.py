from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _


class AdminSite(admin.AdminSite):
    site_header = site_title = _("Denkidai admin")

    def admin_view(self, view: Any, cacheable: bool = False) -> Any:
        """Every admin page passes through here, so none acts twice on a double click."""
        # Importing billing.admin registers its models, which needs this site to exist first.
        from billing.admin.repeats import acts_once

        return super().admin_view(acts_once(view), cacheable)

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> list[Any]:
        """List the apps for daily work first, in either language."""
        order = {"billing": 0, "simulator": 1}
        apps = super().get_app_list(request, app_label)
        return sorted(apps, key=lambda app: order.get(app["app_label"], len(order)))
