"""The one answer: what it says, and that it follows from what the person entered."""

from datetime import UTC, datetime
from urllib.parse import urlencode, urlsplit

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.http import QueryDict
from django.utils import timezone

from billing.wording import say

pytestmark = pytest.mark.django_db
FLAT = {"mode": "months"} | {f"m{number}": "300" for number in range(1, 13)}
TOKYO = {"prefecture": "13", "start": "2027-01"}
UNLISTED = {
    "prefecture": "13",
    "plan": "own",
    "amperes": "40",
    "month": "2026-11",
    "kwh": "300",
    "price_sheet.basic": "1144",
    "price_sheet.tiers.0.price": "19.88",
    "price_sheet.tiers.1.price": "26.48",
    "price_sheet.tiers.2.price": "30.57",
}


@pytest.fixture(autouse=True)
def in_december_2026(monkeypatch):
    set_clock(monkeypatch, 2026, 12)


def set_clock(monkeypatch, year, month):
    monkeypatch.setattr(timezone, "now", lambda: datetime(year, month, 15, tzinfo=UTC))


@pytest.fixture
def results(client):
    return lambda inputs: client.get("/", inputs).context["results"]


def points(results):
    return " ".join(map(say, results.verdict.points))


def first_screen(page):
    return page.text.partition('id="answer"')[2].partition('id="how-sure"')[0]


def carried(client, bill, **changes):
    check = client.get("/check/", bill)
    page = client.get(f"/?{check.context['onward_query']}")
    query = QueryDict(page.context["inputs"].query, mutable=True)
    query.update(changes)
    return check, client.get(f"/?{query.urlencode()}").context["results"]


@pytest.mark.parametrize(
    ("inputs", "label"),
    [
        ({}, "Example: in Tokyo, at 260 kWh a month"),
        ({"where": "Osaka", "kwh": ""}, "Example: in Osaka, at 260 kWh a month"),
        ({"where": "", "kwh": "300"}, "Example: if you live in Tokyo"),
        ({"where": "Tokyo", "mode": "yen"}, "Example: in Tokyo"),
    ],
)
def test_an_example_says_so_and_leads_to_no_retailer(client, inputs, label):
    page = client.get("/", inputs)
    assert label in first_screen(page) and "https://" not in first_screen(page)
    assert label in client.get(f"/?{page.context['inputs'].query}").text


def test_an_answer_has_one_line_one_winner_and_a_way_to_the_retailer(client):
    page = client.get("/", TOKYO | {"kwh": "260"})
    comparison, shown = page.context["results"].comparison, first_screen(page)
    named = {year for year in comparison.ranked if say(year.plan.title) in shown}

    assert named == {comparison.best, comparison.current}
    assert "Example" not in shown and shown.count('class="point') == 1
    assert "it has no cap" in shown and urlsplit(comparison.best.plan.official_url).netloc in shown
    assert ".pdf" not in shown


@pytest.mark.whole_catalogue
@pytest.mark.parametrize("prefecture", [1, 4, 13, 23, 16, 27, 34, 37, 40])
@pytest.mark.parametrize("current", ["", "none"])
def test_a_missing_cap_is_always_said(results, prefecture, current):
    found = results({"prefecture": prefecture, "kwh": "450", "current": current})
    assert ("no cap" in points(found)) == (not found.verdict.subject.has_cap)


def test_only_an_estimate_says_about(results):
    past = FLAT | {"prefecture": "47", "start": "2026-01"}
    exact = results(past)
    assert f"comes to ¥{exact.comparison.current.annual:,} a year" in say(exact.verdict.headline)
    assert "about ¥" in say(results(past | {"start": "2027-01"}).verdict.headline)


@pytest.mark.parametrize("typed", ["9000", "約9,000円", "９千円くらい", "about ¥9,000", "0.9万"])
def test_an_amount_with_no_plan_is_worked_on_the_standard_plan(results, typed):
    inputs = TOKYO | {"mode": "yen", "yen_month": "11"}
    unknown = results(inputs | {"yen": typed, "current": "none"})
    standard = results(inputs | {"yen": "9000", "current": "tepco-juryo-b"})

    assert unknown.verdict.headline == standard.verdict.headline
    assert "We take your plan to be the area's standard one, TEPCO" in points(unknown)
    assert "We take" not in points(standard)


@pytest.mark.parametrize("prefecture", [1, 13, 27, 47])
@pytest.mark.parametrize("kwh", [1, 260, 333])
def test_a_year_is_twelve_average_months(results, prefecture, kwh):
    bills = results({"prefecture": prefecture, "kwh": kwh}).comparison.current.bills
    assert sum(bill.kwh for bill in bills) == 12 * kwh


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"prefecture": "47"}, "We have no other plan to rank against it."),
        ({"prefecture": "13", "supply": "power"}, "We have no prices for this kind of contract"),
        ({"prefecture": "40", "supply": "power"}, "At the prices that we have, Rezil"),
    ],
)
def test_with_little_to_rank_it_says_what_is_known_and_what_to_do(client, inputs, words):
    shown = client.get("/", inputs | {"kwh": "300"}).text.partition('id="problems"')[0]
    assert words in shown and "Enter the prices on your bill" in shown


def test_old_data_is_owned_up_to_beside_the_answer(results, monkeypatch):
    assert "months ago" not in points(results({"prefecture": "13", "kwh": "300"}))
    set_clock(monkeypatch, 2028, 6)
    assert "Nov 2026, 19 months ago" in points(results({"prefecture": "13", "kwh": "300"}))
    assert "months ago" not in points(results({"prefecture": "13", "start": "2025-01"}))


def test_against_an_outdated_plan_each_row_gives_the_total_behind_its_difference(results):
    found = results({"prefecture": "40", "current": "kyuden-denka-night-22", "kwh": "400"})
    own, best = found.comparison.current, found.comparison.best
    row = next(row for row in found.ranking if row.rank == "1")
    assert (
        row.reason == f"At the prices of Nov 2026: ¥{own.total - found.comparison.saving(best):,}"
    )


def test_an_outdated_plan_that_would_win_is_named_even_with_its_fold_closed(client):
    inputs = {"prefecture": "40", "amperes": "60", "kwh": "600", "all_electric": "on"}
    closed = client.get("/", inputs, headers={"HX-Request": "true", "X-Fold-Closed": "true"})
    assert "Ask about Kyushu Electric Denka de Night" in first_screen(closed)
    assert points(closed.context["results"]) == points(client.get("/", inputs).context["results"])


@pytest.mark.parametrize(("unit", "total"), [("7.22", "11716"), ("7.23", "11719")])
def test_an_unlisted_plan_is_carried_with_the_unit_on_its_bill(client, unit, total):
    bill = UNLISTED | {"indexes.unit": unit, "total": total}
    _check, found = carried(client, bill, start="2026-11")

    assert found.comparison.current.bills[0].total == int(total)
    assert found.comparison.saving(found.comparison.best) > 10_000


@pytest.mark.parametrize(
    "bill",
    [
        UNLISTED | {"indexes.unit": "7.23", "total": "12500"},
        # 935.25 + 120 × 29.80 + 180 × 36.40 + 300 × 1.00 = 11,363.25, and the levy is 1,254.
        {"plan": "tepco-juryo-b", "month": "2026-11", "kwh": "300"}
        | {"indexes.unit": "1.00", "total": "12617"},
    ],
)
def test_a_plan_that_does_not_give_its_bill_states_no_saving(client, bill):
    check, found = carried(client, bill)

    assert "states no saving" in check.text and "No saving is stated" in points(found)
    assert found.comparison.saving(found.comparison.best) is None
    assert "is the cheapest that we can rank" in say(found.verdict.headline)


def test_a_typed_basic_charge_follows_the_amperage_and_says_so(client):
    bill = UNLISTED | {"indexes.unit": "7.22", "total": "11716"}
    _check, found = carried(client, bill, amperes="60")

    assert found.comparison.current.bills[0].lines[0].amount == 1716  # 1,144 × 60 ÷ 40
    assert "the basic charge for 40 A" in points(found)


def test_a_bill_on_an_all_electric_plan_stays_an_all_electric_home(client, post):
    bands = {"day-other": 150, "night": 300, "holiday": 100}
    request = {"plan": "energia-denka-style", "month": "2026-11", "contract": {"kw": 10}}
    total = post("bill", request | {"kwh_by_band": bands}).json()["total"]
    bill = {"prefecture": "34", "plan": request["plan"], "month": "2026-11", "kw": "10"}
    bill |= {f"kwh_by_band.{name}": kwh for name, kwh in bands.items()} | {"total": total}
    comparison = carried(client, bill, start="2026-11")[1].comparison

    assert comparison.current.bills[0].total == total
    assert comparison.situation.contract is None and comparison.has_sure_current
    assert comparison.current in comparison.ranked
    assert "energia-juryo-a" in [year.plan.slug for year in comparison.ranked]
    assert "all-electric" in comparison.situation.options


@pytest.mark.parametrize(
    "inputs",
    [
        {"mode": "appliances", "preset": "all-electric"},
        {"mode": "appliances", "a0-kind": "ecocute"},
        {"all_electric": "storage"},
        {"current": "tepco-smartlife-s", "shown-contract": "tokyo home"},
    ],
)
def test_whatever_shows_an_ecocute_opens_the_plans_that_need_one(results, inputs):
    ranked = results(TOKYO | inputs).comparison.ranked
    assert "tepco-smartlife-s" in [year.plan.slug for year in ranked]


def night_owls_file(client):
    rows = "".join(
        f"2026-01-{day:02} {slot // 2:02}:{slot % 2 * 30:02},{0.9 if slot < 12 else 0.1}\n"
        for day in range(1, 32)
        for slot in range(48)
    )
    file = SimpleUploadedFile("meter.csv", f"timestamp,kwh\n{rows}".encode())
    url = client.post(f"/compare/upload/?{urlencode(TOKYO)}&all_electric=on", {"files": file}).url
    return QueryDict(url[2:]).dict()


def test_correcting_a_month_keeps_the_measured_times_of_day(client, results):
    inputs = night_owls_file(client)
    before = results(inputs).comparison
    # January has 31 × (12 × 0.9 + 36 × 0.1) = 446.4 kWh, on February's bill.
    as_months = client.get("/", inputs | {"mode": "months", "shown-way": "file"}).context["inputs"]

    for changed in (inputs | {"k2": "447"}, dict(as_months.pairs) | {"m2": "447"}):
        after = results(changed).comparison
        assert after.best.plan is before.best.plan and after.best.plan.by_time_of_day
        assert 0 < after.best.total - before.best.total < 45  # It is one kWh.
