import pytest

from billing.engine.periods import Month
from simulator.places.prefectures import MAIN_PREFECTURE

pytestmark = pytest.mark.django_db

# A published bill on a plan that is not listed.
TYPED = {
    "prefecture": "34",
    "plan": "own",
    "month": "２０２６年４月分",
    "kwh": "348",
    "total": "10,515円",
    "price_sheet.fixed": "minimum_block",
    "price_sheet.minimum_block.kwh": "15",
    "price_sheet.minimum_block.yen": "669.92",
    "price_sheet.tiers.0.price": "31.79",
    "price_sheet.tiers.1.price": "39.43",
    "price_sheet.tiers.2.price": "41.44",
    "indexes.unit": "▲11.39",
    "indexes.block_adjustment": "▲171.12",
}


def compared(client, page):
    comparison = client.get(f"/?{page.context['onward_query']}")
    assert comparison.context["problems"] == []
    return comparison.context["inputs"].situation


@pytest.mark.parametrize(
    ("language", "words"), [("en", "matches to the yen"), ("ja", "一致しました")]
)
def test_it_opens_with_a_bill_that_matches(client, language, words):
    assert words in client.get("/check/", headers={"accept-language": language}).text


def test_typed_prices_match_and_become_the_current_plan(client):
    page = client.get("/check/", TYPED)
    assert "matches to the yen" in page.text
    plan = compared(client, page).current_plan
    assert plan.versions[0].tariff.minimum_block.kwh == 15
    assert [formula.slug for formula in plan.formulas] == ["chugoku", "chugoku-island"]
    assert not plan.adjustments_assumed


def test_a_typed_discount_applies_and_its_name_stays_text(client):
    discount = {"n": "1", "0.option": "<b>セット割</b>", "0.yen": "100"}
    page = client.get(
        "/check/", TYPED | {f"price_sheet.discounts.{k}": v for k, v in discount.items()}
    )
    assert page.context["bill"].total == 10415
    assert "<b>セット割" not in page.text
    assert "<b>セット割</b>" in compared(client, page).options


def test_typed_time_bands_are_asked_for_and_priced(client):
    inputs = {
        "plan": "own",
        "month": "2026-07",
        "total": "7000",
        "price_sheet.basic": "1000",
        "price_sheet.energy": "bands",
        "price_sheet.bands.0.price": "40",
        "price_sheet.bands.1.price": "20",
        "kwh_by_band.day": "100",
        "kwh_by_band.night": "100",
        "indexes.unit": "0",
        "indexes.levy": "0",
    }
    page = client.get("/check/", inputs)
    assert "matches to the yen" in page.text
    assert compared(client, page).current_plan.by_time_of_day


def test_a_link_from_the_comparison_asks_for_the_rest_without_blame(client):
    page = client.get("/check/", {"prefecture": "40", "kva": "12", "plan": "own"})
    assert page.context["problems"] == []
    assert {"Bill month", "Electricity used", "Total on the bill"} <= set(page.context["waiting"])
    assert 'name="kva" value="12"' in page.text


def test_another_prefecture_moves_on_to_its_usual_plan(client):
    sent = {"prefecture": "27", "area": "tokyo", "area-of": "13", "plan": "tepco-juryo-b"}
    form = client.get("/check/", sent).context["form"]
    assert (form["plan"].value(), "amperes" in form.fields) == ("kepco-juryo-a", False)


def test_a_unit_left_over_from_another_plan_is_no_change_of_size(client):
    inputs = {"plan": "tepco-juryo-c", "kva": 8, "month": "2026-08", "kwh": 1, "total": 1}
    assert "bill" in client.get("/check/", inputs | {"change.contract.in": "amperes"}).context


@pytest.mark.whole_catalogue
def test_every_kind_of_listed_plan_can_be_checked_and_carried(client, book):
    kinds = {(p.area.has_amperage, p.unit, p.use, p.by_time_of_day): p for p in book.plans.values()}
    for plan in kinds.values():
        inputs = {"prefecture": MAIN_PREFECTURE[plan.area], "plan": plan.slug, "total": 9000}
        inputs |= {"month": "2026-12", "kva": 8, "kw": 4, "kwh": 300}
        bands = getattr(plan.versions[-1].tariff.energy, "rates", ())
        page = client.get("/check/", inputs | {f"kwh_by_band.{band}": 90 for band in bands})
        assert (page.context["problems"], page.context["waiting"]) == ([], []), plan.slug
        if plan.use != "night-storage":
            assert compared(client, page).current_plan.slug == plan.slug


@pytest.mark.parametrize("prefecture", ["13", "1"])  # Hokkaido has no time-of-day plan
def test_a_time_of_day_bill_takes_its_night_share_along(client, prefecture):
    bands = {
        "price_sheet.energy": "bands",
        "price_sheet.bands.0.price": "40",
        "price_sheet.bands.1.price": "20",
        "kwh_by_band.day": "100",
        "kwh_by_band.night": "500",
    }
    inputs = {"prefecture": prefecture, "plan": "own", "month": "2026-07", "total": 1}
    situation = compared(client, client.get("/check/", inputs | bands | {"price_sheet.basic": 0}))

    july = situation.year.usage(situation.current_plan.versions[0].tariff, Month(2027, 7))
    assert 497 <= july.by_band["night"] <= 503  # to the nearest percent of 600 kWh


# Moved in on 25 July, in an area that was read on 10 July and 9 August.
FIRST_BILL = {
    "prefecture": "40",
    "plan": "rezil-kyushu-b",
    "amperes": "30",
    "month": "2024-08",
    "kwh": "130",
    "indexes.unit": "2.20",
    # 15/30: 474.36 + 60 × 18.37 + 70 × 23.97 + 286.00 = 3,540.46, and 453 of levy
    "total": "3993",
    "supply_start": "2024-07-25",
}


def test_a_move_asks_for_the_reading_days(client):
    (problem,) = client.get("/check/", FIRST_BILL).context["problems"]
    assert "enter the two reading days" in problem.message


def test_a_first_bill_is_traced_to_the_days_that_it_was_prorated_by(client):
    printed = {"period.start": "2024-07-25", "period.end": "2024-08-09"}
    causes = client.get("/check/", FIRST_BILL | printed).context["diagnosis"].causes
    assert (causes[0].off_by, "15 of 30 days" in str(causes[0].text)) == (0, True)
