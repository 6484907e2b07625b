"""Solar, a battery, an EcoCute or an EV, in a call and in its quote."""

import html
import json
import re
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from django.test import Client
from django.urls import reverse

from billing.catalogue import price_book, publishing
from billing.engine.load import UNITS_A_KWH
from billing.models import Plan
from simulator.comparison import uploads
from simulator.desk import quotes
from simulator.desk.quote_format import ADDED
from simulator.desk.rerun import rerun
from simulator.models import Upload
from simulator.models.equipment_prices import EquipmentCost
from simulator.usage.meter.readings import Readings, Resolution
from tests.support.desk import HTMX, OnThePhone, mail_from_its_page, text_of
from tests.support.drafts import new_plan, published

BUYER = {"amperes": "40", "kwh": "331", "solar": "add", "solar_kw": "4.7", "battery_kwh": "7"}
OWNER = {"kwh": "230", "solar": "have", "sold": "3500", "certified": "2018-04"}
ALL_FOUR = BUYER | {"amperes": "60", "ecocute": "add", "ev_km": "8000"}


def said(answer):
    return [str(sentence.text) for sentence in answer.context["sentences"]]


def comparison_of(answer):
    return answer.context["results"].comparison


def night_plan(phone, **inputs):
    ranked = comparison_of(phone.send(**inputs)).ranked
    return next(year for year in ranked if year.plan.requires == "night-storage")


def shared_page(quote, language="en"):
    quotes.share(quote)
    return Client().get(f"/quote/{quote.share_key}/", {"lang": language})


def opened_in_the_comparison(quote):
    (link,) = re.findall(r'href="([^"]*)">Compare for yourself', shared_page(quote).text)
    return Client().get(html.unescape(link))


def block(quote, style):
    return next(b for b in quote.frozen["wording"]["en"]["blocks"] if b["style"] == style)


def differences(quote):
    (again,) = rerun(price_book(), quote.frozen)
    return {month.difference for plan in again.plans for month in plan.months}


@pytest.mark.parametrize(
    ("inputs", "condition"),
    [
        (BUYER, "Supposing that you buy 4.7 kW of solar and 7 kWh of battery: "),
        (OWNER, "Counting your solar panels: "),
        (OWNER | {"ev_km": "900"}, "Counting your solar panels, and supposing that you buy"),
        ({"ecocute": "have"}, "Counting your EcoCute, timed to suit the plan: "),
    ],
)
def test_a_saving_is_said_with_its_equipment_and_then_the_headline(phone, inputs, condition):
    answer = phone.send(**inputs)
    first, *rest = said(answer)
    assert first.startswith(condition) and "less than your plan" in first
    assert any(s.endswith(str(answer.context["results"].equipment.headline)) for s in rest)
    assert any("price of the equipment is not included" in s for s in rest) == ("buy" in condition)


def test_equipment_outlasts_a_reload_a_mistake_and_another_contract(phone):
    first, total = phone.typed["desk-contract"], comparison_of(phone.send(**BUYER)).best.total
    phone.send(battery_kwh="seven")
    assert 'value="seven"' in phone.client.get(phone.url).text
    phone.send("contracts", desk_step="add", battery_kwh="7")
    phone.typed = {"prefecture": "34", "supply": "power", "kw": "5", "kwh": "400"}
    phone.reload(phone.call.contracts[1]["key"])
    answer = phone.send()
    assert not any("equipment" in sentence for sentence in said(answer))
    assert str(answer.context["together"]).startswith("Counting equipment that you would have")
    assert answer.context["screen"].offers[0].year.total == total
    assert "Supposing that you buy 4.7 kW of solar" in phone.reload(first)


def test_the_folds_are_worked_on_a_plan_that_only_the_desk_sees(phone, version):
    plan = Plan.objects.get(pk=version.plan_id)
    plan.hidden = True
    plan.save()
    page = phone.send(**BUYER).text
    at_the_desk = HTMX | {"HX-Current-URL": f"http://testserver{phone.url}"}
    sizes, charts = map(html.unescape, re.findall(r'id="equipment-\w+" hx-get="([^"]*)"', page))
    assert plan.name in phone.client.get(charts, headers=at_the_desk).text
    assert plan.name not in Client().get(charts, headers=at_the_desk).text
    assert "4.7 kW" in text_of(phone.client.get(sizes, headers=at_the_desk))


def test_a_quote_keeps_income_apart_and_says_so_wherever_it_goes(rep, taro, mailoutbox):
    phone = OnThePhone(rep, answer=taro.pk)
    quote = phone.quote(**OWNER, export_price="20", call_consent_to_email="on")
    offered = quote.frozen["contracts"][0]["offered"]
    bills = sum(bill["total"] for bill in offered["bills"])
    assert (quote.annual_yen, quote.saving_yen) == (bills, None)
    assert sum(bill["usage"]["kwh"] for bill in offered["bills"]) == 12 * 230
    assert offered["operation"]["income"] == 3500 * 20
    (row,) = block(quote, "equipment")["rows"]
    assert row[1:] == [f"¥{bills:,}", "¥70,000", f"¥{bills - 70_000:,}"]

    mail_from_its_page(rep, quote)
    for text in (text_of(shared_page(quote)), mailoutbox[0].body):
        assert "Counting your solar panels." in text
        assert "about ¥70,000 in the first year, which is not taken off" in text
        assert text.count("Your figures are taken as what you bought") == 1
    assert "お使いの太陽光発電を含めた試算です。" in shared_page(quote, "ja").text


@pytest.mark.parametrize("language", ["en", "ja"])
@pytest.mark.parametrize("inputs", [BUYER, OWNER])
def test_a_quote_keeps_the_sizes_and_charts_that_the_call_showed(phone, inputs, language):
    folds = re.findall(r'id="equipment-\w+" hx-get="([^"]*)"', phone.send(**inputs).text)
    asked = HTMX | {"Accept-Language": language}
    sizes, charts = (Client().get(html.unescape(url), headers=asked).text.strip() for url in folds)
    assert "<table" in sizes and charts.count("<figure") == 5
    quote = phone.quote()
    quote.refresh_from_db()
    EquipmentCost.objects.all().delete()

    at_the_desk = phone.client.get(reverse("desk:quote", args=[quote.pk]), {"lang": language})
    for page in (shared_page(quote, language).text, at_the_desk.text):
        assert sizes in page and charts in page


def test_a_quote_without_equipment_has_no_sizes_or_charts(phone):
    page = shared_page(phone.quote(kwh="331")).text
    assert "every bill, line by line" in page
    assert "Which size is best?" not in page and "<figure" not in page


def test_with_our_plans_only_a_quote_for_a_dearer_plan_has_its_own_row(phone):
    ours = Plan.objects.get(slug="tepco-juryo-b").retailer
    ours.own = True
    ours.save()
    quote = phone.quote(**BUYER, call_own_only="on")
    section = block(quote, "equipment")
    assert "Whether the equipment pays is worked out on" in section["text"][-1]
    assert section["rows"][-1][0].startswith("This quote · TEPCO")
    assert section["rows"][-1][1] == f"¥{quote.annual_yen:,}" != section["rows"][-2][1]


def test_each_plan_keeps_its_own_kwh_and_a_rerun_differs_only_by_prices(phone, version):
    year = night_plan(phone, **ALL_FOUR | {"amperes": "30", "current": version.plan.slug})
    quote = phone.quote(desk_plan=year.plan.slug)
    offered, current = (quote.frozen["contracts"][0][key] for key in ("offered", "current"))
    kwh = [[bill["usage"]["kwh"] for bill in plan["bills"]] for plan in (offered, current)]
    assert [bill.kwh for bill in year.bills] == kwh[0] != kwh[1]
    assert f"you would buy {sum(kwh[1]):,} kWh" in block(quote, "months")["notes"][0]
    assert ADDED not in json.dumps(quote.frozen)  # It would hide a year that is billed wrongly.
    assert differences(quote) == {0}

    draft = publishing.correct(version)
    row = draft.ampere_prices.get(amperes=30)
    row.yen += 100
    row.save()
    publishing.publish(draft)
    (again,) = rerun(price_book(), quote.frozen)
    assert [(plan.annual.difference, plan.reason) for plan in again.plans] == [
        (0, None),
        (1200, None),
    ]
    assert "count the quote's equipment" in text_of(
        phone.client.get(reverse("desk:rerun", args=[quote.pk]))
    )


def test_a_market_plan_is_rerun_on_its_own_day(phone):
    spot = {"kind": "spot", "name": "電源料金", "loss": "0.069"}
    published(new_plan("market"), "2024-01", adjustments=[], charges=[spot])
    quote = phone.quote(**ALL_FOUR | {"amperes": "30"}, desk_plan="market")
    offered = quote.frozen["contracts"][0]["offered"]
    assert (offered["plan"], offered["range"][ADDED]) == ("market", {"low": 0, "high": 0})
    assert ADDED not in json.dumps(offered["bills"]) and differences(quote) == {0}


def test_an_option_that_came_with_an_appliance_outlasts_the_list(phone):
    year = night_plan(phone, **{"x0-kind": "ecocute"})
    (again,) = rerun(price_book(), phone.quote(desk_plan=year.plan.slug).frozen)
    assert again.plans[0].reason is None


@pytest.mark.parametrize(
    "inputs",
    [
        ALL_FOUR,
        OWNER | {"month": "5", "k1": "400", "night": "45"},
        OWNER | {"mode": "yen", "yen": "8000", "yen_month": "5"},
        OWNER | {"mode": "household", "people": "3", "dwelling": "house"},
        {"mode": "appliances", "a0-kind": "ecocute", "solar": "add"},
    ],
)
def test_the_comparison_opens_from_a_quote_with_the_same_figures(phone, inputs):
    at_the_desk = phone.send(**inputs)
    quote = phone.quote()
    opened = opened_in_the_comparison(quote)
    assert comparison_of(opened).best.total == quote.annual_yen
    assert opened.context["results"].equipment.rows == at_the_desk.context["results"].equipment.rows
    assert "may differ" not in shared_page(quote).text


def test_a_monitors_file_leaves_its_totals_in_a_quote_and_no_half_hours(phone):
    first = date(2026, 5, 1).toordinal() * 48
    is_sunny = {n: 18 <= n % 48 < 30 for n in range(first, first + 7 * 48)}
    bought = {n: 0 if sunny else UNITS_A_KWH // 4 for n, sunny in is_sunny.items()}
    sold = {n: UNITS_A_KWH // 2 if sunny else 0 for n, sunny in is_sunny.items()}
    readings = Readings.of(Resolution.HALF_HOUR, bought)
    key = uploads.keep(replace(readings, sold=Readings.of(Resolution.HALF_HOUR, sold)))
    answer = phone.send(mode="file", upload=key, solar="have", ecocute="add", battery_kwh="5")
    today = answer.context["screen"].shown.offer.appraisal.today.operation.energy
    quote = phone.quote(desk_plan=night_plan(phone).plan.slug)
    Upload.objects.all().delete()
    frozen = json.dumps(quote.frozen["contracts"])
    assert key not in frozen and "day_shape" not in frozen
    assert differences(quote) == {0}
    assert "so its amounts may differ" in shared_page(quote).text
    kept = quote.frozen["contracts"][0]["equipment_figures"]
    assert [each["charts"]["days"] for each in kept.values()] == [[], []]
    assert "A quote keeps no charts of your meter" in shared_page(quote).text
    scenario = opened_in_the_comparison(quote).context["inputs"].scenario
    assert abs(scenario.equipment.solar.sold_kwh - today.sold) <= Decimal("0.5")
    assert abs(sum(scenario.usage.kwh) - today.bought) <= 6  # Each month is rounded.


@pytest.mark.parametrize(
    ("inputs", "options", "kwh"),
    [
        (ALL_FOUR, [], [331]),
        ({"x0-kind": "ev", "kwh": "331"}, [], [331]),
        (OWNER | {"ecocute": "have"}, ["night-storage"], [230]),
        (OWNER | {"use_is": "used"}, [], []),
    ],
)
def test_a_record_takes_only_what_is_so_today_and_the_next_call_takes_all(
    rep, taro, inputs, options, kwh
):
    phone = OnThePhone(rep, answer=taro.pk)
    before = said(phone.send(**inputs, month="5"))
    phone.quote()
    phone.end()
    point = taro.supply_points.get()
    assert (point.options, list(point.usage.values())) == (options, kwh)
    assert said(rep.get(OnThePhone(rep, answer=taro.pk).url)) == before
