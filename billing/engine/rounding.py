"""Every rounding rule, by name (SE §4)."""

import math
from collections.abc import Sequence
from decimal import ROUND_DOWN, ROUND_HALF_UP, Decimal

ZERO = Decimal(0)
SEN = Decimal("0.01")


def round_half_up(quantity: Decimal | int) -> int:
    """Round to a whole kWh, kVA, kW, watt or percent."""
    if isinstance(quantity, int):
        return quantity
    return int(quantity.to_integral_value(ROUND_HALF_UP))


def round_to_hundred(yen: Decimal) -> int:
    return round_half_up(yen / 100) * 100


def round_to_sen(yen: Decimal) -> Decimal:
    """Round half away from zero, so -0.915 becomes -0.92. Adding zero turns -0.00 into 0.00."""
    return yen.quantize(SEN, ROUND_HALF_UP) + ZERO


def truncate_to_sen(yen: Decimal) -> Decimal:
    """Truncate a line that is prorated, halved or a percentage. The terms are silent on these."""
    return yen.quantize(SEN, ROUND_DOWN) + ZERO


def floor_to_yen(yen: Decimal) -> int:
    return math.floor(yen)


def apportion(total: int, weights: Sequence[int]) -> list[int]:
    """Return whole shares that add up to `total`. The largest remainders get the odd units."""
    whole = sum(weights)
    shares = [total * weight // whole for weight in weights]
    by_remainder = sorted(range(len(weights)), key=lambda i: -(total * weights[i] % whole))
    for index in by_remainder[: total - sum(shares)]:
        shares[index] += 1
    return shares
