"""Prices that change on a day or from a month, half hours, and a plan's prices through the API."""

from decimal import Decimal

import pytest

from billing.models import Formula, FormulaChange, Plan
from tests.support.drafts import new_plan, published

JUNE = {"start": "2026-06-01", "end": "2026-07-01"}
BARE = {"plan": "test-plan", "month": "2026-07", "contract": {"amperes": 30}}
BARE |= {"indexes": {"unit": 0, "levy": 0}}
AUGUST = {"plan": "tepco-juryo-b", "month": "2026-08", "contract": {"amperes": 40}, "kwh": 374}


@pytest.fixture
def revised(db):
    """On 16 June, 900 yen at 30 A and 20 yen a kWh become 1,200 and 30."""
    plan = new_plan()
    published(plan, tiers=[{"price": 20}])
    dearer = {"basic_by_amperes": {30: 1200, 40: 1600}, "tiers": [{"price": 30}]}
    published(plan, "2026-07", first_day="2026-06-16", **dearer)


@pytest.mark.parametrize(
    ("facts", "total"),
    [
        ({"kwh": 300}, 1200 + 300 * 30),
        ({"kwh": 300, "period": JUNE}, 450 + 150 * 20 + 600 + 150 * 30),
        ({"kwh": 200, "period": JUNE, "supply_start": "2026-06-11"}, 150 + 1000 + 600 + 4500),
        ({"kwh": 100, "period": JUNE, "supply_start": "2026-06-16"}, 600 + 3000),
        ({"kwh": 100, "period": JUNE, "supply_end": "2026-06-16"}, 450 + 2000),
        # The weights are 15 × 3, 5 × 3 and 10 × 4, so the kWh are 135, 45 and 120.
        (
            {
                "kwh": 300,
                "period": JUNE,
                "change": {"on": "2026-06-21", "contract": {"amperes": 40}},
            },
            450 + 135 * 20 + 200 + 533 + 165 * 30,
        ),
        (
            {
                "kwh": 350,
                "period": JUNE,
                "change": {"on": "2026-06-16", "contract": {"amperes": 40}},
            },
            450 + 150 * 20 + 800 + 200 * 30,
        ),
        (
            {"half_hours": {"start": "2026-06-01", "kwh": ["0.1"] * 720 + ["0.5"] * 720}},
            450 + 72 * 20 + 600 + 360 * 30,
        ),
    ],
)
def test_a_period_across_a_revision_is_split(post, revised, facts, total):
    assert post("bill", BARE | facts).json()["total"] == total


def test_a_revision_splits_the_days_of_a_plan_that_was_changed_to(post, revised):
    sheet = {"basic": 300, "tiers": [{"price": 10}]}
    change = {"on": "2026-06-11", "plan": "test-plan"}
    request = BARE | {"plan": None, "price_sheet": sheet, "kwh": 300, "period": JUNE}
    answer = post("bill", request | {"change": change}).json()
    assert answer["total"] == 100 + 1000 + 150 + 50 * 20 + 600 + 150 * 30
    assert any("revised on" in note for note in answer["notes"])


def test_a_version_has_its_own_formulas_and_cap(post, db):
    plan = new_plan()
    prices = {"basic_by_amperes": {30: 0}, "tiers": [{"price": 0}]}
    published(plan, "2026-01", **prices)
    published(plan, "2026-05", adjustments=["tokyo-2012"], capped=True, **prices)
    published(plan, "2026-06", adjustments=[], **prices)

    def fuel(month):
        indexes = {"crude": 100_000, "lng": 100_000, "coal": 100_000, "subsidy": 0}
        answer = post("bill", BARE | {"month": month, "kwh": 100, "indexes": indexes}).json()
        return [line["unit_price"] for line in answer["lines"] if line["code"] == "fuel"]

    # (104,600 − 86,100) × 0.183 ÷ 1,000, and then (66,300 − 44,200) × 0.232 ÷ 1,000
    assert list(map(fuel, ["2026-04", "2026-05", "2026-06"])) == [["3.39"], ["5.13"], []]


def test_a_changed_formula_leaves_earlier_bills_alone(post, db):
    constants = {"alpha": 1, "beta": 0, "gamma": 0, "base": 90_000, "base_unit": Decimal("0.2")}
    tokyo = Formula.objects.get(slug="tokyo")
    FormulaChange.objects.create(formula=tokyo, first_month="2026-09", **constants)

    assert post("bill", AUGUST).json()["total"] == 12093  # It is TEPCO's published bill.
    asked = {"formula": "tokyo", "capped": False, "month": "2026-09", "indexes": {"crude": 100_000}}
    assert post("adjustment", asked).json()["unit"] == "2.00"
    september = post("bill", AUGUST | {"month": "2026-09", "indexes": {"crude": 100_000}}).json()
    assert [each["amount"] for each in september["lines"] if each["code"] == "fuel"] == ["748.00"]


@pytest.mark.parametrize(
    ("facts", "field"),
    [
        ({"half_hours": {"start": "2026-06-01", "kwh": [1] * 47}}, "half_hours.kwh"),
        ({"half_hours": {"start": "2026-06-01", "kwh": []}}, "half_hours.kwh"),
        ({"half_hours": {"start": "2026-06-01", "kwh": [1] * 47 + [-1]}}, "half_hours.kwh.47"),
        ({"half_hours": {"start": "2026-06-01", "kwh": [1] * 48}, "kwh": 48}, "half_hours"),
        ({"half_hours": {"start": "2026-06-01", "kwh": [1] * 48}, "period": JUNE}, "period"),
        ({"kwh": 1, "area": "kansai"}, "area"),
    ],
)
def test_a_request_that_contradicts_itself_names_the_field(post, revised, facts, field):
    response = post("bill", BARE | facts)
    assert (response.status_code, response.json()["errors"][0]["field"]) == (422, field)


def test_a_year_of_half_hours_is_compared_bill_by_bill(post, revised):
    half_hours = {"start": "2025-01-01", "kwh": [["0.25"] * 48] * 365}
    request = {"area": "tokyo", "contract": {"amperes": 30}, "first_month": "2026-02"}
    answer = post("compare", request | {"half_hours": half_hours}).json()
    year = next(each for each in answer["ranked"] if each["plan"] == "test-plan")
    one = {"plan": "test-plan", "contract": {"amperes": 30}}
    assert year["monthly"][:2] == [
        post("bill", one | {"month": month, "kwh": days * 12}).json()["total"]
        for month, days in (("2026-02", 31), ("2026-03", 28))
    ]


@pytest.mark.whole_catalogue
@pytest.mark.parametrize("slug", ["tepco-juryo-b", "energia-family-time-1", "rakuten-s-tokyo"])
def test_a_plans_prices_can_be_sent_back_as_a_price_sheet(client, post, slug):
    plan = client.get(f"/api/v1/plans/{slug}").json()
    about = ("first_month", "first_day", "last_month", "grade", "source", "unconfirmed")
    sheet = {name: value for name, value in plan["versions"][-1].items() if name not in about}
    size = {"amperes": {"amperes": 30}, "kva": {"kva": 10}, "none": None}[plan["contract"]]
    request = {"month": "2027-01", "contract": size, "area": plan["area"]}
    request |= {"half_hours": {"start": "2026-12-01", "kwh": ["0.3"] * 1488}}
    request |= {"options": ["all-electric"]}

    listed = post("bill", request | {"plan": slug}).json()
    assert post("bill", request | {"price_sheet": sheet}).json()["lines"] == listed["lines"]


def test_a_hidden_plan_is_nowhere_in_public_and_a_withdrawn_one_is_only_unlisted(
    client, post, revised
):
    def places():
        listed = (
            "test-plan" in client.get("/api/v1/plans").text,
            "test-plan" in client.get("/").text,
        )
        pages = ("/api/v1/plans/test-plan", "/plans/test-plan/", "/compare/year/test-plan/")
        billed = post("bill", BARE | {"kwh": 1}).status_code
        return *listed, *(client.get(page).status_code for page in pages), billed

    plan = Plan.objects.get(slug="test-plan")
    assert places() == (True, True, 200, 200, 200, 200)
    plan.withdrawn = True
    plan.save()
    assert places() == (False, False, 200, 200, 200, 200)
    assert "No longer offered" in client.get("/?current=test-plan").text
    plan.hidden = True
    plan.save()
    assert places() == (False, False, 404, 404, 404, 422)
