"""A worksheet's rows, which can trace any cell back to its place in the user's file."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest
from typing import Self

from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing.budget import spend
from billing.parsing.tables import COMMA_IN_A_NUMBER, TITLE_ROWS, Row, Rows, error_in, refusal
from billing.parsing.typed import normalise
from simulator.usage.meter.columns import Axis, Column, Role
from simulator.usage.meter_files.roles import meaning_of

_TURNABLE_ROWS = 150  # That fits a day's half hours, with titles and totals.
_TURNABLE_CELLS = 1_000_000
_SAMPLE_ROWS = 12
_WIDEST_HEADER = 200


@dataclass(frozen=True)
class Worksheet:
    rows: Rows
    # This prefixes a problem with the cell's place, as the user would find it in the file.
    locate: Callable[[Row, int, Text], Text] = lambda row, _column, problem: row.locate(problem)
    titles: Sequence[Row] = ()
    header: Row | None = None
    axis: Axis = Axis.COLUMN
    row_numbers: Sequence[int] = ()  # If it is transposed, each column was this row of the file.
    list_starts: Sequence[int] = (0,)  # This many rows come before each JSON list that it joins.

    def top(self) -> Iterable[tuple[int, Sequence[str]]]:
        """The rows that could be a header, each with its index."""
        for index, cells in enumerate(self.rows.cells[:TITLE_ROWS]):
            spend(10 + min(len(cells), _WIDEST_HEADER) * 0.3)
            yield index, cells[:_WIDEST_HEADER]

    def check_top(self) -> None:
        """Name an error among the first rows, which may be why no layout fits."""
        for index, cells in self.top():
            for column, cell in enumerate(cells):
                if problem := error_in(cell):
                    raise self.error(index, column, problem)

    def under(self, index: int) -> Self:
        """The table whose header is this row."""
        above = list(self.rows.part(0, index))
        return replace(self, rows=self.rows.part(index + 1), titles=above, header=self.rows[index])

    def starting_at(self, index: int) -> Self:
        """Return the table that starts at this row and has no header."""
        return replace(self, rows=self.rows.part(index), titles=list(self.rows.part(0, index)))

    def first_rows(self) -> Self:
        return replace(self, rows=self.rows.part(0, _SAMPLE_ROWS))

    def without(self, indexes: set[int]) -> Self:
        return replace(self, rows=self.rows.without(indexes)) if indexes else self

    def turned(self) -> "Worksheet | None":
        """Return the transposed worksheet, or None if it is too large to be a transposed table."""
        rows = self.rows
        if len(rows) > _TURNABLE_ROWS or len(rows) * self.width > _TURNABLE_CELLS:
            return None
        spend(self.width * (0.5 + len(rows) * 0.03), memory=self.width * (100 + len(rows) * 8))

        def locate(row: Row, column: int, problem: Text) -> Text:
            problem = Text("%(problem)s (column %(column)s)", problem=problem, column=row.number)
            return self.locate(rows[column], row.number - 1, problem)

        turned = Rows.numbered(zip_longest(*rows.cells, fillvalue=""))
        return Worksheet(turned, locate, axis=Axis.ROW, row_numbers=rows.numbers)

    @cached_property
    def width(self) -> int:
        spend(len(self.rows) * 0.05)
        return max(map(len, self.rows.cells), default=0)

    @property
    def sampled_columns(self) -> range:
        spend(15)
        rows = [*self.rows.part(0, _SAMPLE_ROWS), *filter(None, [self.header])]
        return range(min(max((len(row.cells) for row in rows), default=0), _WIDEST_HEADER))

    def column(self, column: int) -> list[str]:
        return self.rows.column(column)

    def sample(self, column: int) -> list[str]:
        """The first cells of a column that are not empty."""
        return list(filter(None, self.rows.part(0, _SAMPLE_ROWS).column(column)))

    def head(self, column: int) -> str:
        return self.header.cell(column) if self.header else ""

    def name(self, column: int, role: Role | None) -> Column:
        """Name a column as the person would find it, without quoting its heading."""
        meaning = meaning_of(self.head(column))
        number = self.row_numbers[column] if self.row_numbers else column + 1
        return Column(role, self.axis, number, meaning.word if meaning else "")

    @cached_property
    def title(self) -> str:
        """All that is written above the header."""
        spend(sum(min(len(row.cells), _WIDEST_HEADER) for row in self.titles) * 0.5)
        cells = (cell[:200] for row in self.titles for cell in row.cells[:_WIDEST_HEADER] if cell)
        title = normalise(" ".join(cells)[:4000]).lower()
        spend(len(title) * 0.5)  # It is searched several times.
        return title

    def check_width(self, last_reading: int) -> None:
        """Refuse digits under no header, which come from an unquoted comma in a number."""
        if self.header is None or self.width <= last_reading + 1:
            return
        for column in {last_reading + 1, max(len(self.header.cells), last_reading + 1)}:
            if column < self.width and not self.head(column):
                spend(len(self.rows) * 0.8)
                for index, cell in enumerate(self.column(column)):
                    if cell[:1].isdecimal() and "." not in self.rows[index].cell(column - 1):
                        raise self.error(index, column - 1, COMMA_IN_A_NUMBER)

    def error(self, index: int, column: int, problem: Text) -> InputError:
        """If the cell shows an error or has no result, that is the cause to give."""
        row = self.rows[index]
        if cause := error_in(row.cell(column)):
            problem = cause
        return refusal(self.locate(row, column, problem))

    def header_error(self, column: int, problem: Text) -> InputError:
        return refusal(self.locate(self.header or self.rows[0], column, problem))
