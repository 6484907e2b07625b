"""Writes a scenario as a link to the comparison page, whose form reads it back as the same one."""

import base64
import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import TypeVar
from urllib.parse import urlencode

from billing.engine.contract import Unit
from billing.engine.errors import InputError
from billing.engine.plans import Use
from billing.engine.text import Text
from billing.parsing.schema import ContractSize, Strict, validated
from billing.prices.sheets import PriceSheet
from simulator.comparison import stated_usage as stated
from simulator.comparison.equipment.link_fields import fields_of
from simulator.comparison.scenario import ALL_ELECTRIC, BANDS_DO_NOT_FIT, MeasuredBands, Scenario
from simulator.places.prefectures import MAIN_PREFECTURE, PREFECTURES

NO_PLAN = "none"
MONTH_FIELDS = [f"m{number}" for number in range(1, 13)]
KNOWN_FIELDS = [f"k{number}" for number in range(1, 13)]
ADDITIONS_TOO = "x-too"
RECORDED = "recorded"
MAX_LENGTH = 3000  # This is the most that one packed value may take up in a URL.

_Model = TypeVar("_Model", bound=Strict)
_Fields = Iterator[tuple[str, object]]


def query_of(scenario: Scenario) -> str:
    """What the scenario lacks is left empty, so that the page asks for it and takes no default.

    A call remembers its customer's records by a digest of this text. So add new fields at the
    end, and only where they are set.
    """
    return urlencode(list(_fields(scenario)), doseq=True)


def _fields(scenario: Scenario) -> _Fields:
    prefecture = PREFECTURES[scenario.prefecture or MAIN_PREFECTURE[scenario.area]]
    contract = scenario.contract.contract() if scenario.contract else None
    supply, unit = "home", "amperes"
    if contract and contract.unit is not Unit.AMPERES:
        supply, unit = "shop", "kva"  # For lighting, 1 kW counts as 1 kVA.
    if scenario.use is Use.POWER:
        supply, unit = "power", "kw"
    yield "prefecture", prefecture.code
    yield "area", "" if scenario.area is prefecture.area else scenario.area.value
    yield "supply", supply
    yield "current", scenario.current_plan or NO_PLAN
    yield "options", scenario.options
    yield "all_electric", "on" if scenario.all_electric or ALL_ELECTRIC in scenario.options else ""
    yield unit, f"{contract.size.normalize():f}" if contract else ""
    if scenario.price_sheet:
        yield "sheet", encode_sheet(scenario.price_sheet)
    yield from _usage_fields(scenario.usage)
    yield from _appliance_fields("x", scenario.additions)
    bands = scenario.measured_bands
    yield from _those_set(
        night=scenario.night_percent,
        bands=bands and _packed(bands.model_dump(mode="json")),
        start=scenario.first_month and str(scenario.first_month),
        no_fee="on" if scenario.no_leaving_fee else "",
        sheet_for=scenario.sheet_size and encode_size(scenario.sheet_size),
        unmatched=scenario.unmatched_plan,
    )
    if scenario.additions and isinstance(scenario.usage, stated.Appliances):
        yield ADDITIONS_TOO, "on"
    for number, kwh in (scenario.known_months or {}).items():
        yield KNOWN_FIELDS[number - 1], kwh
    if scenario.equipment:
        yield from fields_of(scenario.equipment)


def _those_set(**fields: object) -> _Fields:
    return ((name, value) for name, value in fields.items() if value not in (None, ""))


def _usage_fields(usage: stated.StatedUsage | None) -> _Fields:
    if usage and usage.kind != "bill":
        yield "mode", usage.kind
    match usage:
        case None:
            yield "kwh", ""
        case stated.OneBill():
            yield from _those_set(kwh=usage.kwh, month=usage.bill_month)
        case stated.BillAmount():
            yield from _those_set(yen=usage.yen, yen_month=usage.bill_month)
        case stated.TwelveMonths():
            yield from zip(MONTH_FIELDS, usage.kwh, strict=True)
            yield from _those_set(**{RECORDED: usage.recorded_months})
        case stated.Household():
            yield from _those_set(people=min(usage.people, 5), dwelling=usage.dwelling)
        case stated.Appliances():
            yield from _appliance_fields("a", usage.appliances)
        case stated.MeterFile():
            yield from _those_set(upload=usage.upload, reading_day=usage.reading_day)
            yield from _those_set(stamps=usage.stamps and usage.stamps.value)


def _appliance_fields(prefix: str, entries: Sequence[stated.ApplianceEntry]) -> _Fields:
    for row, entry in enumerate(entries):
        for name, value in _those_set(**entry.model_dump(mode="json")):
            yield f"{prefix}{row}-{name}", value


def encode_size(size: ContractSize) -> str:
    contract = size.contract()
    return f"{contract.unit}-{contract.size.normalize():f}" if contract else ""


def decode_size(code: str) -> ContractSize | None:
    unit, _dash, size = code.partition("-")
    with suppress(InputError):
        return ContractSize.of(validated(ContractSize, {unit: size}).contract())
    return None


def encode_sheet(sheet: PriceSheet) -> str:
    return _packed(sheet.as_data())


def decode_sheet(code: str) -> PriceSheet:
    problem = Text("The prices in this link are damaged. Enter them again, or choose a plan.")
    return _unpacked(PriceSheet, code, InputError("current", problem))


def decode_bands(code: str) -> MeasuredBands:
    return _unpacked(MeasuredBands, code, InputError("measured_bands", BANDS_DO_NOT_FIT))


def _packed(data: object) -> str:
    text = json.dumps(data, separators=(",", ":"), ensure_ascii=False)
    return base64.urlsafe_b64encode(text.encode()).decode().rstrip("=")


def _unpacked(model: type[_Model], code: str, damaged: InputError) -> _Model:
    if len(code) > MAX_LENGTH:
        raise damaged
    try:
        return validated(model, json.loads(base64.urlsafe_b64decode(code + "=="), parse_float=str))
    except (ValueError, RecursionError) as error:
        raise damaged from error
