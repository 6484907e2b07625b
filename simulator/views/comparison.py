"""The comparison page, and the forms that feed it."""

from collections.abc import Set
from contextlib import suppress
from typing import Any

from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST, require_safe
from django.views.decorators.vary import vary_on_headers

from billing.catalogue import price_book
from billing.engine.areas import Area
from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing.tables import MAX_BYTES
from simulator.comparison import uploads
from simulator.comparison.equipment.link_fields import FOUND_IN_FILE, HAVE
from simulator.comparison.ranking import compare, compare_choices
from simulator.forms.comparison import Inputs
from simulator.forms.long_links import unpacked_query
from simulator.forms.usage_inputs import Mode
from simulator.places import locating
from simulator.places.prefectures import MAIN_PREFECTURE, PREFECTURES
from simulator.usage.meter.readings import Readings
from simulator.usage.meter_files import read_meter_files
from simulator.views.examples import HOMES
from simulator.views.fragments import is_fragment, render_and_free, show_in_address_bar
from simulator.views.results import Results

# The page sends this while its folds of unranked plans are closed, so that they need not be priced.
FOLD_CLOSED = "X-Fold-Closed"


def comparison_context(
    inputs: Inputs, redraw: Set[str] = frozenset(), *, fold_is_closed: bool = False
) -> dict[str, Any]:
    """Return the context of comparison/inputs.html, results.html and live.html."""
    book, situation, found = inputs.book, inputs.situation, None
    if situation and fold_is_closed:
        found = compare_choices(book, situation)
        fold_is_closed = bool(found.contenders)  # With nothing else to show, the fold is opened.
    if situation and not fold_is_closed:
        found = compare(book, situation)
    return {
        "inputs": inputs,
        "problems": inputs.problems,
        "results": Results(book, found, inputs) if found else None,
        "fold_is_closed": fold_is_closed,
        "stale": inputs.stale_parts() | redraw,
    }


@require_safe
@vary_on_headers("HX-Request", FOLD_CLOSED)
def comparison(request: HttpRequest) -> HttpResponse:
    return _answer(request, _inputs(request.GET))


@csrf_exempt  # It stores nothing.
@require_POST
def link(request: HttpRequest) -> HttpResponse:
    """Answer the form where there is no JavaScript. As a GET, a long list would be refused."""
    return redirect(f"{reverse('compare')}?{_inputs(request.POST).query}")


def _inputs(query: QueryDict) -> Inputs:
    return Inputs(price_book().public, query, examples=True)


def _answer(
    request: HttpRequest, inputs: Inputs, redraw: Set[str] = frozenset(), **extra: object
) -> HttpResponse:
    context = comparison_context(inputs, redraw, fold_is_closed=FOLD_CLOSED in request.headers)
    context |= extra
    if not is_fragment(request):
        return render(request, "comparison/page.html", context | {"examples": HOMES})
    response = render_and_free(request, "comparison/live.html", context)
    show_in_address_bar(request, response, f"{reverse('compare')}?{inputs.query}")
    return response


def _inputs_so_far(request: HttpRequest) -> QueryDict:
    """Return the comparison's inputs. htmx posts them; otherwise they are in the form's URL."""
    query: QueryDict = request.POST if "mode" in request.POST else request.GET
    with suppress(InputError):  # The form says that the link is damaged.
        query = unpacked_query(query)
    return query.copy()


@require_POST
def locate(request: HttpRequest) -> HttpResponse:
    """Find the area from a whole supply point number, which must stay out of URLs and logs."""
    query, extra = located(request, _inputs_so_far(request))
    return _answer(request, _inputs(query), {"area", "place"}, **extra)


def located(request: HttpRequest, query: QueryDict) -> tuple[QueryDict, dict[str, object]]:
    try:
        place = locating.locate(request.POST.get("place", ""))
    except InputError as error:
        return query, {"place_error": error.text}
    chosen = request.POST.get("place-area")
    area = Area(chosen) if chosen in place.areas else place.areas[0]
    kept = [
        each.code
        for each in PREFECTURES.values()
        if str(each.code) == query.get("prefecture") and area in each.areas
    ]
    prefecture = PREFECTURES[place.prefecture or (kept[0] if kept else MAIN_PREFECTURE[area])]
    query.pop("where", None)
    query["prefecture"] = query["shown-area"] = str(prefecture.code)
    query["area"] = "" if area is prefecture.area else area.value
    return query, {
        "place": place,
        "place_area": area,
        "place_asks": len(place.areas) > 1 and not chosen,
    }


@require_POST
def upload(request: HttpRequest) -> HttpResponse:
    query, extra = uploaded(request, _inputs_so_far(request))
    inputs = _inputs(query)
    if not extra and not is_fragment(request):
        return redirect(f"{reverse('compare')}?{inputs.query}")
    return _answer(request, inputs, {"upload"}, **extra)


def uploaded(request: HttpRequest, query: QueryDict) -> tuple[QueryDict, dict[str, object]]:
    query["mode"] = Mode.FILE.value
    files = [file.read(MAX_BYTES + 1) for file in request.FILES.getlist("files")]
    if pasted := request.POST.get("pasted", "").rstrip():
        files.append(pasted.encode(errors="replace"))
    try:
        if not files:
            raise InputError("file", Text("Choose a file, or paste its cells."))
        readings = read_meter_files(files)
        key = uploads.keep(readings)
        _answer_for_solar(query, readings)
        query["upload"] = key
        query.pop("stamps", None)  # That choice was made for the file before.
    except InputError as error:
        return query, {"upload_error": error.text}
    return query, {}


def _answer_for_solar(query: QueryDict, readings: Readings) -> None:
    """A file's sales say that there is solar. That answer goes if the next file leaves it bare."""
    sells = readings.shows_sales
    rests_on_a_file = query.get("upload") and not (query.get("sold") or query.get("solar_kw"))
    if sells and not query.get("solar"):
        query["solar"] = query[FOUND_IN_FILE] = HAVE
    elif query.get("solar") == HAVE and rests_on_a_file and not sells:
        query["solar"] = query[FOUND_IN_FILE] = ""
