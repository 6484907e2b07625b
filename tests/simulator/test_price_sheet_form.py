import pytest

from billing.catalogue import files
from billing.sheets import Prices, PriceSheet
from simulator.forms.price_sheet import PriceSheetForm

PLAIN = {"basic": "1000", "tier1_price": "30", "fuel_formula": "-", "outage_discount": "on"}
DAY_AND_NIGHT = {"tier1_price": "", "day_price": "35", "night_price": "20"}
BY_AMPERES = {"basic_by_amperes": {"30": "900"}, "tiers": [{"price": "30"}]}


def reopened(book, sheet, **typed):
    """As a browser posts the form that showed `sheet`."""
    shown = PriceSheetForm(sheet=sheet, book=book)
    posted = {f.name: f.value() for f in shown if f.value() is not None and f.value() is not False}
    form = PriceSheetForm(posted | typed, sheet=sheet, book=book)
    assert form.errors == {}
    return form


@pytest.mark.parametrize(
    ("typed", "data"),
    [
        (
            {
                "basic": "",
                "block_kwh": "15",
                "block_yen": "500",
                "tier1_up_to": "120",
                "tier2_price": "35",
            },
            {
                "minimum_block": {"kwh": 15, "yen": "500"},
                "tiers": [{"up_to": 120, "price": "30"}, {"price": "35"}],
            },
        ),
        (
            {
                "basic": "",
                "basic_per_unit": "1,100",
                "tier1_price": "",
                "summer_price": "27",
                "other_price": "25",
            },
            {"basic_steps": [{"per_unit": "1100"}], "seasons": {"summer": "27", "other": "25"}},
        ),
        (
            DAY_AND_NIGHT
            | {"night_hours": "２３時〜７時", "discount_rate": "3%", "discount_kind": "percent"},
            {
                "basic": "1000",
                "bands": [
                    {"name": "day", "price": "35", "hours": ["7-23"]},
                    {"name": "night", "price": "20", "hours": ["23-7"]},
                ],
                "discounts": [{"option": "agreed", "percent": "3"}],
            },
        ),
    ],
)
def test_typed_prices_make_a_sheet_that_opens_in_the_same_fields(book, typed, data):
    form = PriceSheetForm(PLAIN | typed, book=book)
    assert form.errors == {}
    assert form.cleaned_sheet.as_data() == data
    again = reopened(book, form.cleaned_sheet)
    assert (again.kept, again.cleaned_sheet) == ({}, form.cleaned_sheet)


@pytest.mark.parametrize("hours", ["0-6", "00:00-06:00", "22-24", "22-0", "22:30-08"])
def test_the_day_is_whatever_the_night_leaves(book, hours):
    assert PriceSheetForm(PLAIN | DAY_AND_NIGHT | {"night_hours": hours}, book=book).errors == {}


@pytest.mark.parametrize(
    ("typed", "blamed"),
    [
        ({"basic": ""}, "basic"),
        ({"basic_per_unit": "300"}, "basic_per_unit"),
        ({"tier1_price": ""}, "tier1_price"),
        ({"tier1_up_to": "120"}, "tier1_price"),
        ({"tier2_up_to": "300"}, "tier2_price"),
        ({"summer_price": "1"}, "other_price"),
        ({"summer_price": "1", "other_price": "1"}, "summer_price"),
        (DAY_AND_NIGHT | {"night_hours": "late"}, "night_hours"),
        ({"block_kwh": "15"}, "block_yen"),
        ({"discount_rate": "101", "discount_kind": "percent"}, "discount_rate"),
        ({"fuel_formula": ""}, "fuel_formula"),
        ({"basic": "1.2345"}, "basic"),
    ],
)
def test_a_mistake_is_shown_beside_its_field(book, typed, blamed):
    assert list(PriceSheetForm(PLAIN | typed, book=book).errors) == [blamed]


def test_opening_and_saving_damages_none_of_the_catalogues_prices(book):
    for version in files.read().versions:
        plan = book.plans[version.plan]
        prices = version.model_dump(include=set(Prices.model_fields))
        slugs = [formula.slug for formula in plan.formulas]
        sheet = PriceSheet(**prices, adjustments=slugs, capped=plan.capped)
        assert reopened(book, sheet).cleaned_sheet == sheet


def test_a_part_that_cannot_be_shown_is_kept_until_it_is_typed_over(book):
    sheet = PriceSheet(**BY_AMPERES)
    form = reopened(book, sheet, tier1_price="31")
    assert form.cleaned_sheet.as_data() == BY_AMPERES | {"tiers": [{"price": "31"}]}
    assert "Leave them empty to keep it" in form.fields["basic"].help_text
    assert reopened(book, sheet, basic="5").cleaned_sheet.basic_by_amperes is None
