"""The clerk's monthly update. The shipped fuel prices end with November 2026, whatever the date."""

import re

import pytest
from playwright.sync_api import expect

PASSWORD = "a password for this test"
SET_UP = f"""
from billing.roles import Role, group_of
clerk = User.objects.create_user("clerk", password="{PASSWORD}", is_staff=True)
clerk.groups.add(group_of(Role.PUBLISHER))
SupplyPoint.objects.create(
    customer=Customer.objects.create(name="見本 太郎"), area="tokyo", usage={{"2025-12": 300}},
    plan=Plan.objects.get(slug="tepco-juryo-b"), contract_unit="amperes", contract_size=30,
)
"""


@pytest.fixture(scope="module")
def clerk_exists(server):
    server.run("shell", "--command", SET_UP)


@pytest.fixture
def log_in(clerk_exists, open_page):
    def log_in(**options):
        page = open_page("/admin/", **options)
        page.fill("#id_username", "clerk")
        page.fill("#id_password", PASSWORD)
        page.get_by_role("button", name="Log in").click()
        return page

    return log_in


def enter(page, crude, lng, coal):
    page.get_by_role("link", name="Enter the next month's fuel prices").click()
    page.get_by_label("Crude oil").fill(crude)
    page.get_by_label("LNG").fill(lng)
    page.get_by_label("Coal").fill(coal)


def row(page, start):
    return page.get_by_role("row", name=re.compile(f"^{start}"))


@pytest.mark.slow
def test_without_javascript_enter_shows_the_preview_and_saves_nothing(log_in):
    page = log_in(java_script_enabled=False)
    enter(page, "110000", "105000", "24000")
    page.keyboard.press("Enter")
    expect(row(page, "Tokyo −")).to_contain_text("−¥5.42")
    impact = page.get_by_role("link", name="Work it out").get_attribute("href")
    page.goto(impact)
    expect(row(page, "Customers priced")).to_contain_text("1")


@pytest.mark.slow
@pytest.mark.parametrize("mishap", ["offline", "logged out"])
def test_a_preview_that_cannot_follow_the_typing_is_taken_away(log_in, mishap):
    page = log_in()
    enter(page, "110000", "105000", "24000")
    expect(row(page, "Customers priced")).to_be_visible()
    if mishap == "offline":
        page.context.set_offline(True)
    else:
        page.context.clear_cookies()
    page.get_by_label("Coal").fill("25000")
    expect(page.locator("#fuel-preview")).to_have_text(re.compile("^The preview could not be"))


def test_a_clerk_enters_next_months_prices_and_the_public_page_changes(log_in, open_page):
    public = open_page("/fuel/")
    expect(row(public, "Tokyo area")).to_contain_text("−¥5.33")

    page = log_in()
    held = []
    page.route("**/fuel/impact/*", lambda route: held.append(route))
    with page.expect_request("**/fuel/impact/*coal=240000"):
        enter(page, "110,000", "１０５０００", "240000")
    expect(page.get_by_label("Bill month")).to_have_value("2026-12")
    expect(page.locator("#fuel-window")).to_have_text("Jul 2026 – Sep 2026")
    expect(page.get_by_role("alert")).to_contain_text("a jump of +908.8%")
    expect(page.get_by_text("Working out every customer's bill")).to_be_visible()
    page.unroute_all(behavior="ignoreErrors")

    page.get_by_label("Coal").fill("24000")
    # (56,500 - 86,100) × 0.183 / 1,000, which is 27 yen less on 300 kWh.
    expect(row(page, "Tokyo −")).to_have_text(re.compile(r"−¥5\.33\s+−¥5\.42\s+−¥0\.09"))
    expect(page.get_by_text("Caps that bind")).to_be_visible()
    expect(row(page, "Tokyo area")).to_contain_text("¥9,307")
    expect(row(page, "Largest change")).to_contain_text("−¥27")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.locator(".messagelist")).to_contain_text("added successfully")

    public.reload()
    expect(public.get_by_role("heading", name="the bill of Dec 2026")).to_be_visible()
    expect(row(public, "Tokyo area")).to_contain_text("−¥5.42")


@pytest.mark.slow
@pytest.mark.parametrize(("locale", "width"), [("ja", 375), ("en", 1280)])
@pytest.mark.parametrize("path", ["/fuel/", "/fuel/notice/"])
def test_the_public_pages_are_accessible(open_page, assert_accessible, path, locale, width):
    page = open_page(f"{path}?month=2026-10&area=chugoku", locale=locale, width=width)
    page.get_by_role("figure").locator("summary").click()
    assert_accessible(page)


@pytest.mark.slow
@pytest.mark.parametrize("locale", ["ja", "en"])
def test_the_notice_prints_on_one_sheet(open_page, locale):
    pdf = open_page("/fuel/notice/?month=2026-10", locale=locale).pdf(prefer_css_page_size=True)
    assert len(re.findall(rb"/Type\s*/Page\b", pdf)) == 1
