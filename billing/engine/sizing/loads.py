"""The ways to measure a load, in kVA or kW, before it is rounded into a contract."""

from collections.abc import Sequence
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from billing.engine.contract import Unit
from billing.engine.rounding import ZERO, round_half_up
from billing.engine.sizing.equipment import Equipment, in_use
from billing.engine.text import Text
from billing.engine.working import Step, plain

# Each step is (width, percent). A width of None takes all the rest.
Scale = tuple[tuple[int | None, int], ...]
KVA_SCALE: Scale = ((6, 95), (14, 85), (30, 75), (None, 65))
KW_SCALE: Scale = ((6, 100), (14, 90), (30, 80), (None, 70))
PERCENT_BY_RANK = (100, 100, 95, 95)
PERCENT_OF_THE_REST = 90
MONTHS_OF_DEMAND = 12
TOTAL_INPUT = Text("Total input")


class Load(NamedTuple):
    size: Decimal
    steps: tuple[Step, ...]
    total_va: int | None = None  # This is known only if lighting equipment was listed.


class Supply(StrEnum):
    SINGLE_PHASE_100 = "1p2w-100"
    SINGLE_PHASE_200 = "1p2w-200"
    SINGLE_PHASE_THREE_WIRE = "1p3w"
    THREE_PHASE = "3p3w"


class Premises(StrEnum):
    RESIDENTIAL = "residential"  # This includes dormitories, hospitals, schools and temples.
    OTHER = "other"


class Breaker(NamedTuple):
    amperes: Decimal
    supply: Supply

    @property
    def va(self) -> Decimal:
        """The breaker's capacity (SE App. 7, RZ App. 2, TP App. 5)."""
        volts = 100 if self.supply is Supply.SINGLE_PHASE_100 else 200
        return self.amperes * volts * (Decimal("1.732") if self.supply is Supply.THREE_PHASE else 1)

    @property
    def label(self) -> Text:
        per_ampere = plain(self._replace(amperes=Decimal(1)).va)
        return Text("Breaker, %(amperes)s A × %(volts)s V", amperes=self.amperes, volts=per_ampere)


def from_breaker(breaker: Breaker, unit: Unit) -> Load:
    size = plain(breaker.va / 1000)
    return Load(size, (Step(breaker.label, size, unit.symbol, "SE App. 7"),))


def plain_total(
    equipment: Sequence[Equipment],
    unit: Unit,
    outlets: int | None = None,
    premises: Premises = Premises.OTHER,
) -> Load:
    """Add up all inputs, as for 公衆街路灯B and 農事用電力B (SE §18(2)ハ, §21(2)ハ)."""
    inputs, steps = _inputs(equipment, unit)
    total = sum(each * count for each, count in inputs)
    if outlets is not None:
        total, step = _by_outlets(inputs, outlets, premises)
        steps.append(step)
    size = plain(Decimal(total) / 1000)
    steps.append(Step(TOTAL_INPUT, size, unit.symbol))
    return Load(size, tuple(steps), total if unit is Unit.KVA else None)


def lighting_load(
    equipment: Sequence[Equipment], outlets: int | None = None, premises: Premises = Premises.OTHER
) -> Load:
    """Scale the equipment's total input down to its kVA (SE §16(3)ニ(イ), RZ §5(4)イ)."""
    total = plain_total(equipment, Unit.KVA, outlets, premises)
    size, steps = _scaled(total.size, KVA_SCALE, Unit.KVA, "SE §16(3)ニ")
    return Load(size, (*total.steps, *steps), total.total_va)


def power_load(equipment: Sequence[Equipment], test_circuits: Sequence[Breaker] = ()) -> Load:
    """Follow SE §19(4)イ and RZ §6(4)イ. A test circuit ranks as one device and skips step 2."""
    inputs, steps = _inputs(equipment, Unit.KW) if equipment else ([], [])
    ranked = [(watts, count, False) for watts, count in inputs]
    for breaker in test_circuits:
        ranked.append((round_half_up(breaker.va), 1, True))
        steps.append(Step(breaker.label, ranked[-1][0], "W", "SE App. 7"))
    percents = list(PERCENT_BY_RANK)
    weighted = {False: ZERO, True: ZERO}
    for watts, count, is_test in sorted(ranked, key=lambda each: -each[0]):
        taken, percents = percents[:count], percents[count:]
        percent = sum(taken) + (count - len(taken)) * PERCENT_OF_THE_REST
        weighted[is_test] += Decimal(watts * percent) / 100_000
    label = Text("The largest two in full, the next two at 95 percent, the rest at 90")
    steps.append(Step(label, plain(weighted[False]), "kW", "SE §19(4)イ(イ)"))
    size, scaled = _scaled(weighted[False], KW_SCALE, Unit.KW, "SE §19(4)イ(ロ)")
    steps += scaled
    if test_circuits:
        steps.append(Step(Text("Test circuits"), plain(weighted[True]), "kW", "SE §19(4)イ"))
    return Load(size + weighted[True], tuple(steps))


def from_demand(monthly_peaks: Sequence[Decimal], unit: Unit, *, half_hour_kwh: bool) -> Load:
    """Take the peak of the last 12 months (CH 実施細目 2). Twelve is customary."""
    peak = max(monthly_peaks[-MONTHS_OF_DEMAND:])
    steps = []
    if half_hour_kwh:
        steps.append(Step(Text("Most used in half an hour"), peak, "kWh"))
        peak *= 2
    steps.append(Step(Text("Highest demand in twelve months"), peak, unit.symbol, "CH 実施細目 2"))
    return Load(peak, tuple(steps))


def with_night_storage(rest: Load, storage_va: int) -> Load:
    """Add a tenth of the night-storage load if it is over 0.4 of the rest (CH §6(2))."""
    storage = Decimal(storage_va) / 1000
    added = ZERO if rest.size * Decimal("0.4") >= storage else storage / 10
    steps = (
        Step(Text("Night-storage equipment"), plain(storage), "kVA"),
        Step(Text("A tenth of it, if it is over 0.4 of the rest"), plain(added), "kVA", "CH §6(2)"),
    )
    total = None if rest.total_va is None else rest.total_va + storage_va
    return Load(rest.size + added, rest.steps + steps, total)


def _inputs(equipment: Sequence[Equipment], unit: Unit) -> tuple[list[tuple[int, int]], list[Step]]:
    """Return each entry's (input of one device, count), and the steps of the working."""
    inputs, steps = [], []
    for each in in_use(equipment):
        one, symbol = (each.input_va(), "VA") if unit is Unit.KVA else (each.input_watts(), "W")
        inputs.append((one, each.count))
        steps.append(Step(each.label, one * each.count, symbol, "TP App. 4"))
    return inputs, steps


def _by_outlets(
    inputs: Sequence[tuple[int, int]], outlets: int, premises: Premises
) -> tuple[int, Step]:
    """Total the inputs by number of outlets (SE App. 3(1), RZ App. 4(1), TP App. 3(1))."""
    total, free = 0, outlets
    for va, count in sorted(inputs, reverse=True):
        plugged = min(count, free)
        total += va * plugged
        free -= plugged
    if not free:
        label = Text("The largest devices on %(count)s outlets", count=outlets)
        return total, Step(label, total, "VA", "SE App. 3(1)イ")
    each = 50 if premises is Premises.RESIDENTIAL else 100
    label = Text("%(count)s spare outlets at %(va)s VA", count=free, va=each)
    return total + free * each, Step(label, free * each, "VA", "SE App. 3(1)ロ")


def _scaled(total: Decimal, scale: Scale, unit: Unit, clause: str) -> tuple[Decimal, list[Step]]:
    size, left, steps = ZERO, total, []
    for width, percent in scale:
        share = left if width is None else min(left, Decimal(width))
        if not share:
            break
        counted = share * percent / 100
        label = Text(
            "%(size)s %(unit)s at %(percent)s%%",
            size=plain(share),
            unit=unit.symbol,
            percent=percent,
        )
        steps.append(Step(label, plain(counted), unit.symbol, clause))
        size, left = size + counted, left - share
    return size, steps
