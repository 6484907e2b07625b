from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from billing.engine.areas import Area
from billing.engine.charges.bands import Band, Banded, Days
from billing.engine.charges.energy import Seasonal, Tier, Tiered
from billing.engine.contract import Contract, Unit
from billing.engine.errors import InputError
from billing.engine.load import UNITS_A_KWH
from billing.engine.periods import Month, Period
from billing.engine.tariff import Tariff
from billing.engine.usage import Usage
from simulator.comparison.ranking import Situation, compare
from simulator.usage.meter.readings import Readings, Resolution
from simulator.usage.meter.year import MeteredYear, Source
from simulator.usage.meter_files import read_meter_file
from simulator.usage.year import ShapedYear

PRICE = Tiered((Tier(None, Decimal(30)),))
FLAT = Tariff(PRICE)
DAY_AND_NIGHT = Tariff(Banded((Band("day", PRICE, ("06-22",)), Band("night", PRICE, ("22-06",)))))
WITH_HOLIDAYS = Banded(
    (
        Band("day", PRICE, ("00-24",), Days.WEEKDAY),
        Band("holiday", PRICE, ("00-24",), Days.HOLIDAY),
    )
)


def year(start, end, kwh, resolution=Resolution.HALF_HOUR, **options):
    """`kwh(day, place in the day)` gives each reading, or None for a gap."""
    per_day = resolution.per_day
    units = {
        day.toordinal() * per_day + place: int(Decimal(use) * UNITS_A_KWH)
        for day in Period(date.fromisoformat(start), date.fromisoformat(end))
        for place in range(per_day)
        if (use := kwh(day, place)) is not None
    }
    return MeteredYear(Readings.of(resolution, units), Area.CHUGOKU, **options)


def steady(day, place):
    return 1


def notes(metered):
    return " ".join(map(str, metered.notes))


def test_power_used_in_january_is_billed_in_february():
    metered = year("2025-01-01", "2026-01-01", lambda day, _: day.month, Resolution.DAY)
    assert metered.monthly_kwh[:3] == (12 * 31, 1 * 31, 2 * 28)
    assert {month.source for month in metered.months} == {Source.MEASURED}
    assert not metered.is_estimate
    assert metered.usage(FLAT, Month(2027, 2)) == Usage(31)


def test_a_reading_day_cuts_the_bills():
    metered = year(
        "2025-01-01", "2026-02-01", lambda day, _: day.month, Resolution.DAY, reading_day=10
    )
    assert metered.monthly_kwh[1] == 22 * 1 + 9 * 2  # 10 January to 9 February
    period = metered.circumstances(Month(2027, 2)).period
    assert period == Period(date(2027, 1, 10), date(2027, 2, 10))


def test_a_short_month_is_read_on_its_last_day():
    metered = year("2024-01-01", "2024-05-01", steady, Resolution.DAY, reading_day=31)
    assert metered.monthly_kwh[1:4] == (29, 31, 30)


@pytest.mark.parametrize("day", [0, 32])
def test_a_reading_day_must_be_a_day(day):
    with pytest.raises(InputError, match="reading_day"):
        year("2025-01-01", "2025-01-02", steady, reading_day=day)


def test_the_latest_period_is_taken_unless_it_has_barely_begun():
    metered = year("2024-01-01", "2026-02-04", lambda day, _: day.year - 2023, Resolution.DAY)
    assert [(month.bill_month, month.kwh) for month in metered.months[1:3]] == [
        (Month(2026, 2), 3 * 31),
        (Month(2025, 3), 2 * 28),
    ]


def test_a_band_over_midnight_has_sixteen_half_hours():
    metered = year("2024-02-01", "2024-03-01", steady)
    assert metered.usage(DAY_AND_NIGHT, Month(2027, 3)) == Usage(
        1392, {"day": 32 * 29, "night": 16 * 29}
    )


@pytest.mark.parametrize(
    ("resolution", "noon"), [(Resolution.HALF_HOUR, 24), (Resolution.HOUR, 12)]
)
def test_noon_on_30_april_is_a_holiday_only_on_plans_that_list_it(resolution, noon):
    use = {29: 1, 30: 10, 25: 100}  # a national holiday, a Thursday and a Saturday
    metered = year(
        "2026-04-01", "2026-05-01", lambda day, at: use.get(day.day, 0) * (at == noon), resolution
    )
    listing = replace(WITH_HOLIDAYS, extra_holidays=frozenset({(4, 30)}))
    may = Month(2027, 5)
    assert metered.usage(Tariff(WITH_HOLIDAYS), may).by_band == {"day": 10, "holiday": 101}
    assert metered.usage(Tariff(listing), may).by_band == {"day": 0, "holiday": 111}


@pytest.mark.parametrize(("each", "billed"), [("0.5", 1), ("0.499999999", 0), ("2.5", 3)])
def test_each_band_is_rounded_half_up_on_its_own(each, billed):
    metered = year(
        "2026-04-01", "2026-05-01", lambda day, at: each if day.day == 1 and at % 24 == 0 else 0
    )
    usage = metered.usage(DAY_AND_NIGHT, Month(2027, 5))
    assert usage == Usage.banded(dict.fromkeys(("day", "night"), Decimal(each)))
    assert usage.kwh == 2 * billed


def test_the_meter_decides_the_summer_split():
    metered = year(
        "2026-06-01", "2026-08-01", lambda day, _: 1 if day.month == 7 else "0.25", reading_day=16
    )
    usage = metered.usage(Tariff(Seasonal(Decimal(20), Decimal(18))), Month(2027, 7))
    assert usage.by_band == {"summer": 15 * 48, "other": 15 * 12}


def test_a_gap_is_filled_at_its_own_time_of_day_and_told():
    def kwh(day, place):
        if place < 12:  # until 06:00
            return None if day.day in (10, 11) else 2
        return "0.5"

    metered = year("2026-04-01", "2026-05-01", kwh)
    may = metered.months[4]
    assert (may.source, may.filled_intervals) == (Source.PARTLY_FILLED, 24)
    assert (may.kwh, may.measured_kwh) == (30 * 42, 30 * 42 - 48)
    assert "Their other 24 readings were filled in" in notes(metered)
    assert "adding 48.0 kWh" in notes(metered)
    assert metered.is_estimate


def test_missing_months_follow_the_seasons_and_the_files_own_day():
    metered = year("2026-04-01", "2026-05-01", lambda _, place: 13 if place == 0 else 0)
    january = metered.months[0]
    assert january.source is Source.ESTIMATED
    assert round(january.kwh) == 670  # May's 390 kWh × 134 / 78
    assert metered.usage(DAY_AND_NIGHT, Month(2027, 1)).by_band == {"day": 0, "night": 670}
    assert metered.night_percent == 100
    assert "Bills with no readings: 11 of 12" in notes(metered)


def test_one_odd_day_does_not_set_a_whole_bills_level():
    metered = year(
        "2026-04-01", "2026-05-02", lambda day, _: 10 if day.month == 4 else 100, Resolution.DAY
    )
    assert 400 < metered.monthly_kwh[5] < 500  # June's bill; 31 such days would be 3,100


def test_a_home_that_used_nothing_is_estimated_to_use_nothing():
    assert set(year("2026-04-01", "2026-04-03", lambda *_: 0).monthly_kwh) == {0}


def test_the_night_share_is_from_23_to_7():
    assert year("2026-04-01", "2026-04-03", steady).night_percent == 33
    assert year("2026-04-01", "2026-04-03", steady, Resolution.DAY).night_percent is None


def test_daily_readings_give_the_holidays_and_estimate_the_hours():
    metered = year("2026-04-01", "2026-05-01", lambda *_: 10, Resolution.DAY)
    may = Month(2027, 5)
    assert metered.usage(Tariff(WITH_HOLIDAYS), may).by_band == {"day": 210, "holiday": 90}
    # The typical day uses 306 parts in 1,001 from 22:00 to 06:00.
    assert metered.usage(DAY_AND_NIGHT, may).by_band == {"day": 208, "night": 92}
    assert "time bands are estimated" in notes(metered)


def test_a_monthly_file_is_in_bill_months_already():
    readings = read_meter_file(b"month,kwh\n2025-05,1\n2026-05,78\n2026-06,74")
    metered = MeteredYear(readings, Area.CHUGOKU)
    assert metered.monthly_kwh == (134, 126, 108, 92, 78, 74, 89, 120, 115, 87, 80, 96)
    assert metered.usage(DAY_AND_NIGHT, Month(2027, 5)).kwh == 78


def test_a_plan_without_bands_costs_the_same_as_from_twelve_totals(book):
    metered = year("2025-01-01", "2026-01-01", lambda *_: "0.25")
    days = (31, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30)
    typed = ShapedYear(tuple(Decimal(12 * each) for each in days))

    def totals(use):
        situation = Situation(Area.TOKYO, Contract(Unit.AMPERES, Decimal(30)), use, Month(2027, 1))
        ranked = compare(book, situation).ranked
        return {each.plan.slug: each.annual for each in ranked if not each.plan.by_time_of_day}

    assert totals(metered) == totals(typed) != {}
