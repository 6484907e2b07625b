"""Ready-made inputs for the comparison page."""

from typing import NamedTuple
from urllib.parse import urlencode

from billing.engine.contract import Unit
from billing.engine.plans import Plan, Use
from billing.engine.text import Text
from simulator.places.prefectures import MAIN_PREFECTURE


class Example(NamedTuple):
    title: Text
    query: str


def _example(title: Text, **inputs: object) -> Example:
    return Example(title, urlencode(inputs))


HOMES = (
    _example(
        Text("A family of four in Tokyo"), prefecture=13, amperes=40, mode="household", people=4
    ),
    _example(Text("Living alone in Osaka"), prefecture=27, mode="appliances", preset="single"),
    _example(
        Text("All-electric in Hiroshima"),
        prefecture=34,
        mode="appliances",
        preset="all-electric",
        all_electric="on",
    ),
)
# These come straight from supply terms, each in a year when its prices held.
FROM_THE_TERMS = (
    _example(
        Text("Rezil Metered Lighting B, 2024–25"),
        prefecture=40,
        current="rezil-kyushu-b",
        start="2024-06",
    ),
    _example(
        Text("Rezil Metered Lighting C, 2024–25"),
        prefecture=40,
        supply="shop",
        kva=8,
        kwh=700,
        current="rezil-kyushu-c",
        start="2024-06",
    ),
    _example(
        Text("Rezil Power Plan A, 2024–25"),
        prefecture=40,
        supply="power",
        kw=5,
        kwh=600,
        current="rezil-kyushu-power-a",
        start="2024-06",
    ),
    _example(
        Text("Chugoku Time-of-Day Lighting, 2021–22"),
        prefecture=34,
        supply="shop",
        kva=10,
        kwh=600,
        night=60,
        current="chugoku-time-of-day",
        start="2021-05",
    ),
)
EXAMPLES = HOMES + FROM_THE_TERMS


def query_for_plan(plan: Plan) -> str | None:
    """Inputs that have `plan` as the current one, if the page compares its kind of supply."""
    if plan.area is None or plan.use is Use.NIGHT_STORAGE:
        return None
    supply = "power" if plan.use is Use.POWER else "shop" if plan.unit is Unit.KVA else "home"
    inputs = {"prefecture": MAIN_PREFECTURE[plan.area], "supply": supply, "current": plan.slug}
    return urlencode(inputs)
