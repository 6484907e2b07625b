"""The import commands, and the same upload in the admin."""

import io
from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

from billing.models import FuelPrice, Levy, Subsidy
from billing.roles import Role
from tests.support.admin_pages import client_of, form_data
from tests.support.workbooks import workbook

pytestmark = pytest.mark.django_db

HEADER = "bill_month,crude,lng,coal\n"
DECEMBER = "2026-12,110000,105000,24000\n"
UPLOAD = "/admin/billing/fuelprice/upload/"


@pytest.fixture
def run(tmp_path):
    def run(content, *options, command="import_fuel_prices"):
        path, out = tmp_path / "prices.csv", io.StringIO()
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        call_command(command, str(path), *options, stdout=out, stderr=out)
        return out.getvalue()

    return run


@pytest.fixture
def clerk():
    return client_of(Role.PUBLISHER, "clerk")


def stored(month="2026-12"):
    rows = FuelPrice.objects.filter(bill_month=month)
    return rows.values_list("crude", "lng", "coal", "status").first()


def upload(client, content, url=UPLOAD):
    return client.post(url, {"file": SimpleUploadedFile("prices.csv", content.encode())})


@pytest.mark.parametrize(
    "content",
    [
        HEADER + DECEMBER,
        "\ufeffcoal;lng;crude;Bill Month;memo\r\n24000;105000;110000;2026/12/1;x\r\n\r\n",
        '燃料価格\n\n請求月,原油（円/kl）,ＬＮＧ（円/t）,石炭\n令和8年12月分,"110,000",１０５０００,24000円\n'.encode(
            "cp932"
        ),
        workbook(
            [["請求月", "原油", "LNG", "石炭"], [date(2026, 12, 1), 110000.0, 105000, "24,000"]]
        ),
        "bill_month,crude,lng,coal,status\n2026-12,110000,105000,24000,estimated\n",
    ],
    ids=["clean", "reordered", "japanese", "xlsx", "status"],
)
def test_a_file_as_a_clerk_saves_it_is_stored_as_published(run, content):
    run(content)
    assert stored() == (110000, 105000, 24000, "published")


def test_the_next_request_uses_the_imported_prices(run, post):
    question = {"formula": "tokyo", "capped": True, "month": "2026-12"}
    assert post("adjustment", question).json()["unit"] == "-5.33"
    run(HEADER + DECEMBER)
    # 528 + 40,183.5 + 15,801.6 is 56,500; (56,500 - 86,100) × 0.183 / 1,000
    assert post("adjustment", question).json()["unit"] == "-5.42"


def test_a_row_replaces_the_estimate_and_its_source_and_leaves_a_history(run):
    assert "0 new, 1 replaced" in run(HEADER + "2026-11,110000,105000,24000")
    row = FuelPrice.objects.get(bill_month="2026-11")
    assert (row.crude, row.status, row.source) == (110000, "published", "")
    assert row.history.first().history_change_reason.endswith("prices.csv")


def test_the_same_figures_again_change_nothing(run):
    run("bill_month,crude,lng,coal,source\n2026-12,110000,105000,24000,Customs")
    assert "1 unchanged" in run(HEADER + DECEMBER)
    assert [row.source for row in FuelPrice.objects.get(bill_month="2026-12").history.all()] == [
        "Customs"
    ]


def test_a_dry_run_reports_and_saves_nothing(run):
    assert "1 new" in run(HEADER + DECEMBER, "--dry-run")
    assert stored() is None


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2027-01,110000,,24000", r"Row 3: LNG \(yen/t\) is blank"),
        ("2027-01,110000,105000", r"Row 3: Coal \(yen/t\) is blank"),
        (",110000,105000,24000", "Row 3: Bill month is blank"),
        ("2027-01,110000.5,105000,24000", "Row 3: Crude oil .*whole number"),
        ("2027-01,0,105000,24000", "Row 3: Crude oil .*Too low"),
        ("2027-01,110.000,105000,24000", "Row 3: Crude oil .*Too low"),
        ("2027-01,-5,105000,24000", "Row 3: Crude oil .*from 0"),
        ("2027-01,110,000,105000,24000", "Row 3: .*comma inside a number"),
        ("2027-13,110000,105000,24000", "Row 3: Bill month: .*not a month"),
        ("2026年12月,110000,105000,24000", "Row 3: Dec 2026 is in row 2 too"),
        ("2027-01,50%,105000,24000", "Row 3: .*“50%” is not a number"),
    ],
)
def test_one_bad_row_is_named_and_stops_them_all(run, row, message):
    with pytest.raises(CommandError, match=message):
        run(HEADER + DECEMBER + row)
    assert stored() is None


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (HEADER, "no rows under the header"),
        ("bill_month,crude,lng\n2026-12,1,2", "columns: coal"),
        (HEADER + DECEMBER * 800, "more than 732 rows"),
        (HEADER + "x,y,z,w\n" * 10, "Further problems: 20"),
    ],
    ids=["empty", "header only", "column missing", "too long", "many problems"],
)
def test_a_file_that_is_no_table_of_prices_is_refused(run, content, message):
    with pytest.raises(CommandError, match=message):
        run(content)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(CommandError, match=r"nothing\.csv cannot be opened"):
        call_command("import_fuel_prices", str(tmp_path / "nothing.csv"))


@pytest.mark.parametrize(("coal", "warns"), [(31200, False), (31201, True), (16799, True)])
def test_unattended_a_jump_of_over_30_percent_is_only_a_warning(run, coal, warns):
    printed = run(f"{HEADER}2027-01,110000,105000,{coal}\n{DECEMBER}")
    assert ("Warning: Row 2: Coal" in printed) is warns
    assert stored("2027-01")[2] == coal


def test_levy_and_subsidy_are_imported_the_same_way(run):
    run("開始月,終了月,単価\n2027年5月,2028年4月,4.2", command="import_levy")
    run("bill_month,yen_per_kwh,事業名\n2027-02,2.50円,支援", command="import_subsidy")
    assert Levy.objects.get(first_month="2027-05").yen_per_kwh == Decimal("4.20")
    assert Subsidy.objects.get(bill_month="2027-02", programme="支援").yen_per_kwh == Decimal("2.5")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("2027-05,2028-04,29.805", "Row 2: .*more than 2 decimal places"),
        ("2027-04,2028-04,4.20", "Row 2: .*overlap the rate for May 2026 to Apr 2027"),
        ("2027-05,2028-05,4.20\n2028-05,2029-04,4.30", "Row 3: .*overlap"),
        ("2028-04,2027-05,4.20", "Row 2: The last month cannot be before the first"),
    ],
)
def test_a_levy_is_never_rounded_and_never_overlaps(run, rows, message):
    with pytest.raises(CommandError, match=message):
        run(f"first_month,last_month,yen_per_kwh\n{rows}", command="import_levy")
    assert Levy.objects.first().first_month == "2026-05"


def test_one_file_may_shorten_a_levy_year_and_start_the_next(run):
    run("from,to,rate\n2027-01,2028-04,4.30\n2026-05,2026-12,4.18", command="import_levy")
    assert [str(row) for row in Levy.objects.all()[:2]] == [
        "2027-01 – 2028-04",
        "2026-05 – 2026-12",
    ]


def test_an_upload_is_previewed_and_then_saved_in_the_clerks_name(clerk):
    preview = upload(clerk, HEADER + DECEMBER + "2026-11,111000,106663,23793")
    assert "<del>111,937</del> → 111,000" in preview.text
    assert stored() is None
    assert clerk.post(UPLOAD, form_data(preview)).status_code == 302
    assert stored() == (110000, 105000, 24000, "published")
    assert (
        FuelPrice.objects.get(bill_month="2026-12").history.get().history_user.username == "clerk"
    )


def test_an_uploaded_jump_is_saved_only_once_it_is_confirmed(clerk):
    data = form_data(upload(clerk, HEADER + "2026-12,110000,105000,240000"))
    asked = clerk.post(UPLOAD, data)
    assert "a jump of +908.8%" in asked.text
    assert stored() is None
    clerk.post(UPLOAD, data | {"confirmed": asked.context["confirmation"].token})
    assert stored()[2] == 240000


def test_an_upload_does_not_overwrite_what_was_saved_after_its_preview(clerk):
    data = form_data(upload(clerk, HEADER + DECEMBER))
    FuelPrice.objects.create(bill_month="2026-12", crude=111111, lng=105000, coal=24000)
    again = clerk.post(UPLOAD, data)
    assert "Someone changed these months" in again.text
    assert stored()[0] == 111111
    clerk.post(UPLOAD, form_data(again))
    assert stored()[0] == 110000


def test_rows_that_were_altered_or_meant_for_another_series_are_refused(clerk):
    data = form_data(upload(clerk, HEADER + DECEMBER))
    assert "no longer valid" in clerk.post(UPLOAD, {"rows": data["rows"][:-2]}).text
    assert "no longer valid" in clerk.post("/admin/billing/subsidy/upload/", data).text
    assert stored() is None


def test_an_uploads_problems_name_their_rows_and_stay_text(clerk):
    page = upload(clerk, HEADER + "2026-12,<b>,105000,24000")
    assert "Row 2: Crude oil (yen/kl): “&lt;b&gt;” is not a number." in page.text


@pytest.mark.parametrize("model", ["fuelprice", "levy", "subsidy"])
@pytest.mark.parametrize("role", [Role.EDITOR, Role.SALES_REP])
def test_only_publishers_may_upload(clerk, role, model):
    data, url = form_data(upload(clerk, HEADER + DECEMBER)), f"/admin/billing/{model}/upload/"
    other = client_of(role)
    assert clerk.get(url).status_code == 200
    assert (other.get(url).status_code, other.post(url, data).status_code) == (403, 403)
