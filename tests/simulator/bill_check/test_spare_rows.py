"""Rows of prices that the form started with, and the plan does not need. Prices are invented."""

import pytest
from django.urls import reverse

from simulator.models import AgreedPrices

pytestmark = pytest.mark.django_db
FACTS = {"plan": "own", "month": "2025-06", "kwh": "400", "total": "1", "indexes.levy": "0"}
NO_FUEL = {"basic": "1000", "no_fuel_adjustment": "on"}
BANDS = {"energy": "bands", "bands.0.price": "30"}
ALL_DAY = BANDS | {"bands.0.hours": "0-24"}
THIRD_BAND = BANDS | {"bands.1.price": "20", "bands.n": "3", "bands.2.name": "living"}


def check(client, prices, **by_band):
    prices = {f"price_sheet.{name}": value for name, value in (NO_FUEL | prices).items()}
    used = {f"kwh_by_band.{name}": kwh for name, kwh in by_band.items()}
    return client.get("/check/", FACTS | prices | used)


@pytest.mark.parametrize(
    ("prices", "total", "assumed_above"),
    [
        ({"tiers.0.price": "30"}, 13_000, 120),
        ({"tiers.0.price": "30", "tiers.n": "1"}, 13_000, 120),
        ({"tiers.0.price": "30", "tiers.0.up_to": ""}, 13_000, None),
        ({"tiers.0.price": "30", "tiers.1.price": "40"}, 15_800, 300),  # 120 × 30 + 280 × 40
        ({"tiers.0.price": "30", "tiers.0.up_to": "200", "tiers.1.price": "40"}, 15_000, 300),
        ({"tiers.0.price": "30", "tiers.1.price": "40", "tiers.2.price": "50"}, 16_800, None),
    ],
)
def test_the_last_price_is_open_ended_and_the_page_says_so(client, prices, total, assumed_above):
    page = check(client, prices)

    assert page.context["bill"].total == total
    assert (f"No price was typed for use above {assumed_above or ''}" in page.text) == bool(
        assumed_above
    )


@pytest.mark.parametrize(
    "prices",
    [
        {},
        {"tiers.1.price": "40"},
        {"tiers.0.price": "30", "tiers.2.price": "50"},
        {"tiers.0.price": "30", "tiers.0.up_to": "200"},
        {"tiers.0.price": "30", "tiers.1.up_to": "280"},
        BANDS,
        ALL_DAY | {"bands.1.hours": "1-6"},
    ],
)
def test_a_price_that_is_really_missing_is_asked_for(client, prices):
    page = check(client, prices, day=300, night=100).context

    assert (page["answered"], page["waiting"], page["problems"]) == (False, ["Unit price"], [])


@pytest.mark.parametrize(
    ("prices", "used", "total"),
    [
        (ALL_DAY, {"day": 400}, 13_000),
        (ALL_DAY, {"day": 400, "night": 0}, 13_000),
        (THIRD_BAND, {"day": 300, "night": 100}, 12_000),
    ],
)
def test_a_spare_band_needs_neither_a_price_nor_its_kwh(client, prices, used, total):
    assert check(client, prices, **used).context["bill"].total == total


def test_use_in_a_band_with_no_price_is_not_dropped(client):
    page = check(client, THIRD_BAND, day=300, night=100, living=50).context

    assert [problem.field_id for problem in page["problems"]] == ["id_kwh_by_band.living"]


def test_a_band_that_is_not_on_offer_is_refused_at_its_field(client):
    page = check(client, ALL_DAY | {"bands.0.name": "dusk"}, night=1).context

    assert page["problems"][0].field_id == "id_price_sheet.bands.0.name"


def test_a_calculator_reads_spare_tiers_in_the_same_way(client):
    cleared = {f"sheet.metered.tiers.{row}.price": "" for row in (1, 2)}
    page = client.get(
        "/tools/special-contracts/metered-lighting-b/", {"sheet.source": "typed"} | cleared
    )

    energy = [line for line in page.context["bill"].lines if line.code.startswith("energy")]
    assert [line.unit_price for line in energy] == [30]
    assert "No price was typed for use above 120 kWh" in page.text


def test_the_admin_saves_one_price_and_says_what_it_assumed(admin_client):
    add = reverse("admin:simulator_agreedprices_add")
    typed = {"name": "A", "retailer": "B", "basic": "1000", "tiers.0.price": "30"}
    opened = admin_client.get(add).context["adminform"].form.prices
    data = opened.hidden | opened.shown | typed | {"adjustments.fuel": "-"}
    page = admin_client.post(add, data, follow=True, HTTP_ACCEPT_LANGUAGE="en")

    assert AgreedPrices.objects.get().sheet["tiers"] == [{"price": "30"}]
    assert "No price was typed for use above 120 kWh" in page.text
