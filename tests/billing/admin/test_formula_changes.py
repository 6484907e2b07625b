from decimal import Decimal

import pytest

from billing.admin import formulas
from billing.catalogue import formula_changes, price_book
from billing.engine.periods import Month
from billing.models import Formula, FormulaChange
from billing.roles import Role
from tests.support.admin_pages import client_of, confirm, form_data, submit, url
from tests.support.drafts import new_plan, published

pytestmark = pytest.mark.django_db
SEPTEMBER, NOVEMBER = Month(2026, 9), Month(2026, 11)
ADD = "/admin/billing/formula/add/"


@pytest.fixture(autouse=True)
def in_september(monkeypatch):
    monkeypatch.setattr(formulas, "this_month", lambda: SEPTEMBER)


@pytest.fixture
def publisher():
    return client_of(Role.PUBLISHER)


@pytest.fixture
def tokyo():
    return Formula.objects.get(slug="tokyo")


def preview(client, formula, **typed):
    usual = {"first_month": "2026年11月", "base": "80,000円", "_preview": "1"}
    return submit(client, url(formula, "from-month"), **usual | typed)


def change(client, formula, **typed):
    return confirm(client, preview(client, formula, **typed))


def unit_in(month):
    book = price_book()
    return str(book.rates(book.plan("tepco-juryo-b"), month).adjustments[0].unit)


def august_bill(client):
    bill = {"plan": "tepco-juryo-b", "month": "2026-08", "contract": {"amperes": 40}, "kwh": 374}
    return client.post("/api/v1/bill", bill, content_type="application/json").json()["total"]


def test_a_change_holds_from_its_month_and_leaves_earlier_bills(publisher, tokyo):
    # November's average is 57,000: (57,000 − 86,100) × 0.183 ÷ 1,000, and then with 80,000.
    october = unit_in(Month(2026, 10))
    shown = preview(publisher, tokyo)
    assert "−5.33 → −4.21" in shown.text and "Base fuel price: 86,100 → 80,000" in shown.text
    assert not FormulaChange.objects.exists()
    assert confirm(publisher, shown).url == url(tokyo)
    assert (unit_in(Month(2026, 10)), unit_in(NOVEMBER)) == (october, "-4.21")
    assert august_bill(publisher) == 12_093


def test_the_preview_names_the_plans_that_use_the_formula_then(publisher, tokyo):
    leaves, joins = new_plan("leaves"), new_plan("joins")
    joins.fuel_formula = None
    joins.save()
    published(leaves), published(leaves, "2026-10", adjustments=["chubu"])
    published(joins), published(joins, "2027-02", adjustments=["tokyo"], capped=True)
    units = preview(publisher, tokyo).context["form"].effect.units
    capped = {plan.slug: each.capped for each in units for plan in each.plans}
    assert capped["joins"] and capped["tepco-juryo-b"] and not capped["tokyu-b-tokyo"]
    assert not {"leaves", "kepco-juryo-a"} & capped.keys()


def test_a_tick_confirms_only_the_figures_that_were_shown(publisher, tokyo):
    shown = preview(publisher, tokyo)
    assert "86,100 → 81,000" in confirm(publisher, shown, base="81000").text
    assert publisher.post(url(tokyo, "from-month"), form_data(shown)).status_code == 200
    assert not FormulaChange.objects.exists()


def test_a_colleagues_change_is_not_replaced_unseen(publisher, tokyo):
    shown = preview(publisher, tokyo)
    change(client_of(Role.PUBLISHER, "colleague"), tokyo, base="82000")
    asked = confirm(publisher, shown)
    assert "replaces the change" in asked.text and "82,000 → 80,000" in asked.text
    confirm(publisher, asked)
    assert list(tokyo.changes.values_list("first_month", "base")) == [("2026-11", 80_000)]


def test_a_double_click_changes_once(publisher, tokyo):
    shown = preview(publisher, tokyo)
    assert [confirm(publisher, shown).url for _click in range(2)] == [url(tokyo)] * 2
    assert FormulaChange.history.count() == 1


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ({"base": "86100"}, "already hold in that month"),
        ({"first_month": "11月"}, "not a month"),
        ({"base": "0"}, "Enter a number from 1"),
        ({"cap": "70000"}, "cannot be below the base"),
    ],
)
def test_a_change_that_makes_no_sense_cannot_be_confirmed(publisher, tokyo, typed, said):
    page = preview(publisher, tokyo, **typed).text
    assert said in page and 'name="confirmed"' not in page


@pytest.mark.parametrize(
    ("month", "said"),
    [("2026-09", "issued already"), ("2028-01", "more than a year"), ("2015-01", "No fuel prices")],
)
def test_an_unlikely_month_is_warned_of(publisher, tokyo, month, said):
    assert said in preview(publisher, tokyo, first_month=month).text


def test_the_form_and_the_list_show_todays_figures(publisher, tokyo):
    change(publisher, tokyo, first_month="2026-09", base="81000")
    change(publisher, tokyo)
    offered = form_data(publisher.get(url(tokyo, "from-month")))
    assert (offered["first_month"], offered["base"]) == ("2026-10", "81000")
    to_correct = form_data(publisher.get(url(tokyo, "from-month"), {"month": "2026-11"}))
    assert (to_correct["first_month"], to_correct["base"]) == ("2026-11", "80000")
    listed = publisher.get("/admin/billing/formula/").context["cl"].result_list
    assert [row.base for row in listed if row == tokyo] == [81_000]
    assert Formula.objects.get(pk=tokyo.pk).base == 86_100


def test_a_change_shows_on_the_page_and_in_the_history_and_can_be_taken_back(publisher, tokyo):
    change(publisher, tokyo)
    assert "From the bill of Nov 2026" in publisher.get(url(tokyo)).text
    assert "−4.21 → −5.33" in publisher.get(url(tokyo, "take-back/2026-11")).text
    submit(publisher, url(tokyo, "take-back/2026-11"))
    assert unit_in(NOVEMBER) == "-5.33"
    history = publisher.get(url(tokyo, "history")).context["changes"]
    assert [each.action for each in history if each.who] == ["Deleted", "Added"]
    assert "no longer there" in publisher.get(url(tokyo, "take-back/2026-11"), follow=True).text


def test_a_change_that_has_started_or_was_just_corrected_is_not_taken_back(publisher, tokyo):
    change(publisher, tokyo, first_month="2026-09", base="81000")
    assert "has started" in publisher.post(url(tokyo, "take-back/2026-09"), follow=True).text
    change(publisher, tokyo)
    opened = form_data(publisher.get(url(tokyo, "take-back/2026-11")))
    change(publisher, tokyo, base="79000")
    assert (
        "Someone else" in publisher.post(url(tokyo, "take-back/2026-11"), opened, follow=True).text
    )
    assert tokyo.changes.count() == 2


@pytest.mark.parametrize("role", [Role.EDITOR, Role.SALES_REP])
def test_only_a_publisher_changes_a_formula(publisher, tokyo, role):
    change(publisher, tokyo)
    other = client_of(role)
    for address in (url(tokyo, "from-month"), url(tokyo, "take-back/2026-11")):
        assert (other.get(address).status_code, other.post(address).status_code) == (403, 403)


def test_a_correction_warns_of_past_bills_and_keeps_the_changes(publisher, tokyo):
    change(publisher, tokyo)
    asked = submit(publisher, url(tokyo), base="86000")
    assert "past months too" in asked.text and "use “Change from a month”" in asked.text
    assert "For the bill of Oct 2026" in asked.text  # It is the last that these figures price.
    confirm(publisher, asked)
    assert (price_book().formulas["tokyo"].base, unit_in(NOVEMBER)) == (86_000, "-4.21")


@pytest.mark.parametrize(
    ("slip", "said"),
    [
        ({"beta": "3.827"}, "add up to 4.4902"),
        ({"gamma": "0.0658"}, "add up to 0.4533"),
        ({"base": "861"}, "¥861 is unusual"),
        ({"cap": "1292000"}, "¥1,292,000 is unusual"),
        ({"base_unit": "0.018"}, "0.018 is unusual"),
        ({"base_unit": "18.3"}, "not sen"),
        ({"block_base_unit": "0.275"}, "unusual for the minimum charge"),
    ],
)
def test_every_form_warns_of_a_slip(publisher, tokyo, slip, said):
    figures = {name: value or "" for name, value in formula_changes.figures_of(tokyo).items()}
    new = {"name": "架空", "slug": "fictional", "kind": "fuel"} | figures
    assert said in submit(publisher, ADD, **new | slip).text
    assert said in submit(publisher, url(tokyo), **slip).text
    assert said in preview(publisher, tokyo, **slip).text
    assert price_book().formulas["tokyo"].beta == Decimal("0.3827")
    assert submit(publisher, ADD, **new).status_code == 302


def test_no_shipped_formula_looks_implausible():
    warned = {
        slug: list(formula_changes.in_figures(each.kind, formula_changes.figures_of(each)))
        for slug, each in price_book().formulas.items()
    }
    assert len(warned) > 15 and not any(warned.values())
