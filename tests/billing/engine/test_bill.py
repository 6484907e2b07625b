"""The ordinary month. Expected values are worked from the prices in the comments."""

from datetime import date
from decimal import Decimal as D

import pytest

from billing.engine.charges.bands import DayKind, slots_of
from billing.engine.contract import Contract, Unit
from billing.engine.errors import InputError
from billing.engine.lines import Bill
from billing.engine.periods import Month, default_period
from billing.engine.rates import Overrides
from billing.engine.usage import Usage
from billing.holidays import national_holidays
from billing.parsing.schema import validated
from billing.prices.sheets import PriceSheet

A30 = Contract.of(Unit.AMPERES, 30)
NOTHING_ADDED = Overrides(unit=D(0), levy=D(0))


def amounts(bill):
    return [(line.code, line.amount) for line in bill.lines]


def line(bill, code):
    return next((each for each in bill.lines if each.code == code), None)


def sheet_bill(book, kwh, *, options=(), given=NOTHING_ADDED, **prices):
    plan = validated(PriceSheet, prices).plan(book)
    usage = Usage.banded(kwh) if isinstance(kwh, dict) else Usage.total(kwh)
    return book.bill(plan, Month(2026, 6), None, usage, options=set(options), given=given)


def test_a_published_bill_reads_line_by_line(book):
    contract = Contract.of(Unit.AMPERES, 40)
    bill = book.bill(book.plan("tepco-juryo-b"), Month(2026, 8), contract, Usage(374))

    assert amounts(bill) == [
        ("basic", D("1247.00")),
        ("energy", D("3576.00")),  # 120 × 29.80
        ("energy", D("6552.00")),  # 180 × 36.40
        ("energy", D("2996.26")),  # 74 × 40.49
        ("fuel", D("-2531.98")),  # (49,100 − 86,100) × 0.183 ÷ 1,000 = −6.77
        ("subsidy", D("-1309.00")),  # 3.50
        ("rounding", D("-0.28")),
        ("levy", 1563),  # 374 × 4.18 = 1,563.32
    ]
    assert line(bill, "fuel").derivation.average_price == 49_100


@pytest.mark.parametrize("kwh", range(16))
def test_the_minimum_block_is_not_charged_again_in_the_first_tier(book, kwh):
    assert book.bill(book.plan("energia-juryo-a"), Month(2026, 5), None, Usage(kwh)).total == 673


@pytest.mark.parametrize(("month", "rate"), [(4, "3.98"), (5, "4.18")])
def test_the_levy_year_turns_with_the_may_bill(book, month, rate):
    assert book.rates(book.plan("tepco-juryo-b"), Month(2026, month)).levy == D(rate)


@pytest.mark.parametrize(
    ("slug", "unit"), [("octopus-green-tokyo", "7.22"), ("tepco-juryo-b", "-5.33")]
)
def test_each_plan_has_its_own_fuel_formula(book, slug, unit):
    assert book.rates(book.plan(slug), Month(2026, 11)).net_unit == D(unit)


def test_a_subsidy_is_neither_kept_after_it_ended_nor_taken_twice(book):
    plan = book.plan("tepco-juryo-b")
    printed = Overrides(unit=D("-9.00"))

    assert line(book.bill(plan, Month(2026, 10), A30, Usage(300)), "subsidy").amount == -1050
    assert not line(book.bill(plan, Month(2026, 11), A30, Usage(300)), "subsidy")
    assert not line(book.bill(plan, Month(2025, 2), A30, Usage(300), given=printed), "subsidy")


def test_unknown_fuel_prices_and_levy_are_carried_forward_and_labelled(book):
    bill = book.bill(book.plan("tepco-juryo-b"), Month(2027, 6), A30, Usage(100))
    notes = " ".join(map(str, bill.notes))

    assert (line(bill, "fuel").unit_price, bill.levy) == (D("-5.33"), 418)
    assert "Those of 2026-11 are assumed" in notes
    assert "That of 2027-04 is assumed" in notes


@pytest.mark.parametrize(
    ("month", "field"), [(Month(2020, 12), "indexes"), (Month(2012, 7), "indexes.levy")]
)
def test_an_index_from_before_the_records_is_an_error_not_zero(book, month, field):
    given = Overrides(unit=D(1)) if field == "indexes.levy" else Overrides()
    with pytest.raises(InputError) as refusal:
        book.indexes.rates(month, [book.formula("tokyo")], capped=False, given=given)
    assert refusal.value.field == field


@pytest.mark.parametrize(
    ("discount", "off"),
    [
        ({"yen": "55"}, "55"),
        ({"yen_per_kwh": "0.20"}, "20.20"),
        ({"percent": "0.5"}, "20.15"),  # of 1,000 + 101 × 30.01 = 4,031.01, truncated
    ],
)
def test_a_discount_applies_only_with_its_option(book, discount, off):
    prices = {
        "basic": 1000,
        "tiers": [{"price": "30.01"}],
        "discounts": [{"option": "x", **discount}],
    }
    given = Overrides(unit=D(5), levy=D(0))  # a percentage is taken before adjustments

    assert line(
        sheet_bill(book, 101, options=["x"], given=given, **prices), "discount"
    ).amount == -D(off)
    assert not line(sheet_bill(book, 101, **prices), "discount")


def test_discounts_come_off_after_the_minimum_and_never_below_zero(book):
    prices = {"minimum_monthly": 300, "tiers": [{"price": 10}]}
    small, large = ([{"option": "x", "yen": yen}] for yen in (55, 500))
    given = Overrides(unit=D(0), levy=D(4))

    assert sheet_bill(book, 2, options=["x"], given=given, discounts=small, **prices).total == 253
    assert sheet_bill(book, 2, options=["x"], given=given, discounts=large, **prices).total == 8


@pytest.mark.parametrize(("kw", "yen"), [(10, "1888.80"), (11, "4758.20"), (17, "5905.96")])
def test_a_stepped_basic_charge(book, kw, yen):
    basic = book.plan("kyuden-denka-night-22").versions[0].tariff.basic
    assert basic.price(Contract.of(Unit.KW, kw)) == D(yen)  # 4,758.20 + 2 × 573.88 above 15 kW


@pytest.mark.parametrize(
    ("month", "percent"),
    [(Month(2014, 4), 5), (Month(2014, 5), 8), (Month(2019, 10), 8), (Month(2019, 11), 10)],
)
def test_the_tax_rate_is_dated(month, percent):
    assert Bill(month, default_period(month), 0, (), 0, 0).tax_percent == percent


def test_a_bill_whose_lines_do_not_add_up_cannot_exist():
    with pytest.raises(ArithmeticError):
        Bill(Month(2026, 1), default_period(Month(2026, 1)), 0, (), 1, 0)


@pytest.mark.parametrize(
    ("slug", "band"), [("chubu-smartlife", "home"), ("energia-denka-style", "day-other")]
)
def test_30_april_is_a_holiday_only_on_plans_that_list_it(book, slug, band):
    bands = book.plan(slug).versions[0].tariff.energy
    thursday = bands.kind_of(date(2026, 4, 30), national_holidays)
    assert bands.schedule[thursday][24] == band


def test_a_band_may_run_over_midnight():
    assert slots_of("22-06") == [44, 45, 46, 47, *range(12)]


def test_the_holiday_price_is_used(book):
    def total(holiday_price):
        bands = [
            {"name": "weekday", "price": 30, "hours": ["00-24"], "days": "weekday"},
            {"name": "holiday", "price": holiday_price, "hours": ["00-24"], "days": "holiday"},
        ]
        return sheet_bill(book, {"weekday": 100, "holiday": 50}, basic=0, bands=bands).total

    assert (total(20), total(10)) == (4000, 3500)


def test_a_national_holiday_counts_as_a_holiday(book):
    bands = book.plan("chubu-smartlife").versions[0].tariff.energy
    assert bands.kind_of(date(2026, 11, 3), national_holidays) == DayKind(11, holiday=True)
    assert bands.kind_of(date(2026, 11, 4), national_holidays) == DayKind(11, holiday=False)


@pytest.mark.parametrize(
    ("prices", "cause"),
    [
        ({"basic": 1}, "no energy price"),
        ({"tiers": [{"price": 1}]}, "no basic charge"),
        ({"basic": 1, "tiers": [{"up_to": 120, "price": 1}]}, "above 120 kWh has no price"),
        ({"basic": 1, "tiers": [{"up_to": 9, "price": 1}] * 2 + [{"price": 1}]}, "overlap"),
        ({"basic": 1, "bands": [{"name": "day", "price": 1, "hours": ["08-23"]}]}, "in 0 bands"),
        ({"basic": 1, "tiers": [{"price": ""}]}, "not a number"),
    ],
)
def test_prices_with_a_hole_are_refused(prices, cause):
    with pytest.raises(InputError, match=cause):
        validated(PriceSheet, prices)
