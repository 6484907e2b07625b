"""Finds the plan that a row of a file means, by its identifier or by retailer, name and area."""

from collections.abc import Mapping

from django.utils import translation

from billing.engine.areas import Area
from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.models import Plan
from billing.parsing import typed
from billing.wording import say

COLUMNS = ("slug", "plan", "retailer", "area")


def folded(text: str) -> str:
    return "".join(typed.normalise(text).casefold().split())


class PlanNames:
    def __init__(self) -> None:
        self.plans = {plan.slug: plan for plan in Plan.objects.select_related("retailer")}
        self._found: dict[tuple[str, ...], Plan] = {}
        areas = {area.value: _names_of_area(area) for area in Area}
        self._names = {
            plan: _names_of_plan(plan) | {"area": areas[plan.area]} for plan in self.plans.values()
        }

    def find(self, cells: Mapping[str, str]) -> Plan:
        """Every cell that is filled must fit. A retailer may be shortened, as in 東京電力."""
        key = tuple(cells.get(name, "") for name in COLUMNS)
        if key not in self._found:  # A plan has a row for each month.
            self._found[key] = self._search(cells)
        return self._found[key]

    def _search(self, cells: Mapping[str, str]) -> Plan:
        given = {name: folded(cells[name]) for name in COLUMNS if cells.get(name)}
        if not given.keys() & {"slug", "plan"}:
            raise InputError("plan", Text("Name the plan in every row."))
        found = [
            plan
            for plan, names in self._names.items()
            if all(text in names[name] for name, text in given.items() if name != "retailer")
        ]
        if seller := given.get("retailer"):
            sellers = {plan: self._names[plan]["retailer"] for plan in found}
            found = [plan for plan, names in sellers.items() if seller in names] or [
                plan for plan, names in sellers.items() if any(n.startswith(seller) for n in names)
            ]
        if len(found) == 1:
            return found[0]
        name = " ".join(typed.shortened(cells[each]) for each in reversed(COLUMNS) if each in given)
        if not found:
            raise InputError("plan", Text("“%(name)s” is not registered.", name=name))
        problem = Text(
            "Several plans are called “%(name)s”. Write the identifier of one: %(slugs)s.",
            name=name,
            slugs=", ".join(sorted(plan.slug for plan in found)),
        )
        raise InputError("plan", problem)


def _names_of_plan(plan: Plan) -> dict[str, set[str]]:
    seller = plan.retailer
    titles = [seller.name + plan.name, seller.name_en + plan.name_en]
    listed = [f"{title}({plan.slug})" for title in titles]  # This is how the admin lists it.
    names = {
        "slug": [plan.slug],
        "plan": [plan.slug, plan.name, plan.name_en, *titles, *listed],
        "retailer": [seller.name, seller.name_en],
    }
    return {column: set(map(folded, texts)) for column, texts in names.items()}


def _names_of_area(area: Area) -> set[str]:
    with translation.override("ja"):
        japanese = say(area.label)
    return {area.value, folded(str(area.label)), japanese, japanese.removesuffix("エリア")}
