"""Compares the lines and units that a table prints with ours. They never change our total."""

from collections.abc import Mapping
from decimal import Decimal
from functools import cache

from billing.engine.lines import Bill, Line
from billing.engine.rounding import ZERO
from simulator.issued_bills.cases import Part

PARTS = {
    "basic": Part.BASIC,
    "energy": Part.ENERGY,
    "adjustment": Part.ADJUSTMENT,
    "adjustment_unit": Part.ADJUSTMENT,
    "levy": Part.LEVY,
    "levy_unit": Part.LEVY,
}
_BLOCKS = ("minimum-block", "flat-block")
_FUEL, _ISLAND = ("fuel", "fuel-block"), ("island", "island-block")
_ADJUSTMENTS = (_FUEL, (*_FUEL, *_ISLAND), (*_FUEL, "subsidy"), (*_FUEL, *_ISLAND, "subsidy"))
# Retailers put our lines together in different ways, and any of them agrees.
_CODES: Mapping[Part, tuple[tuple[str, ...], ...]] = {
    Part.BASIC: (("basic",), ("basic", "power-factor", *_BLOCKS), ("basic", "minimum")),
    Part.ENERGY: (
        ("energy",),
        ("energy", *_BLOCKS),
        *(("energy", *codes) for codes in _ADJUSTMENTS),
    ),
    Part.ADJUSTMENT: _ADJUSTMENTS,
    Part.LEVY: (("levy",), ("levy", "levy-relief")),
}


def compare(printed: Mapping[str, Decimal], bill: Bill) -> tuple[frozenset[Part], frozenset[Part]]:
    """Return the parts that agree, and those that differ."""
    differing = {PARTS[name] for name, yen in printed.items() if not _agrees(name, yen, bill)}
    agreeing = {PARTS[name] for name in printed} - differing
    return _shared(frozenset(agreeing)), _shared(frozenset(differing))


@cache
def _shared(parts: frozenset[Part]) -> frozenset[Part]:
    """There are only sixteen such sets, so a long file need not hold one for each row."""
    return parts


def _agrees(name: str, printed: Decimal, bill: Bill) -> bool:
    is_unit = name.endswith("_unit")
    for codes in _CODES[PARTS[name]]:
        lines = [line for line in bill.lines if line.code in codes]
        ours = sum((_unit_of(line) if is_unit else line.amount for line in lines), ZERO)
        is_rounded = not is_unit and printed == int(printed) and abs(printed - ours) < 1
        if printed == ours or is_rounded:
            return True
    return False


def _unit_of(line: Line) -> Decimal:
    return line.unit_price if line.unit == "kWh" and line.unit_price else ZERO
