from django.contrib import admin
from django.urls import include, path

from config import health, refusals
from simulator.api import api

urlpatterns = [
    path("admin/effect/", include("simulator.views.effect.urls")),
    path("admin/", admin.site.urls),
    path("api/v1/", api.urls),
    path("healthz", health.healthz, name="healthz"),
    path("livez", health.livez),
    path("i18n/", include("django.conf.urls.i18n")),
    path("", include("simulator.urls")),
]

handler400 = refusals.bad_request
handler403 = refusals.forbidden
handler404 = refusals.not_found
handler500 = refusals.server_error
