"""What the rep says about how a plan's price can move."""

from collections.abc import Iterator
from typing import NamedTuple

from billing.engine.text import Text
from billing.wording import Yen
from simulator.comparison.advice import fuel_risk
from simulator.comparison.ranking import PlanYear, WhatIf
from simulator.comparison.verdict import LOSES_CAP
from simulator.desk import movement
from simulator.desk.offers import Offer

FUEL_RISE_PERCENT = 30
_CAPS = {  # The quoted plan comes first in each key.
    (True,): Text("This plan's fuel adjustment has a cap."),
    (False,): Text("This plan's fuel adjustment has no cap."),
    (True, True): Text("Both plans' fuel adjustments have a cap."),
    (False, False): Text("Neither plan's fuel adjustment has a cap."),
    (True, False): Text("This plan's fuel adjustment has a cap. Yours has none."),
    (False, True): LOSES_CAP,
}


class Sentence(NamedTuple):
    text: Text
    warning: bool = False


def what_moves(offer: Offer) -> Iterator[Sentence]:
    """One sentence serves where each plan follows one fuel formula all year, and nothing else."""
    own, *rivals = stretches = [movement.stretches_of(year) for year in offer.years]
    caps: tuple[bool, ...] = tuple(year.has_cap for year in offer.years)
    if all(len(each) == 1 and each[0].drivers == (each[0].fuel,) for each in stretches):
        yield Sentence(_CAPS[caps], warning=caps == (False, True))
        return
    warning = len(own) > 1 or movement.moves_beyond_fuel(offer.year)
    for text in movement.in_brief(Text("This plan"), own):
        yield Sentence(text, warning)
    for rival in rivals:
        yield from map(Sentence, movement.in_brief(Text("Your present plan"), rival))
    if caps == (False, True) and all(each.fuel and not each.fuel.is_capped for each in own):
        yield Sentence(LOSES_CAP, warning=True)


def if_fuel_rises(offer: Offer) -> Iterator[Sentence]:
    """Dearer fuel moves only the formulas here, so plans that move with more are not compared."""
    own, *rivals = map(movement.moves_beyond_fuel, offer.years)
    if offer.year.has_fuel_formula or not own:
        yield from _by_the_formulas(offer, None if own or any(rivals) else offer.fair_rival)
    if own and offer.year.has_fuel_formula:
        text = Text(
            "Those figures move only the fuel adjustment. This plan's other adjustments may rise "
            "with fuel too, and by far more."
        )
        yield Sentence(text, warning=True)
    elif own:
        text = Text(
            "If fuel rises, this plan may rise too, and by far more than one with a fuel "
            "adjustment. No figure can be given for that."
        )
        yield Sentence(text, warning=True)
    if any(rivals):
        yield Sentence(Text("Your plan may rise with fuel too, by an unknown amount."))


def _by_the_formulas(offer: Offer, rival: PlanYear | None) -> Iterator[Sentence]:
    book = offer.inputs.book
    what_ifs: dict[Text, WhatIf] = {
        Text("If fuel rises by %(percent)s%%", percent=FUEL_RISE_PERCENT): fuel_risk.moved_by(
            book, FUEL_RISE_PERCENT
        ),
        Text("At the fuel prices of 2022–23"): fuel_risk.prices_of_year(
            book, fuel_risk.PEAK_FIRST_MONTH
        ),
    }
    for when, what_if in what_ifs.items():
        annual, now = (
            fuel_risk.annual_under(book, offer.comparison, year, what_if) if year else None
            for year in (offer.year, rival)
        )
        if annual is not None:
            yield _at_other_fuel_prices(when, annual, now)


def _at_other_fuel_prices(when: Text, annual: int, now: int | None) -> Sentence:
    values = {"when": when, "annual": Yen(annual)}
    if now is None or now == annual:
        return Sentence(Text("%(when)s, it comes to %(annual)s.", **values))
    if annual < now:
        text = Text(
            "%(when)s, it comes to %(annual)s: %(saving)s less than your plan would.",
            saving=Yen(now - annual),
            **values,
        )
        return Sentence(text)
    text = Text(
        "%(when)s, it comes to %(annual)s: %(extra)s more than your plan would.",
        extra=Yen(annual - now),
        **values,
    )
    return Sentence(text, warning=True)


def market_range(offer: Offer) -> Iterator[Text]:
    """Say that a market plan's months are assumed, and how far its year has ranged."""
    if offer.year.assumes_market_prices:
        yield Text(
            "Market prices for these months are not yet known. The total assumes those of the "
            "latest known year, and is no promise."
        )
    if spread := offer.range:
        yield Text(
            "At the market prices of %(count)s past years, the same use comes to between "
            "%(low)s and %(high)s. A coming year may cost more still.",
            count=spread.years,
            low=Yen(spread.low),
            high=Yen(spread.high),
        )
