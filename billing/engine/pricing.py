"""What one tariff charges for its days of a period, before discounts, rounding and levy."""

from collections.abc import Sequence, Set
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache

from billing.engine.charges.basic import BasicCharge
from billing.engine.charges.energy import Seasonal, summer_days
from billing.engine.errors import InputError
from billing.engine.lines import Line, make_line, per_kwh, per_month, shown_ratio, sum_of
from billing.engine.periods import Ratio
from billing.engine.proration import Part
from billing.engine.rates import MonthRates
from billing.engine.rounding import ZERO, truncate_to_sen
from billing.engine.tariff import Tariff, WhenSuspended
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
POWER_FACTOR = Text("Power factor adjustment")
SUSPENDED = Text("Charge while suspended")
SUSPENDED_RULE = Text("The charge for a month of no use, for the days of suspension.")


@dataclass(slots=True)
class Charges:
    tariff: Tariff
    lines: list[Line]
    total: Decimal
    discounts: list[Line]
    levy_kwh: int
    topped_up: bool


def charges_for(
    tariff: Tariff,
    rates: MonthRates,
    parts: Sequence[Part],
    unused: bool,
    options: Set[str],
    alarm_only: bool,
) -> Charges:
    block = tariff.minimum_block
    lines, kwh = [], 0
    for part in parts:
        lines += _fixed_lines(tariff, part, unused)
        if not alarm_only:  # which pays the basic charge alone (SE §19(5)(ハ))
            usage = _by_live_days(tariff, part) if part.suspension else part.usage
            lines += tariff.energy.lines(usage, part.period, part.ratio, block.kwh if block else 0)
            kwh += usage.kwh
    discounts = []
    for discount in tariff.discounts:
        if discount.option in options:
            discounts.append(discount.line(kwh, sum_of(lines)))

    ratio = parts[0].ratio
    if len(parts) > 1:
        ratio = Ratio(sum(part.ratio.days for part in parts), ratio.of)
    block_kwh = ratio.width(block.kwh) if block else 0
    # A minimum block bears adjustment, subsidy and levy in full, even if less was used.
    charged_kwh = kwh if kwh > block_kwh else block_kwh
    if not alarm_only:
        lines += _adjustment_lines(rates, tariff, charged_kwh, block_kwh, ratio)
        if rates.subsidy:
            lines.append(per_kwh("subsidy", SUBSIDY, SUBSIDY_RULE, charged_kwh, -rates.subsidy))

    total, topped_up = sum_of(lines), False
    if tariff.minimum_monthly is not None:
        shortfall = ratio.charge(tariff.minimum_monthly) - total
        if topped_up := shortfall > 0:
            line = per_month("minimum", MINIMUM, MINIMUM_RULE, tariff.minimum_monthly, ratio)
            lines.append(line._replace(amount=shortfall))
            total += shortfall
    for part in parts:
        if part.suspension:
            lines += _suspension_lines(tariff, part, part.suspension.days)
            total = sum_of(lines)
    return Charges(tariff, lines, total, discounts, charged_kwh, topped_up)


def whole_month_fixed(tariff: Tariff, part: Part, unused: bool) -> Decimal:
    whole_month = replace(part, ratio=Ratio(part.ratio.of, part.ratio.of))
    return sum_of(_fixed_lines(tariff, whole_month, unused))


def _fixed_lines(tariff: Tariff, part: Part, unused: bool) -> list[Line]:
    lines = []
    if basic := tariff.basic:
        price = basic.price(part.contract)
        halved = unused and tariff.half_basic_when_unused
        payable, rule = (price / 2, HALF_BASIC_RULE) if halved else (price, BASIC_RULE)
        amount = _prorated(basic, payable, part.ratio)
        if basic.daily:
            lines.append(Line("basic", BASIC, rule, amount, part.ratio.days, "day", price))
        else:
            ratio = shown_ratio(part.ratio)
            lines.append(make_line(("basic", BASIC, rule, amount, 1, "month", price, ratio, None)))
        if tariff.power_factor_rule and not unused:  # a month of no use counts as 85%
            if part.power_factor is None:
                raise InputError("power_factor", Text("These prices need the power factor."))
            if percent := tariff.power_factor_rule.percent_added(part.power_factor):
                amount = _prorated(basic, price * percent / 100, part.ratio)
                rule, ratio = tariff.power_factor_rule.explanation, shown_ratio(part.ratio)
                line = Line("power-factor", POWER_FACTOR, rule, amount, percent, "%", price, ratio)
                lines.append(line)
    if block := tariff.minimum_block:
        lines.append(per_month("minimum-block", BLOCK, BLOCK_RULE, block.yen, part.ratio))
    return lines


def _prorated(basic: BasicCharge, yen: Decimal, ratio: Ratio) -> Decimal:
    return truncate_to_sen(yen * ratio.days) if basic.daily else ratio.charge(yen)


def _adjustment_lines(
    rates: MonthRates, tariff: Tariff, kwh: int, block_kwh: int, ratio: Ratio
) -> list[Line]:
    lines = []
    for code, label, rule, unit, block_yen, derivation in rates.adjustments:
        metered_kwh = kwh
        if tariff.minimum_block and block_yen is not None:
            line = per_month(f"{code}-block", _block_label(label), rule, block_yen, ratio)
            lines.append(line._replace(derivation=derivation))
            metered_kwh -= block_kwh
        lines.append(per_kwh(code, label, rule, metered_kwh, unit, derivation))
    return lines


@lru_cache(maxsize=8)
def _block_label(charge: Text) -> Text:
    return Text("%(charge)s, minimum charge", charge=charge)


def _suspension_lines(tariff: Tariff, part: Part, days: int) -> list[Line]:
    """SE §39, App. 8(4)."""
    if tariff.suspension_rule(part.contract) is WhenSuspended.NOTHING:
        return []
    monthly = max(whole_month_fixed(tariff, part, unused=True), tariff.minimum_monthly or ZERO)
    return [per_month("suspension", SUSPENDED, SUSPENDED_RULE, monthly, Ratio(days, part.ratio.of))]


def _by_live_days(tariff: Tariff, part: Part) -> Usage:
    """Nothing is used while suspended, so those days weigh in neither season."""
    usage = part.usage
    if not (isinstance(tariff.energy, Seasonal) and part.suspension and usage.kwh) or usage.by_band:
        return usage
    days = summer_days(part.period) - summer_days(part.suspension)
    summer, other = usage.split(days, part.ratio.days - days)
    return Usage.banded({"summer": summer.kwh, "other": other.kwh})
