"""The admin's forms for fuel prices, levy and published units.

Tokyo at crude 110,000, LNG 105,000 and coal 24,000: 528 + 40,183.5 + 15,801.6 is 56,500 to the
hundred, and (56,500 - 86,100) × 0.183 / 1,000 is -5.42. November 2026 was -5.33.
"""

from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from billing.catalogue import price_book
from billing.engine.adjustments import FuelPrices
from billing.engine.periods import Month
from billing.engine.rates import PublishedUnit as Unit
from billing.models import Formula, FuelPrice, Levy, Plan, PublishedUnit, Subsidy
from billing.monthly.preview import preview
from billing.monthly.units import check_published
from billing.roles import Role
from tests.support.admin_pages import client_of, form_data

ADD, PREVIEW = "/admin/billing/fuelprice/add/", "/admin/billing/fuelprice/preview/"
UNITS = "/admin/billing/publishedunit/"
PRICES = FuelPrices(110_000, 105_000, 24_000)
DECEMBER = {"bill_month": "2026-12", **PRICES._asdict(), "status": "published"}


@pytest.fixture
def clerk(db):
    return client_of(Role.PUBLISHER)


def december():
    return FuelPrice.objects.filter(bill_month="2026-12").first()


def test_the_preview_sets_each_unit_against_last_months(book):
    changes = preview(book, Month(2026, 12), PRICES).formulas
    [tokyo] = [each for each in changes if each.formula.slug == "tokyo"]
    units = tokyo.before.unit, tokyo.after.unit, tokyo.change
    assert units == (Decimal("-5.33"), Decimal("-5.42"), Decimal("-0.09"))
    assert {each.formula.slug for each in changes} == set(book.formulas)


def test_where_a_cap_binds_the_preview_gives_both_units(book):
    # 960 + 76,540 + 65,840 is 143,300, over the cap of 129,200.
    result = preview(book, Month(2026, 12), FuelPrices(200_000, 200_000, 100_000))
    units = [each.after.unit for each in result.formulas if each.formula.slug == "tokyo"]
    assert units == [Decimal("7.89"), Decimal("10.47")]
    assert book.formulas["tokyo"] in result.binding_caps


def test_the_model_household_is_billed_at_the_new_prices(book):
    result = preview(book, Month(2026, 11), PRICES)
    [tokyo] = [each for each in result.households if each.plan.area == "tokyo"]
    # 935.25 + 120 × 29.80 + 140 × 36.40 - 260 × 5.42 is 8,198, and the levy is 1,086.
    assert tokyo.after == 9284
    assert len(result.households) == 10
    assert result.notes[0].template.startswith("The subsidy goes from")


def test_the_form_opens_on_the_next_month_with_its_window(clerk):
    page = clerk.get(ADD)
    assert form_data(page)["bill_month"] == "2026-12"
    assert "Jul 2026 – Sep 2026" in page.text
    assert "Aug 2026 – Oct 2026" in clerk.get(ADD, {"bill_month": "2027-01"}).text


def test_the_preview_needs_no_javascript_and_saves_nothing(clerk):
    page = clerk.post(ADD, DECEMBER | {"crude": "１１０，０００円", "_preview": ""})
    assert "−¥5.42" in page.text
    assert "errornote" not in page.text
    assert december() is None
    assert clerk.post(ADD, form_data(page)).status_code == 302
    assert december().crude == 110_000


def test_the_live_preview_names_the_window_and_what_is_wrong(clerk):
    part = clerk.get(PREVIEW, DECEMBER | {"bill_month": "2027/1", "lng": "abc", "coal": ""})
    assert "Aug 2026 – Oct 2026" in part.text
    assert "“abc” is not a number" in part.text
    assert "required" not in part.text


def test_a_jump_is_saved_only_when_that_very_figure_is_confirmed(clerk):
    asked = clerk.post(ADD, DECEMBER | {"coal": 240_000})
    assert "Coal (yen/t) is 240,000, against 23,793 for Nov 2026" in asked.text
    confirmed = DECEMBER | {"confirmed": asked.context["confirmation"].token}
    clerk.post(ADD, confirmed | {"coal": 2_400})
    assert december() is None
    clerk.post(ADD, confirmed | {"coal": 240_000})
    assert december().coal == 240_000


def test_a_jump_that_is_stored_is_not_asked_about_again(clerk):
    row = FuelPrice.objects.get(bill_month="2026-09")  # crude rose by 30.9%
    url = f"/admin/billing/fuelprice/{row.pk}/change/"
    assert clerk.post(url, form_data(clerk.get(url)) | {"status": "published"}).status_code == 302


@pytest.mark.parametrize(
    "wrong", [{"lng": ""}, {"lng": "0"}, {"coal": "24000.5"}, {"bill_month": "2026-11"}]
)
def test_a_blank_a_zero_a_fraction_or_a_month_twice_is_refused(clerk, wrong):
    errors = clerk.post(ADD, DECEMBER | wrong).context["adminform"].form.errors
    assert list(errors) == list(wrong)


def test_the_levy_form_refuses_an_overlap_and_asks_about_a_jump(clerk):
    url = "/admin/billing/levy/add/"
    year = {"first_month": "2027-05", "last_month": "2028-04", "status": "published"}
    assert "overlap" in clerk.post(url, year | {"first_month": "2027-04", "yen_per_kwh": 4}).text
    assert "a jump of" in clerk.post(url, year | {"yen_per_kwh": "42"}).text
    assert clerk.post(url, year | {"yen_per_kwh": "4.2"}).status_code == 302


@pytest.mark.parametrize(
    ("month", "unit", "agrees", "words"),
    [
        (Month(2026, 11), Unit(Decimal("-5.33"), False), True, "Agrees"),
        (Month(2026, 11), Unit(Decimal("-5.34"), False), False, "formula gives"),
        (Month(2025, 2), Unit(Decimal("-9.00"), True), True, "Agrees"),
        (Month(2025, 2), Unit(Decimal("-9.00"), False), False, "exactly the subsidy"),
        (Month(2026, 12), Unit(Decimal("-5.33"), False), None, "no fuel prices"),
    ],
)
def test_a_published_unit_is_compared_with_the_formula(book, month, unit, agrees, words):
    verdict = check_published(book, "tepco-juryo-b", month, unit)
    assert verdict.agrees is agrees
    assert words in str(verdict.text)


@pytest.mark.parametrize(("block_yen", "agrees"), [("33.66", True), ("33.60", False)])
def test_so_is_the_adjustment_of_a_minimum_charge(book, block_yen, agrees):
    # Kansai is at its cap: 40,700 - 27,100 is 13,600, times 0.165 and 2.475 per 1,000.
    unit = Unit(Decimal("2.24"), False, Decimal(block_yen))
    assert check_published(book, "kepco-juryo-a", Month(2026, 11), unit).agrees is agrees


def test_a_published_unit_must_say_whether_the_subsidy_is_in_it(clerk):
    data = form_data(clerk.get(f"{UNITS}add/"))
    assert "includes_subsidy" not in data
    data |= {"plan": Plan.objects.first().pk, "bill_month": "2026-11", "unit": "1"}
    assert list(clerk.post(f"{UNITS}add/", data).context["adminform"].form.errors) == [
        "includes_subsidy"
    ]


def test_a_unit_that_disagrees_is_flagged_and_once_confirmed_wins(clerk):
    plan = Plan.objects.get(slug="tepco-juryo-b")
    data = {"plan": plan.pk, "bill_month": "2026-11", "unit": "▲5.30", "includes_subsidy": "False"}
    flag = "−¥5.30 was published, but the formula gives −¥5.33."
    asked = clerk.post(f"{UNITS}add/", data)
    assert flag in asked.text
    assert not PublishedUnit.objects.exists()
    clerk.post(
        f"{UNITS}add/", data | {"confirmed": asked.context["adminform"].form.confirmation.token}
    )
    assert flag in clerk.get(UNITS).text
    assert flag in clerk.get(f"{UNITS}{PublishedUnit.objects.get().pk}/change/").text
    book = price_book()
    assert book.rates(book.plan(plan.slug), Month(2026, 11)).net_unit == Decimal("-5.30")


def test_the_list_of_units_makes_no_query_per_row(clerk):
    def queries(plans):
        for plan in plans:
            PublishedUnit.objects.create(
                plan=plan, bill_month="2026-11", unit=1, includes_subsidy=False
            )
        clerk.get(UNITS)
        with CaptureQueriesContext(connection) as made:
            clerk.get(UNITS)
        return len(made)

    assert queries(Plan.objects.all()[:2]) == queries(Plan.objects.all()[2:20])


@pytest.mark.parametrize("model", [FuelPrice, Levy, Subsidy, Formula, PublishedUnit])
@pytest.mark.parametrize(
    ("role", "read", "write"),
    [(Role.PUBLISHER, 200, 200), (Role.EDITOR, 200, 403), (Role.SALES_REP, 403, 403)],
)
def test_publishers_change_editors_read_and_reps_do_neither(db, model, role, read, write):
    PublishedUnit.objects.create(
        plan=Plan.objects.first(), bill_month="2026-11", unit=1, includes_subsidy=False
    )
    client, url = client_of(role), f"/admin/billing/{model._meta.model_name}/"
    change = f"{url}{model.objects.first().pk}/change/"
    assert [client.get(each).status_code for each in (f"{url}?q=2026", change)] == [read] * 2
    assert [client.post(each).status_code for each in (f"{url}add/", change)] == [write] * 2


def test_the_preview_is_for_tariff_staff(db, client):
    assert client.get(PREVIEW, DECEMBER).status_code == 302
    assert client_of(Role.SALES_REP).get(PREVIEW, DECEMBER).status_code == 403


@pytest.mark.parametrize(
    ("model", "row", "doubt"),
    [
        ("fuelprice", DECEMBER | {"bill_month": "2059-12"}, "not known until Sep 2059"),
        ("levy", {"first_month": "2027-05", "last_month": "2038-04"}, "usually runs from May"),
        ("subsidy", {"bill_month": "2059-01"}, "more than a year from now"),
    ],
)
def test_a_mistyped_year_is_asked_about(clerk, model, row, doubt):
    figures = {"yen_per_kwh": "4.00", "status": "published"}
    assert doubt in clerk.post(f"/admin/billing/{model}/add/", figures | row).text


def test_overtyping_a_stored_month_does_not_remove_it(clerk):
    url = f"/admin/billing/fuelprice/{FuelPrice.objects.get(bill_month='2026-11').pk}/change/"
    assert "This would remove 2026-11" in clerk.post(url, DECEMBER).text
    assert december() is None


def test_a_unit_for_a_month_with_no_fuel_prices_is_asked_about(clerk):
    plan = Plan.objects.get(slug="tepco-juryo-b")
    data = {"plan": plan.pk, "bill_month": "2026-12", "unit": "54.2", "includes_subsidy": "False"}
    assert "For Nov 2026 the formula gave −¥5.33" in clerk.post(f"{UNITS}add/", data).text
    assert not PublishedUnit.objects.exists()


@pytest.mark.parametrize("typed", ["2026年10月", "２０２６－１０"])
def test_a_month_is_found_however_it_is_typed(clerk, typed):
    found = clerk.get("/admin/billing/fuelprice/", {"q": typed}).context["cl"].result_list
    assert [row.bill_month for row in found] == ["2026-10"]


def test_an_upload_of_one_month_shows_its_effect(clerk):
    file = SimpleUploadedFile("fuel.csv", b"bill_month,crude,lng,coal\n2026-12,110000,105000,24000")
    assert "−¥5.42" in clerk.post("/admin/billing/fuelprice/upload/", {"file": file}).text


def test_an_editor_is_offered_no_link_that_would_be_refused(clerk):
    assert ADD in clerk.get("/admin/").text
    assert ADD not in client_of(Role.EDITOR).get("/admin/").text
