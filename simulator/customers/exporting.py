"""Exports customers as a table that Japanese Excel opens, and that imports again unchanged."""

from collections.abc import Callable, Iterator
from typing import IO, Any

from django.db.models import QuerySet

from billing.wording import say
from simulator.customers import columns
from simulator.customers.paging import pages
from simulator.customers.spreadsheets import Cell, csv_chunks, grouped_supply_point, write_workbook
from simulator.models import Customer
from simulator.models.supply_points import contract_of

_CUSTOMER_FIELDS = ("number", *list(columns.CUSTOMER_COLUMNS)[1:])
_POINT_FIELDS = (
    *("area", "number", "use", "contract_unit", "contract_size"),
    *("plan__slug", "agreed_prices__name", "options", "reading_day", "usage"),
)


def export_csv(customers: QuerySet[Customer]) -> Iterator[bytes]:
    return csv_chunks(customer_rows(customers))


def export_xlsx(customers: QuerySet[Customer], file: IO[bytes]) -> None:
    write_workbook(customer_rows(customers), file)


def customer_rows(
    customers: QuerySet[Customer], progress: Callable[[int], object] = lambda done: None
) -> Iterator[list[Cell]]:
    """Make the rows in the language active now, rather than when they are streamed."""
    usages = (usage for page in pages(customers, "supply_points__usage") for _pk, usage in page)
    months = sorted({month for usage in usages for month in usage or ()})
    header: list[Cell] = [say(columns.title(each)) for each in columns.COLUMNS.values()]
    words = {
        value: say(columns.title(spellings))
        for choices in columns.CHOICES.values()
        for value, spellings in choices.items()
    }
    header += map(columns.month_heading, months)
    fields = (*_CUSTOMER_FIELDS, *(f"supply_points__{field}" for field in _POINT_FIELDS))

    def rows() -> Iterator[list[Cell]]:
        yield header
        done = 0
        for page in pages(customers, *fields):
            for record in page:
                customer = dict(zip(_CUSTOMER_FIELDS, record[1:], strict=False))
                customer["kind"] = words[customer["kind"]]
                customer["do_not_call"] = words[True] if customer["do_not_call"] else ""
                point = _point_cells(record[-len(_POINT_FIELDS) :], words, months)
                yield [*customer.values(), *point]
            done += len({record[0] for record in page})
            progress(done)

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
