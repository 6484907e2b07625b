"""What deleting monthly figures would do to bills, worked out before they are deleted."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from billing import models
from billing.engine.areas import Area
from billing.engine.periods import Month
from billing.engine.plans import Plan
from billing.engine.price_book import PriceBook
from billing.engine.rates import PublishedUnit
from billing.engine.text import Text
from billing.monthly.preview import MODEL_KWH, model_total
from billing.monthly.units import published_units, standard_plans
from billing.parsing import typed
from billing.wording import Yen

_MOST_EXAMPLES = 12


_RULES = {
    models.FuelPrice: Text(
        "A month with no fuel prices takes those of the latest month before it."
    ),
    models.Levy: Text("A month with no levy rate takes the latest rate before it."),
    models.Subsidy: Text("The month is then billed with no subsidy."),
    models.PublishedUnit: Text(
        "The plan's formula then applies. A charge with none takes an earlier month's unit."
    ),
}


class Effect(NamedTuple):
    rule: Text
    examples: list[Text]


def effect_of_deleting(book: PriceBook, rows: Sequence[Any]) -> Effect:
    """Bill the model household with and without these rows, which are all of one model."""
    model = type(rows[0])
    doomed = {(_month_of(row), *_unit_of(row)) for row in rows}
    without = _without(book, model, doomed)
    examples = []
    for month, slug in sorted({key[:2] for key in doomed}):
        usual = standard_plans(book, month)
        household = usual.get(Area.TOKYO) or next(iter(usual.values()), None)
        plan = book.plans.get(slug) if slug else household
        if plan and (example := _example(book, without, plan, month)):
            examples.append(example)
    if (more := len(examples) - _MOST_EXAMPLES) > 0:
        examples[_MOST_EXAMPLES:] = [Text("Further such rows: %(count)s.", count=more)]
    return Effect(_RULES[model], examples)


def _month_of(row: Any) -> Month:
    return typed.read_month(row.first_month if isinstance(row, models.Levy) else row.bill_month)


def _unit_of(row: Any) -> tuple[str, str]:
    return (row.plan.slug, row.adjustment) if isinstance(row, models.PublishedUnit) else ("", "")


def _without(book: PriceBook, model: type, doomed: set[tuple[Month, str, str]]) -> PriceBook:
    months, indexes = {month for month, _slug, _adjustment in doomed}, book.indexes
    if model is models.FuelPrice:
        indexes = replace(indexes, fuel=[row for row in indexes.fuel if row.month not in months])
    elif model is models.Levy:
        indexes = replace(
            indexes, levies=[y for y in indexes.levies if y.first_month not in months]
        )
    elif model is models.Subsidy:
        kept = {month: yen for month, yen in indexes.subsidies.items() if month not in months}
        indexes = replace(indexes, subsidies=kept)
    whole: dict[tuple[str, Month], PublishedUnit] = {}
    separate: dict[str, dict[str, dict[Month, PublishedUnit]]] = {}
    for (slug, month, adjustment), unit in published_units(book).items():
        if (month, slug, adjustment) in doomed:
            continue
        if adjustment:
            separate.setdefault(slug, {}).setdefault(adjustment, {})[month] = unit
        else:
            whole[slug, month] = unit
    return replace(book, indexes=indexes, published_units=whole, separate_units=separate)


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
