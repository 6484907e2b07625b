from typing import Annotated

from django.http import HttpRequest
from ninja import Router
from pydantic import BaseModel, Field, StrictBool

from billing.catalogue import price_book
from billing.engine.areas import Area
from billing.engine.errors import InputError
from billing.engine.plans import Grade, Use
from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from billing.parsing.schema import BillMonth, ContractSize, Kwh, Percent, Strict, only_one
from billing.prices.sheets import SHEET_SLUG, PriceSheet
from billing.wording import say
from simulator.api.plans import OffersAnswer
from simulator.api.transport import REFUSALS
from simulator.bill_check.request import OptionNames, known_options
from simulator.comparison import verdict
from simulator.comparison.ranking import NOT_YET_TRADED, Comparison, Obstacle, PlanYear, compare
from simulator.comparison.scenario import Scenario, resolve
from simulator.comparison.stated_usage import HalfHourReadings, StatedUsage, TwelveMonths
from simulator.usage.half_hours import GivenHalfHours

router = Router(tags=["comparison"])


class CompareRequest(Strict):
    area: Area
    contract: ContractSize | None = None
    kwh: Annotated[list[Kwh], Field(min_length=12, max_length=12)] | None = Field(
        None, description="By bill month, January first, whatever first_month is"
    )
    half_hours: GivenHalfHours | None = Field(None, description="A year of them, in place of kwh")
    first_month: BillMonth | None = None
    current_plan: str | None = None
    current_price_sheet: PriceSheet | None = Field(None, description="For an unlisted plan")
    options: OptionNames = []
    use: Use = Use.LIGHTING
    night_percent: Percent | None = Field(None, description="The share used from 23:00 to 07:00")
    no_leaving_fee: StrictBool = Field(False, description="Rank only plans known to have none")

    def _usage(self) -> StatedUsage:
        only_one(self, "kwh", "half_hours")
        if self.half_hours is None:
            return TwelveMonths(kwh=tuple(self.kwh or ()))
        if self.night_percent is not None:
            raise InputError(
                "night_percent", Text("The half hours already say this. Leave it out.")
            )
        return HalfHourReadings.model_construct(
            start=self.half_hours.start, kwh=self.half_hours.kwh
        )

    def scenario(self, book: PriceBook) -> Scenario:
        only_one(self, "current_plan", "current_price_sheet", required=False)
        sheet = self.current_price_sheet
        options = known_options(book, self.options, other=sheet.tariff() if sheet else None)
        if sheet:
            # In a scenario a sheet's own discounts always apply. Here they have to be asked for.
            asked = [each for each in sheet.discounts if each.option in {*options, *book.options}]
            sheet = sheet.model_copy(update={"discounts": asked})
        return Scenario(
            area=self.area,
            use=self.use,
            contract=self.contract,
            current_plan=SHEET_SLUG if sheet else self.current_plan,
            price_sheet=sheet,
            options=tuple(self.options),
            usage=self._usage(),
            night_percent=self.night_percent,
            first_month=self.first_month,
            no_leaving_fee=self.no_leaving_fee,
        )


class RangeAnswer(BaseModel):
    low: int
    high: int


class RankedAnswer(BaseModel):
    plan: str
    name: str
    annual: int | None
    monthly: list[int] | None
    saving: int | None
    grade: Grade | None
    capped: bool
    adjustments_assumed: bool
    follows_market: bool
    range: RangeAnswer | None = Field(description="Over the market prices of each stored year")
    offers: OffersAnswer
    first_year: int | None = Field(description="The annual total less what the offers are worth")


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
    book = price_book().public
    situation = resolve(book, body.scenario(book)).situation
    result = compare(book, situation)
    answer = verdict.verdict_on(result)
    return CompareAnswer(
        months=[str(month) for month in situation.months],
        headline=say(answer.headline),
        notes=[say(note) for note in (*answer.caveats, *verdict.assumptions(book, result))],
        ranked=[_ranked(result, year) for year in result.ranked],
        unranked=[_unranked(result, year) for year in result.unranked],
    )


def _unranked(result: Comparison, year: PlanYear) -> UnrankedAnswer:
    """Assumed market prices always show in the code. The reason gives any other obstacle too."""
    reasons, code = [year.reason], year.obstacle
    if year.assumes_market_prices and code is not Obstacle.MARKET:
        reasons, code = [*reasons, NOT_YET_TRADED], Obstacle.MARKET
    reason = " ".join(map(say, reasons))
    return UnrankedAnswer(**dict(_ranked(result, year)), reason=reason, reason_code=code)


def _ranked(result: Comparison, year: PlanYear) -> RankedAnswer:
    spread, first_year = result.range_of(year), result.first_year(year)
    return RankedAnswer(
        plan=year.plan.slug,
        name=say(year.plan.title),
        annual=year.annual,
        monthly=[bill.total for bill in year.bills] or None,
        saving=result.saving(year),
        grade=year.grade,
        capped=year.has_cap,
        adjustments_assumed=year.plan.adjustments_assumed,
        follows_market=year.follows_market,
        range=RangeAnswer(low=spread.low, high=spread.high) if spread else None,
        offers=OffersAnswer.of(year.plan.offers),
        first_year=year.annual if first_year is None else first_year,
    )
