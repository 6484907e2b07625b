"""Turns records into the engine's values."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from billing.catalogue import market_prices
from billing.catalogue.records import (
    FormulaRecord,
    PlanRecord,
    Records,
    RetailerRecord,
    VersionRecord,
)
from billing.engine.adjustments import Formula, FuelPrices
from billing.engine.areas import Area
from billing.engine.contract import Unit
from billing.engine.market import Market
from billing.engine.periods import Month
from billing.engine.plans import Grade, Plan, Version
from billing.engine.price_book import PriceBook
from billing.engine.rates import FuelMonth, Indexes, LevyYear, PublishedUnit
from billing.engine.text import Name


def assemble(
    records: Records, markets: Mapping[Area, Market] | None = None, *, own_only: bool = False
) -> PriceBook:
    """Without `markets`, the market prices are the shipped means."""
    options = {each.slug: Name(each.name, each.name_en) for each in records.options}
    formulas = {each.slug: _formula(each) for each in records.formulas}
    retailers = {each.name: each for each in records.retailers}
    versions = defaultdict(list)
    for version in sorted(records.versions, key=lambda each: each.first_month):
        versions[version.plan].append(version)

    plans = {
        plan.slug: plan_of(plan, retailers[plan.retailer], versions[plan.slug], formulas, options)
        for plan in records.plans
        if plan.slug in versions  # A plan with no published prices is still a draft.
    }
    for slug, plan in plans.items():
        if retailers[plan.retailer.ja].fictional and not (own_only and plan.own):
            plans[slug] = replace(plan, withdrawn=True)  # It must never rank among real plans.
    whole: dict[tuple[str, Month], PublishedUnit] = {}
    separate: dict[str, dict[str, dict[Month, PublishedUnit]]] = {}
    for row in records.published_units:
        unit = PublishedUnit(row.unit, row.includes_subsidy, row.block_yen)
        if row.adjustment:
            separate.setdefault(row.plan, {}).setdefault(row.adjustment, {})[row.bill_month] = unit
        else:
            whole[row.plan, row.bill_month] = unit
    markets = market_prices.shipped() if markets is None else markets
    indexes = _indexes(records)
    return PriceBook(plans, formulas, indexes, options, whole, separate, markets, own_only)


def plan_of(
    plan: PlanRecord,
    retailer: RetailerRecord,
    versions: Sequence[VersionRecord],
    formulas: Mapping[str, Formula],
    options: Mapping[str, Name],
) -> Plan:
    described = plan.description or plan.description_en
    return Plan(
        slug=plan.slug,
        retailer=Name(retailer.name, retailer.name_en),
        name=Name(plan.name, plan.name_en),
        area=plan.area,
        use=plan.use,
        unit=None if plan.contract == "none" else Unit(plan.contract),
        versions=tuple(
            _version(each, formulas, options, outage_discount=plan.outage_discount)
            for each in versions
        ),
        formulas=tuple(formulas[slug] for slug in plan.adjustments),
        capped=plan.capped,
        adjustments_assumed=plan.adjustments_assumed,
        requires=plan.requires,
        closed_to_new=plan.closed_to_new,
        regulated=plan.regulated,
        own=retailer.own,
        official_url=plan.official_url,
        offers=plan.offers(),
        hidden=plan.hidden,
        withdrawn=plan.withdrawn,
        description=Name(described, plan.description_en) if described else None,
    )


def _formula(record: FormulaRecord) -> Formula:
    fields: dict[str, Any] = dict(record)
    fields["name"] = Name(record.name, fields.pop("name_en"))
    fields["unconfirmed"] = tuple(record.unconfirmed)
    changes = sorted(fields.pop("changes"), key=lambda change: change.first_month)
    first, later = Formula(**fields), []
    for change in changes:
        constants = dict(change)
        month, source = constants.pop("first_month"), constants.pop("source")
        later.append((month, replace(first, **constants, unconfirmed=(), checked=source)))
    return replace(first, changes=tuple(later))


def _version(
    record: VersionRecord,
    formulas: Mapping[str, Formula],
    options: Mapping[str, Name],
    *,
    outage_discount: bool,
) -> Version:
    own = record.adjustments
    return Version(
        first_month=record.first_month,
        tariff=record.tariff(options, outage_discount=outage_discount),
        grade=Grade(record.grade).once_checked(record.checked_on),
        last_month=record.last_month,
        unconfirmed=tuple(record.unconfirmed),
        checked_on=record.checked_on,
        id=record.id,
        formulas=None if own is None else tuple(formulas[slug] for slug in own),
        capped=record.capped,
        first_day=record.first_day,
        source=record.source,
    )


def _indexes(records: Records) -> Indexes:
    fuel = (
        FuelMonth(
            row.bill_month, FuelPrices(row.crude, row.lng, row.coal), row.status == "estimated"
        )
        for row in records.fuel_prices
    )
    levies = (LevyYear(row.first_month, row.last_month, row.yen_per_kwh) for row in records.levy)
    subsidies = {row.bill_month: row.yen_per_kwh for row in records.subsidy}
    return Indexes(sorted(fuel), sorted(levies), subsidies)
