"""The figures are worked from invented prices: 900 yen, then 20, 25 and 30 yen a kWh."""

import re

import pytest

from billing.models import Retailer
from billing.prices.sheets import SHEET_SLUG, PriceSheet
from simulator.comparison import links
from tests.support.drafts import TIERS, new_plan, published

pytestmark = pytest.mark.usefixtures("version")
FLAT = {"mode": "months", "start": "2025-05", **{f"m{month}": "300" for month in range(1, 13)}}


def on_prices(basic, **terms):
    sheet = PriceSheet(basic=basic, tiers=TIERS, adjustments=["tokyo"], **terms)
    return {"current": SHEET_SLUG, "sheet": links.encode_sheet(sheet)}


def test_a_saving_comes_with_what_it_rests_on(phone):
    said = phone.says(**FLAT | {"m8": "500"}, **on_prices("1000", capped=True))
    assert "¥1,200 less than your plan, Your own prices" in said  # 100 yen on each of twelve bills
    assert "For the bills of May 2025 to Apr 2026, with each plan's fuel adjustment" in said
    assert re.search(r"The dearest month is Aug 2025, at ¥[\d,]+ for 500 kWh", said)
    assert "Your plan's fuel adjustment has a cap. This one's has none." in said
    assert re.search(r"If fuel rises by 30%, it comes to ¥[\d,]+", said)
    assert "Offers and points are no part of the totals" in said


def test_it_says_when_the_callers_plan_is_already_the_best(phone):
    for basic in ("800", "900"):  # on a tie there is no reason to switch
        said = phone.says(**FLAT, **on_prices(basic))
        assert "is already the cheapest of those compared" in said


def test_a_dearer_plan_is_called_dearer(phone):
    said = phone.says(**FLAT, **on_prices("800"), desk_plan="test-plan")
    assert "¥1,200 more than your" in said
    assert "Your plan is already the cheapest" in said


def test_our_own_plans_are_marked_and_chosen_but_never_moved_up(phone):
    rival = new_plan("rival")
    rival.retailer = Retailer.objects.create(name="他社電力")
    rival.save()
    published(rival, "2024-01", basic_by_amperes={30: "850"})
    answer = phone.send(**FLAT, call_own_only="on")
    rows = re.findall(r'class="(plan[ own]*)" id="plan-([\w-]+)"', answer.text)
    assert rows[:2] == [("plan", "rival"), ("plan own", "test-plan")]
    assert "他社電力 試験プランB would be cheaper by ¥600 a year." in answer.text


def test_no_saving_is_stated_against_an_unknown_plan(phone):
    said = phone.says(current="none")
    assert "No saving is stated" in said
    assert "less than" not in said


def test_an_estimated_year_is_called_one_without_the_forms_instructions(phone):
    assumptions = " ".join(map(str, phone.send().context["assumptions"]))
    assert "estimated from one figure" in assumptions
    assert "Correct any month" not in assumptions
