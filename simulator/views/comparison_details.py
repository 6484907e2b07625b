"""The details that open from the results. Each is a fragment for htmx, or else a whole page."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext
from django.views.decorators.http import require_safe
from django.views.decorators.vary import vary_on_headers

from billing.engine.errors import InputError
from billing.engine.lines import Bill
from billing.parsing import typed
from billing.wording import say, yen
from simulator.comparison.advice import break_even, fuel_risk, market_risk, shifting
from simulator.comparison.advice.amperage import amperage_advice
from simulator.comparison.advice.appliance_costs import appliance_costs
from simulator.comparison.ranking import Obstacle, Situation, compare, compare_choices, price_year
from simulator.forms.comparison import MOST_SIDE_BY_SIDE, Inputs
from simulator.usage.meter.heat_map import heat_map
from simulator.views import breakdowns, charts
from simulator.views.desk.access import book_for, is_at_desk
from simulator.views.fragments import is_fragment
from simulator.views.next_step import next_step
from simulator.views.plan_lists import PlanLists
from simulator.views.plan_pages import first_page
from simulator.views.plan_words import price_badges

Context = dict[str, Any]


def detail(template: str) -> Callable[[Callable[..., Context]], Callable[..., HttpResponse]]:
    """Make a view out of a function that takes valid inputs and returns a context."""

    def decorate(context_of: Callable[..., Context]) -> Callable[..., HttpResponse]:
        @require_safe
        @vary_on_headers("HX-Request")
        @wraps(context_of)
        def view(request: HttpRequest, **kwargs: str) -> HttpResponse:
            inputs = Inputs(book_for(request), request.GET, examples=True)
            if inputs.situation is None:
                if is_fragment(request):
                    return render(request, "comparison/gone.html", {"problems": inputs.problems})
                return redirect(f"{reverse('compare')}?{request.GET.urlencode()}")
            context = {"inputs": inputs, **context_of(request, inputs, inputs.situation, **kwargs)}
            return render(
                request, f"{template}#body" if is_fragment(request) else template, context
            )

        return view

    return decorate


def _bill_of(month: str | None, bills: tuple[Bill, ...]) -> Bill | None:
    return next((bill for bill in bills if str(bill.month) == month), None)


@detail("comparison/year.html")
def plan_year(request: HttpRequest, inputs: Inputs, situation: Situation, slug: str) -> Context:
    current = situation.current_plan
    plan = current if current and current.slug == slug else inputs.book.plans.get(slug)
    if plan is None or (inputs.book.own_only and not (plan.own or plan is current)):
        raise Http404
    year = price_year(inputs.book, plan, situation)
    if not year.bills:
        return {"year": year, "plan": plan}
    can_sign = plan is not current and year.obstacle in (None, Obstacle.MARKET)
    if inputs.book.own_only and (inputs.is_example or is_at_desk(request)):
        can_sign = False  # An application is made by the customer, on their own figures.
    return {
        "year": year,
        "plan": plan,
        "contract": plan.contract_for(situation.contract),
        "chart": breakdowns.year_chart(year),
        "bill": _bill_of(request.GET.get("bill"), year.bills) or year.bills[0],
        "next_step": next_step(inputs.book, plan, inputs.typed_query) if can_sign else None,
        "rival": current if current and plan is not current else None,
        "labels": price_badges(plan, situation.months),
    }


@detail("comparison/listed.html")
def further(request: HttpRequest, inputs: Inputs, situation: Situation) -> Context:
    lists = PlanLists(inputs.book, compare_choices(inputs.book, situation))
    return {"listed": lists.further(request.GET)}


@detail("comparison/listed.html")
def market_linked(request: HttpRequest, inputs: Inputs, situation: Situation) -> Context:
    lists = PlanLists(inputs.book, compare_choices(inputs.book, situation))
    return {"listed": lists.market(request.GET)}


@detail("comparison/listed.html")
def unranked(request: HttpRequest, inputs: Inputs, situation: Situation) -> Context:
    lists = PlanLists(inputs.book, compare(inputs.book, situation))
    return {"listed": lists.unranked(request.GET)}


@detail("comparison/advice/advice.html")
def advice(request: HttpRequest, inputs: Inputs, situation: Situation) -> Context:
    book = inputs.book
    comparison = compare(book, situation)
    shift = shifting.shifting(book, comparison)
    return {
        "amperage": amperage_advice(book, comparison, inputs.peak_load),
        "appliances": appliance_costs(book, comparison, inputs.appliance_uses),
        "fuel": fuel_risk.fuel_risk(book, comparison),
        "market": market_risk.market_risk(book, comparison),
        "break_even": break_even.break_even(book, comparison),
        "months_chart": breakdowns.months_chart(comparison),
        "shifting": shift,
        "shifting_chart": shift
        and charts.line_chart(
            gettext("A year's cost by night share"),
            [f"{percent}%" for percent in shifting.SHOWN_PERCENTS],
            {
                say(shift.year.plan.title): shift.annuals,
                say(shift.rival.plan.title): [shift.rival.total] * len(shift.annuals),
            },
            x_title=gettext("Share used at night (23:00–07:00)"),
            y_title=gettext("yen"),
            show=yen,
        ),
    }


@detail("comparison/advice/fuel.html")
def fuel_scenarios(request: HttpRequest, inputs: Inputs, situation: Situation) -> Context:
    book = inputs.book
    low, high = fuel_risk.LOWEST_PERCENT, fuel_risk.HIGHEST_PERCENT
    context: Context = {"low": low, "high": high, "rise": 30}
    try:
        given = inputs.data.get("rise", context["rise"])
        context["rise"] = int(
            typed.read_number(given, units=typed.PERCENT, low=low, high=high, places=0)
        )
    except InputError as error:
        return context | {"error": error.text}
    comparison = compare(book, situation)
    years = first_page(comparison, comparison.comparable)
    unforeseeable = map(fuel_risk.why_unforeseeable, first_page(comparison, comparison.contenders))
    return context | {
        "rows": fuel_risk.fuel_table(book, comparison, context["rise"], years),
        "left_out": len(comparison.comparable) - len(years),
        "unforeseeable": list(filter(None, unforeseeable)),
    }


@detail("comparison/advice/side_by_side.html")
def side_by_side(request: HttpRequest, inputs: Inputs, situation: Situation) -> Context:
    comparison = compare(inputs.book, situation)
    priced = {year.plan.slug: year for year in comparison.priced}
    asked = inputs.data.get("plan", [])
    slugs = [slug for slug in dict.fromkeys(asked) if slug in priced][:MOST_SIDE_BY_SIDE]
    if not slugs and (any(asked) or not asked):  # Those that were chosen may be another area's.
        slugs = [plan.slug for plan in break_even.usual_pair(comparison)]
    years = [priced[slug] for slug in slugs]
    context: Context = {
        "priced": [(slug, say(year.plan.title)) for slug, year in priced.items()],
        "slots": [*slugs, *[""] * (MOST_SIDE_BY_SIDE - len(slugs))],
        "years": years,
        "months": situation.months,
    }
    if not years:
        return context
    curves = break_even.CostCurves(inputs.book, situation)
    month = inputs.data.get("side_bill", inputs.data.get("bill"))
    # Old prices are never set against new ones.
    sure = [
        y
        for y in years
        if y in comparison.comparable or not (y.outdated_after or y is comparison.current)
    ]
    bills = [[bill] if (bill := _bill_of(month, y.bills)) else y.bills for y in years]
    return context | {
        "month": bills[0][0].month if len(bills[0]) == 1 else None,
        "lines": breakdowns.lines_side_by_side(bills),
        "totals": [sum(bill.total for bill in each) for each in bills],
        "sentences": [
            curves.sentence(first.plan, second.plan)
            for index, first in enumerate(sure)
            for second in sure[index + 1 :]
        ],
        "chart": charts.line_chart(
            gettext("A year's cost by use"),
            [say(kwh) for kwh in curves.grid],
            {say(y.plan.title): [curves.annual(y.plan, kwh) for kwh in curves.grid] for y in years},
            x_title=gettext("Mean kWh a month"),
            y_title=gettext("yen"),
            show=yen,
        ),
    }


@detail("comparison/readings.html")
def readings(request: HttpRequest, inputs: Inputs, situation: Situation) -> Context:
    if inputs.metered is None:
        raise Http404
    return {"metered": inputs.metered, "heat_map": heat_map(inputs.metered.readings)}
