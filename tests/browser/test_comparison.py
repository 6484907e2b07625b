"""A customer's journeys through the comparison."""

import re

import pytest
from playwright.sync_api import expect

START = "/?start=2027-01"
METER_FILE = "timestamp,kwh\n" + "".join(
    f"2026-01-{day:02} {slot // 2:02}:{slot % 2 * 30:02},0.{slot % 5 + 1}\n"
    for day in range(1, 32)
    for slot in range(48)
    if day != 9
)


def my_total(page):
    return page.locator(".plan:has(.badge.accent) .annual")


def changes_total(page, action):
    before = my_total(page).inner_text()
    action()
    expect(my_total(page)).not_to_have_text(before)


def choose(page, name):
    page.get_by_role("radio", name=name, exact=True).check()


@pytest.mark.parametrize("locale", ["ja", "en"])
def test_a_phone_gets_from_a_blank_page_to_its_own_answer_in_five_taps(
    open_page, assert_accessible, locale
):
    page = open_page("/", width=375, height=667, locale=locale, has_touch=True)
    expect(page.locator("#answer .example")).to_be_in_viewport()
    expect(page.locator("#basis .primary")).to_have_count(0)
    answer_top = page.locator("#answer").bounding_box()["y"]
    for question in ("#id_where", ".amperes", "#id_current", "#id_kwh", "#id_month"):
        box = page.locator(question).bounding_box()
        assert box["y"] > 0 and box["y"] + box["height"] <= answer_top, question

    page.tap("#id_where")
    page.keyboard.type("460-0008")
    expect(page.locator("#part-area")).to_contain_text("名古屋市中区")
    page.get_by_role("radio", name="40A").tap()
    page.tap("#id_kwh")
    page.keyboard.type("350")

    expect(page.locator(".year-bars")).to_contain_text(" 350")
    expect(page.locator("#answer .example")).to_have_count(0)
    expect(page.locator(".headline")).to_be_in_viewport(ratio=1)
    expect(page.locator("#plan-chubu-juryo-b .badge.accent")).to_have_count(1)
    expect(page.locator("#basis .point")).to_have_count(1)
    assert "amperes=40" in page.url and "kwh=350" in page.url
    assert_accessible(page)


def test_amperage_use_and_appliances_change_the_totals_live(open_page, assert_accessible):
    page = open_page(START)
    page.evaluate("window.sameDocument = true")

    changes_total(page, lambda: choose(page, "40A"))
    expect(page.get_by_role("radio", name="40A")).to_be_focused()

    kwh = page.get_by_label("Use", exact=True)
    kwh.fill("")
    changes_total(page, lambda: kwh.press_sequentially("３７4", delay=250))
    page.get_by_label("On the bill of").first.select_option("8")
    expect(page.locator(".year-bars")).to_contain_text("Aug 374")
    kwh.focus()
    kwh.press("Home")
    changes_total(page, lambda: kwh.press("1"))
    expect(kwh).to_be_focused()
    assert kwh.evaluate("input => [input.value, input.selectionStart]") == ["1３７4", 1]

    changes_total(page, lambda: choose(page, "Appliances"))
    fridge = page.get_by_role("group", name="Fridge")
    fridge.locator("summary").click()
    count = fridge.get_by_label("Count")
    changes_total(page, lambda: count.fill("2"))
    expect(count).to_be_focused()
    expect(fridge.locator(".cost")).to_contain_text("×2")
    changes_total(
        page, page.get_by_role("button", name="EV charging (3 kW)", exact=True).first.click
    )
    changes_total(page, page.get_by_role("button", name="Remove EV charging").click)
    expect(page.locator("#part-estimate")).to_contain_text("The smallest contract")

    page.locator("#plan-tepco-juryo-b summary").click()
    page.locator("#bill-tepco-juryo-b-2027-08").click()
    expect(page.locator(".bill-title")).to_have_text("Electricity bill for Aug 2027")
    page.locator(".bill-line summary", has_text="Fuel cost adjustment").click()
    expect(page.locator(".bill-line[open]")).to_contain_text("Crude oil")

    assert page.evaluate("window.sameDocument")
    assert_accessible(page)
    total = my_total(page).inner_text()
    page.reload()
    expect(my_total(page)).to_have_text(total)


@pytest.mark.slow
def test_back_returns_to_the_earlier_inputs(open_page):
    page = open_page(START)
    first = my_total(page).inner_text()
    changes_total(page, lambda: choose(page, "60A"))
    page.go_back()

    expect(my_total(page)).to_have_text(first)
    expect(page.get_by_role("radio", name="30A")).to_be_checked()


@pytest.mark.slow
def test_a_wrong_value_is_named_beside_its_field_and_the_last_result_stays(
    open_page, assert_accessible
):
    page = open_page(START)
    total = my_total(page).inner_text()
    page.fill("#id_kwh", "abc")

    expect(page.locator("#id_kwh_error")).to_have_text("“abc” is not a number.")
    expect(my_total(page)).to_have_text(total)
    expect(page.locator("#results")).to_have_css("filter", "grayscale(1)")
    assert_accessible(page)
    page.fill("#id_kwh", "100")
    expect(page.locator("#id_kwh_error")).to_be_hidden()


@pytest.mark.slow
def test_nothing_is_sent_while_an_ime_is_composing(open_page):
    page = open_page(START)
    page.locator("#id_kwh").select_text()
    sent = []
    page.on("request", lambda request: request.resource_type != "xhr" or sent.append(request.url))
    ime = page.context.new_cdp_session(page)
    ime.send("Input.imeSetComposition", {"text": "５０", "selectionStart": 2, "selectionEnd": 2})
    page.wait_for_timeout(600)

    assert [url for url in sent if "/compare/" not in url] == []
    changes_total(page, lambda: ime.send("Input.insertText", {"text": "５００"}))
    expect(page.locator("#id_kwh")).to_have_value("５００")


@pytest.mark.slow
def test_an_older_answer_never_replaces_a_newer_one(open_page):
    page = open_page(f"{START}&month=1")
    held = []
    page.route(re.compile("kwh=111"), lambda route: held.append(route))
    with page.expect_request(re.compile("kwh=111")):
        page.fill("#id_kwh", "111")
    page.fill("#id_kwh", "222")
    expect(page.locator(".year-bars")).to_contain_text("Jan 222")
    held[0].continue_()
    page.wait_for_timeout(600)

    expect(page.locator(".year-bars")).to_contain_text("Jan 222")


@pytest.mark.slow
def test_a_failed_request_is_shown_and_can_be_tried_again(open_page):
    page = open_page(START)
    page.context.set_offline(True)
    choose(page, "50A")
    expect(page.locator("#request-failed")).to_contain_text("could not be reached")
    page.context.set_offline(False)
    changes_total(page, page.get_by_role("button", name="Try again").click)
    expect(page.locator("#request-failed")).to_be_hidden()


def test_every_way_in_ends_in_a_ranking(open_page, assert_accessible):
    page = open_page(START)
    expect(page.locator(".plan").first).to_be_visible()

    changes_total(page, lambda: choose(page, "Yen"))
    changes_total(page, lambda: page.fill("#id_yen", "１５，０００円"))
    changes_total(page, lambda: choose(page, "Household"))
    changes_total(page, lambda: choose(page, "4"))
    page.click("#known summary")
    changes_total(page, lambda: page.fill("#id_k3", "900"))
    choose(page, "12 months")
    expect(page.locator("#id_m3")).to_have_value("900")
    page.click("#additions > summary")
    changes_total(page, page.locator("#x-add-ev").click)
    changes_total(page, page.locator("#x0-remove").click)
    changes_total(page, lambda: choose(page, "Appliances"))
    changes_total(page, page.locator("#preset-single").click)

    choose(page, "File")
    file = {"name": "meter.csv", "mimeType": "text/csv", "buffer": METER_FILE.encode()}
    changes_total(page, lambda: page.set_input_files("#id_files", file))
    expect(page.locator("#part-upload")).to_contain_text("48 missing")
    page.locator(".later").first.scroll_into_view_if_needed()
    expect(page.get_by_role("img", name="Use by day and hour")).to_be_visible()
    assert_accessible(page)
    page.click("#paste summary")
    page.fill("#id_pasted", "年月\t使用量\n2026/1\t500\n2026/2\t480")
    changes_total(page, page.get_by_role("button", name="Read these cells").click)

    page.fill("#id_where", "416-0913")
    expect(page.locator("#part-area")).to_contain_text("富士市 is split")
    changes_total(page, lambda: page.select_option("#id_area", "chubu"))
    expect(page.locator("#id_current")).to_have_value("chubu-juryo-b")


@pytest.mark.slow
def test_advice_unfolds_into_its_working(open_page, assert_accessible):
    page = open_page(f"{START}&mode=appliances")
    page.locator("#advice").scroll_into_view_if_needed()
    for name in ("fuel", "amperage", "appliances", "shifting", "months"):
        page.click(f"#advice-{name} > summary")

    page.locator("#id_rise").fill("200")
    expect(page.locator("#fuel-table")).to_contain_text("Fuel +200%")
    page.click("#compare-plans > summary")
    page.select_option("#id_plan_3", "eneos-tokyo")
    expect(page.locator(".side-by-side thead")).to_contain_text("ENEOS")
    assert_accessible(page)

    changes_total(page, lambda: choose(page, "60A"))
    expect(page.locator(".side-by-side thead")).to_contain_text("ENEOS")
    page.reload()
    page.locator("#advice").scroll_into_view_if_needed()
    page.click("#advice-fuel > summary")
    expect(page.locator("#fuel-table")).to_contain_text("Fuel +200%")


def test_it_works_without_javascript(open_page):
    page = open_page(START, java_script_enabled=False)
    page.fill("#id_kwh", "500")
    changes_total(page, lambda: page.press("#id_kwh", "Enter"))
    page.locator("#plan-tepco-juryo-b summary").click()
    page.locator("#plan-tepco-juryo-b a").click()
    expect(page.locator(".bill-title")).to_have_text("Electricity bill for Jan 2027")


@pytest.mark.slow
def test_without_javascript_a_file_goes_with_what_was_typed(open_page):
    page = open_page(START, java_script_enabled=False)
    page.fill("#id_where", "810-0001")
    choose(page, "File")
    file = {"name": "meter.csv", "mimeType": "text/csv", "buffer": METER_FILE.encode()}
    page.locator("[type=file]:visible").set_input_files(file)
    page.get_by_role("button", name="Read the file").click()

    expect(page.locator("#part-upload")).to_contain_text("48 missing")
    expect(page.locator("#part-area")).to_contain_text("Kyushu")


def test_the_language_follows_the_browser_and_the_switch_keeps_the_inputs(open_page):
    page = open_page(START, locale="ja")
    changes_total(page, lambda: choose(page, "60A"))
    expect(page.locator(".headline")).to_contain_text("円")
    page.get_by_role("button", name="English").click()

    expect(page.locator(".headline")).to_contain_text("¥")
    expect(page.get_by_role("radio", name="60A")).to_be_checked()


@pytest.mark.slow
def test_on_a_phone_the_headline_stays_in_view(open_page):
    page = open_page(START, width=375)
    choose(page, "Appliances")
    page.locator("#a-add-fridge").scroll_into_view_if_needed()
    expect(page.locator(".headline")).to_be_in_viewport()


def test_unranked_plans_load_when_unfolded_and_then_follow_the_typing(open_page):
    page = open_page(START)
    rows = page.locator("#others .plan .annual")
    changes_total(page, lambda: choose(page, "40A"))
    expect(rows).to_have_count(0)

    page.locator("#others > summary").click()
    expect(rows.first).to_be_visible()
    before = rows.first.inner_text()

    changes_total(page, lambda: page.get_by_label("Use", exact=True).fill("500"))
    expect(rows.first).to_be_visible()
    expect(rows.first).not_to_have_text(before)
