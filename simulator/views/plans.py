"""The catalogue, for anyone to read."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from billing.catalogue import price_book
from billing.engine.areas import Area
from billing.engine.errors import InputError
from billing.prices import price_list
from simulator.comparison.ranking import next_month
from simulator.views.examples import query_for_plan


@require_safe
def plan_list(request: HttpRequest) -> HttpResponse:
    book, month = price_book(), next_month()
    areas = {
        area: [(plan, price_list.shown_version(plan, month)) for plan in book.plans_in(area)]
        for area in Area
    }
    outdated = {
        plan.slug for plans in areas.values() for plan, v in plans if v.is_outdated_in(month)
    }
    return render(request, "plans/list.html", {"areas": areas, "outdated": outdated})


@require_safe
def plan_detail(request: HttpRequest, slug: str) -> HttpResponse:
    book, month = price_book(), next_month()
    if slug not in book.plans:
        raise Http404
    plan = book.plans[slug]
    shown = price_list.shown_version(plan, month)
    try:
        fuel = book.indexes.fuel_for(month)
    except InputError:
        fuel = None
    context = {
        "plan": plan,
        "shown": shown,
        "outdated": shown.is_outdated_in(month),
        "requires": book.options.get(plan.requires),
        "versions": [
            (version, price_list.rows(version.tariff, plan.unit), price_list.unconfirmed(version))
            for version in reversed(plan.versions)
        ],
        "fuel": fuel,
        "formulas": [
            (
                formula,
                fuel and formula.derive(fuel.prices, capped=plan.capped),
                price_list.unconfirmed(formula),
            )
            for formula in plan.formulas
        ],
        "query": query_for_plan(plan),
    }
    return render(request, "plans/detail.html", context)
