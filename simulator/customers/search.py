"""Finds a caller by any part of a name, kana, phone or customer number, however it is typed.

A customer matches if their joined key has every word. Finding all of those takes a scan of one
index, so the best matches are looked up first, in the indexes of beginnings and endings.
"""

import re
from typing import Any, NamedTuple

from django.db import connection
from django.db.models import Case, Q, Value, When
from django.db.models.functions import StrIndex
from django.db.models.lookups import GreaterThan

from simulator.contacts import keys
from simulator.models import Customer

_PAGE = 10
_RANKED = 100  # Matches after this many are in the order of their names.
_BY_NAME = ("joined_key", "pk")
_HONORIFIC = re.compile(r"(?<=\S)\s*(?:様|さま|サマ|さん|サン|殿|御中)(?!\S)")
_LAST_CHARACTER = "\U0010ffff"
# LIKE would need a different index in each database, and would take % and _ for wildcards.
_RANGE = (
    "SELECT * FROM (SELECT {rank} AS rank, {column} AS found, id FROM simulator_customer"
    " WHERE {column} >= %s AND {column} < %s ORDER BY {column}, id LIMIT %s) AS by_{rank}"
)


class Page(NamedTuple):
    customers: list[Customer]
    has_more: bool


def page_of_matches(query: str, *, after: int = 0) -> Page:
    """Return the ten matches that follow the customer with the id `after`, or the first ten."""
    ids = matching_ids(query, _PAGE + 1, after=after)
    return Page(_customers(ids[:_PAGE]), has_more=len(ids) > _PAGE)


def find_customers(query: str, limit: int = _PAGE) -> list[Customer]:
    """Return the best matches first, using at most three queries."""
    return _customers(matching_ids(query, limit))


def matching_ids(query: str, limit: int, *, after: int = 0) -> list[int]:
    """Whole matches come first, then beginnings, then endings, then the rest.

    If the customer `after` is gone, the list starts again, so that nobody is passed over.
    """
    best = _best_ids(query)
    rest = Customer.objects.filter(_has_every_word(query)).exclude(pk__in=best)
    if after in best:
        best = best[best.index(after) + 1 :]
    elif after and (last := Customer.objects.filter(pk=after).first()):
        best, key = [], last.joined_key
        rest = rest.filter(joined_key__gte=key).exclude(joined_key=key, pk__lte=after)
    ids = best[:limit]
    return ids + list(rest.order_by(*_BY_NAME).values_list("pk", flat=True)[: limit - len(ids)])


def is_match(query: str) -> Q:
    """Return a filter for all the customers that `matching_ids` would list."""
    return _has_every_word(query) | Q(pk__in=_best_ids(query))


def best_first(query: str) -> tuple[Any, ...]:
    """Return the arguments of `order_by` that give the order of `matching_ids`."""
    places = [When(pk=pk, then=place) for place, pk in enumerate(_best_ids(query))]
    return (Case(*places, default=_RANKED).asc(), *_BY_NAME) if places else _BY_NAME


def _customers(ids: list[int]) -> list[Customer]:
    found = Customer.objects.in_bulk(ids)
    return [found[pk] for pk in ids if pk in found]


def _has_every_word(query: str) -> Q:
    words = keys.words(keys.in_domestic_form(_HONORIFIC.sub("", query[: 2 * keys.KEY_LENGTH])))
    if not words:
        return Q(pk__in=[])
    if "".join(words).isdecimal():  # The groups of a phone number belong together.
        words = ["".join(words)]
    # A long word rules out the most rows, which spares them the other words.
    longest_first = sorted(dict.fromkeys(words), key=len, reverse=True)
    return Q(*(GreaterThan(StrIndex("joined_key", Value(word)), 0) for word in longest_first))


def _best_ids(query: str) -> list[int]:
    probes = _probes(query[: 2 * keys.KEY_LENGTH])
    if not probes:
        return []
    ranges = (_RANGE.format(rank=rank, column=column) for rank, (column, _) in enumerate(probes))
    bounds = [each for _, key in probes for each in (key, key + _LAST_CHARACTER, _RANKED)]
    with connection.cursor() as cursor:
        cursor.execute(" UNION ALL ".join(ranges), bounds)
        rows = sorted(cursor.fetchall(), key=lambda row: (row[1] != probes[row[0]][1], row))
    return list(dict.fromkeys(pk for _rank, _found, pk in rows))[:_RANKED]


def _probes(query: str) -> list[tuple[str, str]]:
    """Return each column to search, with the prefix to look for in it."""
    text = keys.fold(query)
    phone = keys.fold(keys.in_domestic_form(query))
    name = keys.fold(_HONORIFIC.sub("", query))
    probes = [
        ("number_key", text),
        ("phone_key", phone),
        *_name_starts(text),
        ("phone_end_key", phone[::-1]),
        ("number_end_key", text[::-1]),
        *_name_ends(text),
    ]
    if name != text:  # What looks like an honorific may be part of a name, as in ハッサン.
        probes += _name_starts(name) + _name_ends(name)
    return [(column, key[: keys.KEY_LENGTH]) for column, key in probes if key]


def _name_starts(key: str) -> list[tuple[str, str]]:
    return [(f"{field}_key", key) for field in ("name", "kana", "given_name", "given_kana")]


def _name_ends(key: str) -> list[tuple[str, str]]:
    return [(f"{field}_end_key", key[::-1]) for field in ("name", "kana")]
