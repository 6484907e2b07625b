"""A draft filled from a pasted price table, over the plan's current prices."""

from datetime import date

from django.db import transaction

from billing.catalogue import publishing
from billing.catalogue.successors import successor
from billing.catalogue.version_rows import create_version, record_of
from billing.engine.periods import Month
from billing.engine.text import Text
from billing.models import PastedTable, Plan, PriceVersion
from billing.prices.pasted.reading import Reading, read_table
from billing.prices.sheets import Prices


def read_for(plan: Plan, first_month: Month, text: str, column: int | None) -> Reading:
    return _read(plan, publishing.version_in_force(plan, first_month), text, column)


def reading_of(table: PastedTable) -> Reading:
    return _read(table.draft.plan, table.based_on, table.text, table.column)


def _read(plan: Plan, current: PriceVersion | None, text: str, column: int | None) -> Reading:
    old = record_of(current) if current else None
    reading = read_table(text, plan.unit, old, column)
    if old and (old.adjustments, old.capped) != (None, None):
        reading.not_from_table.append(Text("The fuel adjustment's formulas and cap are kept."))
    return reading


@transaction.atomic
def draft_from_table(
    plan: Plan,
    first_month: Month,
    grade: str,
    text: str,
    *,
    column: int | None = None,
    first_day: date | None = None,
) -> PriceVersion:
    current = publishing.version_in_force(plan, first_month)
    reading = _read(plan, current, text, column)
    old = record_of(current) if current else None
    prices = dict(Prices.model_construct()) | reading.kept | reading.pasted
    unconfirmed = [name for name in old.unconfirmed if name not in reading.pasted] if old else []
    record = successor(
        old, first_month, grade, first_day, plan=plan.slug, unconfirmed=unconfirmed, **prices
    )
    draft = create_version(record)
    PastedTable.objects.create(draft=draft, based_on=current, text=text, column=column)
    return draft
