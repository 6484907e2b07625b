"""A tariff as a price list, for the plan's page, a quote, the desk and the admin alike."""

from decimal import Decimal
from typing import NamedTuple

from billing.engine.adjustments import Formula
from billing.engine.charges.base import Per, PriceRow
from billing.engine.contract import Unit
from billing.engine.periods import Month
from billing.engine.plans import Plan, Version
from billing.engine.tariff import Tariff
from billing.engine.text import Text
from billing.engine.working import plain
from billing.wording import Yen

# What each field of `Prices` is called.
SECTIONS = {
    "basic": Text("Basic charge"),
    "basic_by_amperes": Text("Basic charge by amperes"),
    "daily_basic_by_amperes": Text("Daily basic charge by amperes"),
    "basic_steps": Text("Basic charge by kVA or kW"),
    "half_basic_when_unused": Text("Half the basic charge in a month of no use"),
    "minimum_block": Text("Minimum charge"),
    "flat_block": Text("Flat sum for the first kWh"),
    "tiers": Text("Energy charge by tier"),
    "seasons": Text("Energy charge by season"),
    "bands": Text("Energy charge by time band"),
    "extra_holidays": Text("The plan's own holidays"),
    "saturday_is_weekday": Text("Saturday is a weekday"),
    "minimum_monthly": Text("Minimum monthly charge"),
    "discounts": Text("Discounts with an option"),
    "charges": Text("Other charges"),
}
_OTHER_FIELDS = {
    "name": Text("The plan's name"),
    "first_month": Text("When the prices start"),
    "hours": Text("The hours of the time bands"),
    "requires": Text("What the plan requires"),
    "closed_to_new": Text("Whether it takes new customers"),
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
    price: Text | None  # It is None on a row that only explains.


def price_rows(tariff: Tariff, unit: Unit | None) -> list[PriceRow]:
    return [row for charge in tariff.charges for row in charge.price_rows(tariff, unit or Unit.KVA)]


def rows(tariff: Tariff, unit: Unit | None) -> list[Row]:
    """Return the price list with each price in words, such as "¥29.80/kWh"."""
    return [
        Row(row.label, None if row.price is None else price_in_words(row.price, row.per))
        for row in price_rows(tariff, unit)
    ]


def price_in_words(price: Decimal, per: Per) -> Text:
    match per:
        case Per.MONTH:
            return Text("%(price)s a month", price=Yen(price))
        case Per.DAY:
            return Text("%(price)s a day", price=Yen(price))
        case Per.KWH:
            return Text("%(price)s/kWh", price=Yen(price))
        case Per.HUNDRED:
            return Text("%(count)s%%", count=plain(price))


def shown_version(plan: Plan, month: Month) -> Version:
    return plan.nearest_version(month)


def unconfirmed(source: Version | Formula) -> list[object]:
    """Name the fields that no source showed."""
    return [field_label(field) for field in source.unconfirmed]


def field_label(field: str) -> object:
    return SECTIONS.get(field) or _OTHER_FIELDS.get(field, field)
