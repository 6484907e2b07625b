"""What every calculator returns: its results, and the steps that led to them."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from billing.engine.periods import Month
from billing.engine.text import Text


class Choice(NamedTuple):
    code: str
    label: Text


Value = Decimal | int | bool | date | Month | Text | Choice | tuple[Choice, ...] | tuple[int, ...]


class Step(NamedTuple):
    label: Text
    value: Value
    unit: str = ""  # It is yen, day, month, or a symbol such as kWh.
    clause: str = ""
    name: str = ""  # Only a result has one. It is the result's field in the API.


@dataclass(frozen=True, slots=True)
class Working:
    steps: tuple[Step, ...]
    notes: tuple[Text, ...] = ()

    @property
    def results(self) -> tuple[Step, ...]:
        return tuple(step for step in self.steps if step.name)

    def __getitem__(self, name: str) -> Value:
        return {step.name: step.value for step in self.results}[name]


def plain(number: Decimal) -> Decimal:
    """Drop the trailing zeros that multiplying leaves."""
    return Decimal(f"{number.normalize():f}")
