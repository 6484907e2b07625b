from decimal import Decimal

from django.http import HttpRequest
from ninja import Router
from pydantic import BaseModel, StrictBool

from billing.catalogue import price_book
from billing.engine.adjustments import Derivation, FuelPrices
from billing.engine.errors import InputError
from billing.engine.lines import Bill, Line
from billing.engine.rounding import SEN, round_half_up
from billing.engine.text import Text
from billing.parsing.schema import BillMonth, Strict
from billing.wording import say
from simulator.api.transport import REFUSALS
from simulator.bill_check.request import BillRequest, FuelIndexes, bill_for
from simulator.comparison.ranking import next_month

router = Router(tags=["bills"])


class DerivationAnswer(BaseModel):
    formula: str
    crude: int
    lng: int
    coal: int
    average_price: int
    applied_price: int
    base_price: int
    unit: str
    block_adjustment: str | None


class AdjustmentAnswer(DerivationAnswer):
    notes: list[str]


class LineAnswer(BaseModel):
    code: str
    label: str
    amount: str
    quantity: str | None
    unit: str
    unit_price: str | None
    ratio: str | None
    rule: str
    derivation: DerivationAnswer | None


class BillAnswer(BaseModel):
    total: int
    levy: int
    tax: int
    month: str
    period: dict[str, str]
    kwh: int
    lines: list[LineAnswer]
    notes: list[str]


class AdjustmentRequest(Strict):
    formula: str
    capped: StrictBool
    month: BillMonth | None = None
    indexes: FuelIndexes | None = None


@router.post("/bill", response={200: BillAnswer, **REFUSALS})
def bill(request: HttpRequest, body: BillRequest) -> BillAnswer:
    """One bill, line by line. The lines' amounts add up to the total."""
    return bill_answer(bill_for(price_book().public, body))


@router.post("/adjustment", response={200: AdjustmentAnswer, **REFUSALS})
def adjustment(request: HttpRequest, body: AdjustmentRequest) -> AdjustmentAnswer:
    """A formula's unit price, from a month's fuel prices or from given ones."""
    book = price_book()
    formula = book.formula(body.formula).in_month(body.month or next_month())
    given = (body.indexes or FuelIndexes()).overrides()
    notes: list[Text] = []
    if body.month:
        prices, notes = book.indexes.fuel_prices(body.month, given)
    elif given.crude is None or given.lng is None or given.coal is None:
        raise InputError("month", Text("Give a month, or all of crude, lng and coal."))
    else:
        prices = FuelPrices(given.crude, given.lng, given.coal)
    answer = _derivation_answer(formula.derive(prices, capped=body.capped))
    return AdjustmentAnswer(**dict(answer), notes=[say(note) for note in notes])


def bill_answer(bill: Bill) -> BillAnswer:
    return BillAnswer(
        total=bill.total,
        levy=bill.levy,
        tax=bill.tax,
        month=str(bill.month),
        period={"start": str(bill.period.start), "end": str(bill.period.end)},
        kwh=bill.kwh,
        lines=[_line_answer(line) for line in bill.lines],
        notes=[say(note) for note in bill.notes],
    )


def _line_answer(line: Line) -> LineAnswer:
    return LineAnswer(
        code=line.code.partition(":")[0],  # A further charge's name is in its label.
        label=say(line.label),
        amount=_money(line.amount),
        quantity=None if line.quantity is None else str(line.quantity),
        unit=line.unit,
        unit_price=None if line.unit_price is None else _money(line.unit_price),
        ratio=str(line.ratio) if line.ratio else None,
        rule=say(line.rule),
        derivation=_derivation_answer(line.derivation) if line.derivation else None,
    )


def _derivation_answer(derivation: Derivation) -> DerivationAnswer:
    crude, lng, coal = map(round_half_up, derivation.prices)
    return DerivationAnswer(
        formula=derivation.formula.slug,
        crude=crude,
        lng=lng,
        coal=coal,
        average_price=derivation.average_price,
        applied_price=derivation.applied_price,
        base_price=derivation.formula.base,
        unit=_money(derivation.unit),
        block_adjustment=None if derivation.block_yen is None else _money(derivation.block_yen),
    )


def _money(yen: Decimal) -> str:
    """Format an amount with at least two decimals, and never as "-0.00"."""
    return f"{(yen + 0 * SEN) or 0 * SEN:f}"
