"""Charges that no supply terms give, on invented prices. docs/calculation.md has the rules."""

from dataclasses import replace
from datetime import date
from decimal import Decimal as D

import pytest
from django.utils import translation

from billing.engine.areas import Area
from billing.engine.contract import Contract, Unit
from billing.engine.errors import InputError
from billing.engine.offers import Offers
from billing.engine.periods import Month, Period
from billing.engine.proration import Circumstances, MidPeriodChange
from billing.engine.rates import Overrides, PublishedUnit
from billing.engine.usage import Usage
from billing.parsing.lists import hours_of, months_of
from billing.prices.sheets import SHEET_SLUG, PriceSheet
from billing.wording import say

JULY, AUGUST, NOVEMBER = Month(2026, 7), Month(2026, 8), Month(2026, 11)
JUNE_DAYS = Period(date(2026, 6, 1), date(2026, 7, 1))
A30 = Contract.of(Unit.AMPERES, 30)
NO_LEVY = Overrides(levy=D(0))
MONTHLY = {"kind": "monthly_unit", "name": "調整"}
MEAN = {"kind": "market_mean", "name": "調整", "lag": 1, "upper": "5"}


def plan_of(book, *charges, area=Area.TOKYO, **prices):
    usual = {"basic": 900, "tiers": [{"price": 30}], "charges": list(charges)}
    return PriceSheet(**usual | prices).plan(book, area=area)


def bill_of(book, plan, kwh=100, month=JULY, contract=A30, given=NO_LEVY, **more):
    return book.bill(plan, month, contract, Usage(kwh), given=given, **more)


def amounts(bill, code):
    return [line.amount for line in bill.lines if line.code.partition(":")[0] == code]


def with_units(book, units):
    return replace(book, separate_units={SHEET_SLUG: units})


@pytest.mark.parametrize(
    ("block", "kwh", "total"),
    [
        ("flat_block", 120, 900 + 5000 + 120 * (2 + 4)),
        ("minimum_block", 120, 900 + 5000 + 200 * (2 + 4)),
        ("flat_block", 0, 900 + 5000),
        ("flat_block", 250, 900 + 5000 + 50 * 30 + 250 * (2 + 4)),
    ],
)
def test_a_flat_sum_bears_adjustment_and_levy_on_the_kwh_used(book, block, kwh, total):
    plan = plan_of(book, **{block: {"kwh": 200, "yen": 5000}})
    assert bill_of(book, plan, kwh, given=Overrides(unit=D(2), levy=D(4))).total == total


def test_a_charge_per_kw_is_never_halved_and_follows_a_change_of_size(book):
    per_kw = {"kind": "per_kw", "name": "容量", "price": "100.05"}
    per_month = {"kind": "per_month", "name": "手数料", "price": "165"}
    plan = plan_of(book, per_kw, per_month, half_basic_when_unused=True)
    assert bill_of(book, plan, 0).total == 915  # 450 + 300.15 + 165

    change = MidPeriodChange(date(2026, 6, 11), Contract.of(Unit.AMPERES, 60))
    bill = bill_of(book, plan, circumstances=Circumstances(JUNE_DAYS, change=change))
    assert amounts(bill, "per_kw") == [D("100.05"), D("400.20")]
    assert amounts(bill, "per_month") == [165]

    with pytest.raises(InputError, match="contract: “容量” needs the size"):
        bill_of(book, plan, contract=None)


def test_further_charges_count_toward_the_minimum_but_get_no_percentage_off(book):
    fee = {"kind": "per_month", "name": "手数料", "price": "200"}
    plan = plan_of(book, fee, minimum_monthly=1500, discounts=[{"option": "x", "percent": 10}])
    bill = bill_of(book, plan, 10, options={"x"})
    assert (amounts(bill, "minimum"), amounts(bill, "discount")) == ([100], [-120])


@pytest.mark.parametrize(("kwh", "off"), [(100, 390), (1000, 500)])
def test_a_discount_stops_at_its_ceiling(book, kwh, off):
    plan = plan_of(book, discounts=[{"option": "x", "percent": 10, "at_most": 500}])
    assert amounts(bill_of(book, plan, kwh, options={"x"}), "discount") == [-off]


def test_a_ceiling_holds_for_the_whole_bill_across_a_change_of_prices(book):
    plan = plan_of(book, discounts=[{"option": "x", "percent": 10, "at_most": 500}])
    halfway = Circumstances(JUNE_DAYS, change=MidPeriodChange(date(2026, 6, 16)))
    bill = bill_of(book, plan, 200, options={"x"}, circumstances=halfway, new_plan=plan)
    assert amounts(bill, "discount") == [-345, -155]  # Each half comes to 450 + 3,000.


def test_a_plan_with_no_formula_still_gets_the_subsidy_and_pays_the_levy(book):
    bill = bill_of(book, plan_of(book), month=AUGUST, given=Overrides())
    assert bill.total == 900 + 3000 - 350 + 418


class TestMonthlyUnit:
    def test_a_later_month_takes_the_latest_and_says_so(self, book):
        units = {Month(2026, 5): PublishedUnit(D(9), False), JULY: PublishedUnit(D("1.5"), False)}
        book = with_units(book, {"調整": units})
        july, november = (bill_of(book, plan_of(book, MONTHLY), month=m) for m in (JULY, NOVEMBER))
        assert amounts(july, "monthly_unit") == amounts(november, "monthly_unit") == [150]
        assert not any("assumed" in say(note) for note in july.notes)
        assert any("That of Jul 2026 is assumed" in say(note) for note in november.notes)

    def test_a_month_before_the_first_unit_is_an_error(self, book):
        book = with_units(book, {"調整": {AUGUST: PublishedUnit(D(1), False)}})
        with pytest.raises(InputError, match="No unit of “調整” is known"):
            bill_of(book, plan_of(book, MONTHLY))

    def test_a_subsidy_inside_it_is_taken_once_and_never_carried_forward(self, book):
        book = with_units(book, {"調整": {AUGUST: PublishedUnit(D("-1.5"), True)}})  # 2 − 3.50
        plan = plan_of(book, MONTHLY)
        assert bill_of(book, plan, month=AUGUST).total == 3900 - 150
        assert bill_of(book, plan, month=NOVEMBER).total == 3900 + 200


class TestPublishedUnits:
    def test_each_adjustment_is_replaced_on_its_own(self, book):
        plan = plan_of(book, MEAN, area=Area.KYUSHU, adjustments=["kyushu", "kyushu-island"])
        computed = bill_of(book, plan)
        for name, code in {"fuel": "fuel", "island": "island", "調整": "market_mean"}.items():
            bill = bill_of(with_units(book, {name: {JULY: PublishedUnit(D(7), False)}}), plan)
            for each in ("fuel", "island", "market_mean"):
                assert amounts(bill, each) == ([700] if each == code else amounts(computed, each))

    def test_last_months_unit_does_not_replace_the_market(self, book):
        earlier = with_units(book, {"調整": {Month(2026, 6): PublishedUnit(D(7), False)}})
        assert bill_of(earlier, plan_of(book, MEAN)) == bill_of(book, plan_of(book, MEAN))


@pytest.mark.parametrize("area", [None, Area.OKINAWA])
def test_a_market_charge_needs_an_area_that_has_a_market(book, area):
    with pytest.raises(InputError, match="area: These prices follow the market"):
        bill_of(book, plan_of(book, MEAN, area=area))


def test_offers_are_worth_a_share_of_basic_and_energy_and_whole_yen(book):
    bills = [bill_of(book, plan_of(book), 101, given=Overrides(unit=D(5), levy=D(4)))] * 12
    offers = Offers(D("0.5"), cash_back=2000, first_months=3, first_months_percent=D(10))
    sums = [bill.sums for bill in bills]
    assert offers.worth_on(sums) == (12 * 19, 2000, 3 * 393)  # Of 3,930 yen a month.
    assert offers.worth_on(sums, is_new_customer=False).total == 12 * 19
    assert Offers(first_months=1, first_months_yen=9999).worth_on(sums).total == 3930 + 505


@pytest.mark.parametrize("given", [{"first_months": 3}, {"first_months_yen": 500}])
def test_half_of_a_first_months_discount_is_refused(given):
    with pytest.raises(InputError, match="needs its number of months"):
        Offers(**given)


@pytest.mark.parametrize(
    ("typed", "months"),
    [
        ("7～9月", "7 8 9"),
        ("12月〜翌2月、7月", "12 1 2 7"),
        ("１月から３月まで", "1 2 3"),
        ("7-13", "7-13"),
    ],
)
def test_months_are_read_as_they_are_printed(typed, months):
    assert months_of(typed) == months.split()


def test_hours_are_written_one_way_however_they_were_typed(book):
    bands = [
        {"name": "day", "price": 30, "hours": hours_of("7:00〜23:00")},
        {"name": "night", "price": 20, "hours": hours_of("23時から翌7時まで")},
    ]
    energy = plan_of(book, tiers=None, bands=bands).versions[0].tariff.energy
    with translation.override("ja"):
        said = [say(band.when) for band in energy.bands]
    assert [each.partition("：")[2] for each in said] == [
        "7:00–23:00（毎日）",
        "23:00–7:00（毎日）",
    ]
