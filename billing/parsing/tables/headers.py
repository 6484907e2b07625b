"""Finds the header below any title rows, and the rows of data under it."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

from billing.engine.text import Text
from billing.parsing.tables.rows import Row, refusal
from billing.parsing.typed import normalise

TITLE_ROWS = 50  # A header must be within this many rows of a worksheet's top.
COMMA_IN_A_NUMBER = Text("There are more cells than headers. Is there a comma inside a number?")

_REMARK = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|【[^【】]*】")
_FILLER = re.compile(r"[\s_\-・*※:]")
_TOTAL = re.compile(
    r"(?:抽出期間|期間|年間|月間|年|月|日|[0-9]+(?:年度?|月|[かヶカ]月))?"
    r"(?:総?合計|[小総累]?計|平均|最大|最小)値?"
    r"|(?:grand|sub)?totals?|sum|average|avg|mean"
)


def heading(cell: str) -> str:
    """Prepare a header for comparing: ignore case, width, spaces, underscores and brackets."""
    return _FILLER.sub("", _REMARK.sub("", normalise(cell[:200]).lower()))


def is_total(row: Row) -> bool:
    """Return whether the row is a total, judging by its first cell that is not empty."""
    return is_total_label(next(filter(None, row.cells), ""))


def is_total_label(cell: str) -> bool:
    return _TOTAL.fullmatch(heading(cell)) is not None


@dataclass(frozen=True, slots=True)
class Table:
    header: Row
    columns: Mapping[str, int]  # This holds the index of each column that was found.
    rows: Sequence[Row]  # Totals and repeats of the header are left out.

    def records(self) -> Iterator[tuple[Row, dict[str, str]]]:
        for row in self.rows:
            yield row, {name: row.cell(column) for name, column in self.columns.items()}


def find_table(
    rows: Sequence[Row], aliases: Mapping[str, Collection[str]], *, required: Collection[str]
) -> Table:
    """Return the first worksheet's table with every required column, by name or by alias."""
    names = {heading(alias): name for name in aliases for alias in (name, *aliases[name])}
    missing = list(required)
    for _sheet, group in groupby(rows, lambda row: row.sheet):
        sheet = list(group)
        for index, row in enumerate(sheet[:TITLE_ROWS]):
            found = [names.get(heading(cell)) for cell in row.cells[:1000]]
            absent = [name for name in required if name not in found]
            if not absent:
                return _table(row, found, sheet[index + 1 :])
            missing = min(missing, absent, key=len)
    raise refusal(Text("No header row has the columns: %(names)s.", names=", ".join(missing)))


def _table(header: Row, found: list[str | None], below: list[Row]) -> Table:
    columns: dict[str, int] = {}
    for column, name in enumerate(found):
        if name is not None and columns.setdefault(name, column) != column:
            raise header.error(Text("Two columns both mean “%(name)s”. Remove one.", name=name))
    rows = [row for row in below if row.cells != header.cells and not is_total(row)]
    # An unquoted comma inside a number shifts every later cell by one column.
    for row in rows:
        if any(row.cells[len(header.cells) :]):
            raise row.error(COMMA_IN_A_NUMBER)
    return Table(header, columns, rows)
