"""Finds the header below any title rows, and the rows of data under it."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from billing.engine.text import Text
from billing.parsing.budget import paid_once, spend
from billing.parsing.tables.asides import has_only_sums, is_note, is_units
from billing.parsing.tables.error_cells import ERRORS
from billing.parsing.tables.rows import Row, refusal
from billing.parsing.typed import normalise, shortened

TITLE_ROWS = 50  # A header must be within this many rows of a worksheet's top.
_MOST_ASIDES = 20
COMMA_IN_A_NUMBER = Text("There are more cells than headers. Is there a comma inside a number?")

_REMARK = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|【[^【】]*】")
_FILLER = re.compile(r"[\s_\-・*※:]")
_TOTAL = re.compile(
    r"(?:抽出期間|期間|年間|月間|年|月|日|[0-9]+(?:年度?|月|[かヶカ]月))?"
    r"(?:総?合計|[小総累]?計|平均|最大|最小)値?"
    r"|(?:grand|sub)?totals?|sum|average|avg|mean"
)


@paid_once
def heading(cell: str) -> str:
    """Prepare a header for comparing: ignore case, width, spaces, underscores and brackets."""
    text = normalise(cell[:200])  # This can turn one character into many.
    spend(2 + max(len(text), len(cell[:200])) * 0.2)
    return _FILLER.sub("", _REMARK.sub("", text[:200].lower()))


def is_total(row: Row) -> bool:
    """Return whether the row is a total, judging by its first cell that is not empty."""
    return is_total_label(next(filter(None, row.cells), ""))


def is_total_label(cell: str) -> bool:
    return _TOTAL.fullmatch(heading(cell)) is not None


@dataclass(frozen=True, slots=True)
class Table:
    header: Row
    columns: Mapping[str, int]  # This holds the index of each column that was found.
    rows: Sequence[Row]  # Repeats of the header are left out, and so are `asides`.
    asides: Sequence[Row] = ()  # These are notes, totals and the row of units.
    units: Row | None = None

    def records(self) -> Iterator[tuple[Row, dict[str, str]]]:
        """Raises `InputError` where one of the columns shows an error in place of a value."""
        for row in self.rows:
            yield row, {name: row.value(column) for name, column in self.columns.items()}


class Tables(NamedTuple):
    tables: list[Table]  # Each worksheet has its own, since their columns may differ.
    notes: list[Text]  # These name every worksheet and row that was left out.


def find_table(
    rows: Sequence[Row], aliases: Mapping[str, Collection[str]], *, required: Collection[str]
) -> Table:
    """Return only the first of `find_tables`, for a file that cannot have several worksheets."""
    return find_tables(rows, aliases, required=required).tables[0]


def find_tables(
    rows: Sequence[Row],
    aliases: Mapping[str, Collection[str]],
    *,
    required: Collection[str],
    any_of: Collection[str] = (),
) -> Tables:
    """Return each worksheet's table that has every required column, by name or by alias.

    A list of names gives `any_of` instead: its rows may have one of these and no figure at all.
    """
    names = {heading(alias): name for name in aliases for alias in (name, *aliases[name])}
    tables, notes, nearest, unread = [], [], [], []
    for number, group in groupby(rows, lambda row: row.sheet):
        sheet = list(group)
        tops = [[names.get(heading(cell)) for cell in r.cells[:1000]] for r in sheet[:TITLE_ROWS]]
        absent = [_absent(found, required, any_of) for found in tops]
        if missing := min(absent, key=len):
            nearest.append(missing)
            unread.append(sheet[absent.index(missing)])
            notes.append(
                Text("Sheet %(sheet)s was not read. %(why)s", sheet=number, why=_no_header(missing))
            )
            continue
        # A title may hold one column's name, so the header is the row that holds the most.
        headers = [index for index, missing in enumerate(absent) if not missing]
        index = (
            max(headers, key=lambda each: len(set(tops[each]) - {None})) if any_of else headers[0]
        )
        tables.append(_table(sheet[index], tops[index], sheet[index + 1 :], any_of))
    if not tables:
        for row in unread:  # The missing header may be a formula.
            row.check_values()
        raise refusal(_no_header(min(nearest, key=len, default=list(required))))
    if len(tables) > 1:
        read = ", ".join(str(table.header.sheet) for table in tables)
        notes.insert(0, Text("These sheets were read: %(sheets)s.", sheets=read))
    return Tables(tables, notes + _left_out([row for table in tables for row in table.asides]))


def _absent(
    found: list[str | None], required: Collection[str], any_of: Collection[str]
) -> list[str]:
    absent = [name for name in required if name not in found]
    return absent if any(name in found for name in any_of) else [*absent, *list(any_of)[:1]]


def _no_header(missing: list[str]) -> Text:
    return Text("No header row has the columns: %(names)s.", names=", ".join(missing))


def _left_out(rows: list[Row]) -> list[Text]:
    notes = [
        row.locate(
            Text(
                "Left out as a note, a total or units: “%(text)s”.",
                text=shortened(" ".join(filter(None, row.cells))),
            )
        )
        for row in rows[:_MOST_ASIDES]
    ]
    if (more := len(rows) - _MOST_ASIDES) > 0:
        notes.append(Text("Further such rows: %(count)s.", count=more))
    return notes


def _table(header: Row, found: list[str | None], below: list[Row], names: Collection[str]) -> Table:
    header.check_values()  # A column without its name would be passed over.
    columns: dict[str, int] = {}
    for column, name in enumerate(found):
        if name is not None and columns.setdefault(name, column) != column:
            raise header.error(Text("Two columns both mean “%(name)s”. Remove one.", name=name))
    name_columns = [columns[name] for name in names if name in columns]
    has_units = below and is_units(below[0], name_columns) and not _has_error(below[0], columns)
    units = below[0] if has_units and not _has_only_errors(below[0]) else None
    rows, asides = [], []
    for row in (row for row in below if row.cells != header.cells):
        is_sum = is_total(row) and (not names or has_only_sums(row))
        # A formula is often filled down beyond the data, in a column of its own.
        is_spare = _has_only_errors(row) and not _has_error(row, columns)
        is_unit = units and row.cells == units.cells
        if is_sum or is_spare or is_unit or is_note(row, has_figures=not names):
            asides.append(row)
        # An unquoted comma inside a number shifts every later cell by one column.
        elif any(cell and cell not in ERRORS for cell in row.cells[len(header.cells) :]):
            raise row.error(COMMA_IN_A_NUMBER)
        else:
            rows.append(row)
    return Table(header, columns, rows, asides, units)


def _has_error(row: Row, columns: Mapping[str, int]) -> bool:
    return any(row.cell(column) in ERRORS for column in columns.values())


def _has_only_errors(row: Row) -> bool:
    return ERRORS.issuperset(filter(None, row.cells))
