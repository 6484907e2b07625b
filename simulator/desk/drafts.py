"""The contracts of a call, each as the comparison's inputs were last typed."""

import hashlib
import re
import secrets
from collections.abc import Sequence
from typing import TypedDict
from urllib.parse import urlencode

from django.http import QueryDict

from billing.engine.areas import Area
from billing.engine.contract import Unit
from billing.engine.plans import Use
from billing.engine.text import Text
from billing.prices.sheets import SHEET_SLUG
from simulator.comparison import sheet_links
from simulator.customers.scenarios import year_of
from simulator.forms.comparison import Inputs
from simulator.forms.month_grid import MONTH_FIELDS
from simulator.forms.site import ALL_ELECTRIC, NO_PLAN, Supply
from simulator.forms.usage_inputs import Mode
from simulator.models import Customer, SupplyPoint
from simulator.places.prefectures import MAIN_PREFECTURE, PREFECTURES

MAX_CONTRACTS = 6
MAX_LENGTH = 20_000
RECORDED = "recorded"  # how many of the twelve months were on record, and so are no estimate
# Buttons act once, and what a part was drawn for is decided again when the page is.
_PASSING = re.compile(r"recalculate|preset|[ax]-(add|remove)|shown-(area|contract|months)")


class Draft(TypedDict):
    key: str
    query: str
    plan: str  # the one to quote; empty for the cheapest


def new_draft(query: str = "") -> Draft:
    return {"key": secrets.token_hex(4), "query": query, "plan": ""}


def as_typed(inputs: Inputs) -> str:
    """Unlike `inputs.query`, with the ways of input that are not chosen just now."""
    settled = dict(inputs.pairs)
    row = re.compile(r"a[0-9]+-" if inputs.mode == Mode.APPLIANCES else r"x[0-9]+-")
    rest = {
        name: value
        for name, value in inputs.data.items()
        if name not in settled and not _PASSING.fullmatch(name) and not row.match(name)
    }
    if inputs.mode == Mode.APPLIANCES:
        rest["shown-appliances"] = "yes"
    return urlencode([*inputs.pairs, *rest.items()], doseq=True)


def companion_of(draft: Draft) -> Draft:
    """A power contract at the same place, or a lighting one beside a power contract."""
    first = QueryDict(draft["query"])
    place = {name: first[name] for name in ("prefecture", "area") if name in first}
    supply = Supply.HOME if first.get("supply") == Supply.POWER else Supply.POWER
    return new_draft(urlencode({**place, "supply": supply.value}))


def queries_of(customer: Customer) -> list[str]:
    """For the supply points that the comparison can take."""
    points = SupplyPoint.objects.filter(customer=customer).exclude(use=Use.NIGHT_STORAGE)
    chosen = points.select_related("plan", "agreed_prices")[:MAX_CONTRACTS]
    return [_query_of(point, customer.address) for point in chosen]


def left_out(customer: Customer) -> list[Text]:
    """Says which supply points `queries_of` passes over."""
    uses = list(customer.supply_points.values_list("use", flat=True))
    night = uses.count(Use.NIGHT_STORAGE)
    notes = []
    if night:
        notes.append(Text("A separate night circuit is not compared, and is left out of quotes."))
    if (over := len(uses) - night - MAX_CONTRACTS) > 0:
        too_many = Text(
            "A call and its quote hold at most %(most)s contracts. Supply points left out: "
            "%(count)s. To quote one, enter it in place of another.",
            most=MAX_CONTRACTS,
            count=over,
        )
        notes.append(too_many)
    return notes


def digest_of(queries: Sequence[str]) -> str:
    return hashlib.sha256(" ".join(queries).encode()).hexdigest()


def _query_of(point: SupplyPoint, address: str) -> str:
    area, contract = Area(point.area), point.contract
    at_home = (
        each
        for each in PREFECTURES.values()
        if address.startswith(each.name.ja) and area in (each.area, *each.other_areas)
    )
    prefecture = next(at_home, PREFECTURES[MAIN_PREFECTURE[area]])
    supply = Supply.SHOP if contract and contract.unit is not Unit.AMPERES else Supply.HOME
    supply = Supply.POWER if point.use == Use.POWER else supply
    query: dict[str, object] = {
        "prefecture": prefecture.code,
        "area": "" if area is prefecture.area else area.value,
        "supply": supply.value,
        "current": point.plan.slug if point.plan else NO_PLAN,
        "options": point.options,
        "all_electric": "on" if ALL_ELECTRIC in point.options else "",
    }
    # What the record lacks is left empty, to be asked for, not taken from the form's defaults.
    size = f"{contract.size.normalize():f}" if contract else ""
    query[{Supply.HOME: "amperes", Supply.SHOP: "kva", Supply.POWER: "kw"}[supply]] = size
    if point.agreed_prices:
        sheet = sheet_links.encode(point.agreed_prices.price_sheet)
        query |= {"current": SHEET_SLUG, "sheet": sheet}
    if point.usage:
        kwh = year_of(point.usage, area, Use(point.use)).monthly_kwh
        query |= {"mode": Mode.MONTHS.value, **dict(zip(MONTH_FIELDS, kwh, strict=True))}
        query[RECORDED] = len({month[-2:] for month in point.usage})
    else:
        query["kwh"] = ""
    return urlencode(query, doseq=True)
