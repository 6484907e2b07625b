"""Export, import, and the upgrades that bring new shipped data."""

import csv
import io
import shutil
from datetime import date
from decimal import Decimal

import pytest
from django.core.management import CommandError, call_command
from django.db import transaction

from billing.catalogue import files, price_book, publishing, store
from billing.catalogue.shipping import load_shipped_catalogue
from billing.engine.periods import Month
from billing.models import FuelPrice, Plan, PriceVersion, PublishedUnit, Retailer, Revision, Subsidy
from tests.support.drafts import draft_of, new_plan, published

pytestmark = [pytest.mark.django_db, pytest.mark.whole_catalogue]
REZIL = "rezil-kyushu-b"
NEW_PLAN = """
[[plan]]
slug = "test-plan"
retailer = "レジル"
name = "新プラン"
area = "kyushu"
use = "lighting"
contract = "none"
adjustments = ["kyushu"]
capped = false
[[plan.version]]
first_month = "2026-01"
grade = "inferred"
basic = 100
tiers = [{ price = 20.10 }]
"""


def run(*arguments):
    out = io.StringIO()
    call_command(*map(str, arguments), stdout=out)
    return out.getvalue()


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def append(path, text):
    path.write_text(path.read_text(encoding="utf-8") + text, encoding="utf-8")


def revision():
    return Revision.objects.get().token


def first_rezil():
    return PriceVersion.objects.get(plan__slug=REZIL, first_month="2024-05", state="published")


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(files.SHIPPED, tmp_path / "data")


class TestExportAndImport:
    def test_an_export_holds_the_shipped_catalogue(self, tmp_path):
        run("export_catalogue", tmp_path)
        exported, shipped = (
            {(type(each), each.key): each for each in files.read(place).all()}
            for place in (tmp_path, files.SHIPPED)
        )
        assert exported == shipped

    def test_importing_an_export_writes_nothing(self, tmp_path):
        before = revision()
        run("export_catalogue", tmp_path)
        assert run("import_catalogue", tmp_path).startswith("0 added (+), 0 changed (~), 0 not")
        assert revision() == before

    def test_staffs_work_moves_to_another_installation_byte_for_byte(self, tmp_path):
        with transaction.atomic():
            plan = new_plan()
            plan.name = 'A "quoted" \\ name, = {x}'
            plan.save()
            publishing.mark_checked(published(plan), date(2026, 2, 3))
            correction = publishing.correct(first_rezil())
            correction.tiers.update(price="19")
            publishing.publish(correction)
            PublishedUnit.objects.create(
                plan=plan, bill_month="2026-03", unit="-1.5", includes_subsidy=True, source="=1+1"
            )
            run("export_catalogue", tmp_path / "there")
            transaction.set_rollback(True)
        assert "4 added (+), 1 changed (~)" in run("import_catalogue", tmp_path / "there")
        run("export_catalogue", tmp_path / "here")
        assert contents(tmp_path / "here") == contents(tmp_path / "there")

    def test_drafts_stay_behind(self, tmp_path):
        draft_of(Plan.objects.get(slug=REZIL), "2059-01")
        run("export_catalogue", tmp_path)
        assert b"2059-01" not in contents(tmp_path)["plans.toml"]

    @pytest.mark.parametrize(
        "text", ["=SUM(A1)", "+1", "-x", "@a", "'=a", "007", "2026-08", "TRUE"]
    )
    def test_text_stays_text_in_a_spreadsheet(self, tmp_path, text):
        FuelPrice.objects.filter(bill_month="2021-01").update(source=text)
        run("export_catalogue", tmp_path)
        lines = (tmp_path / "fuel_prices.csv").read_text(encoding="utf-8-sig").splitlines()
        assert next(csv.DictReader(lines))["source"] == f"'{text}"
        assert files.read(tmp_path).fuel_prices[0].source == text

    @pytest.mark.parametrize("encoding", ["cp932", "utf-8-sig", "utf-16"])
    def test_files_saved_again_on_windows_read_the_same(self, folder, encoding):
        edit(folder / "subsidy.csv", "2023-02,7.00", "Feb-23,7")
        edit(folder / "fuel_prices.csv", "2021-01,29788", '2021/1/1,"29,788"')
        edit(folder / "subsidy.csv", "published", "Published")
        for name in ("subsidy.csv", "fuel_prices.csv", "retailers.toml"):
            text = (folder / name).read_text(encoding="utf-8")
            (folder / name).write_text(text, encoding=encoding, newline="\r\n")
        assert files.read(folder) == files.read()

    def test_other_prices_for_a_published_month_are_a_correction(self, folder):
        old = first_rezil()
        edit(folder / "plans.toml", '"18.28"', '"18.29"')
        assert f"~ plans.toml: {REZIL} 2024-05" in run("import_catalogue", folder)
        assert (first_rezil().corrects, old.tiers.first().price) == (old, Decimal("18.28"))

    def test_a_mark_alone_makes_no_correction(self, folder):
        old = first_rezil()
        edit(
            folder / "plans.toml",
            'grade = "official"',
            'grade = "official"\nchecked_on = 2026-01-05',
        )
        run("import_catalogue", folder)
        assert (first_rezil(), first_rezil().checked_on) == (old, date(2026, 1, 5))

    def test_a_dry_run_says_what_would_change_and_changes_nothing(self, folder):
        append(folder / "plans.toml", NEW_PLAN)
        before = revision()
        assert "+ plans.toml: test-plan 2026-01" in run("import_catalogue", folder, "--dry-run")
        assert revision() == before

    def test_what_the_files_lack_is_listed_and_kept(self, folder):
        published(new_plan())
        assert "? plans.toml: test-plan\n" in run("import_catalogue", folder)
        assert "test-plan" in price_book().plans

    @pytest.mark.parametrize(
        ("name", "old", "new", "message"),
        [
            ("plans.toml", '"18.28"', '"18.285"', f"plans.toml: {REZIL} 2024-05: price: "),
            ("plans.toml", '"18.28"', '"abc"', f"plan {REZIL}, version 2024-05: tiers.0.price: "),
            ("plans.toml", "capped =", "caped =", f"plans.toml: plan {REZIL}: capped: "),
            ("plans.toml", '"2024-06"', '"2024-05"', "in the file twice"),
            ("plans.toml", '"2026-11"', '"2020-11"', "cannot be before the first"),
            ("plans.toml", '"2024-05"', '"2024-05"\nlast_month = "2024-06"', "dates clash"),
            ("plans.toml", '"amperes"', '"kva"', "break the published prices"),
            ("plans.toml", '"kyushu-island"]', '"tokyo"]', "Name a fuel formula first"),
            (
                "plans.toml",
                'retailer = "レジル"',
                'retailer = "無名"',
                "“無名” is not in the catalogue",
            ),
            ("plans.toml", "[[plan]]", "[[plan]", "plans.toml: This is not valid TOML"),
            ("options.toml", "[[option]]", "[[options]]", "options.toml: options: "),
            (
                "formulas.toml",
                'kind = "fuel"',
                'kind = "island"',
                "formulas.toml: hokkaido: kind: ",
            ),
            ("formulas.toml", "cap = 121200", "cap = 1200", "hokkaido: The cap cannot be below"),
            ("fuel_prices.csv", ",29788,", ",,", "fuel_prices.csv: row 2: crude: "),
            ("fuel_prices.csv", "status", "staus", "fuel_prices.csv: No header row has"),
            ("levy.csv", ",2013-04,", ",2013-05,", "levy.csv: 2012-08: These months overlap"),
            ("subsidy.csv", "7.00", "7.005", "subsidy.csv: 2023-02: yen_per_kwh: "),
        ],
    )
    @pytest.mark.parametrize("options", [[], pytest.param(["--dry-run"], marks=pytest.mark.slow)])
    def test_an_error_names_its_place_and_nothing_is_saved(
        self, folder, name, old, new, message, options
    ):
        append(folder / "retailers.toml", '\n[[retailer]]\nname = "架空電力"\n')
        edit(folder / name, old, new)
        before = revision()
        with pytest.raises(CommandError) as raised:
            run("import_catalogue", folder, *options)
        assert message in str(raised.value)
        assert revision() == before

    def test_a_missing_file_or_a_folder_that_cannot_be_made_is_named(self, folder):
        with pytest.raises(CommandError, match=r"levy\.csv"):
            run("export_catalogue", folder / "levy.csv")
        (folder / "levy.csv").unlink()
        with pytest.raises(CommandError, match=r"levy\.csv: The file cannot be opened"):
            run("import_catalogue", folder)


class TestUpgrades:
    def test_a_second_load_changes_nothing(self):
        before = revision()
        assert (load_shipped_catalogue(), revision()) == (0, before)

    def test_new_data_is_added_once(self, folder):
        append(folder / "plans.toml", NEW_PLAN)
        append(folder / "subsidy.csv", "2040-01,1.00,,published\n")
        assert [load_shipped_catalogue(folder) for _start in range(2)] == [3, 0]
        assert price_book().plan("test-plan").versions[0].tariff.basic.yen == 100

    def test_a_shipped_fix_reaches_what_staff_left_alone_as_a_correction(self, folder):
        old = first_rezil()
        edit(folder / "plans.toml", '"18.28"', '"18.29"')
        assert [load_shipped_catalogue(folder) for _start in range(2)] == [1, 0]
        assert (first_rezil().corrects, first_rezil().tiers.first().price) == (
            old,
            Decimal("18.29"),
        )

    def test_staffs_edits_and_deletions_survive(self, folder):
        Plan.objects.filter(slug=REZIL).update(name_en="Ours")
        publishing.mark_checked(first_rezil(), date(2026, 1, 5))
        Subsidy.objects.get(bill_month="2023-02").delete()
        before = store.read()
        edit(folder / "plans.toml", "Metered Lighting B (Kyushu)", "Theirs")
        edit(folder / "plans.toml", '"18.28"', '"18.29"')
        edit(folder / "subsidy.csv", "2023-02,7.00", "2023-02,7.10")
        assert (load_shipped_catalogue(folder), store.read()) == (0, before)

    def test_an_edited_plan_gains_a_new_field_once_and_keeps_the_edit(self, folder):
        Plan.objects.filter(slug=REZIL).update(name_en="Ours", term_months=24)
        new_fields = "capped = false\nleaving_fee = 550\nterm_months = 12"
        edit(folder / "plans.toml", "capped = false", new_fields)
        assert load_shipped_catalogue(folder) == 1
        plan = price_book().plan(REZIL)
        assert (plan.name.en, plan.offers.leaving_fee, plan.offers.term_months) == ("Ours", 550, 24)

        Plan.objects.filter(slug=REZIL).update(leaving_fee=None)
        assert load_shipped_catalogue(folder) == 0

    def test_a_month_that_staff_entered_first_stays_theirs_even_when_deleted(self, folder):
        theirs = Subsidy.objects.create(bill_month="2040-01", yen_per_kwh=2)
        append(folder / "subsidy.csv", "2040-01,1.00,,published\n")
        load_shipped_catalogue(folder)
        assert price_book().indexes.subsidies[Month(2040, 1)] == 2
        theirs.delete()
        assert load_shipped_catalogue(folder) == 0

    def test_shipped_prices_never_land_on_staffs_own_plan_of_that_identifier(self, folder):
        new_plan()
        append(folder / "plans.toml", NEW_PLAN)
        assert load_shipped_catalogue(folder) == 0
        assert "test-plan" not in price_book().plans

    def test_a_new_plan_finds_a_retailer_that_staff_renamed(self, folder):
        retailer = Retailer.objects.get(name="レジル")
        retailer.name = "レジル株式会社"
        retailer.save()
        append(folder / "plans.toml", NEW_PLAN)
        load_shipped_catalogue(folder)
        assert price_book().plan("test-plan").retailer.ja == "レジル株式会社"

    def test_a_clash_is_logged_and_left_out_until_it_is_gone(self, folder, caplog):
        theirs = published(Plan.objects.get(slug=REZIL), "2026-12")
        edit(folder / "plans.toml", 'last_month = "2026-11"', 'last_month = "2027-01"')
        append(folder / "subsidy.csv", "2040-01,1.00,,published\n")
        assert load_shipped_catalogue(folder) == 1
        assert f"{REZIL}:2024-06 was left out" in caplog.text
        assert price_book().plan(REZIL).versions[1].last_month == Month(2026, 11)
        moved = publishing.correct(theirs)
        moved.first_month = "2027-02"
        moved.save()
        publishing.publish(moved)
        assert load_shipped_catalogue(folder) == 1
