"""A bill under prices that were agreed for one contract."""

from collections.abc import Sequence, Set
from dataclasses import dataclass, replace
from datetime import timedelta
from decimal import Decimal

from billing.engine.adjustments import Formula
from billing.engine.anniversaries import anniversary_period
from billing.engine.bill import ALARMS_ARE_POWER, calculate_bill
from billing.engine.contract import Contract, Unit
from billing.engine.errors import InputError
from billing.engine.lines import Bill
from billing.engine.periods import Month, Period, default_period
from billing.engine.proration import ORDINARY, Circumstances
from billing.engine.rates import NO_OVERRIDES, Indexes, Overrides
from billing.engine.rounding import ZERO
from billing.engine.sizing.equipment import Equipment, total_va
from billing.engine.special.eligibility import limit_warning, period_refusal, size_refusal
from billing.engine.special.flat_rate import FlatTariff, flat_rate_bill
from billing.engine.special.types import ContractType
from billing.engine.tariff import Tariff
from billing.engine.text import Text
from billing.engine.usage import Usage

LARGEST_FLAT_KW = 5
FLAT_OR_METERED = {ContractType.TEMPORARY_POWER, ContractType.FARM_POWER_B}
NO_SUBSIDY = Text("This month's subsidy is known only per low-voltage kWh, and is left out.")


@dataclass(frozen=True, slots=True)
class Site:
    """What is contracted at one place."""

    contract: Contract | None = None
    equipment: Sequence[Equipment] = ()
    new_equipment: Sequence[Equipment] | None = None  # This applies from the day of the change.
    use_period: Period | None = None  # The terms call this 契約使用期間.
    by_anniversary: bool = False
    lit_by_day: bool = False


@dataclass(frozen=True, slots=True)
class Agreement:
    kind: ContractType | None  # This is None at high voltage.
    metered: Tariff | None
    flat: FlatTariff | None
    formulas: tuple[Formula, ...]
    capped: bool

    def bill(
        self,
        indexes: Indexes,
        month: Month,
        site: Site,
        usage: Usage | None,
        *,
        options: Set[str] = frozenset(),
        given: Overrides = NO_OVERRIDES,
        circumstances: Circumstances = ORDINARY,
    ) -> Bill:
        if circumstances.further_changes:
            raise ValueError("A site says what is contracted on either side of one change only.")
        new_contract = (circumstances.change and circumstances.change.contract) or site.contract
        new_equipment = site.new_equipment or site.equipment
        self._check(site, site.contract, site.equipment)
        self._check(site, new_contract, new_equipment)
        if circumstances.alarm_only and not (self.kind and self.kind.is_power):
            raise InputError("alarm_only", ALARMS_ARE_POWER)
        circumstances = self._within_use_period(month, site, circumstances)
        flat = self._flat_rate(site.contract)
        if flat is not self._flat_rate(new_contract):
            problem = Text("The change crosses from a flat rate to a meter. Bill each side apart.")
            raise InputError("change.contract", problem)
        if flat is None:
            return self._metered_bill(
                indexes, month, site.contract, usage, options, given, circumstances
            )
        if usage is not None:
            raise InputError("kwh", Text("A flat-rate contract has no meter. Leave out the kWh."))
        change = circumstances.change
        if (
            circumstances.alarm_only
            or circumstances.power_factor
            or (change and change.power_factor)
        ):
            field = "alarm_only" if circumstances.alarm_only else "power_factor"
            raise InputError(field, Text("This is only for metered contracts."))
        if given._replace(crude=None, lng=None, coal=None) != NO_OVERRIDES:
            raise InputError("indexes", Text("A flat rate can use only the three fuel prices."))
        equipment = (site.equipment, new_equipment)
        return self._flat_bill(flat, indexes, month, site.contract, equipment, given, circumstances)

    def bill_for_share(
        self,
        indexes: Indexes,
        month: Month,
        whole: Contract,
        size: Decimal,
        usage: Usage | None,
        circumstances: Circumstances,
    ) -> Bill:
        """Bill any part of a contract's size, at a flat rate if the whole has one (SE §48)."""
        share = Contract(whole.unit, size)
        if flat := self._flat_rate(whole):
            return self._flat_bill(
                flat, indexes, month, share, ((), ()), NO_OVERRIDES, circumstances
            )
        return self._metered_bill(indexes, month, share, usage, circumstances=circumstances)

    def has_one_basic_charge(self, contract: Contract) -> bool:
        """Return whether the basic charge ignores size, so that a part cannot be priced."""
        basic = self.metered.basic if self.metered else None
        return (
            basic is not None and basic.for_any_size is not None and not self._flat_rate(contract)
        )

    def _flat_bill(
        self,
        flat: FlatTariff,
        indexes: Indexes,
        month: Month,
        contract: Contract | None,
        equipment: tuple[Sequence[Equipment], Sequence[Equipment]],
        given: Overrides,
        circumstances: Circumstances,
    ) -> Bill:
        prices, notes = indexes.fuel_prices(month, given)
        if indexes.subsidies.get(month):
            notes.append(NO_SUBSIDY)
        fuel = self.formulas[0].in_month(month).derive(prices, capped=self.capped)
        return flat_rate_bill(flat, month, fuel, contract, equipment, circumstances, tuple(notes))

    def _metered_bill(
        self,
        indexes: Indexes,
        month: Month,
        contract: Contract | None,
        usage: Usage | None,
        options: Set[str] = frozenset(),
        given: Overrides = NO_OVERRIDES,
        circumstances: Circumstances = ORDINARY,
    ) -> Bill:
        if self.metered is None:
            raise InputError("sheet.metered", Text("The price sheet has no metered prices."))
        if usage is None and not circumstances.alarm_only:
            raise InputError("kwh", Text("This contract is metered. Give the kWh."))
        notes = limit_warning(contract.load_kw) if contract and self.kind else ()
        if self.kind is None and given.subsidy is None and given.unit is None:
            notes += (NO_SUBSIDY,) if indexes.subsidies.get(month) else ()
            given = given._replace(subsidy=ZERO)
        rates = indexes.rates(month, self.formulas, capped=self.capped, given=given)
        return calculate_bill(
            self.metered,
            rates,
            contract,
            usage or Usage(0),
            options=options,
            circumstances=circumstances,
            notes=notes,
        )

    def _check(self, site: Site, contract: Contract | None, equipment: Sequence[Equipment]) -> None:
        kind = self.kind
        if kind is None:
            if contract is None or contract.unit is not Unit.KW:
                raise InputError("contract", Text("Only for contracts in kW."))
            return
        if kind is ContractType.METERED_LIGHTING_A and contract is None:
            contract = Contract.of(Unit.AMPERES, 5)  # This type has no other size.
        by_equipment = self.metered is None and not kind.is_power
        va = total_va(equipment) if by_equipment or (equipment and not kind.is_power) else None
        if problem := size_refusal(kind, contract, va, lit_by_day=site.lit_by_day):
            raise InputError("equipment" if by_equipment else "contract", problem)
        if site.use_period and (problem := period_refusal(kind, site.use_period)):
            raise InputError("use_period", problem)

    def _flat_rate(self, contract: Contract | None) -> FlatTariff | None:
        """Up to 5 kW, 農事用電力B is always flat-rate, and 臨時電力 is so "as a rule"."""
        if self.kind not in FLAT_OR_METERED or contract is None:
            return self.flat
        if contract.size > LARGEST_FLAT_KW:
            return None
        if self.flat is None and self.kind is ContractType.FARM_POWER_B:
            problem = Text(
                "Up to 5 kW this contract is flat-rate, but the sheet has no such price."
            )
            raise InputError("sheet.per_kw_day", problem)
        return self.flat

    def _within_use_period(self, month: Month, site: Site, given: Circumstances) -> Circumstances:
        """Supply starts and ends with the period of use (SE §7(2)ハ)."""
        use = site.use_period
        period = given.period or default_period(month)
        if site.by_anniversary:
            if given.period or not (use and self.kind and self.kind.is_temporary):
                problem = Text(
                    "Only a temporary contract runs from its first day. "
                    "Give its period of use, and no reading days."
                )
                raise InputError("by_anniversary", problem)
            period = anniversary_period(use.start, month)
        if use is None:
            return given
        if use.end <= period.start or period.end <= use.start:
            problem = Text(
                "The period of use has no day in this bill, from %(start)s to %(end)s.",
                start=period.start,
                end=period.end - timedelta(1),
            )
            raise InputError("use_period", problem)
        return replace(
            given,
            period=period,
            supply_start=max(given.supply_start or period.start, use.start),
            supply_end=min(given.supply_end or period.end, use.end),
        )
