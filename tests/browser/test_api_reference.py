from playwright.sync_api import expect


def test_a_link_shows_its_schema_and_no_other(open_page, assert_accessible):
    page = open_page("/api/v1/docs", width=375)
    expect(page.locator(".schema:visible")).to_have_count(0)

    page.locator("#compare").get_by_role("link", name="CompareRequest").click()
    page.locator("#CompareRequest").get_by_role("link", name="LastBill").click()
    expect(page.locator(".schema:visible h2")).to_have_text(["LastBill"])

    page.go_back()
    expect(page.locator("#CompareRequest h2")).to_be_in_viewport()
    for fold in ("#other-calls", "#schemas"):
        page.locator(f"{fold} summary").click()
    assert_accessible(page)
