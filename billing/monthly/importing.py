"""Reads a file of fuel prices, levy rates, subsidies or units, and stores all rows or none."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from billing.catalogue.series import Series, Values
from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing.tables import Row, read_table, unread_sheets

MAX_PROBLEMS = 20
MAX_CELL = 400  # No field takes this much, so a truncated cell is still refused.


class Refused(Exception):
    """Nothing was stored. Each problem names its row, where it has one."""

    def __init__(self, problems: Sequence[Text]) -> None:
        self.problems = list(problems[:MAX_PROBLEMS])
        if (more := len(problems) - MAX_PROBLEMS) > 0:
            self.problems.append(Text("Further problems: %(count)s.", count=more))


class Entry(NamedTuple):
    """A row as the file has it. It is plain JSON, so the preview can pass it on to be saved."""

    number: int
    sheet: int
    cells: dict[str, str]

    @property
    def row(self) -> Row:
        return Row(self.number, (), self.sheet)

    def locate(self, problem: Text) -> Text:
        return self.row.locate(problem)


class Reading(NamedTuple):
    entries: list[Entry]
    notes: list[Text]  # These name all that the file has and the entries lack.


class RowChange(NamedTuple):
    entry: Entry
    before: Values | None
    after: Values

    @property
    def outcome(self) -> Text:
        if self.before is None:
            return Text("Added")
        return Text("Unchanged") if self.before == self.after else Text("Replaces what is stored")


@dataclass
class Batch:
    """The changes that importing a file would make."""

    series: Series
    changes: list[RowChange]
    doubts: list[Text] = field(default_factory=list)
    notes: list[Text] = field(default_factory=list)

    @property
    def summary(self) -> Text:
        added = sum(change.before is None for change in self.changes)
        same = sum(change.before == change.after for change in self.changes)
        return Text(
            "Rows: %(added)s new, %(replaced)s replaced, %(same)s unchanged.",
            added=added,
            replaced=len(self.changes) - added - same,
            same=same,
        )


def read_file(series: Series, data: bytes) -> Reading:
    try:
        tables, notes = series.tables_in(read_table(data))
        found = list(map(series.records_in, tables))
    except InputError as error:
        raise Refused([error.text]) from error
    entries = []
    for records, left_out in found:
        notes += left_out
        entries += [
            Entry(row.number, row.sheet, {name: cell[:MAX_CELL] for name, cell in cells.items()})
            for row, cells in records
        ]
    if not entries:
        raise Refused([Text("There are no rows under the header."), *notes])
    if len(entries) > series.max_rows:
        raise Refused([Text("There are more than %(limit)s rows.", limit=series.max_rows)])
    return Reading(entries, unread_sheets(data) + notes)


def examine(series: Series, entries: Sequence[Entry]) -> Batch:
    """Check the rows without writing anything. Raise `Refused` with every problem found."""
    series = replace(series)  # What a series looks up is kept for this batch only.
    stored = series.stored()
    changes: dict[str, RowChange] = {}
    problems: list[Text] = []
    for entry in entries:
        values, faults = series.clean(entry.cells)
        key = "" if faults else series.key_of(values)
        if key in changes:
            faults.append(
                Text(
                    "%(month)s is in row %(row)s too. Keep one.",
                    month=series.name_of(values),
                    row=changes[key].entry.row.place,
                )
            )
        if not faults:
            before = stored.get(key)
            changes[key] = RowChange(entry, before, series.completed(values, before))
        problems += map(entry.locate, faults)

    batch = Batch(series, [changes[key] for key in sorted(changes)])
    merged = stored | {key: change.after for key, change in changes.items()}
    for entry, before, after in batch.changes:
        if overlap := series.overlap(after, merged.values()):
            problems.append(entry.locate(overlap))
        if not series.same_figures(after, before):
            batch.doubts += map(entry.locate, series.doubts(after, merged))
    if problems:
        raise Refused(problems)
    if any(entry.cells.get("status", "").lower() not in ("", "published") for entry in entries):
        batch.notes.append(Text("The status column is not read: every row counts as published."))
    return batch


def store(batch: Batch, *, reason: str) -> None:
    """Save the batch, in the transaction that examined it after `wait_for_other_writers`.

    Rows are saved one by one, so that each has a history that names the request's user, if any.
    """
    model, identity = batch.series.model, batch.series.identity
    for _entry, before, after in batch.changes:
        if before != after:
            row = model._default_manager.filter(**identity(after)).first() or model()
            for name, value in {**after, "_change_reason": reason[:100]}.items():
                setattr(row, name, value)
            row.save()
