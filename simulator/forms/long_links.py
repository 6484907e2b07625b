"""Packs a query that would be too long for a server or a proxy. live.js packs in the same way."""

import base64
import json
import zlib
from collections.abc import Sequence
from urllib.parse import urlencode

from django.http import QueryDict

from billing.engine.errors import InputError
from billing.engine.text import Text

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
        whole = QueryDict(urlencode([(k, v) for k, v in pairs[:_MOST_FIELDS]]), mutable=True)
    except (ValueError, TypeError, KeyError, RecursionError, zlib.error) as error:
        problem = Text("This link is damaged or cut short. Open it whole, or start again.")
        raise InputError(_PACKED, problem) from error
    for name in query.keys() - {_PACKED}:
        whole.setlist(name, query.getlist(name))
    return whole
