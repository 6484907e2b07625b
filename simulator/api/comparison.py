from typing import Annotated

from django.http import HttpRequest
from ninja import Router
from pydantic import BaseModel, Field

from billing.catalogue import price_book
from billing.engine.areas import Area
from billing.engine.plans import Grade, Use
from billing.parsing.schema import BillMonth, Kwh, Percent, Strict, only_one
from billing.prices.sheets import PriceSheet
from billing.wording import say
from simulator.api.transport import REFUSALS
from simulator.bill_check.request import ContractSize, OptionNames, known_options
from simulator.comparison import verdict
from simulator.comparison.ranking import (
    Comparison,
    Obstacle,
    PlanYear,
    Situation,
    compare,
    next_month,
)
from simulator.usage.year import ShapedYear

router = Router(tags=["comparison"])


class CompareRequest(Strict):
    area: Area
    contract: ContractSize | None = None
    kwh: Annotated[list[Kwh], Field(min_length=12, max_length=12)] = Field(
        description="By bill month, January first, whatever first_month is"
    )
    first_month: BillMonth | None = None
    current_plan: str | None = None
    current_price_sheet: PriceSheet | None = Field(None, description="For an unlisted plan")
    options: OptionNames = []
    use: Use = Use.LIGHTING
    night_percent: Percent | None = Field(None, description="The share used from 23:00 to 07:00")


class RankedAnswer(BaseModel):
    plan: str
    name: str
    annual: int | None
    monthly: list[int] | None
    saving: int | None
    grade: Grade | None
    capped: bool
    adjustments_assumed: bool


class UnrankedAnswer(RankedAnswer):
    reason: str
    reason_code: Obstacle | None


class CompareAnswer(BaseModel):
    months: list[str]
    headline: str
    notes: list[str]
    ranked: list[RankedAnswer]
    unranked: list[UnrankedAnswer]


@router.post("/compare", url_name="compare", response={200: CompareAnswer, **REFUSALS})
def compare_plans(request: HttpRequest, body: CompareRequest) -> CompareAnswer:
    """An area's plans ranked by twelve bills in a row."""
    book = price_book()
    only_one(body, "current_plan", "current_price_sheet", required=False)
    current = None
    if body.current_price_sheet:
        current = body.current_price_sheet.plan(book, area=body.area, use=body.use)
    elif body.current_plan is not None:
        current = book.plan(body.current_plan, "current_plan")
    year = ShapedYear(tuple(body.kwh))
    situation = Situation(
        area=body.area,
        contract=body.contract.contract() if body.contract else None,
        year=year if body.night_percent is None else year.with_night_percent(body.night_percent),
        first_month=body.first_month or next_month(),
        use=body.use,
        current_plan=current,
        options=known_options(book, body.options, current),
    )
    result = compare(book, situation)
    answer = verdict.verdict_on(result)
    return CompareAnswer(
        months=[str(month) for month in situation.months],
        headline=say(answer.headline),
        notes=[say(note) for note in (*answer.caveats, *verdict.assumptions(book, result))],
        ranked=[_ranked(result, year) for year in result.ranked],
        unranked=[
            UnrankedAnswer(
                **dict(_ranked(result, year)), reason=say(year.reason), reason_code=year.obstacle
            )
            for year in result.unranked
        ],
    )


def _ranked(result: Comparison, year: PlanYear) -> RankedAnswer:
    return RankedAnswer(
        plan=year.plan.slug,
        name=say(year.plan.title),
        annual=year.annual,
        monthly=[bill.total for bill in year.bills] or None,
        saving=result.saving(year),
        grade=year.grade,
        capped=year.plan.has_cap,
        adjustments_assumed=year.plan.adjustments_assumed,
    )
