"""axe on every kind of public page. The desk's pages are in test_desk.py."""

import pytest

from simulator.calculators import SECTIONS
from tests.support.sweeps import sweep

PAGES = [
    "/",
    "/?where=4160913&kwh=300&x0-kind=ev&k1=200&all_electric=on",
    "/?mode=appliances",
    "/?prefecture=47&supply=power",
    "/?kwh=x",
    "/compare/year/tepco-juryo-b/",
    "/compare/advice/?mode=appliances",
    "/compare/fuel/",
    "/compare/side-by-side/",
    "/plans/",
    "/plans/energia-denka-style/",
    "/check/",
    "/check/?plan=own",
    "/tools/",
    "/tools/special-contracts/flat-lighting/?sheet.source=typed",
    "/api/v1/docs",
    "/nowhere/",
]
LOOKS = [("ja", "light"), ("en", "dark")]
# These stay in `make test`, where the journeys also run axe on the pages that they reach.
SAMPLE = [("/tools/", "ja", "light"), ("/check/?plan=own", "en", "dark")]


@pytest.mark.parametrize(
    ("path", "locale", "scheme"),
    sweep([(path, *look) for path in PAGES for look in LOOKS], quick=SAMPLE),
)
def test_a_page_is_accessible_on_a_phone(open_page, assert_accessible, path, locale, scheme):
    assert_accessible(open_page(path, width=375, locale=locale, color_scheme=scheme))


@pytest.mark.slow
@pytest.mark.parametrize("section", SECTIONS)
def test_every_calculator_is_accessible_on_a_phone(open_page, assert_accessible, section):
    page = open_page("/tools/", width=375, locale="ja")
    links = page.locator(f'a[href^="/tools/{section}/"]').evaluate_all(
        "all => all.map(a => a.href)"
    )
    assert links
    for link in links:
        page.goto(link)
        assert_accessible(page)
