"""A quote as JSON, which every later release must open: add keys, and never change one's meaning.

`wording` is the document in each language, and `contracts` has the figures behind it.
Format 2 gave each contract its `scenario`, and a tariff its further `charges`. Format 3 added
offers, a market plan's range, each bill's formulas and cap, and the keys that are written only
where they are set, such as `flat_block` and `first_day`. Format 4 added `is_example`.

Format 5 added `is_from_readings`, and three keys for equipment. A contract's `scenario` is what
was billed, and has none. Its `equipped_scenario` has the use that was stated, and the equipment.
Its `equipment_figures` has the table of sizes and the charts' series, in each language. Each
plan's `operation` has what the equipment bought and sold on that plan.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from typing import Any

from billing.engine.errors import InputError
from billing.engine.lines import Bill
from billing.engine.market import assumes_market_prices
from billing.parsing.schema import ContractSize
from billing.wording import in_each_language, said_in_each_language
from simulator.comparison.links import decode_sheet, encode_sheet, query_of
from simulator.comparison.ranking import PlanYear, price_year
from simulator.comparison.scenario import Scenario
from simulator.comparison.stated_usage import TwelveMonths
from simulator.desk import equipment, quoted_scenarios
from simulator.desk.document import Occasion, document
from simulator.desk.items import items_for
from simulator.desk.offers import Offer
from simulator.desk.quoted_prices import (
    formula_json,
    indexes_json,
    offers_json,
    version_json,
    with_keys,
)
from simulator.desk.quoted_year import quoted_situation
from simulator.usage.meter.year import MeteredYear

FORMAT = 5
ADDED = "added_by_readings"


def freeze(offers: Sequence[Offer], occasion: Occasion) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "wording": wording(offers, occasion),
        "missing_items": [i.number for i in items_for(occasion.company, offers) if i.missing],
        "contracts": [_contract(offer) for offer in offers],
    }


def wording(offers: Sequence[Offer], occasion: Occasion) -> dict[str, Any]:
    return in_each_language(lambda: document(offers, occasion))


def in_language(versions: Mapping[str, Any], language: str) -> Any:
    return versions.get(language, versions["ja"])


def _contract(offer: Offer) -> dict[str, Any]:
    situation, indexes = offer.situation, offer.inputs.book.indexes
    size = situation.contract
    told, scenario = offer.inputs.scenario, quoted_scenarios.as_billed(offer)
    equipped = quoted_scenarios.with_equipment(offer)
    figures = in_each_language(lambda: equipment.figures(offer))
    return {
        "label": said_in_each_language(offer.label),
        "is_example": offer.is_example,
        "is_from_readings": isinstance(offer.inputs.stated_year, MeteredYear),
        "inputs": query_of(quoted_scenarios.anonymous(told)),
        "public_inputs": query_of((equipped or scenario).but(first_month=None)),
        "scenario": scenario.to_json(),
        **({"equipped_scenario": equipped.to_json()} if equipped else {}),
        **({"equipment_figures": figures} if any(figures.values()) else {}),
        "area": situation.area.value,
        "use": situation.use.value,
        "contract": size and with_keys(size, "unit size"),
        "options": sorted(situation.options),
        "sheet": encode_sheet(told.price_sheet) if told.price_sheet else "",
        "first_month": str(situation.first_month),
        "monthly_kwh": list(map(str, offer.use_on(offer.year).monthly_kwh)),
        "night_percent": int(scenario.night_percent or 0),
        "indexes": {str(month): indexes_json(indexes, month) for month in situation.months},
        "offered": _year(offer, offer.year, scenario),
        "current": _year(offer, offer.rival, scenario) if offer.rival else None,
    }


def quoted_scenario(contract: Mapping[str, Any]) -> Scenario:
    """Return the scenario of one of a quote's `contracts`, whichever format it was stored in."""
    if "scenario" in contract:
        return Scenario.from_json(contract["scenario"])
    size, current, sheet = contract["contract"], contract["current"], None
    with suppress(InputError):  # Format 1 kept the field's text, even if it was not in use.
        sheet = decode_sheet(contract["sheet"])
    same = ("area", "use", "options", "night_percent", "first_month")
    return Scenario(
        **{name: contract[name] for name in same},
        contract=size and ContractSize(**{size["unit"]: size["size"]}),
        current_plan=current and current["plan"],
        price_sheet=sheet,
        usage=TwelveMonths(kwh=tuple(map(Decimal, contract["monthly_kwh"]))),
    )


def scenario_to_go_on_from(contract: Mapping[str, Any]) -> Scenario:
    """Return the one to compare other plans on, each of which runs the equipment in its own way."""
    equipped = contract.get("equipped_scenario")
    return Scenario.from_json(equipped) if equipped else quoted_scenario(contract)


def _year(offer: Offer, year: PlanYear, scenario: Scenario) -> dict[str, Any]:
    plan, spread = year.plan, offer.comparison.range_of(year)
    quoted: dict[str, Any] = {
        "plan": plan.slug,
        "title": said_in_each_language(plan.title),
        "capped": year.has_cap,
        "formulas": [formula_json(formula) for formula in plan.formulas],
        "formulas_assumed": plan.adjustments_assumed,
        "versions": [version_json(version) for version in year.versions],
        "annual": year.total,
        "offers": offers_json(plan.offers),
        "first_year": offer.comparison.first_year(year),
        "range": spread and with_keys(spread, "low high years"),
        "bills": [_bill(offer, year, bill) for bill in year.bills],
    }
    if operation := year.operation:
        quoted["operation"] = {
            "bought_kwh": list(map(str, operation.monthly_kwh)),  # January's bill is first.
            "sold_kwh": list(map(str, operation.monthly_sold_kwh)),
            "night_percent": operation.night_percent,
            "income": offer.comparison.export_income(year),
        }
    _keep_what_readings_added(quoted, offer, year, scenario)
    return quoted


def _keep_what_readings_added(
    quoted: dict[str, Any], offer: Offer, year: PlanYear, scenario: Scenario
) -> None:
    """A quote keeps no half-hour readings, since they show when someone is at home.

    It keeps what they added to each figure instead, so that a re-run differs only by prices.
    """
    book = offer.inputs.book
    situation = quoted_situation(book, scenario, quoted)
    without = price_year(book, year.plan, situation)
    for stored, billed, again in zip(quoted["bills"], year.bills, without.bills, strict=False):
        if added := _line_differences(billed, again):
            stored[ADDED] = {"total": billed.total - again.total, "lines": added}
    spread = replace(offer.comparison, situation=situation).range_of(without)
    if spread and (kept := quoted["range"]):
        kept[ADDED] = {"low": kept["low"] - spread.low, "high": kept["high"] - spread.high}


def _line_differences(billed: Bill, without: Bill) -> dict[str, str]:
    amounts: dict[str, Decimal] = defaultdict(Decimal)
    for sign, bill in ((1, billed), (-1, without)):
        for line in bill.lines:
            amounts[line.code] += sign * line.amount
    return {code: str(amount) for code, amount in amounts.items() if amount}


def _bill(offer: Offer, year: PlanYear, bill: Bill) -> dict[str, Any]:
    use = offer.use_on(year)
    period = use.circumstances(bill.month).period
    usage = use.usage(year.plan.version_for(bill.month).tariff, bill.month)
    needs_shape = year.follows_market and year.plan.depends_on_time_of_day
    shape = {"day_shape": list(use.load(bill.month).in_day_shape())} if needs_shape else {}
    return {
        "month": str(bill.month),
        "formulas": list(map(formula_json, year.plan.formulas_in(bill.month))),
        "capped": year.plan.has_cap_in(bill.month),
        "assumes_market_prices": assumes_market_prices(bill),
        **shape,
        "metered_period": period and with_keys(period, "start end"),
        "usage": {"kwh": usage.kwh, "by_band": usage.by_band and dict(usage.by_band)},
        "total": bill.total,
        "lines": [
            with_keys(line, "code quantity unit unit_price amount")
            | {"label": said_in_each_language(line.label)}
            for line in bill.lines
        ],
    }
