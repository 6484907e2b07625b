"""Who may have which contract type (SE §9, §15-21; RZ §4-6; CH §3)."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from billing.engine.anniversaries import years_after
from billing.engine.contract import Contract, Unit
from billing.engine.errors import InputError
from billing.engine.periods import Period
from billing.engine.plans import LOW_VOLTAGE_LIMIT_KW, SMALL_LOAD_KVA
from billing.engine.price_book import OVER_LOW_VOLTAGE
from billing.engine.special.types import AMPERAGES
from billing.engine.special.types import ContractType as Type
from billing.engine.text import Text
from billing.engine.working import Choice, Step, Working

FLAT_LIGHTING_VA = 400
TEMPORARY_FLAT_VA = 3000
STREET_FLAT_BELOW_VA = 1000
SHORTEST_FARM_DAYS = 30
METERED_LIGHTING = {Type.METERED_LIGHTING_A, Type.METERED_LIGHTING_B, Type.METERED_LIGHTING_C}
_LARGEST_FLAT_VA = {
    Type.FLAT_LIGHTING: FLAT_LIGHTING_VA,
    Type.TEMPORARY_LIGHTING_A: TEMPORARY_FLAT_VA,
    Type.STREET_LIGHTING_A: STREET_FLAT_BELOW_VA - 1,
}
_AMPERAGES = {
    Type.METERED_LIGHTING_A: AMPERAGES[:1],
    Type.METERED_LIGHTING_B: AMPERAGES[1:],
    Type.TEMPORARY_LIGHTING_B: AMPERAGES[-3:],
}
_SMALLEST_KVA = {
    Type.METERED_LIGHTING_C: SMALL_LOAD_KVA,
    Type.TEMPORARY_LIGHTING_C: SMALL_LOAD_KVA,
    Type.STREET_LIGHTING_B: 1,
}


class Purpose(StrEnum):
    GENERAL = "general"
    STREET_LIGHTING = "street-lighting"
    IRRIGATION = "irrigation"
    SEEDLING_HEAT = "seedling-heat"


_PURPOSES = {
    Type.STREET_LIGHTING_A: Purpose.STREET_LIGHTING,
    Type.STREET_LIGHTING_B: Purpose.STREET_LIGHTING,
    Type.FARM_POWER_A: Purpose.IRRIGATION,
    Type.FARM_POWER_B: Purpose.SEEDLING_HEAT,
}
_ONLY_FOR = {
    Purpose.STREET_LIGHTING: Text("Only for public street lights and signals."),
    Purpose.IRRIGATION: Text("Only for irrigation and drainage on a farm."),
    Purpose.SEEDLING_HEAT: Text("Only for heat to raise seedlings or crops."),
}


@dataclass(frozen=True, slots=True)
class Demand:
    contracts: Sequence[Contract]  # This is the contract asked for, or all that would do.
    total_va: int | None = None
    purpose: Purpose = Purpose.GENERAL
    use_period: Period | None = None  # This is None if the use has no end.
    every_year: bool = False
    lit_by_day: bool = False
    load_can_shift: bool = False
    on_time_of_day: bool = False


def size_refusal(
    kind: Type, contract: Contract | None, total_va: int | None, *, lit_by_day: bool = False
) -> Text | None:
    """Return why the type refuses this size, or None. `total_va` is the equipment's total."""
    unit, size = (contract.unit, contract.size) if contract else (None, Decimal(0))
    if kind in _LARGEST_FLAT_VA:
        largest = _LARGEST_FLAT_VA[kind]
        if unit is Unit.KW or total_va is None or total_va > largest:
            return Text("Only for lamps and small devices of up to %(va)s VA in all.", va=largest)
    elif kind in _AMPERAGES:
        if unit is not Unit.AMPERES or size not in _AMPERAGES[kind]:
            sizes = ", ".join(map(str, _AMPERAGES[kind]))
            return Text("Offered only at %(sizes)s A.", sizes=sizes)
    elif kind in _SMALLEST_KVA:
        if unit is not Unit.KVA or size < _SMALLEST_KVA[kind]:
            return Text("Only for contracts of %(kva)s kVA or more.", kva=_SMALLEST_KVA[kind])
    elif unit is not Unit.KW:
        return Text("Only for contracts in kW.")
    elif kind is Type.FARM_POWER_B and size >= LOW_VOLTAGE_LIMIT_KW:  # Other types say "as a rule".
        return Text("Only for contracts under 50 kW.")
    flat = None
    if kind is Type.METERED_LIGHTING_A:
        flat = Type.FLAT_LIGHTING
    elif kind is Type.STREET_LIGHTING_B and not lit_by_day:
        flat = Type.STREET_LIGHTING_A
    if flat and size_refusal(flat, contract, total_va) is None:
        return Text("So small a load takes %(type)s.", type=flat.label)
    return None


def period_refusal(kind: Type, use_period: Period | None) -> Text | None:
    if kind.is_temporary and (not use_period or use_period.end >= years_after(use_period.start, 1)):
        return Text("Only for use that lasts under a year.")
    if kind is Type.FARM_POWER_B and (not use_period or use_period.days < SHORTEST_FARM_DAYS):
        return Text("Only for a set season of 30 days or more, every year.")
    return None


def refusal(kind: Type, demand: Demand) -> Text | None:
    if _PURPOSES.get(kind, demand.purpose) is not demand.purpose:
        return _ONLY_FOR[_PURPOSES[kind]]
    if kind.is_temporary and demand.every_year:
        return Text("Not for use that comes back every year.")
    seasonal = kind is not Type.FARM_POWER_B or demand.every_year
    return period_refusal(kind, demand.use_period if seasonal else None) or refusal_of_every_size(
        kind, demand
    )


def refusal_of_every_size(kind: Type, demand: Demand) -> Text | None:
    reasons = [
        size_refusal(kind, contract, demand.total_va, lit_by_day=demand.lit_by_day)
        for contract in demand.contracts
    ]
    return reasons[0] if all(reasons) else None


def time_of_day_refusal(demand: Demand) -> Text | None:
    """Return why 時間帯別電灯 is not available, or None (CH §3, 実施細目 1)."""
    if not demand.on_time_of_day:
        return Text("Only for those who already have it.")
    if demand.purpose is Purpose.STREET_LIGHTING or not demand.load_can_shift:
        return Text("Only for a load that can move from day to night.")
    if all(refusal(kind, demand) for kind in METERED_LIGHTING):
        return Text("Only for those who could have metered lighting.")
    return None


def eligible_types(demand: Demand) -> Working:
    reasons = [
        (Choice(kind.value, kind.label), kind.clause, refusal(kind, demand)) for kind in Type
    ]
    time_of_day = Choice("time-of-day-lighting", Text("Time-of-day lighting"))
    reasons.append((time_of_day, "CH §3", time_of_day_refusal(demand)))
    allowed = tuple(choice for choice, _clause, reason in reasons if reason is None)
    steps = [
        Step(choice.label, reason or Text("Allowed."), "", clause)
        for choice, clause, reason in reasons
    ]
    steps.append(Step(Text("Contract types allowed"), allowed, name="contract_types"))
    return Working(tuple(steps), limit_warning(demand.contracts[0].load_kw))


def limit_warning(load_kw: Decimal | int) -> tuple[Text, ...]:
    """Warn from 50 kW. Do not refuse: the grid company may allow more (SE §16, §19(1))."""
    return (OVER_LOW_VOLTAGE,) if load_kw >= LOW_VOLTAGE_LIMIT_KW else ()


def one_site(contracts: Sequence[tuple[Type, Contract | None]]) -> Working:
    """Check that these contracts may share a site (SE §9), and the site's 50 kW limit."""
    for row, (kind, contract) in enumerate(contracts):
        # Flat-rate types are limited by their equipment, so they have no size to check.
        size = contract if kind not in _LARGEST_FLAT_VA else None
        if size and (problem := size_refusal(kind, size, None)):
            problem = Text("%(where)s: %(problem)s", where=kind.label, problem=problem)
            raise InputError(f"contracts.{row}", problem)
    kinds = [kind for kind, _contract in contracts]
    lasting = {kind for kind in kinds if not (kind.is_temporary or kind.is_farm)}
    lighting = lasting - {Type.LOW_VOLTAGE_POWER}
    allowed = (
        len(set(kinds)) == len(kinds)
        and sum(kind.is_temporary and not kind.is_power for kind in kinds) <= 1
        and len(lighting) <= 1
        and (len(lasting) <= 1 or not any(kind.is_street for kind in lighting))
    )
    loads = [(kind, contract.load_kw) for kind, contract in contracts if contract]
    together = sum((kw for kind, kw in loads if kind in lasting), Decimal(0))
    steps = (
        *(Step(kind.label, kw, "kW") for kind, kw in loads),
        Step(Text("Lighting and power together"), together, "kW", "SE §19(1)ロ", "total_kw"),
        Step(Text("May share one site"), allowed, "", "SE §9", "allowed"),
    )
    left_out = tuple(
        Text("%(type)s has no size here, so the total leaves it out.", type=kind.label)
        for kind, contract in contracts
        if contract is None and kind in lasting
    )
    return Working(steps, left_out + limit_warning(max([together, *(kw for _kind, kw in loads)])))
