"""One scenario, whoever makes it: through JSON, through a link, and to the same year of use."""

import json
from decimal import Decimal
from urllib.parse import urlencode

import pytest
from django.http import QueryDict

from billing.catalogue import price_book
from billing.engine.areas import Area
from billing.engine.errors import InputError
from billing.engine.periods import Month
from simulator.api.comparison import CompareRequest
from simulator.bill_check.request import BillRequest, bill_for
from simulator.bill_check.to_comparison import scenario_of_bill
from simulator.comparison import links, uploads
from simulator.comparison.ranking import compare
from simulator.comparison.scenario import Scenario, resolve
from simulator.customers.scenarios import scenario_of
from simulator.desk import drafts
from simulator.desk.quote_format import quoted_scenario
from simulator.forms.comparison import Inputs
from simulator.models import Quote, SupplyPoint
from simulator.places.prefectures import PREFECTURES
from simulator.usage.meter_files import read_meter_files
from tests.support import meter_samples
from tests.support.customers import customer, supply_point
from tests.support.desk import OnThePhone

pytestmark = pytest.mark.django_db

SHEET = {"basic": "1000", "tiers": [{"price": "40"}], "adjustments": ["tokyo"]}
KWH = [310, 300, 280, 250, 220, 210, 260, 330, 320, 240, 230, 270]
MONTHS = {"mode": "months", **dict(zip(links.MONTH_FIELDS, KWH, strict=True))}
OWN = {"x0-kind": "own", "x0-name": "水槽 & <b>", "x0-watts": "150.5"}


def entered(**fields):
    inputs = Inputs(price_book(), QueryDict(urlencode(fields, doseq=True)))
    assert inputs.problems == []
    return inputs.scenario


def totals(scenario):
    book = price_book()
    priced = compare(book, resolve(book, scenario).situation).priced
    return {year.plan.slug: year.total for year in priced}


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"kwh": "0.001", "month": "8", "night": "0", "start": "2025-01"},
        {"mode": "yen", "yen": "9000", "yen_month": "5", "options": ["direct-debit"]},
        MONTHS | {"recorded": "3", "current": "none"},
        {"mode": "household", "people": "5", "dwelling": "flat", "all_electric": "on", **OWN},
        {"mode": "appliances", "preset": "family", "prefecture": "27"},
        {"mode": "file", "reading_day": "12", "x0-kind": "ev"},
        {"prefecture": "22", "area": "tokyo", "supply": "shop", "kva": "8"},
        {"prefecture": "34", "supply": "power", "kw": "0.5"},
        {"sheet": links._packed(SHEET)},
    ],
)
def test_what_is_entered_comes_back_unchanged_from_json_and_from_a_link(fields):
    if fields.get("mode") == "file":
        readings = read_meter_files([meter_samples.as_csv(meter_samples.plain_rows())])
        fields = fields | {"upload": uploads.keep(readings)}
    scenario = entered(**fields)

    assert Scenario.from_json(json.loads(json.dumps(scenario.to_json()))) == scenario
    assert Inputs(price_book(), QueryDict(links.query_of(scenario))).scenario == scenario


def test_a_tiny_figure_comes_back_from_json():
    scenario = Scenario(area="tokyo", usage={"kind": "bill", "kwh": Decimal("1e-9")})
    assert Scenario.from_json(scenario.to_json()) == scenario


def test_the_page_the_api_a_record_a_call_and_a_quote_agree(rep):
    from_page = entered(amperes="40", current="tepco-juryo-b", **MONTHS)
    asked = {"area": "tokyo", "contract": {"amperes": 40}, "current_plan": "tepco-juryo-b"}
    usage = {f"2026-{month:02}": kwh for month, kwh in enumerate(KWH, 1)}
    point = supply_point(customer(), contract_size=40, usage=usage)
    phone = OnThePhone(rep, answer=point.customer_id)
    as_opened = rep.get(phone.url).context["inputs"].scenario
    quote = phone.quote(amperes="40", **MONTHS)

    others = [
        CompareRequest(**asked, kwh=KWH).scenario(price_book()),
        scenario_of(point),
        as_opened,
        drafts.resolved(price_book(), phone.call.contracts[0]).scenario,
        quoted_scenario(quote.frozen["contracts"][0]),
    ]
    for scenario in others:
        assert (scenario.contract, scenario.usage.kwh) == (from_page.contract, tuple(KWH))
        assert totals(scenario)["tepco-juryo-b"] == totals(from_page)["tepco-juryo-b"]


def test_a_calls_scenario_is_empty_while_a_field_is_wrong_and_the_typing_stays(rep):
    phone = OnThePhone(rep)
    phone.send(kwh="three hundred")
    (draft,) = phone.call.contracts
    assert (draft["scenario"], QueryDict(draft["query"])["kwh"]) == (None, "three hundred")


@pytest.mark.parametrize(
    "odd", [{"contract_size": 35}, {"contract_unit": "kva", "contract_size": 4}]
)
def test_a_record_that_the_form_refuses_is_not_quoted_from_another_contracts_screen(rep, odd):
    first = supply_point(customer(), usage={"2026-08": 300})
    second = supply_point(first.customer, usage={"2026-08": 300})
    SupplyPoint.objects.filter(pk=second.pk).update(**odd)
    answer = OnThePhone(rep, answer=first.customer_id).send("quote")
    assert "Check what is entered for this contract" in answer.text
    assert not Quote.objects.exists()


def test_a_records_link_is_the_text_that_released_calls_took_their_digest_of():
    point = supply_point(customer(), plan=None, area="kansai", options=["all-electric"])
    assert links.query_of(scenario_of(point)) == (
        "prefecture=27&area=&supply=home&current=none&options=all-electric&all_electric=on"
        "&amperes=30&kwh="
    )


@pytest.mark.parametrize(("size", "amperes"), [(35, 40), (75, 60)])
def test_the_checker_hands_on_an_amperage_that_plans_offer(book, size, amperes):
    asked = {"price_sheet": SHEET, "month": "2026-07", "kwh": 300, "contract": {"amperes": size}}
    request = BillRequest(**asked)
    found = scenario_of_bill(book, request, bill_for(book, request), PREFECTURES[13], Area.TOKYO)
    assert found.scenario.contract.amperes == amperes


def test_a_quote_keeps_no_appliance_name_and_no_key_to_a_meter_file(rep):
    key = uploads.keep(read_meter_files([meter_samples.as_csv(meter_samples.plain_rows())]))
    quote = OnThePhone(rep).quote(mode="file", upload=key, **OWN | {"x0-name": "Secret"})
    assert [each for each in (key, "Secret") if each in json.dumps(quote.frozen)] == []


def test_one_that_says_too_little_is_kept_but_not_priced():
    scenario = Scenario(area="tokyo")
    assert Scenario.from_json(scenario.to_json()) == scenario
    with pytest.raises(InputError, match="usage"):
        resolve(price_book(), scenario)
    asked = Inputs(price_book(), QueryDict(links.query_of(scenario))).problems
    assert {problem.field_id for problem in asked} == {"id_amperes", "id_kwh"}


TIME_OF_DAY_BILL = {
    "plan": "tepco-yorutoku-8",
    "month": "2026-07",
    "kva": "6",
    "kw": "6",
    "total": "1",
    "kwh_by_band.day": "101",
    "kwh_by_band.night": "499",
}


def test_the_checker_hands_on_the_bands_as_they_were_measured(client):
    query = client.get("/check/", TIME_OF_DAY_BILL).context["onward_query"]
    page = client.get(f"/?{query}")
    bands = page.context["inputs"].scenario.measured_bands

    assert (bands.month, bands.kwh) == (Month(2026, 7), {"day": 101, "night": 499})
    assert f'name="bands" value="{QueryDict(query)["bands"]}"' in page.text


@pytest.mark.parametrize(
    "code", ["???", links._packed({"plan": "tepco-juryo-b", "month": "2026-07", "kwh": {"a": 1}})]
)
def test_damaged_bands_are_named_and_a_typed_night_share_replaces_them(client, code):
    (problem,) = client.get("/", {"bands": code}).context["problems"]
    assert (problem.field_id, "damaged" in problem.message) == ("id_night", True)
    assert entered(bands=code, night="40").night_percent == 40
