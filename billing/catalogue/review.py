"""What a draft would change: its prices and some bills, beside those of the live version."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from billing import models
from billing.catalogue import plausibility, price_book, publishing, version_terms
from billing.catalogue.samples import (
    LiveAndDraft,
    bill_of,
    needs_size,
    priced_by,
    samples_for,
    total_of,
)
from billing.catalogue.version_rows import record_of
from billing.engine.charges.base import PriceRow
from billing.engine.charges.monthly_unit import MonthlyUnit
from billing.engine.errors import InputError
from billing.engine.lines import Bill
from billing.engine.periods import Month
from billing.engine.plans import Plan
from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from billing.prices.price_list import price_rows


@dataclass(frozen=True)
class Review:
    live: models.PriceVersion | None
    problems: list[Text]  # These stop it from being published.
    warnings: list[Text] = field(default_factory=list)  # These ask for a second look.
    prices: list[LiveAndDraft] = field(default_factory=list)
    bills: list[LiveAndDraft] = field(default_factory=list)
    by_time_of_day: bool = False
    terms: list[LiveAndDraft] = field(default_factory=list)  # Formulas, cap, first day and source.
    notes: list[Text] = field(default_factory=list)  # What the draft's sample bills assume.


def review(draft: models.PriceVersion, this_month: Month) -> Review:
    live = draft.corrects or publishing.version_in_force(draft.plan, draft.first_month)
    problems = publishing.problems(draft)
    try:
        new = record_of(draft)
    except InputError:
        return Review(live, problems)
    old = record_of(live) if live else None
    book = price_book()
    plan = priced_by(book, draft.plan, new, new.first_month)
    was = priced_by(book, draft.plan, old, new.first_month) if old else None
    prices = list(_price_changes(_rows_by_key(was) if was else {}, _rows_by_key(plan)))
    made = {each: bill_of(book, plan, each) for each in samples_for(plan, old, new)}
    totals = {each: bill.total if isinstance(bill, Bill) else bill for each, bill in made.items()}
    bills = [
        LiveAndDraft(sample.label, total_of(book, was, sample) if was else None, total)
        for sample, total in totals.items()
    ]
    warnings = [
        *version_terms.in_adjustments(live, draft),
        *_without_size(plan),
        *plausibility.in_changes(prices, bills),
        *plausibility.in_prices(new),
        *(list(_without_units(book, plan)) or plausibility.in_bills(totals)),
        *(plausibility.among_rivals(book, plan, totals) if old is None else ()),
        *plausibility.in_dates(draft, new, this_month),
        *plausibility.in_formulas(draft.plan),
    ]
    terms = version_terms.side_by_side(live, draft)
    if live and not (any(line.differs for line in prices) or _terms_differ(live, draft)):
        warnings.append(Text("No price differs from the live version."))
    by_time_of_day = any(each.depends_on_time_of_day for each in (plan, was) if each)
    notes = {note: None for bill in made.values() if isinstance(bill, Bill) for note in bill.notes}
    return Review(live, problems, warnings, prices, bills, by_time_of_day, terms, list(notes))


def _terms_differ(live: models.PriceVersion, draft: models.PriceVersion) -> bool:
    """A revision always has a day and a source of its own, so those count only in a correction."""
    if draft.corrects:
        return version_terms.terms_of(live) != version_terms.terms_of(draft)
    return version_terms.adjustments_differ(live, draft)


def _without_units(book: PriceBook, plan: Plan) -> Iterator[Text]:
    [version] = plan.versions
    for charge in version.tariff.further_charges:
        months = book.separate_units.get(plan.slug, {}).get(charge.name, {})
        if isinstance(charge, MonthlyUnit) and not any(m <= version.first_month for m in months):
            yield Text(
                "“%(charge)s” has no unit for %(month)s or earlier, so no bill can be made from "
                "then. Enter one under Published unit prices.",
                charge=charge.label,
                month=version.first_month,
            )


def _without_size(plan: Plan) -> Iterator[Text]:
    if plan.contract_for(None) is None and not plan.unit and needs_size(plan.versions[0].tariff):
        yield Text(
            "The plan agrees no contract size, but has a charge per kW. "
            "It cannot be priced for a customer who gives no size."
        )


def _rows_by_key(plan: Plan) -> dict[object, PriceRow]:
    """Key the price list so that a row is found again in a version that changed its figures."""
    rows: dict[object, PriceRow] = {}
    repeats: Counter[object] = Counter()  # One option may earn two discounts of the same kind.
    for row in price_rows(plan.versions[0].tariff, plan.unit):
        key = row.key or row.label, row.per
        repeats[key] += 1
        rows[key, repeats[key]] = row
    return rows


def _price_changes(
    live: dict[object, PriceRow], draft: dict[object, PriceRow]
) -> Iterator[LiveAndDraft]:
    for key in draft | live:
        old, new, shown = live.get(key), draft.get(key), draft.get(key) or live[key]
        figures = (row and (Text("Yes") if row.price is None else row.price) for row in (old, new))
        yield LiveAndDraft(shown.label, next(figures), next(figures), shown.per)
        if old and new and old.up_to_kwh != new.up_to_kwh:
            limit = Text("up to (kWh a month)")
            label = Text("%(charge)s, %(part)s", charge=shown.label, part=limit)
            yield LiveAndDraft(label, old.up_to_kwh, new.up_to_kwh)
