"""What a price version says besides its prices: its formulas, cap, first day and source."""

from collections.abc import Iterator
from typing import NamedTuple

from billing import models
from billing.catalogue.samples import LiveAndDraft, Value
from billing.catalogue.version_rows import has_own_formulas
from billing.engine.text import Name, Text

NO_FUEL_FORMULA = Text(
    "There is no fuel formula, so bills get no fuel cost adjustment. "
    "Most plans have one, and leaving it out by oversight makes every bill wrong."
)
_NONE = Text("No formula")


class _Adjustments(NamedTuple):
    fuel: models.Formula | None
    island: models.Formula | None
    capped: bool


def _adjustments(version: models.PriceVersion) -> _Adjustments:
    """Return what holds under the version: its own choices, or else the plan's."""
    holder = version if has_own_formulas(version) else version.plan
    capped = version.plan.capped if version.capped is None else version.capped
    return _Adjustments(holder.fuel_formula, holder.island_formula, capped)


def _in_words(adjustments: _Adjustments) -> dict[Text, Value]:
    def name(formula: models.Formula | None) -> Text:
        return Text("%(name)s", name=Name(formula.name, formula.name_en)) if formula else _NONE

    return {
        Text("Fuel cost adjustment"): name(adjustments.fuel),
        Text("Remote-island adjustment"): name(adjustments.island),
        Text("Cap on the fuel adjustment"): Text("Capped")
        if adjustments.capped
        else Text("No cap"),
    }


def terms_of(version: models.PriceVersion) -> dict[Text, Value | None]:
    """Return the terms in words, by their labels."""
    day = version.first_day
    own = has_own_formulas(version) or version.capped is not None
    return {
        **_in_words(_adjustments(version)),
        Text("Formulas and cap are set by"): Text("These prices") if own else Text("The plan"),
        Text("Bills are split by days at"): Text("%(day)s", day=day) if day else None,
        Text("Source of the prices"): version.source or None,
    }


def side_by_side(
    live: models.PriceVersion | None, draft: models.PriceVersion
) -> list[LiveAndDraft]:
    old = terms_of(live) if live else {}
    return [LiveAndDraft(label, old.get(label), new) for label, new in terms_of(draft).items()]


def adjustments_differ(live: models.PriceVersion, draft: models.PriceVersion) -> bool:
    return _adjustments(live) != _adjustments(draft)


def in_adjustments(live: models.PriceVersion | None, draft: models.PriceVersion) -> Iterator[Text]:
    """Warn where a draft departs from the live version's formulas, or else from the plan's."""
    plan, new = draft.plan, _adjustments(draft)
    planned = _Adjustments(plan.fuel_formula, plan.island_formula, plan.capped)
    old = _adjustments(live) if live else planned
    if not new.fuel and (old.fuel or not live):
        yield NO_FUEL_FORMULA
    before, after = _in_words(old), _in_words(new)
    yield from (
        goes(label, before[label], now) for label, now in after.items() if now != before[label]
    )


def goes(label: object, old: object, new: object) -> Text:
    old, new = (Text("(empty)") if each is None else each for each in (old, new))
    return Text("%(label)s: %(old)s → %(new)s", label=label, old=old, new=new)
