"""An appraisal in words, for the comparison, the desk and a quote."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.wording import Yen
from simulator.comparison.equipment.appraisal import BATTERY_YEARS, Appraisal, Stage
from simulator.comparison.equipment.owner_words import on_an_owners_battery, on_fit, to_an_owner
from simulator.comparison.equipment.payback_words import (
    balance,
    battery_apart,
    in_detail,
    payback,
    ranges,
)
from simulator.comparison.equipment.stated import Equipment
from simulator.comparison.equipment_prices import CostKind, equipment_prices
from simulator.comparison.key_points import about
from simulator.comparison.ranking import Comparison
from simulator.comparison.scenario import ResolvedScenario
from simulator.usage.meter.year import Source

_NO_CHANGE_YEN = 100  # Rounding twelve bills can move a year by this much.
_COST_NOTES = {
    CostKind.SOLAR: Text("Solar is taken to cost %(yen)s a kW (%(basis)s)."),
    CostKind.SOLAR_UPKEEP: Text("Its upkeep is taken as %(yen)s a kW each year (%(basis)s)."),
    CostKind.BATTERY: Text("A battery is taken to cost %(yen)s a kWh (%(basis)s)."),
}


class Row(NamedTuple):
    """A first year, with some of the equipment."""

    label: Text
    plan: Text
    bills: int
    income: int
    net: int


class Topic(NamedTuple):
    title: Text | None
    sentences: tuple[Text, ...]


@dataclass(frozen=True)
class Answer:
    headline: Text
    pays: bool
    topics: tuple[Topic, ...]
    rows: tuple[Row, ...]
    notes: tuple[object, ...]  # These say what the answer assumes.
    has_sizes: bool
    is_for_an_owner: bool
    awaits_ranges: bool

    @property
    def points(self) -> list[Text]:
        return [sentence for topic in self.topics for sentence in topic.sentences]

    @property
    def sells(self) -> bool:
        return any(row.income for row in self.rows)


def appraisal_of(resolved: ResolvedScenario, comparison: Comparison) -> Appraisal | None:
    """Return None if there is no equipment, or no plan to price it on."""
    premises, equipment = resolved.premises, resolved.scenario.equipment
    return Appraisal.of(premises, equipment, comparison) if premises and equipment else None


def answer_to(appraisal: Appraisal, *, with_ranges: bool = True) -> Answer:
    """The ranges take two more years of work, so a live page asks for them later."""
    pays = awaits_ranges = False
    topics: list[Topic] = []
    try:
        for title, sentences in _topics(appraisal):
            topics.append(Topic(title, tuple(sentences)))
        pays = not appraisal.owns_solar and bool(
            appraisal.purchase and appraisal.purchase.payback_years
        )
        topics.append(Topic(None, tuple(_on_a_short_file(appraisal))))
        if with_ranges and (sentence := ranges(appraisal)):
            topics.append(Topic(None, (sentence,)))
        elif appraisal.purchase and not with_ranges:
            awaits_ranges = not appraisal.whole.operation.home.is_measured
    except InputError as error:  # This year's prices for selling are known, but not later ones.
        topics.append(Topic(None, (error.text,)))
    first, *others = (topic for topic in topics if topic.sentences)
    headline, rest = first.sentences[0], first._replace(sentences=first.sentences[1:])
    rows = (_row(appraisal, stage) for stage in appraisal.stages)
    notes = (*appraisal.whole.operation.own_notes, *_notes(appraisal))
    return Answer(
        headline,
        pays,
        tuple(topic for topic in (rest, *others) if topic.sentences),
        tuple(rows),
        notes,
        has_sizes=bool(appraisal.purchase),
        is_for_an_owner=appraisal.owns_solar,
        awaits_ranges=awaits_ranges,
    )


def _topics(appraisal: Appraisal) -> Iterator[tuple[Text | None, Iterable[Text]]]:
    """The first sentence of all is the headline."""
    if appraisal.owns_solar:
        yield None, [to_an_owner(appraisal)]
        yield Text("The selling price"), on_fit(appraisal, appraisal.stages[0])
        yield None, _on_blocks(appraisal)
        yield Text("Would a battery pay?"), on_an_owners_battery(appraisal)
    elif purchase := appraisal.purchase:
        yield None, [payback(purchase), balance(purchase)]
        if appraisal.buys_solar and appraisal.equipment.battery:
            yield None, battery_apart(appraisal, purchase)
        yield None, in_detail(purchase)
        yield None, _on_blocks(appraisal)
    else:
        if appraisal.buys_solar or appraisal.equipment.battery:
            yield None, [Text("Enter the price and the upkeep, to see whether it would pay.")]
        yield None, _on_blocks(appraisal)


def _on_a_short_file(appraisal: Appraisal) -> Iterator[Text]:
    """Sunshine changes so much with the seasons that some weeks say little about a year."""
    metered = appraisal.whole.operation.home.metered
    months = metered.months if metered else ()
    if count := sum(month.source is Source.ESTIMATED for month in months):
        yield Text(
            "Your file has nothing for %(count)s of the 12 bills, so this is a rough guide. "
            "A whole year's file would be surer.",
            count=count,
        )


def _blocks_in(equipment: Equipment) -> Text:
    if equipment.ev and equipment.ecocute:
        return Text("the EV and the EcoCute")
    return Text("the EV") if equipment.ev else Text("the EcoCute")


def _only_retimes(equipment: Equipment) -> bool:
    return equipment.owns_ecocute and not equipment.ev


def _row(appraisal: Appraisal, stage: Stage) -> Row:
    equipment = stage.equipment
    if stage is appraisal.today:
        label = Text("With nothing added")
    elif equipment.battery:
        label = Text("Adding the battery")
    elif equipment.new_solar:
        label = Text("Adding solar")
    elif _only_retimes(equipment):
        label = Text("With the EcoCute retimed")
    else:
        label = Text("With %(blocks)s", blocks=_blocks_in(equipment))
    return Row(label, stage.year.plan.title, stage.year.total, stage.income(), stage.net())


def _on_blocks(appraisal: Appraisal) -> Iterator[Text]:
    equipment, today = appraisal.equipment, appraisal.today
    if not (equipment.ev or equipment.ecocute):
        return
    stage = appraisal.stages[1 if today else 0]
    values = {"blocks": _blocks_in(equipment), "plan": stage.year.plan.title}
    if today is None:
        yield Text(
            "With %(blocks)s, a year on %(plan)s comes to %(yen)s.",
            yen=about(stage.net()),
            **values,
        )
    elif (more := stage.net() - today.net()) < -_NO_CHANGE_YEN and _only_retimes(equipment):
        yield Text(
            "Heating water %(when)s would save %(yen)s a year, on %(plan)s.",
            when=_heating_time(equipment),
            yen=about(-more),
            plan=values["plan"],
        )
    elif _only_retimes(equipment):
        yield Text("Heating water %(when)s would save nothing.", when=_heating_time(equipment))
    elif more >= 0:
        yield Text(
            "With %(blocks)s, a year costs %(yen)s more, on %(plan)s.", yen=about(more), **values
        )
    else:
        yield Text(
            "With %(blocks)s, a year costs %(yen)s less, on %(plan)s.", yen=about(-more), **values
        )


def _heating_time(equipment: Equipment) -> Text:
    on_solar = equipment.solar and equipment.ecocute and equipment.ecocute.on_solar
    return Text("with spare solar") if on_solar else Text("in the plan's cheapest hours")


def _notes(appraisal: Appraisal) -> Iterator[object]:
    if plan := appraisal.only_plan:
        yield Text("Every year is priced on %(plan)s, at the prices that we know.", plan=plan.title)
    if (purchase := appraisal.purchase) is None:
        return
    stored = equipment_prices(appraisal.premises.book)
    kinds = [CostKind.SOLAR, CostKind.SOLAR_UPKEEP] if appraisal.buys_solar else []
    if purchase.after.equipment.battery:
        kinds.append(CostKind.BATTERY)
        yield Text(
            "A battery is taken to last %(years)s years, with no upkeep.", years=BATTERY_YEARS
        )
    for kind in kinds:
        if not appraisal.typed_cost(kind) and (cost := stored.cost(kind)):
            yield Text(_COST_NOTES[kind].template, yen=Yen(int(cost.yen)), basis=cost.basis)
            yield from filter(None, [stored.cost_remark(kind)])
    yield Text(
        "Later years repeat the first year's bills, and take off the upkeep. Grants, interest "
        "and changes in the price of power are left out."
    )
