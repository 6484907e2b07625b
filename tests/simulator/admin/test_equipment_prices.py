"""The clerk keeps export prices and equipment costs."""

from datetime import date
from decimal import Decimal

import pytest

from billing.catalogue import price_book
from billing.engine.areas import Area
from billing.engine.text import Name
from billing.roles import Role
from simulator.comparison.equipment_prices import CostKind, equipment_prices
from simulator.models import EquipmentCost, ExportOffer, FitPeriod
from tests.support.admin_pages import client_of, submit
from tests.support.desk import text_of

pytestmark = pytest.mark.django_db

BASIS = {"grade": "assumed", "source": "a test"}
PERIOD = {"first_day": "令和9年4月1日", "last_day": "２０２８/３/３１", **BASIS}
OFFER = {"name": "架空でんき", "area": "tokyo", "yen": "１２．５円/kWh", **BASIS}


@pytest.fixture
def clerk():
    return client_of(Role.PUBLISHER)


def prices():
    return equipment_prices(price_book())


def page_of(record, step="change"):
    return f"/admin/simulator/{record._meta.model_name}/{record.pk}/{step}/"


def add_period(clerk, steps=((1, 10, 12),), **changes):
    rows = {
        f"steps-{row}-{name}": value
        for row, step in enumerate(steps)
        for name, value in zip(("first_year", "last_year", "yen"), step, strict=True)
    }
    return submit(clerk, "/admin/simulator/fitperiod/add/", **PERIOD | rows | changes)


def yen_by_step(certified, area=Area.TOKYO):
    return [step.price.yen for step in prices().fit_steps(area, certified)]


def test_a_new_period_is_typed_as_people_type_and_applies_at_once(clerk):
    assert yen_by_step(date(2028, 3, 31)) == []
    add_period(clerk, [("５年目", "10年", "８．３円"), ("1", "４", "¥24")])
    assert yen_by_step(date(2028, 3, 31)) == [24, Decimal("8.3")]


def test_a_period_can_be_lengthened_and_a_step_corrected(clerk):
    period = FitPeriod.objects.get(first_day="2025-10-01")
    submit(clerk, page_of(period), last_day="2028-03-31", steps__1__yen="8.5")
    assert yen_by_step(date(2028, 3, 31)) == [24, Decimal("8.5")]
    assert "8.30" in clerk.get(page_of(period, "history")).text
    clerk.post(page_of(period, "delete"), {"post": "yes"})
    assert yen_by_step(date(2026, 1, 1)) == []


@pytest.mark.parametrize(
    ("changes", "problem"),
    [
        ({"first_day": "2027-03-31"}, "overlap the FIT price for 1 Oct 2025 to 31 Mar 2027"),
        ({"first_day": "2027-03-31", "region": "output-control"}, "overlap the FIT price"),
        ({"last_day": "2027-03-31"}, "The period ends before it begins."),
        ({"last_day": "2028-02-30"}, "is not a date"),
        ({"steps": [(1, 4, 24), (4, 10, 8)]}, "Year 4 has two prices."),
        ({"steps": [(1, 4, 24), (6, 10, 8)]}, "Year 5 has no price."),
        ({"steps": [(1, 4, 24), (10, 5, 8)]}, "The step from year 10 ends before it begins."),
        ({"steps": []}, "Year 1 has no price."),
        ({"steps": [(1, 10, 0)]}, "A price must be above 0."),
        ({"steps": [(1, 10, "")]}, "This field is required."),
        ({"as_of": "last spring"}, "is not a month or a year"),
    ],
)
def test_a_wrong_period_is_refused_with_its_cause(clerk, changes, problem):
    before = FitPeriod.objects.count()
    assert problem in text_of(add_period(clerk, **changes))
    assert FitPeriod.objects.count() == before


def test_the_two_groups_of_areas_may_share_their_days(clerk):
    add_period(clerk, [(1, 10, 12)], region="no-output-control")
    add_period(clerk, [(1, 10, 14)], region="output-control")
    day = date(2027, 4, 1)
    assert (yen_by_step(day, Area.KANSAI), yen_by_step(day, Area.KYUSHU)) == ([12], [14])


def test_the_last_step_cannot_be_deleted(clerk):
    period = FitPeriod.objects.get(first_day="2013-04-01")
    assert "Year 1 has no price." in text_of(submit(clerk, page_of(period), steps__0__DELETE="on"))


def test_a_new_buyer_takes_its_place_by_price(clerk):
    submit(clerk, "/admin/simulator/exportoffer/add/", **OFFER, condition_en="With a battery")
    best = prices().other_buyers(Area.TOKYO)[0]
    assert (best.name, best.price.yen) == (Name("架空でんき"), Decimal("12.5"))
    assert best.condition == Name("With a battery", "With a battery")


@pytest.mark.parametrize(
    ("model", "typed", "problem"),
    [
        (ExportOffer, OFFER | {"incumbent": "on"}, "already has a usual buyer"),
        (ExportOffer, OFFER | {"name": "東京ガス"}, "already has a price for this area"),
        (ExportOffer, OFFER | {"yen": "0"}, "A price must be above 0."),
        (EquipmentCost, {"kind": "solar", "yen": "1", **BASIS}, "already stored"),
        (EquipmentCost, {"kind": "solar", "yen": "0", **BASIS}, "Enter a number from 1"),
    ],
)
def test_a_second_or_zero_price_is_refused(clerk, model, typed, problem):
    before = model.objects.count()
    refusal = submit(clerk, f"/admin/simulator/{model._meta.model_name}/add/", **typed)
    assert problem in text_of(refusal)
    assert model.objects.count() == before


@pytest.mark.parametrize(
    ("yen", "as_of", "stored"),
    [
        ("２９５，０００円/kW", "２０２６年１１月", "2026-11"),
        ("¥295,000", "令和8年度", "2026"),
        ("29.5万円", "2026", "2026"),
        ("295000", "2026/11/20", "2026-11"),
    ],
)
def test_a_cost_and_its_date_are_typed_as_people_type(clerk, yen, as_of, stored):
    assert prices().cost(CostKind.SOLAR).yen == 331_100
    cost = EquipmentCost.objects.get(kind=CostKind.SOLAR)
    submit(clerk, page_of(cost), yen=yen, as_of=as_of)
    assert prices().cost(CostKind.SOLAR).yen == 295_000
    assert EquipmentCost.objects.get(pk=cost.pk).as_of == stored


@pytest.mark.parametrize("model", [FitPeriod, ExportOffer, EquipmentCost])
def test_an_editor_only_looks_and_a_rep_does_not(model):
    page, editor = page_of(model.objects.first()), client_of(Role.EDITOR)
    assert editor.get(f"/admin/simulator/{model._meta.model_name}/").status_code == 200
    assert (editor.get(page).status_code, editor.post(page).status_code) == (200, 403)
    assert client_of(Role.SALES_REP).get(page).status_code == 403
