"""Finds the smallest contract that can supply everything that runs at the same time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import accumulate
from typing import NamedTuple

from billing.engine.contract import STANDARD_AMPERES, Contract, Unit
from billing.engine.plans import SMALL_LOAD_KVA, Plan, Use
from billing.engine.price_book import PriceBook
from billing.engine.text import Name, Text
from billing.wording import Yen
from simulator.comparison.ranking import Comparison, price_year
from simulator.usage.estimate.appliances import HOURS, SEASON_PERCENT, ApplianceUse
from simulator.usage.meter.readings import Readings

STEADY_HOURS = 2  # Anything that runs this long a day is taken to run throughout its hours.
BRIEF_AT_ONCE = 2  # This many brief loads, such as a microwave and a hair dryer, run at once.
MICROWAVE_AMPERES = Decimal(15)

_SEASONS = {0: Text("winter"), 7: Text("summer")}  # The keys are months of use, from 0.
_TIMES = {7: Text("morning"), 12: Text("midday"), 19: Text("evening"), 2: Text("night")}


class Running(NamedTuple):
    name: Name | Text
    amperes: Decimal


@dataclass(frozen=True)
class PeakLoad:
    running: tuple[Running, ...]
    method: Text

    @property
    def amperes(self) -> int:
        return math.ceil(sum(each.amperes for each in self.running))

    def smallest_contract(self, sizes: Sequence[int] = STANDARD_AMPERES) -> Contract:
        for size in sizes:
            if size >= self.amperes:
                return Contract(Unit.AMPERES, Decimal(size))
        return self.smallest_in_kva()

    def smallest_in_kva(self) -> Contract:
        return Contract(Unit.KVA, Decimal(max(math.ceil(self.amperes / 10), SMALL_LOAD_KVA)))

    def tripping(self, contract: Contract) -> list[Running]:
        """The fewest things that together trip this contract's breaker, if any do."""
        largest_first = sorted(self.running, key=lambda each: -each.amperes)
        for count, load in enumerate(accumulate(each.amperes for each in largest_first), start=1):
            if load > contract.load_kw * 10:
                return largest_first[:count]
        return []


def peak_of_appliances(appliances: Sequence[ApplianceUse]) -> PeakLoad:
    loads = [
        PeakLoad(
            _running_together(appliances, month, hour),
            Text(
                "The busiest time is %(season)s, %(time)s: everything that runs for hours, "
                "and the two largest things that run briefly.",
                season=season,
                time=time,
            ),
        )
        for month, season in _SEASONS.items()
        for hour, time in _TIMES.items()
    ]
    return max(loads, key=lambda load: load.amperes)


def _running_together(
    appliances: Sequence[ApplianceUse], month: int, hour: int
) -> tuple[Running, ...]:
    steady, brief = [], []
    for each in appliances:
        if each.daily_wh and SEASON_PERCENT[each.season][month] and hour in HOURS[each.time_of_day]:
            if each.hours_a_day >= STEADY_HOURS:
                name = Text("%(name)s × %(count)s", name=each.name, count=each.count)
                amperes = each.peak_amperes * each.count
                steady.append(Running(name if each.count > 1 else each.name, amperes))
            else:
                brief += [Running(each.name, each.peak_amperes)] * min(each.count, BRIEF_AT_ONCE)
    brief.sort(key=lambda each: -each.amperes)
    return tuple(sorted(steady + brief[:BRIEF_AT_ONCE], key=lambda each: -each.amperes))


def peak_of_readings(readings: Readings, added: Sequence[ApplianceUse]) -> PeakLoad | None:
    peak_kw = readings.contract_kw()
    if peak_kw is None:
        return None
    running = (
        Running(Text("The meter's highest reading"), round(peak_kw * 10, 1)),
        Running(Text("A microwave on top of it"), MICROWAVE_AMPERES),
        *peak_of_appliances(added).running,
    )
    method = Text(
        "A meter averages over half an hour or more and hides short peaks, so room for one "
        "microwave is added. The peak is that of the file's last 12 months: other seasons may "
        "be higher."
    )
    return PeakLoad(running, method)


@dataclass(frozen=True)
class AmperageAdvice:
    sentence: Text
    load: PeakLoad
    too_small: Contract | None = None  # This is the size that `tripping` would trip.
    tripping: Sequence[Running] = ()
    warning: bool = False


def amperage_advice(
    book: PriceBook, comparison: Comparison, load: PeakLoad | None
) -> AmperageAdvice | None:
    situation = comparison.situation
    contract, reference = situation.contract, comparison.reference
    if load is None or situation.use is not Use.LIGHTING:
        return None
    if contract is None:
        fits = load.amperes <= SMALL_LOAD_KVA * 10
        sentence = (
            Text(
                "There is no amperage to choose here, and your %(load)s A fit the usual 6 kVA.",
                load=load.amperes,
            )
            if fits
            else Text(
                "Your %(load)s A are beyond the usual 6 kVA: ask for a contract in kVA.",
                load=load.amperes,
            )
        )
        return AmperageAdvice(sentence, load, warning=not fits)

    if contract.unit is Unit.AMPERES:
        sizes = _sizes_on_offer(reference.plan) if reference else STANDARD_AMPERES
        smallest = load.smallest_contract(sizes)
        below = [Contract(Unit.AMPERES, Decimal(size)) for size in sizes if size < load.amperes]
    else:
        smallest = load.smallest_in_kva()
        below = [Contract(Unit.KVA, smallest.size - 1)] if smallest.size > SMALL_LOAD_KVA else []

    if smallest.load_kw > contract.load_kw and load.tripping(contract):
        sentence = Text(
            "Your %(contract)s could trip: the smallest safe contract is %(smallest)s.",
            contract=contract,
            smallest=smallest,
        )
        return AmperageAdvice(sentence, load, contract, load.tripping(contract), warning=True)

    sentence = Text("%(contract)s is the smallest safe contract for you.", contract=contract)
    if smallest.load_kw < contract.load_kw:
        sentence = Text("%(smallest)s would be enough.", smallest=smallest)
        if reference:
            smaller = price_year(book, reference.plan, replace(situation, contract=smallest))
            if smaller.annual is not None and smaller.annual < reference.total:
                sentence = Text(
                    "%(smallest)s would be enough, and would save %(saving)s a year on %(plan)s.",
                    smallest=smallest,
                    saving=Yen(reference.total - smaller.annual),
                    plan=reference.plan.title,
                )
    if not below:
        return AmperageAdvice(sentence, load)
    return AmperageAdvice(sentence, load, below[-1], load.tripping(below[-1]))


def _sizes_on_offer(plan: Plan) -> Sequence[int]:
    basic = plan.versions[-1].tariff.basic
    return basic.amperages if basic else STANDARD_AMPERES
