import pytest
from playwright.sync_api import expect


def test_a_bill_is_checked_and_its_prices_become_the_current_plan(open_page, assert_accessible):
    page = open_page("/check/", width=375)
    verdict, total = page.locator("#verdict"), page.get_by_label("Total on the bill")
    expect(verdict).to_contain_text("matches to the yen")

    total.fill("")
    total.press_sequentially("13,402", delay=120)
    expect(verdict).to_contain_text("¥1,309 more than ours")
    expect(page.locator(".cause")).to_contain_text("leaves out the subsidy")
    expect(total).to_be_focused()
    assert_accessible(page)

    page.get_by_label("Plan on the bill").select_option("own")
    expect(page.locator("#waiting")).to_contain_text("Basic charge")
    page.get_by_label("Basic charge", exact=True).fill("1247")
    for tier, price in enumerate(("29.80", "36.40", "40.49")):
        page.locator(f'[name="price_sheet.tiers.{tier}.price"]').fill(price)
    page.get_by_label("Adjustment unit on the bill").fill("▲10.27")
    total.fill("12093")
    expect(verdict).to_contain_text("matches to the yen")
    expect(page.locator(".onward")).to_contain_text("follows the formula “Tokyo”")

    page.reload()
    expect(verdict).to_contain_text("matches to the yen")
    page.get_by_role("link", name="Compare with this as my plan").click()
    expect(page.get_by_label("Current plan")).to_have_value("price-sheet")
    expect(page.locator("#results")).to_contain_text("Your own prices")


@pytest.mark.slow
def test_equipment_is_added_corrected_and_removed(open_page, assert_accessible):
    page = open_page("/tools/contract-size/capacity/")
    verdict, rating = page.locator("#verdict"), page.locator('[name="equipment.3.rating"]')
    expect(verdict).to_contain_text("9 kVA")  # 6 × 95% + 3.5 × 85%

    page.get_by_role("button", name="Add equipment").click()
    expect(page.locator('[name="equipment.3.kind"]')).to_be_focused()
    rating.fill("a lot")
    expect(page.locator('[id="id_equipment.3.rating_error"]')).to_contain_text("not a number")
    assert_accessible(page)
    rating.fill("10000")
    expect(verdict).to_contain_text("17 kVA")  # 6 × 95% + 13.5 × 85%
    expect(page.locator(".row")).to_have_count(4)

    page.get_by_role("button", name="Remove row 2").click()
    expect(verdict).to_contain_text("12 kVA")  # 6 × 95% + 7.5 × 85%
    page.reload()
    expect(page.locator('[name="equipment.2.rating"]')).to_have_value("10000")


def test_a_calculator_works_without_javascript(open_page):
    page = open_page("/tools/payments/penalty/", java_script_enabled=False)
    page.get_by_role("button", name="Add a month").click()
    page.locator('[name="months.2.proper"]').fill("2000")
    page.locator('[name="months.2.billed"]').fill("1000")
    page.get_by_role("button", name="Calculate").click()
    expect(page.locator("#verdict")).to_contain_text("¥33,000")  # 3 × (5,000 + 5,000 + 1,000)


@pytest.mark.slow
def test_staff_store_a_sheet_and_price_a_bill_from_it(open_page, server):
    page = open_page("/admin/simulator/contractprices/add/")
    page.locator("[name=username]").fill("admin")
    page.locator("[name=password]").fill(server.admin_password)
    page.locator("[name=password]").press("Enter")
    page.locator("[name=name]").fill("Harbour Bakery")
    page.get_by_label("Contract type").select_option("metered-lighting-c")
    page.get_by_label("Basic charge", exact=True).fill("2500")
    page.get_by_label("Up to", exact=True).fill("100")
    page.get_by_label("Unit price").fill("20")
    page.get_by_role("button", name="Add a tier").click()
    expect(page.locator('[name="metered.tiers.1.up_to"]')).to_be_focused()
    page.locator('[name="metered.tiers.1.price"]').fill("30")
    page.get_by_label("Fuel formula").select_option("tokyo")
    page.locator("[name=_save]").click()
    expect(page.locator(".messagelist")).to_contain_text("Harbour Bakery")

    page.goto("/tools/special-contracts/metered-lighting-c/?indexes.unit=0&indexes.levy=0")
    page.get_by_label("Price sheet").select_option(label="Harbour Bakery")
    expect(page.locator("#verdict")).to_contain_text("¥22,500")  # 2,500 + 2,000 + 600 × 30
