"""Every supply point on the drafts' plans, with its year before and after, as a table."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from billing.engine.areas import Area
from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.wording import say
from simulator.customers import columns
from simulator.customers.spreadsheets import Cell, grouped_supply_point
from simulator.models import SupplyPoint
from simulator.repricing.customer_book import NO_SIZE_TO_COMPARE, Repriced, Unpriced
from simulator.repricing.effect.rivals import Rivals
from simulator.repricing.effect.study import Progress, Study

_POINTS_A_QUERY = 900
# Each field goes under the heading that it has in the export of customers.
_WHO = {
    "customer__number": "customer_number",
    "customer__name": "name",
    "customer__do_not_call": "do_not_call",
    "number": "supply_point_number",
    "area": "area",
    "plan__name": "plan",
}
_FIGURES = (
    *(Text("Contract"), Text("kWh a year"), Text("Months on record")),
    *(Text("Bills before"), Text("Bills after"), Text("Change in bills")),
    *(Text("Revenue before"), Text("Revenue after")),
    *(Text("Cheaper rival"), Text("Saving on that rival")),
    *(Text("Cheaper regulated plan"), Text("Saving on the regulated plan")),
)


def effect_rows(study: Study, progress: Progress = lambda *_: None) -> Iterator[list[Cell]]:
    """The prices are those being tried. Any goal must have been solved into them."""
    after = study.after(study.question.tried)
    rivals = Rivals(study.before, after, study.question.conditions)
    headings = (columns.title(columns.COLUMNS[key]) for key in _WHO.values())
    year = Text("The bills of %(first)s to %(last)s", first=study.months[0], last=study.months[-1])
    basis = {
        Text("Year priced"): say(year),
        Text("Fuel and market prices"): say(study.question.conditions.label),
    }
    yield [say(title) for title in (*headings, *_FIGURES, Text("Why not priced"), *basis)]
    results = study.repriced(after, study.drafts.customers, progress)
    while page := {each.point_id: each for each in islice(results, _POINTS_A_QUERY)}:
        points = SupplyPoint.objects.filter(pk__in=page).order_by("customer_id", "pk")
        for pk, number, name, refuses, point, area, plan in list(points.values_list("pk", *_WHO)):
            who = [number, name, say(Text("Yes")) if refuses else "", grouped_supply_point(point)]
            place = say(Area(area).label) if area else ""
            yield [*who, place, plan, *_cells(page[pk], rivals), *basis.values()]


def _cells(point: Repriced | Unpriced, rivals: Rivals) -> list[Cell]:
    if isinstance(point, Unpriced):
        return [*[None] * len(_FIGURES), say(point.reason)]
    cells: list[Cell] = [str(point.old.contract or ""), sum(point.kwh), point.recorded_months]
    cells += [point.before.total, point.after.total, point.change]
    cells += [point.before.revenue, point.after.revenue]
    with suppress(InputError):
        for found in rivals.choices_of(point).cheaper:
            cells += [say(found.plan.title), found.saving] if found else [None, None]
        return [*cells, None]
    return [*cells, *[None] * 4, say(NO_SIZE_TO_COMPARE)]
