"""The catalogue as a folder of TOML and CSV files."""

import csv
import tomllib
from pathlib import Path
from typing import Any, TypeVar

from billing.catalogue import records
from billing.schema import validated

SHIPPED = Path(__file__).resolve().parent.parent / "data"

_Record = TypeVar("_Record", bound=records.Record)


def read(folder: Path = SHIPPED) -> records.Records:
    plans = _tables(folder / "plans.toml", "plan")
    versions = [
        {"plan": plan["slug"], **version} for plan in plans for version in plan.pop("version", [])
    ]
    return records.Records(
        retailers=_each(records.RetailerRecord, _tables(folder / "retailers.toml", "retailer")),
        options=_each(records.OptionRecord, _tables(folder / "options.toml", "option")),
        formulas=_each(records.FormulaRecord, _tables(folder / "formulas.toml", "formula")),
        plans=_each(records.PlanRecord, plans),
        versions=_each(records.VersionRecord, versions),
        fuel_prices=read_csv(records.FuelRecord, folder / "fuel_prices.csv"),
        levy=read_csv(records.LevyRecord, folder / "levy.csv"),
        subsidy=read_csv(records.SubsidyRecord, folder / "subsidy.csv"),
        published_units=read_csv(records.PublishedUnitRecord, folder / "published_units.csv"),
    )


def read_csv(kind: type[_Record], path: Path) -> list[_Record]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = [{name: cell for name, cell in row.items() if cell} for row in csv.DictReader(file)]
    return _each(kind, rows)


def _tables(path: Path, name: str) -> list[dict[str, Any]]:
    return list(tomllib.loads(path.read_text(encoding="utf-8-sig")).get(name, []))


def _each(kind: type[_Record], rows: list[dict[str, Any]]) -> list[_Record]:
    return [validated(kind, row) for row in rows]
