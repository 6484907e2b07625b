"""Describes a form: its words, its order and what depends on what.

Names are those of the request that the form fills in. The request's schema does all the checking.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from django.utils.functional import Promise

Words = str | Promise
Choices = Sequence[tuple[str, Words]]


class Picked(defaultdict[str, list[str]]):
    """What has been picked or ticked further up the form, by name and in order."""

    def __init__(self) -> None:
        super().__init__(list)

    def last(self, name: str) -> str:
        return self[name][-1] if self[name] else ""


Condition = Callable[[Picked], bool]


def among(name: str, *values: str) -> Condition:
    """Whether the nearest choice of that name above has one of these values."""
    return lambda picked: picked.last(name) in values


def only_if(applies: object) -> Condition:
    return lambda picked: bool(applies)


@dataclass(frozen=True)
class Node:
    name: str
    label: Words = ""
    _: KW_ONLY
    hint: Words = ""
    when: Condition = only_if(True)  # noqa: RUF009 (a function)
    needed: bool = False  # even where the schema would do without it
    steers: bool = False  # it only decides what else is shown, and is no part of the request
    stands_for: Sequence[str] = ()  # other names in the request whose problems it shows
    width: str = ""  # "narrow" or "wide"
    read: Callable[[Any], Any] = lambda value: value


@dataclass(frozen=True, kw_only=True)
class Entry(Node):
    """Typed text. What is shown never depends on one, so none is redrawn while it is typed in."""

    unit: Words | Callable[[Picked], Words] = ""
    attrs: Mapping[str, str] = field(default_factory=lambda: {"inputmode": "decimal"})


@dataclass(frozen=True, kw_only=True)
class Pick(Node):
    """One of `choices`, by default the first."""

    choices: Choices
    pills: bool = False
    width: str = "wide"


@dataclass(frozen=True, kw_only=True)
class Tick(Node):
    width: str = "wide"


@dataclass(frozen=True, kw_only=True)
class Group(Node):
    """An object of the request, left out while it is empty. With no name, it only arranges."""

    of: Sequence[Node]
    folded: bool = False
    bare: bool = False  # its name stays out of the URL
    blame: str = ""  # the field that shows its problems, if it has no heading; else its first


@dataclass(frozen=True, kw_only=True)
class Rows(Node):
    """A list. A row whose one entry has no name is a plain value. Blank rows are passed over."""

    of: Sequence[Node]
    add: Words
    limit: int = 25


def flattened(value: object, key: str = "") -> dict[str, str]:
    """Nested data as a form's inputs, like {"meters.n": "1", "meters.0.current": "1250"}."""
    if isinstance(value, list):
        value = {"n": len(value)} | {str(row): each for row, each in enumerate(value)}
    if not isinstance(value, Mapping):
        return {key: "on" if value is True else "" if value is False else str(value)}
    inputs: dict[str, str] = {}
    for name, each in value.items():
        inputs |= flattened(each, joined(key, str(name)))
    return inputs


def joined(*names: str) -> str:
    return ".".join(filter(None, names))
