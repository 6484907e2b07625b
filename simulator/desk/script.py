"""Sentences for the rep to say. A saving always comes with its assumptions (景品表示法 5)."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from billing.engine.plans import Grade
from billing.engine.text import Text
from billing.wording import Yen
from simulator.comparison import verdict
from simulator.comparison.advice import fuel_risk
from simulator.comparison.ranking import WhatIf
from simulator.desk.offers import Offer, saving_of, total_of
from simulator.models import Call, Company
from simulator.usage.estimate.bills import FROM_ONE_FIGURE

FUEL_RISE_PERCENT = 30
# A note that tells the reader what to do in the form makes no sense when it is said or printed.
_WITHOUT_INSTRUCTIONS = {
    FROM_ONE_FIGURE.template: Text(
        "The twelve months are estimated from one figure and your area's usual seasons."
    )
}


class Sentence(NamedTuple):
    text: Text
    warning: bool = False


def opening(company: Company, call: Call) -> Text:
    """Name the rep, the company and the purpose of the call (特商法 16)."""
    return Text(
        "This is %(rep)s of %(company)s. This call is to offer you an electricity contract. "
        "May I explain it by phone now, and send it in writing afterwards?",
        rep=call.rep_name,
        company=company.name or Text("(company name missing)"),
    )


def sentences(offer: Offer) -> list[Sentence]:
    dearest = max(offer.year.bills, key=lambda bill: bill.total)
    return [
        *_answer(offer),
        Sentence(
            Text(
                "The dearest month is %(month)s, at %(total)s for %(kwh)s kWh.",
                month=dearest.month,
                total=Yen(dearest.total),
                kwh=dearest.kwh,
            )
        ),
        _cap(offer),
        *_if_fuel_rises(offer),
        *(Sentence(caveat, warning=True) for caveat in _caveats(offer)),
    ]


def assumptions(offer: Offer) -> list[Text]:
    notes = verdict.assumptions(offer.inputs.book, offer.narrowed)
    return [_WITHOUT_INSTRUCTIONS.get(note.template, note) for note in notes]


def together(offers: Sequence[Offer]) -> Text:
    total, saving = Yen(total_of(offers)), saving_of(offers)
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


def _answer(offer: Offer) -> Iterator[Sentence]:
    year, rival, saving = offer.year, offer.rival, offer.saving or 0
    cheapest = offer.comparison.contenders[0]
    values = {"plan": year.plan.title, "annual": Yen(year.total)}
    if offer.stays and cheapest.total == year.total and len(offer.comparison.contenders) > 1:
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
    yield Sentence(text, warning=saving < 0)
    months = offer.situation.months
    yield Sentence(
        Text(
            "For the bills of %(first)s to %(last)s, "
            "with each plan's fuel adjustment, the levy and tax.",
            first=months[0],
            last=months[-1],
        )
    )
    if rival and rival.total == cheapest.total:
        yield Sentence(Text("Your plan is already the cheapest of those compared."), warning=True)
    elif cheapest.total < year.total:
        cheaper = Text(
            "%(plan)s would be cheaper by %(amount)s a year.",
            plan=cheapest.plan.title,
            amount=Yen(year.total - cheapest.total),
        )
        yield Sentence(cheaper, warning=True)


def _cap(offer: Offer) -> Sentence:
    capped = offer.year.plan.has_cap
    if offer.rival is None:
        alone = {
            True: Text("This plan's fuel adjustment has a cap."),
            False: Text("This plan's fuel adjustment has no cap."),
        }
        return Sentence(alone[capped])
    had_cap = offer.rival.plan.has_cap
    both = {
        (True, True): Text("Both plans' fuel adjustments have a cap."),
        (False, False): Text("Neither plan's fuel adjustment has a cap."),
        (True, False): Text("This plan's fuel adjustment has a cap. Yours has none."),
        (False, True): _LOSES_CAP,
    }
    return Sentence(both[capped, had_cap], warning=had_cap and not capped)


_LOSES_CAP = Text("Your plan's fuel adjustment has a cap. This one's has none.")


def _if_fuel_rises(offer: Offer) -> Iterator[Sentence]:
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
            for year in (offer.year, offer.rival)
        )
        if annual is None:
            continue
        values = {"when": when, "annual": Yen(annual)}
        if now is None or now == annual:
            yield Sentence(Text("%(when)s, it comes to %(annual)s.", **values))
        elif annual < now:
            text = Text(
                "%(when)s, it comes to %(annual)s: %(saving)s less than your plan would.",
                saving=Yen(now - annual),
                **values,
            )
            yield Sentence(text)
        else:
            text = Text(
                "%(when)s, it comes to %(annual)s: %(extra)s more than your plan would.",
                extra=Yen(annual - now),
                **values,
            )
            yield Sentence(text, warning=True)


def _caveats(offer: Offer) -> list[Text]:
    """List the public page's caveats, plus those it omits for a plan that saves nothing."""
    caveats = list(verdict.verdict_on(offer.narrowed).caveats)
    if offer.year.plan.adjustments_assumed and not offer.stays:
        caveats.append(Text("This rests on an assumed fuel formula."))
    if offer.year.grade is Grade.INFERRED:
        caveats.append(Grade.INFERRED.meaning)
    if offer.comparison.current is None:
        caveats.append(Text("No saving is stated, because your present plan is not known."))
    return [caveat for caveat in dict.fromkeys(caveats) if caveat != _LOSES_CAP]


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
