"""Contract size, power factor and capacitors."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, model_validator

from billing.engine.contract import Unit
from billing.engine.errors import InputError
from billing.engine.power_factor import weighted_power_factor
from billing.engine.rounding import ZERO, round_half_up
from billing.engine.sizing import loads
from billing.engine.sizing.capacitors import capacitors
from billing.engine.sizing.loads import Premises, Supply
from billing.engine.sizing.size import contract_size
from billing.engine.text import Text
from billing.engine.working import Working
from billing.parsing import typed
from billing.parsing.schema import AS_TEXT, Kwh, Strict, number, only_one, whole
from simulator.bill_check.request import ContractSize
from simulator.calculators.calculator import Calculator, Count
from simulator.calculators.equipment import EquipmentList, listed

Input = Annotated[Decimal, number(typed.WATTS, high=100_000_000), AS_TEXT]
Demand = Annotated[Decimal, number((*typed.KVA, *typed.KW), high=100_000), AS_TEXT]
Monthly = Field(min_length=1, max_length=120, description="By month, oldest first")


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


def capacity(request: CapacityRequest) -> Working:
    unit, equipment = Unit(request.unit), listed(request.equipment)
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
    alongside = request.alongside.contract() if request.alongside else None
    at_least = 1 if request.plain_total else 0  # SE §18(2)ハ
    return contract_size(load, unit, at_least=at_least, alongside=alongside)


class PowerFactorRequest(Strict):
    heaters: Input = Field(ZERO, description="Total input of heaters, in W")
    at_90: Input = Field(ZERO, description="Of equipment with its proper capacitor")
    at_80: Input = Field(ZERO, description="Of equipment without one")
    lighting: StrictBool = Field(False, description="A lighting contract must keep 90, not 85")


def power_factor(request: PowerFactorRequest) -> Working:
    return weighted_power_factor(**dict(request))


class CapacitorRequest(Strict):
    volts: Annotated[int, whole(("v",), low=100, high=200)] = Field(description="100 or 200")
    equipment: EquipmentList


def capacitor(request: CapacitorRequest) -> Working:
    return capacitors(listed(request.equipment), request.volts)


CALCULATORS = (
    Calculator(
        "capacity",
        Text("Size of the contract"),
        CapacityRequest,
        capacity,
        {"size": str, "contract_types": list[str]},
    ),
    Calculator(
        "power-factor",
        Text("Weighted power factor"),
        PowerFactorRequest,
        power_factor,
        {"power_factor": int, "sufficient": bool},
    ),
    Calculator(
        "capacitor", Text("Capacitor size"), CapacitorRequest, capacitor, {"microfarads": str}
    ),
)
