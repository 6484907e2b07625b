from django.urls import path

from simulator.views import plans

urlpatterns = [
    path("", plans.plan_list, name="compare"),
    path("plans/", plans.plan_list, name="plans"),
    path("plans/<slug:slug>/", plans.plan_detail, name="plan"),
]
