"""Loads the records that come with the product, without undoing anything that staff did."""

import hashlib
import json
import logging
from collections.abc import Callable, Sequence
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
    stored = _digests(read())
    written = []
    for record in shipped:
        key = _key(record)
        entry = ledger.get(key)
        if entry is None and key in stored:
            # Staff added it first. The note keeps the shipped one out even if they delete theirs.
            _note(record, _STAFFS_OWN)
        elif entry is None or (
            stored.get(key) == entry.stored_digest and _digest(record) != entry.shipped_digest
        ):
            try:
                with transaction.atomic():
                    write(record)
            except store.REFUSALS as refusal:
                logger.error("The shipped %s was left out. %s", key, store.reason_for(refusal))
            else:
                written.append(record)
    stored = _digests(read()) if written else stored
    for record in written:
        _note(record, stored[_key(record)])
    return len(written)


def _note(record: Record, stored_digest: str) -> None:
    digests = {"shipped_digest": _digest(record), "stored_digest": stored_digest}
    ShippedRecord.objects.update_or_create(key=_key(record), defaults=digests)


def _key(record: Record) -> str:
    return ":".join([type(record).__name__, *record.key])


def _digest(record: Record) -> str:
    return hashlib.sha256(json.dumps(record.as_data(), sort_keys=True).encode()).hexdigest()


def _digests(records: Sequence[Record]) -> dict[str, str]:
    return {_key(record): _digest(record) for record in records}
