"""A load as a contract size, and the contract types that it allows."""

from decimal import Decimal

from billing.engine.contract import HALF_KW, Contract, Unit
from billing.engine.rounding import round_half_up
from billing.engine.sizing.loads import Load
from billing.engine.special.eligibility import Demand, limit_warning, refusal_of_every_size
from billing.engine.special.types import AMPERAGES, ContractType
from billing.engine.text import Text
from billing.engine.working import Choice, Step, Working, plain


def contracts_for(load: Load, unit: Unit, at_least: int = 0) -> list[Contract]:
    """List contracts for the load. The first is rounded half-up, or 0.5 kW (SE §4(2)-(3))."""
    if unit is Unit.KW and load.size <= HALF_KW:
        size = HALF_KW
    else:
        size = Decimal(max(round_half_up(load.size), at_least))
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
    allowed = tuple(
        Choice(kind.value, kind.label)
        for kind in ContractType
        if refusal_of_every_size(kind, demand) is None
    )
    steps = (
        *load.steps,
        Step(Text("Before rounding"), plain(load.size), unit.symbol),
        Step(Text("Size of the contract"), size, unit.symbol, "SE §4", "size"),
        Step(Text("Contract types for this size"), allowed, "", "SE §15–21", "contract_types"),
    )
    return Working(steps, limit_warning(size + (alongside.load_kw if alongside else 0)))
