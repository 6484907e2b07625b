"""Made-up plans, for 300 kWh a month at 30 A. The levy is 4.18, or 1,254 yen a bill."""

from dataclasses import replace
from datetime import date
from decimal import Decimal as D

import pytest

from billing.engine.areas import Area
from billing.engine.load import UNITS_A_KWH
from billing.engine.market import Market, MarketMonth
from billing.engine.periods import Month
from billing.engine.rates import PublishedUnit
from billing.wording import say
from simulator.comparison.advice.amperage import amperage_advice, peak_of_appliances
from simulator.comparison.advice.break_even import CostCurves, break_even
from simulator.comparison.advice.fuel_risk import fuel_risk, fuel_table
from simulator.comparison.advice.market_risk import market_risk
from simulator.comparison.advice.shifting import shifting
from simulator.usage.meter.readings import Readings, Resolution
from simulator.usage.meter.year import MeteredYear
from tests.simulator.comparison.test_advice import HOME, comparison, flat, with_plans

SPOT = {"kind": "spot", "name": "電源料金", "loss": "0"}
MEAN = {"kind": "market_mean", "name": "調整額", "lag": 2, "upper": "13", "cap": "30"}
PLANS = {
    "spot": flat(0, 10, charges=[SPOT]),
    "mean": flat(0, 25, charges=[MEAN]),
    "monthly": flat(0, 20, charges=[{"kind": "monthly_unit", "name": "調整額"}]),
    "fixed": flat(0, 30),
    "capped": flat(1000, 30, adjustments=["chubu"], capped=True),
    "hybrid": flat(0, 20, adjustments=["chubu"], capped=True, charges=[MEAN]),
}


def catalogue(book, *slugs, until=2026, **more):
    """The market is at 10 yen from 2020 until that year's end, and at 60 in January 2021."""
    months = [Month(year, number) for year in range(2020, until + 1) for number in range(1, 13)]
    prices = {m: MarketMonth(m, [60_000 if m == (2021, 1) else 10_000] * 48) for m in months}
    book = with_plans(book, **{slug: PLANS[slug] for slug in slugs}, **more)
    units = {"monthly": {"調整額": {Month(2026, 1): PublishedUnit(D(1), False)}}}
    return replace(book, markets={Area.TOKYO: Market(prices)}, separate_units=units)


def replays(risk):
    return {each.year.plan.slug: each[1:] for each in risk.replays}


@pytest.mark.parametrize("until", [2026, 2027], ids=["in-their-own-group", "ranked"])
def test_january_2021_is_replayed_on_the_bill_that_it_reaches(book, until):
    book = catalogue(book, "spot", "mean", "fixed", until=until)
    risk = market_risk(book, comparison(book, "fixed"))

    assert replays(risk) == {
        # 10 + 11 a kWh becomes 10 + 66.
        "spot": ((Month(2027, 2),), 6300 + 1254, 22_800 + 1254, 9000 + 1254),
        # Two months later, the mean is held to 30: (30 − 13) × 1.1 = 18.7 on top of 25.
        "mean": ((Month(2027, 3),), 7500 + 1254, 13_110 + 1254, 9000 + 1254),
    }
    assert risk.warning
    assert say(risk.sentence) == (
        "At the market prices of Jan 2021, you would pay ¥24,054 on X spot for Feb 2027, "
        "instead of ¥7,554. On X fixed it is ¥10,254."
    )
    assert "averaged ¥60.00" in say(risk.notes[0])


def test_the_customers_own_market_plan_is_named_beside_the_best_ordinary_one(book):
    book = catalogue(book, "spot", "mean", "fixed", dear=flat(0, 40))
    risk = market_risk(book, comparison(book, "mean"))

    assert "¥14,364 on X mean" in say(risk.sentence)
    assert risk.ordinary.plan.slug == "fixed"


def test_a_reading_day_puts_january_in_two_bills(book):
    book = catalogue(book, "spot")
    days = range(date(2024, 12, 16).toordinal() * 48, date(2025, 12, 16).toordinal() * 48)
    readings = Readings.of(Resolution.HALF_HOUR, dict.fromkeys(days, UNITS_A_KWH // 4))
    year = MeteredYear(readings, Area.TOKYO, reading_day=16)
    (replay,) = market_risk(book, comparison(book, "spot", year=year)).replays

    assert say(replay.when) == "Jan 2027 and Feb 2027"
    assert replay.replayed - replay.assumed == 31 * 12 * (66 - 11)
    assert replay.ordinary is None


def test_a_published_unit_does_not_hide_the_spike(book):
    units = {"mean": {"調整額": {Month(2027, 3): PublishedUnit(D(2), False)}}}
    book = replace(catalogue(book, "mean"), separate_units=units)

    (replay,) = market_risk(book, comparison(book, "mean")).replays
    assert (replay.assumed, replay.replayed) == (8100 + 1254, 13_110 + 1254)


def test_there_is_no_replay_without_a_market_plan(book):
    book = catalogue(book, "fixed", "capped")
    assert market_risk(book, comparison(book, "fixed")) is None


@pytest.mark.parametrize(
    ("slug", "why"),
    [
        ("spot", "follows the market"),
        ("mean", "follows the market"),
        ("hybrid", "follows the market"),
        ("monthly", "has a charge that the retailer sets each month"),
    ],
)
@pytest.mark.parametrize("until", [2026, 2027])
def test_a_plan_that_fuel_prices_cannot_price_never_wins_a_fuel_rise(book, slug, why, until):
    book = catalogue(book, slug, "capped", until=until)
    result = comparison(book, slug)
    risk = fuel_risk(book, result)
    table = {year.plan.slug: row for year, row in fuel_table(book, result, 100)}

    assert risk.warning
    assert say(risk.sentence).startswith(f"X {slug} {why}")
    assert "Of the other plans: X capped has a cap" in say(risk.sentence)
    assert table[slug] == [(None, False), (result.current.annual, True), *[(None, False)] * 2]
    assert [is_lowest for _total, is_lowest in table["capped"]] == [True, False, True, True]


def test_a_fixed_price_is_not_said_to_lack_a_cap(book):
    book = catalogue(book, "fixed")
    sentence = say(fuel_risk(book, comparison(book, "fixed")).sentence)
    assert "have no fuel adjustment, but the retailer may revise them" in sentence


def test_a_break_even_says_when_it_rests_on_assumed_market_prices(book):
    def sentence(until):
        priced = catalogue(book, "spot", "fixed", until=until)
        return say(break_even(priced, comparison(priced, "spot")).sentence)

    assert sentence(2026).endswith("This holds only at the assumed market prices.")
    assert "assumed" not in sentence(2027)


def test_night_rates_are_not_set_against_a_market_plan(book):
    bands = [
        {"name": "day", "price": 38, "hours": ["07-23"]},
        {"name": "night", "price": 18, "hours": ["23-07"]},
    ]
    book = catalogue(book, "spot", "fixed", timed={"basic": 0, "bands": bands})
    advice = shifting(book, comparison(book, "spot"))

    assert (advice.rival.plan.slug, advice.wins_from) == ("fixed", 41)  # level at 40%


def test_a_smaller_contract_saves_its_charge_per_kw(book):
    per_kw = {"kind": "per_kw", "name": "託送基本料金", "price": "200"}
    book = catalogue(book, own=flat(0, 10, charges=[SPOT, per_kw]))
    advice = amperage_advice(book, comparison(book, "own", amperes=60), peak_of_appliances(HOME))

    assert "40 A would be enough, and would save ¥4,800 a year" in say(advice.sentence)


def test_a_flat_sum_breaks_even_inside_its_kwh(book):
    block = {"flat_block": {"kwh": 200, "yen": 5400}, "tiers": [{"price": 28}], "basic": 0}
    book = catalogue(book, "fixed", block=block)
    fixed, block = book.plans.values()

    curves = CostCurves(book, comparison(book, "fixed").situation)
    assert curves.swaps(fixed, block) == [(181, block)]  # level at 5,400 ÷ 30


@pytest.mark.whole_catalogue
@pytest.mark.parametrize("current", ["tepco-juryo-b", "looop-one-tokyo"])
def test_the_pages_show_the_replay_for_the_shipped_plans(client, db, current):
    query = {"prefecture": 13, "amperes": 30, "kwh": 300, "current": current}
    page = client.get("/compare/advice/", query).text

    assert "At the market prices of January 2021" in page
    assert "averaged ¥66.53" in page
    fuel = client.get("/compare/fuel/", query).text
    assert ("Fuel prices alone cannot say" in fuel) == (current != "tepco-juryo-b")
    side_by_side = client.get("/compare/side-by-side/", query | {"plan": current}).text
    assert ("another year may cost far more" in side_by_side) == (current != "tepco-juryo-b")
