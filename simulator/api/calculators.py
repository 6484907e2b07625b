"""An endpoint for each calculator, and bills from a contract's own price sheet."""

from decimal import Decimal
from typing import Any

from django.http import HttpRequest
from ninja import Router
from pydantic import BaseModel, create_model

from billing.catalogue import price_book
from billing.engine.working import Choice
from billing.prices.contract_sheets import example_sheets
from billing.wording import say
from simulator.api.bills import BillAnswer, bill_answer
from simulator.api.transport import REFUSALS
from simulator.calculators import CALCULATORS
from simulator.calculators.calculator import Calculator, say_value
from simulator.calculators.special import SpecialBillRequest, special_bill

router = Router(tags=["calculators"])


class StepAnswer(BaseModel):
    label: str
    value: str
    clause: str


class ExampleSheetsAnswer(BaseModel):
    sheets: dict[str, dict[str, Any]]


@router.post("/special-bill", response={200: BillAnswer, **REFUSALS})
def bill_from_sheet(request: HttpRequest, body: SpecialBillRequest) -> BillAnswer:
    """A bill of any of the thirteen contract types, or at high voltage, from its price sheet."""
    return bill_answer(special_bill(price_book(), body))


@router.get("/example-sheets", response=ExampleSheetsAnswer)
def list_example_sheets(request: HttpRequest) -> ExampleSheetsAnswer:
    """A price sheet of each type. The retailer and its prices are made up."""
    return ExampleSheetsAnswer(sheets={k: sheet.as_data() for k, sheet in example_sheets().items()})


def _in_json(value: object) -> object:
    if isinstance(value, int):
        return value
    if isinstance(value, Choice):
        return value.code
    if type(value) is tuple:
        return [_in_json(each) for each in value]
    return f"{value:f}" if isinstance(value, Decimal) else str(value)


def _add_endpoint(calculator: Calculator) -> None:
    fields: dict[str, Any] = {**calculator.results, "working": list[StepAnswer], "notes": list[str]}
    answer = create_model(calculator.request.__name__.replace("Request", "Answer"), **fields)

    def view(request: HttpRequest, body: BaseModel) -> BaseModel:
        working = calculator.answer(body)
        results = {step.name: _in_json(step.value) for step in working.results}
        return answer(
            **dict.fromkeys(calculator.results) | results,
            working=[
                StepAnswer(label=say(step.label), value=say_value(step), clause=step.clause)
                for step in working.steps
            ],
            notes=[say(note) for note in working.notes],
        )

    view.__annotations__["body"] = calculator.request
    view.__name__ = calculator.slug.replace("-", "_")
    responses = {200: answer, **REFUSALS}
    router.post(f"/{calculator.slug}", response=responses, summary=str(calculator.title))(view)


for each in CALCULATORS.values():
    _add_endpoint(each)
