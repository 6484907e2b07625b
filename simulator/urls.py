from django.urls import include, path

from simulator.views import (
    bill_reading,
    brand,
    comparison,
    comparison_details,
    equipment,
    fuel,
    leads,
    plans,
    tools,
)

# These need no login and no cookie, and are served under /embed/ too.
public_pages = [
    path("", comparison.comparison, name="compare"),
    path("compare/link/", comparison.link, name="compare-link"),
    path("compare/locate/", comparison.locate, name="locate"),
    path("compare/upload/", comparison.upload, name="upload"),
    path("compare/year/<slug:slug>/", comparison_details.plan_year, name="plan-year"),
    path("compare/further/", comparison_details.further, name="further"),
    path("compare/market-linked/", comparison_details.market_linked, name="market-linked"),
    path("compare/unranked/", comparison_details.unranked, name="unranked"),
    path("compare/advice/", comparison_details.advice, name="advice"),
    path("compare/fuel/", comparison_details.fuel_scenarios, name="fuel-scenarios"),
    path("compare/side-by-side/", comparison_details.side_by_side, name="side-by-side"),
    path("compare/readings/", comparison_details.readings, name="readings"),
    path("compare/equipment/ranges/", equipment.ranges, name="equipment-ranges"),
    path("compare/equipment/sizes/", equipment.sizes, name="equipment-sizes"),
    path("compare/equipment/charts/", equipment.figures, name="equipment-charts"),
    path("check/", tools.check, name="check"),
    path("check/read/", bill_reading.read, name="read-bill"),
    path("tools/", tools.index, name="tools"),
    path("tools/<slug:section>/", tools.section, name="tool-section"),
    path("tools/<slug:section>/<slug:slug>/", tools.tool, name="tool"),
    path("plans/", plans.plan_list, name="plans"),
    path("plans/<slug:slug>/", plans.plan_detail, name="plan"),
    path("fuel/", fuel.fuel_page, name="fuel"),
    path("fuel/notice/", fuel.fuel_notice, name="fuel-notice"),
    path("privacy/", brand.privacy, name="privacy"),
    path("call-me/", leads.call_me, name="call-me"),
    path("apply/<slug:slug>/", leads.apply, name="apply"),
    path("request/<slug:key>/", leads.received, name="received"),
]

urlpatterns = [
    *public_pages,
    path("brand/logo.png", brand.logo, name="logo"),
    path("brand/style.css", brand.style, name="brand-style"),
    path("quote/<slug:key>/accept/", leads.accept, name="accept"),
    path("fuel/impact/", fuel.fuel_impact, name="fuel-impact"),
    path("", include("simulator.views.desk.urls")),
]
