"""Published units for each adjustment: the form, the reminder, the upload and the command.

Tokyo's formula gives −5.33 for November 2026, a month with no subsidy. August 2026 has one.
"""

import io
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.test import Client
from django.utils import timezone

from billing.catalogue import price_book
from billing.engine.areas import Area
from billing.engine.market import Market, MarketMonth
from billing.engine.periods import Month
from billing.engine.rates import PublishedUnit as Unit
from billing.models import Plan, PublishedUnit
from billing.monthly.due import what_is_due
from billing.monthly.units import check_published
from billing.roles import Role
from tests.support.admin_pages import client_of, form_data
from tests.support.desk import text_of
from tests.support.drafts import draft_of, new_plan, published
from tests.support.workbooks import workbook

pytestmark = pytest.mark.django_db

UNITS = "/admin/billing/publishedunit/"
CHARGE = "電源調達調整費"
MONTHLY = {"kind": "monthly_unit", "name": CHARGE, "name_en": "Procurement"}
MEAN = {"kind": "market_mean", "name": "市場調整", "lag": 2, "upper": "10"}


@pytest.fixture
def clerk():
    return client_of(Role.PUBLISHER)


@pytest.fixture
def plan():
    """It has no fuel formula, and one charge whose unit is published each month."""
    plan = new_plan()
    plan.fuel_formula = None
    plan.save()
    published(plan, charges=[MONTHLY])
    return plan


@pytest.fixture
def run(tmp_path):
    def run(content, *options):
        path, out = tmp_path / "units", io.StringIO()
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        call_command("import_published_units", str(path), *options, stdout=out, stderr=out)
        return out.getvalue()

    return run


def stored():
    rows = PublishedUnit.objects.values_list("plan__slug", "bill_month", "adjustment", "unit")
    return {row[:3]: row[3] for row in rows}


def add(clerk, slug, **fields):
    usual = {"bill_month": "2026-11", "unit": "1.5", "includes_subsidy": "False"}
    return clerk.post(f"{UNITS}add/", usual | {"plan": Plan.objects.get(slug=slug).pk} | fields)


def test_a_charges_unit_is_saved_unasked_and_reaches_the_bill(clerk, plan):
    assert add(clerk, plan.slug, adjustment=CHARGE).status_code == 302
    book = price_book()
    assert book.rates(book.plan(plan.slug), Month(2026, 11)).charge_units[CHARGE].unit == 1.5


def test_a_draft_can_have_its_first_unit(clerk):
    draft_of(new_plan(), charges=[MONTHLY])
    assert add(clerk, "test-plan", adjustment=CHARGE).status_code == 302


@pytest.mark.parametrize(
    ("slug", "fields", "words"),
    [
        ("test-plan", {}, "no such adjustment. It has: Procurement."),
        ("tepco-juryo-b", {"adjustment": "island"}, "no such adjustment"),
        ("tepco-juryo-b", {"adjustment": CHARGE}, "no such adjustment"),
        ("test-plan", {"adjustment": CHARGE, "block_yen": "3"}, "on every kWh alike"),
        ("test-plan", {"adjustment": CHARGE, "unit": "150"}, "is an unusual price"),
        ("test-plan", {"adjustment": CHARGE, "unit": "15"}, "¥15.00, against ¥1.40 for Oct 2026"),
        ("tepco-juryo-b", {"adjustment": "fuel"}, "the formula gives −¥5.33"),
    ],
)
def test_the_form_stops_a_unit_that_does_not_fit(clerk, plan, slug, fields, words):
    add(clerk, plan.slug, adjustment=CHARGE, bill_month="2026-10", unit="1.4")
    assert words in text_of(add(clerk, slug, **fields))
    assert len(stored()) == 1


def test_a_part_is_not_saved_unasked_under_the_whole(clerk):
    add(clerk, "tepco-juryo-b", unit="-5.33")
    assert "Only the whole is billed" in add(clerk, "tepco-juryo-b", adjustment="fuel").text


@pytest.mark.parametrize(("adjustment", "agrees"), [("island", True), ("fuel", False), ("", False)])
def test_each_formula_is_checked_on_its_own(book, adjustment, agrees):
    month, formula = Month(2026, 11), book.formula("kyushu-island")
    crude = round(book.indexes.fuel_for(month).prices.crude, -2)
    unit = round((min(crude, formula.cap) - formula.base) * formula.base_unit / 1000, 2)
    verdict = check_published(book, "kyuden-juryo-b", month, Unit(unit, False), adjustment)
    assert verdict.agrees is agrees


@pytest.mark.parametrize(
    ("month", "unit", "agrees"), [(11, "2.75", True), (11, "2.50", False), (12, "2.75", None)]
)
def test_a_market_unit_is_checked_where_the_prices_are_known(month, unit, agrees):
    published(new_plan(), charges=[MEAN])
    september = Month(2026, 9)  # (12.50 − 10) × 1.1 is 2.75.
    market = Market({september: MarketMonth(september, [12_500] * 48)})
    book = replace(price_book(), markets={Area.TOKYO: market})
    given = Unit(Decimal(unit), False)
    assert (
        check_published(book, "test-plan", Month(2026, month), given, "市場調整").agrees is agrees
    )


def test_a_missing_monthly_unit_is_due_and_its_link_fills_the_form(clerk, plan):
    def due():
        items = what_is_due(date(2026, 10, 20))
        return [(len(each.fixes), each.urgent) for each in items if each.code == "unit-missing"]

    assert due() == [(2, True)]
    add(clerk, plan.slug, adjustment=CHARGE, bill_month="2026-10")
    assert due() == [(1, False)]
    [item] = [each for each in what_is_due(date(2026, 10, 20)) if each.code == "unit-missing"]
    form = form_data(clerk.get(item.fixes[0].url))
    clerk.post(f"{UNITS}add/", form | {"unit": "1.6", "includes_subsidy": "False"})
    assert due() == []


@pytest.mark.parametrize(
    "content",
    [
        f"plan,bill_month,unit,adjustment\ntest-plan,2026-11,1.5,{CHARGE}\n"
        "test-plan,2026-12,1.625,procurement\ntepco-juryo-b,2026-11,-5.33,\n",
        "識別子,請求月,単価\ntest-plan,202611,1.5\ntest-plan,202612,1.625\ntepco-juryo-b,202611,-5.33",
        "調整単価一覧\n電力会社,プラン名,項目,年月,単価（円/kWh）\n架空電力,試験プランＢ,,令和8年11月分,１．５０円\n"
        "架空電力,試験プラン B,,2026/12/1,1.625\n"
        "東京電力,従量電灯B,燃料費調整額,Nov-26,▲5.33\n※各社の発表による".encode("cp932"),
        workbook(
            [["プラン", date(2026, 11, 1), "2026年12月分"], ["試験プランB", 1.5, 1.625]],
            [
                ["エリア", "小売", "プラン", "2026-11", "2026-12"],
                ["東京", "東京電力", "従量電灯B", -5.33],
            ],
        ),
    ],
    ids=["clean", "identifiers", "japanese", "months-across"],
)
def test_a_file_as_a_clerk_keeps_it_is_stored_once(run, plan, content):
    run(content, "--dry-run")
    assert stored() == {}
    run(content)
    assert stored() == {
        ("test-plan", "2026-11", CHARGE): Decimal("1.5"),
        ("test-plan", "2026-12", CHARGE): Decimal("1.625"),
        ("tepco-juryo-b", "2026-11", ""): Decimal("-5.33"),
    }
    assert "0 new, 0 replaced, 3 unchanged" in run(content)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("従量電灯B,2026-11,1", "Several plans are called"),
        ("ないプラン,2026-11,1", "is not registered"),
        (",2026-11,1", "Name the plan"),
        ("test-plan,2026-11,2", "is in row 2 too"),
        ("test-plan,2026-12,1.2345", "more than 3 decimal places"),
        ("test-plan,,1", "Bill month is blank"),
        ("tepco-juryo-b,2026-08,1", "Aug 2026 has a subsidy, so write yes or no"),
        ("tepco-juryo-b,2026-08,1,○", "Write yes or no"),
        ("tepco-juryo-b,2026-11,1,,離島", "no such adjustment"),
    ],
)
def test_one_bad_row_stops_the_file(run, plan, row, words):
    with pytest.raises(CommandError, match=f"Row 3: .*{words}"):
        run(f"plan,bill_month,unit,includes_subsidy,adjustment\ntest-plan,2026-11,1\n{row}")
    assert stored() == {}


def test_what_a_file_lacks_is_kept_only_while_the_unit_is_the_same(run):
    run("plan,month,unit,block_yen,source\nkepco-juryo-a,2026-11,2.24,33.66,notice")
    run("plan,month,unit\nkepco-juryo-a,2026-11,2.24")
    kept = PublishedUnit.objects.values_list("block_yen", "source")
    assert kept.get() == (Decimal("33.66"), "notice")
    run("plan,month,unit\nkepco-juryo-a,2026-11,2.25")
    assert kept.get() == (None, "")


@pytest.mark.parametrize("language", ["en", "ja"])
def test_the_template_is_filled_in_previewed_and_saved(clerk, plan, language):
    template = clerk.get(f"{UNITS}template/", headers={"Accept-Language": language})
    header, row = template.content.decode().splitlines()
    filled = f"{header}\n{row.removesuffix(',,,,')},1.5,no,,"
    page = clerk.post(f"{UNITS}upload/", {"file": SimpleUploadedFile("a.csv", filled.encode())})
    assert "1 new" in page.text
    assert "not used" not in page.text
    assert stored() == {}
    for _click in range(2):
        assert clerk.post(f"{UNITS}upload/", form_data(page)).url == UNITS
    month = Month.of(timezone.localdate()).plus(1)
    assert stored() == {("test-plan", str(month), CHARGE): Decimal("1.5")}


def test_a_unit_that_disagrees_is_uploaded_only_once_confirmed(clerk):
    file = SimpleUploadedFile("a.csv", b"plan,month,unit\ntepco-juryo-b,2026-11,5.33")
    page = clerk.post(f"{UNITS}upload/", {"file": file})
    assert "but the formula gives −¥5.33" in clerk.post(f"{UNITS}upload/", form_data(page)).text
    assert stored() == {}
    clerk.post(
        f"{UNITS}upload/", form_data(page) | {"confirmed": page.context["confirmation"].token}
    )
    assert len(stored()) == 1


@pytest.mark.parametrize("page", ["upload/", "template/"])
def test_only_a_publisher_uploads(page):
    assert client_of(Role.EDITOR).get(UNITS + page).status_code == 403
    assert Client().get(UNITS + page).status_code == 302
