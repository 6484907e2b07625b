"""Bills with no meter: so much a lamp, a device, a day or a kW-day (SE §15, §17-18, §20-21)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple, Protocol

from billing.engine.adjustments import Derivation, FormulaKind
from billing.engine.bill import LEVY, close_bill, levy_line, outages_with_levy
from billing.engine.contract import HALF_KW, Contract
from billing.engine.errors import InputError
from billing.engine.lines import Bill, Line, shown_ratio, sum_of
from billing.engine.periods import Month, Ratio
from billing.engine.proration import Circumstances, billed_period, parts_of
from billing.engine.rates import FORMULA_RULE, LABELS
from billing.engine.rounding import ZERO, truncate_to_sen
from billing.engine.sizing.equipment import Equipment, in_use, total_va
from billing.engine.text import Text
from billing.engine.usage import Usage

FLAT_RULE = Text("A flat rate, whatever is used.")
FLAT_LEVY_RULE = Text("The price sheet's amounts for each lamp, device or day, rounded down.")


class FlatRate(NamedTuple):
    yen: Decimal
    fuel_base_unit: Decimal
    levy: Decimal


class FlatStep(NamedTuple):
    up_to: int | None  # The limit is in W or VA. An open last step has None.
    rate: FlatRate
    per: int | None = None  # If set, the rate is paid per this many W or VA, rounded up.


@dataclass(frozen=True, slots=True)
class FlatTable:
    steps: tuple[FlatStep, ...]

    def __post_init__(self) -> None:
        limits = [step.up_to for step in self.steps]
        if any(low is None or (high and low >= high) for low, high in pairwise(limits)):
            raise InputError("", Text("Each step must end above the one before it."))

    def rate_for(self, va: int) -> tuple[FlatRate, int]:
        """The rate, and how many times it is paid (TP App. 2(2)イ)."""
        for step in self.steps:
            if step.up_to is None or va <= step.up_to:
                return step.rate, -(-va // step.per) if step.per else 1
        raise InputError("equipment", Text("The price sheet has no price for %(va)s VA.", va=va))


class Item(NamedTuple):
    code: str
    label: Text
    rate: FlatRate
    times: Decimal | int = 1


class FlatTariff(Protocol):
    @property
    def daily(self) -> bool: ...

    def items(self, contract: Contract | None, equipment: Sequence[Equipment]) -> list[Item]: ...


@dataclass(frozen=True, slots=True)
class PerLampAndDevice:
    """定額電灯 and 公衆街路灯A. A lamp's VA count as its watts (SE §15(4)ロ)."""

    customer_charge: Decimal
    lamps: FlatTable
    devices: FlatTable
    daily = False

    def items(self, contract: Contract | None, equipment: Sequence[Equipment]) -> list[Item]:
        customer = FlatRate(self.customer_charge, ZERO, ZERO)
        items = [Item("customer", Text("Customer charge"), customer)]
        for each in in_use(equipment):
            va = each.input_va()
            if each.is_lamp:
                code, label, table = "lamp", Text("Lamp of %(va)s W", va=va), self.lamps
            else:
                code, label, table = "device", Text("Device of %(va)s VA", va=va), self.devices
            rate, times = table.rate_for(va)
            items.append(Item(code, label, rate, times * each.count))
        return items


@dataclass(frozen=True, slots=True)
class PerDay:
    """臨時電灯A, by the total input (SE §17(1)ハ)."""

    table: FlatTable
    daily = True

    def items(self, contract: Contract | None, equipment: Sequence[Equipment]) -> list[Item]:
        va = total_va(equipment)
        label = Text("Flat charge for %(size)s", size=f"{va:,} VA")
        return [Item("flat", label, *self.table.rate_for(va))]


@dataclass(frozen=True, slots=True)
class PerKwDay:
    """臨時電力 and 農事用電力B up to 5 kW (SE §20(3)イ, §21(2)ニ(イ))."""

    rate: FlatRate
    daily = True

    def items(self, contract: Contract | None, equipment: Sequence[Equipment]) -> list[Item]:
        assert contract is not None  # The eligibility check has made sure of this.
        label = Text("Flat charge for %(size)s", size=contract)
        if contract.size == HALF_KW:  # Halve the base unit before rounding (TP App. 2(2)イ(ハ)).
            return [Item("flat", label, FlatRate(*(figure / 2 for figure in self.rate)))]
        return [Item("flat", label, self.rate, contract.size)]


def flat_rate_bill(
    tariff: FlatTariff,
    month: Month,
    fuel: Derivation,
    contract: Contract | None,
    equipment: tuple[Sequence[Equipment], Sequence[Equipment]],
    circumstances: Circumstances,
    notes: tuple[Text, ...] = (),
) -> Bill:
    """Make the bill. `equipment` holds the lists from before and after any change."""
    if isinstance(tariff, PerKwDay) and circumstances.suspension:
        # Under SE §39 a power contract pays its no-use charge, and a flat rate has only one charge.
        circumstances = replace(circumstances, suspension=None)
        notes += (Text("This plan reduces nothing while supply is suspended."),)
    parts = parts_of(month, contract, Usage(0), circumstances)
    lines, levy, outage_bases = [], ZERO, []
    for part, listed in zip(parts, equipment, strict=False):
        items = tariff.items(part.contract, listed)
        charges, part_levy = _priced(items, fuel, part.ratio, tariff.daily)
        lines += charges
        levy += part_levy
        whole_month = Ratio(part.ratio.of, part.ratio.of)
        charges, part_levy = _priced(items, fuel, whole_month, tariff.daily)
        outage_bases.append((sum_of(charges), part_levy))  # SE §42(1)イ
    discounts, levy_covered = outages_with_levy(parts, outage_bases, circumstances)
    full_levy = levy_line(levy, FLAT_LEVY_RULE)
    period = billed_period(parts)
    return close_bill(
        month,
        period,
        0,
        lines,
        sum_of(lines),
        discounts,
        full_levy,
        circumstances,
        notes,
        levy_covered,
    )


def _priced(
    items: Sequence[Item], fuel: Derivation, ratio: Ratio, daily: bool
) -> tuple[list[Line], Decimal]:
    """Each base unit becomes a unit price first, and then they are summed (TP App. 2(1)ニ(イ))."""

    def line(code: str, label: Text, rule: Text, price: Decimal, count: Decimal | int = 1) -> Line:
        if daily:
            amount = truncate_to_sen(price * count * ratio.days)
            return Line(code, label, rule, amount, ratio.days, "day", price * count)
        amount = ratio.charge(price * count)
        return Line(code, label, rule, amount, count, "month", price, shown_ratio(ratio))

    lines = [line(item.code, item.label, FLAT_RULE, item.rate.yen, item.times) for item in items]
    unit = sum((fuel.price_for(item.rate.fuel_base_unit) * item.times for item in items), ZERO)
    lines.append(line("fuel", LABELS[FormulaKind.FUEL], FORMULA_RULE, unit))
    levy = sum((item.rate.levy * item.times for item in items), ZERO)
    return lines, line("levy", LEVY, FLAT_LEVY_RULE, levy).amount
