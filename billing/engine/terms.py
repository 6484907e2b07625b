"""A plan's prices for a month. They are the same for every customer, so they are kept."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import groupby, repeat
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from billing.engine.adjustments import Formula
from billing.engine.areas import Area
from billing.engine.market import Market
from billing.engine.periods import Month
from billing.engine.plans import Grade, Plan
from billing.engine.rates import (
    LABELS,
    NO_OVERRIDES,
    Indexes,
    MonthRates,
    Overrides,
    PublishedUnit,
    SeparateUnits,
)
from billing.engine.remembering import remembered
from billing.engine.tariff import Tariff
from billing.engine.text import Text
from billing.engine.totals import OrdinaryMonths

ASSUMED_FORMULA = Text(
    "The retailer's own fuel formula was not seen. The area's, without a cap, is assumed."
)
ASSUMED_ADJUSTMENT = Text("How the retailer adjusts this plan's price today was not confirmed.")
_MOST_KEPT_A_PLAN = 64


class Terms(NamedTuple):
    tariff: Tariff
    rates: MonthRates
    notes: tuple[Text, ...]


@dataclass(frozen=True, eq=False)
class TermsFinder:
    """It holds no plan, so price books that differ only in their plans can share one."""

    indexes: Indexes
    published_units: Mapping[tuple[str, Month], PublishedUnit]
    separate_units: Mapping[str, SeparateUnits]
    markets: Mapping[Area, Market]
    _kept: WeakKeyDictionary[Plan, dict[object, Any]] = field(
        default_factory=WeakKeyDictionary, init=False, repr=False
    )

    def find(self, plan: Plan, month: Month, given: Overrides, day: date | None) -> Terms:
        if given is not NO_OVERRIDES:
            return self._look_up(plan, month, given, day)
        kept = self._kept_for(plan)
        terms: Terms | None = kept.get((month, day))
        if terms is None:
            terms = kept[month, day] = self._look_up(plan, month, given, day)
        return terms

    def ordinary_months(
        self, plan: Plan, months: tuple[Month, ...], given: Sequence[Overrides] | None
    ) -> list[OrdinaryMonths]:
        """Return the months in order, with one entry for each of the plan's tariffs."""
        kept = {} if given else self._kept_for(plan)
        found: list[OrdinaryMonths] | None = kept.get(months)
        if found is None:
            asked = zip(months, given or repeat(NO_OVERRIDES), strict=False)
            terms = [self._look_up(plan, month, each, None) for month, each in asked]
            found = kept[months] = [
                OrdinaryMonths(tariff, [each.rates for each in run])
                for tariff, run in groupby(terms, key=lambda each: each.tariff)
            ]
        return found

    def _kept_for(self, plan: Plan) -> dict[object, Any]:
        kept = self._kept.get(plan)
        if kept is None or len(kept) >= _MOST_KEPT_A_PLAN:
            kept = self._kept[plan] = {}
        return kept

    @remembered(4096)
    def _rates(
        self,
        month: Month,
        formulas: tuple[Formula, ...],
        capped: bool,
        area: Area | None,
        given: Overrides,
        published: PublishedUnit | None,
        separate_units: tuple[tuple[str, str], ...],
    ) -> MonthRates:
        """Most of an area's plans share their rates. Separate units are by plan and name."""
        separate = {name: self.separate_units[slug][name] for slug, name in separate_units}
        rates = self.indexes.rates(
            month, formulas, capped=capped, published=published, given=given, separate=separate
        )
        if area and (market := self.markets.get(area)):
            shift = given.market_shift
            return rates._replace(market=replace(market, shift=shift) if shift else market)
        return rates

    def _look_up(self, plan: Plan, month: Month, given: Overrides, day: date | None) -> Terms:
        version = plan.version_on(day, month) if day else plan.version_for(month)
        charges = {
            each.name for each in version.tariff.further_charges if each.takes_published_unit
        }
        separate = self.separate_units.get(plan.slug, ())
        rates = self._rates(
            month,
            plan.formulas_of(version),
            plan.is_capped(version),
            plan.area,
            given,
            self.published_units.get((plan.slug, month)),
            tuple([(plan.slug, name) for name in separate if name in charges or name in LABELS]),
        )

        notes = []
        if version.is_outdated_in(month):
            notes.append(
                Text(
                    "These prices held until the bill of %(month)s. The new ones are not known.",
                    month=version.last_month,
                )
            )
        if version.grade in (Grade.TWO_SOURCES, Grade.ONE_SOURCE, Grade.INFERRED):
            notes.append(version.grade.meaning)
        if version.tariff.has_no_fixed_charge:
            notes.append(Text("These prices have no basic charge, so none is included."))
        if plan.adjustments_assumed and any(each.derivation for each in rates.adjustments):
            notes.append(ASSUMED_FORMULA)
        elif plan.adjustments_assumed and not plan.formulas_of(version):
            notes.append(ASSUMED_ADJUSTMENT)
        return Terms(version.tariff, rates, tuple(notes))
