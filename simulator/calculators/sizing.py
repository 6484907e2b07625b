"""Contract size, power factor and capacitors."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from django.utils.translation import gettext_lazy as _
from pydantic import Field, StrictBool, model_validator

from billing.engine.contract import Unit
from billing.engine.errors import InputError
from billing.engine.power_factor import weighted_power_factor
from billing.engine.rounding import ZERO, round_half_up
from billing.engine.sizing import loads, supplies
from billing.engine.sizing.capacitors import capacitors
from billing.engine.sizing.equipment import Equipment, in_use
from billing.engine.sizing.loads import Premises, Supply
from billing.engine.sizing.size import contract_size
from billing.engine.text import Text
from billing.engine.working import Working
from billing.parsing import typed
from billing.parsing.schema import AS_TEXT, ContractSize, Kwh, Strict, number, only_one, whole
from simulator.calculators import contracts
from simulator.calculators.calculator import Count, calculator
from simulator.calculators.equipment import EquipmentList, listed
from simulator.calculators.tool import Section, page
from simulator.forms.layout.common_fields import SIZE, equipment, folded, kwh, method, size
from simulator.forms.layout.nodes import Entry, Group, Pick, Picked, Rows, Tick, among

Input = Annotated[Decimal, number(typed.WATTS, high=100_000_000), AS_TEXT]
Demand = Annotated[Decimal, number((*typed.KVA, *typed.KW), high=100_000), AS_TEXT]
Monthly = Field(min_length=1, max_length=120, description="By month, oldest first")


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


class BreakerEntry(Strict):
    amperes: Annotated[Decimal, number(typed.AMPERES, low=1, high=5000), AS_TEXT]
    supply: Supply

    def breaker(self) -> loads.Breaker:
        return loads.Breaker(self.amperes, self.supply)


class CapacityRequest(Strict):
    unit: Literal["kva", "kw"] = Field(description="kva for lighting, kw for power")
    breaker: BreakerEntry | None = Field(None, description="The contract's main breaker")
    equipment: EquipmentList | None = None
    maximum_demand: Annotated[list[Demand], Monthly] | None = None
    peak_half_hour_kwh: Annotated[list[Kwh], Monthly] | None = None
    outlets: Count | None = Field(None, description="Where their number is not the devices'")
    premises: Premises = Field(
        Premises.OTHER, description="Residential includes hospitals, schools and temples"
    )
    night_storage_va: Input | None = Field(None, description="Input of night-storage equipment")
    test_circuits: Annotated[
        list[BreakerEntry], Field(max_length=20, description="Each limited by its own breaker")
    ] = []
    plain_total: StrictBool = Field(False, description="For street lighting B and farm power B")
    alongside: ContractSize | None = Field(None, description="The site's other contract")

    @model_validator(mode="after")
    def _is_one_method(self) -> Self:
        methods = ("breaker", "equipment", "maximum_demand", "peak_half_hour_kwh")
        method = only_one(self, *methods, required=not self.test_circuits) or "equipment"
        from_equipment, lighting = method == "equipment", self.unit == "kva"
        applies = {
            "outlets": from_equipment and lighting,
            "night_storage_va": lighting and not self.plain_total,
            "test_circuits": from_equipment and not lighting and not self.plain_total,
            "plain_total": from_equipment,
        }
        for field, fits in applies.items():
            if getattr(self, field) and not fits:
                raise InputError(field, Text("This does not go with that unit and method."))
        return self


@calculator(
    "capacity",
    Text("Size of the contract"),
    size=str,
    unit=Literal["kva", "kw"],
    amperes=int | None,
    power_kw=str | None,
    contract_types=list[str],
)
def capacity(request: CapacityRequest) -> Working:
    unit = Unit(request.unit)
    equipment = in_use(listed(request.equipment)) if request.equipment else []
    breaker = request.breaker.breaker() if request.breaker else None
    alongside = request.alongside.contract() if request.alongside else None
    if unit is Unit.KW:
        sized = contract_size(_load(request, unit, equipment), unit, alongside=alongside)
        return supplies.with_advice_on_power(sized, breaker, equipment)
    motors = [each for each in equipment if each.is_three_phase]
    rest = [each for each in equipment if not each.is_three_phase]
    if breaker and breaker.supply is Supply.THREE_PHASE:
        _refuse_lighting_fields(request)
        return supplies.three_phase_breaker(breaker, alongside)
    if motors and not rest:
        _refuse_lighting_fields(request)
        return supplies.motors_alone(motors, alongside)
    if motors:
        return supplies.lighting_and_motors(_load(request, unit, rest), motors, alongside)
    return contract_size(_load(request, unit, rest), unit, alongside=alongside)


def _load(request: CapacityRequest, unit: Unit, equipment: list[Equipment]) -> loads.Load:
    if request.breaker:
        load = loads.from_breaker(request.breaker.breaker(), unit)
    elif peaks := request.maximum_demand or request.peak_half_hour_kwh:
        load = loads.from_demand(peaks, unit, half_hour_kwh=not request.maximum_demand)
    elif request.plain_total:
        load = loads.plain_total(equipment, unit, request.outlets, request.premises)
    elif unit is Unit.KVA:
        load = loads.lighting_load(equipment, request.outlets, request.premises)
    else:
        load = loads.power_load(equipment, [each.breaker() for each in request.test_circuits])
    if request.night_storage_va:
        load = loads.with_night_storage(load, round_half_up(request.night_storage_va))
    return load


def _refuse_lighting_fields(request: CapacityRequest) -> None:
    for field in ("outlets", "night_storage_va"):
        if getattr(request, field):
            problem = Text("This is for a lighting contract, but the load is all three-phase.")
            raise InputError(field, problem)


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


class PowerFactorRequest(Strict):
    heaters: Input = Field(ZERO, description="Total input of heaters, in W")
    at_90: Input = Field(ZERO, description="Of equipment with its proper capacitor")
    at_80: Input = Field(ZERO, description="Of equipment without one")
    lighting: StrictBool = Field(False, description="A lighting contract must keep 90, not 85")


@calculator("power-factor", Text("Weighted power factor"), power_factor=int, sufficient=bool)
def power_factor(request: PowerFactorRequest) -> Working:
    return weighted_power_factor(**dict(request))


POWER_FACTOR = page(
    "power-factor",
    _("A site's power factor, weighted by the input of its equipment."),
    Entry("heaters", _("Heaters"), unit="W", width="wide"),
    Entry("at_90", _("Equipment with its proper capacitor"), unit="W", width="wide"),
    Entry("at_80", _("Equipment without one"), unit="W", width="wide"),
    Tick("lighting", _("It is a lighting contract")),
    example={"heaters": 2000, "at_90": 5000, "at_80": 3000},
)


class CapacitorRequest(Strict):
    volts: Annotated[int, whole(("v",), low=100, high=200)] = Field(description="100 or 200")
    equipment: EquipmentList


@calculator("capacitor", Text("Capacitor size"), microfarads=str)
def capacitor(request: CapacitorRequest) -> Working:
    return capacitors(listed(request.equipment), request.volts)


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
    (CAPACITY, contracts.ELIGIBILITY, contracts.SITE, POWER_FACTOR, CAPACITOR),
)
