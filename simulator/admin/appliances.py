from django.contrib import admin

from billing.admin.base import AuditedAdmin
from simulator.models import Appliance


@admin.register(Appliance)
class ApplianceAdmin(AuditedAdmin):
    list_display = ["name", "name_en", "watts", "peak_amperes", "hours_a_day", "season"]
    list_filter = ["category", "season"]
    search_fields = ["name", "name_en", "slug"]
