"""The one function that reprices stored customers, held to each customer's own bills."""

from collections import Counter
from decimal import Decimal

import pytest
from django.core.management import call_command
from django.utils import translation

from billing.catalogue import price_book
from billing.engine.adjustments import FuelPrices
from billing.engine.text import Text
from billing.models import Plan, PublishedUnit, Subsidy
from billing.monthly.preview import with_fuel
from billing.roles import Role
from billing.wording import _translated, say
from simulator.comparison.ranking import next_month, price_year
from simulator.comparison.scenario import resolve
from simulator.customers.scenarios import scenario_of
from simulator.models import AgreedPrices, SupplyPoint
from simulator.repricing import customer_book, savings
from simulator.repricing.customer_book import Unpriced, reprice
from simulator.repricing.points import customers_of, read_in_pages, read_points
from tests.benchmarks.crowd import create_crowd
from tests.support.admin_pages import client_of
from tests.support.drafts import new_plan
from tests.support.effect import customer_on, live_plan

pytestmark = pytest.mark.django_db
PRICES = FuelPrices(110_000, 105_000, 24_000)


def year():
    return [next_month().plus(ahead) for ahead in range(12)]


def repriced(before=None, after=None):
    before = before or price_book()
    return list(reprice(before, after or before, year(), read_points(SupplyPoint.objects.all())))


@pytest.mark.whole_catalogue
@pytest.mark.parametrize("kept", [0, 100, 100_000])
def test_each_total_is_that_of_the_customers_own_bills_at_the_desk(kept, monkeypatch):
    monkeypatch.setattr(customer_book, "_MOST_BILLS_KEPT", kept)
    Subsidy.objects.update_or_create(bill_month=str(year()[2]), defaults={"yen_per_kwh": "3.5"})
    create_crowd(250)
    sizeless = SupplyPoint.objects.filter(contract_size=None)
    sizeless.update(contract_unit="amperes", contract_size=30)  # The desk would ask for a size.
    for point in SupplyPoint.objects.all()[:50]:  # A twin's bills are recalled.
        point.pk, point.number = None, ""
        point.usage[max(point.usage)] += point.customer_id % 2  # Some twins differ in one month.
        point.save()
    before = price_book()
    after = with_fuel(before, year()[1], PRICES)

    found = repriced(before, after)

    assert len(found) == 300
    points = SupplyPoint.objects.select_related("customer", "plan").in_bulk()
    for each in found:
        for book, cost in ((before, each.before), (after, each.after)):
            situation = resolve(book, scenario_of(points[each.point_id])).situation
            bills = price_year(book, situation.current_plan, situation).bills
            lines = [line for bill in bills for line in bill.lines]
            assert cost.total == sum(bill.total for bill in bills)
            assert cost.revenue == sum(x.amount for x in lines if x.code not in ("levy", "subsidy"))
        assert each.situation() == situation


def test_a_subsidy_inside_a_published_unit_is_revenue_too():
    month, plan = year()[0], live_plan()
    Subsidy.objects.all().delete()
    Subsidy.objects.create(bill_month=str(month), yen_per_kwh="3.5")
    PublishedUnit.objects.create(plan=plan, bill_month=str(month), unit=-9, includes_subsidy=True)
    customer_on(plan, 101)
    assert repriced()[0].before.subsidy == Decimal("353.5")


def customers_who_cannot_be_priced():
    plan = live_plan()
    customer_on(None, 100, 200)
    customer_on(plan, None)
    customer_on(plan, 100, amperes=None)
    customer_on(plan, 100, amperes=60)
    customer_on(new_plan("unpublished"), 100)
    return [
        *["No plan is recorded for this supply point."] * 2,
        "No usage is recorded for this supply point.",
        "架空電力 試験プランB: The size of the contract is not recorded.",
        "架空電力 試験プランB: Offered only at 30, 40 A.",
        "試験プランB has no published prices.",
    ]


def test_a_point_that_cannot_be_priced_comes_back_with_its_reason():
    reasons = customers_who_cannot_be_priced()
    assert [(type(each), str(each.reason)) for each in repriced()] == [
        (Unpriced, reason) for reason in reasons
    ]


def test_the_fuel_preview_and_the_search_for_savings_give_those_reasons(capsys):
    reasons = customers_who_cannot_be_priced()
    query = {"bill_month": str(next_month()), **PRICES._asdict()}
    while not savings.check_some(limit=1):
        pass
    assert [each.points for each in savings.left_unpriced()] == [2, 1, 1, 1, 1]
    call_command("find_savings")

    preview = client_of(Role.EDITOR).get("/fuel/impact/", query).text
    desk, printed = client_of(Role.SALES_REP).get("/desk/").text, capsys.readouterr().out
    assert all(reason in shown for reason in reasons for shown in (preview, desk, printed))
    assert "Not priced: 2. No plan" in printed


def test_a_reason_is_in_both_languages_and_leaves_no_trace_in_either():
    why = Text("Offered only up to %(size)s.", size="9 kW")
    _translated.cache_clear()
    [reason] = customer_book.reasons_in(Counter([why]))
    with translation.override("ja"):
        assert say(why) == reason.ja != reason.en == "Offered only up to 9 kW."


def test_a_reason_does_not_name_an_agreed_price_sheet():
    sheet = {"basic_by_amperes": {"30": "900"}, "tiers": [{"price": "30"}]}
    agreed = AgreedPrices.objects.create(name="見本 太郎様", retailer="見本電力", sheet=sheet)
    customer_on(None, 100, amperes=40, agreed_prices=agreed)
    assert str(repriced()[0].reason) == "An agreed price sheet: Offered only at 30 A."


def test_pages_give_what_one_query_gives(monkeypatch):
    monkeypatch.setattr("simulator.repricing.points._CUSTOMERS_A_PAGE", 2)
    plan, other = live_plan(), Plan.objects.get(slug="tepco-juryo-b")
    for kwh in range(5):
        customer_on(plan, kwh, kwh + 1).supply_points.create(area="tokyo", plan=other)
    on_plan = SupplyPoint.objects.filter(plan=plan)
    assert list(read_in_pages([plan.pk], customers_of(on_plan))) == list(read_points(on_plan))
