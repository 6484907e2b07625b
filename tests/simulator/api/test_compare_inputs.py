"""POST compare takes whatever the comparison page does."""

import pytest

from billing.catalogue import price_book
from simulator.comparison.ranking import compare, next_month

TOKYO = {"area": "tokyo", "contract": {"amperes": 30}, "current_plan": "tepco-juryo-b"}
PAGE = "prefecture=13&amperes=30&current=tepco-juryo-b"
ONE_BILL = {"bill": {"kwh": 260}}
LAST_MONTH = next_month().plus(-2)
HALF_HOURS = {"start": "2025-08-01", "kwh": ["0.25"] * 48 * 365}
BY_TIME = {"area": "chugoku", "contract": None, "current_plan": "chugoku-time-of-day"}
BANDS = {"kwh_by_band": {"day": 100, "night": 300}, "month": "2021-06"}


@pytest.fixture
def ask(post):
    def answer(body):
        response = post("compare", TOKYO | body)
        assert response.status_code == 200, response.json()
        return response.json()

    return answer


def assert_same_as_page(client, query, answer):
    situation = client.get(f"/?{query}").context["inputs"].situation
    result = compare(price_book().public, situation)

    assert answer["ranked"]
    assert [(plan["plan"], plan["annual"]) for plan in answer["ranked"] + answer["unranked"]] == [
        (year.plan.slug, year.annual) for year in (*result.ranked, *result.unranked)
    ]


@pytest.mark.parametrize(
    ("body", "query"),
    [
        (ONE_BILL, "kwh=260&month=mean"),
        ({"bill": {"kwh": "２８７", "month": "１１月"}}, "kwh=287&month=11"),
        ({"bill": {"kwh": 287, "month": "2019-02"}}, "kwh=287&month=2"),
        ({"bill": {"yen": "9,000円", "month": 8}}, "mode=yen&yen=9000&yen_month=8"),
        (
            {"bill": {"yen": 12_000, "month": str(LAST_MONTH)}},
            f"mode=yen&yen=12000&yen_month={LAST_MONTH.number}",
        ),
        (
            {"kwh": list(range(210, 330, 10))},
            "mode=months&" + "&".join(f"m{n}={200 + n * 10}" for n in range(1, 13)),
        ),
        ({"household": {"people": 7}}, "mode=household&people=5&dwelling=house"),
        (
            {"household": {"people": 3, "dwelling": "flat"}, "all_electric": True},
            "mode=household&people=3&dwelling=flat&all_electric=on",
        ),
        ({"appliances": "family"}, "mode=appliances&preset=family"),
        (ONE_BILL | {"known_months": {"3": 412}}, "kwh=260&month=mean&k3=412"),
        ({"bill": {"yen": 9000, "month": 8}, "current_plan": None}, "mode=yen&yen_month=8"),
        (
            {
                "appliances": [
                    {"kind": "fridge"},
                    {"kind": "kotatsu", "count": 2, "hours": 3, "season": "all", "time": "night"},
                    {"name": "水槽", "watts": 150, "hours": 24},
                ]
            },
            "mode=appliances&a0-kind=fridge&a1-kind=kotatsu&a1-count=2&a1-hours=3&a1-season=all"
            "&a1-time=night&a2-kind=own&a2-watts=150&a2-hours=24",
        ),
        (
            ONE_BILL | {"additions": [{"kind": "ev"}], "night_percent": 40},
            "kwh=260&month=mean&x0-kind=ev&night=40",
        ),
    ],
)
def test_each_way_gives_the_pages_totals(client, ask, body, query):
    assert_same_as_page(client, f"{PAGE}&{query}", ask(body))


def test_a_bill_by_time_band_gives_the_totals_of_the_checkers_link(client, ask):
    paper = "prefecture=34&plan=chugoku-time-of-day&kva=6&month=2021-06&total=1"
    checked = client.get(f"/check/?{paper}&kwh_by_band.day=100&kwh_by_band.night=300")
    answer = ask(BY_TIME | {"contract": {"kva": 6}, "bill": BANDS})

    assert_same_as_page(client, checked.context["onward_query"], answer)


@pytest.mark.parametrize(("day", "march"), [(None, "336"), (15, "336"), (31, "372")])
def test_half_hours_are_cut_at_the_reading_day(ask, day, march):
    # At 12 kWh a day, March's bill has February's 28 days, or the 31 from 28 February.
    assert ask({"half_hours": HALF_HOURS, "reading_day": day})["kwh"][2] == march


def test_the_answer_says_what_use_was_priced(ask):
    typed = ask({"kwh": ["260.5", *[300] * 11]})
    # 1 kW for 2 hours a day is 62 kWh in December, which is on January's bill.
    added = ask({"kwh": [300] * 12, "additions": [{"watts": 1000, "hours": 2}]})

    assert (typed["kwh"], typed["kwh_estimated"]) == (["260.5", *["300"] * 11], False)
    assert (added["kwh"][:3], added["kwh_estimated"]) == (["362", "362", "356"], True)


@pytest.mark.parametrize(
    ("place", "area", "is_assumed"),
    [
        ({"postal_code": "〒５３０－０００１"}, "kansai", False),
        ({"postal_code": "4100801", "prefecture": "静岡"}, "tokyo", False),  # Numazu
        ({"postal_code": "417-0001", "area": "chubu"}, "chubu", False),  # Fuji
        ({"prefecture": "京都府"}, "kansai", False),
        ({"prefecture": "Hokkaido"}, "hokkaido", False),
        ({"prefecture": 22}, "chubu", True),
        ({"prefecture": 22, "area": "tokyo"}, "tokyo", False),
    ],
)
def test_a_place_gives_its_area(ask, place, area, is_assumed):
    answer = ask(ONE_BILL | {"area": None, "current_plan": None} | place)

    assert answer["area"] == area
    assert any("give postal_code or area" in note for note in answer["notes"]) == is_assumed


def test_a_split_municipality_names_both_areas(post):
    response = post("compare", TOKYO | ONE_BILL | {"area": None, "postal_code": "417-0001"})

    assert response.json()["message"].startswith("area: ")
    assert response.json()["message"].endswith("tokyo, chubu.")


WRONG_FORMULA = {"basic": 1, "tiers": [{"price": 30}], "adjustments": ["none"]}


@pytest.mark.parametrize(
    ("body", "field"),
    [
        (ONE_BILL | {"area": None}, "area"),
        (ONE_BILL | {"postal_code": "530-0001"}, "area"),
        (ONE_BILL | {"prefecture": 27}, "area"),
        (ONE_BILL | {"postal_code": "100-0001", "prefecture": 14}, "prefecture"),
        (ONE_BILL | {"postal_code": "100"}, "postal_code"),
        (ONE_BILL | {"postal_code": "000-0000"}, "postal_code"),
        (ONE_BILL | {"prefecture": 48}, "prefecture"),
        (ONE_BILL | {"household": {"people": 2}}, "household"),
        (ONE_BILL | {"reading_day": 10}, "reading_day"),
        (ONE_BILL | {"use": "power", "contract": {"kw": 5}, "all_electric": True}, "all_electric"),
        (
            ONE_BILL | {"current_plan": None, "current_price_sheet": WRONG_FORMULA},
            "current_price_sheet.adjustments",
        ),
        ({}, "kwh"),
        ({"bill": {}}, "bill.kwh"),
        ({"bill": {"kwh": 50_001}}, "bill.kwh"),
        ({"bill": {"kwh": 260, "yen": 9000}}, "bill.yen"),
        ({"bill": {"kwh": 260, "month": 13}}, "bill.month"),
        ({"bill": {"yen": 9000}}, "bill.month"),
        ({"bill": {"yen": 9000, "month": "2024-08"}}, "bill.month"),
        ({"bill": {"yen": 1, "month": 8}}, "bill.yen"),
        ({"bill": {"yen": 9000, "month": 8}, "contract": {"amperes": 35}}, "contract"),
        ({"bill": BANDS | {"month": 6}}, "bill.kwh_by_band"),
        (BY_TIME | {"bill": BANDS | {"kwh_by_band": {"day": 100}}}, "bill.kwh_by_band"),
        (BY_TIME | {"bill": BANDS | {"month": "2010-06"}}, "bill.month"),
        (BY_TIME | {"bill": BANDS, "night_percent": 30}, "night_percent"),
        ({"household": {"people": 0}}, "household.people"),
        ({"appliances": "castle"}, "appliances"),
        ({"appliances": []}, "appliances"),
        ({"appliances": [{"kind": "tv"}] * 41}, "appliances"),
        ({"appliances": [{"kind": "tv"}, {"kind": "telly"}]}, "appliances.1.kind"),
        ({"appliances": [{"kind": "tv", "hours": 25}]}, "appliances.0.hours"),
        ({"appliances": [{"kind": "tv", "watts": 200}]}, "appliances.0.watts"),
        (ONE_BILL | {"additions": [{"name": "水槽"}]}, "additions.0.watts"),
    ],
)
def test_a_refusal_names_the_requests_own_field(post, body, field):
    response = post("compare", TOKYO | body)

    assert response.status_code == 422
    assert [error["field"] for error in response.json()["errors"]] == [field]


def test_the_listed_appliances_and_presets_can_be_sent_back(client, ask):
    listed = client.get("/api/v1/appliances").json()
    fridge = next(each for each in listed["appliances"] if each["kind"] == "fridge")
    family = next(each for each in listed["presets"] if each["preset"] == "family")

    assert (fridge["watts"], fridge["hours"], fridge["annual_kwh"]) == ("33", "24", 289)
    assert ask({"appliances": family["appliances"]}) == ask({"appliances": "family"})
