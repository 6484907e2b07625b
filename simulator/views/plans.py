"""The catalogue, for anyone to read."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from billing.catalogue import price_book
from billing.engine.areas import Area
from billing.engine.errors import InputError
from billing.engine.plans import Plan, Version
from billing.engine.text import Text
from billing.prices import offer_words, price_list
from billing.wording import say
from simulator.comparison.ranking import next_month
from simulator.views.examples import query_for_plan
from simulator.views.plan_pages import page_of, searched_for
from simulator.views.plan_words import CAPPED, NO_ADJUSTMENT, NO_CAP, price_badges

_LISTED_A_PAGE = 150


@require_safe
def plan_list(request: HttpRequest) -> HttpResponse:
    book, month = price_book().public, next_month()
    by_area = {area: list(filter(book.is_on_offer, book.plans_in(area))) for area in Area}
    by_area = {area: plans for area, plans in by_area.items() if plans}
    chosen = next((area for area in by_area if area == request.GET.get("area")), None)
    plans = by_area[chosen] if chosen else [plan for each in by_area.values() for plan in each]
    page = page_of(plans, lambda plan: plan, request.GET, _LISTED_A_PAGE)
    areas: dict[Area | None, list[object]] = {}
    for plan in page:
        version = plan.nearest_version(month)
        row = (plan, version, version.is_outdated_in(month), price_badges(plan, [month]))
        areas.setdefault(plan.area, []).append(row)
    context = {
        "areas": areas,
        "all_areas": list(by_area),
        "chosen_area": chosen,
        "searched_for": searched_for(request.GET),
        "page": page,
        "is_whole": len(page) == sum(map(len, by_area.values())),
        "own_only": book.own_only,
    }
    return render(request, "plans/list.html", context)


@require_safe
def plan_detail(request: HttpRequest, slug: str) -> HttpResponse:
    book, month = price_book().public, next_month()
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
        "is_not_ours": book.own_only and not plan.own,
        "shown": shown,
        "outdated": shown.is_outdated_in(month),
        "requires": book.options.get(plan.requires),
        "badges": price_badges(plan, [month]),
        "offers": offer_words.all_known(plan.offers),
        "capped": plan.capped_in(month),
        "versions": [
            (
                version,
                price_list.rows(version.tariff, plan.unit),
                price_list.unconfirmed(version),
                _other_adjustments(plan, version, shown),
            )
            for version in reversed(plan.versions)
        ],
        "fuel": fuel,
        "formulas": [
            (
                formula,
                fuel and formula.derive(fuel.prices, capped=plan.capped_in(month)),
                price_list.unconfirmed(formula),
                [first for first, _changed in original.changes],
            )
            for original in plan.formulas_of(shown)
            for formula in [original.in_month(month)]
        ],
        "query": query_for_plan(plan),
    }
    return render(request, "plans/detail.html", context)


def _other_adjustments(plan: Plan, version: Version, shown: Version) -> Text | None:
    """Name a version's formulas and cap, if they are not those that the page explains."""
    formulas, capped = plan.formulas_of(version), plan.is_capped(version)
    if (formulas, capped) == (plan.formulas_of(shown), plan.is_capped(shown)):
        return None
    if not formulas:
        return NO_ADJUSTMENT
    return Text(
        "Fuel formula of these prices: %(names)s (%(cap)s)",
        names=" + ".join(say(formula.name) for formula in formulas),
        cap=CAPPED if capped else NO_CAP,
    )
