"""`denkidai check_bills`, on tables as billing systems and Excel save them."""

import csv
import io
from datetime import date
from decimal import Decimal
from math import floor

import pytest
from django.core.management import call_command
from django.utils import translation
from openpyxl import load_workbook

from billing.models import Retailer
from tests.support.issued_bills import HEADER, homes, rows_of, table, total_of
from tests.support.workbooks import workbook

pytestmark = pytest.mark.django_db
GOOD = "tepco-juryo-b,2026-08,40,374,12093"
JAPANESE = """2026年8月分 請求一覧

お客さま名,住所,プラン名,請求年月,契約アンペア,使用量(kWh),請求金額(税抜),請求金額(税込)
見本 太郎,東京都,東京電力エナジーパートナー 従量電灯Ｂ,2026年8月,40A,３７４,"10,994","\\12,093"
平均,東京都,tepco-juryo-b,202608,４０,374kWh,10994,"12,093円"
合計,,,,,748,21988,"24,186"
"""


@pytest.fixture
def run(tmp_path):
    """Returns the exit status, and the lines of both streams in the order of writing."""

    def run(data, *arguments):
        (tmp_path / "bills.csv").write_bytes(data)
        output, status = io.StringIO(), 0
        try:
            call_command(
                "check_bills", tmp_path / "bills.csv", *arguments, stdout=output, stderr=output
            )
        except SystemExit as ending:
            status = ending.code
        return status, output.getvalue().splitlines()

    return run


def test_it_succeeds_only_if_all_match(run):
    status, lines = run(table([GOOD] * 1200))
    assert (status, lines[-1]) == (0, "1200 of 1200 match")
    status, lines = run(table([GOOD, GOOD.replace("12093", "12094")]))
    assert (status, lines[-1]) == (1, "1 of 2 match")
    assert lines[0].split() == ["tepco-juryo-b", "2026-08", "1/2", "50.0%"]


def test_one_wrong_rate_gives_one_finding_and_the_last_line_stays_english(run):
    with translation.override("ja"):
        status, lines = run(table(rows_of(homes(50, least=130), second="36.60")))
    assert (status, lines[-1]) == (1, "0 of 50 match")
    (finding,) = [line for line in lines if line.startswith("原因")]
    assert "逆算すると36.60円ですが、登録値は36.40円です" in finding


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp932", "utf-16"])
def test_a_japanese_export_is_read(run, encoding):
    status, lines = run(JAPANESE.encode(encoding))
    assert (status, lines[-1]) == (0, "2 of 2 match")
    assert lines[0] == "Row 6: Left out as a note, a total or units."


def test_a_workbook_with_dates_a_sheet_of_notes_and_an_autosum_is_read(run):
    bills = [["tepco-juryo-b", day, 40, 374, 12093.0] for day in (date(2026, 8, 31), 46235)]
    status, lines = run(workbook([["メモ"]], [HEADER.split(","), *bills, [*[None] * 4, 24186]]))
    assert (status, lines[-1]) == (0, "2 of 2 match")


def test_a_billing_systems_own_codes_and_second_headings_do_no_harm(run):
    header = "プランコード,契約種別,プラン名,検針年月,請求年月,契約電流,使用量,電気料金,請求金額"
    row = "B01,電灯,tepco-juryo-b,202607,202608,40,374,10530,12093"
    status, lines = run(table([row, header, row], header))
    assert (status, lines[-1]) == (0, "2 of 2 match")
    assert "Row 1: The column of H1 was not used, because I1 also means “total”." in lines


def test_a_shared_name_means_our_own_plan(run):
    data = table(["従量電灯B,2026-08,40,374,12093"])
    assert "Several plans are called" in run(data)[1][1]
    retailer = Retailer.objects.get(name="東京電力エナジーパートナー")
    retailer.own = True
    retailer.save()
    assert run(data)[0] == 0


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("no-such,2026-08,40,374,12093", "A3 (plan): “no-such” is not registered."),
        ("tepco-juryo-b,2026-13,40,374,12093", "B3 (month): “2026-13” is not a month."),
        ("tepco-juryo-b,2019-01,40,374,12093", "B3 (month): No prices are known before"),
        ("tepco-juryo-b,2026-08,35,374,12093", "C3 (amperes): Offered only at"),
        ("tepco-juryo-b,2026-08,,374,12093", "C3 (amperes): Only for contracts in amperes."),
        (
            "tepco-juryo-c,2026-08,8,374,12093",
            "C3 (amperes): This plan's size is in kVA. Write it like 8kVA, or in a column named",
        ),
        ("tepco-juryo-b,2026-08,40,-3,12093", "D3 (kwh): Enter a number from 0"),
        ("tepco-juryo-b,2026-08,40,,12093", "D3 (kwh): This field is needed."),
        ("tepco-juryo-b,2026-08,40,374,", "E3 (total): This field is needed."),
        ("tepco-juryo-b,2026-08,40,374,#REF!", "E3 (total): "),
        ("tepco-juryo-b,2026-08,40,374,12,093", "There are more cells than headers."),
        ("tepco-yorutoku-8,2026-08,5kW,374,12093", "D3 (kwh): This plan is priced by time"),
    ],
)
def test_a_bad_row_is_named_and_counted(run, row, problem):
    status, lines = run(table([GOOD, row, GOOD]))
    assert (status, lines[-1]) == (1, "2 of 3 match")
    assert lines[-3].startswith(f"Row 3: {problem}")


@pytest.mark.parametrize(
    ("data", "problem"),
    [
        (b"", "The file is empty."),
        (table([]), "There are no rows under the header."),
        (b"a,b\n1,2\n", "No header row has the columns: plan, month, kwh, total."),
        (table([], f"{HEADER},total"), "Row 1: Two columns both mean “total”. Remove one."),
        (b"plan,month,total\na,2026-08,1\n", "No header row has the columns: kwh."),
    ],
)
def test_a_file_without_bills_is_no_success(run, data, problem):
    assert run(data) == (1, [problem, "0 of 0 match"])


def test_further_columns_change_the_bill(run):
    fuel, levy = Decimal("-7.19"), Decimal("4.18")
    in_kva = floor(8 * Decimal("311.75") + 100 * (Decimal("29.80") + fuel)) + 418
    # The minimum charge covers 15 kWh, and direct debit takes off 55 yen.
    kansai = Decimal("522.58") + Decimal("33.66") + 85 * (Decimal("20.21") + Decimal("2.24"))
    # Half of 30 days halves the basic charge and the width of each tier.
    half = Decimal("623.50") + 60 * Decimal("29.80") + 40 * Decimal("36.40") + 100 * fuel
    bands = 5 * Decimal("255.69") + 100 * Decimal("42.60") + 200 * Decimal("31.64") + 300 * fuel
    header = "プラン,請求月,契約容量,使用量,使用量(昼間),使用量(夜間),"
    header += "オプション,口座振替,前回検針日,今回検針日,供給開始日,請求額"
    days = "2026/6/10,2026/7/10"
    rows = [
        f"tepco-juryo-c,2026-07,8,100,0,0,,,,,,{in_kva}",
        f"kepco-juryo-a,2026-07,-,100,,,,なし,,,,{floor(kansai) + 418}",
        f"kepco-juryo-a,2026-07,,100,,,口座振替割引,,,,,{floor(kansai) - 55 + 418}",
        f"kepco-juryo-a,2026-07,0,100,,,,○,,,,{floor(kansai) - 55 + 418}",
        f"tepco-juryo-b,2026-07,40A,100,,,,,{days},2026/6/25,{floor(half) + 418}",
        f"tepco-juryo-b,2026-07,40A,100,,,,,{days},2019/4/1,{total_of('2026-07', 40, 100)}",
        f"tepco-yorutoku-8,2026-07,5kW,300,100,200,,,,,,{floor(bands) + floor(300 * levy)}",
    ]
    status, lines = run(table(rows, header))
    assert (status, lines[-1]) == (0, "7 of 7 match"), lines


def test_out_has_each_rows_result_and_no_other_column(run, tmp_path):
    rows = [f"{GOOD},見本", "tepco-juryo-b,2026-08,40,374,12000,見本", "=1+1,2026-08,40,1,1,見本"]
    run(table(rows, f"{HEADER},name"), "--out", tmp_path / "out.csv")
    text = (tmp_path / "out.csv").read_text(encoding="utf-8-sig")
    found = list(csv.DictReader(io.StringIO(text)))
    assert [(each["row"], each["difference"], each["result"]) for each in found] == [
        ("2", "0", "match"),
        ("3", "-93", "differs"),
        ("4", "", "bad row"),
    ]
    assert "見本" not in text and not any(cell.startswith("=") for cell in found[2].values())

    run(table(rows, f"{HEADER},name"), "--out", tmp_path / "out.XLSX")
    with (tmp_path / "out.XLSX").open("rb") as file:
        assert [cell.value for cell in load_workbook(file).active[3]][6:9] == [12000, 12093, -93]


def test_a_finding_says_what_our_totals_only_assume(run):
    _status, lines = run(table(["tepco-juryo-b,2031-01,40,374,1"]))
    assumed = "  About our totals: Fuel prices for this month are not known."
    assert any(line.startswith(assumed) for line in lines)


def test_a_doubtful_cause_is_doubtful_in_the_out_file_too(run, tmp_path):
    row = f"tepco-juryo-b,2026-07,30,250,{total_of('2026-07', 40, 250)}"
    _status, lines = run(table([row]), "--out", tmp_path / "out.csv")
    assert "Finding 1: Perhaps: The contract is 40 A." in lines
    assert "Perhaps: The contract is 40 A." in (tmp_path / "out.csv").read_text("utf-8")


def test_out_never_overwrites_the_input(run, tmp_path):
    (tmp_path / "link.csv").symlink_to(tmp_path / "bills.csv")
    status, lines = run(table([GOOD]), "--out", tmp_path / "link.csv")
    assert status == 1 and "Choose another name" in lines[0]
    assert (tmp_path / "bills.csv").read_bytes() == table([GOOD])


def test_an_out_file_that_cannot_be_written_fails_before_the_last_line(run, tmp_path):
    status, lines = run(table([GOOD]), "--out", tmp_path / "missing" / "out.csv")
    assert (status, lines[-1]) == (1, "1 of 1 match")
    assert "No such file or directory" in lines[-2]


def test_an_ascii_locale_still_gets_the_last_line(tmp_path):
    (tmp_path / "bills.csv").write_bytes(table([GOOD, "見本,2026-08,40,1,1"]))
    output = io.TextIOWrapper(io.BytesIO(), encoding="ascii", write_through=True)
    with pytest.raises(SystemExit):
        call_command("check_bills", tmp_path / "bills.csv", stdout=output)
    assert output.buffer.getvalue().endswith(b"\n1 of 2 match\n")
