from django.urls import re_path

from simulator.views.effect import pages

app_name = "effect"
_OF = r"^(?P<kind>draft|batch)/(?P<pk>[0-9]{1,18})/"

urlpatterns = [
    re_path(rf"{_OF}\Z", pages.show, name="show"),
    re_path(rf"{_OF}exact/\Z", pages.exact, name="exact"),
    re_path(rf"{_OF}export/\Z", pages.export, name="export"),
    re_path(rf"{_OF}save/\Z", pages.save, name="save"),
]
