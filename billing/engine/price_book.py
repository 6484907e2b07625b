"""Everything that is known about prices at one moment, and the bills that follow from it."""

from collections.abc import Callable, Iterable, Mapping, Set
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

from billing.engine.adjustments import Formula
from billing.engine.areas import Area
from billing.engine.bill import ALARMS_ARE_POWER, calculate_bill
from billing.engine.contract import Contract
from billing.engine.errors import InputError
from billing.engine.lines import Bill
from billing.engine.load import Load
from billing.engine.periods import Month
from billing.engine.plans import LOW_VOLTAGE_LIMIT_KW, Grade, Plan, Use
from billing.engine.proration import ORDINARY, Circumstances
from billing.engine.rates import NO_OVERRIDES, Indexes, MonthRates, Overrides, PublishedUnit
from billing.engine.tariff import Tariff
from billing.engine.text import Name, Text

ASSUMED_FORMULA = Text(
    "The retailer's own fuel formula was not seen. The area's, without a cap, is assumed."
)
OVER_LOW_VOLTAGE = Text("Low-voltage supply is for under 50 kW, unless the grid company agrees.")


@dataclass(frozen=True, eq=False)
class PriceBook:
    plans: Mapping[str, Plan]
    formulas: Mapping[str, Formula]
    indexes: Indexes
    options: Mapping[str, Name] = field(default_factory=dict)
    published_units: Mapping[tuple[str, Month], PublishedUnit] = field(default_factory=dict)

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
        return [plan for plan in self.plans.values() if plan.area is area]

    def standard_plan(self, area: Area) -> Plan | None:
        """The regulated plan that the area's homes have unless they chose another."""
        homes = (p for p in self.plans_in(area) if p.unit is None or p.unit == "amperes")
        return next((plan for plan in homes if plan.regulated), None)

    def rates(self, plan: Plan, month: Month, given: Overrides = NO_OVERRIDES) -> MonthRates:
        return self._terms(plan, month, given)[1]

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
        tariff, rates, notes = self._terms(plan, month, given)
        plan.check_contract(contract)
        if circumstances.alarm_only and plan.use is not Use.POWER and not plan.grade_is_given:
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
        if change and new_plan:
            new_tariff, new_rates, new_notes = self._terms(new_plan, month, given)
            notes += tuple(note for note in new_notes if note not in notes)
            change = replace(change, prices=(new_tariff, new_rates))
            circumstances = replace(circumstances, change=change)
        return calculate_bill(
            tariff,
            rates,
            contract,
            usage,
            options=options,
            circumstances=circumstances,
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
            tariff, rates, notes = self._terms(plan, month, given)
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

    @cached_property
    def _terms(
        self,
    ) -> Callable[[Plan, Month, Overrides], tuple[Tariff, MonthRates, tuple[Text, ...]]]:
        """A plan's prices for a month are the same for every customer, so they are kept."""
        return lru_cache(maxsize=4096)(self._look_up_terms)

    def _look_up_terms(
        self, plan: Plan, month: Month, given: Overrides
    ) -> tuple[Tariff, MonthRates, tuple[Text, ...]]:
        version = plan.version_for(month)
        published = self.published_units.get((plan.slug, month))
        formulas = plan.formulas if version.formulas is None else version.formulas
        capped = plan.capped if version.capped is None else version.capped
        rates = self.indexes.rates(month, formulas, capped=capped, published=published, given=given)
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
        return version.tariff, rates, tuple(notes)


def _notes_on_size(plan: Plan, contract: Contract | None) -> tuple[Text, ...]:
    over = contract and plan.unit != "amperes" and contract.load_kw >= LOW_VOLTAGE_LIMIT_KW
    return (OVER_LOW_VOLTAGE,) if over else ()
