from playwright.sync_api import expect

from tests.support.bills import SLIP, pdf


def test_a_pasted_bill_is_read_completed_and_checked(open_page, assert_accessible):
    page = open_page("/check/?read=1", width=375)
    text, verdict = page.get_by_label("The bill's text"), page.locator("#verdict")
    button = page.get_by_role("button", name="Read and check")
    expect(verdict).to_be_empty()

    text.fill("a shopping list")
    button.click()
    expect(page.locator("#read-cause")).to_contain_text("No plan, month, kWh or total")
    expect(text).to_have_value("a shopping list")
    assert_accessible(page)

    text.fill(SLIP.replace("ご契約 40A\n", ""))
    button.dblclick()
    expect(page.locator("#read")).to_contain_text("Not read")
    page.reload()
    expect(page.locator("#waiting")).to_contain_text("Amperage")
    expect(verdict).to_be_empty()
    assert_accessible(page)

    page.get_by_label("Amperage").select_option("40")
    expect(verdict).to_contain_text("matches to the yen")
    page.reload()
    expect(verdict).to_contain_text("matches to the yen")
    page.go_back()
    expect(page.locator("#read")).to_contain_text("374 kWh")
    page.go_back()
    expect(button).to_be_visible()


def test_a_pdf_is_read_without_javascript(open_page):
    page = open_page("/check/", java_script_enabled=False)
    for content, outcome in ((b"", "probably a scan"), (SLIP, "matches to the yen")):
        file = {"name": "bill.pdf", "mimeType": "application/pdf", "buffer": pdf(content)}
        page.get_by_label("Or the bill's PDF").set_input_files(file)
        page.get_by_role("button", name="Read and check").click()
        expect(page.locator("main")).to_contain_text(outcome)
