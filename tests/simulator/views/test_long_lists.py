"""With many plans, every list comes a page at a time, and each plan can still be reached."""

import html
import re

import pytest
from django.db import transaction

from billing.models import Plan, Retailer
from tests.support.large_catalogue import grow_catalogue

pytestmark = pytest.mark.django_db

LIVE = {"HX-Request": "true", "Accept-Language": "en"}
QUERY = "prefecture=13&start=2027-01&current=tepco-standard-s&mode=months&" + "&".join(
    f"m{number}=300" for number in range(1, 13)
)


@pytest.fixture(scope="module", autouse=True)
def many_plans(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), transaction.atomic():
        grow_catalogue(260, area="tokyo")
        yield
        transaction.set_rollback(True)


@pytest.fixture
def answer(post):
    body = {"area": "tokyo", "contract": {"amperes": 30}, "first_month": "2027-01"}
    return post("compare", body | {"kwh": [300] * 12}).json()


def rows_in(page):
    return re.findall(r'id="plan-([\w-]+)"', page)


def every_page(client, url):
    while url:
        page = client.get(url, headers=LIVE).text
        yield rows_in(page)
        more = re.search(r'class="more"><a class="button" href="(.*?)"', page)
        url = more and html.unescape(more[1])


def test_the_ranking_shows_twenty_and_your_own_and_pages_the_rest(client, answer):
    ranked = [each["plan"] for each in answer["ranked"]]
    page = client.get(f"/?{QUERY}", headers=LIVE | {"X-Fold-Closed": "true"}).text
    shown, pages = rows_in(page), list(every_page(client, f"/compare/further/?{QUERY}"))

    assert shown[:20] == ranked[:20] and len(shown) <= 23
    place = ranked.index("tepco-standard-s") + 1
    assert place > 20
    assert re.search(rf'id="plan-tepco-standard-s".*\n<summary><span class="rank">{place}<', page)
    assert f"More plans ({len(ranked) - len(shown)})" in page
    assert max(map(len, pages)) == 20
    assert sum(pages, []) == [slug for slug in ranked if slug not in shown]  # noqa: RUF017


def test_the_plans_with_no_rank_are_paged_too(client, answer):
    lists = (f"/compare/{name}/?{QUERY}" for name in ("unranked", "market-linked"))
    pages = [rows for url in lists for rows in every_page(client, url)]

    assert max(map(len, pages)) == 20 and len(pages) > 2
    found = sorted(slug for rows in pages for slug in rows)
    assert found == sorted(each["plan"] for each in answer["unranked"])


@pytest.mark.parametrize("typed", ["東急でんき", "東急ﾃﾞﾝｷ　従量", "ＴＯＫＹＵ"])
def test_a_search_finds_a_plan_however_its_name_is_typed(client, typed):
    page = client.get(f"/compare/further/?{QUERY}&find={typed}", headers=LIVE).text
    assert rows_in(page) == ["tokyu-b-tokyo"]
    assert "/plans/tokyu-b-tokyo/" in client.get("/plans/", {"find": typed}).text


@pytest.mark.parametrize("page", ["0", "x", "9" * 99, "-1"])
def test_a_page_that_is_not_there_gives_one_that_is(client, page):
    assert rows_in(client.get(f"/compare/further/?{QUERY}&page={page}", headers=LIVE).text)


def test_a_search_with_no_match_says_so_and_stays_text(client):
    page = client.get(f'/compare/further/?{QUERY}&find="><b>', headers=LIVE).text
    assert "No plan here has that name." in page and "<b>" not in page


def test_the_operators_own_plans_stay_on_the_first_page(client, answer):
    last = next(each["plan"] for each in reversed(answer["ranked"]) if "made-up" in each["plan"])
    retailer = Retailer.objects.get(plan__slug=last)
    retailer.own = True
    retailer.save()
    assert last in rows_in(client.get(f"/?{QUERY}", headers=LIVE).text)


def test_the_desks_box_for_own_plans_is_applied_before_paging(client):
    for retailer in Retailer.objects.filter(name__startswith="架空電力1"):
        retailer.own = True
        retailer.save()
    own = set(Plan.objects.filter(retailer__own=True).values_list("slug", flat=True))
    rows = rows_in(client.get(f"/compare/further/?{QUERY}&call-own_only=on", headers=LIVE).text)
    assert rows and set(rows) <= own


def test_a_plans_name_stays_text_in_its_row_and_in_the_select(client, answer):
    plan = Plan.objects.get(slug=answer["ranked"][0]["plan"])
    plan.name_en = '<i>"A&B"</i>'
    plan.save()
    page = client.get(f"/?{QUERY}").text
    assert "<i>" not in page
    assert "</small> &lt;i&gt;&quot;A&amp;B&quot;&lt;/i&gt;</span>" in page
    assert f'<option value="{plan.slug}">&lt;i&gt;&quot;A&amp;B' in page


def test_the_list_of_plans_and_the_api_page_through_the_same_plans(client):
    pages = [client.get("/plans/", {"page": number}).text for number in (1, 2)]
    listed = [re.findall(r'<th scope="row"><a href="/plans/([\w-]+)/', page) for page in pages]
    parts = [client.get(f"/api/v1/plans?offset={start}&limit=200").json() for start in (0, 200)]

    assert [len(each) for each in listed] == [150, 110]
    assert [len(part["plans"]) for part in parts] == [200, 60]
    assert {*listed[0], *listed[1]} == {plan["slug"] for part in parts for plan in part["plans"]}


def test_the_fuel_table_keeps_to_the_first_page_and_says_so(client):
    page = client.get(f"/compare/fuel/?{QUERY}", headers=LIVE).text
    assert 20 <= page.count('<th scope="row">') <= 23
    assert "Plans further down the ranking are left out" in page
