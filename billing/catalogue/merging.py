"""Brings the records of a folder into the catalogue: all of them, or none."""

from contextlib import nullcontext
from typing import NamedTuple

from django.db import transaction

from billing.catalogue import store
from billing.catalogue.files import FILE_OF
from billing.catalogue.records import Record, Records
from billing.catalogue.scratch import scratch_catalogue
from billing.engine.errors import InputError
from billing.engine.text import Text


class Outcome(NamedTuple):
    added: list[Record]
    changed: list[Record]
    absent: list[Record]  # These are in the catalogue but not in the files. They are kept.


def place_of(record: Record) -> str:
    return f"{FILE_OF[type(record)]}: {' '.join(record.key)}"


def merge(incoming: Records, *, dry_run: bool = False) -> Outcome:
    """Store the records. A dry run stores them in a copy, so it meets the same errors."""
    with scratch_catalogue() if dry_run else nullcontext(), transaction.atomic():
        return _merge(incoming)


def _merge(incoming: Records) -> Outcome:
    stored = {(type(record), record.key): record for record in store.read().all()}
    added: list[Record] = []
    changed: list[Record] = []
    for record in incoming.all():
        old = stored.pop((type(record), record.key), None)
        if old and record.same_as(old):
            continue
        try:
            store.write(record)
        except store.REFUSALS as refusal:
            problem = store.reason_for(refusal)
            located = Text("%(where)s: %(problem)s", where=place_of(record), problem=problem)
            raise InputError("", located) from refusal
        (changed if old else added).append(record)
    return Outcome(added, changed, list(stored.values()))
