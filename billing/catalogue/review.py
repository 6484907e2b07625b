"""What a draft would change: its prices and some bills, beside those of the live version."""

from dataclasses import dataclass, field

from billing import models
from billing.catalogue import plausibility, price_book, publishing
from billing.catalogue.samples import LiveAndDraft, priced_by, samples_for, total_of
from billing.catalogue.version_rows import record_of
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.text import Text
from billing.prices.price_list import price_list


@dataclass(frozen=True)
class Review:
    live: models.PriceVersion | None
    problems: list[Text]  # these stop it from being published
    warnings: list[Text] = field(default_factory=list)  # these ask for a second look
    prices: list[LiveAndDraft] = field(default_factory=list)
    bills: list[LiveAndDraft] = field(default_factory=list)
    by_time_of_day: bool = False


def review(draft: models.PriceVersion, this_month: Month) -> Review:
    live = draft.corrects or publishing.version_in_force(draft.plan, draft.first_month)
    problems = publishing.problems(draft)
    try:
        new = record_of(draft)
    except InputError:
        return Review(live, problems)
    old = record_of(live) if live else None
    book = price_book()
    before = price_list(old, book.options) if old else {}
    after = price_list(new, book.options)
    prices = [LiveAndDraft(label, before.get(label), after.get(label)) for label in after | before]
    plan = priced_by(book, draft.plan, new, new.first_month)
    was = priced_by(book, draft.plan, old, new.first_month) if old else None
    totals = {each: total_of(book, plan, each) for each in samples_for(plan, old, new)}
    bills = [
        LiveAndDraft(sample.label, total_of(book, was, sample) if was else None, total)
        for sample, total in totals.items()
    ]
    warnings = [
        *plausibility.in_changes(prices, bills),
        *plausibility.in_prices(new),
        *plausibility.in_bills(totals),
        *(plausibility.among_rivals(book, plan, totals) if old is None else ()),
        *plausibility.in_dates(draft, new, this_month),
        *plausibility.in_formulas(draft.plan),
    ]
    if old and not any(line.differs for line in prices):
        warnings.append(Text("No price differs from the live version."))
    return Review(live, problems, warnings, prices, bills, bool(new.bands or (old and old.bands)))
