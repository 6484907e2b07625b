"""Reads stored supply points quickly, and says on which terms each is supplied."""

import json
from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import Any

from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast

from billing import models
from billing.engine.areas import Area
from billing.engine.contract import Contract
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.plans import Plan, Use
from billing.engine.price_book import PriceBook
from billing.engine.text import Name, Text
from simulator.comparison.ranking import standing_discounts
from simulator.customers.scenarios import kwh_in
from simulator.models import AgreedPrices, SupplyPoint
from simulator.models.supply_points import contract_of

# A point's id, its customer's, its usage as JSON, and then the columns that make its `Supply`.
Row = tuple[Any, ...]
_CUSTOMERS_A_PAGE = 900


def read_points(points: QuerySet[SupplyPoint]) -> Iterator[Row]:
    """Stream one query, in which a customer's points are together.

    Decoding each row's options and size would take as long as billing it, so they stay text.
    """
    rows = points.order_by("customer_id", "pk").values_list(
        *("pk", "customer_id", Cast("usage", TextField())),
        *("plan_id", "agreed_prices_id", "area", "use", "contract_unit"),
        *(Cast(name, TextField()) for name in ("contract_size", "options")),
    )
    return rows.iterator()


def customers_of(points: QuerySet[SupplyPoint]) -> Sequence[int]:
    ids = points.order_by("customer_id").values_list("customer_id", flat=True).distinct()
    return array("q", ids.iterator())


def read_in_pages(
    plan_ids: Sequence[int],
    customers: Sequence[int],
    progress: Callable[[int, int], object] = lambda done, total: None,
) -> Iterator[Row]:
    """Read these customers' points on these plans in short queries, so a job may write between."""
    wanted = set(plan_ids)
    for start in range(0, len(customers), _CUSTOMERS_A_PAGE):
        page = list(customers[start : start + _CUSTOMERS_A_PAGE])
        # Given the plans, SQLite would go through all of their points again for each page.
        rows = list(read_points(SupplyPoint.objects.filter(customer__in=page)))
        for done, row in enumerate(rows):
            progress(start + done * len(page) // len(rows), len(customers))
            if row[3] in wanted:
                yield row


@dataclass(frozen=True, eq=False)
class Supply:
    """What many supply points share, as one price book has it."""

    plan: Plan
    area: Area
    use: Use
    contract: Contract | None
    options: frozenset[str]

    @cached_property
    def contract_on_plan(self) -> Contract | None:
        return self.plan.contract_for(self.contract)

    def kwh_in(self, months: tuple[Month, ...], usage: dict[str, int]) -> list[int]:
        """Take each month's own use, else that of a year before, else work it from the others."""
        found: list[Any] = [usage.get(own, usage.get(before)) for own, before in _keys_of(months)]
        if None not in found:
            return found
        others = kwh_in([month.number for month in months], usage, self.area, self.use)
        return [other if kwh is None else kwh for kwh, other in zip(found, others, strict=True)]


@lru_cache(maxsize=64)
def _keys_of(months: tuple[Month, ...]) -> list[tuple[str, str]]:
    return [(str(month), str(month.plus(-12))) for month in months]


class Supplies:
    """Looks up what a row's columns name."""

    def __init__(self) -> None:
        self._sheets = AgreedPrices.objects.in_bulk()
        plans = models.Plan.objects.values_list("pk", "slug", "name", "name_en")
        self._plans = {pk: (slug, Name(*names)) for pk, slug, *names in plans}

    def of(self, row: Row, book: PriceBook) -> Supply:
        """Raise `InputError` if the row has no prices in this book."""
        listed, sheet, area, use, unit, size, options = row[3:]
        area, use = Area(area), Use(use)
        if agreed := self._sheets.get(sheet):
            plan = agreed.plan(book, area, use)
        elif listed in self._plans:
            slug, name = self._plans[listed]
            if slug not in book.plans:
                raise InputError("plan", Text("%(plan)s has no published prices.", plan=name))
            plan = book.plans[slug]
        else:
            raise InputError("plan", Text("No plan is recorded for this supply point."))
        contract = contract_of(unit, (Decimal(size) or None) if size else None)
        chosen = standing_discounts(book, plan).union(json.loads(options))
        return Supply(plan, area, use, contract, chosen)
