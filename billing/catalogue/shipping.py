"""Loads the records that come with the product, without undoing anything that staff did."""

import hashlib
import json
from collections.abc import Callable, Sequence
from typing import TypeVar

from django.db import transaction

from billing.catalogue import files, store
from billing.catalogue.records import Record
from billing.models import ShippedRecord

_Record = TypeVar("_Record", bound=Record)


def load_shipped_catalogue() -> int:
    return load(files.read().all(), read=lambda: store.read().all(), write=store.write)


@transaction.atomic
def load(
    shipped: Sequence[_Record],
    *,
    read: Callable[[], Sequence[_Record]],
    write: Callable[[_Record], None],
) -> int:
    """Adds what is new, and updates what is still as it was last shipped. Returns how many."""
    ledger = {entry.key: entry for entry in ShippedRecord.objects.all()}
    stored = _digests(read())
    written = []
    for record in shipped:
        key = _key(record)
        entry = ledger.get(key)
        if entry is None:
            due = key not in stored
        else:
            untouched = stored.get(key) == entry.stored_digest
            due = untouched and _digest(record) != entry.shipped_digest
        if due:
            write(record)
            written.append(record)
    stored = _digests(read()) if written else stored
    for record in written:
        key = _key(record)
        ShippedRecord.objects.update_or_create(
            key=key, defaults={"shipped_digest": _digest(record), "stored_digest": stored[key]}
        )
    return len(written)


def _key(record: Record) -> str:
    return ":".join([type(record).__name__, *record.key])


def _digest(record: Record) -> str:
    return hashlib.sha256(json.dumps(record.as_data(), sort_keys=True).encode()).hexdigest()


def _digests(records: Sequence[Record]) -> dict[str, str]:
    return {_key(record): _digest(record) for record in records}
