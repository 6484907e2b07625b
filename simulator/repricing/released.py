"""How earlier releases read the customer book, for programs that still do."""

import json
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from django.db.models import QuerySet

from billing.engine.areas import Area
from billing.engine.contract import Contract
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.plans import Plan, Use
from billing.engine.price_book import PriceBook
from billing.engine.usage import Usage
from simulator.comparison.ranking import Situation, next_month
from simulator.comparison.scenario import resolve
from simulator.customers.scenarios import scenario_of
from simulator.models import SupplyPoint
from simulator.repricing.points import Row, Supplies, read_points
from simulator.usage.shapes import TYPICAL_DAY
from simulator.usage.year import usage_by_shape


class Uses(NamedTuple):
    customers: list[int]
    kwh: list[int]


class Group(NamedTuple):
    """Supply points on the same terms."""

    plan: Plan
    contract: Contract | None
    options: frozenset[str]
    uses: Uses


def usage_on(plan: Plan, month: Month, kwh: int) -> Usage:
    return usage_by_shape(Usage(kwh), plan.version_for(month).tariff, month, TYPICAL_DAY)


def supply_groups(book: PriceBook, month: Month) -> Iterator[Group]:
    supplies, by_terms = Supplies(), defaultdict[Row, list[Row]](list)
    for row in read_points(SupplyPoint.objects.all()):
        if row[2] != "{}":
            by_terms[row[3:]].append(row)
    for rows in by_terms.values():
        with suppress(InputError):
            supply = supplies.of(rows[0], book)
            kwh = [supply.kwh_in((month,), json.loads(row[2]))[0] for row in rows]
            uses = Uses([row[1] for row in rows], kwh)
            yield Group(supply.plan, supply.contract_on_plan, supply.options, uses)


def situations(
    book: PriceBook, points: QuerySet[SupplyPoint], first_month: Month | None = None
) -> Iterator[tuple[SupplyPoint, Situation]]:
    """Yield, from one query, the supply points that have enough data to compare plans."""
    for point in points.select_related("customer", "plan", "agreed_prices").iterator():
        with suppress(InputError):
            plan = book.plans.get(point.plan.slug) if point.plan else None
            if point.agreed_prices:
                plan = point.agreed_prices.plan(book, Area(point.area), Use(point.use))
            stated = scenario_of(point).but(
                current_plan=None, first_month=first_month or next_month()
            )
            yield point, resolve(book, stated, plan).situation
