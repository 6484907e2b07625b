from dataclasses import replace
from decimal import Decimal as D

import pytest

from billing.engine.areas import Area
from billing.engine.contract import Contract, Unit
from billing.engine.periods import Month
from billing.engine.plans import Grade
from billing.engine.text import Name
from billing.prices.sheets import PriceSheet
from billing.wording import say
from simulator.comparison.advice import fuel_risk
from simulator.comparison.advice.amperage import (
    amperage_advice,
    peak_of_appliances,
    peak_of_readings,
)
from simulator.comparison.advice.appliance_costs import appliance_costs
from simulator.comparison.advice.break_even import CostCurves, break_even
from simulator.comparison.advice.shifting import shifting
from simulator.comparison.ranking import Situation, compare
from simulator.usage.estimate.additions import YearWithAdditions
from simulator.usage.estimate.appliances import ApplianceUse, year_of_appliances
from simulator.usage.meter_files import read_meter_file
from simulator.usage.year import ShapedYear


def appliance(name, amperes, hours, season="all", time="evening"):
    return ApplianceUse(name, Name(name), D(amperes * 100), D(amperes), D(hours), season, time)


HOME = [
    appliance("fridge", 2, 24, time="all-day"),
    appliance("heating", 7, 8, "winter"),
    appliance("cooling", 6, 8, "summer"),
    appliance("microwave", 15, "0.2"),
    appliance("dryer", 12, "0.2"),
    appliance("kettle", 11, "0.2"),
    appliance("charger", 30, 1, time="night"),
]


def comparison(book, current="tepco-juryo-b", amperes=30, kwh=300, area=Area.TOKYO, year=None):
    contract = Contract.of(Unit.AMPERES, amperes)
    year = year or ShapedYear((D(kwh),) * 12)
    plan = book.plan(current)
    return compare(book, Situation(area, contract, year, Month(2027, 1), current_plan=plan))


def with_plans(book, **sheets):
    """A catalogue of made-up plans in Tokyo."""
    plans = {}
    for slug, prices in sheets.items():
        plan = PriceSheet(**prices).plan(book, area=Area.TOKYO)
        versions = (replace(plan.versions[0], grade=Grade.OFFICIAL),)
        plans[slug] = replace(
            plan, slug=slug, retailer=Name("X"), name=Name(slug), versions=versions
        )
    return replace(book, plans=plans)


def flat(basic, price, **more):
    return {"basic": basic, "tiers": [{"price": price}], **more}


def test_the_peak_is_what_runs_for_hours_and_the_two_largest_brief_things():
    load = peak_of_appliances(HOME)
    assert [str(each.name) for each in load.running] == ["microwave", "dryer", "heating", "fridge"]
    assert (load.amperes, str(load.smallest_contract())) == (36, "40 A")


def test_a_smaller_contract_is_advised_with_its_saving_and_what_would_trip_the_next(book):
    advice = amperage_advice(book, comparison(book, amperes=60), peak_of_appliances(HOME))

    # 2,352.36 + 8,544 gives 10,896 and 1,568.24 + 8,544 gives 10,112: 784 a month
    assert "40 A would be enough, and would save ¥9,408 a year" in say(advice.sentence)
    assert str(advice.too_small) == "30 A"
    assert [str(each.name) for each in advice.tripping] == ["microwave", "dryer", "heating"]


def test_a_contract_that_would_trip_gets_a_warning(book):
    advice = amperage_advice(book, comparison(book, amperes=20), peak_of_appliances(HOME))
    assert advice.warning
    assert [str(each.name) for each in advice.tripping] == ["microwave", "dryer"]


def test_beyond_60_amperes_the_contract_is_in_kva():
    assert str(peak_of_appliances([appliance("sauna", 71, 3)]).smallest_contract()) == "8 kVA"


def test_a_meters_peak_gets_room_for_a_microwave():
    rows = "".join(f"2026-01-01 {h:02}:{m},0.2\n" for h in range(24) for m in ("00", "30"))
    readings = read_meter_file(
        ("timestamp,kwh\n" + rows.replace("18:00,0.2", "18:00,1.1")).encode()
    )
    assert peak_of_readings(readings, []).amperes == 22 + 15


def test_an_added_appliance_costs_its_kwh_at_the_top_tier(book):
    router = replace(appliance("box", 10, 1), time_of_day="all-day")  # 1 kWh a day
    year = YearWithAdditions(ShapedYear((D(400),) * 12), year_of_appliances([router]))
    (cost,) = appliance_costs(book, comparison(book, year=year), [router]).costs

    assert abs(cost.yen - 365 * (D("40.54") - D("5.33") + D("4.18"))) < 24  # each bill's rounding


def test_two_plans_swap_where_the_basic_charge_is_made_up(book):
    book = with_plans(book, light=flat(500, 32), heavy=flat(1000, 30))
    light, heavy = book.plans.values()
    result = comparison(book, "light")

    assert CostCurves(book, result.situation).swaps(light, heavy) == [(251, heavy)]  # level at 250
    assert "X heavy is cheaper than X light from about 251" in say(
        break_even(book, result).sentence
    )


def test_plans_that_never_swap_say_so(book):
    book = with_plans(book, cheap=flat(500, 30), dear=flat(600, 30))
    sentence = say(break_even(book, comparison(book, "dear")).sentence)
    assert sentence.startswith("X dear does not get cheaper than X cheap")


def test_the_night_share_from_which_time_of_day_wins(book):
    bands = [
        {"name": "day", "price": 40, "hours": ["07-23"]},
        {"name": "night", "price": 20, "hours": ["23-07"]},
    ]
    book = with_plans(book, flat=flat(0, 32), timed={"basic": 0, "bands": bands})
    assert shifting(book, comparison(book, "flat")).wins_from == 41  # level at 40%


def test_a_plan_that_always_wins_is_given_no_threshold(book):
    bands = [
        {"name": "day", "price": 30, "hours": ["07-23"]},
        {"name": "night", "price": 20, "hours": ["23-07"]},
    ]
    book = with_plans(book, flat=flat(0, 32), timed={"basic": 0, "bands": bands})
    assert "whatever your night share" in say(shifting(book, comparison(book, "flat")).sentence)


def test_there_is_no_shifting_advice_without_a_time_of_day_plan(book):
    assert shifting(book, comparison(book, "tohoku-juryo-b", area=Area.TOHOKU)) is None


@pytest.fixture
def cap_or_not(book):
    return with_plans(
        book,
        capped=flat(1000, 30, adjustments=["chubu"], capped=True),
        open=flat(700, 30, adjustments=["chubu"]),
    )


def test_a_warning_names_the_rise_at_which_the_capped_plan_wins(cap_or_not):
    # 300 yen a month is 1 yen a kWh, so an average over 68,900 + 1,000 ÷ 0.233 = 73,192.
    # November 2026 averages 64,363, and 14% more is 73,400.
    risk = fuel_risk.fuel_risk(cap_or_not, comparison(cap_or_not, "capped"))

    assert (risk.warning, risk.overtaken_at) == (True, 14)
    assert "2022–23" in say(risk.sentence)


def test_the_fuel_table_marks_the_cheapest_under_each_scenario(cap_or_not):
    table = fuel_risk.fuel_table(cap_or_not, comparison(cap_or_not, "capped"), 50)
    lowest = {year.plan.slug: [is_lowest for _total, is_lowest in row] for year, row in table}
    assert lowest == {"open": [False, True, True, False], "capped": [True, False, False, True]}


def test_the_peak_scenario_keeps_each_months_place_in_the_year(book):
    peak = fuel_risk.prices_of_year(book, fuel_risk.PEAK_FIRST_MONTH)
    assert peak(Month(2027, 3))[:3] == (90_114, 141_672, 55_946)  # published for March 2023
