from typing import Any

from django.http import HttpRequest
from ninja import Router
from pydantic import BaseModel

from billing.catalogue import price_book
from billing.engine.areas import Area
from billing.engine.errors import InputError
from billing.engine.plans import Grade, Plan, Use, Version
from billing.engine.text import Text
from billing.parsing.typed import shortened
from billing.prices.charge_kinds import charge_data
from billing.wording import say
from simulator.api.transport import REFUSALS

router = Router(tags=["catalogue"])


class VersionAnswer(BaseModel):
    first_month: str
    last_month: str | None
    grade: Grade
    bands: list[str]
    options: list[str]
    charges: list[dict[str, Any]]


class PlanAnswer(BaseModel):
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
    versions: list[VersionAnswer]


class PlansAnswer(BaseModel):
    plans: list[PlanAnswer]


@router.get("/plans", response={200: PlansAnswer, **REFUSALS})
def plans(request: HttpRequest, area: Area | None = None) -> PlansAnswer:
    """The published plans, of one area or of all."""
    for name in request.GET.keys() - {"area"}:
        raise InputError(shortened(name), Text("There is no such field. Check its spelling."))
    book = price_book()
    found = book.plans_in(area) if area else book.plans.values()
    return PlansAnswer(plans=[_plan_answer(plan) for plan in found])


def _plan_answer(plan: Plan) -> PlanAnswer:
    return PlanAnswer(
        slug=plan.slug,
        retailer=say(plan.retailer),
        name=say(plan.name),
        area=plan.area,
        use=plan.use,
        contract=plan.unit or "none",
        adjustments=[formula.slug for formula in plan.formulas],
        capped=plan.has_cap,
        adjustments_assumed=plan.adjustments_assumed,
        requires=plan.requires or None,
        closed_to_new=plan.closed_to_new,
        versions=[_version_answer(version) for version in plan.versions],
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
