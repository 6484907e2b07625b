"""What a rep and a quote say of the equipment that the bills count."""

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Any

from billing.engine.text import Text
from simulator.comparison import key_points
from simulator.comparison.equipment.figures import chart_series, size_table
from simulator.comparison.equipment.stated import Equipment
from simulator.desk.offers import Offer
from simulator.desk.risks import Sentence

_SAME_ON_BOTH = Text(
    "Your present plan is priced with the same equipment, so any difference is the plan's alone."
)
_NOT_SOLD = Text("This is for electricity only. The price of the equipment is not included.")


def _owned(equipment: Equipment) -> Iterator[Text]:
    if equipment.owns_solar:
        yield Text("your solar panels")
    if equipment.owns_ecocute:
        yield Text("your EcoCute, timed to suit the plan")


def _to_buy(equipment: Equipment) -> Iterator[Text]:
    if solar := equipment.new_solar:
        yield Text("%(kw)s kW of solar", kw=solar.kw)
    if equipment.battery:
        yield Text("%(kwh)s kWh of battery", kwh=equipment.battery.kwh)
    if equipment.adds_ecocute:
        yield Text("an EcoCute")
    if equipment.ev:
        yield Text("an EV driven %(km)s km a year", km=equipment.ev.km_a_year)


def _joined(names: Sequence[Text]) -> Text:
    return reduce(lambda one, other: Text("%(one)s and %(other)s", one=one, other=other), names)


def condition(equipment: Equipment) -> Text:
    """Name it all, and keep what the person has apart from what they would have to buy."""
    owned, to_buy = list(_owned(equipment)), list(_to_buy(equipment))
    if owned and to_buy:
        return Text(
            "Counting %(owned)s, and supposing that you buy %(new)s",
            owned=_joined(owned),
            new=_joined(to_buy),
        )
    if to_buy:
        return Text("Supposing that you buy %(new)s", new=_joined(to_buy))
    return Text("Counting %(owned)s", owned=_joined(owned))


def with_its_condition(offer: Offer, sentence: Sentence) -> Sentence:
    if offer.equipment is None:
        return sentence
    said = Text(
        "%(condition)s: %(sentence)s", condition=condition(offer.equipment), sentence=sentence.text
    )
    return Sentence(said, sentence.warning or offer.needs_a_purchase)


def beside_the_total(offer: Offer) -> Iterator[Text]:
    if offer.equipment:
        yield Text("%(condition)s.", condition=condition(offer.equipment))
    if offer.needs_a_purchase:
        yield _NOT_SOLD
    if income := offer.export_income:
        yield Text(
            "Selling power brings in %(income)s in the first year, which is not taken off.",
            income=key_points.about(income),
        )


def sentences(offer: Offer) -> Iterator[Sentence]:
    if offer.equipment is None:
        return
    for text in key_points.equipment(offer.comparison, offer.year):
        yield Sentence(text, warning=True)
    if offer.rival:
        yield Sentence(_SAME_ON_BOTH, warning=True)
    if offer.needs_a_purchase:
        yield Sentence(_NOT_SOLD, warning=True)
    if answer := offer.equipment_answer:
        yield Sentence(answer.headline)
    yield from (Sentence(text, warning=True) for text in on_another_plan(offer))


def on_another_plan(offer: Offer) -> Iterator[Text]:
    """An appraisal takes the best plan for the equipment, and a rep may quote another."""
    if offer.appraisal and (best := offer.appraisal.whole.year).plan is not offer.year.plan:
        yield Text(
            "Whether the equipment pays is worked out on %(best)s, not on %(plan)s.",
            best=best.plan.title,
            plan=offer.year.plan.title,
        )


def figures(offer: Offer) -> dict[str, Any] | None:
    """Return the table of sizes and the charts. A meter's own days are never kept in a quote."""
    if (appraisal := offer.appraisal) is None or offer.equipment_answer is None:
        return None
    charts = chart_series(appraisal)
    return {
        "sizes": size_table(appraisal) if offer.equipment_answer.has_sizes else None,
        "charts": charts | {"days": []} if appraisal.premises.home.is_measured else charts,
    }
