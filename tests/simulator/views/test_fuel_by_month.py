"""The fuel pages, the preview and its effect on customers, where formulas depend on the month.

At crude 110,000, LNG 105,000 and coal 24,000, Tokyo's average fuel price is 56,500.
"""

from decimal import Decimal

import pytest

from billing.catalogue import price_book
from billing.catalogue.plausibility import in_formulas, in_prices
from billing.engine.adjustments import FuelPrices
from billing.engine.areas import Area
from billing.engine.periods import Month
from billing.models import Formula, FormulaChange, FuelPrice, Plan, PublishedUnit, Revision
from billing.monthly.preview import preview
from billing.prices.sheets import Prices
from simulator.repricing.fuel_impact import impact_of
from simulator.views.fuel_notice import history_chart, notice_for
from tests.support.customers import customer, supply_point
from tests.support.desk import text_of
from tests.support.drafts import draft_of, new_plan, published

pytestmark = pytest.mark.django_db

DECEMBER, PRICES = Month(2026, 12), FuelPrices(110_000, 105_000, 24_000)
SPOT = {"kind": "spot", "name": "電源料金", "loss": "0.069"}


def edit(slug, **fields):
    Plan.objects.filter(slug=slug).update(**fields)
    Revision.advance()


@pytest.fixture
def new_base():
    """From December, (56,500 − 50,000) × 0.183 / 1,000 is 1.19."""
    tokyo = Formula.objects.get(slug="tokyo")
    kept = {name: getattr(tokyo, name) for name in ("alpha", "beta", "gamma", "cap", "base_unit")}
    FormulaChange.objects.create(formula=tokyo, first_month="2026-12", base=50_000, **kept)


def test_a_changed_formula_leaves_earlier_months_alone(new_base):
    FuelPrice.objects.create(bill_month="2026-12", **PRICES._asdict())
    tokyo = notice_for(price_book(), DECEMBER).areas[Area.TOKYO]
    assert (tokyo.formula_unit, tokyo.change) == (Decimal("1.19"), Decimal("6.52"))
    rows = history_chart(price_book(), Area.TOKYO, DECEMBER).rows
    assert [units[0] for _month, units in rows[-2:]] == ["−5.33", "1.19"]


def test_the_preview_uses_each_months_formula_and_says_so(new_base):
    result = preview(price_book(), DECEMBER, PRICES)
    [tokyo] = [each for each in result.formulas if each.formula.slug == "tokyo"]
    assert (tokyo.before.unit, tokyo.after.unit) == (Decimal("-5.33"), Decimal("1.19"))
    assert any("changes from this month" in str(note) for note in result.notes)


def test_an_early_month_has_the_formula_of_its_time_and_no_area_that_is_unknown(client):
    notice = notice_for(price_book(), Month(2022, 1))
    assert notice.areas[Area.TOKYO].derivations[0][0].formula.slug == "tokyo-2012"
    assert Area.HOKKAIDO in notice.missing_areas
    page = text_of(client.get("/fuel/", {"month": "2022-01", "area": "hokkaido"}))
    assert "not known for the Hokkaido area. The chart is for the Tokyo area." in page


@pytest.mark.parametrize("slug", ["tokyo", "renamed"])
def test_an_edited_area_never_shows_another_areas_unit(slug):
    Formula.objects.filter(slug="tokyo").update(slug=slug)
    edit("tepco-juryo-b", area="kansai")
    notice = notice_for(price_book(), Month(2026, 11))
    assert notice.areas[Area.KANSAI].formula_unit == Decimal("2.24")
    assert notice.missing_areas == [Area.TOKYO]


def test_a_regulated_plan_with_no_formula_is_left_out(client):
    edit("kepco-juryo-a", fuel_formula=None)
    assert "Not known for this month: Kansai area" in text_of(client.get("/fuel/"))


def test_a_separate_unit_is_named_and_a_hidden_plans_is_not_shown(client):
    plan = Plan.objects.get(slug="kyuden-juryo-c")
    fields = {"bill_month": "2026-11", "unit": "0.77", "includes_subsidy": False}
    PublishedUnit.objects.create(plan=plan, adjustment="island", **fields)
    assert "Remote-island adjustment alone ¥0.77/kWh" in text_of(client.get("/fuel/"))
    edit(plan.slug, hidden=True)
    assert "¥0.77/kWh" not in client.get("/fuel/").text


def test_a_whole_markets_units_are_shown_by_area(client):
    plans = Plan.objects.filter(slug__in=price_book().plans)
    for plan in plans:
        PublishedUnit.objects.create(
            plan=plan, bill_month="2026-11", unit=9, includes_subsidy=False
        )
    page = client.get("/fuel/", {"area": "kansai"}).text
    assert page.count("¥9.00/kWh") == plans.filter(area="kansai").count()
    assert client.get("/fuel/notice/").text.count("¥9.00/kWh") == 2


@pytest.mark.parametrize(("has_formula", "change"), [(True, -9), (False, 0)])
def test_a_market_plans_customer_is_priced(has_formula, change):
    published(new_plan(), charges=[SPOT])
    if not has_formula:
        edit("test-plan", fuel_formula=None)
    supply_point(customer(), "test-plan", usage={"2026-12": 100})
    impact = impact_of(price_book(), DECEMBER, PRICES)  # The unit goes from −5.33 to −5.42.
    assert (impact.priced, impact.average) == (1, change)


@pytest.mark.parametrize(("charges", "warns"), [([], True), ([SPOT], False)])
def test_a_new_plan_with_no_formula_is_queried_unless_something_else_moves(charges, warns):
    plan = new_plan()
    plan.fuel_formula = None
    plan.save()
    draft_of(plan, charges=charges)
    assert any(in_formulas(plan)) is warns


@pytest.mark.parametrize(
    ("price", "charge", "warns"),
    [
        ("0", SPOT, False),
        ("0", {"kind": "per_kwh", "name": "容量", "price": "2.5"}, True),
        ("30", {"kind": "per_kwh", "name": "容量", "price": "2.5"}, False),
        ("30", {"kind": "per_kwh", "name": "容量", "price": "250"}, True),
    ],
)
def test_unusual_prices_allow_for_further_charges(price, charge, warns):
    assert any(in_prices(Prices(basic="0", tiers=[{"price": price}], charges=[charge]))) is warns
