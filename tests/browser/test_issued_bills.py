from playwright.sync_api import expect

from tests.support.issued_bills import homes, rows_of, table


def test_a_clerk_finds_a_wrong_rate_and_marks_the_version_once_it_is_right(
    server, open_page, assert_accessible
):
    def check(**wrong):
        data = table(rows_of(homes(60), **wrong))
        file = {"name": "bills.csv", "mimeType": "text/csv", "buffer": data}
        page.get_by_label("CSV or Excel file").set_input_files(file)
        page.get_by_role("button", name="Check the bills").click()

    page = open_page("/admin/", width=375)
    page.get_by_label("Username").fill("admin")
    page.get_by_label("Password").fill(server.admin_password)
    page.get_by_role("button", name="Log in").click()
    page.get_by_role("link", name="Check issued bills").click()
    check(second="36.60")
    expect(page.locator("#findings h3")).to_have_text(
        ["Energy charge, 120–300 kWh: the bills imply ¥36.60, and the catalogue has ¥36.40."]
    )
    assert_accessible(page)

    page.get_by_role("link", name="Choose another file").click()
    check()
    expect(page.get_by_role("heading", name="60 of 60 match to the yen")).to_be_visible()
    page.get_by_role("button", name="Mark as checked").dblclick()
    expect(page.locator("#versions")).to_contain_text("It is marked as checked")
