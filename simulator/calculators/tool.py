"""What a calculator's page is made of."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from billing.engine.lines import Bill
from billing.engine.price_book import PriceBook
from billing.engine.working import Working
from billing.parsing.schema import Strict
from billing.prices.contract_sheets import ContractSheet
from billing.wording import say_lazily
from simulator.calculators.calculator import CALCULATORS
from simulator.forms.layout.form import LayoutForm
from simulator.forms.layout.nodes import Group, Node, Words, flattened


class StoredSheet(NamedTuple):
    name: str
    sheet: ContractSheet


class Setting(NamedTuple):
    book: PriceBook
    inputs: Mapping[str, str]
    stored: Callable[[Sequence[str]], Mapping[str, StoredSheet]] = lambda types: {}


Drawn = Callable[[Setting], LayoutForm]


@dataclass(frozen=True)
class Tool:
    slug: str
    title: Words
    about: Words
    form: Drawn
    request: type[Strict]
    answer: Callable[[PriceBook, Any], Working | Bill]
    endpoint: str  # This API endpoint takes the same request.


class Section(NamedTuple):
    slug: str
    title: Words
    about: Words
    tools: Sequence[Tool]


def calculator_tool(slug: str, about: Words, form: Drawn) -> Tool:
    calculator = CALCULATORS[slug]
    return Tool(
        slug,
        say_lazily(calculator.title),
        about,
        form,
        calculator.request,
        lambda book, request: calculator.answer(request),
        endpoint=slug,
    )


def page(slug: str, about: Words, *nodes: Node, example: Mapping[str, object]) -> Tool:
    """A calculator whose form is the same for everyone."""
    layout, inputs = Group("", of=nodes), flattened(example)
    return calculator_tool(slug, about, lambda setting: LayoutForm(layout, setting.inputs, inputs))
