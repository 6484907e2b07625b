"""The capacitor that corrects each kind of equipment, in microfarads (SE App. 6)."""

from collections.abc import Sequence
from decimal import Decimal

from billing.engine.errors import InputError
from billing.engine.sizing.equipment import Equipment, Kind, in_use
from billing.engine.text import Text
from billing.engine.working import Step, Working, plain


def _table(ratings: str, microfarads: str) -> dict[Decimal, Decimal]:
    return dict(zip(map(Decimal, ratings.split()), map(Decimal, microfarads.split()), strict=True))


_NEON = _table("3000 6000 9000 12000 15000", "20 30 50 50 75")
_MERCURY_UP_TO_W = "50 100 250 300 400 700 1000"
_THREE_PHASE = "10 15 20 30 40 50 75 100 150 200 250 300 400 500"
_WELDER_FROM_KVA = _table(
    "3 5 7.5 10 15 20 25 30 35 40 45", "100 150 200 250 300 400 500 600 700 800 900"
)
_WELDER_BELOW_KVA = 50
_BY_KIND_AND_VOLTS = {
    (Kind.FLUORESCENT_LAMP, 100): _table("10 15 20 30 40 60 80 100", "3.5 4.5 5.5 9 14 17 25 30"),
    (Kind.FLUORESCENT_LAMP, 200): _table("40 60 80 100", "3.5 4.5 5.5 7"),
    (Kind.NEON_LAMP, 100): _NEON,
    (Kind.NEON_LAMP, 200): _NEON,
    (Kind.MERCURY_LAMP, 100): _table(_MERCURY_UP_TO_W, "30 50 75 100 150 250 300"),
    (Kind.MERCURY_LAMP, 200): _table(_MERCURY_UP_TO_W, "7 9 15 20 30 50 75"),
    (Kind.SINGLE_PHASE_MOTOR_W, 100): _table("100 200 400 750", "40 50 75 100"),
    (Kind.SINGLE_PHASE_MOTOR_W, 200): _table("100 200 400 750", "20 20 30 40"),
    (Kind.THREE_PHASE_MOTOR_KW, 200): _table(
        "0.2 0.4 0.75 1.5 2.2 3.7 5.5 7.5 11 15 18.5 22 30 37", _THREE_PHASE
    ),
    (Kind.THREE_PHASE_MOTOR_HP, 200): _table(
        "0.25 0.5 1 2 3 5 7.5 10 15 20 25 30 40 50", _THREE_PHASE
    ),
    (Kind.WELDER_KVA, 200): _WELDER_FROM_KVA,
    (Kind.RESISTANCE_WELDER_KVA, 200): {kva: uf / 2 for kva, uf in _WELDER_FROM_KVA.items()},
}


def capacitor_for(equipment: Equipment, volts: int) -> Decimal:
    table = _BY_KIND_AND_VOLTS.get((equipment.kind, volts))
    if table is None:
        problem = Text(
            "%(kind)s: the terms give no capacitor at %(volts)s V, so it is agreed.",
            kind=equipment.kind.label,
            volts=volts,
        )
        raise InputError("equipment", problem)
    if equipment.kind is Kind.MERCURY_LAMP:
        return equipment.row_up_to(table)
    if equipment.kind not in (Kind.WELDER_KVA, Kind.RESISTANCE_WELDER_KVA):
        return equipment.exact_row(table)
    if not min(table) <= equipment.rating < _WELDER_BELOW_KVA:
        raise InputError("equipment", Text("The table covers welders from 3 to under 50 kVA."))
    return table[max(kva for kva in table if kva <= equipment.rating)]


def capacitors(equipment: Sequence[Equipment], volts: int) -> Working:
    """A capacitor shared by several motors is the sum of their own sizes (SE App. 6(2)ロ)."""
    sizes = [(each, capacitor_for(each, volts) * each.count) for each in in_use(equipment)]
    steps = [Step(each.label, plain(size), "µF", "SE App. 6") for each, size in sizes]
    total = plain(sum((size for _each, size in sizes), Decimal(0)))
    return Working((*steps, Step(Text("Capacitors in all"), total, "µF", name="microfarads")))
