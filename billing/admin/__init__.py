"""Importing a module here registers its admins."""

from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from billing.admin import accounts, catalogue, indexes, indexes_fuel, versions  # noqa: F401

admin.site.site_header = admin.site.site_title = _("Denkidai admin")
