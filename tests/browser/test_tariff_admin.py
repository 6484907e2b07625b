import json
import re
from decimal import Decimal

import pytest
from playwright.sync_api import expect

STAFF = """
from django.contrib.auth.models import User
from billing.roles import Role, group_of
for role in (Role.EDITOR, Role.PUBLISHER):
    User.objects.create_user(role, password="only-a-test", is_staff=True).groups.add(group_of(role))
"""
BILL = {"plan": "tepco-juryo-b", "month": "2027-03", "contract": {"amperes": 30}, "kwh": 260}


@pytest.fixture(scope="module", autouse=True)
def staff(server):
    server.run("shell", "-c", STAFF)


@pytest.fixture
def log_in(open_page):
    def log_in(username, path):
        page = open_page(path)
        page.get_by_label("Username").fill(username)
        page.get_by_label("Password").fill("only-a-test")
        page.get_by_role("button", name="Log in").click()
        return page

    return log_in


def total(page):
    headers = {"Content-Type": "application/json"}
    return page.request.post("/api/v1/bill", data=json.dumps(BILL), headers=headers).json()["total"]


def annual(page):
    page.goto("/?start=2027-03&prefecture=13")
    return int(re.sub(r"\D", "", page.locator("#plan-tepco-juryo-b .annual").inner_text()))


def test_a_clerk_revises_a_plan_and_customers_see_it_once_it_is_published(log_in, open_page):
    visitor = open_page("/plans/tepco-juryo-b/")
    shopper = open_page()
    before, year_before = total(visitor), annual(shopper)

    page = log_in("tariff-editor", "/admin/billing/plan/?q=tepco-juryo-b")
    page.get_by_role("link", name="Metered Lighting B").click()
    page.get_by_role("link", name="Revise").click()
    page.get_by_label("First bill month").fill("2027年3月")
    page.get_by_label("Grade").select_option("one-source")
    page.get_by_role("button", name="Start a draft").click()
    first_tier = page.locator("#id_tiers-0-price")
    new_price = str(Decimal(first_tier.input_value()) + 1)
    first_tier.fill(new_price)
    page.get_by_role("button", name="Save and review").click()
    expect(page.locator("#prices .differs")).to_contain_text(["first 120 kWh"])
    expect(page.locator("#sample-bills tr", has_text="260 kWh")).to_contain_text("+120")
    expect(page.get_by_role("button", name="Publish")).to_have_count(0)
    assert (total(visitor), annual(shopper)) == (before, year_before)
    visitor.reload()
    expect(visitor.locator("main")).not_to_contain_text(new_price)

    page = log_in("tariff-publisher", page.url)
    expect(page.locator("#sample-bills")).to_contain_text(f"{before + 120:,}")
    for box in page.get_by_label("I have read the warnings").all():  # by the calendar
        box.check()
    page.get_by_role("button", name="Publish").click()
    expect(page.get_by_text("The prices are published.")).to_be_visible()
    # One yen more on each of the first 120 kWh of a month.
    assert (total(visitor), annual(shopper)) == (before + 120, year_before + 12 * 120)
    visitor.reload()
    expect(visitor.locator("main")).to_contain_text(new_price)


@pytest.mark.slow
def test_the_language_switch_stays_on_the_page(log_in):
    page = log_in("tariff-editor", "/admin/billing/priceversion/?q=kepco")
    page.get_by_role("button", name="日本語").click()
    expect(page.locator("#site-name")).to_have_text("Denkidai 管理画面")
    assert page.url.endswith("/priceversion/?q=kepco")
