"""A row of any table, and the limits on a table's size."""

from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass
from itertools import compress, repeat
from typing import NamedTuple, Self

from billing.engine.errors import InputError
from billing.engine.text import Text

FIELD = "file"
MAX_ROWS = 400_000  # That is over twenty years of half hours.
MAX_CELLS = 4_000_000


class Row(NamedTuple):
    number: int  # Rows count from 1, as in a spreadsheet.
    cells: tuple[str, ...]  # Surrounding spaces are stripped.
    sheet: int = 0  # Several worksheets are numbered from 1. A name could be a customer's.

    def cell(self, column: int | None) -> str:
        """Return the cell, or "" if the row is short or there is no such column."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    @property
    def place(self) -> Text | str:
        """The row's number, for a message that says "row" itself."""
        if self.sheet:
            return Text("%(row)s of sheet %(sheet)s", row=str(self.number), sheet=self.sheet)
        return str(self.number)

    def locate(self, problem: Text) -> Text:
        """Prefix the problem with the row's place in the file."""
        if self.sheet:
            return Text(
                "Sheet %(sheet)s, row %(row)s: %(problem)s",
                sheet=self.sheet,
                row=str(self.number),
                problem=problem,
            )
        return Text("Row %(row)s: %(problem)s", row=str(self.number), problem=problem)

    def error(self, problem: Text) -> InputError:
        return refusal(self.locate(problem))


@dataclass(frozen=True, slots=True)
class Rows:
    """One worksheet's rows, each made into a Row only when it is asked for.

    A year of Row objects sets the garbage collector going, and takes four times as long to read.
    """

    numbers: Sequence[int]
    cells: Sequence[tuple[str, ...]]
    sheet: int = 0

    @classmethod
    def numbered(cls, cells: Iterable[tuple[str, ...]], sheet: int = 0) -> Self:
        """Number the rows from 1, and then drop the empty ones."""
        every = list(cells)
        filled = list(map(any, every))
        numbers = compress(range(1, len(every) + 1), filled)
        return cls(list(numbers), list(compress(every, filled)), sheet)

    def __len__(self) -> int:
        return len(self.cells)

    def __iter__(self) -> Iterator[Row]:
        return map(Row, self.numbers, self.cells, repeat(self.sheet))

    def __getitem__(self, index: int) -> Row:
        return Row(self.numbers[index], self.cells[index], self.sheet)

    def part(self, start: int, stop: int | None = None) -> Self:
        return type(self)(self.numbers[start:stop], self.cells[start:stop], self.sheet)

    def without(self, indexes: Set[int]) -> Self:
        kept = [index not in indexes for index in range(len(self))]
        numbers, cells = compress(self.numbers, kept), compress(self.cells, kept)
        return type(self)(list(numbers), list(cells), self.sheet)

    def column(self, column: int) -> list[str]:
        try:
            return [cells[column] for cells in self.cells]
        except IndexError:
            return [cells[column] if column < len(cells) else "" for cells in self.cells]


def refusal(problem: Text) -> InputError:
    return InputError(FIELD, problem)


def check_extent(*, rows: int = 0, cells: int = 0) -> None:
    if rows > MAX_ROWS or cells > MAX_CELLS:
        problem = Text(
            "The file has more than %(rows)s rows or %(cells)s cells. Split it into smaller files.",
            rows=MAX_ROWS,
            cells=MAX_CELLS,
        )
        raise refusal(problem)
