"""Exports customers as a table that Japanese Excel opens, and that imports again unchanged."""

from collections.abc import Iterator
from typing import IO, Any

from django.db.models import QuerySet

from billing.wording import say
from simulator.customers import columns
from simulator.customers.spreadsheets import Cell, csv_chunks, grouped_supply_point, write_workbook
from simulator.models import Customer
from simulator.models.supply_points import contract_of

_CHUNK = 2000
_CUSTOMER_FIELDS = ("number", *list(columns.CUSTOMER_COLUMNS)[1:])
_POINT_FIELDS = (
    *("area", "number", "use", "contract_unit", "contract_size"),
    *("plan__slug", "agreed_prices__name", "options", "reading_day", "usage"),
)


def export_csv(customers: QuerySet[Customer]) -> Iterator[bytes]:
    return csv_chunks(_rows(customers))


def export_xlsx(customers: QuerySet[Customer], file: IO[bytes]) -> None:
    write_workbook(_rows(customers), file)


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
        grouped_supply_point(number),
        words[use],
        str(contract_of(unit, size) or ""),
        *(plan, agreed, " ".join(options), reading_day),
        *map(usage.get, months),
    ]
