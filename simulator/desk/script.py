"""Sentences for the rep to say. A saving always comes with its assumptions (景品表示法 5)."""

from collections.abc import Iterator, Sequence
from functools import reduce

from billing.engine.charges.monthly_unit import MonthlyUnit
from billing.engine.plans import Grade
from billing.engine.text import Text
from billing.prices import offer_words
from billing.wording import Yen
from simulator.comparison import verdict
from simulator.comparison.key_points import OURS_ONLY
from simulator.desk import equipment, risks
from simulator.desk.offers import Offer, saving_of, total_of
from simulator.desk.risks import Sentence
from simulator.models import Call, Company
from simulator.usage.estimate.bills import FROM_ONE_FIGURE

_ASSUMED_OTHER = Text("This rests on an assumed formula for its adjustment.")
# A note that tells the reader what to do in the form makes no sense when it is said or printed.
_WITHOUT_INSTRUCTIONS = {
    FROM_ONE_FIGURE.template: Text(
        "The twelve months are estimated from one figure and your area's usual seasons."
    )
}


def opening(company: Company, call: Call) -> Text:
    """Name the rep, the company and the purpose of the call (特商法 16)."""
    names = {"rep": call.rep_name, "company": company.name or Text("(company name missing)")}
    if call.is_outbound:
        return Text(
            "This is %(rep)s of %(company)s. This call is to offer you an electricity contract. "
            "May I explain it by phone now, and send it in writing afterwards?",
            **names,
        )
    return Text(
        "Thank you for calling. This is %(rep)s of %(company)s. I would like to offer you an "
        "electricity contract. May I explain it by phone now, and send it in writing afterwards?",
        **names,
    )


def sentences(offer: Offer) -> list[Sentence]:
    dearest = max(offer.year.bills, key=lambda bill: bill.total)
    answer = equipment.with_its_condition(offer, _answer(offer))
    said = [
        _on_example_use(answer) if offer.is_example else answer,
        *equipment.sentences(offer),
        *(Sentence(text, warning=True) for text in risks.market_range(offer)),
        *_leaving_fee(offer),
        Sentence(_basis(offer)),
        *_cheaper_plan(offer),
        *_offers(offer),
        Sentence(
            Text(
                "The dearest month is %(month)s, at %(total)s for %(kwh)s kWh.",
                month=dearest.month,
                total=Yen(dearest.total),
                kwh=dearest.kwh,
            )
        ),
        *risks.what_moves(offer),
        *risks.if_fuel_rises(offer),
    ]
    # What is said of caps above holds month by month, so the page's shorter caveat is dropped.
    covered = {verdict.LOSES_CAP, *(sentence.text for sentence in said)}
    return said + [Sentence(each, warning=True) for each in _caveats(offer) if each not in covered]


def assumptions(offer: Offer) -> list[Text]:
    notes = verdict.assumptions(offer.inputs.book, offer.narrowed)
    charges = (charge for year in offer.years for charge in year.further_charges)
    if any(isinstance(charge, MonthlyUnit) for charge in charges):
        notes.append(
            Text("Where a retailer has not yet set a month's unit, its latest is assumed.")
        )
    return [_WITHOUT_INSTRUCTIONS.get(note.template, note) for note in notes]


def together(offers: Sequence[Offer]) -> Text:
    said = _in_sum(Yen(total_of(offers)), saving_of(offers))
    is_assumed = any(offer.year.assumes_market_prices for offer in offers)
    said = _on_assumed_prices(said) if is_assumed else said
    if any(offer.needs_a_purchase for offer in offers):
        said = Text("Counting equipment that you would have to buy: %(sentence)s", sentence=said)
    elif any(offer.equipment for offer in offers):
        said = Text("Counting the equipment that you have: %(sentence)s", sentence=said)
    if any(offer.is_example for offer in offers):
        return Text("With example values, not all yours: %(sentence)s", sentence=said)
    return said


def _on_example_use(sentence: Sentence) -> Sentence:
    text = Text("With example values, not your own use: %(sentence)s", sentence=sentence.text)
    return Sentence(text, warning=True)


def _in_sum(total: Yen, saving: int | None) -> Text:
    if not saving:
        return Text("Together, your contracts come to %(total)s a year.", total=total)
    if saving > 0:
        return Text(
            "Together, your contracts come to %(total)s a year: %(saving)s less than now.",
            total=total,
            saving=Yen(saving),
        )
    return Text(
        "Together, your contracts come to %(total)s a year: %(extra)s more than now.",
        total=total,
        extra=Yen(-saving),
    )


def _answer(offer: Offer) -> Sentence:
    year, rival, saving = offer.year, offer.rival, offer.saving or 0
    rival = None if offer.saving is None else rival
    contenders = offer.comparison.comparable
    values = {"plan": year.plan.title, "annual": Yen(year.total)}
    is_cheapest = year in contenders and contenders[0].total == year.total
    if offer.stays and len(contenders) > 1 and is_cheapest and offer.comparison.own_only:
        text = Text("None of our other plans beats yours, at %(annual)s a year.", **values)
    elif offer.stays and len(contenders) > 1 and is_cheapest:
        text = Text(
            "Your plan, %(plan)s, is already the cheapest of those compared, at %(annual)s a year.",
            **values,
        )
    elif rival and saving > 0:
        text = Text(
            "%(plan)s comes to %(annual)s a year: %(saving)s less than your plan, %(current)s.",
            saving=Yen(saving),
            current=rival.plan.title,
            **values,
        )
    elif rival and saving < 0:
        text = Text(
            "%(plan)s comes to %(annual)s a year: %(extra)s more than your plan, %(current)s.",
            extra=Yen(-saving),
            current=rival.plan.title,
            **values,
        )
    elif rival:
        text = Text("%(plan)s comes to %(annual)s a year, the same as your plan.", **values)
    else:
        text = Text("%(plan)s comes to %(annual)s a year.", **values)
    if any(each.assumes_market_prices for each in (year, rival) if each):
        return Sentence(_on_assumed_prices(text), warning=True)
    return Sentence(text, warning=saving < 0)


def _basis(offer: Offer) -> Text:
    first, *_between, last = offer.situation.months
    if all(year.has_fuel_formula for year in offer.years):
        return verdict.for_the_bills(first, last)
    return Text(
        "For the bills of %(first)s to %(last)s, with any adjustments, the levy and tax.",
        first=first,
        last=last,
    )


def _cheaper_plan(offer: Offer) -> Iterator[Sentence]:
    cheapest = next(iter(offer.comparison.comparable), None)
    if cheapest is None or cheapest.total > offer.year.total or offer.year.outdated_after:
        return
    if offer.fair_rival and offer.fair_rival.total == cheapest.total:
        text = Text("Your plan is already the cheapest of those compared.")
        if offer.comparison.own_only:
            text = Text("None of our plans costs less than yours.")
    elif cheapest.total < offer.year.total:
        text = Text(
            "%(plan)s would be cheaper by %(amount)s a year.",
            plan=cheapest.plan.title,
            amount=Yen(offer.year.total - cheapest.total),
        )
    else:
        return
    is_assumed = offer.year.assumes_market_prices or cheapest.assumes_market_prices
    yield Sentence(_on_assumed_prices(text) if is_assumed else text, warning=True)


def _listed(phrases: Sequence[Text]) -> Text:
    return reduce(lambda one, other: Text("%(one)s; %(other)s", one=one, other=other), phrases)


def _on_assumed_prices(sentence: Text) -> Text:
    return Text("Only if market prices are as assumed: %(sentence)s", sentence=sentence)


def _leaving_fee(offer: Offer) -> Iterator[Sentence]:
    current = offer.comparison.current
    fee = current.plan.offers.leaving_fee if current and not offer.stays else None
    if fee:
        yield Sentence(verdict.cost_of_leaving(fee), warning=True)
    elif fee == 0:
        yield Sentence(Text("Your present plan has no leaving fee."))


def _offers(offer: Offer) -> Iterator[Sentence]:
    """Say what the plan gives and asks. What is not known is left unsaid."""
    offers = offer.offers
    if gives := offer_words.benefits(offers):
        yield Sentence(Text("This plan's offers: %(offers)s.", offers=_listed(gives)))
    if (first_year := offer.first_year) is not None:
        text = Text(
            "With its offers, the first year costs %(cost)s. A point is counted as one yen.",
            cost=Yen(first_year),
        )
        if offer.stays:
            text = Text(
                "With points, at one yen each, a year costs %(cost)s.", cost=Yen(first_year)
            )
        yield Sentence(_on_assumed_prices(text) if offer.year.assumes_market_prices else text)
    if asks := list(filter(None, (offer_words.term(offers), offer_words.leaving_fee(offers)))):
        text = Text("This plan's terms: %(terms)s.", terms=_listed(asks))
        yield Sentence(text, warning=bool(offers.term_months or offers.leaving_fee))
    if offer.rival and (theirs := offer.comparison.first_year(offer.rival)) is not None:
        text = Text(
            "Your present plan earns about %(points)s a year in points, which you would lose.",
            points=Yen(offer.rival.total - theirs),
        )
        yield Sentence(text, warning=True)


def _caveats(offer: Offer) -> list[Text]:
    """List the public page's caveats, plus those it omits for a plan that saves nothing."""
    caveats = list(verdict.verdict_on(offer.narrowed).caveats)
    if offer.year.plan.adjustments_assumed and not offer.stays:
        caveats.append(verdict.ASSUMED_FUEL)
    if offer.year.grade is Grade.INFERRED:
        caveats.append(Grade.INFERRED.meaning)
    if offer.comparison.own_only:
        caveats.append(OURS_ONLY)
    if offer.comparison.current is None:
        caveats.append(Text("No saving is stated, because your present plan is not known."))
    if not offer.year.has_fuel_formula:  # What is assumed is then its market adjustment.
        caveats = [_ASSUMED_OTHER if each == verdict.ASSUMED_FUEL else each for each in caveats]
    return list(dict.fromkeys(caveats))


def cooling_off(*, is_business: bool, started_by: str) -> Text:
    """Explain the right to withdraw, or why it does not apply (特商法 24 and 26)."""
    if is_business:
        return Text("Cooling-off does not apply to a contract made for a business.")
    if started_by == Call.StartedBy.ON_REQUEST:
        return Text("Cooling-off does not apply, because you asked for our call in order to sign.")
    return Text(
        "If you sign after our call, you may withdraw in writing or by e-mail within 8 days, "
        "counting the day on which you receive the contract document. If you receive it on "
        "1 December, the last day is 8 December."
    )
