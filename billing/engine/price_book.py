"""Everything that is known about prices at one moment, and the bills that follow from it."""

from collections.abc import Callable, Iterable, Mapping, Set
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, lru_cache
from typing import NamedTuple

from billing.engine.adjustments import Formula
from billing.engine.areas import Area
from billing.engine.bill import ALARMS_ARE_POWER, calculate_bill
from billing.engine.contract import Contract
from billing.engine.errors import InputError
from billing.engine.lines import Bill
from billing.engine.load import Load
from billing.engine.market import Market
from billing.engine.periods import Month
from billing.engine.plans import LOW_VOLTAGE_LIMIT_KW, Grade, Plan, Use
from billing.engine.proration import ORDINARY, Circumstances, MidPeriodChange
from billing.engine.rates import (
    LABELS,
    NO_OVERRIDES,
    Indexes,
    MonthRates,
    Overrides,
    PublishedUnit,
    SeparateUnits,
)
from billing.engine.tariff import Tariff
from billing.engine.text import Name, Text

ASSUMED_FORMULA = Text(
    "The retailer's own fuel formula was not seen. The area's, without a cap, is assumed."
)
ASSUMED_ADJUSTMENT = Text("How the retailer adjusts this plan's price today was not confirmed.")
OVER_LOW_VOLTAGE = Text("Low-voltage supply is for under 50 kW, unless the grid company agrees.")


class _Terms(NamedTuple):
    tariff: Tariff
    rates: MonthRates
    notes: tuple[Text, ...]


@dataclass(frozen=True, eq=False)
class PriceBook:
    plans: Mapping[str, Plan]
    formulas: Mapping[str, Formula]
    indexes: Indexes
    options: Mapping[str, Name] = field(default_factory=dict)
    published_units: Mapping[tuple[str, Month], PublishedUnit] = field(default_factory=dict)
    separate_units: Mapping[str, SeparateUnits] = field(default_factory=dict)  # By plan.
    markets: Mapping[Area, Market] = field(default_factory=dict)
    own_only: bool = False  # Other retailers' plans are then priced only for those who have them.

    @cached_property
    def public(self) -> "PriceBook":
        """The book without the plans that only staff see."""
        plans = {slug: plan for slug, plan in self.plans.items() if not plan.hidden}
        return self if len(plans) == len(self.plans) else replace(self, plans=plans)

    @cached_property
    def listed(self) -> list[Plan]:
        return [plan for plan in self.plans.values() if not plan.withdrawn]

    def is_on_offer(self, plan: Plan) -> bool:
        """Whether the plan may be put forward to someone who does not have it."""
        return not plan.withdrawn and (plan.own or not self.own_only)

    def plan(self, slug: str, field: str = "plan") -> Plan:
        if slug not in self.plans:
            raise InputError(field, Text("There is no plan “%(slug)s”.", slug=slug))
        return self.plans[slug]

    def formula(self, slug: str, field: str = "formula") -> Formula:
        if slug not in self.formulas:
            problem = Text(
                "There is no formula “%(slug)s”. Choose from: %(known)s.",
                slug=slug,
                known=", ".join(self.formulas),
            )
            raise InputError(field, problem)
        return self.formulas[slug]

    def plans_in(self, area: Area) -> list[Plan]:
        return [plan for plan in self.listed if plan.area is area]

    def standard_plan(self, area: Area) -> Plan | None:
        """The regulated plan that the area's homes have unless they chose another."""
        homes = (p for p in self.plans_in(area) if p.unit is None or p.unit == "amperes")
        return next((plan for plan in homes if plan.regulated), None)

    def rates(self, plan: Plan, month: Month, given: Overrides = NO_OVERRIDES) -> MonthRates:
        return self._terms(plan, month, given, None).rates

    def bill(
        self,
        plan: Plan,
        month: Month,
        contract: Contract | None,
        usage: Load,
        *,
        options: Set[str] = frozenset(),
        given: Overrides = NO_OVERRIDES,
        circumstances: Circumstances = ORDINARY,
        new_plan: Plan | None = None,
    ) -> Bill:
        """`new_plan` takes over on the day of `circumstances.change`."""
        (tariff, rates, notes), revised = self._revised(plan, month, given, circumstances, new_plan)
        plan.check_contract(contract)
        is_power = plan.use is Use.POWER or plan.grade_is_given
        if circumstances.alarm_only and (new_plan or not is_power):
            raise InputError("alarm_only", ALARMS_ARE_POWER)
        change, holder, size = circumstances.change, plan, contract
        for each in circumstances.changes:
            holder = new_plan if new_plan and change and each.on == change.on else holder
            size = each.contract or size
            try:
                holder.check_contract(size)
                if each.contract and tariff.basic and not (new_plan or each.prices):
                    tariff.basic.price(each.contract)  # This refuses a size that is not offered.
            except InputError as error:
                raise InputError("change.contract", error.text) from error
        return calculate_bill(
            tariff,
            rates,
            contract,
            usage,
            options=options,
            circumstances=revised,
            notes=notes + _notes_on_size(plan, contract),
        )

    def bills(
        self,
        plan: Plan,
        months: Iterable[tuple[Month, Overrides, Circumstances]],
        contract: Contract | None,
        usage: Callable[[Tariff, Month], Load],
        *,
        options: Set[str] = frozenset(),
    ) -> list[Bill]:
        """Bill each month as `bill` does, under one contract, which is checked only once."""
        plan.check_contract(contract)
        on_size, bills = _notes_on_size(plan, contract), []
        for month, given, circumstances in months:
            if circumstances.period and plan.revision_days:
                terms, circumstances = self._revised(plan, month, given, circumstances)
            else:
                terms = self._terms(plan, month, given, None)
            tariff, rates, notes = terms
            bills.append(
                calculate_bill(
                    tariff,
                    rates,
                    contract,
                    usage(tariff, month),
                    options=options,
                    circumstances=circumstances,
                    notes=notes + on_size,
                )
            )
        return bills

    def _revised(
        self,
        plan: Plan,
        month: Month,
        given: Overrides,
        circumstances: Circumstances,
        new_plan: Plan | None = None,
    ) -> tuple[_Terms, Circumstances]:
        """Return the terms of the first day, and make a change of each later set of prices."""
        period, change = circumstances.period, circumstances.change
        start = (circumstances.supply_start or period.start) if period else None
        end = (circumstances.supply_end or period.end) if period else None
        spans = [(plan, start, end)]
        if change and new_plan:
            spans = [(plan, start, change.on), (new_plan, start and change.on, end)]

        opening = [self._terms(each, month, given, day) for each, day, _end in spans]
        later, revisions, notes = opening[1:], [], []
        for each, first, last in spans:
            for day in each.revision_days:
                if first and last and first < day < last:
                    later.append(terms := self._terms(each, month, given, day))
                    revisions.append(MidPeriodChange(day, prices=terms[:2]))
                    notes.append(
                        Text(
                            "The prices were revised on %(day)s. The days before that and the "
                            "days from it are priced apart.",
                            day=day,
                        )
                    )
        if not later:
            return opening[0], circumstances

        if change and new_plan:
            change = replace(change, prices=opening[1][:2])
        further = (*circumstances.further_changes, *revisions)
        tariff, rates, own = opening[0]
        others = (note for terms in later for note in (*terms.notes, *terms.rates.notes))
        said = dict.fromkeys(n for n in (*notes, *own, *others) if n not in rates.notes)
        revised = replace(circumstances, change=change, further_changes=further)
        return _Terms(tariff, rates, tuple(said)), revised

    @cached_property
    def _terms(self) -> Callable[[Plan, Month, Overrides, date | None], _Terms]:
        """A plan's prices for a month are the same for every customer, so they are kept."""
        return lru_cache(maxsize=8192)(self._look_up_terms)

    def _look_up_terms(
        self, plan: Plan, month: Month, given: Overrides, day: date | None
    ) -> _Terms:
        version = plan.version_on(day, month) if day else plan.version_for(month)
        charges = {
            each.name for each in version.tariff.further_charges if each.takes_published_unit
        }
        separate = self.separate_units.get(plan.slug, {})
        rates = self.indexes.rates(
            month,
            plan.formulas_of(version),
            capped=plan.is_capped(version),
            published=self.published_units.get((plan.slug, month)),
            given=given,
            separate={n: units for n, units in separate.items() if n in charges or n in LABELS},
        )
        if plan.area and (market := self.markets.get(plan.area)):
            rates = rates._replace(market=replace(market, shift=given.market_shift))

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
        return _Terms(version.tariff, rates, tuple(notes))


def _notes_on_size(plan: Plan, contract: Contract | None) -> tuple[Text, ...]:
    over = contract and plan.unit != "amperes" and contract.load_kw >= LOW_VOLTAGE_LIMIT_KW
    return (OVER_LOW_VOLTAGE,) if over else ()
