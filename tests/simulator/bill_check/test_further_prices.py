"""Flat sums, ceilings, market prices and revisions in the checker. Typed prices are invented."""

from dataclasses import replace

import pytest

from billing.engine.areas import Area
from billing.engine.periods import Month
from billing.models import Plan
from billing.parsing.schema import validated
from billing.prices.contract_sheets import example_sheets
from billing.prices.sheets import PriceSheet
from simulator.admin.price_sheets import AgreedPricesForm
from simulator.bill_check.diagnosis import diagnose
from simulator.bill_check.request import BillRequest, bill_for
from simulator.bill_check.to_comparison import with_its_formula
from simulator.models import AgreedPrices
from tests.support.drafts import new_plan, published

pytestmark = pytest.mark.django_db
FACTS = {"plan": "own", "month": "2025-06", "kwh": "100", "total": "1", "indexes.levy": "0"}
FLAT_RATE = {"basic": "1000", "tiers.n": "1", "tiers.0.up_to": "", "tiers.0.price": "30"}
PER_KW = {"charges.n": "1", "charges.0.kind": "per_kw", "charges.0.name": "託送"}
MARKET = {
    "charges.n": "1",
    "charges.0.kind": "market_mean",
    "charges.0.name": "市場調整",
    "charges.0.lag": "0",
    "charges.0.upper": "1",
    "charges.0.cap": "3",
    "charges.0.hours": "８時〜２２時",
}


def typed(client, prices, **facts):
    prices = FLAT_RATE | {"fixed": "basic", "no_fuel_adjustment": "on"} | prices
    inputs = FACTS | {f"price_sheet.{name}": value for name, value in prices.items()}
    return client.get("/check/", inputs | facts).context


def change(slug, **fields):
    plan = Plan.objects.get(slug=slug)
    vars(plan).update(fields)
    plan.save()


@pytest.mark.parametrize(
    ("prices", "total"),
    [
        ({"with_flat_sum": "on", "flat_block.kwh": "80", "flat_block.yen": "2,000円"}, 3600),
        ({"fixed": "flat_block", "flat_block.kwh": "200", "flat_block.yen": "5000"}, 5000),
        (
            {"discounts.n": "1", "discounts.0.option": "割引", "discounts.0.off": "percent"}
            | {"discounts.0.percent": "10", "discounts.0.at_most": "150"},
            3850,
        ),
        (MARKET, 4220),  # The mean is held at 3 yen: (3 − 1) × 1.1 × 100 kWh
    ],
)
def test_typed_prices_give_their_bill(client, prices, total):
    assert typed(client, prices)["bill"].total == total


def test_a_typed_market_plan_is_carried_on_with_no_fuel_formula(client):
    onward = client.get(f"/?{typed(client, MARKET)['onward_query']}").context["inputs"]
    plan = onward.situation.current_plan
    assert (plan.formulas, plan.follows_market) == ((), True)


def test_okinawa_has_no_market_and_the_area_field_says_so(client):
    form = typed(client, MARKET, prefecture="47")["form"]
    assert "any but Okinawa" in form.errors["area"][0]


def test_a_charge_per_kw_asks_for_a_size_where_the_plan_has_none(client):
    prices = PER_KW | {"charges.0.price": "100"}
    assert "Contract size" in typed(client, prices, prefecture="27")["waiting"]
    checked = typed(client, prices, prefecture="27", **{"contract.size": "4"})
    assert checked["bill"].total == 4400
    current = client.get(f"/?{checked['onward_query']}").context["results"].comparison.current
    assert [line.amount for line in current.bills[0].lines if "託送" in line.code] == [400]

    charges = [{"kind": "per_kw", "name": "託送", "price": "100"}]
    published(new_plan(contract="none"), "2024-01", basic_by_amperes=None, basic=0, charges=charges)
    listed = FACTS | {"plan": "test-plan", "indexes.unit": "0"}
    assert client.get("/check/", listed).context["waiting"] == ["Contract size"]
    assert client.get("/check/", listed | {"contract.size": "30"}).context["bill"].total == 2300


@pytest.mark.parametrize(
    "prices",
    [
        {"flat_block": {"kwh": 200, "yen": "5000"}},
        {"basic": "900", "flat_block": {"kwh": 200, "yen": "5000"}},
        {"basic": "0", "discounts": [{"option": "割引", "percent": "5", "at_most": "300"}]},
        {
            "basic": "0",
            "charges": [
                {"kind": "market_mean", "name": "調整", "lag": 0, "upper": "9"}
                | {"hours": ["06-09", "17-22"]}
            ],
        },
        {
            "basic": "0",
            "tiers": None,
            "saturday_is_weekday": True,
            "bands": [
                {"name": "family", "price": "30", "hours": ["00-24"], "days": "weekday"},
                {"name": "weekend", "price": "20", "hours": ["00-24"], "days": "holiday"},
            ],
        },
    ],
)
def test_a_stored_sheet_reopens_in_its_fields(prices):
    sheet = validated(PriceSheet, {"tiers": [{"price": "30"}]} | prices)
    shown = AgreedPricesForm(instance=AgreedPrices(pk=1, sheet=sheet.as_data())).prices
    assert "stored" not in shown.shown
    assert shown.request(PriceSheet) == sheet


def test_a_special_contract_refuses_the_market_by_name(post):
    sheet = example_sheets()["high-voltage"].as_data()
    sheet["metered"]["charges"] = [{"kind": "spot", "name": "電源料金", "loss": "0.05"}]
    asked = {"sheet": sheet, "month": "2026-07", "contract": {"kw": 100}, "kwh": 1000}
    answer = post("special-bill", asked)
    assert answer.status_code == 422
    assert "special contract has no market prices" in answer.text


@pytest.mark.parametrize("path", ["/check/", "/tools/special-contracts/unusual-bill/"])
def test_a_hidden_plan_is_not_named_even_as_the_example(client, path):
    change("tepco-juryo-b", hidden=True)
    page = client.get(path)
    assert (page.status_code, "tepco-juryo-b" in page.text) == (200, False)
    assert "bill" not in client.get(path, FACTS | {"plan": "tepco-juryo-b"}).context


def test_typed_prices_keep_the_areas_formula_when_its_standard_plan_is_hidden(client):
    change("tepco-juryo-b", hidden=True)
    plan = typed(client, {"no_fuel_adjustment": ""})["plan"]
    assert [formula.slug for formula in plan.formulas] == ["tokyo"]


def test_a_withdrawn_plan_is_not_offered_but_its_link_still_opens(client):
    change("tokyogas-basic", withdrawn=True)
    assert "tokyogas-basic" not in client.get("/check/").text
    linked = client.get("/check/", FACTS | {"plan": "tokyogas-basic", "month": "2026-12"})
    assert linked.context["plan"].slug == "tokyogas-basic"


def test_a_cap_is_tried_where_a_version_sets_its_own(book):
    plan = book.plan("kepco-juryo-a")
    versions = tuple(replace(version, capped=True) for version in plan.versions)
    book = replace(book, plans={plan.slug: replace(plan, capped=False, versions=versions)})
    request = validated(BillRequest, {"plan": plan.slug, "month": "2026-08", "kwh": 374})
    total = bill_for(book, request, replace(plan, capped=False)).total
    assert "has no cap" in str(diagnose(book, request, total, []).causes[0].text)


def test_an_old_bill_gets_the_formula_of_its_month(book):
    sheet = PriceSheet(basic=900, tiers=[{"price": 30}])
    assert with_its_formula(book, Area.TOKYO, sheet, Month(2022, 10), None).adjustments == [
        "tokyo-2012"
    ]


@pytest.mark.whole_catalogue
def test_a_period_across_a_revision_stays_split_while_causes_are_tried(book):
    asked = {"plan": "energia-simple", "month": "2026-11", "kwh": 400}
    request = validated(
        BillRequest, asked | {"period": {"start": "2026-10-15", "end": "2026-11-15"}}
    )
    total = bill_for(book, request).total
    assert "direct debit" in str(diagnose(book, request, total - 55, []).causes[0].text)

    hints = diagnose(book, validated(BillRequest, asked), total + 1234, []).hints
    assert "revised on 2026-11-01" in str(hints[0])


@pytest.mark.whole_catalogue
def test_a_market_plans_difference_points_to_its_own_charge(client):
    inputs = FACTS | {"plan": "rakuten-s-tokyo", "month": "2027-06", "total": "99999"}
    page = client.get("/check/", inputs | {"indexes.unit": "5"})
    hints = " ".join(map(str, page.context["diagnosis"].hints))
    assert "do not have this bill's market prices" in hints
    assert "adjustment unit" not in hints
    assert [line for line in page.context["bill"].lines if line.code == "fuel"] == []
