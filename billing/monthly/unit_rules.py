"""Which units a plan can have, and the checks on one. The form and the upload share them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import cached_property

from django.utils import timezone

from billing import models
from billing.catalogue.series import far_ahead
from billing.engine.adjustments import FormulaKind
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.price_book import PriceBook
from billing.engine.rates import LABELS, PublishedUnit
from billing.engine.text import Name, Text
from billing.monthly.units import WHOLE, block_kwh, check_published, is_a_formula, published_units
from billing.prices.charge_kinds import CHARGE_KINDS
from billing.wording import Yen, say

UNUSUAL_YEN = 20  # Beyond this, a decimal point is probably misplaced.
JUMP_YEN = 3  # Units lie near zero, so a jump in percent would mean nothing.

FORMULA_LABELS: Mapping[str, Text] = {
    WHOLE: Text("Fuel adjustment, with any remote-island part"),
    FormulaKind.FUEL.value: Text("Fuel adjustment alone"),
    FormulaKind.ISLAND.value: Text("Remote-island adjustment alone"),
}

UnitKey = tuple[str, Month, str]  # This is a plan's slug, a bill month and an adjustment.


def label_of(adjustment: str) -> Text | str:
    return FORMULA_LABELS.get(adjustment, adjustment)


class UnitRules:
    def __init__(self, book: PriceBook) -> None:
        self.book = book

    @cached_property
    def stored(self) -> dict[UnitKey, PublishedUnit]:
        return published_units(self.book)

    @cached_property
    def adjustments(self) -> Mapping[str, Mapping[str, Text | Name]]:
        """Each plan's adjustments, with their labels. Drafts count, as their bills need units."""
        kinds: dict[str, set[str]] = defaultdict(set)
        charges: dict[str, dict[str, Name]] = defaultdict(dict)
        for slug, *ids in models.Plan.objects.values_list("slug", "fuel_formula", "island_formula"):
            plan = self.book.plans.get(slug)
            kinds[slug] = (
                {each.kind for version in plan.versions for each in plan.formulas_of(version)}
                if plan
                else {kind for kind, pk in zip(LABELS, ids, strict=True) if pk}
            )
        states = models.PriceVersion.State
        rows = models.FurtherCharge.objects.filter(
            kind__in=[name for name, kind in CHARGE_KINDS.items() if kind.takes_published_unit],
            version__state__in=(states.DRAFT, states.PUBLISHED),
        )
        for slug, values in rows.values_list("version__plan__slug", "values"):
            charges[slug][values["name"]] = Name(values["name"], values.get("name_en", ""))
        return {
            slug: {
                **{
                    k: text
                    for k, text in FORMULA_LABELS.items()
                    if k in own or (own and k == WHOLE)
                },
                **charges[slug],
            }
            for slug, own in kinds.items()
        }

    def check(self, key: UnitKey, unit: PublishedUnit) -> None:
        """Raise `InputError` if no bill could use this unit."""
        slug, month, adjustment = key
        offered = self.adjustments.get(slug, {})
        if not offered:
            problem = Text("This plan has no adjustment that takes a published unit.")
            raise InputError("plan", problem)
        if adjustment not in offered:
            problem = Text(
                "This plan has no such adjustment. It has: %(names)s.",
                names=" / ".join(map(say, offered.values())),
            )
            raise InputError("adjustment", problem)
        if unit.block_yen is not None:
            plan = self.book.plans.get(slug)
            if not is_a_formula(adjustment):
                problem = Text("This charge is on every kWh alike. Leave it empty.")
                raise InputError("block_yen", problem)
            if plan and block_kwh(plan, month) is None:
                problem = Text("This plan has no minimum charge. Leave it empty.")
                raise InputError("block_yen", problem)

    def doubts(
        self, key: UnitKey, unit: PublishedUnit, others: Mapping[UnitKey, PublishedUnit]
    ) -> Iterator[Text]:
        """Say what may be a mistake, given the other units that will then be stored."""
        slug, month, adjustment = key
        verdict = check_published(self.book, slug, month, unit, adjustment)
        # A charge with no formula can never be compared, which is no reason to ask each month.
        if verdict.agrees is False or (verdict.agrees is None and is_a_formula(adjustment)):
            yield verdict.text
        elif verdict.agrees is None:
            yield from self._without_a_formula(key, unit, others)
        yield from far_ahead(Month.of(timezone.localdate()), month)
        given = {each for each in FORMULA_LABELS if (slug, month, each) in others} | {adjustment}
        if is_a_formula(adjustment) and WHOLE in given and len(given) > 1:
            yield Text(
                "This month has a unit for the whole fuel adjustment and one for a part. "
                "Only the whole is billed."
            )
        netted = (
            other.includes_subsidy
            for name in self.adjustments.get(slug, {})
            if name != adjustment and (other := others.get((slug, month, name)))
        )
        if unit.includes_subsidy and self.book.indexes.subsidies.get(month) and any(netted):
            yield Text("Another unit of this plan and month includes the subsidy too.")

    def _without_a_formula(
        self, key: UnitKey, unit: PublishedUnit, others: Mapping[UnitKey, PublishedUnit]
    ) -> Iterator[Text]:
        slug, month, adjustment = key
        last = month.plus(-1)
        before = others.get((slug, last, adjustment))
        if abs(unit.unit) > UNUSUAL_YEN:
            yield Text("%(price)s yen per kWh is an unusual price.", price=unit.unit)
        elif before and abs(self._gross(unit, month) - self._gross(before, last)) > JUMP_YEN:
            yield Text(
                "The unit is %(after)s, against %(before)s for %(month)s.",
                after=Yen(unit.unit),
                before=Yen(before.unit),
                month=last,
            )

    def _gross(self, unit: PublishedUnit, month: Month) -> Decimal:
        return unit.unit + (self.book.indexes.subsidies.get(month, 0) * unit.includes_subsidy)
