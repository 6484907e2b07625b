"""What deleting monthly figures would do to bills, worked out before they are deleted."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from billing import models
from billing.catalogue import published_records
from billing.catalogue.assembly import assemble
from billing.engine.areas import Area
from billing.engine.periods import Month
from billing.engine.plans import Plan
from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from billing.monthly.preview import MODEL_KWH, model_total
from billing.monthly.units import standard_plans
from billing.parsing import typed
from billing.wording import Yen

_MOST_EXAMPLES = 12


class _Kind(NamedTuple):
    records: str  # This is its field of `Records`.
    key: tuple[str, ...]  # The last of these fields is the first bill month that the row changes.
    rule: Text


_KINDS = {
    models.FuelPrice: _Kind(
        "fuel_prices",
        ("bill_month",),
        Text("A month with no fuel prices takes those of the latest month before it."),
    ),
    models.Levy: _Kind(
        "levy",
        ("first_month",),
        Text("A month with no levy rate takes the latest rate before it."),
    ),
    models.Subsidy: _Kind(
        "subsidy", ("bill_month",), Text("The month is then billed with no subsidy.")
    ),
    models.PublishedUnit: _Kind(
        "published_units",
        ("plan", "bill_month"),
        Text("The plan's formula then applies. A charge with none takes an earlier month's unit."),
    ),
}


class Effect(NamedTuple):
    rule: Text
    examples: list[Text]


def effect_of_deleting(book: PriceBook, rows: Sequence[Any]) -> Effect:
    """Bill the model household with and without these rows, which are all of one model."""
    kind, records = _KINDS[type(rows[0])], published_records()
    doomed = {_key(row, kind) for row in rows}
    kept = [each for each in getattr(records, kind.records) if _key(each, kind) not in doomed]
    without = assemble(replace(records, **{kind.records: kept}))
    usual = standard_plans(book)
    household = usual.get(Area.TOKYO) or next(iter(usual.values()), None)
    bills = {
        (book.plans.get(key[0]) if "plan" in kind.key else household, typed.read_month(key[-1])): 0
        for key in sorted(doomed)
    }
    examples = [
        text for plan, month in bills if plan and (text := _example(book, without, plan, month))
    ]
    if (more := len(examples) - _MOST_EXAMPLES) > 0:
        examples[_MOST_EXAMPLES:] = [Text("Further such rows: %(count)s.", count=more)]
    return Effect(kind.rule, examples)


def _key(row: Any, kind: _Kind) -> tuple[str, ...]:
    """Return the same key for a model's row and for its record, which names a plan by slug."""
    values = (getattr(row, name) for name in kind.key)
    return tuple(str(getattr(value, "slug", value)) for value in values)


def _example(book: PriceBook, without: PriceBook, plan: Plan, month: Month) -> Text | None:
    before, after = model_total(book, plan, month), model_total(without, plan, month)
    if before is None or before == after:
        return None
    return Text(
        "%(month)s, %(plan)s, %(kwh)s kWh: %(before)s → %(after)s",
        month=month,
        plan=plan.title,
        kwh=MODEL_KWH,
        before=Yen(before),
        after=Text("cannot be billed") if after is None else Yen(after),
    )
