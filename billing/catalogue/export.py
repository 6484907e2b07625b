"""Writes the catalogue as the files that `files` reads. The same records give the same bytes."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import tomli_w

from billing.catalogue import records
from billing.catalogue.files import FILE_OF
from billing.parsing.tables import marked

_LINE_WIDTH = 140  # A longer list of tables is written one to a line, to keep diffs readable.
_VERSION_HEAD = ("first_month", "first_day", "last_month", "grade", "checked_on", "source")
_TEXT_COLUMNS = ("plan", "source", "programme", "adjustment")


def write(catalogue: records.Records, folder: Path) -> None:
    contents: dict[type[records.Record], str] = {
        records.RetailerRecord: _toml("retailer", catalogue.retailers),
        records.OptionRecord: _toml("option", catalogue.options),
        records.FormulaRecord: _toml("formula", catalogue.formulas),
        records.PlanRecord: "\n".join(_plan(plan, catalogue.versions) for plan in catalogue.plans),
        records.FuelRecord: _csv(records.FuelRecord, catalogue.fuel_prices),
        records.LevyRecord: _csv(records.LevyRecord, catalogue.levy),
        records.SubsidyRecord: _csv(records.SubsidyRecord, catalogue.subsidy),
        records.PublishedUnitRecord: _csv(records.PublishedUnitRecord, catalogue.published_units),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for kind, text in contents.items():
        (folder / FILE_OF[kind]).write_bytes(text.encode())


def _toml(name: str, rows: Iterable[records.Record]) -> str:
    return "\n".join(_table(name, record.as_data()) for record in rows)


def _plan(plan: records.PlanRecord, versions: Sequence[records.VersionRecord]) -> str:
    text = _table("plan", plan.as_data())
    for version in versions:
        if version.plan == plan.slug:
            data = version.as_data()
            del data["plan"]
            head = {name: data[name] for name in _VERSION_HEAD if name in data}
            text += _table("plan.version", head | data)
    return text


def _table(name: str, data: dict[str, Any]) -> str:
    lines = [f"[[{name}]]"]
    for key, value in data.items():
        line = f"{key} = {_inline(value)}"
        if isinstance(value, list) and len(line) > _LINE_WIDTH:
            line = "\n".join([f"{key} = [", *(f"  {_inline(each)}," for each in value), "]"])
        lines.append(line)
    return "\n".join(lines) + "\n"


def _inline(value: object) -> str:
    """Write a value as inline TOML. tomli-w alone would give each tier its own section."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_inline(each)}" for key, each in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return tomli_w.dumps({"_": value}).removeprefix("_ = ").removesuffix("\n")


def _csv(kind: type[records.Record], rows: Sequence[records.Record]) -> str:
    text = io.StringIO()
    text.write("\ufeff")  # Without this mark, Japanese Excel reads the file as Shift JIS.
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(kind.model_fields)
    for record in sorted(rows, key=lambda each: each.key):
        writer.writerow(_cell(*each) for each in record.model_dump(mode="json").items())
    return text.getvalue()


def _cell(name: str, value: Any) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    return marked(value) if name in _TEXT_COLUMNS else value
