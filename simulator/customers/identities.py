"""The names and contact details that tell one customer from another, now and in the past."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet

from simulator.contacts.keys import fold, phone_digits
from simulator.models import Customer

Details = Mapping[str, Any]  # These are a customer's values by field, from a record or a row.
Trait = tuple[str, str, str]

_SPELLING: dict[str, Callable[[str], str]] = {
    "number": str,
    "name": fold,
    "kana": fold,
    "phone": phone_digits,
    "email": str.lower,
    "postal_code": fold,
    "address": fold,
}
FIELDS = tuple(_SPELLING)


def spelt(details: Details, field: str) -> str:
    """Return the value in the one spelling by which it is compared."""
    return _SPELLING[field](details.get(field, ""))


def traits(*selves: Details) -> set[Trait]:
    """Pair each name with each contact detail. Records that share a pair are one customer."""
    contacts: set[tuple[str, str]] = set()
    for details in selves:
        given = {(way, spelt(details, way)) for way in ("phone", "email", "address")}
        contacts |= {(way, each) for way, each in given if each} or {("", "")}
    names = {spelt(details, "name") for details in selves}
    return {(name, *contact) for name in names for contact in contacts}


def earlier_selves() -> QuerySet[Any]:
    """Return the snapshots in the history that differ from the customer's present details."""
    same = Customer.objects.filter(**{field: OuterRef(field) for field in ("id", *FIELDS)})
    snapshots: QuerySet[Any] = Customer.history.filter(~Exists(same))
    return snapshots.values("id", *FIELDS).order_by().distinct()


def ids_once_known_as(rows: Sequence[Details]) -> Iterator[int]:
    """Find who once had a name or phone in the rows. The history has no keys, so it is scanned."""
    wanted = {field: {spelt(row, field) for row in rows} - {""} for field in ("phone", "name")}
    for earlier in earlier_selves().iterator():
        if any(spelt(earlier, field) in values for field, values in wanted.items()):
            yield earlier["id"]
