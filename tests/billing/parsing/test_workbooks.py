"""Workbooks as Excel, LibreOffice and programs write them. The XML follows ECMA-376."""

import io
import zipfile
from datetime import date

import pytest
from openpyxl import Workbook
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from billing.engine.errors import InputError
from billing.parsing.tables import find_table, read_table, unmarked
from tests.support.workbooks import STRICT, saved, workbook, written

NO_RESULT = "The formula has no saved result"
ALIASES = {"month": [], "price": []}


def cells(row, **options):
    return read_table(written(f"<row>{row}</row>", **options))[0].cells


def records(data):
    table = find_table(read_table(data), ALIASES, required=ALIASES)
    return [tuple(record.values()) for _row, record in table.records()]


def test_the_1904_calendar_has_the_same_days_and_times():
    book = Workbook()
    book.epoch = CALENDAR_MAC_1904
    book.active.append([date(2026, 8, 9), 1, 0.5])
    book.active["B1"].number_format = book.active["C1"].number_format = "h:mm"
    assert read_table(saved(book))[0].cells == ("2026-08-09", "24:00", "12:00")


def test_strict_open_xml_is_read():
    stored = {
        "2026-08-09": "2026-08-09",
        "2026-08-09T13:29:59.99999979045242400": "2026-08-09 13:30",
        "2026-08-09T23:59:59.9999": "2026-08-10",
        "00:30:00.000": "00:30",
        "1899-12-31T00:00:00": "24:00",
        "PT24H": "24:00",
    }
    row = "".join(f'<c t="d" s="1"><v>{each}</v></c>' for each in stored)
    found = cells(f'{row}<c t="s"><v>0</v></c>', strings="<si><t>日時</t></si>", family=STRICT)
    assert found == (*stored.values(), "日時")


def test_elements_may_have_a_prefix_and_cells_may_be_left_out():
    rows = """<x:row r="3">
      <x:c r="B3" t="inlineStr"> <x:is> <x:t>a</x:t> </x:is> </x:c>
      <x:c r="D3" t="b"> <x:v>1</x:v> </x:c> <x:c> <x:v>1.5E-3</x:v> </x:c>
    </x:row>"""
    assert read_table(written(rows)) == [(3, ("", "a", "", "True", "0.0015"), 0)]


@pytest.mark.parametrize(
    ("number", "code", "shown"),
    [
        (31, None, "2026-01-01"),
        (58, None, "2026-01-01"),
        (176, "[$-411]ggge&quot;年&quot;m&quot;月&quot;", "2026-01-01"),
        (176, "[h]:mm", "1104552:00"),
        (176, "#,##0&quot;kWh&quot;;[Red]\\-0", "46023"),
        (176, "0\\ \\k\\W\\h", "46023"),
        (3, None, "46023"),
    ],
)
def test_a_format_tells_a_date_from_a_number(number, code, shown):
    own = f'<numFmt numFmtId="{number}" formatCode="{code}"/>' if code else ""
    styles = (
        f'<numFmts>{own}</numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>'
        f'<cellXfs><xf numFmtId="{number}"/></cellXfs>'
        f'<dxfs><dxf><numFmt numFmtId="{number}" formatCode="h:mm"/></dxf></dxfs>'
    )
    assert cells("<c><v>46023</v></c>", styles=styles) == (shown,)


@pytest.mark.parametrize(
    ("stored", "shown"),
    [
        ("<t>one_x000D_\ntwo_x000d_</t>", "one\r\ntwo"),
        ("<t>_x005F_x000D_</t>", "_x000D_"),
        ("<t>_xD842__xDFB7_田</t>", "𠮷田"),
        ("<t>a_x0000_b_xD842_</t>", "a b\ufffd"),
        (
            "<r><t>見本</t></r><r><t> 太郎</t></r><rPh><t>ミホン</t></rPh><rPh><t>タロウ</t></rPh>",
            "見本 太郎",
        ),
    ],
)
def test_text_is_read_as_it_is_shown(stored, shown):
    row = f'<c t="s"><v>0</v></c><c t="inlineStr"><is>{stored}</is></c>'
    assert cells(row, strings=f"<si>{stored}</si>") == (shown, shown)


def test_a_formula_gives_its_saved_result_even_an_empty_one():
    row = '<c><f>1-1</f><v>0</v></c><c t="str"><f>""</f><v></v></c><c t="str"><f>A</f><v>a</v></c>'
    assert cells(row) == ("0", "", "a")


@pytest.mark.parametrize(
    ("cell", "settings", "cause"),
    [
        ("<c><f>A1</f></c>", "", NO_RESULT),
        ("<c><f>A1</f><v/></c>", "", NO_RESULT),
        ('<c t="str"><f t="shared" si="0"/></c>', "", NO_RESULT),
        ("<c><f>A1</f><v>0</v></c>", '<calcPr fullCalcOnLoad="1"/>', NO_RESULT),
        ('<c t="e"><f>1/0</f><v>#DIV/0!</v></c>', "", "The cell shows the error #DIV/0!"),
        ('<c t="e"><v>#NOT-YET-INVENTED</v></c>', "", "The cell shows the error #ERROR!"),
    ],
)
def test_a_cell_with_no_value_is_named_when_it_is_used(cell, settings, cause):
    (row,) = read_table(
        written(f'<row r="7"><c r="Z7"><v>1</v></c>{cell}</row>', settings=settings)
    )
    assert row.value(25) == "1"
    with pytest.raises(InputError, match=f"Row 7: AA7: {cause}"):
        row.value(26)


def test_an_errors_name_that_is_stored_as_text_is_text():
    (row,) = read_table(written('<row><c t="inlineStr"><is><t>#N/A</t></is></c></row>'))
    assert unmarked(row.value(0)) == "#N/A"


@pytest.mark.parametrize("bad", ["=1+1", "#N/A", "#REF!"])
def test_such_cells_do_no_harm_where_nobody_reads_them(bad):
    rows = [
        [bad],
        ["check", "month", "price"],
        [bad, "2026-01", 5, bad],
        [bad],
        [None, "合計", bad],
    ]
    assert records(workbook(rows)) == [("2026-01", "5")]


@pytest.mark.parametrize(
    ("rows", "place"),
    [
        ([["month", "price"], ["2026-01", "#N/A"]], "B2"),
        ([["month", "price"], ["#N/A", "#N/A"]], "A2"),
        ([["month", "price"], ["2026-01", 1], ["#NAME?"]], "A3"),
        ([["month", "#REF!"], ["2026-01", 1]], "B1"),
        ([["month", "price", "#REF!"], ["2026-01", 1]], "C1"),
    ],
)
def test_an_error_is_not_taken_for_text_or_a_note_in_either_kind_of_file(rows, place):
    for data in (workbook(rows), "\n".join(",".join(map(str, row)) for row in rows).encode()):
        with pytest.raises(InputError, match=f"{place}: The cell shows the error"):
            records(data)


@pytest.mark.parametrize(
    "rows",
    [
        "<a>" * 100_000,
        "".join(f"<a{number}/>" for number in range(5000)),
        f'<row a="{"a" * 500_000}"/>',
        '<row><c r="ZZZ1"><v>1</v></c></row>',
        '<row><c t="s"><v>9</v></c></row>',
    ],
    ids=["deep", "many names", "long tag", "beyond XFD", "no such string"],
)
def test_xml_that_no_spreadsheet_writes_is_refused(rows):
    with pytest.raises(InputError, match="damaged"):
        read_table(written(rows + "</a>" * rows.count("<a>")))


def test_entities_are_never_expanded():
    sheet = '<!DOCTYPE a [<!ENTITY b "1">]><a><row><c><v>&b;</v></c></row></a>'
    with pytest.raises(InputError, match="damaged"):
        read_table(written("", **{"xl/worksheet.xml": sheet}))


def test_a_method_that_unpacks_without_bound_is_refused():
    file = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook([["a"]]))) as usual,
        zipfile.ZipFile(file, "w", zipfile.ZIP_BZIP2) as other,
    ):
        for name in usual.namelist():
            other.writestr(name, usual.read(name))
    with pytest.raises(InputError, match="damaged"):
        read_table(file.getvalue())
