"""Each rate that enters a bill, and how to price the bill with that one rate moved."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import partial
from typing import Any

from billing.engine.charges.bands import Banded
from billing.engine.charges.basic import (
    BASIC,
    BasicByAmperes,
    BasicBySize,
    FixedBasic,
    in_proportion,
    price_of_10_amperes,
)
from billing.engine.charges.discounts import DiscountKind
from billing.engine.charges.energy import OTHER_SEASON, SUMMER, Seasonal, Tiered
from billing.engine.charges.per_month import PerMonth
from billing.engine.contract import Unit
from billing.engine.price_book import PriceBook
from billing.engine.rates import MonthRates
from billing.engine.rounding import SEN, ZERO
from billing.engine.tariff import Tariff
from billing.engine.text import Text
from simulator.bill_check.diagnosis import with_tariffs
from simulator.issued_bills.cases import Basis, Part

PER_10_AMPERES = Text("Basic charge, per 10 A")
EVERY_BILL = Text("An amount on each bill")
EVERY_KWH = Text("An amount on each kWh")
_Move = Callable[[Basis, Decimal], Basis]
_Edit = Callable[[Decimal], Tariff]


@dataclass(frozen=True)
class Rate:
    """Plans share a rate if it has the same label and price, as sister plans' tiers do."""

    label: Text
    price: Decimal | None = None  # It is None for a rate that differs from plan to plan.
    part: Part | None = field(default=None, compare=False)
    is_percent: bool = field(default=False, compare=False)
    is_common: bool = field(default=True, compare=False)  # Most of a plan's bills have it.
    goes_with: Text | None = field(default=None, compare=False)  # One mistake moves both.
    in_whole_yen: bool = field(default=False, compare=False)

    @property
    def is_vague(self) -> bool:
        """Whether it stands for whatever the catalogue lacks."""
        return self.label in (EVERY_BILL, EVERY_KWH)


@dataclass(frozen=True)
class Lever:
    """A rate as it stands in one plan and month."""

    ours: Decimal
    moved: _Move


def levers_of(book: PriceBook, basis: Basis) -> dict[Rate, Lever]:
    """Return them in the order in which to suspect them, if the bills cannot tell them apart."""
    plan, month = basis.plan, basis.month
    versions = [plan.nearest_version(month)]
    if plan.revision_days:  # The reading days may reach into the prices before or after.
        versions += plan.versions_between(month.plus(-1), month.plus(1))
    levers = {
        rate: Lever(rate.price or ZERO, partial(_with_price, rate))
        for version in versions
        for rate, _edit in prices_in(version.tariff, plan.unit)
    }
    rates = book.rates(plan, max(month, plan.versions[0].first_month), basis.given)
    levers |= _monthly(rates, versions[0].tariff)
    return levers | {Rate(EVERY_BILL): Lever(ZERO, _with_fee)}


def _monthly(rates: MonthRates, tariff: Tariff) -> Iterator[tuple[Rate, Lever]]:
    month, unit = rates.month, rates.net_unit
    block = None
    if tariff.minimum_block and any(each.block_yen is not None for each in rates.adjustments):
        kwh = tariff.block_kwh
        parts = (kwh * a.unit if a.block_yen is None else a.block_yen for a in rates.adjustments)
        block = sum(parts, ZERO) - rates.subsidy * kwh

    def given(basis: Basis, **figures: Decimal | None) -> Basis:
        return basis._replace(given=basis.given._replace(**figures))  # type: ignore[arg-type]

    def with_unit(basis: Basis, by: Decimal) -> Basis:
        return given(basis, unit=unit + by, block_adjustment=block)

    label = Text("Fuel adjustment unit of %(month)s, after any subsidy", month=month)
    yield Rate(label, part=Part.ADJUSTMENT), Lever(unit, with_unit)
    if block is not None:
        on_block = Text("Fuel adjustment on the minimum charge of %(month)s", month=month)
        yield (
            Rate(on_block, part=Part.ADJUSTMENT, goes_with=label),
            Lever(block, lambda basis, by: given(basis, unit=unit, block_adjustment=block + by)),
        )
    if rates.subsidy:
        label = Text("Government subsidy of %(month)s", month=month)
        yield (
            Rate(label, rates.subsidy, is_common=False),
            Lever(rates.subsidy, lambda basis, by: given(basis, subsidy=rates.subsidy + by)),
        )
    else:
        # A whole yen gives the same totals here as in the levy, which would else take the blame
        # wherever a minimum charge keeps the unit above from reaching every kWh.
        label = Text("Fuel adjustment or subsidy of %(month)s, on every kWh", month=month)
        yield (
            Rate(label, part=Part.ADJUSTMENT, is_common=False, in_whole_yen=True),
            Lever(unit, lambda basis, by: given(basis, subsidy=-by)),
        )
    yield (
        Rate(Text("Renewable energy levy"), rates.levy, Part.LEVY),
        Lever(rates.levy, lambda basis, by: given(basis, levy=rates.levy + by)),
    )
    yield Rate(EVERY_KWH, is_common=False), Lever(ZERO, with_unit)


def _with_tariffs(basis: Basis, change: Callable[[Tariff], Tariff]) -> Basis:
    return basis._replace(plan=with_tariffs(basis.plan, change))


def _with_price(rate: Rate, basis: Basis, by: Decimal) -> Basis:
    def change(tariff: Tariff) -> Tariff:
        edit = dict(prices_in(tariff, basis.plan.unit)).get(rate)
        return edit(by) if edit else tariff

    return _with_tariffs(basis, change)


def _with_fee(basis: Basis, by: Decimal) -> Basis:
    fee = PerMonth(name="fee", price=by)
    return _with_tariffs(basis, lambda t: replace(t, further_charges=(*t.further_charges, fee)))


def prices_in(tariff: Tariff, unit: Unit | None) -> Iterator[tuple[Rate, _Edit]]:
    """Yield each price of a tariff, with what returns the tariff with that price moved."""
    unit = unit or Unit.KVA
    for rate, edit in _basic_prices(tariff, unit):
        yield rate, partial(_with_field, tariff, "basic", edit)
    for rate, edit in _energy_prices(tariff, unit):
        yield rate, partial(_with_field, tariff, "energy", edit)
    if block := tariff.minimum_block or tariff.flat_block:
        name = "minimum_block" if tariff.minimum_block else "flat_block"
        rate = Rate(block.price_rows(tariff, unit)[0].label, block.yen)
        yield (
            rate,
            partial(_with_field, tariff, name, lambda by: block._replace(yen=block.yen + by)),
        )
    if (least := tariff.minimum_monthly) is not None:
        rate = Rate(Text("Minimum monthly charge"), least, is_common=False)
        yield rate, partial(_with_field, tariff, "minimum_monthly", least.__add__)
    for index, discount in enumerate(tariff.discounts):
        is_percent = discount.kind is DiscountKind.PERCENT
        rate = Rate(discount.label, discount.rate, is_percent=is_percent, is_common=False)
        edit = partial(_with_item, tariff.discounts, index, "rate")
        yield rate, partial(_with_field, tariff, "discounts", edit)
    for index, charge in enumerate(tariff.further_charges):
        if (price := getattr(charge, "price", None)) is not None:
            edit = partial(_with_item, tariff.further_charges, index, "price")
            yield Rate(charge.label, price), partial(_with_field, tariff, "further_charges", edit)


def _with_field(record: Any, name: str, edit: Callable[[Decimal], Any], by: Decimal) -> Any:
    return replace(record, **{name: edit(by)})


def _with_more(record: Any, name: str, by: Decimal) -> Any:
    changed = {name: getattr(record, name) + by}
    return record._replace(**changed) if hasattr(record, "_replace") else replace(record, **changed)


def _with_item(items: tuple[Any, ...], index: int, name: str, by: Decimal) -> tuple[Any, ...]:
    return (*items[:index], _with_more(items[index], name, by), *items[index + 1 :])


def _basic_prices(tariff: Tariff, unit: Unit) -> Iterator[tuple[Rate, Callable[[Decimal], Any]]]:
    basic = tariff.basic
    labels = [row.label for row in basic.price_rows(tariff, unit)] if basic else []
    if isinstance(basic, FixedBasic):
        yield Rate(BASIC, basic.yen, Part.BASIC), partial(_with_more, basic, "yen")
    elif isinstance(basic, BasicBySize):
        for index, step in enumerate(basic.steps):
            edit = partial(_with_item, basic.steps, index, "yen")
            rate = Rate(labels[index], step.yen, Part.BASIC)
            yield rate, partial(_with_field, basic, "steps", edit)
        if basic.per_unit is not None:
            rate = Rate(labels[len(basic.steps)], basic.per_unit, Part.BASIC)
            yield rate, partial(_with_more, basic, "per_unit")
    elif isinstance(basic, BasicByAmperes):
        prices = dict(basic.prices)

        def at_one_size(size: int, by: Decimal) -> BasicByAmperes:
            return replace(basic, prices=prices | {size: prices[size] + by})

        def at_every_size(by: Decimal) -> BasicByAmperes:
            return replace(basic, prices=in_proportion(per_10 + by, prices))

        per_10 = price_of_10_amperes(prices)
        if all(abs(yen - per_10 * size / 10) <= SEN for size, yen in prices.items()):
            yield Rate(PER_10_AMPERES, per_10, Part.BASIC), at_every_size
        for label, (size, yen) in zip(labels, prices.items(), strict=False):
            yield Rate(label, yen, Part.BASIC, is_common=False), partial(at_one_size, size)


def _energy_prices(tariff: Tariff, unit: Unit) -> Iterator[tuple[Rate, Callable[[Decimal], Any]]]:
    def tiers_of(tiered: Tiered) -> Iterator[tuple[Rate, Callable[[Decimal], Any]]]:
        for index, row in enumerate(tiered.price_rows(tariff, unit)):
            edit = partial(_with_item, tiered.tiers, index, "price")
            yield (
                Rate(row.label, row.price, Part.ENERGY),
                partial(_with_field, tiered, "tiers", edit),
            )

    def with_band(banded: Banded, name: str, edit: Callable[[Decimal], Any], by: Decimal) -> Banded:
        bands = (replace(b, rates=edit(by)) if b.name == name else b for b in banded.bands)
        return replace(banded, bands=tuple(bands))

    energy = tariff.energy
    if isinstance(energy, Tiered):
        yield from tiers_of(energy)
    elif isinstance(energy, Seasonal):
        for label, name in ((SUMMER, "summer"), (OTHER_SEASON, "other")):
            yield Rate(label, getattr(energy, name), Part.ENERGY), partial(_with_more, energy, name)
    elif isinstance(energy, Banded):
        for name, tiered in energy.rates.items():
            for rate, edit in tiers_of(tiered):
                yield rate, partial(with_band, energy, name, edit)
