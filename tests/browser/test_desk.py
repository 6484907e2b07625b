import re
from urllib.parse import unquote

import pytest
from playwright.sync_api import expect

from simulator.views.desk.urls import desk
from tests.support import meter_samples
from tests.support.server import Visitor


@pytest.fixture(scope="module")
def password(server):
    return re.search(r"demo-rep\s+(\S+)", server.run("demo_data"))[1]


def log_in(page, password):
    page.locator("#id_username").press_sequentially("demo-rep")
    page.keyboard.press("Tab")
    page.keyboard.type(password)
    page.keyboard.press("Enter")
    expect(page.locator("#log-out")).to_be_visible()
    page.wait_for_load_state()


@pytest.fixture
def page(open_page, server, password):
    """The desk's home, with a login of its own that was made without loading the login page."""
    rep = Visitor()
    login = {"username": "demo-rep", "password": password}
    rep.submit(server, "/desk/login/", login, allow_redirects=False)
    page = open_page("/desk/", height=800, cookies=rep.cookies)
    expect(page.locator("#log-out")).to_be_visible()
    return page


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def loading(page, *keys):
    with page.expect_navigation():
        press(page, *keys)


def kept_in_the_browser(page):
    return page.evaluate("JSON.stringify([sessionStorage, localStorage])")


def test_a_whole_call_by_keyboard_from_search_to_a_shared_quote(page, open_page, server):
    urls = []
    page.on("request", lambda request: urls.append(request.url))
    page.keyboard.type("みてい")
    press(page, "Enter")
    expect(page.locator("#found .who")).to_be_focused()
    loading(page, "Enter")
    expect(page.locator("#caller")).to_contain_text("未定 三郎")
    assert page.evaluate("document.documentElement.scrollHeight") <= 800

    before = page.locator("#script").inner_text()
    press(page, "Alt+s", "ArrowRight", "Alt+w")
    page.keyboard.type("４２０")
    expect(page.locator("#shown-label")).to_have_text("Lighting 40 A")
    expect(page.locator("#script")).not_to_have_text(before, use_inner_text=True)
    expect(page.locator("#id_kwh")).to_be_focused()
    press(page, "Alt+c", *["Space", "Tab"] * 4)
    page.keyboard.type("家族に相談する")
    press(page, "Alt+q", "Alt+q", "Alt+l")
    expect(page.locator("#share-link")).to_be_focused()
    link = page.input_value("#share-link")
    press(page, "Tab", "Tab", "Enter")
    expect(page.locator("#delivery")).to_contain_text("E-mailed")
    (mail,) = (server.data_dir / "mail").iterdir()
    assert link in mail.read_text("utf-8")
    press(page, "Alt+x")
    expect(page.locator("#id_call-outcome")).to_be_focused()  # it is still to be chosen
    loading(page, "ArrowDown", "Alt+x")
    expect(page.get_by_role("link", name=re.compile("Q-"))).to_have_count(3)
    assert [url for url in urls if re.search("みて|未定|家族", unquote(url))] == []

    customer = open_page(link, width=375)
    year_kwh = int(customer.locator(".months .total td").first.inner_text().replace(",", ""))
    assert abs(year_kwh - 12 * 420) <= 6  # each month is rounded
    expect(customer.locator(".summary")).not_to_contain_text("would be cheaper")
    expect(customer.locator("body")).not_to_contain_text("未定")
    customer.get_by_role("link", name="Compare for yourself").click()
    expect(customer.locator("[name=amperes][value='40']")).to_be_checked()
    expect(customer.locator(".headline")).to_be_visible()


@pytest.mark.slow
def test_lighting_and_power_for_a_caller_with_no_record(page):
    loading(page, "Alt+b")
    page.fill("#id_where", "広島")
    press(page, "Alt+y")
    page.keyboard.type("新規 商店")
    loading(page, "Alt+g")
    expect(page.locator("#id_kw")).to_have_value("")  # No size stands in for the caller's.
    page.fill("#id_kw", "7")
    expect(page.locator("#shown-label")).to_have_text("Power 7 kW")
    expect(page.locator(".together")).to_be_visible()
    press(page, "Alt+q")
    expect(page.locator("#caller a")).to_have_text("新規 商店")
    loading(page, "Alt+j")
    expect(page.locator("#shown-label")).to_have_text("Lighting")
    loading(page, "Alt+v")
    expect(page.locator(".summary")).to_have_count(2)


@pytest.mark.slow
def test_a_rep_quotes_solar_by_keyboard(page, open_page, assert_accessible):
    loading(page, "Alt+b")
    press(page, "Alt+w")
    page.keyboard.type("331")
    press(page, "Alt+z", "ArrowRight", "ArrowRight", "Tab")
    page.keyboard.type("４．７")
    expect(page.locator(".script li").first).to_contain_text(
        "Supposing that you buy 4.7 kW of solar"
    )
    expect(page.locator("#saved")).to_have_text("Saved")
    page.reload()
    expect(page.locator("#id_solar_kw")).to_be_visible()
    headline = page.locator("#equipment-answer h2").inner_text()
    expect(page.locator("#script")).to_contain_text(headline)
    page.click("#equipment-sizes > summary")
    page.click("#equipment-charts > summary")
    expect(page.locator("#equipment-sizes table")).to_be_visible()
    expect(page.locator(".seasons .chart")).to_have_count(4)
    assert page.evaluate("document.documentElement.scrollHeight") <= 800
    assert page.locator(".outcome").evaluate("pane => pane.scrollWidth <= pane.clientWidth")
    press(page, "Alt+r")
    expect(page.locator(".ranking summary").first).to_be_focused()
    press(page, "Alt+q", "Alt+l")
    expect(page.locator("#share-link")).to_be_focused()

    customer = open_page(page.input_value("#share-link"), width=375)
    expect(customer.locator(".document .equipment")).to_contain_text(headline)
    customer.get_by_text("Which size is best?").click()
    customer.get_by_text("See it by the hour").click()
    expect(customer.locator(".sizes .best")).to_be_visible()
    expect(customer.locator(".chart:visible")).to_have_count(5)
    assert_accessible(customer)
    customer.get_by_role("link", name="Compare for yourself").click()
    expect(customer.locator("#equipment-answer h2")).to_have_text(headline)


@pytest.mark.slow
def test_the_plan_to_quote_and_an_open_row_stay_when_the_ranking_changes(page):
    loading(page, "Alt+b")
    plan, script = page.locator("#id_desk-plan"), page.locator("#script")
    page.click("#plan-tokyogas-basic > summary")
    for chosen, kwh in (("", "311"), ("tokyogas-basic", "322")):
        plan.select_option(chosen)
        page.fill("#id_kwh", kwh)
        expect(page.locator("[name=desk-results]")).to_have_value(re.compile(f"kwh={kwh}"))
        expect(plan).to_have_value(chosen)
    expect(script.locator("li").first).to_contain_text("Tokyo Gas")
    expect(page.locator("#plan-tokyogas-basic .bill")).to_be_visible()


@pytest.mark.slow
def test_a_meter_file_and_a_postal_code_are_read_in_a_call(page):
    loading(page, "Alt+b")
    page.check("[name=mode][value=file]")
    data = meter_samples.as_csv(meter_samples.plain_rows())
    page.set_input_files("#id_files", {"name": "a.csv", "mimeType": "text/csv", "buffer": data})
    expect(page.locator("#part-upload")).to_contain_text("half-hourly readings")
    expect(page.locator("#id_files")).to_have_value("")
    page.fill("#id_where", "530-0001")
    expect(page.locator("#part-area")).to_contain_text("Kansai")
    page.reload()
    expect(page.locator("#part-area")).to_contain_text("Kansai")
    expect(page.locator("#part-upload")).to_contain_text("half-hourly readings")


@pytest.mark.slow
def test_a_caller_is_found_during_the_call(page):
    loading(page, "Alt+b")
    press(page, "Alt+k")
    page.keyboard.type("0106")
    expect(page.locator("#found .who")).to_contain_text("Do not call")
    loading(page, "ArrowDown", "Enter")
    expect(page.locator("#caller")).to_contain_text(re.compile(r"^\s*Do not call\s+試験 次郎"))


@pytest.mark.slow
def test_tabbing_over_a_button_does_not_press_it(page):
    loading(page, "Alt+b")
    page.check("[name=mode][value=appliances]")
    rows = page.locator("#part-appliances .appliance")
    expect(rows.first).to_be_visible()
    count = rows.count()
    page.locator("#a0-fold > summary").click()
    page.locator("#id_a0-count").fill("2")
    page.locator("#a1-remove").focus()
    expect(page.locator("#saved")).to_have_text("Saved")
    assert rows.count() == count


@pytest.mark.slow
def test_typing_that_was_left_unsaved_is_pointed_to_from_other_pages(page):
    loading(page, "Alt+b")
    page.route("**/save/", lambda route: route.abort())
    page.fill("#id_call-notes", "折り返し")
    loading(page, "Alt+h")
    page.unroute("**/save/")
    page.get_by_role("link", name="Open the call to save it").click()
    expect(page.locator("#id_call-notes")).to_have_value("折り返し")


@pytest.mark.slow
def test_nothing_is_lost_to_a_dropped_connection_a_reload_or_an_expired_login(page, password):
    loading(page, "Alt+b")
    notes = page.locator("#id_call-notes")
    page.context.set_offline(True)
    notes.fill("一")
    expect(page.locator("#request-failed")).to_be_visible()
    page.context.set_offline(False)
    expect(page.locator("#saved")).to_have_text("Saved")  # by itself

    page.route("**/save/", lambda route: route.abort(), times=1)
    notes.fill("一二")
    expect(page.locator("#request-failed")).to_be_visible()
    page.reload()
    expect(notes).to_have_value("一二")
    page.wait_for_load_state()

    page.context.clear_cookies(name="sessionid")
    page.fill("#id_kwh", "777")
    notes.fill("一二三")
    page.get_by_role("link", name="Log in again").click()
    log_in(page, password)
    expect(notes).to_have_value("一二三")
    expect(page.locator("#id_kwh")).to_have_value("777")


@pytest.mark.slow
def test_a_customers_form_survives_an_expired_login(page, password):
    page.goto("/desk/customers/new/")
    page.fill("#id_name", "途中 入力")
    page.context.clear_cookies(name="sessionid")
    loading(page, "Alt+s")
    log_in(page, password)
    expect(page.locator("#id_name")).to_have_value("途中 入力")
    loading(page, "Alt+s")
    expect(page.locator("h1")).to_contain_text("途中 入力")
    assert "途中" not in kept_in_the_browser(page)


@pytest.mark.slow
def test_logging_out_leaves_nothing_in_any_tab(page):
    other = page.context.new_page()
    other.goto("/desk/customers/new/")
    other.fill("#id_name", "秘密")
    assert "秘密" in kept_in_the_browser(other)
    page.get_by_role("button", name="Log out").click()
    expect(other.locator("#id_username")).to_be_visible()
    assert "秘密" not in kept_in_the_browser(other)


@pytest.mark.slow
def test_a_file_is_previewed_and_then_imported(page, assert_accessible):
    page.goto("/desk/customers/import/")
    data = "氏名,電話番号\n取込 一子,000-1111-2222\n".encode("cp932")
    page.set_input_files("#id_file", {"name": "a.csv", "mimeType": "text/csv", "buffer": data})
    expect(page.locator("#preview")).to_contain_text("取込 一子")
    assert_accessible(page)
    with page.expect_navigation():
        page.get_by_role("button", name="Import these").click()
    expect(page.locator(".notice.success")).to_contain_text("1 new")


@pytest.mark.slow
def test_checking_for_savings_goes_on_step_by_step(page, server, tmp_path):
    rows = "".join(f"顧客{n},tepco-juryo-b,40A,400\n" for n in range(250))
    (tmp_path / "many.csv").write_text(f"氏名,プラン,契約,2026-08\n{rows}", "utf-8")
    server.run("import_customers", str(tmp_path / "many.csv"))
    with page.expect_navigation():
        page.get_by_role("button", name="Check now").click()
    expect(page.get_by_role("heading", name="Would now save")).to_contain_text(re.compile(r"2\d\d"))


PAGES = ("home", "login", "call", "add-customer", "import", "customer", "edit-customer", "erase")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("width", "locale", "scheme"), [(1280, "ja", "light"), (375, "en", "dark")]
)
def test_every_page_is_accessible(open_page, password, assert_accessible, width, locale, scheme):
    page = open_page("/desk/", width=width, locale=locale, color_scheme=scheme)
    log_in(page, password)
    page.fill("#id_find", "ベーカリー")
    expect(page.locator("#found .who")).to_be_visible()
    assert_accessible(page)
    loading(page, "ArrowDown", "Enter")
    press(page, "Alt+t", "Alt+q")
    page.locator("#delivery [data-key=l]").click()
    link = page.input_value("#share-link")
    assert_accessible(page)
    routes = [str(each.pattern) for each in desk if each.name in (*PAGES, "quote", "rerun")]
    for url in (
        *(f"/desk/{route.replace('<int:pk>', '1')}" for route in routes),
        link,
        f"{link[:-2]}/",
    ):
        page.goto(url)
        assert_accessible(page)


@pytest.mark.slow
def test_a_quote_prints_on_a4_with_no_small_print(page):
    page.goto("/desk/quotes/1/?lang=ja")
    page.emulate_media(media="print")
    sizes = """selector => [...document.querySelectorAll(selector)]
        .filter(each => each.checkVisibility())
        .map(each => parseFloat(getComputedStyle(each).fontSize) * 0.75)"""
    assert min(page.evaluate(sizes, "main *")) > 7.99
    assert min(page.evaluate(sizes, ".boxed *")) >= 12
    expect(page.locator("#delivery")).to_be_hidden()
    box = re.search(rb"/MediaBox \[0 0 (\d+)\.?\d* (\d+)", page.pdf(prefer_css_page_size=True))
    assert (int(box[1]), int(box[2])) in ((594, 841), (595, 842))  # points


def holding(page, pattern):
    """Holds back the next such request, as a slow line would."""
    held = []
    page.route(pattern, lambda route: held.append(route), times=1)
    return held


@pytest.mark.slow
def test_typing_goes_on_through_a_quote_and_its_link(page):
    loading(page, "Alt+b")
    page.fill("#id_kwh", "333")
    page.fill("#id_call-name", "新規 花子")
    address, notes = page.locator("#id_call-email"), page.locator("#id_call-notes")
    address.focus()
    held = holding(page, "**/quote/")
    with page.expect_request("**/quote/"):
        press(page, "Alt+q", "Alt+l")
    page.keyboard.type("hanako@")
    held[0].continue_()
    expect(page.locator("#share-link")).to_be_visible()
    page.keyboard.type("example.com")
    expect(address).to_have_value("hanako@example.com")
    expect(page.locator("#id_call-name")).to_have_count(0)

    page.check("#id_call-consent_to_email")
    page.click("#email")
    expect(page.locator("#delivery")).to_contain_text("E-mailed")
    page.click("#revoke")
    expect(page.locator("#share")).to_be_focused()
    notes.press_sequentially("one ")
    press(page, "Alt+l")
    expect(page.locator("#share-link")).to_be_focused()
    page.keyboard.type("two")
    expect(notes).to_have_value("one two")


@pytest.mark.slow
def test_a_number_on_record_consent_in_two_tabs_and_a_call_back(page, assert_accessible):
    loading(page, "Alt+b")
    page.fill("#id_call-name", "別名 太郎")
    page.fill("#id_call-phone", "000-0000-0101")
    press(page, "Alt+q")
    expect(page.get_by_label("Another person")).to_be_visible()
    expect(page.locator("#obstacles")).to_contain_text("Choose whether")
    assert_accessible(page)
    with page.expect_navigation():
        page.get_by_role("button", name="This is them").click()
    box = page.locator("#id_call-consent_to_email")
    expect(box).to_be_checked()
    expect(page.get_by_label("This call settles it")).not_to_be_checked()
    assert_accessible(page)

    other = page.context.new_page()
    other.goto(page.url)
    other.uncheck("#id_call-consent_to_email")
    expect(other.locator("#consent")).to_contain_text("withdrawn")
    page.fill("#id_call-notes", "古いタブ")
    expect(box).not_to_be_checked()
    box.check()
    expect(page.locator("#consent")).to_contain_text("given")

    page.on("dialog", lambda dialog: dialog.accept())
    page.click("#discard")
    expect(page.locator(".notice.success")).to_contain_text("discarded")
    assert "古い" not in kept_in_the_browser(page)


@pytest.mark.slow
@pytest.mark.parametrize("order", [("save", "deliver"), ("deliver", "save")])
def test_a_new_link_shows_whenever_the_answer_to_an_earlier_edit_comes(page, order):
    loading(page, "Alt+b")
    held = {}
    page.route(
        re.compile("/(quote|save|deliver)/$"),
        lambda route: held.setdefault(route.request.url.split("/")[-2], route),
    )

    def wait_for(step):
        for _turn in range(1000):
            if step not in held:
                page.wait_for_timeout(20)

    page.fill("#id_call-notes", "a")
    wait_for("save")
    press(page, "Alt+q")
    wait_for("quote")
    held["quote"].continue_()
    expect(page.locator("#share")).to_be_visible()
    answers = {"save": held["save"].fetch()}
    press(page, "Alt+l")
    wait_for("deliver")
    answers["deliver"] = held["deliver"].fetch()
    for step in order:
        held[step].fulfill(response=answers[step])
        page.wait_for_timeout(300)
    expect(page.locator("#share-link")).to_be_visible()
