"""Journeys in a real Chromium against a real server."""

import os
import shutil
import sqlite3
from contextlib import closing
from functools import partial

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import Page, expect, sync_playwright

from tests.support.catalogue import hide_later_plans
from tests.support.server import DATABASE, Server

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
# Chromium would emulate a GPU, and load its address bar's pop-ups as two pages in each profile.
# This list of features replaces Playwright's, so it repeats those that bear on these tests.
LEAN = [
    "--disable-gpu",
    "--disable-software-rasterizer",
    "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,AimEnabled,"
    "AvoidUnnecessaryBeforeUnloadCheckSync,DestroyProfileOnBrowserClose,HttpsUpgrades,"
    "LensOverlay,MediaRouter,NetworkTimeServiceQuerying,OptimizationHints,PaintHolding,Translate",
]
expect.set_options(timeout=20_000)


@pytest.fixture(scope="package")
def browser():
    """It ends with this folder, because the ORM refuses to work while Playwright's loop runs."""
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        advice = "No Chromium on PATH. On Debian: apt-get install chromium fonts-noto-cjk"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(advice)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET + LEAN)


@pytest.fixture(scope="package")
def running_server(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    with Server(folder, workers=1, DJANGO_SETTINGS_MODULE="tests.browser.settings") as server:
        yield server


@pytest.fixture(scope="module")
def server(running_server):
    """As newly installed for each module, so that a journey may change its data."""
    running_server.reset()
    with closing(sqlite3.connect(running_server.data_dir / DATABASE)) as database, database:
        hide_later_plans(database.cursor())
    return running_server


def reload_from_within(page):
    """Playwright's reload can overtake the page's news of its address on a busy machine.

    It then loads the address from before the last edit. No person presses a key that soon.
    """
    with page.expect_event("load"):
        page.evaluate("setTimeout(() => location.reload())")


def route_from_now_on(page, *args, **options):
    """On a busy machine, a request can slip past a route that Playwright has only just set."""
    Page.route(page, *args, **options)
    Page.route(page, "**/livez?probe", lambda route: route.fulfill(body="held"))
    page.evaluate("async () => { while (await (await fetch('/livez?probe')).text() != 'held'); }")
    page.unroute("**/livez?probe")


@pytest.fixture
def open_page(browser, server):
    """Opens a page in a new browser profile. A script error or CSP violation fails the test."""
    contexts, errors = [], []

    def note_violation(message):
        if "Content Security Policy" in message.text:
            errors.append(message.text)

    def open_page(path="/", *, locale="en", width=1280, height=900, cookies=(), **options):
        viewport = {"width": width, "height": height}
        contexts.append(
            browser.new_context(base_url=server.url, locale=locale, viewport=viewport, **options)
        )
        for cookie in cookies:
            contexts[-1].add_cookies(
                [{"name": cookie.name, "value": cookie.value, "url": server.url}]
            )
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("console", note_violation)
        if options.get("java_script_enabled", True):
            page.reload = partial(reload_from_within, page)
            page.route = partial(route_from_now_on, page)
        page.goto(path)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert errors == []


@pytest.fixture
def assert_accessible():
    """axe finds nothing, and nothing scrolls sideways."""

    def check(page):
        results = Axe().run(page, options={"resultTypes": ["violations"], "preload": False})
        assert results.violations_count == 0, results.generate_report()
        assert page.evaluate("document.documentElement.scrollWidth <= window.innerWidth")

    return check
