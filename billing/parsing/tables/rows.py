"""A row of any table, and the limits on a table's size."""

from array import array
from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass
from itertools import chain, compress, islice, repeat
from typing import NamedTuple, Self

from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing.budget import spend
from billing.parsing.tables.error_cells import ERRORS, error_in

FIELD = "file"
MAX_ROWS = 400_000  # That is over twenty years of half hours.
MAX_CELLS = 4_000_000
_MOST_SHARED = 50_000  # Beyond this many different texts, few of them come again.


class Row(NamedTuple):
    number: int  # Rows count from 1, as in a spreadsheet.
    cells: tuple[str, ...]  # Surrounding spaces are stripped.
    sheet: int = 0  # Several worksheets are numbered from 1. A name could be a customer's.

    def cell(self, column: int | None) -> str:
        """Return the cell, or "" if the row is short or there is no such column."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def value(self, column: int) -> str:
        """Return a cell that is to be used. Raise `InputError` if it shows an error instead."""
        if (cell := self.cell(column)) in ERRORS:
            problem = Text(
                "%(where)s: %(problem)s", where=self.address(column), problem=error_in(cell)
            )
            raise self.error(problem)
        return cell

    def check_values(self) -> None:
        """Raise like `value` for the first cell that shows an error."""
        if not ERRORS.isdisjoint(self.cells):
            for column in range(len(self.cells)):
                self.value(column)

    def address(self, column: int) -> str:
        """The cell's name in a spreadsheet, such as AB12."""
        letters = ""
        while column >= 0:
            column, letter = divmod(column, 26)
            column, letters = column - 1, chr(ord("A") + letter) + letters
        return f"{letters}{self.number}"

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
        spend(2 + len(range(len(self))[start:stop]) * 0.02)
        return type(self)(self.numbers[start:stop], self.cells[start:stop], self.sheet)

    def without(self, indexes: Set[int]) -> Self:
        spend(len(self) * 0.2)
        kept = [index not in indexes for index in range(len(self))]
        numbers, cells = compress(self.numbers, kept), compress(self.cells, kept)
        return type(self)(list(numbers), list(cells), self.sheet)

    def column(self, column: int) -> list[str]:
        spend(1 + len(self) * 0.1)
        try:
            return [cells[column] for cells in self.cells]
        except IndexError:
            return [cells[column] if column < len(cells) else "" for cells in self.cells]


class RowStore:
    """Gathers a file's rows a few at a time, and pays for the memory that they take."""

    def __init__(self) -> None:
        self.row_count = self.cell_count = 0
        self._numbers = array("q")
        self._rows: list[tuple[str, ...]] = []
        self._shared: dict[str, str] = {}

    def add(self, numbers: Iterable[int], rows: Sequence[tuple[str, ...]]) -> None:
        """Empty rows are counted, but not kept."""
        cells, filled = sum(map(len, rows)), list(map(any, rows))
        kept = list(compress(rows, filled))
        texts: Iterable[str] = chain.from_iterable(kept)
        count = sum(map(len, kept))
        memory = 64 * len(kept) + 8 * count
        if count > 2 * len(kept):  # Most columns of a wider table repeat themselves.
            known, share = len(self._shared), self._shared.setdefault
            kept = [tuple(map(share, row, row)) for row in kept]
            count = len(self._shared) - known
            texts = islice(reversed(self._shared), count)
        spend(count * 0.1, memory=memory + 20 * count + sum(map(str.__sizeof__, texts)))
        if len(self._shared) > _MOST_SHARED:
            self._shared.clear()
        self._numbers.extend(compress(numbers, filled))
        self._rows += kept
        self.row_count += len(kept)
        self.cell_count += cells

    def take(self, sheet: int = 0) -> Rows:
        """Return the rows so far as one worksheet."""
        rows = Rows(self._numbers, self._rows, sheet)
        self._numbers, self._rows = array("q"), []
        return rows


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
