"""The order of steps in a monthly bill. docs/calculation.md gives it in words."""

from collections.abc import Sequence, Set
from dataclasses import replace
from decimal import ROUND_FLOOR, Decimal

from billing.engine.charges.bands import Banded
from billing.engine.charges.basic import FixedBasic
from billing.engine.charges.discounts import DiscountKind, percent_off
from billing.engine.contract import Contract, Unit
from billing.engine.errors import InputError
from billing.engine.lines import Bill, Line, make_line
from billing.engine.periods import Month, Period
from billing.engine.pricing import Charges, charges_for, whole_month_fixed
from billing.engine.proration import ORDINARY, Circumstances, Part, billed_period, parts_of
from billing.engine.rates import MonthRates
from billing.engine.rounding import ZERO, floor_to_yen
from billing.engine.tariff import Tariff, WhenSuspended
from billing.engine.text import Text
from billing.engine.usage import Usage

OUTAGE = Text("Outage discount")
OUTAGE_RULE = Text("Four percent of the month's fixed charge for each day with an outage.")
ROUNDING = Text("Rounding")
ROUNDING_RULE = Text("The charges together are rounded down to the yen.")
LEVY = Text("Renewable energy levy")
LEVY_RULE = Text("Set nationally for each year from the May bill, and rounded down to the yen.")
RELIEF = Text("Levy relief")
RELIEF_RULE = Text("A certified business's share of the levy, rounded down to the yen.")
ALARMS_ARE_POWER = Text("The rule for alarms and time signals is for one power contract in kW.")

OUTAGE_PERCENT_A_DAY = 4
LONGEST_MONTH_DAYS = 31


def calculate_bill(
    tariff: Tariff,
    rates: MonthRates,
    contract: Contract | None,
    usage: Usage,
    *,
    options: Set[str] = frozenset(),
    circumstances: Circumstances = ORDINARY,
    notes: tuple[Text, ...] = (),
) -> Bill:
    if circumstances is not ORDINARY:
        circumstances, more_notes = _as_the_tariff_allows(tariff, contract, circumstances)
        notes += more_notes
    parts = parts_of(rates.month, contract, usage, circumstances)
    unused = usage.kwh == 0 and not circumstances.alarm_only  # judged on the whole period
    change = circumstances.change
    if change and change.prices:
        old, new = _across_two_plans((tariff, rates), change.prices, parts, unused, options)
        lines, total = old.lines + new.lines, old.total + new.total
        discounts, levy_kwh = old.discounts + new.discounts, old.levy_kwh + new.levy_kwh
    else:
        old = new = charges_for(tariff, rates, parts, unused, options, circumstances.alarm_only)
        lines, total, discounts, levy_kwh = new.lines, new.total, new.discounts, new.levy_kwh

    if circumstances.outage_days:
        plans = zip((old, new), parts, strict=False)
        bases = [_outage_base(charges, part, unused, rates.levy) for charges, part in plans]
        discounts += outage_discounts(parts, bases, circumstances)
        if None in bases:
            notes += (Text("This plan gives no discount for outages."),)
    levy = levy_line(rates.levy * levy_kwh, LEVY_RULE, levy_kwh, rates.levy)
    period = billed_period(parts)
    notes += rates.notes
    return close_bill(
        rates.month, period, usage.kwh, lines, total, discounts, levy, circumstances, notes
    )


def levy_line(
    yen: Decimal, rule: Text, kwh: int | None = None, rate: Decimal | None = None
) -> Line:
    """The levy is floored on its own (SE App. 1(3)イ)."""
    amount, unit = yen.to_integral_value(ROUND_FLOOR), "" if kwh is None else "kWh"
    return make_line(("levy", LEVY, rule, amount, kwh, unit, rate, None, None))


def close_bill(
    month: Month,
    period: Period,
    kwh: int,
    charge_lines: Sequence[Line],
    charges: Decimal,
    discounts: Sequence[Line],
    full_levy: Line,
    circumstances: Circumstances,
    notes: tuple[Text, ...],
) -> Bill:
    """The last steps of every kind of bill: discounts, rounding, levy and relief (SE §4(6))."""
    lines = list(charge_lines)
    for line in discounts:
        amount = max(line.amount, min(-charges, ZERO))  # never below zero
        lines.append(line._replace(amount=amount))
        charges += amount

    whole_yen = floor_to_yen(charges)
    if dropped := whole_yen - charges:
        lines.append(
            make_line(("rounding", ROUNDING, ROUNDING_RULE, dropped, None, "", None, None, None))
        )

    levy = int(full_levy.amount)
    lines.append(full_levy)
    if relief_percent := circumstances.levy_relief_percent:  # RZ App. 1(3)ロ
        relief = floor_to_yen(Decimal(levy) * relief_percent / 100)
        line = percent_off("levy-relief", RELIEF, RELIEF_RULE, relief_percent, Decimal(levy))
        lines.append(line._replace(amount=Decimal(-relief)))
        levy -= relief
    if circumstances is not ORDINARY:
        notes += circumstances.notes(month)
    return Bill(month, period, kwh, tuple(lines), whole_yen + levy, levy, notes)


def outage_discounts(
    parts: Sequence[Part], bases: Sequence[Decimal | None], circumstances: Circumstances
) -> list[Line]:
    """Each day takes 4% of a whole month under that day's contract (SE §42(1))."""
    change = circumstances.change
    total = circumstances.outage_days
    days = billed_period(parts).days
    if circumstances.period is None and parts[0].ratio.is_whole:
        days = LONGEST_MONTH_DAYS  # the real reading days are not known
    if total > days:
        raise InputError("outage_days", Text("The period has only %(days)s days.", days=days))
    days_by_part = [total]
    if change and len(parts) > 1:
        after = change.outage_days
        if after is None:
            after = max(total - parts[0].period.days, 0)
        if not total - parts[0].period.days <= after <= min(total, parts[1].period.days):
            problem = Text("The days of outage do not fit before and after the change.")
            raise InputError("change.outage_days", problem)
        days_by_part = [total - after, after]
    lines, percent_left = [], 100
    for outage_days, base in zip(days_by_part, bases, strict=True):
        percent = min(outage_days * OUTAGE_PERCENT_A_DAY, percent_left)
        if percent and base is not None:
            lines.append(percent_off("outage", OUTAGE, OUTAGE_RULE, percent, base))
            percent_left -= percent
    return lines


def _outage_base(charges: Charges, part: Part, unused: bool, levy: Decimal) -> Decimal | None:
    """The whole month's amount, even in a prorated bill (SE §42(1)イ)."""
    tariff = charges.tariff
    if not tariff.outage_discount:
        return None
    if charges.topped_up:
        return tariff.minimum_monthly
    block_levy = tariff.minimum_block.kwh * levy if tariff.minimum_block else 0
    return whole_month_fixed(tariff, part, unused) + block_levy


def _across_two_plans(
    old: tuple[Tariff, MonthRates],
    new: tuple[Tariff, MonthRates],
    parts: Sequence[Part],
    unused: bool,
    options: Set[str],
) -> list[Charges]:
    """Each plan prices its own days (SE §26(1)ロ). Only the new one's fixed discounts count."""
    kept = tuple(each for each in old[0].discounts if each.kind is not DiscountKind.YEN)
    plans = ((replace(old[0], discounts=kept), old[1]), new)
    any_bands = any(isinstance(tariff.energy, Banded) for tariff, _rates in plans)
    by_plan = []
    for (tariff, rates), part in zip(plans, parts, strict=True):
        if any_bands and not isinstance(tariff.energy, Banded):
            part = replace(part, usage=Usage(part.usage.kwh))
        by_plan.append(charges_for(tariff, rates, [part], unused, options, alarm_only=False))
    return by_plan


def _as_the_tariff_allows(
    tariff: Tariff, contract: Contract | None, circumstances: Circumstances
) -> tuple[Circumstances, tuple[Text, ...]]:
    """Refuses what cannot be, and says what makes no difference under these prices."""
    change = circumstances.change
    new_plan = change is not None and change.prices is not None
    if circumstances.alarm_only and (new_plan or not contract or contract.unit is not Unit.KW):
        raise InputError("alarm_only", ALARMS_ARE_POWER)
    notes = []
    if circumstances.suspension and tariff.suspension_rule(contract) is WhenSuspended.EVERYTHING:
        circumstances = replace(circumstances, suspension=None)
        notes.append(Text("This plan reduces nothing while supply is suspended."))
    if circumstances.power_factor is not None and not (tariff.power_factor_rule or new_plan):
        notes.append(Text("These prices do not depend on the power factor."))
    if change and change.contract and not new_plan and isinstance(tariff.basic, FixedBasic):
        notes.append(Text("These prices have one basic charge, which is used for both sizes."))
    return circumstances, tuple(notes)
