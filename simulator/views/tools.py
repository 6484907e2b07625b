"""The calculators' pages, and the bill checker."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from django.core.exceptions import BadRequest
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe
from django.views.decorators.vary import vary_on_headers

from billing.catalogue import price_book
from billing.engine.errors import InputError
from billing.engine.lines import Bill
from billing.engine.text import Text
from billing.engine.working import Choice, Step
from billing.prices.contract_sheets import SHEET_TYPES
from simulator.bill_check.diagnosis import PaperBill, diagnose
from simulator.bill_check.to_comparison import scenario_of_bill
from simulator.calculators import SECTIONS
from simulator.calculators.calculator import say_value
from simulator.calculators.sheet_fields import EXAMPLE
from simulator.calculators.tool import Setting, StoredSheet
from simulator.comparison.links import query_of
from simulator.forms.bill_check import BillForm, as_example
from simulator.forms.bill_reading import ReadBillForm
from simulator.forms.layout.common_fields import yen
from simulator.forms.layout.form import LayoutForm
from simulator.forms.long_links import unpacked_query
from simulator.forms.problems import problems_of
from simulator.models import ContractPrices
from simulator.views.examples import FROM_THE_TERMS
from simulator.views.fragments import is_fragment, show_in_address_bar

# A household's bill, as its owner published it.
PUBLISHED_BILL = {
    "plan": "tepco-juryo-b",
    "amperes": "40",
    "month": "2026-08",
    "kwh": "374",
    "total": "12093",
}
TOTAL = yen("total", _("Total on the bill"), needed=True)


@require_safe
@vary_on_headers("HX-Request")
def check(request: HttpRequest) -> HttpResponse:
    book, inputs = price_book().public, _inputs(request)
    is_example = not inputs.keys() & {"prefecture", "area", "plan", "kva", "kw", *PUBLISHED_BILL}
    is_example &= "read" not in inputs
    kind = ReadBillForm if "read" in inputs else BillForm
    form = kind(book, as_example(book, PUBLISHED_BILL) if is_example else inputs, TOTAL)
    answer: dict[str, Any] = {}
    if paper := form.request(PaperBill):
        with form.explaining():
            rivals = list(form.plans.values()) if paper.plan else []
            diagnosis = diagnose(book, paper, paper.total, rivals)
            onward = scenario_of_bill(
                book, paper, diagnosis.bill, form.prefecture, form.area, paper.total
            )
            answer = {
                "diagnosis": diagnosis,
                "bill": diagnosis.bill,
                "plan": paper.plan_in(book),
                "contract": paper.size(),
                "onward": onward,
                "onward_query": onward and query_of(onward.scenario),
                "is_example": is_example,
            }
    # Someone who is copying a bill has made no mistake by not having reached a field yet.
    missing = [name for name in form.fields if form.has_error(name, "required")]
    for name in missing:
        del form.errors[name]
    waiting = list(dict.fromkeys(str(form[name].label) for name in missing))
    return _live(request, "bill_check", form, answer, waiting=waiting)


@require_safe
def index(request: HttpRequest) -> HttpResponse:
    context = {"sections": SECTIONS.values(), "examples": FROM_THE_TERMS}
    return render(request, "calculators/index.html", context)


@require_safe
def section(request: HttpRequest, section: str) -> HttpResponse:
    if section not in SECTIONS:
        raise Http404
    return redirect("tool", section, SECTIONS[section].tools[0].slug)


@require_safe
@vary_on_headers("HX-Request")
def tool(request: HttpRequest, section: str, slug: str) -> HttpResponse:
    tools = {each.slug: each for each in SECTIONS[section].tools} if section in SECTIONS else {}
    if slug not in tools:
        raise Http404
    tool, book = tools[slug], price_book().public
    form = tool.form(Setting(book, _inputs(request), partial(_stored_sheets, request)))
    answer: dict[str, Any] = {}
    if asked := form.request(tool.request):
        with form.explaining():
            found = tool.answer(book, asked)
            if isinstance(found, Bill):
                answer = {"bill": found}
            else:
                answer = {"steps": [_shown(step) for step in found.steps], "notes": found.notes}
            answer["made_up"] = EXAMPLE in form.picked["source"]
    frame = {"tool": tool, "section": SECTIONS[section], "sections": SECTIONS.values()}
    return _live(request, "calculators", form, answer, **frame)


def _inputs(request: HttpRequest) -> dict[str, str]:
    try:
        query = unpacked_query(request.GET)
    except InputError as error:
        raise BadRequest from error
    presses = {name: " ".join(query.getlist(name)) for name in ("add", "remove") if name in query}
    return {name: str(value) for name, value in query.items()} | presses


def _stored_sheets(request: HttpRequest, types: Sequence[str]) -> Mapping[str, StoredSheet]:
    if not request.user.has_perm("simulator.view_contractprices"):
        return {}
    return {
        f"stored-{each.pk}": StoredSheet(each.name, each.contract_sheet)
        for each in ContractPrices.objects.filter(sheet__type__in=[str(kind) for kind in types])
    }


def _shown(step: Step) -> dict[str, object]:
    """Prepare a step for the template. A contract type in it links to that type's bill page."""
    values = step.value if type(step.value) is tuple else ()
    types = [(v.label, v.code in SHEET_TYPES and v.code) for v in values if isinstance(v, Choice)]
    in_words = bool(values) or isinstance(step.value, Text)
    return {**step._asdict(), "value": say_value(step), "types": types, "in_words": in_words}


def _live(
    request: HttpRequest, folder: str, form: LayoutForm, answer: dict[str, Any], **more: object
) -> HttpResponse:
    context = {
        "form": form,
        "problems": problems_of(form),
        "answered": bool(answer),
        "results_template": f"{folder}/results.html",
        **answer,
        **more,
    }
    if not is_fragment(request):
        return render(request, f"{folder}/page.html", context)
    response = render(request, "calculators/live.html", context)
    show_in_address_bar(request, response, f"{request.path}?{form.address}")
    return response
