"""Sentences for someone who already has solar."""

from collections.abc import Iterator
from decimal import Decimal

from billing.engine.text import Text
from billing.wording import Yen
from simulator.comparison.equipment.appraisal import Appraisal, Stage
from simulator.comparison.equipment.payback_words import balance, in_detail, payback
from simulator.comparison.equipment_prices import equipment_prices
from simulator.comparison.key_points import about


def _a_years_sales(stage: Stage, price: Decimal) -> Text:
    return about(stage.operation.income([price] * 12))


def to_an_owner(appraisal: Appraisal) -> Text:
    stage = appraisal.stages[0]
    assert stage.selling is not None
    sentence = Text(
        "Selling brings you %(income)s a year at today's price. Of the plans compared, %(plan)s "
        "costs you least.",
        income=_a_years_sales(stage, stage.selling.price_in(stage.now)),
        plan=stage.year.plan.title,
    )
    if len(appraisal.stages) > 1:  # The ranking counts what is added too.
        return Text("Before any change of equipment: %(sentence)s", sentence=sentence)
    return sentence


def on_an_owners_battery(appraisal: Appraisal) -> Iterator[Text]:
    if appraisal.needs_the_year:
        yield Text("That depends on when your selling price ends.")
    elif (battery := appraisal.best_timed) is None:
        yield Text("Enter a battery's size and price, to see whether it would pay.")
    else:
        yield payback(battery)
        if battery.wait:
            yield Text("This is if you wait until your selling price has fallen, which is best.")
        yield from (balance(battery), *in_detail(battery))


def on_fit(appraisal: Appraisal, stage: Stage) -> Iterator[Text]:
    selling = stage.selling
    assert selling is not None
    now = selling.price_in(stage.now)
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
