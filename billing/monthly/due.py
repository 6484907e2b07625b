"""What staff should see to, for the admin's front page and for monitoring."""

from collections.abc import Iterable, Sequence
from datetime import date
from itertools import groupby
from typing import NamedTuple

from django.urls import reverse
from django.utils.http import urlencode

from billing import models
from billing.catalogue import price_book
from billing.engine.charges.base import FurtherCharge
from billing.engine.periods import Month
from billing.engine.plans import Plan
from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from billing.monthly.spot_coverage import months_lacking
from billing.monthly.units import check_published, published_units
from billing.parsing import typed

RECENT_MONTHS = 12  # Older bills are seldom asked about.
LEVY_NOTICE_MONTHS = 2  # The levy for the May bill is announced in March.


class Fix(NamedTuple):
    label: object  # This is anything that `say` accepts.
    url: str
    permission: str = ""  # This is set where permission to view the catalogue is not enough.


class Due(NamedTuple):
    code: str
    text: Text
    fixes: Sequence[Fix]
    urgent: bool  # An urgent item raises an alert in monitoring.


def what_is_due(today: date) -> list[Due]:
    """List what is due, urgent items first. An item with nothing to fix is left out."""
    book = price_book()
    # Next month's averaging window closed two months ago, and its statistics came out last month.
    next_month = Month.of(today).plus(1)
    items = [
        _missing_fuel(book, next_month),
        *_estimated_fuel(next_month),
        _missing_levy(book, next_month),
        _missing_units(book, next_month),
        _disagreements(book, next_month),
        *_plans(book, next_month),
        _drafts(next_month),
        _missing_market(book, Month.of(today)),
    ]
    return sorted((item for item in items if item.fixes), key=lambda item: not item.urgent)


def next_fuel_month(book: PriceBook, today: date) -> Month:
    """The month to enter next: a recent gap, or else the one after the latest."""
    stored = [row.month for row in book.indexes.fuel]
    if not stored:
        return Month.of(today).plus(1)
    start = max(stored[0], stored[-1].plus(-RECENT_MONTHS))
    return next(month for month in start.through(stored[-1].plus(1)) if month not in stored)


def _spans(months: Iterable[Month]) -> str:
    """Format months as ranges, like "2026-01 – 2026-03, 2026-07"."""
    runs = groupby(enumerate(sorted(months)), lambda pair: pair[1].plus(-pair[0]))
    spans = [[month for _, month in run] for _, run in runs]
    return ", ".join(f"{s[0]} – {s[-1]}" if len(s) > 1 else str(s[0]) for s in spans)


def _adding(label: object, model: str, **initial: object) -> Fix:
    query = urlencode({name: str(value) for name, value in initial.items()})
    return Fix(label, f"{reverse(f'admin:billing_{model}_add')}?{query}", f"billing.add_{model}")


def _change(model: str, pk: int | None) -> str:
    return reverse(f"admin:billing_{model}_change", args=[pk])


def _is_recent(month: Month, next_month: Month) -> bool:
    return next_month.since(month) <= RECENT_MONTHS


def _missing_fuel(book: PriceBook, next_month: Month) -> Due:
    stored = {row.month for row in book.indexes.fuel}
    months = [m for m in min(stored, default=next_month).through(next_month) if m not in stored]
    return Due(
        "fuel-missing",
        Text("No fuel prices for the bills of: %(months)s.", months=_spans(months)),
        [_adding(month, "fuelprice", bill_month=month) for month in months],
        urgent=any(_is_recent(month, next_month) for month in months),
    )


def _estimated_fuel(next_month: Month) -> list[Due]:
    rows = models.FuelPrice.objects.filter(status="estimated", bill_month__lte=str(next_month))
    ids = {typed.read_month(month): pk for month, pk in rows.values_list("bill_month", "pk")}
    recent = [month for month in ids if _is_recent(month, next_month)]
    older = [month for month in ids if month not in recent]
    return [
        Due(
            code,
            Text("Only estimated fuel prices for the bills of: %(months)s.", months=_spans(months)),
            [Fix(month, _change("fuelprice", ids[month])) for month in months],
            urgent=months is recent,
        )
        for code, months in (("fuel-estimated", recent), ("fuel-estimated-earlier", older))
    ]


def _missing_levy(book: PriceBook, next_month: Month) -> Due:
    levies = book.indexes.levies
    months = next_month.plus(-RECENT_MONTHS).through(next_month.plus(LEVY_NOTICE_MONTHS - 1))
    gaps = [m for m in months if not any(y.first_month <= m <= y.last_month for y in levies)]
    first = min(gaps, default=next_month)
    return Due(
        "levy",
        Text("The levy runs out: there is no rate from the bill of %(month)s.", month=first),
        [_adding(Text("Add the levy rate"), "levy", first_month=first)] if gaps else [],
        urgent=True,
    )


def _missing_market(book: PriceBook, now: Month) -> Due:
    months = months_lacking(book, now.plus(-RECENT_MONTHS).through(now.plus(-1)))
    problem = Text(
        "Market prices are behind. Months without them: %(count)s, the first being %(month)s.",
        count=len(months),
        month=min(months, default=now),
    )
    fix = Fix(Text("See the market prices"), reverse("admin:billing_spotmonth_changelist"))
    return Due("market", problem, [fix] if months else [], urgent=False)


def monthly_charges(book: PriceBook, month: Month) -> list[tuple[Plan, FurtherCharge]]:
    """List that month's charges that have no formula, and so rest on a unit that staff enter."""
    return [
        (plan, charge)
        for plan in book.listed
        if plan.versions[0].first_month <= month
        for charge in plan.version_for(month).tariff.further_charges
        if charge.takes_published_unit and not charge.follows_market
    ]


def _missing_units(book: PriceBook, next_month: Month) -> Due:
    """This is urgent once bills are wrong: this month's unit is missing too, or there is none."""
    ids, stored = dict(models.Plan.objects.values_list("slug", "pk")), published_units(book)
    fixes, urgent = [], False
    for month in (next_month.plus(-1), next_month):
        for plan, charge in monthly_charges(book, month):
            if (plan.slug, month, charge.name) not in stored:
                name = Text("%(name)s, %(charge)s", name=plan.title, charge=charge.label)
                initial = {
                    "plan": ids.get(plan.slug),
                    "adjustment": charge.name,
                    "bill_month": month,
                }
                fixes.append(_adding(_dated(name, month), "publishedunit", **initial))
                urgent |= (plan.slug, next_month.plus(-1), charge.name) not in stored
    problem = Text("Monthly unit prices that are not entered yet: %(n)s.", n=len(fixes))
    return Due("unit-missing", problem, fixes, urgent)


def _disagreements(book: PriceBook, next_month: Month) -> Due:
    """List published units that differ. This is not urgent: they are billed and may be right."""
    rows = models.PublishedUnit.objects.filter(bill_month__gte=str(next_month.plus(-RECENT_MONTHS)))
    stored, fixes = published_units(book), []
    for pk, slug, text, adjustment in rows.values_list(
        "pk", "plan__slug", "bill_month", "adjustment"
    ):
        month = typed.read_month(text)
        unit = stored.get((slug, month, adjustment))
        if unit and check_published(book, slug, month, unit, adjustment).agrees is False:
            fixes.append(Fix(_dated(book.plans[slug].title, month), _change("publishedunit", pk)))
    problem = Text("Published unit prices that differ from the formula: %(n)s.", n=len(fixes))
    return Due("unit-disagrees", problem, fixes, urgent=False)


def _dated(name: object, month: Month) -> Text:
    return Text("%(name)s, %(month)s", name=name, month=month)


def _plans(book: PriceBook, next_month: Month) -> list[Due]:
    ids = dict(models.Plan.objects.values_list("slug", "pk"))
    outdated, assumed = [], []
    for plan in book.listed:
        fix = Fix(
            Text("%(plan)s (%(slug)s)", plan=plan.title, slug=plan.slug),
            _change("plan", ids.get(plan.slug)),
        )
        started = plan.versions[0].first_month <= next_month
        if started and plan.version_for(next_month).is_outdated_in(next_month):
            outdated.append(fix)
        if plan.adjustments_assumed:
            assumed.append(fix)
    return [
        Due(
            "plans-outdated",
            Text("Plans that were repriced, whose new prices are missing: %(n)s.", n=len(outdated)),
            outdated,
            urgent=True,
        ),
        Due(
            "plans-assumed",
            Text("Plans that rest on an assumed fuel formula: %(n)s.", n=len(assumed)),
            assumed,
            urgent=False,
        ),
    ]


def _drafts(next_month: Month) -> Due:
    drafts = models.PriceVersion.objects.filter(state=models.PriceVersion.State.DRAFT)
    starts = {
        draft: typed.read_month(draft.first_month)
        for draft in drafts.select_related("plan__retailer")
    }
    return Due(
        "drafts",
        Text("Drafts waiting to be published: %(n)s.", n=len(starts)),
        [
            Fix(_dated(draft.plan, month), _change("priceversion", draft.pk))
            for draft, month in starts.items()
        ],
        urgent=any(month <= next_month for month in starts.values()),
    )
