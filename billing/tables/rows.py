"""A row of any table, and the limits on a table's size."""

from typing import NamedTuple

from billing.engine.errors import InputError
from billing.engine.text import Text

FIELD = "file"
MAX_ROWS = 400_000  # over twenty years of half hours
MAX_CELLS = 4_000_000


class Row(NamedTuple):
    number: int  # as a spreadsheet shows it, from 1
    cells: tuple[str, ...]  # with no space around
    sheet: int = 0  # from 1 in a workbook of several. Not its name, which may be a customer's.

    def cell(self, column: int | None) -> str:
        """Empty where the row is short, or there is no such column."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def locate(self, problem: Text) -> Text:
        """The problem, headed by where it is."""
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
