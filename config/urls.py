from django.contrib import admin
from django.urls import path

from config import health
from simulator.api import api

urlpatterns = [
    path("admin/", admin.site.urls),
    path("api/v1/", api.urls),
    path("healthz", health.healthz, name="healthz"),
    path("livez", health.livez),
]
