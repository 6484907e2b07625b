"""A home's half hours: worked by hand for a day, and held to its laws for any day and year."""

from dataclasses import replace
from datetime import date
from decimal import Decimal as D

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from billing.engine.areas import Area
from billing.engine.charges.bands import Band, Banded
from billing.engine.charges.energy import Tier, Tiered
from billing.engine.charges.market_linked import Spot
from billing.engine.contract import Contract, Unit
from billing.engine.load import UNITS_A_KWH as KWH
from billing.engine.market import Market, MarketMonth
from billing.engine.periods import Month, Period
from billing.engine.plans import Grade, Version
from billing.engine.tariff import Tariff
from simulator.comparison.ranking import Situation, price_year
from simulator.usage.equipment.battery import Battery
from simulator.usage.equipment.blocks import Car, WaterHeater
from simulator.usage.equipment.cheap_hours import DayPrices
from simulator.usage.equipment.days import Day
from simulator.usage.equipment.home import Home, Panels, sold_in
from simulator.usage.equipment.own_solar import Known
from simulator.usage.equipment.profiles import Facing, WayOfLife, sunshine_of_days
from simulator.usage.equipment.year import EquippedYear
from simulator.usage.meter.readings import Readings, Resolution
from simulator.usage.meter.year import MeteredYear
from simulator.usage.year import ShapedYear

MONTHS = tuple(Month(2027, 2).plus(number) for number in range(12))
SOUTH = Panels(D("4.7"), Facing.SOUTH)
BATTERY = Battery(D(7), D(3), D(15), contract_kw=D(6))
FIRST_DAY = date(2025, 1, 1).toordinal()
NIGHT_THEN_DAY = DayPrices(tuple(range(48)), ((range(14), range(14, 46)),))


def slots(**kwh_at):
    """`slots(at20=1)` has 1 kWh in half hour 20, which begins at 10:00."""
    return [int(D(kwh_at.get(f"at{slot}", 0)) * KWH) for slot in range(48)]


def home(kwh=331, panels=None, life=WayOfLife.USUAL, area=Area.TOKYO, **more):
    return Home(area, "main", MONTHS, (D(kwh),) * 12, life, panels, **more)


def equipped(house, price=10, **equipment):
    return EquippedYear(ShapedYear(house.monthly_kwh), house, (D(price),) * 12, **equipment)


def plan_with(book, tariff):
    version = Version(Month(2020, 1), tariff, Grade.OFFICIAL)
    return replace(book.standard_plan(Area.KANSAI), area=Area.TOKYO, versions=(version,))


def two_prices(book, cheap_hours, cheap, dear):
    start, end = cheap_hours.split("-")
    bands = (
        Band("night", Tiered((Tier(None, D(cheap)),)), (cheap_hours,)),
        Band("day", Tiered((Tier(None, D(dear)),)), (f"{end}-{start}",)),
    )
    return plan_with(book, Tariff(Banded(bands)))


def billed(book, plan, year):
    situation = Situation(Area.TOKYO, Contract.of(Unit.AMPERES, 60), year, MONTHS[0])
    return price_year(book, plan, situation)


def hours_of_blocks(operation, house):
    """The half hours of the day in which anything was added to the home's own use."""
    plain = [day.used for days in house.days for day in days]
    run = [day.before_battery.used for days in operation.days for day in days]
    pairs = zip(plain, run, strict=True)
    return {slot for before, after in pairs for slot in range(48) if after[slot] > before[slot]}


def test_solar_serves_the_home_then_the_battery_and_the_rest_is_sold():
    day = Day.of(slots(at20="0.5", at38=1, at39=2, at40=2), slots(at20=3, at21=1))
    metered = BATTERY.run(day, 0)

    # 3 kW takes 1.5 kWh of the 2.5 that are spare, and then 1: 85% of 2.5 is 2.125.
    assert metered.sold == slots(at20=1)
    assert metered.bought == slots(at39="0.875", at40=2)
    assert metered.stored == 0


def test_a_full_battery_takes_no_more_and_keeps_what_is_left_for_tomorrow():
    day = Day.of(slots(at40=1), slots(at20=1, at21=1))
    metered = BATTERY.run(day, int(D("6.15") * KWH))

    assert (metered.sold, metered.bought, metered.stored) == (slots(at21=1), slots(), 6 * KWH)


def test_at_night_it_buys_only_what_the_dear_hours_will_need():
    dull = Day(slots(at30="0.85", at38="0.85"))
    assert BATTERY.run(dull, 0, BATTERY.reserves(dull, NIGHT_THEN_DAY)).bought == slots(
        at0="1.5", at1="0.5"
    )
    # The sun will store 1.7 kWh for the evening, so the night has only the morning to provide for.
    sunny = Day.of(slots(at15="0.85", at38="1.5"), slots(at24=1, at25=1))
    metered = BATTERY.run(sunny, 0, BATTERY.reserves(sunny, NIGHT_THEN_DAY))
    assert (metered.bought, metered.sold) == (slots(at0=1), slots())


def assert_lawful(metered, stored, battery):
    """Follow the charge from the flows alone, and return what is left."""
    day = metered.before_battery
    size, power = battery.kwh * KWH, battery.kw * KWH / 2
    kept, rounding = 1 - battery.loss_percent / 100, 200
    flows = day.used, day.generated, day.need, day.surplus, metered.bought, metered.sold
    for slot, (used, generated, need, surplus, bought, sold) in enumerate(zip(*flows, strict=True)):
        charged, given = surplus - sold + max(bought - need, 0), max(need - bought, 0)
        assert min(used, generated, bought, sold) >= 0
        assert generated + bought + given == used + sold + charged, slot
        assert sold <= surplus, "it never sells"
        assert charged <= power and given <= power
        assert bought <= max(need, battery.contract_kw * KWH / 2)
        stored += charged * kept - given
        assert -rounding <= stored <= size + rounding, slot
    assert abs(stored - metered.stored) <= rounding
    assert 0 <= metered.stored <= size
    return metered.stored


HALF_HOURS = st.lists(st.integers(0, 4 * KWH) | st.just(0), min_size=48, max_size=48)
BATTERIES = st.builds(
    Battery,
    st.decimals("0.001", 20, places=3),
    st.decimals("0.1", 10, places=1),
    st.decimals(0, 50, places=1),
    st.sampled_from([D(1), D(3), D(6)]),
)


@given(HALF_HOURS, HALF_HOURS, HALF_HOURS, BATTERIES, st.integers(0, 100), st.booleans())
def test_any_day_keeps_the_balance_and_the_batterys_limits(a, b, more, battery, percent, is_meter):
    day = (Day(a, b) if is_meter else Day.of(a, b)).with_use(more)
    stored = int(battery.kwh * KWH * percent / 100)

    assert day.generated == b and day.used == [x + y for x, y in zip(a, more, strict=True)]
    assert_lawful(battery.run(day, stored), stored, battery)
    assert_lawful(battery.run(day, stored, battery.reserves(day, NIGHT_THEN_DAY)), stored, battery)


@given(
    HALF_HOURS, HALF_HOURS, BATTERIES, st.integers(0, 100), st.integers(0, 100), st.integers(1, 400)
)
def test_a_day_with_reserves_is_the_same_after_the_day_was_run_without(
    used, generated, battery, percent, reserve, divisor
):
    day = Day.of([each // divisor for each in used], generated)
    stored, held = (int(battery.kwh * KWH * each / 100) for each in (percent, reserve))
    reserves = [held] * 14 + [0] * 34
    on_a_new_battery = replace(battery).run(day, stored, reserves)

    battery.run(day, stored)

    assert battery.run(day, stored, reserves) == on_a_new_battery


def test_a_reserve_that_the_night_would_eat_into_is_held_though_the_day_ends_above_it():
    battery, day = replace(BATTERY), Day([KWH] * 2 + [0] * 46, [0] * 24 + [KWH] * 24)

    assert sum(battery.run(day, 3 * KWH).bought) == 0
    assert sum(battery.run(day, 3 * KWH, [KWH] * 14 + [0] * 34).bought) == 0
    assert sum(battery.run(day, 3 * KWH, [2 * KWH] * 14 + [0] * 34).bought) == KWH


@settings(max_examples=12)
@given(
    kwh=st.integers(0, 1500),
    kw=st.decimals(0, 12, places=1),
    life=st.sampled_from(WayOfLife),
    area=st.sampled_from(Area),
    facing=st.sampled_from(Facing),
    battery=BATTERIES,
    car_kwh=st.integers(0, 20_000),
    on_surplus=st.booleans(),
)
def test_any_year_keeps_them_in_every_half_hour(
    shipped_book, kwh, kw, life, area, facing, battery, car_kwh, on_surplus
):
    house = home(kwh, Panels(kw, facing), life, area)
    blocks = WaterHeater("main", 3, on_surplus, False), Car(D(car_kwh), on_surplus, True)
    year = equipped(house, battery=battery, blocks=blocks)

    for operation in year.operations_under(two_prices(shipped_book, "23-07", 15, 35)):
        stored = 0  # It starts the compared year empty.
        for month in MONTHS:
            for day in operation.days[month.number - 1]:
                stored = assert_lawful(day, stored, battery)
        # Three people's hot water takes 1,947 kWh a year in the table.
        assert operation.energy.used == 12 * kwh + 1947 + car_kwh


@pytest.mark.parametrize("area", Area)
def test_a_south_roof_makes_what_its_source_says(area):
    made = {
        facing: equipped(home(0, Panels(D(1), facing), area=area)).plain.energy for facing in Facing
    }

    assert 1037 <= round(made[Facing.SOUTH].generated) <= 1280
    assert made[Facing.SOUTH].sold == made[Facing.SOUTH].generated > made[Facing.EAST].generated
    halves = (made[Facing.EAST].generated + made[Facing.WEST].generated) / 2
    assert abs(made[Facing.EAST_AND_WEST].generated - halves) < D("0.01")


def test_a_leap_day_has_the_sun_of_the_day_before():
    days = sunshine_of_days(Area.TOKYO, Facing.SOUTH, Period(date(2028, 2, 28), date(2028, 3, 1)))
    assert days[0] == days[1] and sum(days[0]) > 0


def test_whoever_is_at_home_by_day_uses_more_of_their_solar():
    lives = WayOfLife.OUT_BY_DAY, WayOfLife.USUAL, WayOfLife.AT_HOME, WayOfLife.SHOP
    shares = [equipped(home(331, SOUTH, life)).plain.energy.sold for life in lives]
    assert shares == sorted(set(shares), reverse=True)


@pytest.mark.parametrize("percent", [0, 40, 100])
def test_a_stated_night_share_is_kept_even_for_a_shop_that_is_dark_at_night(percent):
    year = equipped(home(300, life=WayOfLife.SHOP, night_percent=percent))
    assert (year.night_percent, year.monthly_kwh) == (percent, (300,) * 12)


@pytest.mark.parametrize(("hours", "first", "end"), [("01-07", 2, 14), ("10-16", 20, 32)])
def test_blocks_run_in_each_plans_own_cheap_hours(book, hours, first, end):
    house = home()
    blocks = WaterHeater("main", 1, False, False), Car(D(2000), False, False)
    year = billed(book, two_prices(book, hours, 15, 35), equipped(house, blocks=blocks))

    assert set() < hours_of_blocks(year.operation, house) <= set(range(first, end))


def test_a_commuters_car_misses_cheap_hours_at_midday_on_weekdays(book):
    house = home()
    year = equipped(house, blocks=(Car(D(2000), False, True),))
    (operation,) = year.operations_under(two_prices(book, "10-16", 15, 35))
    days = dict(operation.dated_days)
    monday, sunday = (max(days[date(2027, 6, day)].bought[20:32]) for day in (7, 6))

    assert monday < KWH * 1.5 < sunday


def charges_from_grid(operation):
    return any(
        bought > need
        for _date, day in operation.dated_days
        for bought, need in zip(day.bought, day.before_battery.need, strict=True)
    )


def test_blocks_and_the_battery_follow_the_markets_cheap_hours(book):
    prices = [(1 if 22 <= slot < 30 else 30) * 1000 for slot in range(48)]
    market = Market({m.plus(-1): MarketMonth(m.plus(-1), prices) for m in MONTHS})
    book = replace(book, markets={Area.TOKYO: market})
    spot = Spot(name="電源", loss=D(0))
    plan = plan_with(book, Tariff(Tiered((Tier(None, D(5)),)), further_charges=(spot,)))
    house = home()
    with_heater = equipped(house, blocks=(WaterHeater("okinawa", 1, False, False),), market=market)

    assert hours_of_blocks(billed(book, plan, with_heater).operation, house) <= set(range(22, 30))
    with_battery = billed(book, plan, equipped(house, battery=BATTERY, market=market))
    assert charges_from_grid(with_battery.operation)
    assert with_battery.total < billed(book, plan, equipped(house, market=market)).total
    assert with_battery.total == sum(bill.total for bill in with_battery.bills)


@pytest.mark.parametrize(("cheap", "pays"), [(15, True), (33, False)])
def test_the_battery_buys_only_where_the_gap_in_price_outweighs_its_loss(book, cheap, pays):
    plan = two_prices(book, "23-07", cheap, 35)
    year = billed(book, plan, equipped(home(), battery=BATTERY))
    without = billed(book, plan, equipped(home()))

    assert (charges_from_grid(year.operation), year.total < without.total) == (pays, pays)
    assert year.total <= without.total


def test_heating_water_on_the_surplus_sells_less_and_buys_less():
    night, day = (
        equipped(home(331, SOUTH), blocks=(WaterHeater("main", 3, on, False),)).plain.energy
        for on in (False, True)
    )
    assert night.used == day.used
    assert night.bought - day.bought == pytest.approx(night.sold - day.sold, abs=D("0.002"))
    assert night.bought - day.bought > 1000


def test_retiming_an_ecocute_that_is_there_adds_no_use():
    house = home(600, SOUTH, WayOfLife.ALL_ELECTRIC)
    moved = equipped(house, blocks=(WaterHeater("main", 3, True, True),)).plain.energy

    assert moved.used == 7200
    assert moved.bought < equipped(house).plain.energy.bought - 1000


def test_income_is_floored_each_month():
    sold = tuple(Known((bill,), D(101)) for bill in range(12))
    operation = equipped(home(300, Panels(None, Facing.SOUTH, sold=sold))).plain
    assert operation.income([D("8.5")] * 12) == 12 * 858


@settings(max_examples=25)
@given(st.lists(st.integers(0, 900), min_size=12, max_size=12), st.integers(0, 20_000))
def test_an_owner_buys_and_sells_exactly_what_they_said(bought, sold):
    figures = tuple(Known((bill,), D(kwh)) for bill, kwh in enumerate(bought))
    panels = Panels(None, Facing.SOUTH, figures, (Known(tuple(range(12)), D(sold)),))
    operation = equipped(replace(home(panels=panels), monthly_kwh=tuple(map(D, bought)))).plain

    assert (list(operation.monthly_kwh), operation.energy.sold) == (bought, sold)


def test_working_back_finds_the_home_that_gave_the_figures():
    truth = equipped(home(331, SOUTH)).plain
    bought = tuple(Known((bill,), kwh) for bill, kwh in enumerate(truth.monthly_kwh))
    panels = Panels(None, Facing.SOUTH, bought, (Known(tuple(range(12)), truth.energy.sold),))
    found = equipped(replace(home(panels=panels), monthly_kwh=truth.monthly_kwh)).plain.energy

    assert found.used == pytest.approx(D(3972), rel=D("0.005"))
    assert found.generated == pytest.approx(truth.energy.generated, rel=D("0.005"))


def monitor(resolution=Resolution.HALF_HOUR, days=365, **series):
    def read(day):
        units = dict(enumerate(day * days, FIRST_DAY * resolution.per_day))
        return Readings.of(resolution, units)

    others = {name: read(day) for name, day in series.items() if name != "bought"}
    year = MeteredYear(replace(read(series["bought"]), **others), Area.TOKYO)
    bought = tuple(Known((bill,), kwh) for bill, kwh in enumerate(year.monthly_kwh))
    panels = Panels(D(4), Facing.SOUTH, bought, sold_in(year))
    return replace(home(panels=panels, metered=year), monthly_kwh=year.monthly_kwh)


def test_a_monitors_own_half_hours_drive_the_battery():
    house = monitor(bought=slots(at40=1, at41=1), sold=slots(at24=1), generated=slots(at24="1.5"))

    assert equipped(house).plain.energy == (D("912.5"), D("547.5"), 730, 365)
    assert equipped(house, battery=BATTERY).plain.energy[2:] == (730 - D("0.85") * 365, 0)


def test_without_a_sold_column_power_is_sold_only_while_none_is_bought():
    busy_noon = {f"at{slot}": "0.2" for slot in (*range(16), 24, 25, *range(34, 48))}
    operation = equipped(monitor(bought=slots(**busy_noon))).plain
    days = [day for _date, day in operation.dated_days]

    assert all(day.bought == slots(**busy_noon) and day.sold[24] == 0 for day in days)
    assert operation.energy.sold > 2000


def test_a_daily_file_keeps_each_months_bought_and_sold():
    operation = equipped(monitor(Resolution.DAY, bought=[8 * KWH], sold=[9 * KWH])).plain
    assert (operation.monthly_kwh[1], operation.monthly_sold_kwh[1]) == (8 * 31, 9 * 31)
