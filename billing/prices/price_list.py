"""A version's prices as labelled lines, to read or to set beside another version's."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

from billing.engine.charges.bands import Days, band_label
from billing.engine.charges.discounts import DiscountKind
from billing.engine.charges.energy import ENERGY, OTHER_SEASON, SUMMER
from billing.engine.text import Name, Text
from billing.prices.sheets import BandSheet, Prices, TierSheet

# By the names of the fields of `Prices`.
SECTIONS = {
    "basic": Text("Basic charge"),
    "basic_by_amperes": Text("Basic charge by amperes"),
    "daily_basic_by_amperes": Text("Daily basic charge by amperes"),
    "basic_steps": Text("Basic charge by kVA or kW"),
    "half_basic_when_unused": Text("Half the basic charge in a month of no use"),
    "minimum_block": Text("Minimum charge"),
    "tiers": Text("Energy charge by tier"),
    "seasons": Text("Energy charge by season"),
    "bands": Text("Energy charge by time band"),
    "extra_holidays": Text("The plan's own holidays"),
    "minimum_monthly": Text("Minimum monthly charge"),
    "discounts": Text("Discounts with an option"),
}
DAY_NAMES = {
    Days.ALL: Text("every day"),
    Days.WEEKDAY: Text("weekdays"),
    Days.HOLIDAY: Text("holidays"),
}
_DISCOUNT_UNITS = {
    DiscountKind.YEN: Text("yen a month"),
    DiscountKind.YEN_PER_KWH: Text("yen per kWh"),
    DiscountKind.PERCENT: Text("percent"),
}

Value = Decimal | int | str | Text
_Lines = Iterator[tuple[Text, Value | None]]


def price_list(prices: Prices, options: Mapping[str, Name]) -> dict[Text, Value]:
    """A price is a Decimal. Its label stays the same when another version changes the value."""
    lines: dict[Text, Value] = {}
    for label, value in (*_fixed(prices), *_energy(prices), *_discounts(prices, options)):
        if value is not None:
            while label in lines:  # two discounts of one kind for one option
                label = _of(label, "+")
            lines[label] = value
    return lines


def _of(charge: Text, part: object) -> Text:
    return Text("%(charge)s, %(part)s", charge=charge, part=part)


def _fixed(prices: Prices) -> _Lines:
    basic = SECTIONS["basic"]
    yield basic, prices.basic
    for size, yen in (prices.basic_by_amperes or {}).items():
        yield _of(basic, f"{size} A"), yen
    for size, yen in (prices.daily_basic_by_amperes or {}).items():
        yield _of(basic, Text("%(size)s A, a day", size=size)), yen
    for step in prices.basic_steps or []:
        yield _of(basic, Text("up to %(size)s kVA or kW", size=step.up_to)), step.yen
        yield _of(basic, Text("for each kVA or kW")), step.per_unit
    if prices.half_basic_when_unused:
        yield SECTIONS["half_basic_when_unused"], Text("Yes")
    if block := prices.minimum_block:
        yield SECTIONS["minimum_block"], block.yen
        yield _of(SECTIONS["minimum_block"], Text("up to (kWh a month)")), block.kwh
    yield SECTIONS["minimum_monthly"], prices.minimum_monthly


def _energy(prices: Prices) -> _Lines:
    yield from _tiers(ENERGY, prices.tiers or [])
    if prices.seasons:
        yield SUMMER, prices.seasons.summer
        yield OTHER_SEASON, prices.seasons.other
    bands: dict[str, list[BandSheet]] = {}
    for band in prices.bands or []:
        bands.setdefault(band.name, []).append(band)
    for name, entries in bands.items():
        label = band_label(name)
        yield label, entries[0].price
        yield from _tiers(label, entries[0].tiers or [])
        for band in entries:
            hours = ", ".join(band.hours)
            months = ", ".join(map(str, band.months))
            yield (
                _of(label, Text("hours on %(days)s", days=DAY_NAMES[band.days])),
                Text("%(hours)s in months %(months)s", hours=hours, months=months)
                if months
                else hours,
            )
    yield SECTIONS["extra_holidays"], ", ".join(prices.extra_holidays) or None


def _tiers(charge: Text, tiers: Sequence[TierSheet]) -> _Lines:
    for number, tier in enumerate(tiers, 1):
        label = _of(charge, Text("tier %(number)s", number=number))
        yield label, tier.price
        yield _of(label, Text("up to (kWh a month)")), tier.up_to


def _discounts(prices: Prices, options: Mapping[str, Name]) -> _Lines:
    for sheet in prices.discounts:
        discount = sheet.discount(options)
        label = Text("Discount: %(option)s", option=discount.name or discount.option)
        yield _of(label, _DISCOUNT_UNITS[discount.kind]), discount.rate
