"""Finds the tables of bills in a file, and tells their bills from their totals and notes."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice

from billing.engine.errors import InputError
from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from billing.parsing import tables, typed
from billing.parsing.budget import spend
from billing.parsing.tables import Row, Rows, Table
from simulator.issued_bills.columns import Headings, missing_from

_SUBTOTAL = re.compile(r"(?:計|total)$", re.I)
_MOST_NAMED = 20


@dataclass(frozen=True)
class Sheet:
    columns: Mapping[str, int]
    header: Row  # It is as the file has it.
    rows: list[Row]


def sheets_in(data: bytes, book: PriceBook) -> tuple[list[Sheet], list[Text]]:
    """Return the tables, and notes on what was left out. The notes quote nothing from the file."""
    headings, sheets, notes, lacking = Headings(book), [], tables.unread_sheets(data), []
    for rows in tables.read_worksheets(data):
        tops = [(row, *headings.in_row(row.cells)) for row in islice(rows, tables.TITLE_ROWS)]
        header, read, spare = min(tops, key=lambda top: len(missing_from(top[1].values())))
        if missing := missing_from(read.values()):
            why = Text("No header row has the columns: %(names)s.", names=", ".join(missing))
            lacking.append((len(missing), why))
            notes.append(Text("Sheet %(sheet)s was not read. %(why)s", sheet=rows.sheet, why=why))
            continue
        header.check_values()
        table = _table_under(header, read, rows)
        bills, asides = _bills_in(table, header)
        sheets.append(Sheet(table.columns, header, bills))
        for column, name in spare.items():
            note = Text(
                "The column of %(spare)s was not used, because %(used)s also means “%(name)s”.",
                spare=header.address(column),
                used=header.address(table.columns[name]),
                name=name,
            )
            notes.append(header.locate(note))
        notes += _left_out(asides)
    if not sheets:
        raise tables.refusal(min(lacking, key=lambda each: each[0])[1])
    return sheets, notes


def _table_under(header: Row, names: Mapping[int, str], rows: Rows) -> Table:
    """The header is made as wide as any row, so that a row with too many cells is one bad row,
    where it would otherwise stop the whole file."""
    width = max(map(len, rows.cells))
    spend(len(rows) * 8 + width * 3, memory=len(rows) * 130 + width * 8)
    named = header._replace(cells=tuple(names.get(column, "") for column in range(width)))
    below = [row for row in rows if row.number > header.number]
    return tables.find_table([named, *below], dict.fromkeys(names.values(), ()), required=["total"])


def _bills_in(table: Table, header: Row) -> tuple[list[Row], list[Row]]:
    """A row with a plan and a month is a bill, even if its customer's name reads like a total."""
    plan, month = table.columns.get("plan", table.columns.get("slug")), table.columns["month"]
    bills: list[Row] = []
    asides: list[Row] = []
    for row in table.asides:
        is_bill = re.search(r"\d", row.cell(month)) and row.cell(plan)
        is_sum = any(tables.is_total_label(row.cell(column)) for column in (plan, month))
        (bills if is_bill and not is_sum else asides).append(row)
    for row in table.rows:
        if row.cell(month) == header.cell(month) and row.cell(plan) == header.cell(plan):
            continue  # The header is repeated on each page.
        label = row.cell(plan)
        is_sum = not row.cell(month) and (
            bool(_SUBTOTAL.search(label)) if label else _is_sum_of(row, bills, table)
        )
        (asides if is_sum else bills).append(row)
    return sorted(bills), sorted(asides)


def _is_sum_of(row: Row, above: list[Row], table: Table) -> bool:
    """Excel's AutoSum gives the last row no label."""
    if row is not table.rows[-1] or len(above) < 2:
        return False
    column = table.columns["total"]
    try:
        last, *others = (
            typed.read_number(each.cell(column), units=typed.YEN, low=-(10**12), high=10**12)
            for each in (row, *above)
        )
    except InputError:
        return False
    return last == sum(others)


def _left_out(rows: list[Row]) -> list[Text]:
    notes = [
        row.locate(Text("Left out as a note, a total or units.")) for row in rows[:_MOST_NAMED]
    ]
    if (more := len(rows) - _MOST_NAMED) > 0:
        notes.append(Text("Further such rows: %(count)s.", count=more))
    return notes
