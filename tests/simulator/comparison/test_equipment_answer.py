"""Equipment in the comparison: through the API, the page and a link."""

from datetime import UTC, datetime
from decimal import Decimal as D
from math import floor
from urllib.parse import urlencode

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.http import QueryDict
from django.utils import timezone

from billing.catalogue import price_book
from billing.engine.areas import Area
from billing.engine.periods import Month
from billing.wording import say
from simulator.comparison import links
from simulator.comparison.equipment import payback_words, words
from simulator.comparison.equipment.selling import selling_of
from simulator.comparison.equipment.stated import Solar
from simulator.comparison.ranking import compare
from simulator.comparison.scenario import Scenario
from simulator.forms.comparison import Inputs
from simulator.models import EquipmentCost, ExportOffer

pytestmark = pytest.mark.django_db
KWH = [420, 390, 330, 260, 210, 230, 340, 450, 360, 250, 280, 452]  # These come to 3,972.
REQUEST = {"area": "tokyo", "contract": {"amperes": 40}, "kwh": KWH, "first_month": "2027-01"}
REQUEST |= {"current_plan": "tepco-juryo-b"}
PAGE = {"prefecture": 13, "amperes": 40, "start": "2027-01", "mode": "months"}
PAGE |= dict(zip(links.MONTH_FIELDS, KWH, strict=True))
BUYER = {"solar": "add", "solar_kw": "4.7"}
OWNER = {"solar": "have", "sold": "3600", "certified": "2018-04"}
YEAR = [Month(2027, number) for number in range(1, 13)]


@pytest.fixture(autouse=True)
def in_december_2026(monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: datetime(2026, 12, 15, tzinfo=UTC))


@pytest.fixture
def ask(post):
    def answer(**body):
        response = post("compare", REQUEST | body)
        assert response.status_code == 200, response.json()
        return response.json()

    return answer


def inputs_of(**fields):
    return Inputs(price_book().public, QueryDict(urlencode(PAGE | fields)), examples=True)


def appraised(**fields):
    inputs = inputs_of(**fields)
    assert inputs.problems == []
    return words.appraisal_of(inputs.resolved, compare(inputs.book, inputs.situation))


def sentences(**fields):
    answer = words.answer_to(appraised(**fields))
    return [say(each, "en") for each in (answer.headline, *answer.points)]


def totals(answer):
    return {plan["plan"]: plan["annual"] for plan in answer["ranked"] + answer["unranked"]}


def test_a_tokyo_home_of_3972_kwh_with_4_7_kw_uses_about_30_percent_of_its_own_power(ask):
    energy = ask(solar={"kw": "4.7", "export_price": "8.5"})["ranked"][0]["energy"]
    used, generated, bought, sold = (D(energy[name]) for name in energy)

    assert used == 3972
    assert 28 <= 100 * (generated - sold) / generated <= 32
    assert abs(generated + bought - used - sold) <= D("0.002")


def test_each_bill_is_the_ordinary_bill_on_what_is_bought_and_selling_is_no_line(ask, post):
    answer = ask(solar={"kw": "4.5", "export_price": "8.5"}, battery={"kwh": 7})
    plan = next(each for each in answer["ranked"] if each["plan"] == "tepco-juryo-b")
    bill = {"plan": "tepco-juryo-b", "contract": {"amperes": 40}}

    assert plan["monthly"] == [
        post("bill", bill | {"month": month, "kwh": kwh}).json()["total"]
        for month, kwh in zip(answer["months"], answer["kwh"], strict=True)
    ]
    assert 0 <= D(plan["energy"]["sold"]) * D("8.5") - plan["export_income"] < 12
    for each in answer["ranked"] + answer["unranked"]:
        if each["annual"] is not None:
            assert each["net"] == each["annual"] - each["export_income"]


def test_without_equipment_the_answer_has_none_of_its_fields(ask):
    answer = ask()
    assert "equipment" not in answer and "net" not in answer["ranked"][0]
    assert inputs_of(solar="", solar_kw="5", life="office").scenario == inputs_of().scenario


def test_an_owners_bills_are_on_what_they_bought_unless_they_say_it_is_all_they_used(ask):
    owned = {"owned": True, "kw": 4, "export_price": 16}
    flat = ("tepco-juryo-b", "eneos-tokyo")
    today, bought = totals(ask()), totals(ask(solar=owned))

    assert [bought[slug] for slug in flat] == [today[slug] for slug in flat]
    assert totals(ask(solar=owned | {"use_is": "used"})) == totals(ask(solar={"kw": 4}))


def test_one_bill_of_an_owner_stands_and_its_winter_is_steeper_than_the_usual_seasons():
    june = {"mode": "bill", "kwh": "150", "month": "6"}
    operation = appraised(**june, solar="have", sold="400", sold_month="6").whole.operation

    assert (operation.monthly_kwh[5], operation.monthly_sold_kwh[5]) == (150, 400)
    assert operation.monthly_kwh[0] > inputs_of(**june).year.monthly_kwh[0]


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"solar": {}}, "solar.kw"),
        ({"solar": {"kw": -1}}, "solar.kw"),
        ({"solar": {"kw": 4, "facing": "north"}}, "solar.facing"),
        ({"solar": {"kw": 4, "exportprice": 8}}, "solar.exportprice"),
        ({"solar": {"kw": 4, "sold_kwh": 100}}, "solar.sold_kwh"),
        ({"solar": {"owned": True}}, "solar.sold_kwh"),
        ({"solar": {"kw": 12}}, "solar.export_price"),
        ({"battery": {"kwh": 7, "loss_percent": 100}}, "battery.loss_percent"),
        ({"ev": {}}, "ev.km_a_year"),
        ({"way_of_life": "office"}, "way_of_life"),
    ],
)
def test_bad_equipment_is_refused_by_name(post, body, field):
    response = post("compare", REQUEST | body)
    assert response.status_code == 422
    assert f'"{field}"' in response.content.decode()


@pytest.mark.parametrize(
    ("solar", "by_year"),
    [
        ({}, {0: "24", 3: "24", 4: "8.3", 9: "8.3", 10: "8.5"}),
        ({"export_price": 16, "price_after_fit": 7}, {3: "16", 4: "8.3", 10: "7"}),
        (
            {"kw": 12, "owned": True, "certified": "2014-04", "export_price": 32},
            {6: "32", 8: "8.5"},
        ),
        ({"owned": True, "certified": "2020-04", "selling_since": "2020-12"}, {3: "21", 4: "8.5"}),
        ({"owned": True, "certified": "2012-06"}, {0: "8.5"}),
        ({"owned": True, "certified": "2014-04", "export_price": 11}, {0: "11", 12: "11"}),
        ({"owned": True}, {0: "8.5"}),
    ],
)
def test_the_selling_price_follows_fits_steps(solar, by_year):
    selling = selling_of(price_book(), Area.TOKYO, Solar(**{"kw": 4} | solar), YEAR[0])
    assert {year: set(selling.prices(YEAR, year)) for year in by_year} == {
        year: {D(price)} for year, price in by_year.items()
    }


def test_fit_can_end_within_the_compared_year():
    solar = Solar(owned=True, certified="2017-04")  # It is taken to have begun that October.
    selling = selling_of(price_book(), Area.TOKYO, solar, YEAR[0])
    assert selling.prices(YEAR) == (28,) * 10 + (D("8.5"),) * 2


def test_years_to_pay_back_count_the_fit_steps_and_the_upkeep(ask):
    without, with_it = (ask(**body)["ranked"][0] for body in ({}, {"solar": {"kw": "4.7"}}))
    appraisal = appraised(**BUYER, solar_cost="120万円", upkeep="10,000")
    sold = appraisal.whole.operation.monthly_sold_kwh
    prices = [D(24)] * 4 + [D("8.3")] * 6 + [D("8.5")] * 10
    gains = [
        without["annual"] - with_it["annual"] + sum(floor(kwh * price) for kwh in sold) - 10_000
        for price in prices
    ]
    years = next(count for count in range(21) if sum(gains[:count]) >= 1_200_000)

    assert appraisal.purchase.profit == sum(gains) - 1_200_000
    assert say(words.answer_to(appraisal).headline, "en") == (
        f"4.7 kW of solar would pay back in year {years}."
    )


def test_when_it_does_not_pay_it_says_so_with_the_price_that_would():
    dear = appraised(**BUYER, solar_cost="3000000").purchase
    worth = (3_000_000 + dear.profit) // 1000 * 1000
    headline, balance, *_rest = sentences(**BUYER, solar_cost="3000000")

    assert headline == "4.7 kW of solar would not pay back in 20 years."
    assert balance.endswith(f"It pays only at a price under ¥{worth:,}.")
    assert appraised(**BUYER, solar_cost=worth).purchase.payback_years == 20
    assert appraised(**BUYER, solar_cost=worth + 1000).purchase.payback_years is None


def test_a_battery_stops_counting_after_fifteen_years():
    both = appraised(**BUYER, battery_kwh=7).purchase
    alone = appraised(**BUYER).purchase
    last_five = [each.costs_with[20] - each.costs_with[15] for each in (both, alone)]

    assert both.price == round(D("4.7") * 331_100) + 7 * 121_000
    assert last_five[0] == last_five[1]


def test_the_table_of_sizes_agrees_with_entering_each_size():
    sizes = appraised(**BUYER, solar_cost="940000").sizes
    profits = {(size.kw, size.kwh): size.investment.profit for size in sizes}
    entered = appraised(solar="add", solar_kw=6, solar_cost="1200000", battery_kwh=5).purchase
    best, _sentence = payback_words.best_size(sizes)

    assert profits[6, 5] == entered.profit
    assert best.investment.profit == max(profits.values())
    nothing = payback_words.best_size(appraised(**BUYER, solar_cost="900万").sizes)
    assert (nothing[0], say(nothing[1], "en")) == (None, "None of these sizes pays back.")


def test_an_owner_hears_of_income_the_end_of_fit_and_a_battery():
    headline, price, ending, buyer, battery, wait, *_rest = sentences(**OWNER)

    assert headline.startswith("Selling brings you about ¥93,600 a year")  # 3,600 × 26
    assert price == "FIT pays you ¥26.00 a kWh."
    assert ending == "It ends around Oct 2028. At ¥8.50, selling then brings about ¥30,600 a year."
    assert "Tokyo Gas offers ¥9.50" in buyer and "about ¥34,200" in buyer
    assert wait == "This is if you wait until your selling price has fallen, which is best."
    assert battery == "7 kWh of battery would not pay back in 15 years."


def test_an_owner_on_two_steps_hears_of_both_and_need_not_wait_for_the_second():
    owner = OWNER | {"certified": "2025-10"}

    assert sentences(**owner)[2] == (
        "Around Jul 2030 that becomes ¥8.30, which brings about ¥29,900 a year."
    )
    assert appraised(**owner).best_wait == 4


@pytest.mark.parametrize(
    ("fields", "said"),
    [
        (OWNER | {"certified": "2016-04", "selling_since": "2017-03"}, "about ¥111,600 a year"),
        (OWNER | {"battery_kwh": 7}, "Before any change of equipment: Selling brings you"),
        (OWNER | {"battery_kwh": 7}, "In its first year, from Jan 2029, the battery"),
        (OWNER | {"certified": "", "export_price": 26}, "depends on when your selling price ends"),
        ({"battery_kwh": 7}, "Your bills would stay the same."),
        ({"ecocute": "have", "no_fee": "on"}, "Heating water in the plan's cheapest hours"),
    ],
)
def test_it_says_which_state_and_year_a_figure_is_of(fields, said):
    assert said in " ".join(sentences(**fields))


def test_typing_the_price_that_was_assumed_changes_nothing():
    assert appraised(**BUYER, export_price=24).purchase.profit == appraised(**BUYER).purchase.profit


@pytest.mark.whole_catalogue
def test_an_outdated_plan_that_wins_is_set_only_against_itself():
    kyushu = {"prefecture": 40, "amperes": 60, "all_electric": "on", "mode": "bill", "kwh": 600}
    appraisal = appraised(**kyushu, month="mean", current="kyuden-denka-night-21", battery_kwh=7)

    assert {stage.year.plan.slug for stage in appraisal.stages} == {"kyuden-denka-night-21"}
    assert appraisal.purchase.gain_in(0) > 0


@pytest.mark.parametrize("body", [{"battery": {"kwh": 0}}, {"solar": {"kw": 0}}])
def test_equipment_of_no_size_changes_no_bill_and_is_not_appraised(ask, body):
    answer = ask(**body)
    assert "equipment" not in answer
    assert totals(answer)["tepco-juryo-b"] == totals(ask())["tepco-juryo-b"]


def test_an_all_electric_home_keeps_its_night_share_when_equipment_is_added():
    plain, equipped = (inputs_of(all_electric="on", **more) for more in ({}, {"battery_kwh": 7}))
    assert equipped.situation.year.night_percent == plain.situation.year.night_percent == 38


def test_a_guessed_day_gives_a_range_around_the_answer():
    appraisal = appraised(**BUYER)
    less, more = appraisal.if_the_day_differs(appraisal.purchase)

    assert less.profit < appraisal.purchase.profit < more.profit
    assert sentences(**BUYER)[-1].startswith("The shape of your day is a guess")


def test_an_ev_is_asked_for_as_distance_and_an_ecocute_opens_the_plans_that_need_one(ask):
    assert ask(ev={"km_a_year": 12_000})["ranked"][0]["energy"]["used"] == str(3972 + 2000)
    ranked = [{plan["plan"] for plan in ask(**body)["ranked"]} for body in ({}, {"ecocute": {}})]
    assert "tepco-smartlife-s" in ranked[1] - ranked[0]


def test_a_missing_price_is_asked_for_and_never_taken_as_zero():
    EquipmentCost.objects.get(kind="solar").delete()
    assert sentences(**BUYER) == ["Enter the price and the upkeep, to see whether it would pay."]

    ExportOffer.objects.get(area="tokyo", incumbent=True).delete()
    missing = "We have no price for selling after FIT in this area. Enter one."
    assert sentences(**BUYER, solar_cost=1_000_000) == [missing]
    (problem,) = inputs_of(solar="have", sold=3000).problems
    assert (problem.field_id, problem.message) == ("id_price_after_fit", missing)


@pytest.mark.parametrize(
    "fields",
    [
        {"solar": "add"},
        BUYER | {"facing": "east-west", "solar_cost": "１５０万円", "export_price": "0"},
        OWNER | {"use_is": "used", "sold_month": "5", "selling_since": "2019年1月", "sold": "0"},
        {"battery_kwh": "9.8kWh", "battery_kw": "2", "battery_loss": "0", "life": "shop"},
        {"ev_km": "1万km", "ev_on_solar": "on", "ecocute": "have", "ecocute_people": "1"},
        {"ecocute": "add"},
    ],
)
def test_equipment_comes_back_unchanged_from_json_and_from_a_link(fields):
    scenario = inputs_of(**fields).scenario
    linked = Inputs(price_book(), QueryDict(links.query_of(scenario))).scenario

    assert scenario.equipment.has_any
    assert Scenario.from_json(scenario.to_json()) == scenario == linked


def test_answers_that_are_out_of_view_are_kept_but_neither_checked_nor_counted():
    inputs = inputs_of(**BUYER, sold="lots", battery_cost="dear")

    assert inputs.scenario == inputs_of(**BUYER).scenario
    assert {("sold", "lots"), ("battery_cost", "dear")} <= set(inputs.pairs)
    (problem,) = inputs_of(solar="have", sold="lots").problems
    assert problem.field_id == "id_sold"


@pytest.mark.parametrize(
    ("fields", "warning"),
    [
        ({"ev_km": 9000, "amperes": 30}, "more than your 30A allows"),
        ({"ev_km": 9000, "x0-kind": "ev"}, "two are counted"),
        ({"ecocute": "add", "all_electric": "on"}, "a second is counted"),
        ({"solar": "have", "solar_kw": "4.5", "sold": 300}, "a month's or a year's"),
        ({"solar": "have", "sold": 3600, "sold_month": 1}, "a month's or a year's"),
    ],
)
def test_what_would_mislead_stands_beside_the_answer(client, fields, warning):
    points = client.get("/", PAGE | fields).context["results"].verdict.points
    assert any(warning in say(point, "en").replace(" A ", "A ") for point in points)


@pytest.mark.parametrize("fields", [BUYER | {"battery_kwh": 7, "ecocute": "add"}, OWNER])
@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("", "The first year, on its best plan"),
        ("compare/equipment/ranges/", "The shape of your day is a guess"),
        ("compare/equipment/sizes/", "Battery 10 kWh"),
        ("compare/equipment/charts/", "A day in winter"),
        ("compare/advice/", "Fuel risk"),
        ("compare/side-by-side/", "cost by use"),
        ("compare/year/tepco-juryo-b/", "Basic charge"),
    ],
)
def test_every_part_of_the_page_opens_with_equipment(client, fields, path, expected):
    response = client.get(f"/{path}", PAGE | fields, headers={"Accept-Language": "en"})
    assert expected in response.content.decode()


def monitor_file(sold):
    rows = (
        f"2026/05/{day:02} {slot // 2:02}:{slot % 2 * 30:02},"
        + (f"0,{sold}" if 20 <= slot < 28 else "0.2,0")
        for day in range(1, 32)
        for slot in range(48)
    )
    return SimpleUploadedFile("hems.csv", "\n".join(["日時,買電量,売電量", *rows]).encode())


def test_a_file_that_shows_sales_answers_that_the_home_has_solar(client):
    sent = PAGE | {"files": monitor_file("1.0")}
    response = client.post("/compare/upload/", sent, headers={"HX-Request": "true"})
    inputs = response.context["inputs"]
    operation = inputs.situation.year.plain

    assert inputs.scenario.equipment.solar.owned and "solar" in response.context["stale"]
    # May's use is on June's bill: 40 half hours of 0.2 kWh a day were bought, and 8 kWh sold.
    assert (operation.monthly_kwh[5], operation.monthly_sold_kwh[5]) == (248, 248)
    assert "nothing for 11 of the 12 bills" in sentences(**dict(inputs.pairs))[-1]
    buyer = inputs_of(**dict(inputs.pairs) | BUYER)
    assert "choose “I have solar”" in say(buyer.situation.doubts[0], "en")


def test_a_sold_column_of_zeros_says_nothing_about_solar(client):
    sent = PAGE | {"files": monitor_file("0")}
    inputs = client.post("/compare/upload/", sent, headers={"HX-Request": "true"}).context["inputs"]

    assert inputs.scenario.equipment is None
    owner = inputs_of(**dict(inputs.pairs), solar="have", solar_kw=4)
    assert owner.situation.year.plain.energy.sold > 2000


@pytest.mark.parametrize(("before", "still_has"), [({"upload": "earlier"}, False), ({}, True)])
def test_a_file_without_sales_undoes_only_the_answer_of_an_earlier_file(client, before, still_has):
    sent = PAGE | before | {"solar": "have", "files": monitor_file("0")}
    response = client.post("/compare/upload/", sent, headers={"HX-Request": "true"})
    inputs = response.context["inputs"]

    assert (inputs.asks_about_equipment, bool(inputs.problems)) == (still_has, still_has)
    assert inputs.metered.readings.total_kwh == 248
