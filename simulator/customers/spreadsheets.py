"""Writes rows as files that Japanese Excel opens, in which text stays text."""

import csv
import io
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from typing import IO, Any

from billing.parsing.tables import escaped, marked

Cell = str | int | Decimal | None
_SUPPLY_POINT_GROUPS = ((0, 2), (2, 6), (6, 10), (10, 14), (14, 18), (18, 22))


def grouped_supply_point(number: str) -> str:
    """Group the digits as on a bill, so that any spreadsheet treats them as text."""
    return number and "-".join(number[start:end] for start, end in _SUPPLY_POINT_GROUPS)


def csv_chunks(rows: Iterable[list[Cell]], mark: Callable[[str], str] = marked) -> Iterator[bytes]:
    """Without a byte order mark, Japanese Excel would read the file as Shift JIS."""
    buffer = io.StringIO()
    buffer.write("\ufeff")
    writer = csv.writer(buffer, quoting=csv.QUOTE_NONNUMERIC)
    for row in rows:
        writer.writerow([mark(cell) if isinstance(cell, str) else cell for cell in row])
        if buffer.tell() > 1 << 16:
            yield buffer.getvalue().encode()
            buffer.seek(0)
            buffer.truncate()
    yield buffer.getvalue().encode()


def write_workbook(rows: Iterable[list[Cell]], file: IO[bytes]) -> None:
    from openpyxl import Workbook  # It is slow to import, and seldom needed.
    from openpyxl.cell import WriteOnlyCell

    book = Workbook(write_only=True)
    sheet: Any = book.create_sheet()
    sheet.freeze_panes = "C2"
    sheet.sheet_format.defaultColWidth = 18

    def text_cell(text: str) -> Any:
        text = escaped(text)
        cell = WriteOnlyCell(sheet, marked(text) if text.startswith(("'", '="')) else text)
        cell.data_type, cell.number_format = "s", "@"  # It stays text, even when edited.
        return cell

    for row in rows:
        sheet.append(
            [text_cell(c) if c and isinstance(c, str) else c if c != "" else None for c in row]
        )
    book.save(file)


def write_table(
    rows: Iterable[list[Cell]], suffix: str, file: IO[bytes], mark: Callable[[str], str] = marked
) -> None:
    if suffix == "csv":
        file.writelines(csv_chunks(rows, mark))
    else:
        write_workbook(rows, file)
