"""Every reader of tables takes each worksheet, and names whatever it leaves out."""

import io

import pytest
from openpyxl import load_workbook

from billing.catalogue.series import FUEL, LEVY, SUBSIDY
from billing.engine.errors import InputError
from billing.monthly.importing import Refused, examine, read_file
from simulator.customers.importing import apply_import
from simulator.models import Customer, SupplyPoint
from simulator.usage.meter.remarks import Remark
from simulator.usage.meter_files import read_meter_file
from tests.support.workbooks import saved, workbook

pytestmark = pytest.mark.django_db

HEADER, ROW = ["請求月", "原油", "LNG", "石炭"], ["2026-12", "110000", "105000", "24000"]
NOTES = [
    "※出所：財務省貿易統計",
    "※出所: 財務省,貿易統計,速報,確報,ほか",
    "出典,財務省",
    "（注1）2026年12月は速報値",
]


def with_last_sheet_hidden(data):
    book = load_workbook(io.BytesIO(data))
    book.worksheets[-1].sheet_state = "hidden"
    return saved(book)


def said(texts):
    return " ".join(map(str, texts))


@pytest.mark.parametrize("note", [*NOTES, "以上", "Source: MOF 2026"])
@pytest.mark.parametrize(
    ("series", "table"),
    [
        (FUEL, "請求月,原油,LNG,石炭\n,（円/kl）,円/t,円／ｔ\n2026-12,110000,105000,24000"),
        (LEVY, "開始月,終了月,単価\n年月,年月,円/kWh\n2027-05,2028-04,4.20"),
        (SUBSIDY, "請求月,単価\n単位,円/kWh（税込）\n2027-08,2.00"),
    ],
)
def test_units_and_footnotes_are_left_out_and_named(series, table, note):
    entries, notes = read_file(series, f"{table}\n{note}\n".encode())
    assert [change.entry.number for change in examine(series, entries).changes] == [3]
    assert [str(each)[:15] for each in notes] == ["Row 2: Left out", "Row 4: Left out"]


@pytest.mark.parametrize(
    "row",
    ["※2026-12,110000,105000,24000", "2026-12", "※,110000,105000,24000", ",千円/kl,千円/t,千円/t"],
)
def test_a_row_that_may_be_data_is_refused_and_never_left_out(row):
    entries, notes = read_file(FUEL, f"{','.join(HEADER)}\n{row}".encode())
    assert notes == []
    with pytest.raises(Refused) as refused:
        examine(FUEL, entries)
    assert said(refused.value.problems).startswith("Row 2: ")


def test_each_sheet_is_read_by_its_own_header():
    second = [HEADER[::-1], ["23000", "104000", "109000", "2027-01"]]
    data = with_last_sheet_hidden(workbook([HEADER, ROW], second, [["メモ"]], [HEADER, ROW]))
    entries, notes = read_file(FUEL, data)
    assert [change.after["crude"] for change in examine(FUEL, entries).changes] == [110000, 109000]
    assert "hidden sheets" in said(notes)
    assert "Sheet 3 was not read" in said(notes)


def test_a_month_on_two_sheets_names_both():
    with pytest.raises(Refused) as refused:
        examine(FUEL, read_file(FUEL, workbook([HEADER, ROW], [HEADER, ROW])).entries)
    assert said(refused.value.problems).startswith("Sheet 2, row 2: ")
    assert "row 2 of sheet 1 too" in said(refused.value.problems)


def test_customers_come_from_every_sheet():
    homes = [["氏名", "エリア", "契約", "2026-08"], ["", "", "A", "kWh"], ["甲", "東京", 30, 300]]
    shops = [
        ["2026-07", "契約(kVA)", "エリア", "氏名(カナ)", "氏名"],
        [900, 8, "東京", "オツ", "乙"],
    ]
    report = apply_import(workbook(homes, shops, [["集計"]]))
    assert report.errors == []
    assert [(p.customer.name, str(p.contract), p.usage) for p in SupplyPoint.objects.all()] == [
        ("甲", "30 A", {"2026-08": 300}),
        ("乙", "8 kVA", {"2026-07": 900}),
    ]
    assert "Sheet 3 was not read" in said(report.notices)


def test_two_sheets_cannot_give_one_customer_two_names():
    header = ["お客さま番号", "氏名"]
    report = apply_import(workbook([header, ["A-1", "甲"]], [header, ["A-1", "乙"]]))
    assert "Row 2 of sheet 1 gives the same customer another value." in said(report.errors)


@pytest.mark.parametrize("note", [*NOTES, "-----"])
def test_a_footnote_is_no_customer_and_a_customer_is_no_footnote(note):
    rows = ["円,", "注連野 一,", "※要確認 山田,090-0000-0001", "Sum,090-0000-0002", "合計,4", note]
    report = apply_import("\n".join(["氏名,電話番号", *rows]).encode())
    assert {each.name for each in Customer.objects.all()} == {
        "円",
        "注連野 一",
        "※要確認 山田",
        "Sum",
    }
    assert [str(each)[:15] for each in report.notices] == ["Row 6: Left out", "Row 7: Left out"]


@pytest.mark.parametrize("note", NOTES)
def test_a_meter_file_may_have_units_and_a_footnote(note):
    plain = read_meter_file("日付,使用量\n2026/8/1,10.5\n2026/8/2,11\n".encode())
    noted = f"日付,使用量\n,(kWh)\n2026/8/1,10.5\n2026/8/2,11\n{note}\n"
    assert read_meter_file(noted.encode()) == plain


def test_a_meter_file_says_that_a_hidden_sheet_was_left_out():
    sheets = (
        [["日付", "使用量"], [f"2026/8/{day}", 10], [f"2026/8/{day + 1}", 9]] for day in (1, 3)
    )
    readings = read_meter_file(with_last_sheet_hidden(workbook(*sheets)))
    assert Remark.SHEETS_LEFT_OUT in readings.remarks


def test_a_marked_row_with_a_reading_is_refused_in_a_meter_file():
    with pytest.raises(InputError, match="Row 4: The date is missing"):
        read_meter_file("日付,使用量\n2026/8/1,10.5\n2026/8/2,11\n※推定,12\n".encode())
