"""The folds of unranked plans are priced only once they are open, and nothing else differs."""

import re

import pytest

pytestmark = [pytest.mark.django_db, pytest.mark.whole_catalogue]

LIVE = {"HX-Request": "true", "Accept-Language": "en"}
CLOSED = LIVE | {"X-Fold-Closed": "true"}
FOLD = re.compile(r'(id="others".*?</summary>)(.*)(</details>\s*<p class="hint">)', re.S)
MARKET = re.compile(r'(id="market-linked".*?</p>)(.*?)(\n  </details>)', re.S)


def outside_and_inside(html, fold=FOLD):
    return MARKET.sub(r"\1\3", FOLD.sub(r"\1\3", html)), fold.search(html)[2].strip()


@pytest.mark.parametrize(
    "query",
    [
        "prefecture=13&start=2027-01",
        "prefecture=13&start=2027-01&amperes=20&current=tepco-yorutoku-8",
        "prefecture=13&start=2027-01&no_fee=on",
        "prefecture=13&start=2024-06",
        "prefecture=27&start=2027-01",
    ],
)
def test_a_closed_fold_is_fetched_later_and_the_page_comes_to_the_same(client, query):
    whole, rows = outside_and_inside(client.get(f"/?{query}", headers=LIVE).text)
    quick, link = outside_and_inside(client.get(f"/?{query}", headers=CLOSED).text)
    url = re.search(r'hx-get="(.*?)"', link)[1].replace("&amp;", "&")

    assert quick == whole
    assert 'class="plan' not in link
    assert client.get(url, headers=LIVE).text.strip() == rows
    assert "<h1>Plans that are not ranked" in client.get(url, HTTP_ACCEPT_LANGUAGE="en").text


def test_the_market_fold_is_fetched_later_too(client):
    query = "/?prefecture=13&start=2027-01"
    _whole, rows = outside_and_inside(client.get(query, headers=LIVE).text, MARKET)
    _quick, link = outside_and_inside(client.get(query, headers=CLOSED).text, MARKET)
    url = re.search(r'hx-get="(.*?)"', link)[1].replace("&amp;", "&")

    assert "at the market prices of" in rows and 'class="plan' not in link
    assert client.get(url, headers=LIVE).text.strip() == rows


def test_what_only_unranked_plans_assume_is_said_beside_them(client):
    outside, inside = outside_and_inside(client.get("/?start=2027-01", headers=LIVE).text)

    assert "Time-of-day plans assume" in inside
    assert "Time-of-day plans assume" not in outside


def test_with_nothing_to_rank_the_fold_is_open_and_priced(client):
    query = "/?prefecture=13&start=2020-01&current=none"
    html = client.get(query, headers=CLOSED).text

    assert 'id="others" open' in html
    assert html == client.get(query, headers=LIVE).text
