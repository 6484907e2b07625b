"""Totals are worked by hand from TEPCO's 40 A, 374 kWh bill of August 2026, ¥12,093.

Its charges are 1,247.00 + 120 × 29.80 + 180 × 36.40 + 74 × 40.49 = 14,371.26, and its adjustment
374 × −10.27 = −3,840.98 with the subsidy of 3.50 in it. That is 10,530.28, and 1,563 of levy.
"""

from dataclasses import replace
from decimal import Decimal
from urllib.parse import parse_qs

import pytest

from billing.engine.areas import Area
from billing.engine.periods import Month
from billing.parsing.schema import validated
from billing.prices.sheets import PriceSheet
from simulator.bill_check.diagnosis import diagnose
from simulator.bill_check.request import BillRequest, bill_for
from simulator.bill_check.to_comparison import scenario_of_bill, with_its_formula
from simulator.comparison.links import query_of
from simulator.places.prefectures import PREFECTURES

BILL = {"plan": "tepco-juryo-b", "month": "2026-08", "contract": {"amperes": 40}, "kwh": 374}
SHEET = validated(PriceSheet, {"basic": 900, "tiers": [{"price": 30}]})


@pytest.fixture
def check(book):
    def check(total, **changes):
        request = validated(BillRequest, BILL | changes)
        return diagnose(book, request, total, book.plans_in(request.plan_in(book).area))

    return check


def test_a_published_bill_matches(check):
    found = check(12093)
    assert (found.difference, found.causes, found.hints) == (0, (), ())


@pytest.mark.parametrize(
    ("total", "changes", "words"),
    [
        (12093 + 1309, {}, "leaves out the subsidy"),  # 374 × 3.50
        (12093 - 1309, {}, "taken off twice"),
        (12093 - 55, {}, "direct debit"),
        (10530 + 1488, {}, "applies from 2025-05"),  # 374 × 3.98
        (10530, {}, "leaves out the renewable"),
        (10842 + 1563, {}, "50 A"),  # 311.75 more
        (12093, {"contract": {"amperes": 30}}, "40 A"),
        (12093, {"kwh": 373}, "374 kWh"),
        (12093, {"month": "2026-07"}, "rates of 2026-08"),
        (12093, {"indexes": {"unit": "10.27"}}, "Check its sign"),
        (12093, {"indexes": {"unit": "-6.77"}}, "line of its own"),
        (12093, {"indexes": {"unit": "-9.00"}}, "not the unit that you typed"),
        (12093, {"supply_start": "2026-07-20"}, "whole month"),
        # 15/31: 603.38 + 58 × 29.80 + 87 × 36.40 + 229 × 40.49 − 3,840.98 = 10,929.81
        (10929 + 1563, {}, "15 of 31 days"),
    ],
)
def test_the_cause_that_gives_the_total_comes_first(check, total, changes, words):
    found = check(total, **changes)
    assert words in str(found.causes[0].text)
    assert (found.causes[0].bill.total, found.hints) == (total, ())


def test_a_discount_that_was_not_ticked_is_found(book, check):
    facts = {"plan": "tokyogas-basic", "month": "2027-01"}
    with_gas = validated(BillRequest, BILL | facts | {"options": ["gas-bundle"]})
    found = check(bill_for(book, with_gas).total, **facts)
    assert "has this discount: Gas" in str(found.causes[0].text)


def test_a_cap_that_the_retailer_does_not_apply_is_found(book, check):
    facts = {"plan": "kepco-juryo-a", "contract": None}
    uncapped = replace(book.plan("kepco-juryo-a"), capped=False)
    found = check(bill_for(book, validated(BillRequest, BILL | facts), uncapped).total, **facts)
    assert found.causes[0].kind == "cap"


def test_a_near_miss_is_not_called_an_explanation(check):
    found = check(12093 + 1309 + 1)
    assert [(cause.kind, cause.off_by) for cause in found.causes] == [("subsidy", 1)]
    assert not found.is_explained


@pytest.mark.parametrize(
    ("total", "words"), [(12094, "rounding"), (12313, "usual fee"), (19000, "Compare our lines")]
)
def test_where_nothing_fits_no_cause_is_claimed(check, total, words):
    found = check(total)
    assert found.causes == ()
    assert words in " ".join(map(str, found.hints))


@pytest.mark.parametrize(
    ("area", "unit", "expected"),
    [
        (Area.TOKYO, Decimal("-10.27"), (["tokyo"], False, False)),
        (Area.TOKYO, Decimal("-9.99"), (["tokyo"], False, True)),
        (Area.TOKYO, None, (["tokyo"], False, True)),
        # At the cap: (40,700 − 27,100) × 0.165 ÷ 1,000 = 2.24, less the subsidy.
        (Area.KANSAI, Decimal("-1.26"), (["kansai"], True, False)),
    ],
)
def test_typed_prices_get_the_formula_that_gives_their_unit(book, area, unit, expected):
    sheet = with_its_formula(book, area, SHEET, Month(2026, 8), unit)
    assert (sheet.adjustments, sheet.capped, sheet.adjustments_assumed) == expected


def test_what_holds_at_the_end_of_a_short_bill_is_carried_as_a_whole_month(book):
    change = {"on": "2026-07-25", "contract": {"amperes": 60}, "plan": "tokyogas-basic"}
    request = validated(
        BillRequest, BILL | {"kwh": 150, "supply_start": "2026-07-17", "change": change}
    )
    found = scenario_of_bill(book, request, bill_for(book, request), PREFECTURES[22], Area.TOKYO)
    assert {name: values[0] for name, values in parse_qs(query_of(found.scenario)).items()} == {
        "prefecture": "22",
        "area": "tokyo",
        "supply": "home",
        "amperes": "60",
        "kwh": "310",  # 150 × 31 ÷ 15
        "month": "8",
        "current": "tokyogas-basic",
    }
