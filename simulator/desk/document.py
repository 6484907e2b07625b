"""A quote in words, as blocks of finished text. Nothing in them is translated or formatted again.

A block has a `style` and a `title`, and any of `text`, `head`, `rows`, `foot` and `notes`.
"""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from typing import Any, NamedTuple, Self

from django.utils import timezone

from billing.engine.lines import Bill
from billing.engine.text import Text
from billing.prices import offer_words, price_list
from billing.templatetags.wording import working
from billing.wording import Yen, say, signed_yen, yen
from simulator.comparison.ranking import PlanYear
from simulator.desk import equipment, script
from simulator.desk.items import KEY_ITEMS, Item, items_for
from simulator.desk.offers import Offer, total_of
from simulator.models import Company

Block = dict[str, Any]
NOT_STATED = Text("Not stated here. Ask before you sign.")
PARTLY_STATED = Text("This is incomplete. Ask before you sign.")


class Occasion(NamedTuple):
    """What a quote says besides its offers."""

    company: Company
    rep: str
    issued_on: date
    expires_on: date
    cooling_off: Text
    to_a_business: bool

    @classmethod
    def today(cls, rep: str, cooling_off: Text, *, to_a_business: bool) -> Self:
        company, day = Company.current(), timezone.localdate()
        expires_on = day + timedelta(company.quote_days)
        return cls(company, rep, day, expires_on, cooling_off, to_a_business)


def document(offers: Sequence[Offer], occasion: Occasion) -> dict[str, Any]:
    """Return the quote's text in the active language."""
    company = occasion.company
    items = items_for(company, offers)
    blocks = [
        *map(_summary, offers),
        _block("boxed", Text("Key terms"), rows=[_row(i) for i in items if i.number in KEY_ITEMS]),
        _block("boxed cooling-off", Text("Cooling-off"), text=[occasion.cooling_off]),
        *(block for offer in offers for block in _equipment(offer)),
        *map(_assumptions, offers),
        *(block for offer in offers for block in _details(offer)),
        _block("terms", Text("Terms of supply"), rows=[_row(item) for item in items]),
    ]
    contact = " ".join(filter(None, (company.phone, company.hours)))
    rep = occasion.rep and Text("Contact: %(rep)s", rep=occasion.rep)
    issuer = (company.name, company.address, contact, rep)
    addressee = Text("For %(name)s", name="{name}")
    if occasion.to_a_business:
        addressee = Text("For %(business)s", business="{name}")
    return {
        "title": say(Text("Electricity quote")),
        "addressee": say(addressee),
        "number": say(Text("Quote number")),
        "dates": _said(
            [
                [Text("Issued on"), occasion.issued_on],
                [Text("Valid until"), occasion.expires_on],
            ]
        ),
        "issuer": _said([line for line in issuer if line]),
        "total": _said([Text("Estimate for a year, with tax"), Yen(total_of(offers))]),
        "beside_total": _said(list(_beside_the_total(offers))),
        "together": say(script.together(offers)) if len(offers) > 1 else "",
        "blocks": blocks,
        "bills": [
            {
                "title": say(Text("%(plan)s: every bill, line by line", plan=_title(offer, year))),
                "blocks": [_bill(bill) for bill in year.bills],
            }
            for offer in offers
            for year in offer.years
        ],
        "closing": say(_closing(offers)),
    }


def _closing(offers: Sequence[Offer]) -> Text:
    if any(offer.year.follows_market for offer in offers):
        return Text(
            "This is an estimate, not a contract. Real bills follow your use and market prices."
        )
    return Text("This is an estimate, not a contract. Real bills follow your use and fuel prices.")


def body_for_mail(words: Mapping[str, Any]) -> str:
    """Return all that follows the total in a document's `words`."""
    return "\n".join([as_plain_text(words["blocks"]), "", words["closing"], "", *words["issuer"]])


def as_plain_text(blocks: Sequence[Block]) -> str:
    lines = []
    for block in blocks:
        table = [block.get("head"), *block.get("rows", ()), block.get("foot")]
        lines += ["", f"■ {block['title']}", *block.get("text", ())]
        lines += [" | ".join(filter(None, row)) for row in table if row]
        lines += [f"* {note}" for note in block.get("notes", ())]
    return "\n".join(lines)


def _block(style: str, title: object, **parts: Sequence[object]) -> Block:
    return {"style": style, "title": say(title)} | {name: _said(p) for name, p in parts.items()}


def _said(value: object) -> Any:
    return [_said(each) for each in value] if isinstance(value, list) else say(value)


def _beside_the_total(offers: Sequence[Offer]) -> Iterator[object]:
    """Yield what must not be parted from the total: equipment, offers and a market plan's range."""
    first_year = sum(o.year.total if o.first_year is None else o.first_year for o in offers)
    if first_year != total_of(offers):
        yield Text("The first year, with offers and points: %(cost)s", cost=Yen(first_year))
    for offer in offers:
        said: list[object] = [*equipment.beside_the_total(offer)]
        said.append(" / ".join(map(say, offer_words.all_known(offer.offers))))
        if offer.year.assumes_market_prices:
            said.append(Text("This total rests on assumed market prices."))
        if spread := offer.range:
            said.append(spread.in_words)
        for each in filter(None, said):
            named = Text("%(contract)s: %(answer)s", contract=offer.label, answer=each)
            yield named if len(offers) > 1 else each


def _title(offer: Offer, year: PlanYear) -> str:
    return f"{say(offer.label)} · {say(year.plan.title)}"


def _row(item: Item) -> list[object]:
    gap = [say(PARTLY_STATED if item.lines else NOT_STATED)] if item.missing else []
    return [f"{item.number}. {item.label}", "\n".join(item.lines + gap)]


def _summary(offer: Offer) -> Block:
    title = f"{say(offer.situation.area.label)} · {_title(offer, offer.year)}"
    said = [sentence.text for sentence in script.sentences(offer)]
    described = filter(None, [offer.year.plan.description])
    return _block("summary", title, text=said[:1], notes=[*described, *said[1:]])


def _equipment(offer: Offer) -> Iterator[Block]:
    """Income from selling stands here, and never in a bill or the quote's total."""
    if (answer := offer.equipment_answer) is None:
        return
    income, elsewhere = offer.export_income or 0, list(equipment.on_another_plan(offer))
    rows = [(row.label, row.plan, row.bills, row.income, row.net) for row in answer.rows]
    if elsewhere:
        bills = offer.year.total
        rows.append((Text("This quote"), offer.year.plan.title, bills, income, bills - income))
    columns = [Text("Bills"), *([Text("Sales"), Text("Net")] if answer.sells or income else [])]
    yield _block(
        "equipment",
        Text("%(contract)s: your equipment", contract=offer.label),
        text=[answer.headline, *answer.points, *elsewhere],
        head=[Text("The first year, on its best plan"), *columns],
        rows=[
            [f"{say(label)} · {say(plan)}", *map(yen, amounts[: len(columns)])]
            for label, plan, *amounts in rows
        ],
        notes=list(answer.notes),
    )


def _kwh_on_the_rival(offer: Offer) -> dict[str, Sequence[object]]:
    """The table has one column of kWh, but equipment may buy other kWh on each plan."""
    offered, *rivals = ([bill.kwh for bill in year.bills] for year in offer.years)
    if not (offer.equipment and rivals and rivals[0] != offered):
        return {}
    note = Text(
        "The kWh are those bought on the quoted plan. The equipment is run to suit each plan, "
        "and on your present one you would buy %(kwh)s kWh a year.",
        kwh=sum(rivals[0]),
    )
    return {"notes": [note]}


def _details(offer: Offer) -> Iterator[Block]:
    years, plan = offer.years, offer.year.plan

    def amounts(totals: list[int]) -> list[object]:
        difference = [signed_yen(totals[0] - totals[1])] if offer.fair_rival else []
        return [*map(yen, totals), *difference]

    yield _block(
        "months",
        Text("%(contract)s: month by month", contract=offer.label),
        head=[
            *(Text("Bill month"), Text("kWh bought") if offer.equipment else "kWh"),
            *(year.plan.title for year in years),
            *([Text("Difference")] if offer.fair_rival else []),
        ],
        rows=[
            [bills[0].month, bills[0].kwh, *amounts([bill.total for bill in bills])]
            for bills in zip(*(year.bills for year in years), strict=True)
        ],
        foot=[
            Text("Total"),
            sum(bill.kwh for bill in offer.year.bills),
            *amounts([year.total for year in years]),
        ],
        **_kwh_on_the_rival(offer),
    )
    for version in offer.year.versions:
        first_month = max(version.first_month, offer.situation.first_month)
        yield _block(
            "prices",
            Text("%(plan)s: prices for the bill of %(month)s", plan=plan.title, month=first_month),
            rows=[
                [cell for cell in row if cell] for row in price_list.rows(version.tariff, plan.unit)
            ],
        )
    yield _bill(offer.year.bills[0])


def _assumptions(offer: Offer) -> Block:
    grades = [
        f"{say(year.plan.title)} — {say(year.grade.label)}: {say(year.grade.meaning)}"
        for year in offer.years
        if year.grade
    ]
    book = offer.inputs.book
    options = [say(name) for slug, name in book.options.items() if slug in offer.situation.options]
    chosen = [Text("Priced with: %(options)s.", options=", ".join(options))] if options else []
    said = offer.equipment_answer.notes if offer.equipment_answer else ()
    assumed = [note for note in script.assumptions(offer) if note not in said]
    return _block(
        "assumptions",
        Text("%(contract)s: assumptions, and where the prices are from", contract=offer.label),
        notes=[*chosen, *assumed, *grades],
    )


def _bill(bill: Bill) -> Block:
    return _block(
        "lines",
        Text("The bill of %(month)s, for %(kwh)s kWh", month=bill.month, kwh=bill.kwh),
        rows=[[line.label, working(line), yen(line.amount)] for line in bill.lines],
        foot=[Text("Amount due"), "", yen(bill.total)],
    )
