"""The 26 items to explain before a contract (電気事業法施行規則 3条の12(1))."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from django.utils.text import capfirst

from billing.engine.areas import Area
from billing.engine.plans import Use
from billing.engine.text import Text
from billing.wording import Yen, say
from simulator.desk.offers import Offer
from simulator.models import Company

KEY_ITEMS = (8, 11)  # These items must be printed in a box, at 12 pt.
_AT_50_HZ = (Area.HOKKAIDO, Area.TOHOKU, Area.TOKYO)


class Item(NamedTuple):
    number: int
    label: str
    lines: list[str]
    missing: bool  # This is true if any part of the answer is missing.


class Answer(NamedTuple):
    text: object
    complete: bool = True


_NONE = Answer("", complete=False)


def items_for(company: Company, offers: Sequence[Offer]) -> list[Item]:
    """Word the items in the active language. Where contracts differ, each has its own line."""
    items = []
    for number, (label, answer_for) in enumerate(_ITEMS, start=1):
        answers = [answer_for(company, offer) for offer in offers]
        texts = [say(answer.text) for answer in answers]
        if len(set(texts)) > 1:
            texts = [
                say(Text("%(contract)s: %(answer)s", contract=offer.label, answer=text))
                for offer, text in zip(offers, texts, strict=True)
                if text
            ]
        lines = [text for text in dict.fromkeys(texts) if text]
        missing = not all(answer.complete for answer in answers)
        items.append(Item(number, capfirst(say(label)), lines, missing))
    return items


def sold_on_our_terms(company: Company, offer: Offer) -> bool:
    """Return whether our terms apply, since they must never pass for another retailer's."""
    return offer.year.plan.own or (company.is_intermediary and not offer.stays)


def _joined(*parts: str) -> Answer:
    return Answer(" / ".join(filter(None, parts)), complete=all(parts))


def _retailer(company: Company, offer: Offer) -> Answer:
    plan = offer.year.plan
    if plan.own:
        return _joined(company.name or say(plan.retailer), company.registration_number)
    return _NONE if plan.grade_is_given else Answer(plan.retailer, complete=False)


def _contact(company: Company, offer: Offer) -> Answer:
    return _joined(company.phone, company.hours) if offer.year.plan.own else _NONE


def _price(company: Company, offer: Offer) -> Answer:
    return Answer(
        Text(
            "%(plan)s: the charges in its price list, plus or minus the fuel cost adjustment, "
            "plus the renewable energy levy. Tax is included.",
            plan=offer.year.plan.title,
        )
    )


def _fuel(company: Company, offer: Offer) -> Answer:
    plan = offer.year.plan
    if not plan.formulas:
        return _NONE
    fuel, *island = plan.formulas
    parts = [
        Text(
            "The price moves every month with the import prices of crude oil, LNG and coal: by "
            "%(unit)s per kWh for each 1,000 yen that their average is above or below %(base)s.",
            unit=Yen(fuel.base_unit),
            base=Yen(fuel.base),
        ),
        Text("It stops rising at an average of %(cap)s.", cap=Yen(fuel.cap or 0))
        if plan.has_cap
        else Text("There is no cap on the rise."),
    ]
    if island:
        parts.append(Text("A remote-island adjustment is added."))
    if plan.adjustments_assumed:
        parts.append(Text("This formula is assumed. The retailer's own has not been confirmed."))
    paragraph = " ".join(map(say, parts)).replace("。 ", "。")  # Japanese has no space after 。
    return Answer(paragraph, complete=not plan.adjustments_assumed)


def _size(company: Company, offer: Offer) -> Answer:
    contract = offer.year.plan.contract_for(offer.situation.contract)
    return Answer(contract or Text("No size (under 6 kVA)"))


def _voltage(company: Company, offer: Offer) -> Answer:
    hertz = 50 if offer.situation.area in _AT_50_HZ else 60
    if offer.situation.use is Use.LIGHTING:
        return Answer(Text("Single-phase 100 V or 200 V, %(hz)s Hz in most of the area", hz=hertz))
    return Answer(Text("Three-phase 200 V, %(hz)s Hz in most of the area", hz=hertz))


_Source = tuple[object, Callable[[Company, Offer], Answer]]


def _term(field: str) -> _Source:
    def answer(company: Company, offer: Offer) -> Answer:
        return _joined(getattr(company, field)) if sold_on_our_terms(company, offer) else _NONE

    return getattr(Company, field).field.verbose_name, answer


_ITEMS: tuple[_Source, ...] = (
    (Text("Retailer and registration number"), _retailer),
    _term("agent"),
    (Text("The retailer's contact and hours"), _contact),
    *map(_term, ("agent_contact", "applying", "start_of_supply")),
    (Text("The price and its calculation"), _price),
    (Text("Movement with fuel prices, and any cap"), _fuel),
    *map(_term, ("wiring_costs", "other_charges", "limited_discounts")),
    (Text("Size of the contract"), _size),
    (Text("Voltage and frequency"), _voltage),
    *map(_term, ("metering", "payment", "grid_duties", "term", "renewal", "cancelling")),
    *map(_term, ("cancelling_limits", "cancellation_fees", "cancelling_conditions")),
    *map(_term, ("retailer_changes", "power_source", "limits_on_use", "other_matters")),
)
