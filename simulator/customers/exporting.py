"""Exports customers as a table that Japanese Excel opens, and that imports again unchanged."""

import csv
import io
from collections.abc import Iterator
from typing import IO, Any

from django.db.models import QuerySet

from billing.parsing.tables import marked
from billing.wording import say
from simulator.customers import columns
from simulator.models import Customer
from simulator.models.supply_points import contract_of

_CHUNK = 2000
_CUSTOMER_FIELDS = ("number", *list(columns.CUSTOMER_COLUMNS)[1:])
_POINT_FIELDS = (
    *("area", "number", "use", "contract_unit", "contract_size"),
    *("plan__slug", "agreed_prices__name", "options", "reading_day", "usage"),
)
_SUPPLY_POINT_GROUPS = ((0, 2), (2, 6), (6, 10), (10, 14), (14, 18), (18, 22))

Cell = str | int | None


def export_csv(customers: QuerySet[Customer]) -> Iterator[bytes]:
    """Stream the CSV. Without a byte order mark, Japanese Excel would read it as Shift JIS."""
    rows = _rows(customers)

    def chunks() -> Iterator[bytes]:
        buffer = io.StringIO()
        buffer.write("\ufeff")
        writer = csv.writer(buffer, quoting=csv.QUOTE_NONNUMERIC)
        for row in rows:
            writer.writerow([marked(cell) if isinstance(cell, str) else cell for cell in row])
            if buffer.tell() > 1 << 16:
                yield buffer.getvalue().encode()
                buffer.seek(0)
                buffer.truncate()
        yield buffer.getvalue().encode()

    return chunks()


def export_xlsx(customers: QuerySet[Customer], file: IO[bytes]) -> None:
    from openpyxl import Workbook  # It is slow to import, and seldom needed.
    from openpyxl.cell import WriteOnlyCell

    book = Workbook(write_only=True)
    sheet: Any = book.create_sheet()
    sheet.freeze_panes = "C2"
    sheet.sheet_format.defaultColWidth = 18

    def text_cell(text: str) -> Any:
        cell = WriteOnlyCell(sheet, marked(text) if text.startswith(("'", '="')) else text)
        cell.data_type, cell.number_format = "s", "@"  # It stays text, even when edited.
        return cell

    for row in _rows(customers):
        sheet.append(
            [text_cell(c) if c and isinstance(c, str) else c if c != "" else None for c in row]
        )
    book.save(file)


def _rows(customers: QuerySet[Customer]) -> Iterator[list[Cell]]:
    """Make the rows in two queries, in the language active now rather than when streamed."""
    customers = Customer.objects.filter(pk__in=customers.values("pk"))
    usages = customers.order_by().values_list("supply_points__usage", flat=True)
    months = sorted({month for usage in usages.iterator(_CHUNK) for month in usage or ()})
    header: list[Cell] = [say(columns.title(each)) for each in columns.COLUMNS.values()]
    words = {
        value: say(columns.title(spellings))
        for choices in columns.CHOICES.values()
        for value, spellings in choices.items()
    }
    records = customers.order_by("pk", "supply_points__pk").values_list(
        *_CUSTOMER_FIELDS, *(f"supply_points__{field}" for field in _POINT_FIELDS)
    )

    def rows() -> Iterator[list[Cell]]:
        yield [*header, *map(columns.month_heading, months)]
        for record in records.iterator(_CHUNK):
            customer = dict(zip(_CUSTOMER_FIELDS, record, strict=False))
            customer["kind"] = words[customer["kind"]]
            customer["do_not_call"] = words[True] if customer["do_not_call"] else ""
            point = _point_cells(record[len(_CUSTOMER_FIELDS) :], words, months)
            yield [*customer.values(), *point]

    return rows()


def _point_cells(point: tuple[Any, ...], words: dict[Any, str], months: list[str]) -> list[Cell]:
    area, number, use, unit, size, plan, agreed, options, reading_day, usage = point
    if area is None:
        return [None] * (len(columns.POINT_COLUMNS) + len(months))
    return [
        words[area],
        # The digits are grouped as on a bill, so that any spreadsheet treats them as text.
        number and "-".join(number[start:end] for start, end in _SUPPLY_POINT_GROUPS),
        words[use],
        str(contract_of(unit, size) or ""),
        *(plan, agreed, " ".join(options), reading_day),
        *map(usage.get, months),
    ]
