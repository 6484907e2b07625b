"""A plan's prices for a month. They are the same for every customer, so they are kept."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import groupby, repeat
from typing import Generic, NamedTuple, TypeVar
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
from billing.engine.totals import BillMonths, OrdinaryMonths

ASSUMED_FORMULA = Text(
    "The retailer's own fuel formula was not seen. The area's, without a cap, is assumed."
)
ASSUMED_ADJUSTMENT = Text("How the retailer adjusts this plan's price today was not confirmed.")
_Value = TypeVar("_Value")


class Terms(NamedTuple):
    tariff: Tariff
    rates: MonthRates
    notes: tuple[Text, ...]


class _KeptByPlan(Generic[_Value]):
    """A plan's values go with it. Visitors may choose any month, so there are `most` in all."""

    def __init__(self, most: int) -> None:
        self._most, self._count = most, 0
        self._by_plan = WeakKeyDictionary[Plan, dict[object, _Value]]()

    def get(self, plan: Plan, key: object) -> _Value | None:
        kept = self._by_plan.get(plan)
        return kept.get(key) if kept else None

    def keep(self, plan: Plan, key: object, value: _Value) -> None:
        if self._count >= self._most:
            self._count, self._by_plan = 0, WeakKeyDictionary()
        self._count += 1
        self._by_plan.setdefault(plan, {})[key] = value


@dataclass(frozen=True, eq=False)
class TermsFinder:
    """It holds no plan, so price books that differ only in their plans can share one."""

    indexes: Indexes
    published_units: Mapping[tuple[str, Month], PublishedUnit]
    separate_units: Mapping[str, SeparateUnits]
    markets: Mapping[Area, Market]
    _terms: _KeptByPlan[Terms] = field(default_factory=lambda: _KeptByPlan(10_000), repr=False)
    _runs: _KeptByPlan[list[OrdinaryMonths]] = field(
        default_factory=lambda: _KeptByPlan(4_000), repr=False
    )

    def find(self, plan: Plan, month: Month, given: Overrides, day: date | None) -> Terms:
        if given is not NO_OVERRIDES:
            return self._look_up(plan, month, given, day)
        if (terms := self._terms.get(plan, (month, day))) is None:
            terms = self._look_up(plan, month, given, day)
            self._terms.keep(plan, (month, day), terms)
        return terms

    def ordinary_months(
        self, plan: Plan, billed: BillMonths, given: Sequence[Overrides] | None
    ) -> list[OrdinaryMonths]:
        """Return the months in order, with one entry for each of the plan's tariffs."""
        found = None if given else self._runs.get(plan, billed.key)
        if found is None:
            asked = zip(billed.months, given or repeat(NO_OVERRIDES), strict=False)
            terms = [self._look_up(plan, month, each, None) for month, each in asked]
            months = zip(terms, billed.circumstances, strict=True)
            found = [
                OrdinaryMonths(tariff, [(each.rates, happened) for each, happened in run])
                for tariff, run in groupby(months, key=lambda month: month[0].tariff)
            ]
            if not given:
                self._runs.keep(plan, billed.key, found)
        return found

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
