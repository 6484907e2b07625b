import json

import pytest

from tests.support.catalogue import SHIPPED_PLANS

BILL = {"plan": "tepco-juryo-b", "month": "2026-08", "contract": {"amperes": 40}, "kwh": 374}
BANDS = {"plan": "chugoku-time-of-day", "month": "2021-06", "contract": {"kva": 12}, "kwh": None}
COMPARE = {
    "area": "tokyo",
    "contract": {"amperes": 30},
    "kwh": [260] * 12,
    "first_month": "2027-01",
}


def test_plans_are_listed_by_area(client, db):
    assert [p["slug"] for p in client.get("/api/v1/plans?area=okinawa").json()["plans"]] == [
        "okiden-juryo"
    ]


@pytest.mark.whole_catalogue
def test_every_shipped_plan_is_listed(client, db):
    listed = [plan["slug"] for plan in client.get("/api/v1/plans").json()["plans"]]
    assert sorted(listed) == sorted(SHIPPED_PLANS)


@pytest.mark.parametrize(("query", "field"), [("area=osaka", "area"), ("aera=tokyo", "aera")])
def test_a_wrong_query_is_named(client, db, query, field):
    response = client.get(f"/api/v1/plans?{query}")
    assert (response.status_code, response.json()["errors"][0]["field"]) == (422, field)


def test_values_as_people_type_them_give_the_same_bill(post):
    typed = {"month": "２０２６年８月", "contract": {"amperes": "４０Ａ"}, "kwh": "３７４ kWh"}
    assert post("bill", BILL | typed).json() == post("bill", BILL).json()


def test_null_is_the_same_as_leaving_a_field_out(post):
    nulls = dict.fromkeys(["options", "outage_days", "levy_relief_percent", "period"])
    assert post("bill", BILL | nulls).json()["total"] == 12_093
    nulls = dict.fromkeys(["options", "use", "current_plan"])
    assert post("compare", COMPARE | nulls).json() == post("compare", COMPARE).json()


def test_a_change_on_the_first_day_bills_the_whole_period_at_the_new_size(post):
    change = {"on": "2026-07-01", "contract": {"amperes": 40}}
    request = BILL | {"contract": {"amperes": 20}, "change": change}
    assert post("bill", request).json()["total"] == 12_093


def test_energy_prices_alone_make_a_bill_that_says_so(post):
    sheet = {"tiers": [{"price": 30}]}
    answer = post("bill", {"price_sheet": sheet, "month": "2026-11", "kwh": 100}).json()

    assert answer["total"] == 3000 + 418
    assert "These prices have no basic charge, so none is included." in answer["notes"]
    assert post("compare", COMPARE | {"current_price_sheet": sheet}).status_code == 422


def test_labels_are_japanese_unless_english_is_asked_for(client, db):
    del client.defaults["HTTP_ACCEPT_LANGUAGE"]
    line = client.post("/api/v1/bill", BILL, content_type="application/json").json()["lines"][0]
    assert (line["code"], line["label"], line["amount"]) == ("basic", "基本料金", "1247.00")


def test_a_json_number_never_passes_through_a_float(post):
    body = json.dumps(BILL).replace("374", "374.49999999999999999")
    assert post("bill", body).json()["kwh"] == 374


@pytest.mark.parametrize(
    ("change", "field", "cause"),
    [
        ({"kwh": "many"}, "kwh", "not a number"),
        ({"kwh": True}, "kwh", "not a number"),
        ({"kwh": float("nan")}, "kwh", "not a number"),
        ({"kwh": 1e300}, "kwh", "from 0 to"),
        ({"kwh": None}, "kwh", "exactly one of"),
        ({"month": "9999-01"}, "month", "year must be"),
        ({"option": ["direct-debit"]}, "option", "no such field"),
        ({"options": ["direct-debet"]}, "options", "direct-debit"),
        ({"contract": {"amperes": 30, "kva": 6}}, "contract.kva", "exactly one of"),
        ({"contract": None}, "contract", "amperes"),
        ({"contract": {"amperes": "30.5"}}, "contract", "Offered only at"),
        ({"indexes": {"levy": ""}}, "indexes.levy", "not a number"),
        ({"plan": "\ud800"}, "plan", ""),
        ({"plan": None, "price_sheet": {"basic": 1}}, "price_sheet.tiers", "no energy price"),
        ({"change": {"on": "2026-07-20", "contract": {"amperes": 35}}}, "change.contract", "40"),
        ({"supply_start": "2026-08-01"}, "supply_start", "from 1 Jul 2026 to 31 Jul 2026"),
        ({"supply_end": "2026-07-01"}, "supply_end", "from 2 Jul 2026 to 1 Aug 2026"),
        ({"change": {"on": "2026-07-01", "plan": "eneos-tokyo"}}, "change.on", "on its own"),
        (
            {"change": {"on": "2026-07-01", "contract": {"amperes": 30}, "kwh_before": 5}},
            "change.kwh_before",
            "No day comes before",
        ),
        (BANDS | {"contract": {"amperes": 30}, "kwh": 1}, "contract", "contracts in kVA."),
        (BANDS | {"kwh_by_band": {"day": 1, "night": None}}, "kwh_by_band", "day, night"),
        (BANDS | {"kwh": 100}, "kwh_by_band", "day, night"),
        (BANDS | {"kwh_by_band": {"day": 1}}, "kwh_by_band", "day, night"),
        (BANDS | {"kwh_by_band": {"day": 1, "night": 1, "nite": 1}}, "kwh_by_band", "day, night"),
    ],
)
def test_bad_input_names_the_field_and_the_cause(post, change, field, cause):
    response = post("bill", BILL | change)
    problem = response.json()["errors"][0]

    assert response.status_code == 422
    assert problem["field"].endswith(field)
    assert cause in problem["message"]


@pytest.mark.parametrize(
    ("body", "status"),
    [
        ("{", 400),
        ("", 400),
        (b"\xff\xfe\xfd", 400),
        ("[" * 100_000, 400),
        ("[]", 422),
        ("null", 422),
        ('{"kwh": 1e999999999999999999999}', 422),
        ('{"kwh": 1, "kwh": 2}', 422),
        ('{"kwh": ' + "9" * 9000 + "}", 400),
        (" " * 300_000, 413),
        (" " * 3_000_000, 413),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_body_that_cannot_be_read_is_refused(post, body, status):
    response = post("bill", body)
    assert response.status_code == status
    assert response.json()["message"]


def test_a_saving_is_the_current_plans_year_minus_this_ones(post):
    answer = post("compare", COMPARE | {"current_plan": "tepco-juryo-b"}).json()

    assert answer["months"][::11] == ["2027-01", "2027-12"]
    assert {plan["annual"] + plan["saving"] for plan in answer["ranked"]} == {12 * 9561}
    assert {plan["saving"] for plan in post("compare", COMPARE).json()["ranked"]} == {None}


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"kwh": [1] * 11}, "kwh"),
        ({"contract": None}, "contract"),
        ({"current_plan": "nothing"}, "current_plan"),
        ({"use": "power"}, "contract"),
        ({"area": "edo"}, "area"),
    ],
)
def test_a_bad_comparison_names_the_field(post, change, field):
    response = post("compare", COMPARE | change)
    assert (response.status_code, response.json()["errors"][0]["field"]) == (422, field)


def test_the_api_describes_itself_without_another_host(client, db):
    paths = client.get("/api/v1/openapi.json").json()["paths"]

    assert {f"/api/v1/{name}" for name in ("plans", "bill", "compare", "adjustment")} <= set(paths)
    page = client.get("/api/v1/docs").text
    assert "https://" not in page and 'id="BillRequest"' in page and "kwh_by_band" in page
