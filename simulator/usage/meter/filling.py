"""Fills the gaps in twelve bills' readings. docs/meter-files.md says how, in words."""

from array import array
from collections.abc import Sequence
from decimal import Decimal
from itertools import cycle
from typing import NamedTuple, Self

from billing.engine.rounding import round_half_up
from simulator.usage.meter.readings import GAP, WATT_HOUR, Units, count_gaps, measured_sum

ENOUGH_TO_JUDGE = Decimal("0.25")  # With this share measured, a period sets its own level of use.


class Sample(NamedTuple):
    """The units of a run of intervals, including its gaps."""

    units: Units
    missing: int

    @classmethod
    def of(cls, units: Units) -> Self:
        return cls(units, count_gaps(units))

    @property
    def total(self) -> int:
        return measured_sum(self.units)

    @property
    def share(self) -> Decimal:
        """The share of the intervals that were measured."""
        return 1 - Decimal(self.missing) / len(self.units) if self.missing else Decimal(1)


def filled(bills: Sequence[Sample], day: Sequence[int], seasons: Sequence[Decimal]) -> list[Units]:
    """A missing interval gets its usual share of the day, at its bill's level of use.

    A bill with too few readings to show a level takes the whole year's, adjusted for the season.
    """
    wholes = [sum(day) * len(bill.units) // len(day) for bill in bills]
    seen = [
        whole - sum(weight for use, weight in zip(bill.units, cycle(day)) if use == GAP)
        if bill.missing
        else whole
        for bill, whole in zip(bills, wholes, strict=True)
    ]
    mean_months_seen = sum(
        season * part / whole for season, part, whole in zip(seasons, seen, wholes, strict=True)
    )
    mean_month = sum(bill.total for bill in bills) / Decimal(mean_months_seen)

    results = []
    for bill, season, part, whole in zip(bills, seasons, seen, wholes, strict=True):
        if not bill.missing:
            results.append(bill.units)
            continue
        if part and bill.share >= ENOUGH_TO_JUDGE:
            level = Decimal(bill.total) / part
        else:
            level = mean_month * season / whole
        usual = [round_half_up(level * weight / WATT_HOUR) * WATT_HOUR for weight in day]
        pairs = zip(bill.units, cycle(usual))
        results.append(array("q", [fill if use == GAP else use for use, fill in pairs]))
    return results
