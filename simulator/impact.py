"""What saving a month's fuel prices would do to the bills of our stored customers."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Case, F, TextField, When
from django.db.models.fields.json import KT
from django.db.models.functions import Cast, Coalesce

from billing.engine.adjustments import FuelPrices
from billing.engine.areas import Area
from billing.engine.contract import Contract
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.plans import Plan, Use
from billing.engine.price_book import PriceBook
from billing.engine.rounding import round_half_up
from billing.engine.usage import Usage
from billing.monthly.preview import with_fuel
from simulator.compare import standing_discounts
from simulator.customers.situations import kwh_in
from simulator.models import AgreedPrices, Customer, SupplyPoint
from simulator.models.supply_points import contract_of
from simulator.year import ShapedYear


@dataclass(frozen=True)
class Impact:
    """In yen on the month's bill. A customer's supply points are added up."""

    priced: int
    left_out: int  # for want of a plan, its prices or any usage
    rises: int
    falls: int
    average: int | None  # over all who were priced
    largest: int | None  # the furthest from zero, with its sign


class Group(NamedTuple):
    """Supply points on the same terms."""

    plan: Plan
    contract: Contract | None
    options: frozenset[str]
    uses: list[tuple[int, int]]  # each one's customer and kWh


def impact_of(book: PriceBook, month: Month, prices: FuelPrices) -> Impact:
    """Bills the month at the fuel prices that stand for it now, and at the new ones."""
    changed = with_fuel(book, month, prices)
    by_customer: dict[int, int] = defaultdict(int)
    for group in supply_groups(book, month):
        try:
            by_kwh = _changes_by_kwh(group, month, book, changed)
        except InputError:
            continue
        for customer, kwh in group.uses:
            by_customer[customer] += by_kwh[kwh]
    changes = by_customer.values()
    return Impact(
        priced=len(changes),
        left_out=max(Customer.objects.count() - len(changes), 0),
        rises=sum(yen > 0 for yen in changes),
        falls=sum(yen < 0 for yen in changes),
        average=round_half_up(Decimal(sum(changes)) / len(changes)) if changes else None,
        largest=max(changes, key=abs, default=None),
    )


def _changes_by_kwh(
    group: Group, month: Month, before: PriceBook, after: PriceBook
) -> dict[int, int]:
    """A bill that several share is worked out once."""
    plan, contract, options, uses = group
    changes = dict.fromkeys((kwh for _customer, kwh in uses), 0)
    before.bill(plan, month, contract, usage_on(plan, month, 0))  # or it cannot be priced
    if _units(before, plan, month) == _units(after, plan, month):  # held by a cap, or published
        return changes
    for kwh in changes:
        usage = usage_on(plan, month, kwh)
        old = before.bill(plan, month, contract, usage, options=options)
        changes[kwh] = after.bill(plan, month, contract, usage, options=options).total - old.total
    return changes


def _units(book: PriceBook, plan: Plan, month: Month) -> list[tuple[Decimal, Decimal | None]]:
    return [(each.unit, each.block_yen) for each in book.rates(plan, month).adjustments]


def usage_on(plan: Plan, month: Month, kwh: int) -> Usage:
    """Only totals are stored, so time bands are those of a typical day."""
    if not plan.by_time_of_day:
        return Usage(kwh)
    return ShapedYear((Decimal(kwh),) * 12).usage(plan.version_for(month).tariff, month)


def supply_groups(book: PriceBook, month: Month) -> Iterator[Group]:
    groups = _uses_by_terms(month)
    sheets = AgreedPrices.objects.in_bulk()
    for (slug, sheet, area, use, unit, size, options), uses in groups.items():
        try:
            agreed = sheets.get(sheet)
            plan = agreed.plan(book, Area(area), Use(use)) if agreed else book.plan(slug or "")
            contract = plan.contract_for(contract_of(unit, Decimal(size) if size else None))
        except InputError:
            continue
        yield Group(plan, contract, standing_discounts(book, plan).union(json.loads(options)), uses)


def _uses_by_terms(month: Month) -> dict[tuple[Any, ...], list[tuple[int, int]]]:
    """The kWh are those of `month`, else of a year before, else estimated from other months.

    Decoding every row's JSON and decimals would take a third as long as billing it. So the
    database picks the month out, and the terms stay text until they are grouped.
    """
    rows = SupplyPoint.objects.order_by().annotate(
        kwh=Coalesce(KT(f"usage__{month}"), KT(f"usage__{month.plus(-12)}")),
        other_months=Case(When(kwh__isnull=True, then=F("usage"))),
    )
    columns = rows.values_list(
        *("customer_id", "kwh", "other_months"),
        *("plan__slug", "agreed_prices_id", "area", "use", "contract_unit"),
        *(Cast(name, TextField()) for name in ("contract_size", "options")),
    )
    groups = defaultdict(list)
    for row in columns.iterator(chunk_size=5000):
        customer, kwh, other_months, terms = row[0], row[1], row[2], row[3:]
        if other_months:
            (kwh,) = kwh_in([month.number], other_months, Area(terms[2]), Use(terms[3]))
        if kwh is not None:
            groups[terms].append((customer, int(kwh)))
    return groups
