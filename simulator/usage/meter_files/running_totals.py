"""Takes the differences of a meter's running total."""

from collections.abc import Sequence
from datetime import date
from itertools import pairwise

from billing.parsing.budget import spend
from simulator.usage.meter.readings import GAP, WATT_HOUR, Resolution
from simulator.usage.meter.remarks import Remark

_LONGEST_SPREAD = 48  # The use across a longer gap would flatten the day's pattern.


def differences(
    intervals: Sequence[int], totals: Sequence[int], resolution: Resolution
) -> tuple[dict[int, int], Remark]:
    """Return each interval's use, from the total at the end of each."""
    spend(len(totals) * 1.2, memory=len(totals) * 100)
    known = {at: total for at, total in zip(intervals, totals, strict=True) if total != GAP}
    points = _without_dips(sorted(known.items()))
    steps = [later - earlier for (_, earlier), (_, later) in pairwise(points)]
    largest = max(steps, default=0)
    use: dict[int, int] = {}
    remarks = Remark.RUNNING_TOTALS
    for ((before, earlier), (at, total)), step in zip(pairwise(points), steps, strict=True):
        if step < 0:
            remarks |= Remark.TOTAL_FELL
            turned_over = step + 10 ** len(str(earlier))  # A dial goes from 99999.9 to 0.
            if turned_over <= 2 * largest and earlier > 100 * largest:
                step = turned_over
            elif at - before == 1 and total <= 2 * largest and _starts_afresh(at, resolution):
                step = total
            else:
                continue
        if (count := at - before) == 1:
            use[at] = step
        elif count <= _LONGEST_SPREAD:
            spend(count * 0.3, memory=count * 100)
            remarks |= Remark.TOTAL_SPREAD
            use |= zip(range(before + 1, at + 1), _shares(step, count), strict=True)
    return use, remarks


def _shares(units: int, count: int) -> list[int]:
    """Share in whole Wh, with the remainder last, so that no month's sum has endless decimals."""
    share = units // count // WATT_HOUR * WATT_HOUR
    return [share] * (count - 1) + [units - share * (count - 1)]


def _without_dips(points: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """A logger that misses the meter writes 0, and then carries on from where it was."""
    kept: list[tuple[int, int]] = []
    dip: list[tuple[int, int]] = []
    for at, total in points:
        if dip and total != dip[0][1]:
            # After a true reset, the total climbs again from the bottom.
            carries_on = 0 <= total - kept[-1][1] < kept[-1][1] // 10
            kept += [] if carries_on else dip
            dip = []
        (dip if dip or (kept and total < kept[-1][1]) else kept).append((at, total))
    return kept + dip


def _starts_afresh(interval: int, resolution: Resolution) -> bool:
    """Whether a total for the day, or for the month, would begin with this interval."""
    if resolution is Resolution.DAY:
        return date.fromordinal(interval).day == 1
    return resolution.per_day > 1 and interval % resolution.per_day == 0
