"""From a retailer's own page, through the embedded comparison, to its desk."""

import re
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest
from playwright.sync_api import expect

from tests.support.server import Server, Visitor

AROUND = """<!doctype html><html lang="en"><title>Our site</title>
<h1 style="height: 300px">Our own page</h1>{}<p>Our own footer</p>"""

# A browser that blocks third-party cookies does this too.
DENY_STORAGE_TO_FRAMES = """if (parent !== window) Object.defineProperty(window, "sessionStorage", {
  get() { throw new DOMException("", "SecurityError"); } });"""


@pytest.fixture(scope="module")
def their_site(tmp_path_factory):
    """A folder, and the port on which it is served."""
    folder = tmp_path_factory.mktemp("site")
    handler = partial(SimpleHTTPRequestHandler, directory=folder)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as site:
        Thread(target=site.serve_forever, daemon=True).start()
        yield folder, site.server_port
        site.shutdown()


@pytest.fixture(scope="module")
def server(browser, their_site, tmp_path_factory):
    # To a browser localhost is another site than 127.0.0.1, so the frame is sent no cookies.
    env = {
        "DJANGO_SETTINGS_MODULE": "tests.browser.settings",
        "DENKIDAI_EMBED_ORIGINS": f"http://localhost:{their_site[1]}/",
    }
    with Server(tmp_path_factory.mktemp("data"), **env) as server:
        printed = server.run("demo_data", "--retailer")
        server.passwords = dict(re.findall(r"(demo-\w+)\s+(\S+)", printed))
        yield server


@pytest.fixture
def as_staff(open_page, server):
    def open_as(username, path, **options):
        staff = Visitor()
        login = {"username": username, "password": server.passwords[username]}
        staff.submit(server, "/desk/login/", login, allow_redirects=False)
        return open_page(path, cookies=staff.cookies, **options)

    return open_as


@pytest.fixture
def their_page(as_staff, their_site):
    """The address of a page into which the admin's snippet has been pasted."""
    folder, port = their_site
    snippet = as_staff("demo-publisher", "/admin/billing/site/").locator("#snippet").input_value()
    (folder / "index.html").write_text(AROUND.format(snippet))
    return f"http://localhost:{port}/"


def expect_it_to_fit(page):
    height = page.frames[1].evaluate("Math.ceil(document.documentElement.offsetHeight)")
    page.wait_for_function(
        "height => Math.abs(document.querySelector('iframe').clientHeight - height) <= 1",
        arg=height,
    )
    return height


def totals_on(page):
    return [int(each) for each in page.locator(".totals-at-a-glance dd").all_inner_texts()[:4]]


def test_from_another_site_through_an_application_to_a_call_and_the_figures(
    open_page, as_staff, their_page, server, assert_accessible
):
    manager = as_staff("demo-manager", "/desk/figures/")
    before = totals_on(manager)

    page = open_page(their_page, width=390, height=700)
    frame = page.frame_locator("iframe")
    frame.locator("#id_where").fill("100-0001")
    frame.locator("#id_kwh").fill("５００")
    expect(frame.locator(".headline")).to_have_text(re.compile(r"Kakuu Denki .* less a year"))
    expect(frame.get_by_role("link", name="Apply for this plan")).to_have_attribute(
        "href", re.compile("kwh=(500|%EF%BC%95)")
    )
    page.context.add_init_script(DENY_STORAGE_TO_FRAMES)
    page.reload()
    expect(frame.locator("#id_where")).to_have_value("100-0001")
    annual = frame.locator(".plan .annual").first.inner_text()
    tall = expect_it_to_fit(page)

    frame.get_by_role("link", name="Apply for this plan").click()
    expect(frame.locator(".sum b")).to_have_text(annual)
    expect(frame.locator(".cooling-off")).to_be_visible()
    expect(frame.locator("h1")).to_be_in_viewport()
    frame.get_by_label("Your name").fill("埋込 花子")
    frame.get_by_role("link", name="Back to the comparison").click()
    frame.get_by_role("link", name="Apply for this plan").click()
    expect(frame.get_by_label("Your name")).to_have_value("埋込 花子")
    typed = {"phone": "000-0000-9999", "email": "a@example.com", "postal_code": "1000001"}
    for name, value in (typed | {"address": "千代田1-1"}).items():
        frame.locator(f"#id_{name}").fill(value)
    frame.locator("#id_agrees").check()
    frame.get_by_role("button", name="Send my application").dblclick()
    expect(frame.locator("h1")).to_have_text("We have received your application")
    expect(frame.locator("h1")).to_be_in_viewport()
    assert expect_it_to_fit(page) < tall
    assert page.context.cookies() == []
    number = frame.locator(".facts b").inner_text()

    rep = as_staff("demo-rep", "/desk/")
    rep.locator("li", has_text=number).get_by_role("button", name="Take it and call").click()
    expect(rep.locator("#script")).to_contain_text(f"comes to {annual} a year")
    expect(rep.locator("#id_call-phone")).to_have_value("000-0000-9999")
    rep.keyboard.press("Alt+q")
    expect(rep.locator("#delivery")).to_contain_text(annual)
    rep.locator("#id_call-outcome").select_option("applied")
    rep.keyboard.press("Alt+x")
    expect(rep.locator("h1")).to_contain_text("埋込 花子")
    rep.locator("#status").select_option("confirmed")
    rep.get_by_role("button", name="Save the status").click()
    expect(rep.locator(".notice.success")).to_be_visible()
    assert_accessible(rep)

    manager.reload()
    assert [now - then for now, then in zip(totals_on(manager), before, strict=True)] == [
        0,
        1,
        1,
        1,
    ]
    assert_accessible(manager)
    manager.get_by_role("link", name="List of calls").click()
    expect(manager.locator(".rows li").first).to_contain_text(number)
    server.wait_for_jobs()
    mails = [path.read_text() for path in (server.data_dir / "mail").iterdir()]
    assert sum(number in mail for mail in mails) == 1


def test_another_origin_can_neither_frame_it_nor_read_the_api(browser, their_page, server):
    calls_the_api = """url => fetch(url, {method: "POST", body: "{}",
        headers: {"Content-Type": "application/json"}}).then(r => r.status, () => "blocked")"""
    seen = []
    for url in (their_page, their_page.replace("localhost", "127.0.0.1")):
        page = browser.new_page()
        page.goto(url)
        status = page.evaluate(calls_the_api, f"{server.url}/api/v1/compare")
        seen.append((page.frames[1].locator("#inputs").count(), status))
        page.close()
    assert seen == [(1, 422), (0, "blocked")]


@pytest.mark.slow
@pytest.mark.parametrize(("locale", "scheme"), [("ja", "light"), ("en", "dark")])
def test_its_pages_are_accessible_on_a_phone(as_staff, assert_accessible, locale, scheme):
    page = as_staff("demo-manager", "/", width=375, locale=locale, color_scheme=scheme)
    for path in (
        *(f"{each}?prefecture=13&kwh=500" for each in ("/", "/embed/", "/apply/kakuu-flat-tokyo/")),
        *("/call-me/", "/privacy/", "/plans/", "/desk/inbox/", "/desk/inbox/1/"),
        *("/desk/figures/", "/desk/calls/all/"),
    ):
        assert page.goto(path).status == 200
        assert_accessible(page)
