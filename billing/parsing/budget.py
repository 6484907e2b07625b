"""One allowance of time and memory for all the files that a request makes us parse.

A reader calls `spend` before each piece of work. The costs are estimates from the input's size,
and no clock is read, so a file is accepted or refused alike on any machine and under any load.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, NamedTuple, TypeVar

from billing.engine.errors import InputError
from billing.engine.text import Text

_Result = TypeVar("_Result")
_SECOND = 1_000_000
_MOST_REMEMBERED, _LONGEST_REMEMBERED = 20_000, 40
_TOO_MUCH = Text(
    "This is too much to read at once. Choose fewer files or a shorter period, "
    "or save just the columns that are needed as CSV."
)


class Allowance(NamedTuple):
    microseconds: float  # This is processor time on the machine of docs/performance.md.
    memory: float  # This is in bytes.


LIGHT = Allowance(0.4 * _SECOND, 20 * 2**20)  # A year of half hours fits in this.
VISITOR = Allowance(3 * _SECOND, 150 * 2**20)
STAFF = Allowance(60 * _SECOND, 1024 * 2**20)


@dataclass(slots=True)
class Budget:
    """`when_spent` is asked once for a larger allowance, when the first one runs out."""

    allowance: Allowance
    when_spent: Callable[[], Allowance] | None = None
    microseconds: float = 0
    memory: float = 0
    _results: dict[tuple[object, str], Any] = field(default_factory=dict, repr=False)

    def _widen(self) -> None:
        if self.when_spent:
            self.allowance, self.when_spent = self.when_spent(), None

    def _is_overdrawn(self) -> bool:
        return (
            self.microseconds > self.allowance.microseconds or self.memory > self.allowance.memory
        )


_current: ContextVar[Budget | None] = ContextVar("budget", default=None)


@contextmanager
def within(budget: Budget) -> Iterator[Budget]:
    token = _current.set(budget)
    try:
        yield budget
    finally:
        _current.reset(token)


@contextmanager
def budgeted() -> Iterator[None]:
    """Decorates a reader, so that a command or a job has the staff's allowance for each call."""
    with within(_current.get() or Budget(STAFF)):
        yield


def spend(microseconds: float = 0, *, memory: float = 0) -> None:
    """Pay for work that is about to be done, or raise `InputError` if too little is left."""
    if budget := _current.get():
        budget.microseconds += microseconds
        budget.memory += memory
        time_allowed, memory_allowed = budget.allowance
        if budget.microseconds > time_allowed or budget.memory > memory_allowed:
            budget._widen()
            if budget._is_overdrawn():
                raise InputError("file", _TOO_MUCH)


def give_back(*, memory: float) -> None:
    """Say that memory which was paid for is free again."""
    if budget := _current.get():
        budget.memory -= memory


def paid_once(read: Callable[[str], _Result]) -> Callable[[str], _Result]:
    """Remember what a cell reads as. Unlike `cache`, this keeps no customer's data afterwards."""

    @wraps(read)
    def remembering(cell: str) -> _Result:
        budget = _current.get()
        if budget is None or len(cell) > _LONGEST_REMEMBERED:
            return read(cell)
        spend(0.8)
        results, key = budget._results, (read, cell)
        if key not in results:
            if len(results) > _MOST_REMEMBERED:
                results.clear()
            results[key] = read(cell)
        result: _Result = results[key]
        return result

    return remembering


def spend_seconds(*, at_most: int) -> int:
    """Pay for as many whole seconds as can be spared, for work that the system will stop."""
    seconds = at_most
    if budget := _current.get():
        budget._widen()
        left = budget.allowance.microseconds - budget.microseconds
        seconds = max(min(int(left // _SECOND), at_most), 1)
    spend(seconds * _SECOND)
    return seconds
