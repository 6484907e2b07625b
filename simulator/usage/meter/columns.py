"""What each column of a file was read as. A column is known by its place and our own words."""

from collections.abc import Sequence
from enum import StrEnum
from functools import reduce
from typing import NamedTuple

from billing.engine.text import Text

_MOST_NAMED = 4


class Role(StrEnum):
    """What a column measures. The values are stored."""

    BOUGHT = "bought"
    SOLD = "sold"
    GENERATED = "generated"
    USED = "used"  # This is the home's whole use, wherever the power came from.
    CHARGED = "charged"
    DISCHARGED = "discharged"
    OTHER_SOURCE = "other-source"  # This is a fuel cell, a car, or a battery's flow both ways.


BILLABLE = frozenset({Role.BOUGHT, Role.USED})  # A file needs one of these.
_LABELS = {
    Role.BOUGHT: Text("Read as power bought"),
    Role.SOLD: Text("Read as power sold"),
    Role.GENERATED: Text("Read as power generated"),
    Role.USED: Text("Read as the home's whole use"),
    Role.CHARGED: Text("Read as the battery's charging"),
    Role.DISCHARGED: Text("Read as the battery's discharging"),
    None: Text("Figures left out"),
}


class Axis(StrEnum):
    """Where the person finds a column: times may run across their file, and JSON has fields."""

    COLUMN = "column"
    ROW = "row"
    FIELD = "field"
    LABEL = "label"  # The figures were told apart by a word beside or above them.


class Column(NamedTuple):
    role: Role | None  # It is None if the column was left out.
    axis: Axis
    number: int  # It counts from 1. A label has 0.
    word: str = ""  # This is only the part of the heading that is in the reader's vocabulary.

    @property
    def name(self) -> Text | str:
        place = {
            Axis.COLUMN: Text("column %(number)s", number=self.number),
            Axis.ROW: Text("row %(number)s", number=self.number),
            Axis.FIELD: Text("field %(number)s", number=self.number),
        }.get(self.axis)
        if place and self.word:
            return Text("“%(word)s” (%(place)s)", word=self.word, place=place)
        return place or Text("“%(word)s”", word=self.word)


def described(columns: Sequence[Column]) -> list[tuple[Text, Text | str]]:
    """Say what was read as what, and last what was left out."""
    lines = []
    for role, label in _LABELS.items():
        own = sorted((each for each in columns if each.role is role), key=lambda c: not c.word)
        names = [each.name for each in own[:_MOST_NAMED]]
        if more := len(own[_MOST_NAMED:]):
            names.append(Text("%(count)s other columns", count=more))
        if names:
            lines.append((label, reduce(_listed, names)))
    return lines


def _listed(earlier: Text | str, later: Text | str) -> Text | str:
    return Text("%(earlier)s, %(later)s", earlier=earlier, later=later)
