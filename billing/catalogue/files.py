"""Reads the catalogue from a folder of TOML and CSV files. `export` writes them."""

import re
import tomllib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

from billing.catalogue import records
from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing import tables, typed
from billing.parsing.schema import validated

SHIPPED = Path(__file__).resolve().parent.parent / "data"
FILE_OF: dict[type[records.Record], str] = {
    records.RetailerRecord: "retailers.toml",
    records.OptionRecord: "options.toml",
    records.FormulaRecord: "formulas.toml",
    records.PlanRecord: "plans.toml",
    records.VersionRecord: "plans.toml",
    records.FuelRecord: "fuel_prices.csv",
    records.LevyRecord: "levy.csv",
    records.SubsidyRecord: "subsidy.csv",
    records.PublishedUnitRecord: "published_units.csv",
}
MAX_RECORDS = 20_000
_LATER_COLUMNS = ("adjustment",)  # Files of the first release lack these.

_Record = TypeVar("_Record", bound=records.Record)
_Placed = tuple[object, dict[str, Any]]  # It pairs a record's place in its file with its fields.


def read(folder: Path = SHIPPED) -> records.Records:
    """Read the folder's records. An `InputError` names the file and the record at fault."""

    def from_toml(kind: type[_Record], table: str) -> list[_Record]:
        with _at(FILE_OF[kind]):
            return _each(kind, _tables(folder / FILE_OF[kind], table))

    def from_csv(kind: type[_Record]) -> list[_Record]:
        return read_csv(kind, folder / FILE_OF[kind])

    with _at(FILE_OF[records.PlanRecord]):
        placed = _tables(folder / FILE_OF[records.PlanRecord], "plan")
        nested = [version for place, plan in placed for version in _take_versions(place, plan)]
        plans, versions = _each(records.PlanRecord, placed), _each(records.VersionRecord, nested)
    return records.Records(
        retailers=from_toml(records.RetailerRecord, "retailer"),
        options=from_toml(records.OptionRecord, "option"),
        formulas=from_toml(records.FormulaRecord, "formula"),
        plans=plans,
        versions=versions,
        fuel_prices=from_csv(records.FuelRecord),
        levy=from_csv(records.LevyRecord),
        subsidy=from_csv(records.SubsidyRecord),
        published_units=from_csv(records.PublishedUnitRecord),
    )


def read_csv(kind: type[_Record], path: Path) -> list[_Record]:
    """Require the columns, since a misspelt header would silently give default values."""
    with _at(path.name):
        names = list(kind.model_fields)
        rows = tables.read_table(_bytes(path))
        required = [name for name in names if name not in _LATER_COLUMNS]
        table = tables.find_table(rows, dict.fromkeys(names, ()), required=required)
        return _each(
            kind,
            (
                (
                    Text("row %(row)s", row=str(row.number)),
                    {name: _value(name, cell) for name, cell in cells.items() if cell},
                )
                for row, cells in table.records()
            ),
        )


def _value(name: str, cell: str) -> str:
    if name == "status":
        return typed.normalise(cell).lower()
    return tables.unmarked(cell)


@contextmanager
def _at(place: object) -> Iterator[None]:
    """Prefix any `InputError` with the place where it arose."""
    try:
        yield
    except InputError as error:
        problem = error.text
        if error.field not in ("", "file"):
            problem = Text("%(where)s: %(problem)s", where=error.field, problem=problem)
        raise InputError("", Text("%(where)s: %(problem)s", where=place, problem=problem)) from None


def _bytes(path: Path) -> bytes:
    try:
        tables.check_size(path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        problem = Text("The file cannot be opened (%(reason)s).", reason=error.strerror)
        raise InputError("", problem) from error


def _tables(path: Path, name: str) -> list[_Placed]:
    text = re.sub(r"\r+\n?", "\n", tables.decode(_bytes(path)))
    try:
        document = tomllib.loads(text, parse_float=Decimal)
    except (ValueError, RecursionError) as error:
        problem = Text("This is not valid TOML (%(reason)s).", reason=str(error))
        raise InputError("", problem) from error
    for other in document.keys() - {name}:
        raise InputError(
            typed.shortened(other), Text("There is no such field. Check its spelling.")
        )
    return [
        (f"{name} {typed.shortened(table.get('slug') or table.get('name') or number)}", table)
        for number, table in enumerate(_list_of_tables(document.get(name, []), name), 1)
    ]


def _take_versions(place: object, plan: dict[str, Any]) -> list[_Placed]:
    with _at(place):
        versions = _list_of_tables(plan.pop("version", []), "plan.version")
    return [
        (
            f"{place}, version {typed.shortened(version.get('first_month', number))}",
            {**version, "plan": plan.get("slug")},
        )
        for number, version in enumerate(versions, 1)
    ]


def _list_of_tables(value: object, name: str) -> list[dict[str, Any]]:
    if not isinstance(value, list) or not all(isinstance(each, dict) for each in value):
        raise InputError("", Text("Begin each record with [[%(name)s]].", name=name))
    return value


def _each(kind: type[_Record], rows: Iterable[_Placed]) -> list[_Record]:
    found: dict[tuple[str, ...], _Record] = {}
    for place, fields in rows:
        if len(found) == MAX_RECORDS:
            raise InputError("", Text("There are over %(limit)s records.", limit=MAX_RECORDS))
        with _at(place):
            record = validated(kind, fields)
            if found.setdefault(record.key, record) is not record:
                problem = Text("“%(key)s” is in the file twice.", key=" ".join(record.key))
                raise InputError("", problem)
    return list(found.values())
