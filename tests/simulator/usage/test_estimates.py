from dataclasses import replace
from decimal import Decimal as D

import pytest
from django.http import QueryDict

from billing.catalogue import price_book
from billing.engine.areas import Area
from billing.engine.contract import Contract, Unit
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.text import Name
from simulator.forms.comparison import Inputs
from simulator.places.prefectures import PREFECTURES
from simulator.usage.estimate import bills
from simulator.usage.estimate.appliances import SEASON_PERCENT, ApplianceUse, year_of_appliances
from simulator.usage.shapes import Profile

TOKYO = bills.UsagePattern(Area.TOKYO, Profile.LIGHTING)
COOLING = ApplianceUse("ac", Name("AC"), D(500), D(5), D(8), "summer", "daytime")


def mean(year):
    return sum(year.monthly_kwh) / 12


def test_prefectures_have_their_jis_codes_and_areas():
    found = [(PREFECTURES[code].name.en, PREFECTURES[code].area) for code in (1, 15, 19, 24, 47)]
    assert found == [
        ("Hokkaido", "hokkaido"),
        ("Niigata", "tohoku"),
        ("Yamanashi", "tokyo"),
        ("Mie", "chubu"),
        ("Okinawa", "okinawa"),
    ]


def test_one_bill_is_kept_and_the_rest_follow_the_seasons():
    chugoku = bills.UsagePattern(Area.CHUGOKU, Profile.LIGHTING)
    from_may = bills.year_of_one_bill(240, 5, chugoku).monthly_kwh
    from_january = bills.year_of_one_bill(240, 1, chugoku).monthly_kwh

    assert (from_may[4], from_may[0]) == (240, 412)  # 240 × 1.34 ÷ 0.78
    assert (from_january[0], from_january[4]) == (240, 140)


@pytest.mark.parametrize(("area", "months"), [("hokkaido", (1, 2)), ("okinawa", (8, 9))])
def test_the_shape_is_bent_by_area(area, months):
    kwh = bills.year_of_one_bill(
        300, None, bills.UsagePattern(Area(area), Profile.LIGHTING)
    ).monthly_kwh
    assert kwh.index(max(kwh)) + 1 in months


@pytest.mark.parametrize(
    ("people", "dwelling", "profile", "kwh"),
    [
        (1, "flat", "lighting", 186),
        (4, "house", "lighting", 436),
        (3, "house", "all-electric", 616),
    ],
)
def test_a_household_has_the_surveys_mean(people, dwelling, profile, kwh):
    year = bills.year_of_household(people, dwelling, replace(TOKYO, profile=Profile(profile)))
    assert round(mean(year)) == kwh


def amount_to_year(book, yen):
    contract = Contract.of(Unit.AMPERES, 40)
    plan = book.plan("tepco-juryo-b")
    return bills.year_of_amount(
        yen, Month(2026, 8), TOKYO, book=book, plan=plan, contract=contract, options=set()
    )


@pytest.mark.parametrize("yen", [12_093, 12_100, 12_080])
def test_a_published_bills_amount_is_worked_back_to_its_kwh(book, yen):
    assert amount_to_year(book, yen).monthly_kwh[7] == 374


def test_an_amount_below_the_basic_charge_is_refused(book):
    with pytest.raises(InputError, match="a bill is from"):
        amount_to_year(book, 100)


def test_an_appliances_summer_is_billed_a_month_on():
    year = year_of_appliances([replace(COOLING, count=2)])
    # 8 kWh a day in July, August and September
    assert year.monthly_kwh == (0, 0, 0, 0, 0, 0, 0, 248, 248, 240, 0, 0)
    assert replace(COOLING, count=2).annual_kwh == 736


def test_time_of_day_decides_the_night_share():
    charger = replace(COOLING, watts=D(1500), time_of_day="night")
    assert year_of_appliances([COOLING, charger]).night_percent == 75


def test_hot_water_keeps_its_yearly_mean_and_triples_from_august_to_january():
    percents = SEASON_PERCENT["hot-water"]
    assert (sum(percents), percents[0] / percents[7]) == (1200, 3)


@pytest.mark.parametrize(
    ("preset", "survey"), [("single", 186), ("couple", 272), ("family", 436), ("all-electric", 616)]
)
def test_a_typical_home_lands_within_a_tenth_of_the_survey(db, preset, survey):
    inputs = Inputs(price_book(), QueryDict(f"mode=appliances&preset={preset}"))
    assert abs(mean(inputs.year) - survey) <= survey / 10


def test_an_added_ev_comes_on_top_and_at_night(db):
    inputs = Inputs(price_book(), QueryDict("kwh=300&month=2&x0-kind=ev"))
    tariff = inputs.book.plan("tepco-yorutoku-8").versions[0].tariff
    february = Month(2027, 2)
    before, after = (y.usage(tariff, february) for y in (inputs.year, inputs.situation.year))

    assert after.kwh == 300 + 140  # 3 kW × 1.5 h × January's 31 days
    assert after.by_band == {"day": before.by_band["day"], "night": before.by_band["night"] + 140}
