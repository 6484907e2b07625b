"""A billing system of its own, which works totals out from the printed prices and clauses."""

import random
from decimal import ROUND_HALF_UP, Decimal
from math import floor

HEADER = "plan,month,amperes,kwh,total"
# 東京電力 従量電灯B from May 2024. The units are those of each bill month, before the subsidy.
PRICES = {"per_10": "311.75", "first": "29.80", "second": "36.40", "third": "40.49", "levy": "4.18"}
UNITS = {"2026-06": "-7.30", "2026-07": "-7.19", "2026-08": "-6.77", "2026-09": "-6.46"}
SUBSIDIES = {"2026-08": "3.50", "2026-09": "4.50"}


def lines_of(month, amperes, kwh, *, units=(), subsidies=SUBSIDIES, **prices):
    price = {name: Decimal(each) for name, each in (PRICES | prices).items()}
    basic = (price["per_10"] * amperes / 10).quantize(Decimal("0.01"), ROUND_HALF_UP)
    energy = min(kwh, 120) * price["first"] + min(max(kwh - 120, 0), 180) * price["second"]
    energy += max(kwh - 300, 0) * price["third"]
    unit = Decimal((UNITS | dict(units))[month]) - Decimal(subsidies.get(month, 0))
    return basic, energy, unit * kwh, floor(price["levy"] * kwh)


def total_of(month, amperes, kwh, **wrong):
    """The charges are rounded down together, and the levy on its own."""
    *charges, levy = lines_of(month, amperes, kwh, **wrong)
    return floor(sum(charges)) + levy


def homes(count, months=tuple(UNITS), least=20, most=700):
    chance = random.Random(count)
    sizes = (15, 20, 30, 30, 40, 40, 50, 60)
    return [
        (chance.choice(months), chance.choice(sizes), chance.randint(least, most))
        for _ in range(count)
    ]


def rows_of(bills, **wrong):
    return [f"tepco-juryo-b,{m},{a},{kwh},{total_of(m, a, kwh, **wrong)}" for m, a, kwh in bills]


def table(rows, header=HEADER):
    return "\n".join([header, *rows, ""]).encode()
