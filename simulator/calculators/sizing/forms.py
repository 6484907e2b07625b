"""The pages about contract size."""

from django.utils.translation import gettext_lazy as _

from billing.engine.contract import Unit
from billing.engine.sizing.loads import Premises, Supply
from billing.engine.special.eligibility import Purpose
from billing.engine.special.types import ContractType
from simulator.calculators.tool import Section, page
from simulator.forms.layout.common_fields import (
    LIT_BY_DAY,
    SIZE,
    USE_PERIOD,
    equipment,
    folded,
    kwh,
    method,
    size,
    type_choices,
)
from simulator.forms.layout.nodes import Entry, Group, Pick, Picked, Rows, Tick, among

_BREAKER = (
    Entry("amperes", _("Rated current"), unit="A"),
    Pick(
        "supply",
        _("Wiring"),
        choices=(
            (Supply.SINGLE_PHASE_THREE_WIRE, _("Single-phase, three wires, 100/200 V")),
            (Supply.SINGLE_PHASE_100, _("Single-phase, two wires, 100 V")),
            (Supply.SINGLE_PHASE_200, _("Single-phase, two wires, 200 V")),
            (Supply.THREE_PHASE, _("Three-phase, three wires, 200 V")),
        ),
    ),
)
_LIGHTING, _BY_EQUIPMENT = among("unit", Unit.KVA), among("method", "equipment")
_A_MONTH = _("Add a month")
_OLDEST_FIRST = _("Oldest first. The last twelve count.")


def _is_reduced(picked: Picked) -> bool:
    return not picked.last("plain_total")


CAPACITY = page(
    "capacity",
    _("The kVA or kW to agree, from a breaker, a list of equipment or the measured demand."),
    Pick(
        "unit",
        _("Kind of supply"),
        choices=((Unit.KVA, _("Lighting (kVA)")), (Unit.KW, _("Power (kW)"))),
        pills=True,
    ),
    method(
        _("Work it out from"),
        ("equipment", _("A list of equipment")),
        ("breaker", _("The main breaker")),
        ("demand", _("Each month's maximum demand")),
        ("half-hours", _("Each month's highest half hour")),
    ),
    Group("breaker", of=_BREAKER, when=among("method", "breaker"), needed=True),
    equipment(when=_BY_EQUIPMENT, needed=True),
    Rows(
        "maximum_demand",
        _("Each month's maximum demand"),
        hint=_OLDEST_FIRST,
        of=(Entry("", _("Maximum demand"), unit="kW"),),
        add=_A_MONTH,
        when=among("method", "demand"),
        needed=True,
    ),
    Rows(
        "peak_half_hour_kwh",
        _("Each month's highest half hour"),
        hint=_OLDEST_FIRST,
        of=(kwh("", _("Most used in half an hour")),),
        add=_A_MONTH,
        when=among("method", "half-hours"),
        needed=True,
    ),
    folded(
        _("Special cases"),
        Tick("plain_total", _("Public street lighting B or farm power B"), when=_BY_EQUIPMENT),
        Group(
            "",
            of=(
                Entry("outlets", _("Outlets"), hint=_("If their number is not the devices'.")),
                Pick(
                    "premises",
                    _("Premises"),
                    choices=(
                        (Premises.OTHER, _("Shop, office or other")),
                        (Premises.RESIDENTIAL, _("Home, dormitory, hospital, school or temple")),
                    ),
                ),
            ),
            when=lambda picked: _LIGHTING(picked) and _BY_EQUIPMENT(picked),
        ),
        Entry(
            "night_storage_va",
            _("Night-storage equipment"),
            unit="VA",
            width="wide",
            when=lambda picked: _LIGHTING(picked) and _is_reduced(picked),
        ),
        Rows(
            "test_circuits",
            _("Test circuits"),
            of=_BREAKER,
            add=_("Add a circuit"),
            limit=10,
            when=lambda p: _BY_EQUIPMENT(p) and _is_reduced(p) and not _LIGHTING(p),
        ),
        size("alongside", _("The site's other contract")),
    ),
    example={
        "equipment": [
            {"kind": "fluorescent_lamp", "rating": 40, "count": 30, "power_factor": True},
            {"kind": "input", "rating": 1500, "count": 4},
            {"kind": "single_phase_motor_w", "rating": 400, "count": 2},
        ],
        "breaker": {"amperes": 60},
        "maximum_demand": ["7.2", "9.6", "8.1"],
        "peak_half_hour_kwh": ["3.6", "4.8", "4.1"],
    },
)

ELIGIBILITY = page(
    "eligibility",
    _("Which of the contract types a load may have, and why not the others."),
    size("contract", SIZE),
    Pick(
        "purpose",
        _("What it is for"),
        choices=(
            (Purpose.GENERAL, _("General use")),
            (Purpose.STREET_LIGHTING, _("Public street lights and signals")),
            (Purpose.IRRIGATION, _("Irrigation and drainage on a farm")),
            (Purpose.SEEDLING_HEAT, _("Heat to raise seedlings or crops")),
        ),
    ),
    Tick("lit_by_day", LIT_BY_DAY, when=among("purpose", Purpose.STREET_LIGHTING)),
    equipment(label=_("Lamps and small devices"), hint=_("Needed only for the flat rates.")),
    folded(_("Use for a limited time"), USE_PERIOD, Tick("every_year", _("It recurs every year"))),
    folded(
        _("Time-of-day lighting"),
        Tick("on_time_of_day", _("The customer already has it")),
        Tick("load_can_shift", _("Use can move from day to night")),
    ),
    example={"contract": {"size": 4, "in": "kw"}, "purpose": "irrigation"},
)

SITE = page(
    "site",
    _("Whether these contracts may share one site, and whether they stay under 50 kW."),
    Rows(
        "contracts",
        _("Contracts"),
        of=(
            Pick("type", _("Contract type"), choices=[("", "—"), *type_choices(ContractType)]),
            size("", SIZE),
        ),
        add=_("Add a contract"),
        limit=13,
        needed=True,
    ),
    example={
        "contracts": [
            {"type": "metered-lighting-b", "size": 60, "in": "amperes"},
            {"type": "low-voltage-power", "size": 30, "in": "kw"},
        ]
    },
)

POWER_FACTOR = page(
    "power-factor",
    _("A site's power factor, weighted by the input of its equipment."),
    Entry("heaters", _("Heaters"), unit="W", width="wide"),
    Entry("at_90", _("Equipment with its proper capacitor"), unit="W", width="wide"),
    Entry("at_80", _("Equipment without one"), unit="W", width="wide"),
    Tick("lighting", _("It is a lighting contract")),
    example={"heaters": 2000, "at_90": 5000, "at_80": 3000},
)

CAPACITOR = page(
    "capacitor",
    _("The capacitors that lamps, motors and welders should be fitted with."),
    Pick("volts", _("Voltage"), choices=(("200", "200 V"), ("100", "100 V")), pills=True),
    equipment(needed=True),
    example={"equipment": [{"kind": "three_phase_motor_kw", "rating": "3.7", "count": 2}]},
)

SECTION = Section(
    "contract-size",
    SIZE,
    _("How large a contract has to be, and which types it allows."),
    (CAPACITY, ELIGIBILITY, SITE, POWER_FACTOR, CAPACITOR),
)
