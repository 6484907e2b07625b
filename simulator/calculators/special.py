"""Bills from a contract's own price sheet, of any of the thirteen types or at high voltage."""

from functools import partial
from typing import Any

from django.utils.translation import gettext_lazy as _
from pydantic import Field, StrictBool

from billing.engine.contract import Unit
from billing.engine.lines import Bill
from billing.engine.price_book import PriceBook
from billing.engine.special.agreement import Site
from billing.engine.special.types import ContractType as Type
from billing.prices.contract_sheets import (
    HIGH_VOLTAGE,
    SHEET_TYPES,
    ContractSheet,
    example_sheets,
    price_fields,
)
from billing.wording import say_lazily
from simulator.bill_check.request import (
    BillFacts,
    BillRequest,
    Days,
    SizeChange,
    bill_for,
    known_options,
)
from simulator.calculators import sheet_fields
from simulator.calculators.equipment import EquipmentList, listed
from simulator.calculators.tool import Section, Setting, Tool
from simulator.forms.bill_check import BillForm, as_example
from simulator.forms.layout import bill_fields
from simulator.forms.layout.common_fields import (
    LIT_BY_DAY,
    SIZE,
    USE_PERIOD,
    YEN_PER_KWH,
    equipment,
    folded,
    size,
    yen,
)
from simulator.forms.layout.form import LayoutForm
from simulator.forms.layout.nodes import Entry, Group, Node, Tick, Words, among, flattened, only_if


class EquipmentChange(SizeChange):
    equipment: EquipmentList | None = Field(None, description="All of it, from that day on")

    def changes_prices(self) -> bool:
        return self.equipment is not None


class SpecialBillRequest(BillFacts):
    sheet: ContractSheet
    equipment: EquipmentList | None = Field(None, description="For flat-rate lighting")
    change: EquipmentChange | None = None
    use_period: Days | None = Field(None, description="A temporary or farm contract's whole span")
    by_anniversary: StrictBool = Field(
        False, description="A temporary contract's months run from its first day"
    )
    lit_by_day: StrictBool = Field(False, description="Street lights that stay on by day")


def special_bill(book: PriceBook, request: SpecialBillRequest) -> Bill:
    agreement = sheet_fields.agreement_of(book, request.sheet)
    site = Site(
        request.size(),
        listed(request.equipment),
        listed(request.change.equipment) if request.change else None,
        request.use_period.period("use_period") if request.use_period else None,
        request.by_anniversary,
        request.lit_by_day,
    )
    return agreement.bill(
        book.indexes,
        request.month,
        site,
        request.usage_if_metered(),
        options=known_options(book, request.options, other=agreement.metered),
        given=request.overrides(),
        circumstances=request.circumstances(),
    )


_A_RAISE = {
    "plan": "tepco-juryo-b",
    "month": "2026-07",
    "kwh": 320,
    "period": {"start": "2026-06-10", "end": "2026-07-10"},
    "change": {"on": "2026-06-25", "contract": {"size": 50}},
}


def _unusual_bill(setting: Setting) -> LayoutForm:
    return BillForm(setting.book, setting.inputs or as_example(setting.book, _A_RAISE))


UNUSUAL_BILL = Tool(
    "unusual-bill",
    _("An unusual month on any plan"),
    _("A move, a change of size or plan, an outage or a suspension, on a listed plan or your own."),
    _unusual_bill,
    BillRequest,
    bill_for,
    endpoint="bill",
)


_LAMPS = {
    "equipment": [
        {"kind": "input", "rating": 40, "count": 3, "lamp": True},
        {"kind": "input", "rating": 80, "count": 1},
    ]
}
_A_SEASON = {"use_period": {"start": "2026-05-20", "end": "2026-08-20"}}


def _metered(unit: Unit, amount: int, kwh: int, **more: object) -> dict[str, Any]:
    return {"contract": {unit.value: amount}, "kwh": kwh, **more}


# What each type is for, and the example that its page opens with.
_TYPES: dict[str, tuple[Words, dict[str, Any]]] = {
    Type.FLAT_LIGHTING: (_("Lamps and small devices of up to 400 VA, with no meter."), _LAMPS),
    Type.METERED_LIGHTING_A: (_("The smallest metered lighting, up to 5 A."), {"kwh": 20}),
    Type.METERED_LIGHTING_B: (_("Homes, from 10 to 60 A."), _metered(Unit.AMPERES, 30, 260)),
    Type.METERED_LIGHTING_C: (_("Shops and large homes, from 6 kVA."), _metered(Unit.KVA, 10, 700)),
    Type.TEMPORARY_LIGHTING_A: (
        _("Up to 3 kVA for under a year, at a flat rate by the day."),
        {"equipment": [{"kind": "input", "rating": 100, "count": 4}], **_A_SEASON},
    ),
    Type.TEMPORARY_LIGHTING_B: (
        _("From 40 to 60 A, for under a year."),
        _metered(Unit.AMPERES, 40, 300, **_A_SEASON),
    ),
    Type.TEMPORARY_LIGHTING_C: (
        _("From 6 kVA, for under a year."),
        _metered(Unit.KVA, 8, 600, **_A_SEASON),
    ),
    Type.STREET_LIGHTING_A: (_("Public lights of under 1 kVA, with no meter."), _LAMPS),
    Type.STREET_LIGHTING_B: (_("Public lights from 1 kVA, metered."), _metered(Unit.KVA, 2, 400)),
    Type.LOW_VOLTAGE_POWER: (
        _("Motors and other three-phase equipment, under 50 kW."),
        _metered(Unit.KW, 10, 900, power_factor=90),
    ),
    Type.TEMPORARY_POWER: (
        _("Power for under a year: at a flat rate up to 5 kW, and metered above."),
        {"contract": {"kw": 3}, **_A_SEASON},
    ),
    Type.FARM_POWER_A: (
        _("Power for irrigation and drainage."),
        _metered(Unit.KW, 5, 600, power_factor=85),
    ),
    Type.FARM_POWER_B: (
        _("Heat for seedlings and crops: at a flat rate up to 5 kW, and metered above."),
        {"contract": {"kw": 2}, **_A_SEASON},
    ),
    HIGH_VOLTAGE: (
        _("A charge per kW, adjusted for the power factor, and a price per kWh."),
        _metered(Unit.KW, 120, 24000, power_factor=97),
    ),
}
_FUEL_PRICES = (
    yen("crude", _("Crude oil, per kl")),
    yen("lng", _("LNG, per tonne")),
    yen("coal", _("Coal, per tonne")),
)
_PER_KWH = (
    bill_fields.PRINTED_UNIT,
    bill_fields.block_adjustment(only_if(True)),
    bill_fields.LEVY_UNIT,
    Entry("subsidy", _("Subsidy per kWh"), unit=YEN_PER_KWH, width="wide"),
)


def _with_the_sheets_discounts(request: dict[str, Any]) -> dict[str, Any]:
    discounts = request.get("sheet", {}).get("metered", {}).get("discounts", ())
    return request | {"options": [each["option"] for each in discounts if "option" in each]}


def _form(sheet_type: str, setting: Setting) -> LayoutForm:
    kind, facts = example_sheets()[sheet_type].kind, _TYPES[sheet_type][1]
    metered = "metered" in price_fields(sheet_type)
    may_be_flat = "per_kw_day" in price_fields(sheet_type)
    power = kind is None or kind.is_power
    temporary = kind is not None and kind.is_temporary
    lamps = "lamps" in price_fields(sheet_type)
    units = [Unit(unit) for unit in facts.get("contract", ())]

    load: list[Node] = [size("contract", SIZE, unit, needed=True) for unit in units]
    changes: list[Node] = [size("contract", _("New contract size"), unit) for unit in units]
    if not metered:
        load.append(equipment(lamps=lamps, needed=True))
        changes.append(equipment(label=_("All equipment from that day on"), lamps=lamps))
    else:
        hint = _("Only above 5 kW.") if may_be_flat else ""
        load += bill_fields.use({}, seasonal=only_if(power), hint=hint)
    figures = (*_FUEL_PRICES, *(_PER_KWH if metered else ()))
    nodes = (
        sheet_fields.chosen_sheet("sheet", "", [sheet_type], setting),
        Group(
            "",
            _("Your contract"),
            of=(
                *load,
                *([bill_fields.POWER_FACTOR] * power),
                *([Tick("lit_by_day", LIT_BY_DAY)] * (kind is Type.STREET_LIGHTING_B)),
                *([USE_PERIOD] * (kind is not None and (temporary or kind.is_farm))),
                *([Tick("by_anniversary", _("Its months run from its first day"))] * temporary),
            ),
        ),
        Group(
            "",
            _("The bill"),
            of=(
                bill_fields.BILL_MONTH,
                bill_fields.reading_days(may_be_moved=True, when=among("by_anniversary", "")),
            ),
        ),
        *bill_fields.unusual(*changes, bands={} if metered else None, power=power),
        folded(_("Other figures than the month's"), *figures, name="indexes"),
    )
    example = {
        **facts,
        "sheet": sheet_fields.example_inputs(setting.book, sheet_type),
        "month": "2026-07",
        "period": {"start": "2026-06-10", "end": "2026-07-10"},
    }
    layout = Group("", of=nodes, read=_with_the_sheets_discounts)
    return LayoutForm(layout, setting.inputs, flattened(example))


def _tool(sheet_type: str) -> Tool:
    return Tool(
        sheet_type,
        say_lazily(example_sheets()[sheet_type].label),
        _TYPES[sheet_type][0],
        partial(_form, sheet_type),
        SpecialBillRequest,
        special_bill,
        endpoint="special-bill",
    )


SECTION = Section(
    "special-contracts",
    _("Special contracts"),
    _("A bill of any contract type, from the prices that were agreed for it."),
    (*map(_tool, SHEET_TYPES), UNUSUAL_BILL),
)
