"""A load as a contract size, and the contract types that it allows."""

from decimal import Decimal

from billing.engine.contract import HALF_KW, Contract, Unit
from billing.engine.plans import SMALL_LOAD_KVA
from billing.engine.rounding import round_half_up
from billing.engine.sizing.loads import Load
from billing.engine.special.eligibility import (
    Demand,
    limit_warning,
    refusal_of_every_size,
    size_refusal,
)
from billing.engine.special.types import AMPERAGES, ContractType
from billing.engine.text import Text
from billing.engine.working import Choice, Step, Working, plain

_SMALLEST_KVA = 1  # No contract type has a smaller size in kVA (SE §18(2)ハ).
_SIZE_UNITS = {Unit.KVA: Text("Lighting (kVA)"), Unit.KW: Text("Power (kW)")}
_AT_THE_SMALLEST = Text("The load is under 0.5 kVA. No contract in kVA is smaller than 1 kVA.")
_BY_AMPERAGE = Text(
    "Under 6 kVA, a home or shop agrees an amperage, not kVA. In Kansai, Chugoku, Shikoku and "
    "Okinawa there is usually none to choose: it takes the plan with a minimum charge."
)


def contracts_for(load: Load, unit: Unit, at_least: int = 0) -> list[Contract]:
    """List contracts for the load. The first is rounded half-up, or 0.5 kW (SE §4(2)-(3))."""
    if unit is Unit.KW and load.size <= HALF_KW:
        size = HALF_KW
    else:
        size = Decimal(max(round_half_up(load.size), at_least, _SMALLEST_KVA))
    contracts = [Contract(unit, size)]
    if unit is Unit.KVA:  # A small lighting load may have any amperage that is large enough.
        carried = [amperes for amperes in AMPERAGES if amperes >= load.size * 10]
        contracts += [Contract(Unit.AMPERES, Decimal(amperes)) for amperes in carried]
    return contracts


def contract_size(
    load: Load, unit: Unit, *, at_least: int = 0, alongside: Contract | None = None
) -> Working:
    demand = Demand(contracts_for(load, unit, at_least), load.total_va)
    size = demand.contracts[0].size
    allowed = [kind for kind in ContractType if refusal_of_every_size(kind, demand) is None]
    amperages = _smallest_amperages(allowed, demand)
    choices = tuple(Choice(kind.value, kind.label) for kind in allowed)
    steps = [
        *load.steps,
        Step(Text("Before rounding"), plain(load.size), unit.symbol),
        Step(Text("Kind of supply"), Choice(unit.value, _SIZE_UNITS[unit]), name="unit"),
        Step(Text("Size of the contract"), size, unit.symbol, "SE §4", "size"),
    ]
    if amperages:
        steps += [Step(kind.label, each, "A", kind.clause) for kind, each in amperages.items()]
        smallest = min(amperages.values())
        steps.append(Step(Text("Amperage that carries it"), smallest, "A", "SE §16", "amperes"))
    steps.append(
        Step(Text("Contract types for this size"), choices, "", "SE §15–21", "contract_types")
    )
    notes = []
    if unit is Unit.KVA and round_half_up(load.size) < _SMALLEST_KVA:
        notes.append(_AT_THE_SMALLEST)
    if unit is Unit.KVA and size < SMALL_LOAD_KVA:
        notes.append(_BY_AMPERAGE)
    notes += limit_warning(size + (alongside.load_kw if alongside else 0))
    return Working(tuple(steps), tuple(notes))


def _smallest_amperages(kinds: list[ContractType], demand: Demand) -> dict[ContractType, int]:
    """Return the smallest amperage that carries the load, on each type that agrees one."""
    amperages: dict[ContractType, int] = {}
    for kind in kinds:
        takes_any_size = size_refusal(kind, None, demand.total_va) is None
        for contract in () if takes_any_size else demand.contracts:
            if size_refusal(kind, contract, demand.total_va) is None:
                if contract.unit is Unit.AMPERES:
                    amperages[kind] = int(contract.size)
                break
    return amperages
