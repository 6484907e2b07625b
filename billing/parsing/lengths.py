"""The outer lengths of all fields, checked before anything reads, normalises or shows one.

They are far above what any field accepts, so that someone who pastes somewhat too much still gets
the field's own message, in a form that keeps the rest.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from django.http import HttpRequest

from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing.typed import shortened

_LONGEST_NAME = 200


class Lengths(NamedTuple):
    """These are in characters. A field in `long` has its own length, outside the `total`."""

    each: int
    total: int
    long: Mapping[str, int] = {}

    def check(self, fields: Iterable[tuple[str, str]]) -> None:
        total, left = 0, dict(self.long)
        for name, value in fields:
            check_name(name)
            if name in left:
                left[name] -= len(value)  # Its repeats share the one length.
                if left[name] < 0:
                    raise too_long(name, self.long[name])
            elif len(value) > self.each:
                raise too_long(name, self.each)
            else:
                total += len(name) + len(value)
        if total > self.total:
            problem = Text(
                "Together the fields have over %(limit)s characters. Shorten the longest.",
                limit=self.total,
            )
            raise InputError("", problem)


VISITORS = Lengths(each=20_000, total=100_000)


def check_name(name: str) -> None:
    if len(name) > _LONGEST_NAME:
        problem = Text(
            "The name “%(name)s” has over %(limit)s characters.",
            name=shortened(name),
            limit=_LONGEST_NAME,
        )
        raise InputError("", problem)


def too_long(name: str, limit: int) -> InputError:
    problem = Text(
        "The field “%(name)s” has over %(limit)s characters. Shorten it, and send it again.",
        name=shortened(name),
        limit=limit,
    )
    return InputError(shortened(name), problem)


def declared_size(request: HttpRequest) -> int:
    """Return the bytes that the body claims to have, or 0 if it does not say."""
    declared = str(request.META.get("CONTENT_LENGTH") or "")
    return int(declared[:20]) if declared.isdecimal() else 0
