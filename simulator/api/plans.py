from dataclasses import asdict
from datetime import date
from decimal import Decimal
from typing import Annotated, Any, Self

from django.http import HttpRequest
from ninja import Router, Status
from pydantic import BaseModel, Field

from billing.catalogue import price_book
from billing.catalogue.version_rows import record_of, with_rows
from billing.engine.areas import Area
from billing.engine.errors import InputError
from billing.engine.offers import Offers
from billing.engine.periods import Month
from billing.engine.plans import Grade, Plan, Use, Version
from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from billing.models import PriceVersion
from billing.parsing.typed import shortened
from billing.prices.charge_kinds import charge_data
from billing.prices.sheets import Prices
from billing.wording import say
from simulator.api.transport import REFUSALS, Refusal
from simulator.comparison.ranking import next_month

router = Router(tags=["catalogue"])


class VersionAnswer(BaseModel):
    first_month: str
    last_month: str | None
    grade: Grade
    bands: list[str]
    options: list[str]
    charges: list[dict[str, Any]]


class PricedVersionAnswer(Prices):
    """A version's price fields are those of a price sheet."""

    first_month: str
    first_day: date | None
    last_month: str | None
    grade: Grade
    source: str
    unconfirmed: list[str]
    adjustments: list[str]
    capped: bool


class OffersAnswer(BaseModel):
    """Null means that nothing is known."""

    points_percent: Decimal | None
    cash_back: int | None
    first_months: int | None
    first_months_yen: int | None
    first_months_percent: Decimal | None
    term_months: int | None
    leaving_fee: int | None

    @classmethod
    def of(cls, offers: Offers) -> Self:
        return cls(**asdict(offers))


class _PlanFacts(BaseModel):
    slug: str
    retailer: str
    name: str
    area: Area | None
    use: Use
    contract: str
    adjustments: list[str]
    capped: bool
    adjustments_assumed: bool
    requires: str | None
    closed_to_new: bool
    follows_market: bool
    offers: OffersAnswer
    description: str = ""
    on_offer: bool = Field(True, description="If false, it serves only as a current plan")


class PlanAnswer(_PlanFacts):
    versions: list[VersionAnswer]


class PricedPlanAnswer(_PlanFacts):
    withdrawn: bool
    official_url: str
    versions: list[PricedVersionAnswer]


class PlansAnswer(BaseModel):
    plans: list[PlanAnswer]


@router.get("/plans", response={200: PlansAnswer, **REFUSALS})
def plans(
    request: HttpRequest,
    area: Area | None = None,
    offset: Annotated[int, Field(ge=0, le=1_000_000)] = 0,
    limit: Annotated[int, Field(ge=1, le=1_000_000)] | None = None,
) -> PlansAnswer:
    """The published plans, of one area or of all. `offset` and `limit` take a part of the list."""
    for name in request.GET.keys() - {"area", "offset", "limit"}:
        raise InputError(shortened(name), Text("There is no such field. Check its spelling."))
    book, month = price_book().public, next_month()
    listed = book.plans_in(area) if area else book.listed
    return PlansAnswer(
        plans=[
            PlanAnswer(
                **dict(_facts(book, each, month)),
                versions=list(map(_version_answer, each.versions)),
            )
            for each in listed[offset:][:limit]
        ]
    )


@router.get(
    "/plans/{slug}", url_name="plan", response={200: PricedPlanAnswer, 404: Refusal, **REFUSALS}
)
def plan_with_prices(request: HttpRequest, slug: str) -> PricedPlanAnswer | Status[Refusal]:
    """One plan, with the prices of each of its versions."""
    book = price_book().public
    try:
        plan = book.plan(slug[:100])
    except InputError as error:
        return Status(404, Refusal.of("slug", error.text))
    rows = PriceVersion.objects.filter(pk__in=[version.id for version in plan.versions])
    records: dict[int | None, Prices] = {row.pk: record_of(row) for row in with_rows(rows)}
    return PricedPlanAnswer(
        **dict(_facts(book, plan, next_month())),
        withdrawn=plan.withdrawn,
        official_url=plan.official_url,
        versions=[_priced(plan, version, records[version.id]) for version in plan.versions],
    )


def _priced(plan: Plan, version: Version, record: Prices) -> PricedVersionAnswer:
    return PricedVersionAnswer(
        **{name: getattr(record, name) for name in Prices.model_fields},
        first_month=str(version.first_month),
        first_day=version.first_day,
        last_month=str(version.last_month) if version.last_month else None,
        grade=version.grade,
        source=version.source,
        unconfirmed=list(version.unconfirmed),
        adjustments=[formula.slug for formula in plan.formulas_of(version)],
        capped=plan.is_capped(version),
    )


def _facts(book: PriceBook, plan: Plan, month: Month) -> _PlanFacts:
    return _PlanFacts(
        slug=plan.slug,
        retailer=say(plan.retailer),
        name=say(plan.name),
        area=plan.area,
        use=plan.use,
        contract=plan.unit or "none",
        adjustments=[formula.slug for formula in plan.formulas_in(month)],
        capped=plan.has_cap_in(month),
        adjustments_assumed=plan.adjustments_assumed,
        requires=plan.requires or None,
        closed_to_new=plan.closed_to_new,
        follows_market=bool(plan.nearest_version(month).tariff.market_charges),
        offers=OffersAnswer.of(plan.offers),
        description=say(plan.description or ""),
        on_offer=book.is_on_offer(plan),
    )


def _version_answer(version: Version) -> VersionAnswer:
    energy = version.tariff.energy
    return VersionAnswer(
        first_month=str(version.first_month),
        last_month=str(version.last_month) if version.last_month else None,
        grade=version.grade,
        bands=list(energy.meter_names) if energy.by_time_of_day else [],
        options=[discount.option for discount in version.tariff.discounts],
        charges=[charge_data(charge) for charge in version.tariff.further_charges],
    )
