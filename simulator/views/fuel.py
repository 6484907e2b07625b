"""The month's fuel adjustment: for anyone to read, to print, and for staff to try on customers."""

from typing import Any

from django.contrib.admin.views.decorators import staff_member_required
from django.contrib.auth.decorators import permission_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from billing.admin.monthly_forms import ProposedFuelForm
from billing.catalogue import price_book
from billing.engine.areas import Area
from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.monthly.units import fuel_months
from billing.parsing import typed
from simulator.repricing.fuel_impact import impact_of
from simulator.views.fragments import is_fragment
from simulator.views.fuel_notice import history_chart, notice_for

_NOTICE = "fuel/notice.html"
_MOST_PUBLISHED, _MOST_PRINTED = 10, 2


@require_safe
def fuel_page(request: HttpRequest) -> HttpResponse:
    return _render(request, "fuel/page.html")


@require_safe
def fuel_notice(request: HttpRequest) -> HttpResponse:
    return _render(request, _NOTICE)


def _render(request: HttpRequest, template: str) -> HttpResponse:
    """Render the month asked for, by default the latest. A month with no prices gives a 404."""
    book = price_book().public
    months = list(fuel_months(book))[::-1]
    context: dict[str, Any] = {"months": months, "areas": list(Area)}
    try:
        asked = request.GET.get("month")
        if not (asked or months):
            raise InputError("month", Text("No fuel prices have been entered yet."))
        month = typed.read_month(asked) if asked else months[0]
        if month not in months:
            problem = Text("There are no unit prices for the bill of %(month)s.", month=month)
            raise InputError("month", problem)
    except InputError as error:
        return render(request, "fuel/page.html", context | {"problem": error.text}, status=404)
    notice = notice_for(book, month)
    usual = notice.areas.get(Area.TOKYO) or next(iter(notice.areas.values()))
    by_name = {area.value: units for area, units in notice.areas.items()}
    chosen = by_name.get(request.GET.get("area", ""), usual)
    # The chart of another area must not pass for that of the one that was asked for.
    unknown = [area for area in notice.missing_areas if area == request.GET.get("area")]
    published = notice.all_published
    if len(published) > _MOST_PUBLISHED:  # A whole market's would bury the page.
        published = [each for each in published if each[0].area is chosen.area]
    if template == _NOTICE:  # It must fit one sheet.
        published = published[:_MOST_PRINTED]
    context |= {
        "published": published,
        "more_published": len(notice.all_published) - len(published),
        "unknown_area": unknown[0] if unknown else None,
        "month": month,
        "notice": notice,
        "areas": list(notice.areas),
        "chosen": chosen,
        "chart": history_chart(book, chosen.area, month),
    }
    return render(request, template, context)


@require_safe
@never_cache
@staff_member_required
@permission_required("billing.view_fuelprice", raise_exception=True)
def fuel_impact(request: HttpRequest) -> HttpResponse:
    """Show the effect on customers: in the admin's preview, or as a page without JavaScript."""
    form = ProposedFuelForm(request.GET)
    proposal = form.proposal()
    context = {
        "form": form,
        "month": proposal and proposal[0],
        "impact": proposal and impact_of(price_book(), *proposal),
    }
    part = "#impact" if is_fragment(request) else ""
    return render(request, f"fuel/impact.html{part}", context, status=200 if proposal else 400)
