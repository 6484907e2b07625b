"""What all calculators share, for the API and the pages alike."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Any, TypeVar

from billing.engine.text import Text
from billing.engine.working import Choice, Step, Working
from billing.parsing import typed
from billing.parsing.schema import AS_TEXT, Strict, number, whole
from billing.wording import say, yen

Size = Annotated[
    Decimal, number((*typed.KVA, *typed.KW), low=Decimal("0.001"), high=100_000), AS_TEXT
]
DayCount = Annotated[int, whole(typed.DAYS, low=1, high=3660)]
Count = Annotated[int, whole(typed.COUNT, low=1, high=10_000)]
_Answer = TypeVar("_Answer", bound=Callable[[Any], Working])


@dataclass(frozen=True)
class Calculator:
    slug: str
    title: Text
    request: type[Strict]
    answer: Callable[[Any], Working]
    results: Mapping[str, Any]  # Each named step has its type in JSON.


CALCULATORS: dict[str, Calculator] = {}


def calculator(slug: str, title: Text, /, **results: Any) -> Callable[[_Answer], _Answer]:
    """Give a function an endpoint and let it have a page. Its argument's type is the request."""

    def register(answer: _Answer) -> _Answer:
        request = answer.__annotations__["request"]
        CALCULATORS[slug] = Calculator(slug, title, request, answer, results)
        return answer

    return register


def say_value(step: Step) -> str:
    """A step's value with its unit, in the active language."""
    value = step.value
    if isinstance(value, bool):
        return say(Text("Yes") if value else Text("No"))
    if isinstance(value, Choice):
        return say(value.label)
    if type(value) is tuple:
        items: tuple[Any, ...] = value
        return " / ".join(say_value(step._replace(value=one)) for one in items) or "—"
    if step.unit == "yen" and isinstance(value, int | Decimal):
        return yen(value)
    if step.unit == "day":
        return say(Text("1 day") if value == 1 else Text("%(days)s days", days=value))
    if step.unit == "min":
        return say(Text("%(minutes)s min", minutes=value))
    return f"{say(value)}{'' if step.unit in ('', '%') else ' '}{step.unit}"
