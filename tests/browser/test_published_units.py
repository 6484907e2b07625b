"""The form of a published unit offers only the chosen plan's adjustments."""

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow

PASSWORD = "a password for this test"


def test_the_adjustments_follow_the_plan(server, open_page):
    server.shell(f"User.objects.create_superuser('clerk', password='{PASSWORD}')")
    page = open_page("/admin/billing/publishedunit/add/")
    page.fill("#id_username", "clerk")
    page.fill("#id_password", PASSWORD)
    page.get_by_role("button", name="Log in").click()
    page.wait_for_url("/admin/billing/publishedunit/add/")

    def choose(slug):
        page.click(".field-plan .select2-selection")
        page.fill(".select2-search__field", slug)
        page.locator(".select2-results__option", has_text=f"({slug})").click()

    adjustment = page.locator("#id_adjustment")
    choose("kyuden-juryo-b")
    adjustment.select_option("island")
    choose("tepco-juryo-b")
    expect(adjustment.locator("option")).to_have_count(2)
    expect(adjustment).to_have_value("")
