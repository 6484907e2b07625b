"""Bills of several segments, on invented prices. Each figure is worked from SE §26 and App. 8."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from billing.engine.bill import calculate_bill
from billing.engine.contract import Contract, Unit
from billing.engine.errors import InputError
from billing.engine.load import UNITS_A_KWH, HalfHours
from billing.engine.periods import Month, Period
from billing.engine.proration import Circumstances, MidPeriodChange
from billing.engine.rates import Adjustment, MonthRates, Overrides
from billing.engine.text import Text
from billing.engine.usage import Usage
from billing.holidays import national_holidays
from billing.prices.sheets import Prices, PriceSheet

JULY = Month(2026, 7)
JUNE_DAYS = Period(date(2026, 6, 1), date(2026, 7, 1))
A30, A60 = (Contract.of(Unit.AMPERES, size) for size in (30, 60))


def flat(price, **more):
    return Prices(basic_by_amperes={30: 900, 60: 1800}, tiers=[{"price": price}], **more).tariff()


def rates(unit=0):
    fuel = Adjustment("fuel", Text("Fuel"), Text("Rule"), Decimal(unit))
    return MonthRates(JULY, (fuel,), subsidy=Decimal(0), levy=Decimal(0))


def bill_with(load, *changes, tariff=None, **more):
    circumstances = Circumstances(JUNE_DAYS, further_changes=changes, **more)
    return calculate_bill(
        tariff or flat(20), rates(), A30, load, options={"mine"}, circumstances=circumstances
    )


def amounts(bill, code):
    return [line.amount for line in bill.lines if line.code == code]


BIGGER = MidPeriodChange(date(2026, 6, 11), contract=A60)
DEARER = MidPeriodChange(date(2026, 6, 21), prices=(flat(30), rates(2)))


def test_a_change_of_size_and_one_of_prices_make_three_segments():
    bill = bill_with(Usage(500), DEARER, BIGGER)

    # Days times size weigh 30, 60 and 60, so the segments get 100, 200 and 200 kWh.
    assert amounts(bill, "basic") == [300, 600, 600]
    assert amounts(bill, "energy") == [2000, 4000, 6000]
    assert amounts(bill, "fuel") == [0, 400]
    assert (bill.kwh, bill.total) == (500, 13_900)


def test_a_reading_on_a_later_change_is_shared_by_the_segments_before_it():
    bill = bill_with(Usage(500), BIGGER, replace(DEARER, usage_before=Usage(450)))
    assert amounts(bill, "energy") == [150 * 20, 300 * 20, 50 * 30]


def test_outages_are_taken_to_come_as_early_as_what_is_known_allows():
    bill = bill_with(Usage(500), BIGGER, replace(DEARER, outage_days=1), outage_days=13)
    # Ten days take 4% each of 900 yen, and then two days and one day take 4% each of 1,800.
    assert amounts(bill, "outage") == [-360, -144, -72]


def test_outages_that_are_said_to_come_late_are_not_taken_to_come_early():
    bill = bill_with(Usage(500), BIGGER, replace(DEARER, outage_days=3), outage_days=5)
    assert amounts(bill, "outage") == [-72, -216]


def test_readings_that_go_backwards_are_refused():
    changes = replace(BIGGER, usage_before=Usage(400)), replace(DEARER, usage_before=Usage(100))
    with pytest.raises(InputError, match="lower than the one before"):
        bill_with(Usage(500), *changes)


def test_two_changes_on_one_day_are_one():
    bill = bill_with(Usage(500), BIGGER, replace(DEARER, on=BIGGER.on))
    assert (amounts(bill, "basic"), amounts(bill, "energy")) == ([300, 1200], [2000, 12_000])


def test_a_further_change_must_fit_the_plan(book):
    too_small = MidPeriodChange(BIGGER.on, Contract.of(Unit.KVA, 2))
    with pytest.raises(InputError, match="from 6 kVA"):
        book.bill(
            book.plan("rezil-kyushu-c"),
            JULY,
            Contract.of(Unit.KVA, 10),
            Usage(300),
            circumstances=Circumstances(further_changes=(too_small,)),
        )


def test_only_the_last_plans_discount_in_yen_is_given():
    def discounted(yen):
        return flat(20, discounts=[{"option": "mine", "yen": yen}])

    changes = (
        MidPeriodChange(date(2026, 6, day), prices=(discounted(day), rates())) for day in (11, 21)
    )
    bill = bill_with(Usage(300), *changes, tariff=discounted(1))
    assert amounts(bill, "discount") == [-21]


def half_hours(start, *kwh_a_day):
    """All of each day's use is at midnight."""
    days = ([int(Decimal(kwh) * UNITS_A_KWH)] + [0] * 47 for kwh in kwh_a_day)
    return HalfHours(start, [units for day in days for units in day], national_holidays)


def test_half_hours_split_the_use_as_readings_would():
    bill = bill_with(half_hours(JUNE_DAYS.start, *["0.525"] * 20, *["20.05"] * 10), DEARER)
    # The meter reads 10.5 and then 211.0 kWh. Rounding each side alone would bill 212.
    assert amounts(bill, "energy") == [11 * 20, 200 * 30]
    assert bill.kwh == 211


def test_half_hours_from_before_moving_in_are_not_billed():
    load = half_hours(JUNE_DAYS.start, *[7] * 5, *[0] * 15, *[48] * 10)
    moved_in = {"supply_start": date(2026, 6, 6)}
    assert amounts(bill_with(load, **moved_in), "energy") == [480 * 20]
    assert amounts(bill_with(load, DEARER, **moved_in), "energy") == [480 * 30]


def test_half_hours_answer_for_their_total_bands_and_seasons():
    load = half_hours(date(2026, 6, 27), 1, 2, 4, 8, 16)  # They run from Saturday to Wednesday.
    bands = [
        {"name": "day", "price": 30, "hours": ["00-24"], "days": "weekday"},
        {"name": "holiday", "price": 20, "hours": ["00-24"], "days": "holiday"},
    ]
    energy = Prices(basic=0, bands=bands).tariff().energy

    assert load.in_total() == Usage(31)
    assert energy.measure(load) == Usage(31, {"day": 28, "holiday": 3})
    assert load.in_seasons() == Usage(31, {"summer": 16, "other": 15})


@pytest.mark.parametrize(
    ("own", "unit"),
    [
        ({}, "7.89"),  # The plan's cap holds the average at 129,200: 43.1 × 0.183.
        ({"capped": False}, "22.53"),  # The average is 209,200: 123.1 × 0.183.
        ({"formulas": ()}, "0"),
    ],
)
def test_a_version_may_have_its_own_adjustments_and_cap(book, own, unit):
    sheet = PriceSheet(basic=0, tiers=[{"price": 20}], adjustments=["tokyo"], capped=True)
    plan = sheet.plan(book)
    revised = replace(plan.versions[0], first_month=JULY, **own)
    plan = replace(plan, versions=(*plan.versions, revised))
    dear_fuel = Overrides(200_000, 200_000, 200_000, subsidy=Decimal(0))

    units = [book.rates(plan, month, dear_fuel).net_unit for month in (JULY.plus(-1), JULY)]
    assert units == [Decimal("7.89"), Decimal(unit)]
