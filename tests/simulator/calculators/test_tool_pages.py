"""Every calculator has a page, and the page and the API are the same calculator."""

from html import escape
from urllib.parse import parse_qsl

import pytest
from django.urls import reverse

from billing.parsing.schema import validated
from billing.prices.contract_sheets import SHEET_TYPES, example_sheets
from simulator.bill_check.request import BillRequest
from simulator.calculators import CALCULATORS, SECTIONS
from simulator.calculators.tool import Setting
from simulator.forms.layout.nodes import Pick
from tests.support.sweeps import sweep

TOOLS = {tool.slug: tool for section in SECTIONS.values() for tool in section.tools}
PATHS = {
    tool.slug: f"/tools/{section.slug}/{tool.slug}/"
    for section in SECTIONS.values()
    for tool in section.tools
}
pytestmark = pytest.mark.django_db


@pytest.fixture
def visit(client):
    def visit(slug, inputs=None, **headers):
        response = client.get(PATHS[slug], inputs, headers=headers)
        assert response.status_code == 200
        return response

    return visit


def results(response):
    assert response.context["problems"] == []
    if "bill" in response.context:
        return response.context["bill"].total
    return {step["name"]: step["value"] for step in response.context["steps"] if step["name"]}


def problems(response):
    return {
        each.field_id.removeprefix("id_"): each.message for each in response.context["problems"]
    }


def test_the_tools_page_links_to_every_calculator_and_contract_type(client):
    page = client.get(reverse("tools")).text
    for slug in (*CALCULATORS, *SHEET_TYPES):
        assert f'href="{PATHS[slug]}"' in page
    assert client.get("/tools/payments/").url == PATHS["due-date"]
    assert client.get("/tools/payments/capacity/").status_code == 404


@pytest.mark.parametrize("language", ["en", "ja"])
@pytest.mark.parametrize("slug", TOOLS)
def test_a_page_opens_answered_and_agrees_with_the_api(client, visit, slug, language):
    client.defaults["HTTP_ACCEPT_LANGUAGE"] = language
    page = visit(slug)
    assert page.context["problems"] == []
    body = page.context["form"].values
    answer = client.post(f"/api/v1/{TOOLS[slug].endpoint}", body, "application/json").json()
    if "lines" in answer:
        expected = [f"{answer['total']:,}", *(line["label"] for line in answer["lines"])]
    else:
        expected = [step[part] for step in answer["working"] for part in ("label", "value")]
    shown = page.text.partition('id="results"')[2]
    assert expected
    assert [words for words in expected if escape(words) not in shown] == []


@pytest.mark.parametrize("slug", sweep(TOOLS, quick=["capacity", "due-date", "flat-lighting"]))
def test_every_choice_leads_to_an_answer_or_to_a_message_beside_a_field(book, slug):
    tool = TOOLS[slug]
    for leaf in tool.form(Setting(book, {})).root.leaves():
        choices = dict(leaf.node.choices) if isinstance(leaf.node, Pick) else ["on", "", "99"]
        for value in choices:
            form = tool.form(Setting(book, {leaf.key: value}))
            if request := form.request(tool.request):
                with form.explaining():
                    tool.answer(book, request)
            assert not form.non_field_errors(), (leaf.key, value)
            assert request or form.errors


@pytest.mark.parametrize("sheet_type", SHEET_TYPES)
def test_typed_prices_start_as_the_example_and_lose_nothing_of_it(book, sheet_type):
    tool = TOOLS[sheet_type]
    typed = tool.form(Setting(book, {"sheet.source": "typed"})).request(tool.request).sheet
    assert typed == example_sheets()[sheet_type].model_copy(update={"retailer": ""})


def test_example_prices_are_marked_as_made_up(visit):
    assert "retailer that does not exist" in visit("flat-lighting").text
    assert "retailer that does not exist" in visit("early-termination").text


def test_a_breaker_gives_a_size_and_its_contract_types(visit):
    page = visit("capacity", {"method": "breaker", "breaker.amperes": "７５Ａ"})
    assert results(page)["size"] == "15 kVA"  # 75 A × 200 V
    assert f'href="{PATHS["metered-lighting-c"]}">Metered lighting C' in page.text
    assert 'name="equipment.0.rating"' not in page.text


def test_what_is_out_of_sight_is_kept_but_stays_out_of_the_request(visit):
    page = visit("capacity", {"method": "breaker", "equipment.0.rating": "not yet a number"})
    assert results(page)["size"] == "12 kVA"
    assert '"hidden" name="equipment.0.rating" value="not yet a number"' in page.text


def test_rows_are_added_and_removed_without_javascript(visit):
    inputs = {"months.0.billed": "8000", "months.1.billed": "5000"}
    assert results(visit("penalty", inputs)) == {"penalty": "¥15,000"}  # 3 × (1,000 + 4,000)
    removed = visit("penalty", inputs | {"remove": "months.0"})
    assert results(removed) == {"penalty": "¥12,000"}
    so_far = dict(parse_qsl(removed.context["form"].query))
    added = visit("penalty", so_far | {"add": "months"})
    assert added.context["form"]["months.1.proper"].value() is None  # not the example's
    assert results(added) == {"penalty": "¥12,000"}


def test_a_fold_stays_open_around_a_row_that_was_just_added(visit):
    form = visit("due-date", {"add": "billed_with"}).context["form"]
    assert form.root.children[-1].is_open
    assert not visit("due-date").context["form"].root.children[-1].is_open


def test_the_url_holds_a_field_that_was_emptied_and_a_box_that_was_unticked(client, visit):
    live = visit("carry-over", {"by_transfer": ""}, hx_request="true")
    assert results(client.get(live["HX-Push-Url"]))["carried"] == "No"
    live = visit("reading-day", {"high_voltage_kw": ""}, hx_request="true")
    assert results(client.get(live["HX-Push-Url"])) == {"reading_day": "18 Aug 2026"}


def test_typing_never_redraws_the_fields_but_another_method_does(visit):
    shape = {"shape": visit("capacity").context["form"].shape}
    typed = visit("capacity", shape | {"equipment.0.count": "9"}, hx_request="true")
    assert "<input" not in typed.text
    assert "HX-Request" in typed["Vary"]
    assert "<input" in visit("capacity", shape | {"method": "breaker"}, hx_request="true").text


@pytest.mark.parametrize(
    ("slug", "inputs", "field", "cause"),
    [
        ("late-interest", {"total": "lots"}, "total", "is not a number"),
        ("late-interest", {"total": "1\0"}, "total", "Null characters"),
        ("late-interest", {"due_date": ""}, "due_date", "is needed"),
        ("late-interest", {"terms": "none"}, "terms", "Choose one"),
        ("shifted-reading", {"read_on": "2026-02-30"}, "read_on", "is not a date"),
        ("metered-lighting-b", {"contract.amperes": "35"}, "contract.amperes", "Offered only at"),
        ("metered-lighting-b", {"period.end": "2026-06-01"}, "period.end", "must end after"),
        ("metered-lighting-b", {"supply_start": "2026-05-01"}, "supply_start", "not within"),
        ("temporary-power", {"contract.kw": "9"}, "kwh", "is metered"),
        ("flat-lighting", {"equipment.0.count": "30"}, "equipment-all", "up to 400 VA"),
        ("penalty", {"months.n": "61"}, "months-all", "The limit is 60"),
        ("farm-power-a", {"by_season": "on"}, "kwh_by_band-all", "is needed"),
        ("site", {"contracts.1.size": "big"}, "contracts.1.size", "is not a number"),
        (
            "penalty",
            {"months.0.proper": "", "months.0.billed": "", "months.1.billed": "x"},
            "months.1.billed",
            "is not a number",
        ),
    ],
)
def test_impossible_input_gets_its_cause_beside_its_field(visit, slug, inputs, field, cause):
    page = visit(slug, inputs)
    assert list(problems(page)) == [field]
    beside = page.text.partition(f'id="id_{field}_error">')[2].partition("</p>")[0]
    assert cause in beside


@pytest.mark.parametrize("count", ["-1", "9" * 40, "999999", "x"])
def test_the_number_of_rows_is_bounded(visit, count):
    assert visit("capacity", {"equipment.n": count}).text.count('name="remove"') <= 25


def test_a_change_of_plan_and_a_suspension_reach_the_engine(visit):
    inputs = {
        "prefecture": "40",
        "plan": "rezil-kyushu-b",
        "month": "2024-08",
        "kwh": "80",
        "indexes.unit": "0",
        "period.start": "2024-07-10",
        "period.end": "2024-08-09",
    }
    stopped = {"suspension.start": "2024-07-15", "suspension.end": "2024-07-25"}
    assert results(visit("unusual-bill", inputs | stopped)) == 2381  # as in the API's manual
    page = visit(
        "unusual-bill", inputs | {"change.on": "2024-07-25", "change.plan": "kyuden-juryo-b"}
    )
    assert validated(BillRequest, page.context["form"].values).change.plan == "kyuden-juryo-b"
    assert [line.code for line in page.context["bill"].lines].count("basic") == 2


def test_a_link_to_levy_relief_by_bill_month_is_still_answered(client):
    page = client.get(PATHS["levy-relief-period"], {"applied_in": "2026-05"})
    assert (page.context["problems"], "Apr 2028" in page.text) == ([], True)
