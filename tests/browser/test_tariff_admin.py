import re
from decimal import Decimal

import pytest
from playwright.sync_api import expect

STAFF = """
from django.contrib.auth.models import User
from billing.models import Retailer
from billing.roles import Role, group_of
Retailer.objects.create(name="架空電力", name_en="Fictional Power")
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


def total(page, **changes):
    return page.request.post("/api/v1/bill", data=BILL | changes).json()["total"]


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


def fill(form, values):
    for label, value in values.items():
        form.get_by_label(label).fill(value)


def add_charge(page, kind, values):
    page.locator(f"#{kind}-heading").click()
    fill(page.locator(f"#{kind}-0"), values)


def test_a_clerk_builds_a_plan_that_follows_the_market_and_finds_it_priced(log_in, open_page):
    page = log_in("tariff-publisher", "/admin/billing/plan/add/")
    page.get_by_label("Retailer:").select_option(label="Fictional Power")
    fill(page, {"Name:": "市場連動B", "Identifier": "fictional-market", "Leaving fee": "0"})
    page.get_by_label("Area:").select_option("tokyo")
    page.get_by_label("Contract size in").select_option("amperes")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_role("alert")).to_contain_text("There is no fuel formula")
    page.get_by_label("I have read this").check()
    page.get_by_role("button", name="Save", exact=True).click()

    page.get_by_label("First bill month").fill("2026年8月")
    page.get_by_label("Grade").select_option("official")
    page.get_by_role("button", name="Start a draft").click()
    page.get_by_label("Fill from the 10 A price").fill("300円")
    page.locator("#id_tiers-0-price").fill("30")
    add_charge(page, "per_kw", {"Name on the bill": "容量拠出金相当額", "Yen per kW": "110"})
    market = {"Months before": "2", "Charged above": "13円", "Loss rate": "0.069"}
    add_charge(page, "market_mean", {"Name on the bill": "電源調達調整費", **market})
    page.get_by_role("button", name="Save and review").click()
    page.get_by_label("I have read the warnings").check()
    page.get_by_role("button", name="Publish").click()
    expect(page.get_by_text("The prices are published.")).to_be_visible()

    months = "&".join(f"m{number}=300" for number in range(1, 13))
    shopper = open_page(f"/?prefecture=13&amperes=30&start=2026-08&mode=months&{months}")
    shopper.click("#market-linked > summary")
    plan = shopper.locator("#market-linked #plan-fictional-market")
    plan.locator("summary").click()
    # Tokyo's mean for June was 20.01, and (20.01 − 13) ÷ 0.931 × 1.1 is 8.282 a kWh. So 900 basic
    # + 9,000 energy + 330 capacity + 2,484.60 market − 1,050 subsidy is 11,664, + 1,254 levy.
    expect(plan.locator("#bill-fictional-market-2026-08")).to_contain_text("¥12,918")
    for line in ("容量拠出金相当額", "電源調達調整費", "2,484.60"):
        expect(plan).to_contain_text(line)


def test_a_clerk_changes_a_formula_from_a_month_and_earlier_bills_stay(log_in):
    page = log_in("tariff-publisher", "/admin/billing/formula/?q=tokyo")
    august = {"month": "2026-08", "contract": {"amperes": 40}, "kwh": 374}
    november = {"month": "2026-11", "kwh": 100}
    before = total(page, **november)
    page.locator("#result_list tbody a").first.click()
    page.get_by_role("link", name="Change from a month").click()
    expect(page.get_by_label("Base fuel price")).to_have_value("86100")
    fill(page, {"First bill month": "2026年11月", "Base fuel price": "80,000"})
    page.get_by_role("button", name="See what would change").click()
    # The average fuel price is 57,000, and (57,000 − 80,000) × 0.183 ÷ 1,000 is −4.21.
    expect(page.locator("#effect")).to_contain_text("−5.33 → −4.21")
    expect(page.locator("#effect")).to_contain_text("Metered Lighting B")
    page.get_by_label("I have read this").check()
    page.get_by_role("button", name="Change the formula").click()
    expect(page.locator("#formula-changes")).to_contain_text("From the bill of Nov 2026")
    assert (total(page, **august), total(page, **november)) == (12_093, before + 112)


@pytest.mark.slow
def test_the_language_switch_stays_on_the_page(log_in):
    page = log_in("tariff-editor", "/admin/billing/priceversion/?q=kepco")
    page.get_by_role("button", name="日本語").click()
    expect(page.locator("#site-name")).to_have_text("Denkidai 管理画面")
    assert page.url.endswith("/priceversion/?q=kepco")
