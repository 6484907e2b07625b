"""Cuts a long customer file into batches that can be checked and saved one by one.

Rows bear on each other only through a customer number, supply point number, name or phone, which
they share with each other or with a stored customer. Such rows stay in one batch, so the batches
give just what the whole file would.
"""

import pickle
import zlib
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any

from billing.models import Plan
from simulator.contacts.keys import KEY_LENGTH
from simulator.customers import identities
from simulator.customers.entries import Entry
from simulator.customers.identities import Details, spelt
from simulator.customers.paging import pages
from simulator.models import Customer

ROWS_A_BATCH = 500


@dataclass(slots=True)
class Batch:
    places: list[int] = field(default_factory=list)  # These count the file's rows from 0.
    # Only a scan finds these stored customers, by an earlier self or a number's leading zeros.
    unindexed: set[int] | None = None


def _keys(details: Details, point_number: str | None = None) -> list[int]:
    """Hashes take less memory than texts. A collision would only make a batch larger."""
    number = details.get("number", "")
    texts = (
        number.lstrip("0") or number[:1],
        spelt(details, "name")[:KEY_LENGTH],
        spelt(details, "phone"),
        point_number,
    )
    return [hash((kind, text)) for kind, text in enumerate(texts) if text]


class PackedEntries:
    """A file's rows, kept as bytes, which take a tenth of the memory."""

    def __init__(self) -> None:
        self._packed: list[bytes] = []
        self._plans: dict[int, Plan] = {}
        self._first_with: dict[int, int] = {}
        self._leaders = array("l")  # Following these leads to the first row of a row's group.

    def __len__(self) -> int:
        return len(self._packed)

    def add(self, entry: Entry) -> None:
        place = len(self)
        self._leaders.append(place)
        self._join(place, _keys(entry.customer, entry.point.get("number")))
        if plan := entry.point.get("plan"):
            self._plans[plan.pk] = plan
            entry = replace(entry, point=entry.point | {"plan": plan.pk})
        self._packed.append(zlib.compress(pickle.dumps(entry), 1))

    def entries(self, batch: Batch) -> list[Entry]:
        entries = [pickle.loads(zlib.decompress(self._packed[place])) for place in batch.places]
        for entry in entries:
            if pk := entry.point.get("plan"):
                entry.point["plan"] = self._plans[pk]
        return entries

    def may_have_number(self, number: str) -> bool:
        return any(key in self._first_with for key in _keys({"number": number}))

    def batches(self) -> list[Batch]:
        if len(self) <= ROWS_A_BATCH:
            return [Batch(list(range(len(self))))]
        unindexed = defaultdict(list)
        for place, pk in list(self._join_through_stored()):
            unindexed[self._leader(place)].append(pk)
        batches: list[Batch] = []
        for leader, group in groupby(sorted(range(len(self)), key=self._leader), self._leader):
            places = list(group)
            if not batches or len(batches[-1].places) + len(places) > ROWS_A_BATCH:
                batches.append(Batch(unindexed=(ids := set())))
            batches[-1].places += places
            ids.update(unindexed[leader])
        for batch in batches:
            batch.places.sort()
        return batches

    def _join_through_stored(self) -> Iterator[tuple[int, int]]:
        """Yield a row and a customer's id, for each customer whom an index would not find."""
        earlier: dict[int, list[int]] = defaultdict(list)
        for details in identities.earlier_selves().iterator():
            earlier[details["id"]] += _keys(details)
        fields = ("number", "name", "phone", "supply_points__number")
        for page in pages(Customer.objects.all(), *fields):
            for pk, group in groupby(page, lambda record: record[0]):
                records: list[Any] = list(group)
                details = dict(zip(fields, records[0][1:], strict=True))
                keys = _keys(details) + earlier.get(pk, [])
                keys += [key for record in records for key in _keys({}, record[-1])]
                known = [self._first_with[key] for key in keys if key in self._first_with]
                if known:
                    self._join(known[0], keys)
                    if pk in earlier or details["number"].startswith("0"):
                        yield known[0], pk

    def _join(self, place: int, keys: Iterable[int]) -> None:
        for key in keys:
            one, other = self._leader(place), self._leader(self._first_with.setdefault(key, place))
            self._leaders[max(one, other)] = min(one, other)

    def _leader(self, place: int) -> int:
        leaders = self._leaders
        while leaders[place] != place:
            leaders[place] = leaders[leaders[place]]
            place = leaders[place]
        return place
