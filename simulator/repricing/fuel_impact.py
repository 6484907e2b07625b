"""What saving a month's fuel prices would do to the bills of our stored customers."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import TextField
from django.db.models.functions import Cast

from billing import models
from billing.engine.adjustments import FuelPrices
from billing.engine.areas import Area
from billing.engine.bill import calculate_bill
from billing.engine.contract import Contract
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.plans import Plan, Use
from billing.engine.price_book import PriceBook
from billing.engine.rates import MonthRates
from billing.engine.rounding import round_half_up
from billing.engine.usage import Usage
from billing.monthly.preview import with_fuel
from simulator.comparison.ranking import standing_discounts
from simulator.customers.scenarios import kwh_in
from simulator.models import AgreedPrices, Customer, SupplyPoint
from simulator.models.supply_points import contract_of
from simulator.usage.shapes import TYPICAL_DAY
from simulator.usage.year import usage_by_shape


@dataclass(frozen=True)
class Impact:
    """The change in yen on the month's bills. A customer's supply points are added up."""

    priced: int
    left_out: int  # These customers lack a plan, its prices or any usage.
    rises: int
    falls: int
    average: int | None  # This is the mean over all customers who were priced.
    largest: int | None  # This is the change furthest from zero, with its sign.


class Uses(NamedTuple):
    """Parallel lists, because a pair for each point would keep the garbage collector busy."""

    customers: list[int]
    kwh: list[int]


class Group(NamedTuple):
    """Supply points on the same terms."""

    plan: Plan
    contract: Contract | None
    options: frozenset[str]
    uses: Uses


def impact_of(book: PriceBook, month: Month, prices: FuelPrices) -> Impact:
    """Bill the month at the fuel prices that now apply to it, and again at the new ones."""
    changed = with_fuel(book, month, prices)
    by_customer: dict[int, int] = defaultdict(int)
    for group in supply_groups(book, month):
        try:
            by_kwh = _changes_by_kwh(group, month, book, changed)
        except InputError:
            continue
        for customer, kwh in zip(*group.uses, strict=True):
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
    """Return the bill's change for each distinct kWh, so that a shared bill is priced once."""
    plan, contract, options, uses = group
    changes = dict.fromkeys(uses.kwh, 0)
    before.bill(plan, month, contract, usage_on(plan, month, 0))  # It raises if there is no price.
    tariff = plan.version_for(month).tariff
    old, new = before.rates(plan, month), after.rates(plan, month)
    if _units(old) == _units(new):  # A cap or a published unit holds the price.
        return changes
    for kwh in changes:
        usage = usage_on(plan, month, kwh)
        changes[kwh] = (
            calculate_bill(tariff, new, contract, usage, options=options).total
            - calculate_bill(tariff, old, contract, usage, options=options).total
        )
    return changes


def _units(rates: MonthRates) -> list[tuple[Decimal, Decimal | None]]:
    return [(each.unit, each.block_yen) for each in rates.adjustments]


def usage_on(plan: Plan, month: Month, kwh: int) -> Usage:
    """Only totals are stored, so time bands are those of a typical day."""
    if not plan.by_time_of_day:
        return Usage(kwh)
    return usage_by_shape(Usage(kwh), plan.version_for(month).tariff, month, TYPICAL_DAY)


def supply_groups(book: PriceBook, month: Month) -> Iterator[Group]:
    groups = _uses_by_terms(month)
    sheets = AgreedPrices.objects.in_bulk()
    slugs = dict(models.Plan.objects.values_list("pk", "slug"))
    for (listed, sheet, area, use, unit, size, options), uses in groups.items():
        try:
            agreed = sheets.get(sheet)
            plan = (
                agreed.plan(book, Area(area), Use(use))
                if agreed
                else book.plan(slugs.get(listed, ""))
            )
            contract = plan.contract_for(contract_of(unit, Decimal(size) if size else None))
        except InputError:
            continue
        yield Group(plan, contract, standing_discounts(book, plan).union(json.loads(options)), uses)


def _uses_by_terms(month: Month) -> dict[tuple[Any, ...], Uses]:
    """Group the kWh of `month`, else of a year before, else an estimate from other months.

    Decoding every row's JSON and decimals, here or in the database, would take a third as long as
    billing it. So the month is picked out of the text, and the terms stay text until grouped.
    """
    this_year, last_year = (
        re.compile(rf'"{each}": ?([0-9]+)') for each in (month, month.plus(-12))
    )
    rows = SupplyPoint.objects.order_by().values_list(
        *("customer_id", Cast("usage", TextField())),
        *("plan_id", "agreed_prices_id", "area", "use", "contract_unit"),
        *(Cast(name, TextField()) for name in ("contract_size", "options")),
    )
    groups: dict[tuple[Any, ...], Uses] = defaultdict(lambda: Uses([], []))
    for row in rows.iterator():
        customer, usage, terms = row[0], row[1], row[2:]
        if found := this_year.search(usage) or last_year.search(usage):
            kwh = int(found[1])
        elif others := json.loads(usage):
            (kwh,) = kwh_in([month.number], others, Area(terms[2]), Use(terms[3]))
        else:
            continue
        customers, uses = groups[terms]
        customers.append(customer)
        uses.append(kwh)
    return groups
