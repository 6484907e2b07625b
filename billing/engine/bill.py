"""The order of steps in a monthly bill. docs/calculation.md gives it in words."""

from collections.abc import Set
from decimal import Decimal

from billing.engine.contract import Contract
from billing.engine.discounts import percent_off
from billing.engine.errors import InputError
from billing.engine.lines import Bill, Line, per_kwh, per_month, shown_ratio, sum_of
from billing.engine.periods import Period, Ratio
from billing.engine.proration import ORDINARY, Circumstances, Part, parts_of
from billing.engine.rates import MonthRates
from billing.engine.rounding import ZERO, floor_to_yen, truncate_to_sen
from billing.engine.tariff import Tariff
from billing.engine.text import Text
from billing.engine.usage import Usage

BASIC = Text("Basic charge")
BASIC_RULE = Text("A fixed charge for the contract, whatever the use.")
HALF_BASIC_RULE = Text("Half the basic charge, because nothing was used.")
BLOCK = Text("Minimum charge")
BLOCK_RULE = Text("Pays for the first kWh of the month, even if less was used.")
SUBSIDY = Text("Government subsidy")
SUBSIDY_RULE = Text("Taken off each kWh. Retailers often print it inside the fuel adjustment.")
MINIMUM = Text("Top-up to the minimum monthly charge")
MINIMUM_RULE = Text(
    "The charges came to less than the minimum monthly charge, which replaces them."
)
OUTAGE = Text("Outage discount")
OUTAGE_RULE = Text("Four percent of the month's fixed charge for each day with an outage.")
ROUNDING = Text("Rounding")
ROUNDING_RULE = Text("The charges together are rounded down to the yen.")
LEVY = Text("Renewable energy levy")
LEVY_RULE = Text("Set nationally for each year from the May bill, and rounded down to the yen.")
RELIEF = Text("Levy relief")
RELIEF_RULE = Text("A certified business's share of the levy, rounded down to the yen.")

OUTAGE_PERCENT_A_DAY = 4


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
    parts = parts_of(rates.month, contract, usage, circumstances)
    period = parts[0].period
    if len(parts) > 1:
        period = Period(period.start, parts[-1].period.end)
    ratio = Ratio(period.days, parts[0].ratio.of)
    block = tariff.minimum_block
    block_kwh = ratio.width(block.kwh) if block else 0
    # A minimum block bears adjustment, subsidy and levy in full, even if less was used.
    charged_kwh = max(usage.kwh, block_kwh)
    halved = usage.kwh == 0 and tariff.half_basic_when_unused

    lines = []
    for part in parts:
        lines += _fixed_lines(tariff, part, halved)
        lines += tariff.energy.lines(part.usage, part.period, part.ratio, block.kwh if block else 0)
    own_charges = len(lines)
    lines += _adjustment_lines(rates, tariff, charged_kwh, block_kwh, ratio)
    if rates.subsidy:
        lines.append(per_kwh("subsidy", SUBSIDY, SUBSIDY_RULE, charged_kwh, -rates.subsidy))
    charges = sum_of(lines)

    topped_up = False
    if tariff.minimum_monthly is not None:
        minimum = ratio.charge(tariff.minimum_monthly)
        if topped_up := charges < minimum:
            line = per_month("minimum", MINIMUM, MINIMUM_RULE, tariff.minimum_monthly, ratio)
            lines.append(line._replace(amount=minimum - charges))
            charges = minimum

    discounts = [
        discount.line(usage.kwh, sum_of(lines[:own_charges]))
        for discount in tariff.discounts
        if discount.option in options
    ]
    if circumstances.outage_days:
        if circumstances.outage_days > period.days:
            problem = Text("The period has only %(days)s days.", days=period.days)
            raise InputError("outage_days", problem)
        if tariff.outage_discount:
            base = _outage_base(tariff, parts[0], halved, topped_up)
            percent = min(circumstances.outage_days * OUTAGE_PERCENT_A_DAY, 100)
            discounts.append(percent_off("outage", OUTAGE, OUTAGE_RULE, percent, base))
        else:
            notes += (Text("This plan gives no discount for outages."),)
    for line in discounts:
        amount = max(line.amount, min(-charges, ZERO))  # never below zero
        lines.append(line._replace(amount=amount))
        charges += amount

    whole_yen = floor_to_yen(charges)
    if whole_yen != charges:
        lines.append(Line("rounding", ROUNDING, ROUNDING_RULE, whole_yen - charges))

    levy = floor_to_yen(rates.levy * charged_kwh)
    lines.append(Line("levy", LEVY, LEVY_RULE, Decimal(levy), charged_kwh, "kWh", rates.levy))
    if relief_percent := circumstances.levy_relief_percent:  # RZ App. 1(3)ロ
        relief = floor_to_yen(Decimal(levy) * relief_percent / 100)
        line = percent_off("levy-relief", RELIEF, RELIEF_RULE, relief_percent, Decimal(levy))
        lines.append(line._replace(amount=Decimal(-relief)))
        levy -= relief

    return Bill(
        rates.month, period, usage.kwh, tuple(lines), whole_yen + levy, levy, notes + rates.notes
    )


def _fixed_lines(tariff: Tariff, part: Part, halved: bool) -> list[Line]:
    lines = []
    if basic := tariff.basic:
        price = basic.price(part.contract)
        payable, rule = (price / 2, HALF_BASIC_RULE) if halved else (price, BASIC_RULE)
        if basic.daily:
            days = part.ratio.days
            amount = truncate_to_sen(payable * days)
            lines.append(Line("basic", BASIC, rule, amount, days, "day", price))
        else:
            amount = part.ratio.charge(payable)
            ratio = shown_ratio(part.ratio)
            lines.append(Line("basic", BASIC, rule, amount, 1, "month", price, ratio))
    if block := tariff.minimum_block:
        lines.append(per_month("minimum-block", BLOCK, BLOCK_RULE, block.yen, part.ratio))
    return lines


def _adjustment_lines(
    rates: MonthRates, tariff: Tariff, kwh: int, block_kwh: int, ratio: Ratio
) -> list[Line]:
    lines = []
    for code, label, rule, unit, block_yen, derivation in rates.adjustments:
        metered_kwh = kwh
        if tariff.minimum_block and block_yen is not None:
            block_label = Text("%(charge)s, minimum charge", charge=label)
            line = per_month(f"{code}-block", block_label, rule, block_yen, ratio)
            lines.append(line._replace(derivation=derivation))
            metered_kwh -= block_kwh
        lines.append(
            Line(code, label, rule, unit * metered_kwh, metered_kwh, "kWh", unit, None, derivation)
        )
    return lines


def _outage_base(tariff: Tariff, part: Part, halved: bool, topped_up: bool) -> Decimal:
    """The whole month's amount, even in a prorated bill (SE §42(1)イ)."""
    if topped_up and tariff.minimum_monthly is not None:
        return tariff.minimum_monthly
    whole_month = part._replace(ratio=Ratio(part.ratio.of, part.ratio.of))
    return sum_of(_fixed_lines(tariff, whole_month, halved))
