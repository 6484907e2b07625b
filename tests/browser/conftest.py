"""Journeys in a real Chromium against a real server."""

import os
import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from tests.support.server import Server

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
expect.set_options(timeout=20_000)


@pytest.fixture(scope="module")
def browser():
    """Per module, because Django's ORM refuses to work while Playwright's event loop runs."""
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        advice = "No Chromium on PATH. On Debian: apt-get install chromium fonts-noto-cjk"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(advice)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    """A new installation for each module, so that a journey may change its data."""
    with Server(tmp_path_factory.mktemp("data")) as server:
        yield server


@pytest.fixture
def open_page(browser, server):
    """Opens a page in a new browser profile. A script error or CSP violation fails the test."""
    contexts, errors = [], []

    def note_violation(message):
        if "Content Security Policy" in message.text:
            errors.append(message.text)

    def open_page(path="/", *, locale="en", width=1280, **options):
        viewport = {"width": width, "height": 900}
        contexts.append(
            browser.new_context(base_url=server.url, locale=locale, viewport=viewport, **options)
        )
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("console", note_violation)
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
