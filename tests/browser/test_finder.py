import pytest
from playwright.sync_api import expect

from tests.browser.test_desk import loading, page, password, press  # noqa: F401


@pytest.fixture(scope="module", autouse=True)
def clinics(server):
    server.shell("for n in range(25): Customer.objects.create(name=f'さくら眼科{n:02}')")


@pytest.mark.parametrize("in_call", [False, True])
def test_every_match_is_reached_by_keyboard_and_mouse(page, in_call):  # noqa: F811
    urls = []
    page.on("request", lambda request: urls.append(request.url))
    if in_call:
        loading(page, "Alt+b")
        press(page, "Alt+k")
    rows = page.locator("#found .who[value]")
    page.keyboard.insert_text("眼科")
    expect(rows).to_have_count(10)
    press(page, *["ArrowDown"] * 11, "Enter")
    expect(rows.nth(10)).to_be_focused()
    page.get_by_role("button", name="Show more matches").click()
    expect(rows.nth(20)).to_be_focused()
    expect(page.locator("#found .who")).to_have_count(25)
    press(page, *["ArrowDown"] * 4, "Enter")
    expect(page.locator("#caller")).to_contain_text("さくら眼科24")
    assert not [url for url in urls if "find=" in url]
