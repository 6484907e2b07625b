"""What is due. The shipped fuel prices end with 2026-11, and the levy with 2027-04."""

from datetime import date
from decimal import Decimal

import pytest
from django.core import checks
from django.core.management import call_command
from django.core.management.base import SystemCheckError
from django.db.migrations.recorder import MigrationRecorder

from billing.catalogue import price_book
from billing.engine.periods import Month
from billing.models import FuelPrice, Plan, PriceVersion, PublishedUnit, Revision
from billing.monthly.due import next_fuel_month, what_is_due
from billing.roles import Role
from tests.support.admin_pages import client_of

pytestmark = pytest.mark.django_db

TODAY = date(2026, 12, 25)
CHECK = ["check", "--deploy", "--tag", "due", "--database", "default", "--fail-level", "WARNING"]


@pytest.fixture(autouse=True)
def today(monkeypatch):
    monkeypatch.setattr("django.utils.timezone.localdate", lambda: TODAY)


def due(day=TODAY):
    return {item.code: item for item in what_is_due(day)}


def test_fuel_prices_are_due_up_to_next_months_bill():
    assert "fuel-missing" not in due(date(2026, 10, 31))
    item = due()["fuel-missing"]
    assert str(item.text) == "No fuel prices for the bills of: 2026-12 – 2027-01."
    assert item.fixes[0].url == "/admin/billing/fuelprice/add/?bill_month=2026-12"


def test_a_gap_is_due_and_is_the_month_to_enter_next():
    assert next_fuel_month(price_book(), TODAY) == Month(2026, 12)
    FuelPrice.objects.filter(bill_month="2026-07").delete()
    assert "2026-07, 2026-12 – 2027-01" in str(due()["fuel-missing"].text)
    assert next_fuel_month(price_book(), TODAY) == Month(2026, 7)


def test_only_recent_estimates_are_urgent():
    items = due()
    assert items["fuel-estimated"].urgent
    assert items["fuel-estimated"].fixes[0].label == Month(2026, 11)
    assert not items["fuel-estimated-earlier"].urgent


def test_the_levy_is_due_two_months_before_the_bill_that_lacks_it():
    assert "levy" not in due(date(2027, 2, 28))
    assert due(date(2027, 3, 1))["levy"].fixes[0].url.endswith("add/?first_month=2027-05")


def test_an_outdated_plan_and_an_assumed_formula_are_listed():
    def listed(code):
        return any("tepco-juryo-b" in str(fix.label) for fix in due()[code].fixes)

    assert not listed("plans-assumed")
    Plan.objects.filter(slug="tepco-juryo-b").update(adjustments_assumed=True)
    PriceVersion.objects.filter(plan__slug="tepco-juryo-b").update(last_month="2026-12")
    Revision.advance()
    assert listed("plans-assumed")
    assert listed("plans-outdated")


def test_a_draft_is_urgent_once_its_month_is_near():
    assert "drafts" not in due()
    PriceVersion.objects.create(plan=Plan.objects.first(), first_month="2027-02", grade="official")
    assert not due()["drafts"].urgent
    assert due(date(2027, 1, 1))["drafts"].urgent


def test_the_front_page_links_to_each_fix():
    plan = Plan.objects.get(slug="tepco-juryo-b")
    PublishedUnit.objects.create(
        plan=plan, bill_month="2026-11", unit=Decimal("5.33"), includes_subsidy=False
    )
    clerk = client_of(Role.PUBLISHER)
    page = clerk.get("/admin/")
    assert "Published unit prices that differ from the formula: 1." in page.text
    for item in what_is_due(TODAY):
        assert f'href="{item.fixes[0].url}"' in page.text
        assert clerk.get(item.fixes[0].url).status_code == 200


def test_a_sales_rep_is_not_told_what_is_due():
    assert "What is due" not in client_of(Role.SALES_REP).get("/admin/").text


def test_the_check_fails_while_something_is_urgent_and_passes_once_it_is_done():
    with pytest.raises(SystemCheckError, match=r"due\.fuel-missing"):
        call_command(*CHECK)
    FuelPrice.objects.filter(bill_month__gte="2026-01").update(status="published")
    PriceVersion.objects.update(last_month="")
    for month in ("2026-12", "2027-01"):
        FuelPrice.objects.create(bill_month=month, crude=110000, lng=105000, coal=24000)
    call_command(*CHECK)


@pytest.mark.parametrize(
    "asked", [{}, {"databases": ["default"]}, {"include_deployment_checks": True}]
)
def test_other_commands_are_not_nagged(asked):
    assert [each for each in checks.run_checks(**asked) if each.id.startswith("due.")] == []


def test_the_check_asks_nothing_of_a_database_that_is_behind():
    MigrationRecorder.Migration.objects.filter(app="billing").delete()
    with pytest.raises(SystemCheckError, match=r"due\.database"):
        call_command(*CHECK)
