"""Finding one plan among hundreds."""

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module", autouse=True)
def many_plans(server):
    server.shell("from tests.support.large_catalogue import *; grow_catalogue(260, 'tokyo')")


def test_a_visitor_finds_their_plan_and_pages_through_the_ranking(open_page, assert_accessible):
    page = open_page("/?prefecture=13&kwh=300&month=10&start=2027-01", width=375, locale="ja")
    page.locator(".plan-finder input").fill("東急ﾃﾞﾝｷ")
    expect(page.locator(".plan-finder button")).to_have_count(1)
    page.keyboard.press("Enter")
    expect(page.locator("#id_current")).to_have_value("tokyu-b-tokyo")
    expect(page.locator("#plan-tokyu-b-tokyo .badge.accent")).to_be_visible()

    page.locator("#further > summary").click()
    rows = page.locator("#further .plan")
    expect(rows).to_have_count(20)
    page.locator("#further .more a").dblclick()
    expect(rows).to_have_count(40)
    assert_accessible(page)
    page.locator("#further [name=find]").fill("ENEOS")
    expect(rows).to_have_count(1)
    rows.locator("summary").first.click()
    expect(rows.locator(".bill")).to_be_visible()

    page.reload()
    expect(page.locator("#id_current")).to_have_value("tokyu-b-tokyo")


def test_staff_find_a_plan_in_the_admin(open_page, server):
    page = open_page("/admin/billing/priceversion/add/")
    page.locator("#id_username").fill("admin")
    page.locator("#id_password").fill(server.admin_password)
    page.locator("#login-form [type=submit]").click()
    page.locator(".plan-finder input").first.fill("made-up 123")
    page.locator(".plan-finder button").click()
    expect(page.locator("#id_plan option:checked")).to_contain_text("Made-up 123")
