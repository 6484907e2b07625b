"""The order of steps in a monthly bill. docs/calculation.md gives it in words."""

from collections.abc import Sequence, Set
from dataclasses import replace
from decimal import ROUND_FLOOR, Decimal
from itertools import pairwise

from billing.engine.charges.discounts import percent_off
from billing.engine.contract import Contract, Unit
from billing.engine.errors import InputError
from billing.engine.lines import Bill, Line, sum_of
from billing.engine.load import Load
from billing.engine.periods import Month, Period
from billing.engine.pricing import Subtotal, fixed_for_a_month, subtotal_of
from billing.engine.proration import ORDINARY, Circumstances, Part, billed_period
from billing.engine.rates import MonthRates
from billing.engine.rounding import ZERO, floor_to_yen
from billing.engine.segments import Segment, by_prices, segments_of
from billing.engine.tariff import Tariff, WhenSuspended
from billing.engine.text import Text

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
    usage: Load,
    *,
    options: Set[str] = frozenset(),
    circumstances: Circumstances = ORDINARY,
    notes: tuple[Text, ...] = (),
) -> Bill:
    """`tariff`, `rates` and `contract` are those that hold at the start of the period."""
    if circumstances is not ORDINARY:
        circumstances, more_notes = _as_the_tariff_allows(tariff, contract, circumstances)
        notes += more_notes
    segments = segments_of(tariff, rates, contract, usage, options, circumstances)

    # Each plan prices its own days (SE §26(1)ロ).
    lines: list[Line] = []
    discounts: list[Line] = []
    charges, kwh, levy_kwh, outage_bases = ZERO, 0, 0, []
    for group in by_prices(segments) if len(segments) > 1 else (segments,):
        subtotal = subtotal_of(group, circumstances.alarm_only, discounts)
        lines += subtotal.lines
        discounts += subtotal.discounts
        charges += subtotal.total
        levy_kwh += subtotal.levy_kwh
        if subtotal.notes:
            notes = tuple(dict.fromkeys((*notes, *subtotal.notes)))
        for segment in group:
            kwh += segment.usage.kwh
            if circumstances.outage_days:
                outage_bases.append(_outage_base(subtotal, segment, rates.levy))

    levy_covered = ZERO
    if circumstances.outage_days:
        outages, levy_covered = outages_with_levy(segments, outage_bases, circumstances)
        discounts += outages
        if None in outage_bases:
            notes += (Text("This plan gives no discount for outages."),)

    levy = levy_line(rates.levy * levy_kwh, LEVY_RULE, levy_kwh, rates.levy)
    period = billed_period(segments)
    notes += rates.notes
    return close_bill(
        rates.month,
        period,
        kwh,
        lines,
        charges,
        discounts,
        levy,
        circumstances,
        notes,
        levy_covered,
    )


def levy_line(
    yen: Decimal, rule: Text, kwh: int | None = None, rate: Decimal | None = None
) -> Line:
    """The levy is floored on its own (SE App. 1(3)イ)."""
    amount, unit = yen.to_integral_value(ROUND_FLOOR), "" if kwh is None else "kWh"
    return Line("levy", LEVY, rule, amount, kwh, unit, rate)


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
    levy_covered: Decimal = ZERO,
) -> Bill:
    """Finish any kind of bill with its discounts, rounding, levy and relief (SE §4(6)).

    No discount takes the charges below zero, but an outage's takes off `levy_covered` too.
    """
    lines = list(charge_lines)
    levy = int(full_levy.amount)
    relief_percent = circumstances.levy_relief_percent
    relief = floor_to_yen(Decimal(levy) * relief_percent / 100) if relief_percent else 0
    for line in discounts:
        room = (
            charges + min(levy_covered, Decimal(levy - relief))
            if line.code == "outage"
            else charges
        )
        amount = max(line.amount, min(-room, ZERO))
        lines.append(line._replace(amount=amount))
        charges += amount

    whole_yen = floor_to_yen(charges)
    if dropped := whole_yen - charges:
        lines.append(Line("rounding", ROUNDING, ROUNDING_RULE, dropped))

    lines.append(full_levy)
    if relief_percent:  # RZ App. 1(3)ロ
        line = percent_off("levy-relief", RELIEF, RELIEF_RULE, relief_percent, Decimal(levy))
        lines.append(line._replace(amount=Decimal(-relief)))
        levy -= relief
    if circumstances is not ORDINARY:
        notes += circumstances.notes(month)
    total = whole_yen + levy
    if levy_covered:
        levy = max(min(levy, total), 0)
    return Bill(month, period, kwh, tuple(lines), total, levy, notes)


def outages_with_levy(
    parts: Sequence[Part | Segment],
    bases: Sequence[tuple[Decimal, Decimal] | None],
    circumstances: Circumstances,
) -> tuple[list[Line], Decimal]:
    """Return the discounts on each part's charge and levy, and how much of them is for the levy.

    A certified business's levy is what remains after its relief (SE App. 1(3)ロ).
    """
    share = 1 - Decimal(circumstances.levy_relief_percent) / 100
    levies = [base[1] * share if base else None for base in bases]
    wholes = [base[0] + base[1] * share if base else None for base in bases]
    on_levies = outage_discounts(parts, levies, circumstances)
    return outage_discounts(parts, wholes, circumstances), -sum_of(on_levies)


def outage_discounts(
    parts: Sequence[Part | Segment], bases: Sequence[Decimal | None], circumstances: Circumstances
) -> list[Line]:
    """Each day takes 4% of a whole month under that day's contract (SE §42(1))."""
    total = circumstances.outage_days
    days = most = billed_period(parts).days
    if circumstances.period is None and parts[0].ratio.is_whole:
        most = LONGEST_MONTH_DAYS  # The real reading days are not known.
    if total > most:
        raise InputError("outage_days", Text("The period has only %(days)s days.", days=most))
    # Outages that are not said to come after a change are taken to come as early as they can.
    said = {change.on: change.outage_days for change in circumstances.changes}
    days_by_part, left = [], total
    for part, following in pairwise(parts):
        days -= part.period.days
        after = said[following.period.start]
        if after is None:
            later = (count or 0 for day, count in said.items() if day > following.period.start)
            after = max(left - part.period.days, 0, *later)
        if not left - part.period.days <= after <= min(left, days):
            problem = Text("The days of outage do not fit before and after the change.")
            raise InputError("change.outage_days", problem)
        days_by_part.append(left - after)
        left = after
    days_by_part.append(left)

    lines, percent_left = [], 100
    for outage_days, base in zip(days_by_part, bases, strict=True):
        percent = min(outage_days * OUTAGE_PERCENT_A_DAY, percent_left)
        if percent and base is not None:
            lines.append(percent_off("outage", OUTAGE, OUTAGE_RULE, percent, base))
            percent_left -= percent
    return lines


def _outage_base(
    subtotal: Subtotal, segment: Segment, levy: Decimal
) -> tuple[Decimal, Decimal] | None:
    """Return the whole month's charge and levy, even in a prorated bill (SE §42(1)イ)."""
    tariff = segment.tariff
    if not tariff.outage_discount:
        return None
    if subtotal.topped_up and tariff.minimum_monthly is not None:
        return tariff.minimum_monthly, ZERO
    return fixed_for_a_month(segment), tariff.block_kwh * levy if tariff.minimum_block else ZERO


def _as_the_tariff_allows(
    tariff: Tariff, contract: Contract | None, circumstances: Circumstances
) -> tuple[Circumstances, tuple[Text, ...]]:
    """Refuse what cannot be, and say what makes no difference under these prices."""
    new_plan = any(change.prices for change in circumstances.changes)
    if circumstances.alarm_only and (not contract or contract.unit is not Unit.KW):
        raise InputError("alarm_only", ALARMS_ARE_POWER)
    notes = []
    if circumstances.suspension and tariff.suspension_rule(contract) is WhenSuspended.EVERYTHING:
        circumstances = replace(circumstances, suspension=None)
        notes.append(Text("This plan reduces nothing while supply is suspended."))
    if circumstances.power_factor is not None and not (tariff.power_factor_rule or new_plan):
        notes.append(Text("These prices do not depend on the power factor."))
    resized = any(change.contract for change in circumstances.changes)
    if resized and not new_plan and tariff.basic and tariff.basic.for_any_size is not None:
        notes.append(Text("These prices have one basic charge, which is used for both sizes."))
    return circumstances, tuple(notes)
