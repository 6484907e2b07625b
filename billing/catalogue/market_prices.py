"""Market prices: the shipped means, and the half hours that staff imported."""

import csv
import struct
from array import array
from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import cache

from billing.catalogue.files import SHIPPED
from billing.engine.areas import Area
from billing.engine.market import UNITS_A_YEN, Market, MarketMonth
from billing.models import SpotMonth
from billing.parsing import typed

MISSING = -1  # It stands for a half hour that no import has given.


def packed(prices: Sequence[int]) -> bytes:
    """The byte order is fixed, so that a backup opens on any machine."""
    return struct.pack(f"<{len(prices)}i", *prices)


def unpacked(stored: bytes | memoryview) -> "array[int]":
    return array("i", struct.unpack(f"<{len(stored) // 4}i", stored))


@cache
def shipped() -> Mapping[Area, Market]:
    """Nobody edits the means, so they are read from the package and not kept in the database."""
    found: dict[Area, list[MarketMonth]] = {}
    with (SHIPPED / "spot_means.csv").open(encoding="utf-8", newline="") as file:
        _header, *rows = csv.reader(file)
    for month, area, *prices in rows:
        units = array("i", (int(Decimal(price) * UNITS_A_YEN) for price in prices))
        found.setdefault(Area(area), []).append(MarketMonth(typed.read_month(month), units))
    return {area: Market({each.month: each for each in found[area]}) for area in found}


def stored() -> Mapping[Area, Market]:
    """Imported half hours replace the means, in the months that have every one of them."""
    months = {area: dict(market.months) for area, market in shipped().items()}
    for row in SpotMonth.objects.filter(missing=0):
        month = typed.read_month(row.month)
        months[Area(row.area)][month] = MarketMonth(month, unpacked(row.prices))
    return {area: Market(known) for area, known in months.items()}
