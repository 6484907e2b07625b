"""Japanese breaks after any character, so a squeezed column shows it one character a line."""

import pytest

SQUEEZED_CELLS = """
[...document.querySelectorAll("#result_list :is(th, td)")].filter((cell) => {
  const texts = document.createTreeWalker(cell, NodeFilter.SHOW_TEXT);
  const range = document.createRange();
  while (texts.nextNode()) {
    range.selectNodeContents(texts.currentNode);
    const widths = [...range.getClientRects()].map((line) => line.width);
    const size = parseFloat(getComputedStyle(cell).fontSize);
    if (widths.length > 1 && Math.max(...widths) < 2.5 * size) return true;
  }
}).map((cell) => cell.innerText)
"""


@pytest.mark.slow
def test_no_list_squeezes_a_column_or_widens_the_page(open_page, server):
    page = open_page("/admin/", locale="ja")
    page.locator("#id_username").fill("admin")
    page.locator("#id_password").fill(server.admin_password)
    page.locator("#login-form [type=submit]").click()
    links = page.locator("#content-main tr[class*=model-] th a")
    links.first.wait_for()
    addresses = links.evaluate_all("links => links.map((link) => link.href)")
    assert len(addresses) > 15
    for address in addresses:
        page.goto(address)
        for width in (1280, 375):
            page.set_viewport_size({"width": width, "height": 900})
            assert page.evaluate(SQUEEZED_CELLS) == [], (address, width)
            assert page.evaluate("document.documentElement.scrollWidth") <= width, address
