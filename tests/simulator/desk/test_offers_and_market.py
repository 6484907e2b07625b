"""The prices are invented: 900 yen, then 20, 25 and 30 yen a kWh, so 7,800 yen for 300 kWh."""

import json
import re
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse

from billing.catalogue import price_book
from billing.engine.periods import Month
from billing.models import Plan, PublishedUnit
from simulator.comparison.ranking import next_month
from simulator.desk import quotes
from simulator.desk.rerun import rerun
from simulator.models import Company, Quote, Saving, Upload
from simulator.repricing import savings
from tests.support import meter_samples
from tests.support.customers import customer, supply_point
from tests.support.desk import text_of
from tests.support.drafts import new_plan, published

FLAT = {"mode": "months", **{f"m{month}": "300" for month in range(1, 13)}}
PAST = FLAT | {"start": "2025-05"}
SPOT = {"kind": "spot", "name": "電源料金", "loss": "0.069"}
MEAN = {"kind": "market_mean", "name": "市場調整", "lag": 1, "upper": "7", "cap": "30"}
CHEAP = {"tiers": [{"price": "5"}], "adjustments": []}
OFFERS = {
    "points_percent": Decimal(1),
    "cash_back": 3000,
    "first_months": 2,
    "first_months_yen": 500,
    "term_months": 24,
    "leaving_fee": 2200,
}
BANDS = [
    {"name": "day", "price": "30", "hours": ["00-24"], "days": "weekday"},
    {"name": "holiday", "price": "10", "hours": ["00-24"], "days": "holiday"},
]

pytestmark = pytest.mark.django_db


def change(slug, **fields):
    plan = Plan.objects.get(slug=slug)
    vars(plan).update(fields)
    plan.save()


def market_plan(charge=SPOT, **prices):
    return published(new_plan("market"), "2024-01", **CHEAP | {"charges": [charge]} | prices)


def items(phone, **fields):
    found = phone.send(**fields).context["items"]
    return {item.number: ("\n".join(item.lines), item.missing) for item in found}


def script(phone, **fields):
    return " ".join(str(sentence.text) for sentence in phone.send(**fields).context["sentences"])


def page_of(phone, quote, name="desk:quote"):
    return phone.client.get(reverse(name, args=[quote.pk]))


def document(phone, quote):
    return re.search(r"<article.*</article>", page_of(phone, quote).text, re.S)[0]


def test_offers_stand_beside_the_total_and_are_no_part_of_it(phone, version):
    plain = phone.quote(**FLAT)
    change("test-plan", **OFFERS)
    quote = phone.quote()
    first_year = quote.annual_yen - 12 * 78 - 3000 - 2 * 500
    assert (quote.annual_yen, quote.saving_yen) == (plain.annual_yen, plain.saving_yen)
    assert quote.frozen["contracts"][0]["offered"]["first_year"] == first_year
    cost, offers = quote.frozen["wording"]["en"]["beside_total"]
    assert f"¥{first_year:,}" in cost
    assert "¥3,000 cash-back" in offers
    assert offers in document(phone, quote)
    assert plain.frozen["wording"]["en"]["beside_total"] == []


def test_a_plans_figures_win_over_the_companys_text(phone, version):
    standing = dict.fromkeys(("limited_discounts", "term", "cancellation_fees"), "なし")
    Company.objects.create(name="架空電力", renewal="1年ごと", **standing)
    assert [items(phone)[number] for number in (11, 17, 21)] == [("なし", False)] * 3
    change("test-plan", **OFFERS)
    said = items(phone)
    assert "¥3,000 cash-back / ¥500 off each bill up to month 2" in said[11][0]
    assert (said[17][0], said[21][0]) == ("24-month minimum term", "Leaving fee of ¥2,200")
    assert "1年ごと\nWhere this differs, the plan's own terms hold: 24-month" in said[18][0]


def test_what_is_not_known_is_never_called_none(phone, version):
    assert [items(phone)[number] for number in (11, 17, 21)] == [("", True)] * 3
    assert "leaving fee" not in script(phone).lower()
    change("test-plan", cash_back=0, leaving_fee=0)
    said = items(phone)
    assert (said[11], said[21]) == (("There is no cash-back.", True), ("No leaving fee", False))


def test_one_who_stays_gets_nothing_for_signing_up(phone, version):
    change("test-plan", **OFFERS)
    said = script(phone, current="test-plan")
    assert "Points from 1%" in said
    assert "cash-back" not in said
    assert "Leaving your plan" not in said


def test_the_present_plans_leaving_fee_follows_the_saving(phone, version):
    change("tepco-juryo-b", leaving_fee=550)
    said = [str(sentence.text) for sentence in phone.send().context["sentences"]]
    assert "less than your plan" in said[0]
    assert [i for i, each in enumerate(said) if "Leaving your plan may cost" in each] == [1]


def test_a_cap_that_ends_within_the_year_is_said_with_its_month(phone, version):
    change("test-plan", capped=True)
    published(version.plan, "2025-10", capped=False)
    said = script(phone, **PAST)
    assert "This plan moves with fuel prices (capped)." in said
    assert "From the bill of 2025-10: This plan moves with fuel prices (no cap)." in said
    first, later, rival = items(phone)[8][0].splitlines()
    assert first.endswith("It stops rising at an average of ¥129,200.")
    assert later.startswith("From the bill of Oct 2025")
    assert later.endswith("There is no cap on the rise.")
    assert rival == "Your present plan moves with fuel prices (capped)."
    bills = phone.quote().frozen["contracts"][0]["offered"]["bills"]
    assert [bill["capped"] for bill in bills] == [True] * 5 + [False] * 7


def test_a_formula_that_changes_from_a_month_is_explained_and_kept(phone, version, monkeypatch):
    book = price_book()
    old = book.formulas["tokyo"]
    formula = replace(old, changes=((Month(2025, 10), replace(old, base=90_000)),))
    plans = dict(book.plans) | {"test-plan": replace(book.plan("test-plan"), formulas=(formula,))}
    changed = replace(book, plans=plans)
    monkeypatch.setattr("simulator.views.desk.screen.price_book", lambda: changed)
    assert "2025-10: This plan works its adjustment out with other" in script(phone, **PAST)
    assert re.findall(r"below (¥[\d,]+\d)", items(phone)[8][0]) == ["¥86,100", "¥90,000"]
    bills = phone.quote().frozen["contracts"][0]["offered"]["bills"]
    assert [bill["formulas"][0]["base"] for bill in bills] == [86_100] * 5 + [90_000] * 7


def test_the_island_part_is_named_with_its_cap(phone):
    inputs = {"prefecture": "40", "current": "kyuden-juryo-b", "desk_plan": "kyuden-juryo-b"}
    assert "and with the remote-island adjustment (capped)" in script(phone, **inputs)
    assert "It stops rising at an average of ¥119,000." in items(phone)[8][0]


def test_a_plan_with_no_adjustment_says_so(phone):
    published(new_plan(), "2024-01", adjustments=[])
    said = items(phone)
    assert said[8][0].startswith("The price moves with neither fuel nor market prices.")
    assert (said[8][1], "fuel cost adjustment" in said[7][0]) == (False, False)


@pytest.mark.parametrize(
    ("charge", "brief", "limit"),
    [
        (SPOT, "each half hour's market price (no cap)", "There is no cap on the rise."),
        (MEAN, "the month's mean market price (capped)", "counts up to ¥30.00 per kWh"),
    ],
)
def test_a_market_plan_is_quoted_only_by_choice_and_never_as_a_sure_saving(
    phone, charge, brief, limit
):
    market_plan(charge)
    first = phone.send(**FLAT)
    assert first.context["screen"].shown.offer.year.plan.slug != "market"
    assert re.search(r'<optgroup[^>]*><option value="market"', first.text)

    said = script(phone, desk_plan="market")
    assert said.startswith("Only if market prices are as assumed")
    for part in (brief, "is no promise", "the same use comes to between", "this plan may rise too"):
        assert part in said
    assert "If fuel rises by 30%" not in said
    assert limit in items(phone)[8][0]

    quote = phone.quote()
    spread = quote.frozen["contracts"][0]["offered"]["range"]
    assert quote.saving_yen is None
    assert f"¥{spread['low']:,} to ¥{spread['high']:,}" in document(phone, quote)
    again = text_of(page_of(phone, quote, "desk:rerun"))
    assert "Saving, only if market prices are as assumed" in again


def test_an_assumed_market_formula_is_called_assumed_but_not_a_fuel_formula(phone):
    market_plan(MEAN)
    change("market", adjustments_assumed=True)
    said = script(phone, desk_plan="market")
    assert ("assumed formula" in said, "assumed fuel formula" in said) == (True, False)
    text, is_missing = items(phone)[8]
    assert ("This formula is assumed" in text, is_missing) == (True, True)


def test_leaving_a_market_plan_is_no_sure_saving_either(phone, version):
    market_plan(tiers=[{"price": "40"}])
    said = script(phone, **FLAT, current="market")
    assert said.startswith("Only if market prices are as assumed")
    assert "Your present plan moves with each half hour's market price (no cap)." in said
    assert "than your plan would" not in said


def test_a_unit_set_each_month_is_not_passed_off_as_the_fuel_formula(phone):
    version = published(new_plan(), "2024-01", charges=[{"kind": "monthly_unit", "name": "調達"}])
    PublishedUnit.objects.create(
        plan=version.plan,
        bill_month=Month(2024, 1),
        adjustment="調達",
        unit=1,
        includes_subsidy=False,
    )
    said = script(phone, desk_plan="test-plan")
    assert "“調達”, which the retailer sets each month (no known cap)" in said
    assert "Those figures move only the fuel adjustment" in said
    assert "its latest is assumed" in phone.says()


@pytest.mark.parametrize("inputs", [FLAT | {"night": "60"}, {"x0-kind": "ev"}, {"mode": "file"}])
@pytest.mark.parametrize("prices", [{}, {"tiers": None, "bands": BANDS}])
def test_with_no_change_a_market_plans_rerun_is_the_same(phone, inputs, prices):
    market_plan(**prices)
    if inputs.get("mode") == "file":
        data = meter_samples.as_csv(meter_samples.plain_rows())
        phone.send("upload", files=SimpleUploadedFile("use.csv", data))
        del phone.typed["files"]
        inputs = inputs | {"upload": Upload.objects.get().key, "reading_day": "12"}
    quote = phone.quote(desk_plan="market", **inputs)
    Upload.objects.all().delete()
    offered = rerun(price_book(), quote.frozen)[0].plans[0]
    changes = [offered.annual, *offered.months, *offered.lines, *offered.beside]
    assert (len(offered.beside), {each.difference for each in changes}) == (2, {0})


def test_a_rerun_divides_the_use_again_when_saturday_becomes_a_weekday(phone):
    version = published(new_plan(), "2024-01", tiers=None, bands=BANDS)
    quote = phone.quote(**FLAT, desk_plan="test-plan")
    published(version.plan, "2024-02", tiers=None, bands=BANDS, saturday_is_weekday=True)
    # About 50 Saturdays of 10 kWh each cost 20 yen a kWh more.
    assert 9000 < rerun(price_book(), quote.frozen)[0].plans[0].annual.difference < 11000


def test_a_quote_keeps_the_newer_kinds_of_price(phone):
    discounts = [{"option": "gas-bundle", "percent": "5", "at_most": "300"}]
    version = published(
        new_plan(), "2024-01", flat_block={"kwh": 100, "yen": "1500"}, discounts=discounts
    )
    own = {"adjustments": ["tokyo-2012"], "capped": True, "first_day": "2025-09-01"}
    published(version.plan, "2025-10", tiers=None, bands=BANDS, saturday_is_weekday=True, **own)
    quote = phone.quote(**PAST, desk_plan="test-plan")
    first, second = quote.frozen["contracts"][0]["offered"]["versions"]
    assert first["tariff"]["flat_block"]["kwh"] == 100
    assert Decimal(first["tariff"]["discounts"][0]["at_most"]) == 300
    assert second["tariff"]["energy"]["saturday_is_weekday"] is True
    kept = (second["formulas"][0]["slug"], second["capped"], second["first_day"])
    assert kept == ("tokyo-2012", True, "2025-09-01")


def test_a_withdrawn_plan_keeps_its_quotes_but_gets_no_new_one(phone, version):
    change("test-plan", **OFFERS)
    quote = phone.quote(desk_plan="test-plan")
    before = document(phone, quote)
    change("test-plan", withdrawn=True, cash_back=0)
    assert document(phone, quote) == before
    assert "has since been withdrawn" in page_of(phone, quote).text
    again = text_of(page_of(phone, quote, "desk:rerun"))
    for part in ("No longer offered.", "leaving fee have changed", "+¥3,000"):
        assert part in again

    assert "The chosen plan has been withdrawn" in text_of(phone.send("quote"))
    assert Quote.objects.count() == 1
    staying = phone.quote(desk_plan="", current="test-plan").frozen["contracts"][0]
    assert staying["offered"]["plan"] != "test-plan"


def test_a_hidden_plan_is_quoted_and_the_link_onward_still_opens(phone, version):
    change("test-plan", hidden=True)
    quote = phone.quote(current="test-plan")
    assert quote.frozen["contracts"][0]["offered"]["plan"] == "test-plan"
    quotes.share(quote)
    ((_label, query),) = Client().get(f"/quote/{quote.share_key}/").context["onward"]
    assert Client().get(f"/?{query}").context["problems"] == []


def test_nobody_is_listed_as_saving_on_a_withdrawn_plan_or_assumed_prices(version):
    market_plan()
    supply_point(customer(), usage={str(next_month().plus(-2)): 300})
    savings.check_all()
    assert [each.plan.slug for each in savings.who_would_save()] == ["test-plan"]
    change("test-plan", withdrawn=True)
    assert not savings.who_would_save()
    savings.check_all()
    assert not Saving.objects.filter(plan__slug__in=["test-plan", "market"])


def test_a_quote_of_format_2_opens_and_reruns(rep):
    """Never regenerate that file: it stands for the quotes that are already saved."""
    frozen = json.loads((Path(__file__).parent / "quote_format_2.json").read_text("utf-8"))
    quote = Quote.objects.create(number="Q-2", frozen=frozen, annual_yen=0, expires_on="2020-01-01")
    assert frozen["wording"]["en"]["total"][1] in rep.get(f"/desk/quotes/{quote.pk}/").text
    assert "by line and by month" in rep.get(f"/desk/quotes/{quote.pk}/today/").text
