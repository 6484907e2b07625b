"""What a spreadsheet or an encoding has damaged is never imported as if it were meant."""

import io

import pytest

from billing.wording import say
from simulator.customers.importing import apply_import, preview_import
from simulator.customers.spreadsheets import csv_chunks, write_workbook
from simulator.models import Customer
from tests.support.workbooks import workbook

pytestmark = pytest.mark.django_db


def said(texts):
    return "\n".join(map(say, texts))


@pytest.mark.parametrize("column", ["Do not call", "Name", "Notes", "Phone", "2026-08"])
@pytest.mark.parametrize(
    ("cell", "cause"), [('=IF(1,"yes")', "no saved result"), ("#N/A", "shows the error #N/A")]
)
def test_a_cell_with_no_value_is_an_error_in_its_row(column, cell, cause):
    rows = [[column, "Customer number"], [cell, "A-1"], [cell, "A-2"]]
    first, second = map(say, apply_import(workbook(rows)).errors)
    assert (first[:6], second[:6], cause in first) == ("Row 2:", "Row 3:", True)
    assert not Customer.objects.exists()


def test_a_formula_in_an_unused_column_or_a_total_does_no_harm():
    rows = [
        ["Name", "Score", "2026-08", "Area"],
        ["見本", "=1+1", 5, "tokyo"],
        ["合計", None, "=C2"],
    ]
    assert apply_import(workbook(rows)).errors == []
    assert Customer.objects.get().name == "見本"


def test_a_line_break_in_a_note_is_a_line_break():
    apply_import(workbook([["Name", "Notes"], ["見本", "one_x000D_\ntwo"]]))
    assert Customer.objects.get().notes == "one\ntwo"


@pytest.mark.parametrize(
    "text",
    [
        "お客さま番号,お客さま名\nA-1,??田",
        "Customer number,Name\nA-1,???",
        "名前,住所\n見本,?野町1",
    ],
)
def test_a_name_or_address_that_shift_jis_damaged_is_refused(text):
    assert "Shift JIS could not hold" in said(preview_import(text.encode("cp932")).errors)


@pytest.mark.parametrize(
    ("row", "encoding"),
    [("??田,済み??", "utf-8"), ("〓田,済み\ufffd", "utf-16"), (",済み?", "cp932")],
)
def test_a_damaged_copy_never_replaces_the_stored_text(row, encoding):
    Customer.objects.create(number="A-1", name="𠮷田", notes="済み😀")
    report = apply_import(f"お客さま番号,名前,メモ\nA-1,{row}".encode(encoding))
    assert "the stored one stays" in said(report.notices)
    assert Customer.objects.values_list("name", "notes").get() == ("𠮷田", "済み😀")


def test_a_real_question_mark_is_kept_and_pointed_out_in_a_name():
    report = apply_import("名前,メモ\n喫茶 Why?,Call?".encode())
    (notice,) = map(say, report.notices)
    assert "Check the “?”" in notice
    assert Customer.objects.values_list("name", "notes").get() == ("喫茶 Why?", "Call?")


@pytest.mark.parametrize("note", ["#N/A", "#GETTING_DATA", "a_x000D_x000A_b"])
def test_text_that_looks_like_damage_comes_back_from_an_export(note):
    rows, file = [["Name", "Notes"], ["見本", note]], io.BytesIO()
    write_workbook(rows, file)
    for data in (file.getvalue(), b"".join(csv_chunks(rows))):
        (outcome,) = preview_import(data).outcomes
        assert outcome.customer.notes == note
