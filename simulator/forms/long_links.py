"""Packs a query that would be too long for a server or a proxy. live.js packs in the same way."""

import base64
import json
import zlib
from collections.abc import Sequence
from urllib.parse import urlencode

from django.http import QueryDict

from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing import lengths

_PACKED = "z"
_LONGEST_PLAIN = 3500  # A request may carry it twice, in its path and in a header.
_MOST_BYTES, _MOST_FIELDS = 64_000, 1000


def shortened_query(pairs: Sequence[tuple[str, str]]) -> str:
    if len(plain := urlencode(pairs)) <= _LONGEST_PLAIN:
        return plain
    text = json.dumps(pairs, ensure_ascii=False, separators=(",", ":"))
    code = base64.urlsafe_b64encode(zlib.compress(text.encode(errors="replace"), 9))
    return f"{_PACKED}={code.decode().rstrip('=')}"


def unpacked_query(query: QueryDict) -> QueryDict:
    """A field beside the packed ones replaces its namesake among them."""
    if _PACKED not in query:
        return query
    try:
        packed = base64.urlsafe_b64decode(f"{query[_PACKED]}==")
        pairs = json.loads(zlib.decompressobj().decompress(packed, _MOST_BYTES))
        fields = _fields(pairs)
        whole = QueryDict(urlencode(fields), mutable=True)
    except (ValueError, TypeError, KeyError, RecursionError, zlib.error) as error:
        problem = Text("This link is damaged or cut short. Open it whole, or start again.")
        raise InputError(_PACKED, problem) from error
    lengths.VISITORS.check(fields)
    for name in query.keys() - {_PACKED}:
        whole.setlist(name, query.getlist(name))
    return whole


def check_packed_lengths(query: QueryDict) -> None:
    """Refuse a packed field that is too long. A damaged link is left for its page to explain."""
    try:
        unpacked_query(query)
    except InputError as error:
        if error.field != _PACKED:
            raise


def _fields(pairs: object) -> list[tuple[str, str]]:
    """Raise `ValueError` for what no page packs, such as a link within the link."""
    if not isinstance(pairs, list) or len(pairs) > _MOST_FIELDS:
        raise ValueError("This is no list of fields.")
    fields = [(str(name), str(value)) for name, value in pairs]
    if any(name == _PACKED for name, _value in fields):
        raise ValueError("A link is packed only once.")
    return fields
