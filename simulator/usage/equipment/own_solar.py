"""The half hours of a home that has solar, worked back from what it bought and sold."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from billing.engine.load import UNITS_A_KWH
from billing.engine.rounding import apportion
from simulator.usage.equipment.days import Day, Slots, for_each_day, scaled, times, total_of

_Year = Sequence[Sequence[Slots]]  # It holds each bill's days, January's bill first.
_ONE = 10**9  # A factor is a whole number of these parts.
_ROUNDS = 6


class Known(NamedTuple):
    """The kWh of one bill, or of several together."""

    bills: tuple[int, ...]  # January's is 0.
    kwh: Decimal


@dataclass(frozen=True)
class _Bill:
    """The use and sunshine in each hour of a bill's kinds of day. The dark hours count as one."""

    hours: list[tuple[int, int]]

    @classmethod
    def of(cls, use: Sequence[Slots], sunshine: Sequence[Slots]) -> "_Bill":
        kinds = {(id(a), id(b)): (a, b) for a, b in zip(use, sunshine, strict=True)}
        hours = []
        for key, days in Counter(zip(map(id, use), map(id, sunshine), strict=True)).items():
            used, sun = (each[::2] for each in kinds[key])
            hours += [(2 * days * a, 2 * days * b) for a, b in zip(used, sun, strict=True)]
        dark = sum(use for use, sun in hours if not sun)
        return cls([(dark, 0), *(hour for hour in hours if hour[1])])


def worked_back(
    use: _Year, sunshine: _Year, kw: Decimal | None, bought: Sequence[Known], sold: Sequence[Known]
) -> list[list[Day]]:
    """Scale the use and the panels until the model buys and sells what is known.

    A bill that is not in `bought` is scaled as the first that is, and with none, the use stands.
    """
    bills = list(map(_Bill.of, use, sunshine))
    panels = int((kw or 4) * _ONE)
    for _round in range(_ROUNDS if sold else 0):
        guess, panels = (
            panels,
            _panels_for(sold, bills, _use_factors(bills, panels, bought), panels),
        )
        if abs(guess - panels) * 100 < panels:
            break
    year = [
        for_each_day(Day.of, times(used, factor, _ONE), times(sun, panels, _ONE))
        for used, sun, factor in zip(
            use, sunshine, _use_factors(bills, panels, bought), strict=True
        )
    ]
    # The fit is only close, and a bill has to come out at the very kWh that it printed.
    needs = _held_to(bought, [[day.need for day in days] for days in year], use)
    surpluses = _held_to(sold, [[day.surplus for day in days] for days in year], sunshine)
    return [
        for_each_day(Day, need, surplus, [day.self_used for day in days])
        for days, need, surplus in zip(year, needs, surpluses, strict=True)
    ]


def _use_factors(bills: Sequence[_Bill], panels: int, bought: Sequence[Known]) -> list[int]:
    found = [(known, _use_factor(known, bills, panels)) for known in bought]
    factors = {bill: factor for known, factor in found for bill in known.bills}
    return [factors.get(bill, found[0][1] if found else _ONE) for bill in range(len(bills))]


def _use_factor(known: Known, bills: Sequence[_Bill], panels: int) -> int:
    """Leave out the hours that the sun covers, until the rest buy the known kWh."""
    hours = [hour for bill in known.bills for hour in bills[bill].hours]
    while used := sum(use for use, _sun in hours):
        covered = panels * sum(sun for _use, sun in hours)
        factor = (int(known.kwh * UNITS_A_KWH) * _ONE + covered) // used
        short = [(use, sun) for use, sun in hours if factor * use > panels * sun]
        if len(short) in (0, len(hours)):
            return factor
        hours = short
    return _ONE


def _panels_for(
    sold: Sequence[Known], bills: Sequence[_Bill], use_factors: Sequence[int], panels: int
) -> int:
    """The panels make what was sold, and what the home would use of the last guess."""
    made = sunshine = 0
    for known in sold:
        made += int(known.kwh * UNITS_A_KWH) * _ONE
        for bill in known.bills:
            factor = use_factors[bill]
            both = [(factor * use, panels * sun) for use, sun in bills[bill].hours]
            made += sum([use if use < sun else sun for use, sun in both])
            sunshine += sum([sun for _use, sun in bills[bill].hours])
    return made // sunshine


def _held_to(figures: Sequence[Known], year: _Year, if_none: _Year) -> _Year:
    held = list(year)
    for known in figures:
        totals = [total_of(year[bill]) for bill in known.bills]
        whole, fraction = divmod(int(known.kwh * UNITS_A_KWH), UNITS_A_KWH)
        shares = apportion(whole, totals if any(totals) else [1] * len(totals))
        for bill, total, kwh in zip(known.bills, totals, shares, strict=True):
            units, fraction = kwh * UNITS_A_KWH + fraction, 0
            held[bill] = scaled(year[bill] if total else if_none[bill], units)
    return held
