"""The rows that a layout is looked for in, and the way back from a cell to the user's file."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest
from operator import itemgetter
from typing import Self

from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.tables import COMMA_IN_A_NUMBER, TITLE_ROWS, Row, refusal
from billing.typed import normalise

_TURNABLE_ROWS = 150  # a day's half hours, with titles and totals
_TURNABLE_CELLS = 1_000_000
_SAMPLE_ROWS = 12
_WIDEST_HEADER = 200


@dataclass(frozen=True)
class Sheet:
    rows: Sequence[Row]
    # Heads a problem with the place of a row's cell, as the user would find it.
    locate: Callable[[Row, int, Text], Text] = lambda row, _column, problem: row.locate(problem)
    titles: Sequence[Row] = ()
    header: Row | None = None

    def top(self) -> Iterable[tuple[int, Sequence[str]]]:
        """The rows that could be a header, each with its index."""
        return enumerate(row.cells[:_WIDEST_HEADER] for row in self.rows[:TITLE_ROWS])

    def under(self, index: int) -> Self:
        """The table whose header is this row."""
        titles = [*self.titles, *self.rows[:index]]
        return replace(self, rows=self.rows[index + 1 :], titles=titles, header=self.rows[index])

    def starting_at(self, index: int) -> Self:
        """A table with no header."""
        return replace(self, rows=self.rows[index:], titles=[*self.titles, *self.rows[:index]])

    def first_rows(self) -> Self:
        return replace(self, rows=self.rows[:_SAMPLE_ROWS])

    def without(self, indexes: set[int]) -> Self:
        return replace(self, rows=[row for at, row in enumerate(self.rows) if at not in indexes])

    def turned(self) -> "Sheet | None":
        """Columns as rows, if the sheet is short enough to be lying on its side."""
        rows = self.rows
        if len(rows) > _TURNABLE_ROWS or len(rows) * self.width > _TURNABLE_CELLS:
            return None
        columns = enumerate(zip_longest(*(row.cells for row in rows), fillvalue=""), 1)

        def locate(row: Row, column: int, problem: Text) -> Text:
            problem = Text("%(problem)s (column %(column)s)", problem=problem, column=row.number)
            return self.locate(rows[column], row.number - 1, problem)

        return Sheet([Row(*column) for column in columns if any(column[1])], locate)

    @cached_property
    def width(self) -> int:
        return max(map(len, map(itemgetter(1), self.rows)), default=0)

    @property
    def sampled_columns(self) -> range:
        rows = [*self.rows[:_SAMPLE_ROWS], *filter(None, [self.header])]
        return range(min(max((len(row.cells) for row in rows), default=0), _WIDEST_HEADER))

    def column(self, column: int) -> list[str]:
        try:
            return [row[1][column] for row in self.rows]
        except IndexError:
            return [row.cell(column) for row in self.rows]

    def sample(self, column: int) -> list[str]:
        """The first cells of a column that are not empty."""
        return [cell for row in self.rows[:_SAMPLE_ROWS] if (cell := row.cell(column))]

    def head(self, column: int) -> str:
        return self.header.cell(column) if self.header else ""

    @cached_property
    def title(self) -> str:
        """All that is written above the header."""
        cells = (cell[:200] for row in self.titles for cell in row.cells[:_WIDEST_HEADER] if cell)
        return normalise(" ".join(cells)[:4000]).lower()

    def check_width(self, last_reading: int) -> None:
        """A comma in a number that is not quoted leaves digits where there is no header."""
        if self.header is None or self.width <= last_reading + 1:
            return
        for column in {last_reading + 1, max(len(self.header.cells), last_reading + 1)}:
            if column < self.width and not self.head(column):
                for index, cell in enumerate(self.column(column)):
                    if cell[:1].isdecimal() and "." not in self.rows[index].cell(column - 1):
                        raise self.error(index, column - 1, COMMA_IN_A_NUMBER)

    def error(self, index: int, column: int, problem: Text) -> InputError:
        return refusal(self.locate(self.rows[index], column, problem))

    def header_error(self, column: int, problem: Text) -> InputError:
        return refusal(self.locate(self.header or self.rows[0], column, problem))
