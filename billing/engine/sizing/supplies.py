"""Which loads belong on a lighting contract, and which on a power contract (SE §3, §16, §19)."""

from collections.abc import Sequence
from decimal import Decimal

from billing.engine.contract import Contract, Unit
from billing.engine.sizing import loads
from billing.engine.sizing.equipment import Equipment
from billing.engine.sizing.loads import Breaker, Load, Supply
from billing.engine.sizing.size import contract_size, contracts_for
from billing.engine.text import Text
from billing.engine.working import Step, Working

_THREE_PHASE_BREAKER = Text(
    "A three-phase breaker belongs on a power contract, so it is sized in kW. Lighting is supplied "
    "in three phases only where the grid has no other way. The figure is then the same in kVA."
)
_MOTORS_ALONE = Text("Three-phase motors belong on a power contract, so they are sized in kW.")
_MOTORS_APART = Text(
    "Three-phase motors cannot go on a lighting contract. They are left out of its size, and need "
    "a low-voltage power contract of their own."
)
_SINGLE_PHASE_BREAKER = Text(
    "Power is supplied in three phases, unless the grid has no other way. For a single-phase "
    "breaker, you probably want lighting (kVA)."
)
_LAMPS_ON_POWER = Text(
    "Lamps cannot go on a power contract, but are counted here. Take them off this list, and size "
    "them as lighting (kVA)."
)


def three_phase_breaker(breaker: Breaker, alongside: Contract | None) -> Working:
    sized = contract_size(loads.from_breaker(breaker, Unit.KW), Unit.KW, alongside=alongside)
    return Working(sized.steps, (_THREE_PHASE_BREAKER, *sized.notes))


def motors_alone(motors: Sequence[Equipment], alongside: Contract | None) -> Working:
    sized = contract_size(loads.power_load(motors), Unit.KW, alongside=alongside)
    return Working(sized.steps, (_MOTORS_ALONE, *sized.notes))


def lighting_and_motors(
    lighting: Load, motors: Sequence[Equipment], alongside: Contract | None
) -> Working:
    """Size two contracts, which count together toward the site's 50 kW (SE §19(1)ロ)."""
    power = loads.power_load(motors)
    kw = contracts_for(power, Unit.KW)[0].size
    others = Contract(Unit.KW, kw + (alongside.load_kw if alongside else Decimal(0)))
    sized = contract_size(lighting, Unit.KVA, alongside=others)
    apart = Step(Text("Separate power contract"), kw, "kW", "SE §19(4)", "power_kw")
    return Working((*sized.steps, *power.steps, apart), (_MOTORS_APART, *sized.notes))


def with_advice_on_power(
    sized: Working, breaker: Breaker | None, equipment: Sequence[Equipment]
) -> Working:
    """Warn of what does not belong on a power contract (SE §19(2), §19(6))."""
    notes = []
    if breaker and breaker.supply is not Supply.THREE_PHASE:
        notes.append(_SINGLE_PHASE_BREAKER)
    if any(each.is_lamp for each in equipment):
        notes.append(_LAMPS_ON_POWER)
    return Working(sized.steps, (*notes, *sized.notes))
