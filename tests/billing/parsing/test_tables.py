from datetime import date, datetime, time, timedelta

import pytest
from openpyxl import Workbook

from billing.engine.errors import InputError
from billing.parsing.tables import MAX_BYTES, find_table, read_table
from tests.support.workbooks import saved, workbook, zipped

CELLS = [("年月", "使用量"), ("2026年1月", "1,200")]


def cells(data):
    return [row.cells for row in read_table(data)]


def refusal(data):
    with pytest.raises(InputError) as caught:
        read_table(data)
    return str(caught.value.text)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "cp932", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_every_encoding_and_line_end_gives_the_same_cells(encoding, end):
    assert cells(f'年月,使用量{end}2026年1月,"1,200"{end}'.encode(encoding)) == CELLS


@pytest.mark.parametrize(
    "text",
    [
        "年月\t使用量\n2026年1月\t1,200",
        "年月;使用量\n2026年1月;1,200",
        "sep=|\n年月|使用量\n2026年1月|1,200",
        ' 年月 , 使用量\u3000\n\n,\n"2026年1月" , "1,200" \n\x1a',
        '年月\0\0\0\0\0\0,使用量\0\0\0\0\n2026年1月\0,"1,200\0\0\0\0"\n',
    ],
)
def test_separators_spaces_and_empty_rows_make_no_difference(text):
    assert cells(text.encode()) == CELLS


def test_rows_keep_the_numbers_that_a_spreadsheet_shows():
    rows = read_table(b'title\n\na,"two\nlines"\n,\nb,c\n')
    assert [row.number for row in rows] == [1, 3, 5]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_long_file_is_not_cut_inside_a_cell_or_a_line_end(end):
    rows = read_table(f'1,"two{end}lines"{end}'.encode() * 20_000)
    assert {row.cells for row in rows} == {("1", f"two{end}lines")}
    assert [row.number for row in rows] == list(range(1, 20_001))


def test_an_open_quotation_mark_does_not_swallow_the_rest():
    assert refusal(b'a,b\n1,"2\n3,4\n').startswith("Row 2: A quotation mark is not closed")


def test_a_workbook_gives_dates_times_and_numbers_as_text():
    stored = {
        "2026-08-09": date(2026, 8, 9),
        "2026-08-09 13:30": datetime.fromisoformat("2026-08-09 13:29:59.999"),
        "00:30": time(0, 30),
        "24:00": timedelta(1),
        "29.805": 29.805,
        "0.3": 0.1 + 0.2,
        "0.00001": 1e-5,
        "300": 300,
    }
    assert cells(workbook([list(stored.values())])) == [tuple(stored)]


def test_a_time_of_24_00_is_not_a_day_in_1900():
    book = Workbook()
    book.active.cell(1, 1, 1).number_format = "h:mm"
    assert cells(saved(book)) == [("24:00",)]


def test_hidden_sheets_are_left_out():
    book = Workbook()
    book.active.append(["shown"])
    hidden = book.create_sheet()
    hidden.append(["hidden"])
    hidden.sheet_state = "hidden"
    assert cells(saved(book)) == [("shown",)]


def test_a_stray_cell_in_the_far_corner_does_not_make_a_huge_table():
    book = Workbook()
    book.active["A1"], book.active["XFD100000"] = "first", "last"
    assert [(row.number, row.cells[-1]) for row in read_table(saved(book))] == [
        (1, "first"),
        (100_000, "last"),
    ]


@pytest.mark.parametrize(
    ("data", "advice"),
    [
        (b"", "empty"),
        (b" \n,,\n", "empty"),
        (b"%PDF-1.7", "PDF"),
        (b"\x89PNG\r\n", "picture"),
        (b"\xff\xd8\xff\xe0", "picture"),
        (b"\xd0\xcf\x11\xe0", ".xls"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        (b"\n<!DOCTYPE html><p>Log in", "web page"),
        (zipped({"a.csv": [b"1"]}), "Unpack"),
        (zipped({"mimetype": [b"opendocument"]}), "Save it as .xlsx"),
        (zipped({"xl/workbook.xml": [b"<"]}), "damaged"),
        (workbook([["a"]])[:-40], "damaged"),
        (b"\x81\x00\x01\xff\x02", "cannot be read"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_kinds_of_file_are_told_what_to_do(data, advice):
    assert advice in refusal(data)


def test_every_size_has_a_limit():
    assert "20 MB" in refusal(b"1" * (MAX_BYTES + 1))
    assert "400000 rows" in refusal(b"1\n" * 400_001)
    assert "4000000 cells" in refusal(b"," * 4_000_001)
    assert "200 MB" in refusal(zipped({"xl/workbook.xml": [bytes(1 << 20)] * 201}))
    assert "too many cells" in refusal(zipped({"xl/workbook.xml": [b"<" * 20_000_001]}))
    assert "far too long" in refusal(b"a,b\n" + b"1," * 300_000)


ALIASES = {"bill_month": ["年月"], "crude": ["原油"], "note": []}


def table(data):
    return find_table(read_table(data), ALIASES, required=["bill_month", "crude"])


def test_the_header_is_found_below_titles_and_totals_are_skipped():
    text = "燃料価格\n\n原油（円/kl）,Bill Month\n70000,2026-01\n原油（円/kl）,Bill Month\n合計,1\n"
    assert [(row.number, named) for row, named in table(text.encode()).records()] == [
        (4, {"crude": "70000", "bill_month": "2026-01"})
    ]


def test_the_table_may_be_on_a_later_sheet():
    (row,) = table(workbook([["Notes"]], [["年月", "原油"], ["2026-01", 1]], [["More"]])).rows
    assert str(row.error("Wrong.").text) == "Sheet 2, row 2: Wrong."


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("年月,lng\n", "No header row has the columns: crude."),
        ("年月,原油,crude\n", "Row 1: Two columns both mean “crude”"),
        ("年月,原油\n2026-01,70,000\n", "Row 2: There are more cells than headers"),
    ],
)
def test_a_doubtful_table_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        table(text.encode())
