"""Describes a form: its words, its order and what depends on what.

Names are those of the request that the form fills in. The request's schema does all the checking.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, NamedTuple

from django.utils.functional import Promise

from billing.engine.text import Text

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
    """Return a condition: the nearest choice of that name above has one of these values."""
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
    needed: bool = False  # It is then required, even if the schema has it as optional.
    steers: bool = False  # It then only decides what else is shown, and is not in the request.
    stands_for: Sequence[str] = ()  # It also shows the errors of these names in the request.
    width: str = ""  # This may be "narrow" or "wide".
    read: Callable[[Any], Any] = lambda value: value


@dataclass(frozen=True, kw_only=True)
class Entry(Node):
    """A text field. No condition depends on one, so it is never redrawn while being typed in."""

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
    """An object in the request, omitted while empty. With no name, it only arranges fields."""

    of: Sequence[Node]
    folded: bool = False
    bare: bool = False  # A bare group's name stays out of the URL.
    blame: str = ""  # This field shows the group's errors, else its heading or first field does.


class Leftovers(NamedTuple):
    """The prefilled inputs that nobody meant, which are read as if they were blank."""

    inputs: Sequence[tuple[int, str]] = ()  # Each is a row's position and a field's name.
    note: Text | None = None  # It says what reading them so assumes.


@dataclass(frozen=True, kw_only=True)
class Rows(Node):
    """A list of rows, ignoring blank ones. A row with one unnamed entry is a plain value."""

    of: Sequence[Node]
    add: Words
    limit: int = 25
    # It is given what is typed in each row that is not blank.
    leftovers: Callable[[Sequence[Mapping[str, str]]], Leftovers] = lambda rows: Leftovers()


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
