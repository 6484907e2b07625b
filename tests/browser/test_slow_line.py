"""Nothing that was entered is lost while answers are late, or never come."""

import random
import re

import pytest
from playwright.sync_api import expect

START = "/?start=2027-01"
# These are the fields that a person can see and change, in every way in.
ENTERED = """() => Object.fromEntries([...document.getElementById("inputs").elements]
  .filter((each) => each.name && each.type !== "hidden" && !each.matches("button"))
  .filter((each) => !["radio", "checkbox"].includes(each.type) || each.checked)
  .map((each) => [each.name, each.value]))"""


def slow_down(page, milliseconds=400):
    line = page.context.new_cdp_session(page)
    line.send("Network.enable")
    speeds = {"latency": milliseconds, "downloadThroughput": -1, "uploadThroughput": -1}
    line.send("Network.emulateNetworkConditions", {"offline": False, **speeds})


def settle(page):
    page.wait_for_function("() => !awaitsAnswer && !document.querySelector('main').inert")


def choose(page, name):
    page.get_by_role("radio", name=name, exact=True).check()


def names(page):
    return page.locator("#part-appliances .appliance [id$=-title]").all_inner_texts()


def a_change(page, chance):
    """Make one change without waiting for any answer, and return what must then be kept."""
    number = str(chance.randint(200, 600))
    match chance.choice(["kwh", "yen", "people", "month", "known", "amperes", "plan", "typo"]):
        case "kwh" | "typo" as kind:
            choose(page, "kWh")
            page.fill("#id_kwh", typed := number if kind == "kwh" else f"{number}x")
            return {"mode": "bill", "kwh": typed}
        case "yen":
            choose(page, "Yen")
            page.fill("#id_yen", f"{number}00")
            return {"mode": "yen", "yen": f"{number}00"}
        case "people":
            choose(page, "Household")
            choose(page, people := chance.choice("1234"))
            return {"mode": "household", "people": people}
        case "month":
            choose(page, "12 months")
            page.fill(f"#id_{(name := f'm{chance.randint(1, 12)}')}", number)
            return {"mode": "months", name: number}
        case "known":
            choose(page, "Household")
            page.locator("#known").evaluate("fold => fold.open = true")
            page.fill(f"#id_{(name := f'k{chance.randint(1, 12)}')}", number)
            return {"mode": "household", name: number}
        case "amperes":
            choose(page, f"{(size := chance.choice(['30', '40', '50', '60']))}A")
            return {"amperes": size}
        case _:
            slug = chance.choice(["eneos-tokyo", "tokyogas-basic", "none"])
            page.select_option("#id_current", slug)
            return {"current": slug}


@pytest.mark.parametrize("seed", [1, *(pytest.param(n, marks=pytest.mark.slow) for n in (2, 3))])
def test_random_changes_outlast_reloads_detours_and_back(open_page, seed):
    page, chance, entered = open_page(f"{START}&prefecture=13"), random.Random(seed), {}
    slow_down(page, 200)

    def assert_kept():
        shown = page.evaluate(ENTERED)
        assert {name: shown.get(name) for name in entered} == entered

    for interruption in chance.sample(["reload", "back", "leave", "area"] * 2, 8):
        for _ in range(chance.randint(1, 3)):
            entered |= a_change(page, chance)
        if interruption == "reload":
            page.reload()
        elif interruption == "leave":
            page.get_by_role("link", name="Fuel prices").click()
            page.wait_for_url("**/fuel/")
            page.go_back()
        elif interruption == "back":
            settle(page)
            page.fill("#id_where", "Osaka")
            with page.expect_event("load"):
                page.evaluate("history.back()")
        else:
            page.fill("#id_where", "Osaka")
            expect(page.locator("#part-area")).to_contain_text("Kansai")
            page.reload()
            page.fill("#id_where", "Tokyo")
            expect(page.locator("#part-area")).to_contain_text("Tokyo")
        settle(page)
        assert_kept()

    choose(page, "Household")
    settle(page)
    answer = page.locator("#answer").inner_text()
    expect(open_page(page.url).locator("#answer")).to_have_text(answer, use_inner_text=True)


def test_presses_add_up_and_a_double_tap_counts_once(open_page):
    page = open_page(f"{START}&mode=appliances&a0-kind=fridge&a1-kind=microwave&a2-kind=kettle")
    page.locator("#a0-remove").dblclick(delay=150)
    settle(page)
    assert names(page) == ["Microwave", "Kettle"]

    slow_down(page, 1500)
    page.click("#a-add-tv")
    page.click("#a1-remove")
    page.dblclick("#a-add-router")
    choose(page, "50A")
    page.reload()

    assert names(page) == ["Kettle", "TV (50 in)", "Wi-Fi router"]
    assert "×" not in "".join(page.locator(".cost").all_inner_texts())


@pytest.mark.slow
def test_trying_again_repeats_the_press_and_no_other_request_hides_the_failure(open_page):
    page = open_page(f"{START}&mode=appliances&a0-kind=fridge")
    edits = re.compile(r"\d/\?")
    page.route(edits, lambda route: route.abort())
    page.click("#a-add-tv")
    expect(page.locator("#request-failed")).to_be_visible()
    page.locator("#plan-eneos-tokyo > summary").click()
    expect(page.locator(".bill-title")).to_be_visible()

    page.unroute(edits)
    page.get_by_role("button", name="Try again").click()
    expect(page.locator("#a1-title")).to_have_text("TV (50 in)")
    expect(page.locator("#request-failed")).to_be_hidden()


@pytest.mark.slow
@pytest.mark.parametrize("script", [True, False])
def test_forty_appliances_with_long_japanese_names(open_page, script):
    chance = random.Random(1)
    typed = ["".join(chr(chance.randint(0x4E00, 0x9FA0)) for _ in range(30)) for _ in range(40)]
    rows = "&".join(f"a{row}-kind=own" for row in range(40))
    page = open_page(f"{START}&mode=appliances&{rows}", java_script_enabled=script)
    for row, name in enumerate(typed):
        page.fill(f"#id_a{row}-name", name)
    page.fill("#id_a39-count", "7")
    page.press("#id_a39-count", "Enter")

    expect(page.locator("#a39-cost")).to_contain_text("×7")
    page.reload()
    assert names(page) == typed
    page.locator("#plan-eneos-tokyo > summary").click()
    if not script:
        page.locator("#plan-eneos-tokyo a").click()
    expect(page.locator(".bill-title")).to_be_visible()


@pytest.mark.slow
def test_the_checker_keeps_typed_prices_before_the_form_is_complete(open_page):
    page = open_page("/check/?plan=own")
    slow_down(page)
    page.get_by_label("Basic charge", exact=True).fill("1,144")
    page.get_by_role("button", name="Add a tier").click()
    page.reload()

    expect(page.get_by_label("Basic charge", exact=True)).to_have_value("1,144")
    expect(page.get_by_label("Up to", exact=True)).to_have_count(4)
