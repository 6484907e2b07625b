"""The 26 items to explain before a contract (電気事業法施行規則 3条の12(1))."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from django.utils.text import capfirst

from billing.engine.areas import Area
from billing.engine.plans import Use
from billing.engine.text import Text
from billing.engine.working import plain
from billing.prices import offer_words
from billing.wording import say
from simulator.desk import movement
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


def _paragraph(sentences: Iterable[object]) -> str:
    return " ".join(map(say, sentences)).replace("。 ", "。")  # Japanese has no space after 。


def _price(company: Company, offer: Offer) -> Answer:
    plan = offer.year.plan
    said = Text(
        "%(plan)s: the charges in its price list, plus the renewable energy levy. Tax is included.",
        plan=plan.title,
    )
    if offer.year.has_fuel_formula:
        said = Text(
            "%(plan)s: the charges in its price list, plus or minus the fuel cost adjustment, "
            "plus the renewable energy levy. Tax is included.",
            plan=plan.title,
        )
    if not (percent := plan.offers.points_percent):
        return Answer(said)
    points = Text(
        "Points of at least %(percent)s%% of the basic and energy charges are given apart.",
        percent=plain(percent),
    )
    return Answer(_paragraph([said, points]))


def _movement(company: Company, offer: Offer) -> Answer:
    paragraphs = movement.in_full(movement.stretches_of(offer.year))
    is_assumed = offer.year.plan.adjustments_assumed
    if is_assumed:
        paragraphs[-1].append(movement.ASSUMED)
    if rival := offer.rival:
        said = list(movement.in_brief(Text("Your present plan"), movement.stretches_of(rival)))
        said += [movement.ASSUMED] * rival.plan.adjustments_assumed
        paragraphs.append(said)
    return Answer("\n".join(map(_paragraph, paragraphs)), complete=not is_assumed)


def _limited_discounts(offer: Offer) -> Answer | None:
    offers = offer.year.plan.offers
    if offers.cash_back is None and offers.first_months is None:
        return None
    if gives := offer_words.benefits(replace(offers, points_percent=None)):
        said = Text("For new customers only: %(offers)s.", offers=" / ".join(map(say, gives)))
        return Answer(said)
    if offers.cash_back is None:
        return Answer(Text("There is no discount for the first months."), complete=False)
    if offers.first_months is None:
        return Answer(Text("There is no cash-back."), complete=False)
    return Answer(Text("There is no cash-back, and no discount for the first months."))


def _minimum_term(offer: Offer) -> Answer | None:
    said = offer_words.term(offer.year.plan.offers)
    return Answer(said) if said else None


def _leaving_fee(offer: Offer) -> Answer | None:
    said = offer_words.leaving_fee(offer.year.plan.offers)
    return Answer(said) if said else None


def _size(company: Company, offer: Offer) -> Answer:
    contract = offer.year.plan.contract_for(offer.situation.contract)
    return Answer(contract or Text("No size (under 6 kVA)"))


def _voltage(company: Company, offer: Offer) -> Answer:
    hertz = 50 if offer.situation.area in _AT_50_HZ else 60
    if offer.situation.use is Use.LIGHTING:
        return Answer(Text("Single-phase 100 V or 200 V, %(hz)s Hz in most of the area", hz=hertz))
    return Answer(Text("Three-phase 200 V, %(hz)s Hz in most of the area", hz=hertz))


_Source = tuple[object, Callable[[Company, Offer], Answer]]


def _term(field: str, own: Callable[[Offer], Answer | None] = lambda offer: None) -> _Source:
    """The company's standing text is given only where the plan has no figure of its `own`."""

    def answer(company: Company, offer: Offer) -> Answer:
        standing = _joined(getattr(company, field)) if sold_on_our_terms(company, offer) else _NONE
        return own(offer) or standing

    return getattr(Company, field).field.verbose_name, answer


def _on_leaving(field: str) -> _Source:
    """This standing text says more than a plan's figures do, but may name another term or fee."""
    label, standing = _term(field)

    def answer(company: Company, offer: Offer) -> Answer:
        given = standing(company, offer)
        own = [say(each.text) for each in (_minimum_term(offer), _leaving_fee(offer)) if each]
        if not (own and given.text):
            return given
        note = Text(
            "Where this differs, the plan's own terms hold: %(terms)s.", terms=" / ".join(own)
        )
        return Answer(f"{given.text}\n{say(note)}")

    return label, answer


_ITEMS: tuple[_Source, ...] = (
    (Text("Retailer and registration number"), _retailer),
    _term("agent"),
    (Text("The retailer's contact and hours"), _contact),
    *map(_term, ("agent_contact", "applying", "start_of_supply")),
    (Text("The price and its calculation"), _price),
    (Text("Movement with fuel or market prices, and any cap"), _movement),
    *map(_term, ("wiring_costs", "other_charges")),
    _term("limited_discounts", _limited_discounts),
    (Text("Size of the contract"), _size),
    (Text("Voltage and frequency"), _voltage),
    *map(_term, ("metering", "payment", "grid_duties")),
    _term("term", _minimum_term),
    _on_leaving("renewal"),
    _term("cancelling"),
    _on_leaving("cancelling_limits"),
    _term("cancellation_fees", _leaving_fee),
    _on_leaving("cancelling_conditions"),
    *map(_term, ("retailer_changes", "power_source", "limits_on_use", "other_matters")),
)
