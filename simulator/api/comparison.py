from typing import Annotated, Any, Literal

from django.http import HttpRequest
from ninja import Router
from pydantic import BaseModel, Field, StrictBool

from billing.catalogue import price_book
from billing.engine.areas import Area
from billing.engine.errors import InputError
from billing.engine.plans import Grade, Use
from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from billing.parsing import typed
from billing.parsing.schema import BillMonth, ContractSize, Kwh, Percent, Strict, only_one, whole
from billing.prices.sheets import SHEET_SLUG, PriceSheet
from billing.wording import say
from simulator.api.appliances import ApplianceRequests, ListOrPreset, entries_of
from simulator.api.appliances import router as appliances_router
from simulator.api.equipment import EnergyAnswer, EquipmentAnswer
from simulator.api.last_bill import LastBill
from simulator.api.places import PlaceRequest
from simulator.api.plans import OffersAnswer
from simulator.api.transport import REFUSALS
from simulator.bill_check.request import OptionNames, known_options
from simulator.comparison import verdict
from simulator.comparison.appliance_catalogue import appliance_catalogue
from simulator.comparison.equipment.stated import Equipment
from simulator.comparison.key_points import OURS_ONLY
from simulator.comparison.ranking import NOT_YET_TRADED, Comparison, Obstacle, PlanYear, compare
from simulator.comparison.scenario import KnownMonths, Scenario, resolve
from simulator.comparison.stated_usage import (
    Appliances,
    HalfHourReadings,
    Household,
    StatedUsage,
    TwelveMonths,
)
from simulator.usage.half_hours import GivenHalfHours

router = Router(tags=["comparison"])
router.add_router("", appliances_router)


class HouseholdRequest(Strict):
    people: Annotated[int, whole(typed.COUNT, low=1, high=99)] = Field(
        description="More than five count as five"
    )
    dwelling: Literal["house", "flat"] = "house"


class CompareRequest(Equipment, PlaceRequest):
    contract: ContractSize | None = None
    kwh: Annotated[list[Kwh], Field(min_length=12, max_length=12)] | None = Field(
        None, description="By bill month, January first, whatever first_month is"
    )
    half_hours: GivenHalfHours | None = Field(None, description="A year of them, in place of kwh")
    reading_day: Annotated[int, whole(typed.DAYS, low=1, high=31)] | None = Field(
        None, description="Where to cut half_hours into bills. Without it, by calendar month."
    )
    bill: LastBill | None = Field(None, description="One bill, in place of kwh")
    household: HouseholdRequest | None = Field(None, description="In place of kwh")
    appliances: ListOrPreset | None = Field(
        None, description="The whole home's, or the name of a preset, in place of kwh"
    )
    known_months: KnownMonths | None = Field(
        None, description="The kWh of some bills, by month number. They replace those months."
    )
    additions: ApplianceRequests = Field([], description="To be bought, on top of that use")
    all_electric: StrictBool = Field(False, description="An all-electric home, with an EcoCute")
    first_month: BillMonth | None = None
    current_plan: str | None = None
    current_price_sheet: PriceSheet | None = Field(None, description="For an unlisted plan")
    options: OptionNames = []
    use: Use = Use.LIGHTING
    night_percent: Percent | None = Field(None, description="The share used from 23:00 to 07:00")
    no_leaving_fee: StrictBool = Field(False, description="Rank only plans known to have none")

    def _way_of_use(self) -> str:
        return str(only_one(self, "kwh", "half_hours", "bill", "household", "appliances"))

    def _usage(self, book: PriceBook) -> StatedUsage:
        way = self._way_of_use()
        if self.reading_day is not None and way != "half_hours":
            raise InputError("reading_day", Text("This goes only with half_hours."))
        if self.half_hours:
            if self.night_percent is not None:
                problem = Text("The half hours already say this. Leave it out.")
                raise InputError("night_percent", problem)
            return HalfHourReadings.model_construct(
                start=self.half_hours.start, kwh=self.half_hours.kwh, reading_day=self.reading_day
            )
        if self.bill:
            if self.bill.kwh_by_band and self.night_percent is not None:
                problem = Text("The bill's time bands already say this. Leave it out.")
                raise InputError("night_percent", problem)
            return self.bill.usage()
        if self.household:
            return Household(**dict(self.household))
        if self.appliances:
            catalogue = appliance_catalogue(book)
            return Appliances(appliances=entries_of(self.appliances, catalogue, "appliances"))
        return TwelveMonths(kwh=tuple(self.kwh or ()))

    def _equipment(self) -> Equipment | None:
        if self.has_any:
            return Equipment(**{name: getattr(self, name) for name in Equipment.model_fields})
        if self.way_of_life:
            raise InputError("way_of_life", Text("This goes only with equipment, such as solar."))
        return None

    def scenario(self, book: PriceBook) -> Scenario:
        only_one(self, "current_plan", "current_price_sheet", required=False)
        sheet = self.current_price_sheet
        options = known_options(book, self.options, other=sheet.tariff() if sheet else None)
        if sheet:
            # In a scenario a sheet's own discounts always apply. Here they have to be asked for.
            asked = [each for each in sheet.discounts if each.option in {*options, *book.options}]
            sheet = sheet.model_copy(update={"discounts": asked})
        if self.all_electric and self.use is not Use.LIGHTING:
            raise InputError("all_electric", Text("This is for homes, not for a power contract."))
        location = self.location()
        scenario = Scenario(
            area=location.area,
            prefecture=location.prefecture,
            use=self.use,
            contract=self.contract,
            current_plan=SHEET_SLUG if sheet else self.current_plan,
            price_sheet=sheet,
            options=tuple(self.options),
            all_electric=self.all_electric,
            usage=self._usage(book),
            additions=entries_of(self.additions, appliance_catalogue(book), "additions"),
            known_months=self.known_months,
            night_percent=self.night_percent,
            first_month=self.first_month,
            no_leaving_fee=self.no_leaving_fee,
            equipment=self._equipment(),
        )
        if not (self.bill and self.bill.kwh_by_band):
            return scenario
        slug = scenario.current_plan
        try:
            plan = scenario.plan_named(book, slug) if slug else None
        except InputError as error:
            raise InputError(self._own_field(error.field), error.text) from error
        return scenario.but(measured_bands=self.bill.measured_bands(plan))

    def _own_field(self, field: str) -> str:
        """Return this request's name for a field that the domain has refused."""
        first = field.partition(".")[0]
        if first in type(self).model_fields:
            return field
        if first == "price_sheet":
            return f"current_{field}"
        if self.bill and first in ("month", "indexes"):
            return "bill.month"
        if self.bill and first == "yen":
            return "bill.yen"
        return self._way_of_use()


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
    energy: EnergyAnswer | None = Field(None, description="With equipment, the year's kWh")
    export_income: int | None = Field(None, description="With equipment. No bill includes it.")
    net: int | None = Field(None, description="With equipment, annual less export_income")


class UnrankedAnswer(RankedAnswer):
    reason: str
    reason_code: Obstacle | None


class CompareAnswer(BaseModel):
    area: Area
    kwh: list[str] = Field(description="The use that was priced, by bill month, January first")
    kwh_estimated: bool = Field(description="Whether any of it was estimated. The notes say how.")
    months: list[str]
    headline: str
    notes: list[str]
    ranked: list[RankedAnswer]
    unranked: list[UnrankedAnswer]
    equipment: EquipmentAnswer | None = None


# `exclude_unset` leaves out the fields for equipment where the request has none.
@router.post(
    "/compare", url_name="compare", response={200: CompareAnswer, **REFUSALS}, exclude_unset=True
)
def compare_plans(request: HttpRequest, body: CompareRequest) -> CompareAnswer:
    """An area's plans ranked by twelve bills in a row."""
    book = price_book().public
    scenario = body.scenario(book)
    try:
        resolved = resolve(book, scenario)
    except InputError as error:
        raise InputError(body._own_field(error.field), error.text) from error
    situation = resolved.situation
    result = compare(book, situation)
    answer = verdict.verdict_on(result)
    scope = [OURS_ONLY] if book.own_only else []
    notes = (*body.location().notes, *scope, *answer.caveats, *verdict.assumptions(book, result))
    equipment = EquipmentAnswer.of(resolved, result)
    return CompareAnswer(
        **({"equipment": equipment} if equipment else {}),
        area=situation.area,
        kwh=[f"{kwh.normalize():f}" for kwh in situation.year.monthly_kwh],
        kwh_estimated=situation.year.is_estimate,
        months=[str(month) for month in situation.months],
        headline=say(answer.headline),
        notes=[say(note) for note in notes],
        ranked=[_ranked(result, year) for year in result.ranked],
        unranked=[_unranked(result, year) for year in result.unranked],
    )


def _unranked(result: Comparison, year: PlanYear) -> UnrankedAnswer:
    """Assumed market prices always show in the code. The reason gives any other obstacle too."""
    reasons, code = [year.reason], year.obstacle
    if year.assumes_market_prices and code is not Obstacle.MARKET:
        reasons, code = [*reasons, NOT_YET_TRADED], Obstacle.MARKET
    reason = " ".join(map(say, reasons))
    return UnrankedAnswer(
        **_ranked(result, year).model_dump(exclude_unset=True), reason=reason, reason_code=code
    )


def _ranked(result: Comparison, year: PlanYear) -> RankedAnswer:
    spread, first_year = result.range_of(year), result.first_year(year)
    return RankedAnswer(
        plan=year.plan.slug,
        name=say(year.plan.title),
        annual=year.annual,
        monthly=year.monthly or None,
        saving=result.saving(year),
        grade=year.grade,
        capped=year.has_cap,
        adjustments_assumed=year.plan.adjustments_assumed,
        follows_market=year.follows_market,
        range=RangeAnswer(low=spread.low, high=spread.high) if spread else None,
        offers=OffersAnswer.of(year.plan.offers),
        first_year=year.annual if first_year is None else first_year,
        **_with_equipment(result, year),
    )


def _with_equipment(result: Comparison, year: PlanYear) -> dict[str, Any]:
    if year.operation is None or (income := result.export_income(year)) is None:
        return {}
    energy = EnergyAnswer.of(year.operation.energy)
    return {"energy": energy, "export_income": income, "net": year.total - income}
