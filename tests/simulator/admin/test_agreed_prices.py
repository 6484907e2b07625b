"""Agreed prices are typed in the admin, and never damaged by it."""

import pytest
from django.urls import reverse

from billing.catalogue import files
from billing.prices.sheets import Prices, PriceSheet
from simulator.admin.price_sheets import AgreedPricesForm
from simulator.models import AgreedPrices
from tests.support.admin_pages import form_data

pytestmark = pytest.mark.django_db
NAMES = {"name": "A", "retailer": "B"}
PLAIN = NAMES | {
    "basic": "1000",
    "tiers.0.price": "30",
    "adjustments.fuel": "-",
    "outage_discount": "on",
}
SEASONS = {"energy": "seasons", "seasons.summer": "27", "seasons.other": "25"}
DAY_AND_NIGHT = {
    "energy": "bands",
    "bands.n": "2",
    "bands.0.name": "day",
    "bands.0.price": "35",
    "bands.0.hours": "7-23",
    "bands.1.name": "night",
    "bands.1.price": "20",
    "bands.1.hours": "２３時〜７時",
}
DISCOUNT = {"discounts.n": "1", "discounts.0.off": "percent", "discounts.0.percent": "3%"}
BY_75_AMPERES = {"basic_by_amperes": {"75": "900"}, "tiers": [{"price": "30"}]}


def reopened(data):
    """The form after the page that showed the sheet is posted back untouched."""
    stored = AgreedPrices(pk=1, sheet=data)
    shown = AgreedPricesForm(instance=stored).prices
    form = AgreedPricesForm(NAMES | shown.hidden | shown.shown, instance=stored)
    assert form.errors == {}
    return form


@pytest.mark.parametrize(
    ("typed", "data"),
    [
        (
            {
                "fixed": "minimum_block",
                "minimum_block.kwh": "15",
                "minimum_block.yen": "500",
                "tiers.n": "2",
                "tiers.0.up_to": "120",
                "tiers.1.price": "35",
            },
            {
                "minimum_block": {"kwh": 15, "yen": "500"},
                "tiers": [{"up_to": 120, "price": "30"}, {"price": "35"}],
            },
        ),
        (
            SEASONS | {"fixed": "per_unit", "basic_steps.per_unit": "1,100"},
            {"basic_steps": [{"per_unit": "1100"}], "seasons": {"summer": "27", "other": "25"}},
        ),
        (
            DAY_AND_NIGHT | DISCOUNT | {"discounts.0.option": "agreed"},
            {
                "basic": "1000",
                "bands": [
                    {"name": "day", "price": "35", "hours": ["7-23"]},
                    {"name": "night", "price": "20", "hours": ["23-7"]},
                ],
                "discounts": [{"option": "agreed", "percent": "3"}],
            },
        ),
        (
            DISCOUNT | {"discounts.0.requires": "all-electric", "adjustments.fuel": "tokyo"},
            {
                "basic": "1000",
                "tiers": [{"price": "30"}],
                "discounts": [{"option": "all-electric", "percent": "3"}],
                "adjustments": ["tokyo"],
            },
        ),
    ],
)
def test_typed_prices_make_a_sheet_that_opens_in_the_same_fields(typed, data):
    form = AgreedPricesForm(PLAIN | typed)
    assert form.errors == {}
    assert form.instance.sheet == data
    again = reopened(data)
    assert (again.stored_lines, again.instance.sheet) == ("", data)


@pytest.mark.parametrize(
    ("typed", "blamed"),
    [
        ({"basic": ""}, "basic"),
        ({"tiers.0.price": ""}, "tiers-all"),
        ({"tiers.0.up_to": "200"}, "tiers-all"),
        ({"tiers.n": "2", "tiers.1.up_to": "280"}, "tiers.1.price"),
        (DAY_AND_NIGHT | {"bands.1.price": ""}, "bands.1.price"),
        (SEASONS | {"seasons.other": ""}, "seasons.other"),
        (DAY_AND_NIGHT | {"bands.1.hours": "late"}, "bands-all"),
        ({"fixed": "minimum_block", "minimum_block.kwh": "15"}, "minimum_block.yen"),
        (DISCOUNT, "discounts.0.option"),
        (
            DISCOUNT | {"discounts.0.option": "x", "discounts.0.percent": "101"},
            "discounts.0.percent",
        ),
        ({"adjustments.fuel": ""}, "adjustments.fuel"),
        ({"basic": "1.2345"}, "basic"),
    ],
)
def test_a_mistake_is_shown_beside_its_field(typed, blamed):
    form = AgreedPricesForm(PLAIN | typed)
    assert not form.is_valid()
    assert list(form.prices.errors) == [blamed]


def test_a_new_sheet_has_no_prices_to_keep():
    assert not AgreedPricesForm(PLAIN | {"stored": "keep"}).is_valid()


@pytest.mark.whole_catalogue
def test_opening_and_saving_damages_none_of_the_catalogues_prices(book):
    for version in files.read().versions:
        plan = book.plans[version.plan]
        prices = version.model_dump(include=set(Prices.model_fields))
        slugs = [formula.slug for formula in plan.formulas]
        sheet = PriceSheet(**prices, adjustments=slugs, capped=plan.capped)
        assert reopened(sheet.as_data()).instance.price_sheet == sheet


def test_a_sheet_that_the_fields_cannot_show_is_kept_until_it_is_replaced(rep):
    stored = AgreedPrices.objects.create(**NAMES, sheet=BY_75_AMPERES)
    url = reverse("admin:simulator_agreedprices_change", args=[stored.pk])
    page = rep.get(url)
    assert "basic_by_amperes 75: 900" in page.text
    assert rep.post(url, form_data(page) | {"name": "C"}).status_code == 302
    assert AgreedPrices.objects.get(name="C").sheet == BY_75_AMPERES

    typed = form_data(rep.get(url)) | {"stored": "replace", "fixed": "basic", "basic": "5"}
    assert rep.post(url, typed).status_code == 302
    assert AgreedPrices.objects.get().sheet == {"basic": "5", "tiers": [{"price": "30"}]}
