"""What one tariff charges for its segments of a bill, before discounts, rounding and the levy."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache

from billing.engine.charges.base import BillStep
from billing.engine.lines import Line, per_kwh, per_month, sum_of
from billing.engine.periods import Ratio
from billing.engine.rounding import ZERO
from billing.engine.segments import Segment, joined
from billing.engine.tariff import Tariff, WhenSuspended
from billing.engine.text import Text
from billing.engine.usage import Usage

SUBSIDY = Text("Government subsidy")
SUBSIDY_RULE = Text("Taken off each kWh. Retailers often print it inside the fuel adjustment.")
SUSPENDED = Text("Charge while suspended")
SUSPENDED_RULE = Text("The charge for a month of no use, for the days of suspension.")


@dataclass(slots=True)
class Subtotal:
    tariff: Tariff
    lines: list[Line]
    total: Decimal
    discounts: list[Line]
    levy_kwh: int
    topped_up: bool
    notes: Sequence[Text] = ()


def subtotal_of(
    segments: Sequence[Segment], alarm_only: bool, discounts_so_far: Sequence[Line] = ()
) -> Subtotal:
    """Price segments that share a tariff. Discounts and the minimum look at them together."""
    whole = segments[0] if len(segments) == 1 else joined(segments)
    tariff = whole.tariff
    fixed, energy, _further, minimums, discounts = tariff.charges_at
    if alarm_only:  # Such a contract pays the basic charge alone (SE §19(5)(ハ)).
        whole, energy = replace(whole, usage=Usage(0)), []

    whole.lines_so_far = lines = []
    for segment in segments:
        for charge in fixed:
            lines += charge.lines_in(segment)
        for charge in energy:
            lines += charge.lines_in(segment)

    # Discounts come off last, but a percentage is of what has been charged up to here.
    taken_off, whole.discounts_so_far = [], discounts_so_far
    for charge in discounts:
        taken_off += charge.lines_in(whole)

    # A minimum block bears adjustment, subsidy and levy in full, even if less was used.
    block_kwh = whole.ratio.width(tariff.block_kwh) if tariff.minimum_block else 0
    kwh = whole.usage.kwh if whole.usage.kwh > block_kwh else block_kwh
    if not alarm_only:
        lines += adjustment_lines(whole, kwh, block_kwh)
    notes: list[Text] = []
    for named in () if alarm_only else tariff.further_charges:
        for segment in segments if named.by_segment else (whole,):
            lines += named.lines_in(segment)
            notes += named.notes_in(segment)

    before_top_up = len(lines)
    for charge in minimums:
        lines += charge.lines_in(whole)
    topped_up = len(lines) > before_top_up

    for segment in segments:
        if segment.suspension:
            lines += _suspension_lines(segment, segment.suspension.days)
    return Subtotal(tariff, lines, sum_of(lines), taken_off, kwh, topped_up, notes)


def fixed_for_a_month(segment: Segment) -> Decimal:
    """Return what the segment's fixed charges would come to over a whole month."""
    month = replace(segment, ratio=Ratio(segment.ratio.of, segment.ratio.of))
    fixed = month.tariff.charges_at[BillStep.FIXED]
    return sum_of([line for charge in fixed for line in charge.lines_in(month)])


def adjustment_lines(segment: Segment, kwh: int, block_kwh: int) -> list[Line]:
    lines, rates = [], segment.rates
    for code, label, rule, unit, block_yen, derivation in rates.adjustments:
        metered_kwh = kwh
        if block_yen is not None and segment.tariff.minimum_block:
            line = per_month(f"{code}-block", _block_label(label), rule, block_yen, segment.ratio)
            lines.append(line._replace(derivation=derivation))
            metered_kwh -= block_kwh
        lines.append(per_kwh(code, label, rule, metered_kwh, unit, derivation))
    if rates.subsidy:
        lines.append(per_kwh("subsidy", SUBSIDY, SUBSIDY_RULE, kwh, -rates.subsidy))
    return lines


@lru_cache(maxsize=8)
def _block_label(charge: Text) -> Text:
    return Text("%(charge)s, minimum charge", charge=charge)


def _suspension_lines(segment: Segment, days: int) -> list[Line]:
    """Days of suspension pay their share of a month of no use (SE §39, App. 8(4))."""
    tariff, ratio = segment.tariff, Ratio(days, segment.ratio.of)
    if tariff.suspension_rule(segment.contract) is WhenSuspended.NOTHING:
        return []
    monthly = max(fixed_for_a_month(replace(segment, unused=True)), tariff.minimum_monthly or ZERO)
    return [per_month("suspension", SUSPENDED, SUSPENDED_RULE, monthly, ratio)]
