"""Loads the records that come with the product, without undoing anything that staff did."""

import hashlib
import json
import logging
from collections.abc import Callable, Sequence
from itertools import combinations
from pathlib import Path
from typing import TypeVar

from django.db import transaction

from billing.catalogue import files, store
from billing.catalogue.records import PlanRecord, PublishedUnitRecord, Record, VersionRecord
from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.models import ShippedRecord

_Record = TypeVar("_Record", bound=Record)
_STAFFS_OWN = ""  # No record has this digest, so the record counts as edited by staff.

_MOST_NEW_FIELDS = 3
logger = logging.getLogger(__name__)


def load_shipped_catalogue(folder: Path = files.SHIPPED) -> int:
    return load(files.read(folder).all(), read=lambda: store.read().all(), write=_write)


def _write(record: Record) -> None:
    if isinstance(record, VersionRecord | PublishedUnitRecord):
        plan = ShippedRecord.objects.filter(key=f"{PlanRecord.__name__}:{record.plan}")
        if plan.filter(stored_digest=_STAFFS_OWN).exists():
            raise InputError("plan", Text("Staff have made another plan with this identifier."))
    store.write(record)


@transaction.atomic
def load(
    shipped: Sequence[_Record],
    *,
    read: Callable[[], Sequence[_Record]],
    write: Callable[[_Record], None],
) -> int:
    """Adds what is new, and updates what is still as it was last shipped. Returns how many.

    A record that clashes with staff's data is logged, left out, and tried again the next time.
    """
    ledger = {entry.key: entry for entry in ShippedRecord.objects.all()}
    in_store = {_key(record): record for record in read()}
    stored = {key: _digest(record) for key, record in in_store.items()}
    written, extended = [], 0
    for record in shipped:
        key = _key(record)
        entry = ledger.get(key)
        if entry is None and key in stored:
            # Staff added it first. The note keeps the shipped one out even if they delete theirs.
            _note(record, _STAFFS_OWN)
        elif entry is None or (
            stored.get(key) == entry.stored_digest and _digest(record) != entry.shipped_digest
        ):
            written += [record] if _is_written(record, write) else []
        elif key in in_store and entry.stored_digest != _STAFFS_OWN:
            fuller = _with_new_fields(in_store[key], record, entry.shipped_digest)
            if fuller and _is_written(fuller, write):
                _note(record, entry.stored_digest)  # It still counts as edited by staff.
                extended += 1
    stored = _digests(read()) if written else stored
    for record in written:
        _note(record, stored[_key(record)])
    return len(written) + extended


def _is_written(record: _Record, write: Callable[[_Record], None]) -> bool:
    try:
        with transaction.atomic():
            write(record)
    except store.REFUSALS as refusal:
        logger.error("The shipped %s was left out. %s", _key(record), store.reason_for(refusal))
        return False
    return True


def _with_new_fields(edited: _Record, shipped: _Record, last_digest: str) -> _Record | None:
    """Give a record that staff edited the fields that it was never shipped with, if there are any.

    They are the fields without which it is as it was last shipped. Published prices that staff
    corrected or checked are left alone.
    """
    data, theirs = shipped.as_data(), edited.as_data()
    if isinstance(shipped, VersionRecord) or _digest_of(data) == last_digest:
        return None
    for count in range(1, _MOST_NEW_FIELDS + 1):
        for new in combinations(data, count):
            if _digest_of({name: data[name] for name in data if name not in new}) == last_digest:
                unset = {name: getattr(shipped, name) for name in new if name not in theirs}
                return edited.model_copy(update=unset) if unset else None
    return None


def _note(record: Record, stored_digest: str) -> None:
    digests = {"shipped_digest": _digest(record), "stored_digest": stored_digest}
    ShippedRecord.objects.update_or_create(key=_key(record), defaults=digests)


def _key(record: Record) -> str:
    return ":".join([type(record).__name__, *record.key])


def _digest(record: Record) -> str:
    return _digest_of(record.as_data())


def _digest_of(data: object) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


def _digests(records: Sequence[Record]) -> dict[str, str]:
    return {_key(record): _digest(record) for record in records}
