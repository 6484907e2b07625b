"""A tariff as the rows of a price list."""

from decimal import Decimal
from typing import NamedTuple

from billing.engine.adjustments import Formula
from billing.engine.charges.bands import ALL_MONTHS, Band, Banded, Days, band_name
from billing.engine.charges.basic import BasicByAmperes, BasicBySize, BasicCharge, FixedBasic
from billing.engine.charges.discounts import Discount, DiscountKind
from billing.engine.charges.energy import OTHER_SEASON, SUMMER, Seasonal, Tiered
from billing.engine.contract import Contract, Unit
from billing.engine.periods import Month, Ratio
from billing.engine.plans import Plan, Version
from billing.engine.pricing import BASIC, BLOCK
from billing.engine.tariff import Tariff
from billing.engine.text import Text
from billing.prices.price_list import DAY_NAMES
from billing.wording import Yen

_FIELD_NAMES = {
    "half_basic_when_unused": Text("half the basic charge in a month of no use"),
    "minimum_monthly": Text("minimum monthly charge"),
    "basic_steps": Text("basic charge"),
    "extra_holidays": Text("the plan's own holidays"),
    "discounts": Text("discounts"),
    "alpha": "α",
    "beta": "β",
    "gamma": "γ",
    "base": Text("base fuel price"),
    "cap": Text("cap"),
    "base_unit": Text("base unit price"),
    "block_base_unit": Text("base unit price of the minimum charge"),
}


class Row(NamedTuple):
    label: Text
    price: Text | None  # None on a row that only explains


def shown_version(plan: Plan, month: Month) -> Version:
    """The version of that month, or the first if the plan starts later."""
    return plan.version_for(max(month, plan.versions[0].first_month))


def unconfirmed(source: Version | Formula) -> list[object]:
    return [_FIELD_NAMES.get(field, field) for field in source.unconfirmed]


def rows(tariff: Tariff, unit: Unit | None) -> list[Row]:
    table = _basic_rows(tariff.basic, unit or Unit.KVA)
    if tariff.half_basic_when_unused:
        table.append(Row(Text("The basic charge is halved in a month of no use."), None))
    block_kwh = 0
    if block := tariff.minimum_block:
        block_kwh = block.kwh
        label = Text("%(charge)s, first %(ceiling)s kWh", charge=BLOCK, ceiling=block.kwh)
        table.append(Row(label, _monthly(block.yen)))
    match tariff.energy:
        case Tiered() as tiers:
            table += _tier_rows(tiers, block_kwh)
        case Seasonal(summer, other):
            table += [Row(SUMMER, _per_kwh(summer)), Row(OTHER_SEASON, _per_kwh(other))]
        case Banded() as banded:
            table += _band_rows(banded)
    if tariff.minimum_monthly is not None:
        table.append(Row(Text("Minimum monthly charge"), _monthly(tariff.minimum_monthly)))
    return table + [_discount_row(discount) for discount in tariff.discounts]


def _monthly(yen: Decimal) -> Text:
    return Text("%(price)s a month", price=Yen(yen))


def _per_kwh(yen: Decimal) -> Text:
    return Text("%(price)s/kWh", price=Yen(yen))


def _basic_rows(basic: BasicCharge | None, unit: Unit) -> list[Row]:
    match basic:
        case FixedBasic():
            return [Row(BASIC, _monthly(basic.yen))]
        case BasicByAmperes():
            return [
                Row(
                    Text("Basic charge, %(size)s", size=f"{amperes} A"),
                    Text("%(price)s a day", price=Yen(yen)) if basic.daily else _monthly(yen),
                )
                for amperes, yen in basic.prices.items()
            ]
        case BasicBySize():
            table = [
                Row(
                    Text("Basic charge, up to %(size)s", size=Contract(unit, Decimal(step.up_to))),
                    _monthly(step.yen),
                )
                for step in basic.steps
            ]
            if basic.per_unit is not None:
                label = (
                    Text("Basic charge, each further %(unit)s", unit=unit.symbol)
                    if table
                    else Text("Basic charge, per %(unit)s", unit=unit.symbol)
                )
                table.append(Row(label, _monthly(basic.per_unit)))
            return table
    return []


def _tier_rows(tiers: Tiered, block_kwh: int = 0) -> list[Row]:
    """Labelled as on a bill that reaches every tier."""
    beyond_last = max([block_kwh, *(tier.up_to or 0 for tier in tiers.tiers)]) + 1
    lines = tiers.lines_for(beyond_last, Ratio(1, 1), block_kwh)
    return [Row(line.label, _per_kwh(t.price)) for line, t in zip(lines, tiers.tiers, strict=True)]


def _band_rows(banded: Banded) -> list[Row]:
    table = []
    for name, tiers in banded.rates.items():
        table += _tier_rows(tiers)
        table += [Row(_when(band), None) for band in banded.bands if band.name == name]
    if any(band.days is not Days.ALL for band in banded.bands):
        table.append(Row(Text("Holidays are Saturdays, Sundays and national holidays."), None))
    if banded.extra_holidays:
        days = ", ".join(f"{month}/{day}" for month, day in sorted(banded.extra_holidays))
        table.append(Row(Text("Also holidays (month/day): %(days)s", days=days), None))
    return table


def _when(band: Band) -> Text:
    when = Text(
        "%(band)s: %(hours)s h, %(days)s",
        band=band_name(band.name),
        hours=", ".join(band.hours),
        days=DAY_NAMES[band.days],
    )
    if band.months == ALL_MONTHS:
        return when
    months = ", ".join(map(str, sorted(band.months)))
    return Text("%(when)s, in months %(months)s", when=when, months=months)


def _discount_row(discount: Discount) -> Row:
    label = Text("Discount: %(option)s", option=discount.name or discount.option)
    if discount.kind is DiscountKind.PERCENT:
        return Row(label, Text("%(count)s%%", count=-discount.rate.normalize() + 0))
    per = _monthly if discount.kind is DiscountKind.YEN else _per_kwh
    return Row(label, per(-discount.rate))
