"""Everything that is known about prices at one moment, and the bills that follow from it."""

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from itertools import repeat

from billing.engine.adjustments import Formula
from billing.engine.areas import Area
from billing.engine.bill import ALARMS_ARE_POWER, calculate_bill
from billing.engine.contract import Contract
from billing.engine.errors import InputError
from billing.engine.lines import Bill
from billing.engine.load import Load
from billing.engine.market import Market
from billing.engine.periods import Month
from billing.engine.plans import LOW_VOLTAGE_LIMIT_KW, Plan, Use
from billing.engine.proration import ORDINARY, Circumstances, MidPeriodChange
from billing.engine.rates import (
    NO_OVERRIDES,
    Indexes,
    MonthRates,
    Overrides,
    PublishedUnit,
    SeparateUnits,
)
from billing.engine.remembering import remembered
from billing.engine.rounding import ZERO
from billing.engine.tariff import Tariff
from billing.engine.terms import Terms, TermsFinder
from billing.engine.text import Name, Text
from billing.engine.totals import BillMonths, RunOfBills

OVER_LOW_VOLTAGE = Text("Low-voltage supply is for under 50 kW, unless the grid company agrees.")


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

    @property
    def public(self) -> "PriceBook":
        """The book without the plans that only staff see."""
        return self._without_hidden or self

    @cached_property
    def _without_hidden(self) -> "PriceBook | None":
        """It is never the book itself, which would then be freed only as garbage."""
        plans = {slug: plan for slug, plan in self.plans.items() if not plan.hidden}
        return self.with_plans(plans) if len(plans) < len(self.plans) else None

    def with_plans(self, plans: Mapping[str, Plan]) -> "PriceBook":
        """Return a book of these plans, which keeps all that was worked out for them here."""
        book = replace(self, plans=plans)
        vars(book)["_terms"] = self._terms
        return book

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
        return list(self._listed_in(area))

    @remembered(len(Area))
    def _listed_in(self, area: Area) -> list[Plan]:
        return [plan for plan in self.listed if plan.area is area]

    def standard_plan(self, area: Area) -> Plan | None:
        """The regulated plan that the area's homes have unless they chose another."""
        homes = (p for p in self.plans_in(area) if p.unit is None or p.unit == "amperes")
        return next((plan for plan in homes if plan.regulated), None)

    def rates(self, plan: Plan, month: Month, given: Overrides = NO_OVERRIDES) -> MonthRates:
        return self._terms.find(plan, month, given, None).rates

    def subsidy_on(self, plan: Plan, month: Month, kwh: int) -> Decimal:
        """Return what the state pays of a whole month, even where a published unit hides it."""
        tariff = plan.version_for(month).tariff
        counted = max(kwh, tariff.block_kwh) if tariff.minimum_block else kwh
        return self.indexes.subsidies.get(month, ZERO) * counted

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
                terms = self._terms.find(plan, month, given, None)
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

    def run_of_bills(
        self,
        plan: Plan,
        billed: BillMonths,
        contract: Contract | None,
        usage: Callable[[Tariff, Month], Load],
        *,
        options: Set[str] = frozenset(),
        given: Sequence[Overrides] | None = None,
    ) -> RunOfBills:
        """Bill as `bills` does. The lines of whole months wait until they are needed."""

        def itemise(part: slice) -> list[Bill]:
            overrides = given or repeat(NO_OVERRIDES)
            months = list(zip(billed.months, overrides, billed.circumstances, strict=False))
            return self.bills(plan, months[part], contract, usage, options=options)

        may_be_split = billed.has_reading_days and plan.revision_days
        # Pricing half hours takes longer than making lines, so it is not risked twice.
        by_half_hour = plan.follows_market and plan.depends_on_time_of_day
        if billed.are_whole and not (may_be_split or by_half_hour):
            try:
                plan.check_contract(contract)
                sums = []
                for run in self._terms.ordinary_months(plan, billed, given):
                    sums += run.sums(contract, usage, options)
                return RunOfBills(billed.months, sums, itemise)
            except InputError:
                pass  # Of several faults, the one to report is that of the first bill.
        return RunOfBills.of(itemise(slice(None)))

    def _revised(
        self,
        plan: Plan,
        month: Month,
        given: Overrides,
        circumstances: Circumstances,
        new_plan: Plan | None = None,
    ) -> tuple[Terms, Circumstances]:
        """Return the terms of the first day, and make a change of each later set of prices."""
        period, change = circumstances.period, circumstances.change
        start = (circumstances.supply_start or period.start) if period else None
        end = (circumstances.supply_end or period.end) if period else None
        spans = [(plan, start, end)]
        if change and new_plan:
            spans = [(plan, start, change.on), (new_plan, start and change.on, end)]

        opening = [self._terms.find(each, month, given, day) for each, day, _end in spans]
        later, revisions, notes = opening[1:], [], []
        for each, first, last in spans:
            for day in each.revision_days:
                if first and last and first < day < last:
                    later.append(terms := self._terms.find(each, month, given, day))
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
        return Terms(tariff, rates, tuple(said)), revised

    @cached_property
    def _terms(self) -> TermsFinder:
        return TermsFinder(self.indexes, self.published_units, self.separate_units, self.markets)


def _notes_on_size(plan: Plan, contract: Contract | None) -> tuple[Text, ...]:
    over = contract and plan.unit != "amperes" and contract.load_kw >= LOW_VOLTAGE_LIMIT_KW
    return (OVER_LOW_VOLTAGE,) if over else ()
