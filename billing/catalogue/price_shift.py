"""Moves a plan's prices by the amounts of an area-wide revision, or says why it cannot."""

from decimal import Decimal
from typing import Any, NamedTuple

from billing.engine.charges.basic import in_proportion, price_of_10_amperes
from billing.engine.contract import Unit
from billing.engine.rounding import round_to_sen
from billing.models import BatchEntry
from billing.prices.sheets import Prices, TierSheet

Refusal = BatchEntry.Refusal


class DoesNotFitError(Exception):
    def __init__(self, refusal: Refusal) -> None:
        self.refusal = refusal


class Shift(NamedTuple):
    """Yen to add. Where any fixed amount is given, a plan whose own is None is refused.

    They are separate because they differ: in November 2026 Chugoku's minimum charge rose by
    223.69 yen, and its price per kVA by 28.21.
    """

    per_10_amperes: Decimal | None = None  # 10 A counts as 1 kVA.
    on_minimum_block: Decimal | None = None
    per_kw: Decimal | None = None
    per_kwh: Decimal | None = None


def shifted(prices: Prices, unit: Unit | None, shift: Shift) -> dict[str, Any]:
    """Return the fields that move, or raise `DoesNotFitError`."""
    if any(charge.kind == "spot" or "託送" in charge.name for charge in prices.charges):
        raise DoesNotFitError(Refusal.PASSES_ON)
    if prices.flat_block:
        raise DoesNotFitError(Refusal.FLAT_BLOCK)
    moved: dict[str, Any] = {}
    if shift.per_10_amperes or shift.on_minimum_block or shift.per_kw:
        moved |= _fixed_charge(prices, unit, shift)
    if shift.per_kwh:
        moved |= _energy(prices, shift.per_kwh)
    if not moved:
        raise DoesNotFitError(Refusal.UNCHANGED)
    return moved


def _plus(price: Decimal, amount: Decimal) -> Decimal:
    if price + amount < 0:
        raise DoesNotFitError(Refusal.NEGATIVE)
    return round_to_sen(price + amount)


def _fixed_charge(prices: Prices, unit: Unit | None, shift: Shift) -> dict[str, Any]:
    block, steps, by_amperes = prices.minimum_block, prices.basic_steps, prices.basic_by_amperes
    by_size = shift.per_kw if unit is Unit.KW else shift.per_10_amperes
    amount = shift.on_minimum_block if unit is None else by_size
    if amount is None:
        raise DoesNotFitError(Refusal.NO_AMOUNT)
    if not amount:
        return {}
    if unit is None and block:
        return {"minimum_block": block.model_copy(update={"yen": _plus(block.yen, amount)})}
    if by_amperes and any(by_amperes.values()):
        return {"basic_by_amperes": _by_amperes(by_amperes, amount)}
    if steps and steps[0].per_unit:
        step = steps[0].model_copy(update={"per_unit": _plus(steps[0].per_unit, amount)})
        return {"basic_steps": [step]}
    if steps and steps[0].up_to:
        raise DoesNotFitError(Refusal.STEPPED)
    raise DoesNotFitError(Refusal.DAILY if prices.daily_basic_by_amperes else Refusal.UNSIZED)


def _by_amperes(prices: dict[int, Decimal], amount: Decimal) -> dict[int, Decimal]:
    """Retailers round once, from the new 10 A price: 15 A is 588.09, not 467.63 + 120.47."""
    per_10 = price_of_10_amperes(prices)
    if prices == in_proportion(per_10, prices):
        return in_proportion(_plus(per_10, amount), prices)
    return {size: _plus(yen, amount * size / 10) for size, yen in prices.items()}


def _energy(prices: Prices, amount: Decimal) -> dict[str, Any]:
    def tiers(old: list[TierSheet] | None) -> list[TierSheet] | None:
        return old and [
            each.model_copy(update={"price": _plus(each.price, amount)}) for each in old
        ]

    if prices.seasons:
        seasons = {season: _plus(price, amount) for season, price in prices.seasons}
        return {"seasons": prices.seasons.model_copy(update=seasons)}
    if not prices.bands:
        return {"tiers": tiers(prices.tiers)}
    bands = []
    for band in prices.bands:
        price = None if band.price is None else _plus(band.price, amount)
        bands.append(band.model_copy(update={"price": price, "tiers": tiers(band.tiers)}))
    return {"bands": bands}
