"""What follows from changing a plan that customers already see."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, replace
from typing import Any

from django.utils.text import capfirst

from billing import models
from billing.catalogue import plausibility, price_book
from billing.catalogue.formula_changes import unit_moves
from billing.catalogue.version_rows import formula_slugs
from billing.catalogue.version_terms import goes
from billing.engine.offers import Offers
from billing.engine.rounding import ZERO
from billing.engine.text import Text

OFFER_FIELDS = tuple(each.name for each in fields(Offers))
_FORMULA_FIELDS = ("fuel_formula", "island_formula", "capped")

# What follows from a change to any of these fields. Only its words and link are left out.
_FOLLOWS = {
    ("retailer",): Text(
        "The plan is shown and quoted as the other retailer's, for past months too."
    ),
    ("area",): Text(
        "The plan leaves the comparisons of its old area and joins those of the new one, at the "
        "same prices. Customers who have it stay in the old area. To sell it in both, "
        "copy it as a new plan instead."
    ),
    ("use", "contract"): Text(
        "The plan is offered to other customers, and may no longer bill those who have it."
    ),
    _FORMULA_FIELDS: Text("This changes the adjustment of every bill concerned, past months too."),
    ("adjustments_assumed",): Text(
        "This decides whether its bills say that the formula is assumed."
    ),
    ("requires", "closed_to_new"): Text("This changes who can choose the plan in a comparison."),
    ("regulated",): Text(
        "An area's regulated plan is the one that comparisons start from, and the fuel page "
        "takes the area's unit prices from it."
    ),
    ("outage_discount",): Text(
        "This changes every bill with an outage or a suspension, past months too."
    ),
    OFFER_FIELDS: Text(
        "Comparisons and new quotes show the new offers at once, and the first year's cost "
        "with them. Saved quotes keep theirs."
    ),
}
_VISIBILITY = {
    ("hidden", True): Text(
        "A hidden plan is gone from the public pages and the API, and links to it stop working. "
        "The sales desk still shows it."
    ),
    ("hidden", False): Text("Anyone can see the plan again, once it has published prices."),
    ("withdrawn", True): Text(
        "A withdrawn plan is no longer listed or offered, even on the sales desk. "
        "Quotes, and customers who have it, keep its prices."
    ),
    ("withdrawn", False): Text("The plan is listed and offered again, at its published prices."),
}


def refusals(live: models.Plan, values: Mapping[str, object]) -> Iterator[tuple[str, Text]]:
    """Yield each field whose change can never be right, with the reason."""
    for name in ("area", "use"):
        if live.regulated and name in values and values[name] != getattr(live, name):
            problem = Text(
                "A regulated tariff keeps its area and its kind of supply. "
                "Copy it as a new plan instead."
            )
            yield name, problem


def consequences(before: models.Plan, after: models.Plan) -> Iterator[Text]:
    """Name each change with its old and new value, and say what follows from it."""
    for names, follows in _FOLLOWS.items():
        changed = [name for name in names if getattr(before, name) != getattr(after, name)]
        for name in changed:
            field: Any = models.Plan._meta.get_field(name)
            label = str(capfirst(field.verbose_name))
            yield goes(label, _shown(before, field), _shown(after, field))
        if changed:
            yield follows
        if changed and names == _FORMULA_FIELDS:
            yield from _repricing(after)
    if before.area != after.area:
        yield from plausibility.in_formulas(after)
    for flag in ("hidden", "withdrawn"):
        if getattr(before, flag) != getattr(after, flag):
            yield from in_visibility([after], flag, value=getattr(after, flag))


def in_visibility(plans: list[models.Plan], flag: str, *, value: bool) -> Iterator[Text]:
    """Say what follows from setting `hidden` or `withdrawn` on these plans."""
    yield _VISIBILITY[flag, value]
    if value and any(plan.regulated for plan in plans):
        yield Text(
            "This includes a regulated tariff. Most homes have one, and visitors will no longer "
            "find it to compare against."
        )


def _shown(plan: models.Plan, field: Any) -> object:
    value = getattr(plan, field.name)
    if isinstance(value, bool):
        return Text("Yes") if value else Text("No")
    if value is not None and (field.choices or field.is_relation):
        return str(dict(field.flatchoices).get(value, value))
    return value


def _repricing(after: models.Plan) -> Iterator[Text]:
    book = price_book()
    live = book.plans[after.slug]
    chosen = tuple(book.formulas[slug] for slug in formula_slugs(after))
    changed = replace(live, formulas=chosen, capped=after.capped)
    for month, prices, _estimated in book.indexes.fuel[-1:]:
        old, new = (
            sum(
                (f.derive(prices, capped=p.capped_in(month)).unit for f in p.formulas_in(month)),
                ZERO,
            )
            for p in (live, changed)
        )
        yield unit_moves(month, old, new)
    if any(each.formulas is not None or each.capped is not None for each in live.versions):
        yield Text("Price versions that have their own formulas or cap keep them.")
    yield Text("To leave earlier bills alone, revise the prices and choose the formulas there.")
