"""An appraisal in words, for the comparison, the desk and a quote."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.wording import Yen
from simulator.comparison.equipment.appraisal import (
    BATTERY_YEARS,
    Appraisal,
    Investment,
    Size,
    Stage,
)
from simulator.comparison.equipment.stated import Equipment
from simulator.comparison.equipment_prices import CostKind, equipment_prices
from simulator.comparison.key_points import about
from simulator.comparison.ranking import Comparison
from simulator.comparison.scenario import ResolvedScenario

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
        yield None, [_to_an_owner(appraisal)]
        yield Text("The selling price"), _on_fit(appraisal, appraisal.stages[0])
        yield None, _on_blocks(appraisal)
        yield Text("Would a battery pay?"), _on_an_owners_battery(appraisal)
    elif purchase := appraisal.purchase:
        yield None, [_payback(purchase), _balance(purchase)]
        if appraisal.buys_solar and appraisal.equipment.battery:
            yield None, _battery_apart(appraisal, purchase)
        yield None, _in_detail(purchase)
        yield None, _on_blocks(appraisal)
    else:
        if appraisal.buys_solar or appraisal.equipment.battery:
            yield None, [Text("Enter the price and the upkeep, to see whether it would pay.")]
        yield None, _on_blocks(appraisal)


def _name_of(kw: Decimal | None, kwh: Decimal | None) -> Text:
    if kw and kwh:
        return Text("%(kw)s kW of solar and %(kwh)s kWh of battery", kw=kw, kwh=kwh)
    if kwh:
        return Text("%(kwh)s kWh of battery", kwh=kwh)
    return Text("%(kw)s kW of solar", kw=kw)


def bought_in(investment: Investment) -> Text:
    equipment = investment.after.equipment
    solar = equipment.solar if equipment.solar and not equipment.solar.owned else None
    return _name_of(
        solar.kw if solar else None, equipment.battery.kwh if equipment.battery else None
    )


def _blocks_in(equipment: Equipment) -> Text:
    if equipment.ev and equipment.ecocute:
        return Text("the EV and the EcoCute")
    return Text("the EV") if equipment.ev else Text("the EcoCute")


def _only_retimes(equipment: Equipment) -> bool:
    return bool(equipment.ecocute and equipment.ecocute.owned and not equipment.ev)


def _row(appraisal: Appraisal, stage: Stage) -> Row:
    equipment = stage.equipment
    if stage is appraisal.today:
        label = Text("With nothing added")
    elif equipment.battery:
        label = Text("Adding the battery")
    elif equipment.solar and not equipment.solar.owned:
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


def _payback(investment: Investment) -> Text:
    what = bought_in(investment)
    if years := investment.payback_years:
        return Text("%(what)s would pay back in year %(years)s.", what=what, years=years)
    return Text(
        "%(what)s would not pay back in %(years)s years.", what=what, years=investment.years
    )


def _balance(investment: Investment) -> Text:
    price, profit, years = Yen(investment.price), investment.profit, investment.years
    if profit >= 0:
        return Text(
            "At a price of %(price)s, you would be %(profit)s ahead after %(years)s years.",
            price=price,
            profit=_roughly(profit),
            years=years,
        )
    if (worth := investment.price + profit) < 1000:
        return Text("It would not pay even if it were free.")
    return Text(
        "At a price of %(price)s, you would still be %(loss)s short. It pays only at a price "
        "under %(worth)s.",
        price=price,
        loss=_roughly(-profit),
        worth=Yen(worth // 1000 * 1000),
    )


def _roughly(yen: int) -> Text:
    """Many years are not known to the hundred yen."""
    return about(round(yen, -3) if yen >= 10_000 else yen)


def _in_detail(investment: Investment) -> Iterator[Text]:
    yield _yearly_gain(investment)
    before, energy = (stage.operation.energy for stage in (investment.before, investment.after))
    if before.generated and before.self_consumption_percent != energy.self_consumption_percent:
        yield Text(
            "You would use %(then)s%% of your solar power yourself, up from %(now)s%%.",
            now=before.self_consumption_percent,
            then=energy.self_consumption_percent,
        )
    elif energy.generated and not before.generated:
        yield Text(
            "You would use %(percent)s%% of your solar power yourself.",
            percent=energy.self_consumption_percent,
        )


def ranges(appraisal: Appraisal) -> Text | None:
    """Say how far the figures move with the shape of the day, unless that was measured."""
    investment = appraisal.best_timed
    if not (investment and (others := appraisal.if_the_day_differs(investment))):
        return None
    guesses = worst, *_between, best = sorted([investment, *others], key=lambda each: each.profit)
    low, high = _ends(each.gain_in(0) for each in guesses)
    if low == high == 0:
        return Text("That holds whatever the shape of your day.")
    gain = Text(
        "The shape of your day is a guess, so the first year's gain may be from %(low)s to "
        "%(high)s. %(payback)s",
        low=Yen(low // 100 * 100),
        high=Yen(-(-high // 100) * 100),
        payback=_payback_range(best.payback_years, worst.payback_years),
    )
    low, high = _ends(each.after.operation.energy.self_consumption_percent for each in guesses)
    if low == high:
        return gain
    return Text(
        "%(gain)s You may use from %(low)s%% to %(high)s%% of your solar power.",
        gain=gain,
        low=low,
        high=high,
    )


def _yearly_gain(investment: Investment) -> Text:
    """FIT's first price flatters the first year, so the year after its first step is given too."""
    gains = list(map(investment.gain_in, range(BATTERY_YEARS)))
    if not any(gains):
        return Text("Your bills would stay the same.")
    if investment.before.selling:  # An owner has been told when the price changes.
        return Text(
            "In its first year, from %(month)s, the battery would leave you %(gain)s.",
            month=investment.after.year.months[0].plus(12 * investment.wait),
            gain=_better_off(gains[0]),
        )
    first = Text("In the first year you would be %(gain)s.", gain=_better_off(gains[0]))
    if investment.upkeep:
        first = Text(
            "In the first year you would be %(gain)s, before %(upkeep)s of upkeep.",
            gain=_better_off(gains[0]),
            upkeep=Yen(investment.upkeep),
        )
    changed = [year for year, gain in enumerate(gains) if gain != gains[0]]
    if not changed:
        return first
    return Text(
        "%(first)s In year %(year)s the selling price changes, and you would be %(gain)s.",
        first=first,
        year=changed[0] + 1,
        gain=_better_off(gains[changed[0]]),
    )


def _better_off(yen: int) -> Text:
    if yen < 0:
        return Text("%(yen)s worse off", yen=about(-yen))
    return Text("%(yen)s better off", yen=about(yen))


def _ends(figures: Iterable[int]) -> tuple[int, int]:
    ordered = sorted(figures)
    return ordered[0], ordered[-1]


def _payback_range(soonest: int | None, latest: int | None) -> Text:
    if soonest is None:
        return Text("It does not pay back either way.")
    if latest is None:
        return Text("At best it pays back in year %(years)s, and at worst never.", years=soonest)
    if soonest == latest:
        return Text("It pays back in the same year either way.")
    low, high = _ends((soonest, latest))
    return Text("It pays back between year %(low)s and year %(high)s.", low=low, high=high)


def _battery_apart(appraisal: Appraisal, both: Investment) -> Iterator[Text]:
    if (alone := appraisal.investment(appraisal.equipment.but(battery=None))) is None:
        return
    if (gain := both.profit - alone.profit) >= 0:
        yield Text("The battery pays for itself, with %(yen)s to spare.", yen=_roughly(gain))
    else:
        yield Text(
            "The battery does not pay: you would be %(yen)s better off without it. %(alone)s",
            yen=_roughly(-gain),
            alone=_payback(alone),
        )


def _a_years_sales(stage: Stage, price: Decimal) -> Text:
    return about(stage.operation.income([price] * 12))


def _to_an_owner(appraisal: Appraisal) -> Text:
    stage = appraisal.stages[0]
    assert stage.selling is not None
    sentence = Text(
        "Selling brings you %(income)s a year at today's price. Of the plans compared, %(plan)s "
        "costs you least.",
        income=_a_years_sales(stage, stage.selling.price_in(stage.year.months[0].plus(-1))),
        plan=stage.year.plan.title,
    )
    if len(appraisal.stages) > 1:  # The ranking counts what is added too.
        return Text("Before any change of equipment: %(sentence)s", sentence=sentence)
    return sentence


def _on_an_owners_battery(appraisal: Appraisal) -> Iterator[Text]:
    if appraisal.needs_the_year:
        yield Text("That depends on when your selling price ends.")
    elif (battery := appraisal.best_timed) is None:
        yield Text("Enter a battery's size and price, to see whether it would pay.")
    else:
        if battery.wait:
            yield Text("A battery does best if you wait until your selling price has fallen.")
        yield from (_payback(battery), _balance(battery), *_in_detail(battery))


def _on_fit(appraisal: Appraisal, stage: Stage) -> Iterator[Text]:
    selling = stage.selling
    assert selling is not None
    now = selling.price_in(stage.year.months[0].plus(-1))
    if not selling.is_year_known:
        yield Text(
            "This is at %(price)s a kWh. Choose the year of certification, to see FIT's price "
            "and when it ends.",
            price=Yen(now),
        )
    elif not selling.steps:
        yield Text("Your FIT has ended, so this is at %(price)s a kWh.", price=Yen(now))
    else:
        yield Text("FIT pays you %(price)s a kWh.", price=Yen(now))
    later = now
    for step in selling.steps:
        later = selling.price_in(step.until)
        then = {"month": step.until, "price": Yen(later), "income": _a_years_sales(stage, later)}
        if step is selling.steps[-1]:
            yield Text(
                "It ends around %(month)s. At %(price)s, selling then brings %(income)s a year.",
                **then,
            )
        else:
            yield Text(
                "Around %(month)s that becomes %(price)s, which brings %(income)s a year.", **then
            )
    book = appraisal.premises.book
    others = equipment_prices(book).other_buyers(appraisal.premises.situation.area)
    buyer = next((each for each in others if not each.condition), None)
    if buyer and buyer.price.yen > later and not book.own_only:
        yield Text(
            "After FIT you may choose your buyer. %(buyer)s offers %(price)s (%(basis)s), which "
            "would bring %(income)s.",
            buyer=buyer.name,
            price=Yen(buyer.price.yen),
            basis=buyer.price.basis,
            income=_a_years_sales(stage, buyer.price.yen),
        )


def best_size(sizes: Iterable[Size]) -> tuple[Size | None, Text]:
    """Return the size that leaves the most, unless none pays."""
    best = max(sizes, key=lambda size: size.investment.profit, default=None)
    if best is None or best.investment.profit < 0:
        return None, Text("None of these sizes pays back.")
    return best, Text(
        "%(what)s leaves you the most: %(profit)s after %(years)s years.",
        what=_name_of(best.kw, best.kwh),
        profit=_roughly(best.investment.profit),
        years=best.investment.years,
    )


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
