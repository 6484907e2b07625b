"""Imports customers from CSV or xlsx. It adds and changes, and never removes."""

import time
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from django.db import connection, transaction

from billing.engine.text import Text
from simulator.customers.batching import Batch, PackedEntries
from simulator.customers.changes import Changes, Outcome, Status
from simulator.customers.entries import Entry, EntryReader

MAX_ROWS = 10_000  # With this many, a report that keeps every outcome still fits in memory.
MAX_ROWS_IN_ALL = 100_000
_STEPS = 5  # As progress, reading counts for one, checking for one, and saving for the rest.
_SECONDS_FOR_OTHER_WRITERS = 0.11  # A writer that waits for SQLite's lock tries every 0.1 s.


@dataclass(frozen=True)
class Report:
    outcomes: list[Outcome]
    errors: list[Text]  # Each names its row.
    notices: list[Text]  # These report repairs, and anything that was not used.
    # It counts every customer, including those whose outcome was not kept.
    counts: Counter[Status] = field(default_factory=Counter)
    saved: int = 0  # With errors this is 0, unless a colleague's change caused them midway.

    @property
    def summary(self) -> Text:
        return summary_of(self.counts or Counter(outcome.status for outcome in self.outcomes))


def summary_of(counts: Mapping[Any, int]) -> Text:
    return Text(
        "Customers: %(new)s new, %(changed)s changed, %(unchanged)s unchanged.",
        **{status.value: counts.get(status, 0) for status in Status},
    )


def partly_saved(count: int) -> Text:
    return Text(
        "Customers saved before it stopped: %(count)s. Importing the file again adds the rest, "
        "and nobody twice.",
        count=count,
    )


def preview_import(data: bytes, *, max_rows: int = MAX_ROWS) -> Report:
    """Report what an import would do. Raise `InputError` if the file is no customer table."""
    return CustomerFile(data, max_rows).check()


def apply_import(data: bytes, user: Any = None, *, max_rows: int = MAX_ROWS) -> Report:
    """Return the same report as `preview_import`, and save every row unless it has errors."""
    return CustomerFile(data, max_rows).save(user)


class CustomerFile:
    """Only one batch of it is in memory as records, or holds the write lock, at a time."""

    def __init__(
        self,
        data: bytes,
        max_rows: int,
        most_changes: int | None = None,
        progress: Callable[[int, int], object] = lambda done, total: None,
    ) -> None:
        """With `most_changes`, a report keeps the outcomes of only the first so many changes."""
        self._rows, self._most_changes, self._progress = PackedEntries(), most_changes, progress
        self._reader = EntryReader(data, max_rows, self._take)
        del self._reader.table  # It holds every row of the file.
        self._batches = self._rows.batches()

    def _take(self, entry: Entry, count: int) -> None:
        self._rows.add(entry)
        self._progress(len(self._rows), _STEPS * count)

    def check(self) -> Report:
        return self._check(until=_STEPS)

    def _check(self, *, until: int) -> Report:
        tally = _Tally(self._reader, self._most_changes)
        for batch in self._batches:
            tally.add(batch, Changes(self._reader, self._rows.entries(batch), batch.unindexed))
            self._advance(tally, 1, until)
        return tally.report()

    def save(
        self, user: Any, with_each_batch: Callable[[Counter[Status]], object] = lambda counts: None
    ) -> Report:
        """Save nothing unless every row is right. `with_each_batch` runs in its transaction."""
        if len(self._batches) > 1 and (checked := self._check(until=2)).errors:
            return checked
        tally = _Tally(self._reader, self._most_changes)
        for batch in self._batches:
            if tally.saved and connection.vendor == "sqlite":
                time.sleep(_SECONDS_FOR_OTHER_WRITERS)
            entries = self._rows.entries(batch)
            with transaction.atomic():
                _wait_for_other_imports()
                # It is worked out again, so that no change since the check is overwritten.
                work = Changes(self._reader, entries, batch.unindexed)
                counts = tally.add(batch, work)
                if tally.errors:
                    break
                with_each_batch(counts)
                work.save(user, self._rows.may_have_number)
            tally.saved += counts[Status.NEW] + counts[Status.CHANGED]
            self._advance(tally, 2, _STEPS)
        return tally.report()

    def _advance(self, tally: "_Tally", start: int, until: int) -> None:
        rows = len(self._rows)
        self._progress(start * rows + (until - start) * tally.rows, _STEPS * rows)


def _wait_for_other_imports() -> None:
    """Two at once would each add the same new customer. SQLite has one writer in any case."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(hashtext('denkidai import'))")


class _Tally:
    """Gathers the batches' results, and puts them back in the order of the file."""

    def __init__(self, reader: EntryReader, most_changes: int | None) -> None:
        self._reader, self._most_changes = reader, most_changes
        self._outcomes: list[Outcome] = []
        self._counts = Counter[Status]()
        self._notices: dict[int, list[Text]] = {}
        self.errors: dict[int, list[Text]] = {}
        self.rows = self.saved = 0

    def add(self, batch: Batch, work: Changes) -> Counter[Status]:
        for place, entry in zip(batch.places, work.entries, strict=True):
            for texts, kept in ((entry.errors, self.errors), (entry.notices, self._notices)):
                if texts:
                    kept[place] = list(map(entry.row.locate, texts))
        self._outcomes += work.outcomes.values()
        if self._most_changes is not None:
            changes = (each for each in self._outcomes if each.status is not Status.UNCHANGED)
            self._outcomes = sorted(changes, key=_first_row)[: self._most_changes]
        counts = Counter(outcome.status for outcome in work.outcomes.values())
        self._counts += counts
        self.rows += len(batch.places)
        return counts

    def report(self) -> Report:
        errors, notices = (
            [text for place in sorted(kept) for text in kept[place]]
            for kept in (self.errors, self._notices)
        )
        notices = self._reader.notes + notices
        if self._reader.unused:
            unused = ", ".join(self._reader.unused[:20])
            notices.insert(0, Text("These columns were not used: %(names)s.", names=unused))
        outcomes = sorted(self._outcomes, key=_first_row)
        return Report(outcomes, errors, notices, self._counts, self.saved)


def _first_row(outcome: Outcome) -> int:
    return min(outcome.rows, default=10**9)
