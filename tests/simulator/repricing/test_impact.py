"""New fuel prices take Tokyo's unit for November 2026 from -5.33 to -5.42: 9 yen a 100 kWh."""

from decimal import Decimal

import pytest

from billing.catalogue import price_book
from billing.engine.adjustments import FuelPrices
from billing.engine.contract import Contract, Unit
from billing.engine.periods import Month
from billing.models import Plan, PublishedUnit
from billing.roles import Role
from simulator.comparison.ranking import next_month
from simulator.models import AgreedPrices, Customer, SupplyPoint
from simulator.repricing.fuel_impact import Impact, impact_of
from tests.benchmarks.crowd import create_crowd
from tests.support.admin_pages import client_of

pytestmark = pytest.mark.django_db

NOVEMBER, PRICES = Month(2026, 11), FuelPrices(110_000, 105_000, 24_000)
QUERY = {"bill_month": "2026-11", **PRICES._asdict()}


def customer(*usages, plan="tepco-juryo-b", amperes=30, **fields):
    owner = Customer.objects.create(name="見本 太郎")
    for usage in usages:
        SupplyPoint.objects.create(
            customer=owner,
            area="tokyo",
            plan=Plan.objects.filter(slug=plan).first(),
            contract=Contract.of(Unit.AMPERES, amperes),
            usage=usage,
            **fields,
        )


def impact():
    return impact_of(price_book(), NOVEMBER, PRICES)


def test_it_counts_customers_and_adds_up_their_supply_points():
    customer({"2026-11": 100})
    customer({"2026-11": 100}, {"2026-11": 400})
    customer({"2026-11": 0})
    assert impact() == Impact(priced=3, left_out=0, rises=0, falls=2, average=-18, largest=-45)


@pytest.mark.parametrize(
    ("usage", "change"),
    [
        ({"2026-11": 300, "2025-11": 200}, -27),
        ({"2026-10": 900, "2025-11": 200}, -18),
        ({"2024-11": 100}, -9),
    ],
)
def test_use_is_that_of_the_month_or_of_an_earlier_year(usage, change):
    customer(usage)
    assert impact().largest == change


def test_agreed_prices_follow_their_own_formula():
    sheet = {"basic": "900", "tiers": [{"price": "30"}], "adjustments": ["tokyo"]}
    agreed = AgreedPrices.objects.create(name="Agreed", retailer="見本電力", sheet=sheet)
    customer({"2026-11": 200}, plan=None, agreed_prices=agreed)
    assert impact().largest == -18


def test_a_published_unit_does_not_move_with_fuel_prices():
    customer({"2026-11": 300})
    plan = Plan.objects.get(slug="tepco-juryo-b")
    PublishedUnit.objects.create(
        plan=plan, bill_month="2026-11", unit=Decimal("-5.33"), includes_subsidy=False
    )
    assert (impact().priced, impact().largest) == (1, 0)


def test_those_who_cannot_be_priced_are_counted_apart_and_never_as_zero():
    customer()
    customer({})
    customer({"2026-11": 300}, plan=None)
    customer({"2026-11": 300}, amperes=35)
    assert impact() == Impact(priced=0, left_out=4, rises=0, falls=0, average=None, largest=None)


def test_every_kind_of_plan_is_priced_with_no_query_per_customer(django_assert_max_num_queries):
    create_crowd(500)
    book = price_book()
    with django_assert_max_num_queries(4):
        assert impact_of(book, next_month(), PRICES).priced == 500


def test_the_view_is_a_part_for_the_preview_and_a_page_without_javascript():
    customer({"2026-11": 300})
    clerk = client_of(Role.PUBLISHER)
    part = clerk.get("/fuel/impact/", QUERY, headers={"HX-Request": "true"}).text
    page = clerk.get("/fuel/impact/", QUERY).text
    assert "−¥27" in part
    assert "<html" not in part
    assert part.strip() in page
    assert "is not a number" in clerk.get("/fuel/impact/", QUERY | {"lng": "x"}).text


def test_the_view_is_for_tariff_staff(client):
    assert client.get("/fuel/impact/", QUERY).url.startswith("/admin/login/")
    assert client_of(Role.SALES_REP).get("/fuel/impact/", QUERY).status_code == 403
    assert client_of(Role.EDITOR).get("/fuel/impact/", QUERY).status_code == 200
