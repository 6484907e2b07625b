"""A retailer's site offers its own plans alone, and stays honest about them."""

import html
import re

import pytest
from django.core.management import CommandError, call_command

from billing.catalogue import price_book
from billing.engine.areas import Area
from billing.models import Plan, Site
from billing.roles import Role
from simulator.models import Customer, SupplyPoint
from simulator.repricing import savings
from tests.support.admin_pages import client_of
from tests.support.desk import OnThePhone, text_of
from tests.support.retailer import (
    OURS,
    THEIRS,
    become_a_retailer,
    publish_own_plan,
    query,
    set_mode,
)

pytestmark = [pytest.mark.django_db, pytest.mark.whole_catalogue]
BODY = {"area": "tokyo", "contract": {"amperes": 30}, "kwh": [300] * 12, "current_plan": THEIRS}


def rivals_named_in(response):
    """Name the other retailers on a page, outside the list from which one picks one's own plan."""
    page = html.unescape(
        re.sub(r'<select name="current".*?</select>', "", response.text, flags=re.S)
    )
    book = price_book()
    others = {plan.retailer for plan in book.listed if not plan.own} - {book.plans[THEIRS].retailer}
    slugs = {plan.slug for plan in book.listed if not plan.own} - {THEIRS}
    names = {each for name in others for each in (name.ja, name.en) if each and each in page}
    return names | (slugs & set(re.findall(r"[\w-]+", page)))


def slugs_in(answer):
    return [each["plan"] for each in answer["ranked"]], [e["plan"] for e in answer["unranked"]]


def test_the_site_is_neutral_until_it_is_told_otherwise(client, post):
    publish_own_plan()
    assert len(post("compare", BODY).json()["ranked"]) > 5
    page = client.get(f"/?{query()}")
    assert rivals_named_in(page)
    assert "/call-me/" not in page.text and "/apply/" not in page.text
    assert client.get(f"/apply/{OURS}/?{query()}").status_code == 404
    assert client.get("/call-me/").status_code == 404


def test_the_api_ranks_our_plans_alone_at_the_same_totals(post):
    publish_own_plan()
    neutral = post("compare", BODY).json()
    totals = {each["plan"]: each["annual"] for each in neutral["ranked"]}
    set_mode("retailer")
    answer = post("compare", BODY).json()
    assert slugs_in(answer) == ([OURS], [THEIRS])
    assert answer["unranked"][0]["reason_code"] == "not-ours"
    assert answer["ranked"][0]["saving"] == totals[THEIRS] - totals[OURS]
    assert "Other retailers may cost less." in answer["notes"][0]


def test_the_api_lists_other_plans_only_to_be_chosen_as_current(client):
    become_a_retailer(description="説明", description_en="About it")
    plans = client.get("/api/v1/plans?area=tokyo").json()["plans"]
    assert [(p["slug"], p["description"]) for p in plans if p["on_offer"]] == [(OURS, "About it")]
    assert THEIRS in [plan["slug"] for plan in plans]


@pytest.mark.parametrize("language", ["ja", "en"])
@pytest.mark.parametrize(
    "path",
    [
        *("/", "/embed/", "/compare/unranked/", "/compare/advice/", "/compare/fuel/"),
        *(
            "/compare/side-by-side/",
            f"/compare/year/{OURS}/",
            "/plans/",
            "/fuel/",
            f"/apply/{OURS}/",
        ),
    ],
)
def test_no_page_puts_another_retailer_forward(client, path, language):
    become_a_retailer(price="45")
    page = client.get(f"{path}?{query(plan='tokyu-b')}", headers={"Accept-Language": language})
    assert (page.status_code, rivals_named_in(page)) == (200, set())
    assert not re.search("cheapest|最安|いちばん安|最も安|一番安", page.text, re.I)
    assert not re.search(r'href="(https?:|/desk|/admin)', page.text)


def test_another_retailers_plan_opens_only_as_the_current_one(client):
    become_a_retailer()
    assert client.get(f"/compare/year/{THEIRS}/?{query()}").status_code == 200
    assert client.get(f"/compare/year/{THEIRS}/?{query(current='none')}").status_code == 404
    assert "We do not sell this plan" in client.get(f"/plans/{THEIRS}/").text
    refused = client.get(f"/apply/{THEIRS}/?{query(current='none')}")
    assert "cannot be applied for" in refused.text


def test_when_we_are_dearer_the_page_and_the_rep_say_so(client, post):
    become_a_retailer(price="60")
    answer = post("compare", BODY).json()
    assert answer["ranked"][0]["saving"] < 0
    assert answer["headline"].startswith(f"Your plan is cheaper: Our Denki {OURS} would cost about")
    page = client.get(f"/?{query()}")
    assert answer["headline"] in text_of(page).replace("  ", " ")
    assert 'class="button" href="/apply/' in page.text  # It is there, but is not pressed on anyone.
    # The current plan's cap must not be read as ours.
    assert "a cap limits the rise" not in page.text

    call = OnThePhone(client_of(Role.SALES_REP))
    screen = call.send(desk_plan="")
    assert re.search(rf"{OURS} comes to \S+ a year: \S+ more than your plan", text_of(screen))
    assert rivals_named_in(screen) == set()
    assert call.quote().frozen["contracts"][0]["offered"]["plan"] == OURS


def test_a_rep_cannot_quote_another_retailers_plan():
    become_a_retailer()
    call = OnThePhone(client_of(Role.SALES_REP))
    for slug in (THEIRS, "tokyu-b"):
        assert "Choose another to quote" in text_of(call.send("quote", desk_plan=slug))
    assert not call.call.quotes.exists()


def test_where_we_have_no_plan_it_says_so_and_offers_a_call(client):
    become_a_retailer()
    page = client.get(f"/?{query(prefecture=27, current='')}")
    assert "None of our plans fits this contract." in page.text
    assert "/call-me/" in page.text and "/apply/" not in page.text


def test_a_year_before_our_first_prices_is_not_called_a_misfit(client):
    become_a_retailer(first_month="2026-01")
    assert "no prices of our own for these months" in client.get(f"/?{query(start='2025-04')}").text


def test_a_fixed_price_is_not_said_to_rest_on_the_market(client):
    become_a_retailer(first_month="2026-01")  # No saving can be stated against the older prices.
    page = text_of(client.get(f"/apply/{OURS}/?{query(current='looop-one-tokyo')}"))
    assert re.search(rf"{OURS} Our Denki {OURS} comes to \S+ a year\.", page)


def test_would_save_names_our_plans_alone_even_before_the_next_check():
    publish_own_plan(price="60")
    point = SupplyPoint(
        customer=Customer.objects.create(name="A"),
        area="tokyo",
        plan=Plan.objects.get(slug=THEIRS),
        contract_unit="amperes",
        contract_size=30,
        usage={"2026-05": 500},
    )
    point.save()
    savings.check_all()
    assert [each.plan.retailer.own for each in savings.who_would_save()] == [False]
    set_mode("retailer")
    assert not savings.who_would_save()
    publish_own_plan("ours-cheap", price="20")
    savings.check_all()
    assert [each.plan.slug for each in savings.who_would_save()] == ["ours-cheap"]


def test_the_demo_retailer_sells_everywhere_and_never_ranks_among_real_plans(client, post):
    for _twice in range(2):
        call_command("demo_data", "--retailer")
    own = {plan.slug for plan in price_book().listed if plan.own}
    kinds = ("flat", "night", "power", "market")
    assert own == {f"kakuu-{k}-{area}" for k in kinds for area in Area} - {"kakuu-market-okinawa"}
    for area in Area:
        home = {"area": area, "kwh": [300] * 12, "contract": {"amperes": 30}}
        ranked, apart = slugs_in(post("compare", home).json())
        assert sorted(ranked) == [f"kakuu-flat-{area}", f"kakuu-night-{area}"]
        assert apart == [f"kakuu-market-{area}"] * (area != "okinawa")
        shop = home | {"use": "power", "contract": {"kw": 5}}
        assert slugs_in(post("compare", shop).json()) == ([f"kakuu-power-{area}"], [])
    assert {each.plan.retailer.name for each in savings.who_would_save()} == {"架空でんき"}

    set_mode("neutral", name="", name_en="")
    assert not savings.who_would_save()
    for answer in (post("compare", BODY), client.get("/api/v1/plans"), client.get("/plans/")):
        assert "kakuu" not in answer.text
    assert "kakuu" not in client.get(f"/?{query()}").text


def test_the_demo_leaves_a_real_retailers_site_alone():
    publish_own_plan()
    with pytest.raises(CommandError, match="already sells as 自社でんき"):
        call_command("demo_data", "--retailer")
    assert (Site.current().mode, Customer.objects.count()) == ("neutral", 0)
