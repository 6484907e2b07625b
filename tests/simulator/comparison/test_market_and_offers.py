"""Plans that follow the market, and offers, in a comparison. The prices are invented."""

from dataclasses import replace
from decimal import Decimal as D

import pytest
from django.contrib.auth.models import User

from billing.catalogue import price_book
from billing.engine.areas import Area
from billing.engine.contract import Contract, Unit
from billing.engine.market import Market, MarketMonth
from billing.engine.periods import Month
from billing.wording import say
from simulator.comparison.ranking import Obstacle, Situation, compare
from simulator.comparison.verdict import verdict_on
from simulator.usage.year import ShapedYear
from tests.support.drafts import new_plan, published

MEAN = {"kind": "market_mean", "name": "調整", "lag": 1, "upper": "10"}
SPOT = {"kind": "spot", "name": "電源", "loss": "0"}
REQUEST = {"area": "tokyo", "contract": {"amperes": 30}, "kwh": [100] * 12}
REQUEST |= {"first_month": "2027-02"}
PAGE = "/?prefecture=13&amperes=30&start=2027-02&mode=months&" + "&".join(
    f"m{number}=100" for number in range(1, 13)
)


def cheap_plan(*charges, slug="test-plan", **fields):
    """With no subsidy and a levy of 4.18, 100 kWh come to 1,418 yen a month before `charges`."""
    plan = new_plan(slug, contract="none")
    for name, value in {"fuel_formula": None, **fields}.items():
        setattr(plan, name, value)
    plan.save()
    prices = {"basic_by_amperes": None, "basic": 0, "tiers": [{"price": 10}]}
    published(plan, "2020-01", charges=list(charges), **prices)
    return plan


def with_market(yen_by_year):
    months = {
        Month(year, number): MarketMonth(Month(year, number), [yen * 1000] * 48)
        for year, yen in yen_by_year.items()
        for number in range(1, 13 if year < 2026 else 4)
    }
    return replace(price_book(), markets={Area.TOKYO: Market(months)})


def comparison(book, start=Month(2027, 2), contract=None, **more):  # noqa: B008 (a tuple)
    contract = contract or Contract.of(Unit.AMPERES, 30)
    return compare(book, Situation(Area.TOKYO, contract, ShapedYear((D(100),) * 12), start, **more))


@pytest.mark.parametrize(("charge", "free"), [(MEAN, 10), (SPOT, 0)])
def test_a_plan_on_assumed_prices_has_a_range_over_whole_years_and_no_rank(db, charge, free):
    cheap_plan(charge)
    result = comparison(with_market({2023: 30, 2024: 10, 2025: 20, 2026: 50}))
    (year,) = result.market_linked

    def bills(count, yen):
        return count * (1418 + 110 * (yen - free))

    assert year not in result.ranked
    assert year.annual == bills(3, 50) + bills(9, 20)
    assert result.range_of(year) == (bills(12, 10), bills(12, 30), 3)


def test_it_is_ranked_once_every_month_is_known(db):
    cheap_plan(MEAN)
    book = with_market({2025: 10, 2026: 10})
    assert comparison(book, Month(2025, 5)).best.plan.slug == "test-plan"
    assert [y.plan.slug for y in comparison(book, Month(2025, 6)).market_linked] == ["test-plan"]


def test_a_spot_plan_takes_any_lighting_load(db):
    cheap_plan(SPOT)
    cheap_plan(MEAN, slug="small-only")
    result = comparison(price_book(), contract=Contract.of(Unit.KVA, 12))
    obstacles = {year.plan.slug: year.obstacle for year in result.unranked}
    assert (obstacles["test-plan"], obstacles["small-only"]) == (Obstacle.MARKET, Obstacle.SIZE)


def test_a_saving_against_ones_own_market_plan_comes_with_its_range(db):
    cheap_plan(MEAN)
    book = with_market({2024: 10, 2025: 20})
    caveats = verdict_on(comparison(book, current_plan=book.plan("test-plan"))).caveats
    assert any("between ¥17,016 and ¥30,216" in say(caveat) for caveat in caveats)


def test_the_page_and_the_api_give_the_same_total_and_range(client, post):
    cheap_plan(MEAN)
    unranked = post("compare", REQUEST).json()["unranked"]
    year = next(each for each in unranked if each["plan"] == "test-plan")
    group = client.get(PAGE).text.partition('id="market-linked"')[2].partition("</details>")[0]

    assert year["reason_code"] == "market-linked"
    assert f">¥{year['annual']:,}<" in group
    assert "¥{low:,} to ¥{high:,}".format(**year["range"]) in group


def test_offers_stand_beside_the_total_and_leave_the_order_alone(client, post):
    cheap_plan(slug="plain")
    offers = {"points_percent": 1, "cash_back": 5000, "first_months": 2, "first_months_yen": 300}
    cheap_plan(slug="tempting", term_months=24, leaving_fee=3300, **offers)

    plain, tempting = post("compare", REQUEST).json()["ranked"][:2]
    assert (plain["plan"], plain["annual"], tempting["annual"]) == ("plain", 17016, 17016)
    assert (plain["first_year"], tempting["first_year"]) == (17016, 17016 - 120 - 5000 - 600)
    page = client.get(PAGE).text
    assert "term · Leaving fee of ¥3,300 → first year, with offers: ¥11,296" in page

    own = client.get(f"{PAGE}&current=tempting").text
    assert "cash-back" not in own
    assert "a year, with points: ¥16,896" in own


def test_the_filter_ranks_only_plans_known_to_have_no_leaving_fee(client, post):
    for slug, fee in {"free": 0, "tied": 3300, "unknown": None}.items():
        cheap_plan(slug=slug, leaving_fee=fee)
    answer = post("compare", REQUEST | {"no_leaving_fee": True}).json()
    reasons = {each["plan"]: each["reason"] for each in answer["unranked"]}

    assert {each["offers"]["leaving_fee"] for each in answer["ranked"]} == {0}
    assert reasons["tied"] == "It has a leaving fee."
    assert "do not know" in reasons["unknown"]
    ranking = client.get(f"{PAGE}&no_fee=on").text.partition('id="others"')[0]
    assert ('id="plan-free"' in ranking, 'id="plan-tied"' in ranking) == (True, False)


def test_only_the_desk_opens_a_hidden_plans_bills(client, db):
    cheap_plan(hidden=True)

    def status(page):
        headers = {"HX-Request": "true", "HX-Current-URL": f"http://testserver{page}"}
        return client.get("/compare/year/test-plan/", headers=headers).status_code

    assert status("/desk/calls/1/") == 404
    client.force_login(User.objects.create_superuser("staff"))
    assert (status("/desk/calls/1/"), status("/")) == (200, 404)


def test_a_link_keeps_a_plan_that_does_not_fit_but_a_change_of_contract_moves_on(client, db):
    link = "/?prefecture=13&supply=shop&current=tepco-juryo-b"
    assert "your plan cannot be priced" in client.get(link).text
    moved_on = client.get(f"{link}&shown-contract=tokyo+home").text
    assert '<option value="tepco-juryo-c" selected>' in moved_on
