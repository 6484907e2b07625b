"""A draft's formulas, first day and further charges, from the form to the review."""

from datetime import date
from decimal import Decimal

import pytest

from billing.catalogue import price_book, publishing
from billing.catalogue.review import review
from billing.catalogue.version_rows import record_of
from billing.engine.periods import Month
from billing.models import Formula, Option, PriceVersion, PublishedUnit
from billing.roles import Role
from billing.wording import say
from tests.support.admin_pages import client_of, submit, url
from tests.support.drafts import draft_of, new_plan, published

pytestmark = pytest.mark.django_db
JULY = Month(2026, 7)
FLAT = {"basic_by_amperes": None, "basic": "0", "tiers": [{"price": "30"}], "adjustments": []}


@pytest.fixture
def publisher():
    return client_of(Role.PUBLISHER)


@pytest.fixture
def draft():
    return publishing.revise(published(new_plan()).plan, JULY, "one-source")


def saved(draft):
    return record_of(PriceVersion.objects.get(pk=draft.pk))


def warnings_of(draft):
    return " ".join(map(say, review(PriceVersion.objects.get(pk=draft.pk), JULY).warnings))


def test_the_form_offers_every_field_that_is_not_set_by_a_step(publisher, draft):
    offered = publisher.get(url(draft)).context["adminform"].form.fields
    left_out = {field.name for field in PriceVersion._meta.fields} - offered.keys()
    assert left_out == {"id", "plan", "state", "corrects", "checked_on"}


def test_terms_go_from_the_form_to_the_review_and_the_published_page(publisher, draft):
    shown = submit(
        publisher,
        url(draft),
        first_day="2026年6月1日",
        source="<約款> 3頁",
        has_own_formulas="on",
        fuel_formula=Formula.objects.get(slug="chubu").pk,
        capped="True",
        block_kwh="100",
        block_yen="2,500円",
        block_is_flat="on",
        **{"discounts-TOTAL_FORMS": "1"},
        discounts__0__option=Option.objects.first().pk,
        discounts__0__kind="percent",
        discounts__0__rate="5",
        discounts__0__at_most="550",
    ).url
    assert "Cap on the fuel adjustment: No cap → Capped" in warnings_of(draft)
    pages = [publisher.get(shown).text]
    pages.append(publisher.get(submit(publisher, shown, confirmed="on").url).text)
    chubu = say(price_book().formulas["chubu"].name)
    for page in pages:
        for said in ("1 Jun 2026", "&lt;約款&gt; 3頁", chubu, "Capped", "Flat sum", "550"):
            assert said in page
    version = price_book().plan("test-plan").version_for(JULY)
    assert (version.first_day, version.capped) == (date(2026, 6, 1), True)
    assert (version.formulas[0].slug, version.tariff.flat_block.yen) == ("chubu", 2500)


@pytest.mark.parametrize(("typed", "capped"), [("", None), ("True", True), ("False", False)])
def test_the_cap_is_kept_through_a_second_save(publisher, draft, typed, capped):
    submit(publisher, url(draft), capped=typed)
    submit(publisher, url(draft))
    assert saved(draft).capped is capped


def test_a_tick_or_day_that_disagrees_is_refused_on_its_field(publisher, draft):
    formula = Formula.objects.get(slug="chubu").pk
    page = submit(
        publisher, url(draft), fuel_formula=formula, block_is_flat="on", first_day="2026-07-01"
    )
    errors = page.context["adminform"].form.errors
    assert errors.keys() == {"has_own_formulas", "block_is_flat", "first_day"}


def test_later_prices_need_a_later_first_day(draft):
    published(draft.plan, "2026-12", first_day="2026-11-01")
    [problem] = publishing.problems(draft_of(draft.plan, "2027-01", first_day="2026-11-01"))
    assert "need a later first day" in say(problem)


def test_dropping_the_fuel_formula_is_a_change_that_is_warned_of(publisher, draft):
    submit(publisher, url(draft), has_own_formulas="on")
    assert saved(draft).adjustments == []
    assert "no fuel formula" in warnings_of(draft) and "No price differs" not in warnings_of(draft)


def with_band(publisher, draft, months):
    draft.tiers.all().delete()
    band = {"name": "夏", "price": "30", "hours": "0時～24時", "months": months}
    return submit(
        publisher, url(draft), **{f"bands-0-{name}": value for name, value in band.items()}
    )


@pytest.mark.parametrize(
    "summer", ["7～9月", "７月〜９月", "7月から9月まで", "7・8・9月", "7月8月9月", "07-09"]
)
def test_months_are_read_as_a_retailer_writes_them(publisher, draft, summer):
    with_band(publisher, draft, summer)
    draft.bands.create(name="他", price=25, hours="0-24", months="10月～翌6月")
    assert [band.months for band in saved(draft).bands] == [[7, 8, 9], [10, 11, 12, *range(1, 7)]]


@pytest.mark.parametrize("months", ["夏季", "13", "7～13月", "0", "月", "7/1～9/30", "7-"])
def test_what_is_not_a_month_is_refused_on_its_field(publisher, draft, months):
    page = with_band(publisher, draft, months)
    errors = [row for each in page.context["inline_admin_formsets"] for row in each.formset.errors]
    [[problem]] = [row["months"] for row in errors if row]
    assert months in problem and not draft.bands.exists()


def test_every_kind_of_charge_is_typed_and_survives_a_second_save(publisher, draft):
    mean = {
        "lag": "2",
        "upper": "13円",
        "lower": "7",
        "cap": "30",
        "factor": "1.2",
        "loss": "0.069",
    }
    charges = {
        "per_kwh": {"price": "-0.5"},
        "per_kw": {"price": "１１０円"},
        "per_month": {"price": "220"},
        "monthly_unit": {},
        "market_mean": mean | {"hours": "8時～22時"},
        "spot": {"loss": "0.069", "cap": "128"},
    }
    typed = {
        f"{kind}-0-{name}": value
        for kind, values in charges.items()
        for name, value in (values | {"name": kind}).items()
    }
    submit(publisher, url(draft), **typed)
    first = saved(draft)
    submit(publisher, url(draft))
    assert saved(draft) == first
    by_kind = {charge.kind: charge for charge in first.charges}
    assert by_kind.keys() == charges.keys()
    assert (by_kind["market_mean"].hours, by_kind["per_kw"].price) == (("8-22",), 110)


@pytest.mark.parametrize(
    ("contract", "charge", "yen"),
    [
        ("amperes", {"kind": "per_kw", "price": "110"}, 330),  # 30 A count as 3 kW.
        ("none", {"kind": "per_kw", "price": "110"}, 330),
        # The mean is held to 5, which is 2 above 3, and 2.20 with tax.
        ("none", {"kind": "market_mean", "lag": 2, "upper": "3", "cap": "5"}, 220),
        ("none", {"kind": "spot", "loss": "0", "floor": "10", "cap": "10"}, 1100),
    ],
)
def test_sample_bills_hold_further_charges(contract, charge, yen):
    draft = draft_of(new_plan(contract=contract), JULY, **FLAT, charges=[charge | {"name": "甲"}])
    bills = review(draft, JULY).bills
    assert bills[0].draft == 3000 + 418 + yen  # It is 100 kWh at ¥30, and a levy of ¥4.18.
    assert all(isinstance(bill.draft, int) for bill in bills)


def test_a_review_says_what_its_bills_assume():
    charge = {"kind": "spot", "name": "甲", "loss": "0"}
    notes = review(draft_of(new_plan(), "2035-01", **FLAT, charges=[charge]), JULY).notes
    assert any("Market prices for Dec 2034 are not known" in say(note) for note in notes)


def test_a_monthly_unit_that_is_not_known_is_said_and_never_zero():
    draft = draft_of(new_plan(), JULY, **FLAT, charges=[{"kind": "monthly_unit", "name": "調達"}])
    assert "No unit of “調達”" in say(review(draft, JULY).bills[0].draft)
    assert "“調達” has no unit for Jul 2026" in warnings_of(draft)
    assert "Check the first bill month" not in warnings_of(draft)
    unit = {"adjustment": "調達", "unit": Decimal("2.5"), "includes_subsidy": False}
    PublishedUnit.objects.create(plan=draft.plan, bill_month="2026-07", **unit)
    assert review(draft, JULY).bills[0].draft == 3000 + 418 + 250
    assert "has no unit" not in warnings_of(draft)


@pytest.mark.parametrize(
    "charge", [{"kind": "spot", "loss": "0"}, {"kind": "market_mean", "lag": 2, "upper": "13"}]
)
def test_a_market_charge_in_okinawa_is_not_published(publisher, charge):
    plan = new_plan()
    plan.area = "okinawa"
    plan.save()
    draft = draft_of(plan, charges=[charge | {"name": "甲"}])
    assert "Okinawa has no market" in submit(publisher, url(draft, "review"), confirmed="on").text
    assert "test-plan" not in price_book().plans


def test_a_refused_form_keeps_open_the_sections_that_were_filled_in(publisher, draft):
    typed = {"tiers-0-price": "x", "per_month-0-name": "甲", "per_month-0-price": "1"}
    page = submit(publisher, url(draft), capped="True", **typed).context
    folded = {rows.formset.prefix for rows in page["inline_admin_formsets"] if rows.is_collapsible}
    assert "per_month" not in folded and "per_kw" in folded
    assert [each.is_collapsible for each in page["adminform"] if "capped" in each.fields] == [False]
