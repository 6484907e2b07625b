"""Ending or shrinking a kVA or kW contract within a year of setting or raising it (SE §48)."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import pairwise

from billing.engine.anniversaries import years_after
from billing.engine.contract import Contract
from billing.engine.errors import InputError
from billing.engine.periods import Month, Period
from billing.engine.proration import Circumstances
from billing.engine.rates import Indexes
from billing.engine.rounding import ZERO
from billing.engine.special.agreement import Agreement
from billing.engine.special.eligibility import size_refusal
from billing.engine.special.types import ContractType
from billing.engine.text import Text
from billing.engine.usage import Usage
from billing.engine.working import Step, Working

# The types that §48 does not exempt, and the temporary type that takes their place.
TEMPORARY_FOR = {
    ContractType.METERED_LIGHTING_C: ContractType.TEMPORARY_LIGHTING_C,
    ContractType.LOW_VOLTAGE_POWER: ContractType.TEMPORARY_POWER,
    ContractType.FARM_POWER_A: ContractType.TEMPORARY_POWER,
    ContractType.FARM_POWER_B: ContractType.TEMPORARY_POWER,
}
TO_SETTLE = Text("Amount to settle")


@dataclass(frozen=True, slots=True)
class Termination:
    contract: Contract
    set_on: date
    ended_on: date
    size_before: Decimal = ZERO  # This is zero for a new contract.
    size_after: Decimal = ZERO  # This is zero if the contract ends.
    exempt: bool = False

    def __post_init__(self) -> None:
        if self.ended_on <= self.set_on:
            raise InputError("ended_on", Text("This day must come after %(day)s.", day=self.set_on))
        for field in ("size_before", "size_after"):
            if getattr(self, field) >= self.contract.size:
                raise InputError(field, Text("It must be less than %(size)s.", size=self.contract))

    @property
    def clause(self) -> str:
        return f"SE §48({1 + bool(self.size_before) + 2 * bool(self.size_after)})"

    @property
    def short_lived_size(self) -> Decimal:
        """The part of the size that was neither there before nor kept, in all four cases."""
        return self.contract.size - max(self.size_before, self.size_after)


def early_termination(
    termination: Termination,
    regular: Agreement,
    temporary: Agreement,
    indexes: Indexes,
    readings: Sequence[tuple[Period, Usage | None]],
    power_factor: int | None = None,
) -> Working:
    """Charge what the short-lived size would have cost as temporary, less what was paid."""
    kind, contract = regular.kind, termination.contract
    if kind is None or kind not in TEMPORARY_FOR or termination.exempt:
        return _nothing(Text("This contract is exempt from the settlement."))
    if termination.ended_on >= years_after(termination.set_on, 1):
        return _nothing(Text("The size was kept for a full year, so nothing is settled."))
    if problem := size_refusal(kind, contract, None):
        raise InputError("contract", problem)
    if temporary.kind is not TEMPORARY_FOR[kind]:
        problem = Text("Give the prices of %(type)s.", type=TEMPORARY_FOR[kind].label)
        raise InputError("temporary_sheet.type", problem)
    _check_cover(termination, [period for period, _usage in readings])

    share = termination.short_lived_size
    kept = contract.size - share
    for field, prices in (("sheet", regular), ("temporary_sheet", temporary)):
        if kept and prices.has_one_basic_charge(contract):
            problem = Text("Only part of the size is settled, so give the basic charge by size.")
            raise InputError(f"{field}.metered.basic", problem)
    steps = [
        Step(Text("Size charged as temporary"), share, contract.unit.symbol, termination.clause)
    ]
    paid = owed = 0
    for period, usage in readings:
        month = Month.of(period.end)
        circumstances = Circumstances(
            period,
            max(period.start, termination.set_on),
            min(period.end, termination.ended_on),
            power_factor=power_factor,
        )
        share_usage, kept_usage = usage.split(share, kept) if usage else (None, None)
        priced = [(regular, contract.size, usage), (temporary, share, share_usage)]
        if kept:
            priced.append((regular, kept, kept_usage))
        was, *now = (
            prices.bill_for_share(indexes, month, contract, size, use, circumstances).total
            for prices, size, use in priced
        )
        paid, owed = paid + was, owed + sum(now)
        label = Text("%(month)s", month=month)
        if share_usage:
            kwh = share_usage.kwh
            label = Text("%(month)s, with %(kwh)s kWh as temporary", month=month, kwh=kwh)
        steps.append(Step(label, sum(now) - was, "yen"))
    steps += [
        Step(Text("Charges worked out again"), owed, "yen"),
        Step(Text("Charges as billed"), paid, "yen"),
        Step(TO_SETTLE, max(owed - paid, 0), "yen", termination.clause, "settlement"),
    ]
    return Working(tuple(steps), (Text("Any cost of works that the grid company bills is extra."),))


def _nothing(reason: Text) -> Working:
    return Working((Step(TO_SETTLE, 0, "yen", "SE §48", "settlement"),), (reason,))


def _check_cover(termination: Termination, periods: Sequence[Period]) -> None:
    if not (
        periods
        and periods[0].start <= termination.set_on < periods[0].end
        and periods[-1].start < termination.ended_on <= periods[-1].end
        and all(one.end == following.start for one, following in pairwise(periods))
    ):
        problem = Text(
            "The periods must follow one another, and just cover %(start)s to %(end)s.",
            start=termination.set_on,
            end=termination.ended_on,
        )
        raise InputError("periods", problem)
