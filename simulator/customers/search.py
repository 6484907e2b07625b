"""Finds a caller by name, kana, phone or customer number, however it is typed."""

import re

from django.db import connection

from simulator.contacts import keys
from simulator.models import Customer

_HONORIFIC = re.compile(r"(?<=.)\s*(?:様|さま|サマ|さん|サン|殿|御中)\s*$")
_LAST_CHARACTER = "\U0010ffff"
# LIKE would need a different index in each database, and would take % and _ for wildcards.
_RANGE = (
    "SELECT * FROM (SELECT {rank} AS rank, {column} AS found, id FROM simulator_customer"
    " WHERE {column} >= %s AND {column} < %s ORDER BY {column} LIMIT %s) AS by_{column}"
)


def find_customers(query: str, limit: int = 10) -> list[Customer]:
    """Return the best matches first, using at most two queries."""
    ids = matching_ids(query, limit)
    found = Customer.objects.in_bulk(ids)
    return [found[pk] for pk in ids if pk in found]


def matching_ids(query: str, limit: int) -> list[int]:
    """Whole matches come first, then beginnings, then endings."""
    probes = _probes(query[: 2 * keys.KEY_LENGTH])
    if not probes:
        return []
    ranges = (_RANGE.format(rank=rank, column=column) for rank, (column, _) in enumerate(probes))
    bounds = [each for _, key in probes for each in (key, key + _LAST_CHARACTER, limit)]
    with connection.cursor() as cursor:
        cursor.execute(" UNION ALL ".join(ranges), bounds)
        rows = sorted(cursor.fetchall(), key=lambda row: (row[1] != probes[row[0]][1], row))
    return list(dict.fromkeys(pk for _rank, _found, pk in rows))[:limit]


def _probes(query: str) -> list[tuple[str, str]]:
    """Return each column to search, with the prefix to look for in it."""
    text = keys.fold(query)
    phone = keys.fold(keys.in_domestic_form(query))
    name = keys.fold(_HONORIFIC.sub("", query))
    starts = [
        ("number_key", text),
        ("phone_key", phone),
        ("name_key", text),
        ("kana_key", text),
        ("given_name_key", name),
        ("given_kana_key", name),
    ]
    if name != text:  # An honorific was stripped, but it may be part of a name like ハッサン.
        starts += [("name_key", name), ("kana_key", name)]
    ends = [("phone", phone), ("number", text), ("name", name), ("kana", name)]
    probes = starts + [(f"{field}_end_key", key[::-1]) for field, key in ends]
    return [(column, key[: keys.KEY_LENGTH]) for column, key in probes if key]
