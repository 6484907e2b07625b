from django.urls import path

from simulator.views import fuel, plans

urlpatterns = [
    path("", plans.plan_list, name="compare"),
    path("plans/", plans.plan_list, name="plans"),
    path("plans/<slug:slug>/", plans.plan_detail, name="plan"),
    path("fuel/", fuel.fuel_page, name="fuel"),
    path("fuel/notice/", fuel.fuel_notice, name="fuel-notice"),
    path("fuel/impact/", fuel.fuel_impact, name="fuel-impact"),
]
