"""Decides how long a timestamp's interval is, and whether it starts or ends at that time."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import compress, pairwise
from operator import eq, sub

from billing.engine.periods import Month
from billing.engine.text import Text
from billing.parsing.tables import heading
from simulator.usage.meter.readings import Remark, Resolution, month_interval
from simulator.usage.meter_files.dates import END, MONTH, START, first_of
from simulator.usage.meter_files.spellings import DAY
from simulator.usage.meter_files.stamps import Stamps

SHORTEST_MONTH = 20 * DAY  # Two reading days are at least this far apart.
UNEVEN = Text("The readings must all be half-hourly, hourly, daily or monthly. This one is not.")

# くらしTEPCO's stamps are ends even in half a day's file, or after Excel has rewritten 24:00.
_TEPCO = re.compile(r"事業所コード|ご請求番号|休祝日|契約メニュー|売電量")


def to_intervals(stamps: Stamps) -> tuple[Resolution, list[int], Remark]:
    moments = stamps.moments
    _check_repeats(stamps)
    length = _length(stamps)
    if length is None:
        return Resolution.MONTH, _months(stamps), Remark.NONE
    resolution = Resolution.with_per_day(DAY // length)
    if stamps.clocks and _are_ends(stamps, length):
        return resolution, [(moment - 1) // length for moment in moments], Remark.END_STAMPS
    return resolution, [moment // length for moment in moments], Remark.NONE


def _check_repeats(stamps: Stamps) -> None:
    """Refuse four equal times in a row. Two are a correction, but more mean a lost time column."""
    moments = stamps.moments
    for index in compress(range(len(moments)), map(eq, moments, moments[3:])):
        if moments[index] == moments[index + 1] == moments[index + 2]:
            problem = Text("Several rows in a row have this date and time. Give each its own.")
            raise stamps.table.error(index, stamps.column, problem)


def _length(stamps: Stamps) -> int | None:
    """Return the length of an interval in minutes, or None for months."""
    table, column, moments = stamps.table, stamps.column, stamps.moments
    if stamps.are_months:
        return None
    times = {moment % DAY for moment in moments}
    if stamps.clocks and (len(times) > 1 or len(set(moments)) == 1 or stamps.ends):
        stated = {clock.length for clock in stamps.clocks if clock.length}
        lengths = list(map(sub, stamps.ends, moments)) if stamps.ends else []
        stated |= {length + (length % 30 == 29) for length in set(lengths)}
        if not stated or min(stated) < DAY - 1:
            return _within_a_day(stamps, times, stated, lengths)
    steps = {later - earlier for earlier, later in pairwise(sorted(set(moments)))}
    if not steps:
        spans_a_month = stamps.ends and stamps.ends[0] - moments[0] >= SHORTEST_MONTH
        return None if spans_a_month or MONTH.search(heading(table.head(column))) else DAY
    if min(steps) >= SHORTEST_MONTH:
        return None
    if min(steps) >= 7 * DAY and len(set(moments)) > 3:  # Weekly rows would pass for gaps.
        raise table.error(1, column, UNEVEN)
    return DAY


def _within_a_day(stamps: Stamps, times: set[int], stated: set[int], lengths: list[int]) -> int:
    table, column, moments = stamps.table, stamps.column, stamps.moments
    hourly = len(times) > 1 and not any(time % 60 for time in times)
    length = min(stated, default=60 if hourly else 30)
    if len(stated) > 1 or length not in (30, 60):
        odd = first_of(lengths, set(lengths) - {lengths[0]} or lengths) if lengths else 0
        raise table.error(odd, column, UNEVEN)
    if off_the_clock := {time for time in times if time % length}:
        raise table.error(first_of([each % DAY for each in moments], off_the_clock), column, UNEVEN)
    if not stated and length == 30 and (start := _hourly_stretch(moments)) is not None:
        raise table.error(start, column, UNEVEN)
    return length


def _hourly_stretch(moments: Sequence[int]) -> int | None:
    """Find a day of hourly rows among half-hourly ones, which would otherwise pass for gaps."""
    steps = bytes(map((60).__eq__, map(abs, map(sub, moments, moments[1:]))))
    start = steps.find(b"\1" * 23)
    return start if start >= 0 else None


def _are_ends(stamps: Stamps, length: int) -> bool:
    table, moments = stamps.table, stamps.moments
    name = heading(table.head(stamps.column))
    if START.search(name) or any(clock.length for clock in stamps.clocks):
        return False
    if END.search(name):
        return True
    written = {clock.minute for clock in stamps.clocks}
    heads = [heading(table.head(column)) for column in table.sampled_columns]
    tepco = "ご使用量" in heads and any(map(_TEPCO.fullmatch, heads))
    if DAY in written:
        if 0 in written and not tepco and min(moments) % DAY == 0 and len(set(moments)) > 2:
            problem = Text(
                "The times run from 00:00 to 24:00, so they could be starts or ends. "
                "Head the column 開始 (start) or 終了 (end)."
            )
            raise table.header_error(stamps.column, problem)
        return True
    if length == DAY:
        return False
    first, last = min(moments) % DAY, max(moments) % DAY
    if tepco:
        return (first, last) != (0, DAY - length)
    return (first, last) == (length, 0)  # If these are ends, they cover whole days.


def _months(stamps: Stamps) -> list[int]:
    """Return each row's month. A range of dates is billed in the month of its reading day."""
    moments = stamps.moments
    if stamps.ends and not stamps.are_months:
        reading_days = set(stamps.ends) & set(moments)  # One period ends as the next starts.
        moments = [end + (0 if reading_days else DAY) for end in stamps.ends]
    months = [month_interval(Month.of(date.fromordinal(each // DAY))) for each in moments]
    seen: dict[int, int] = {}
    for index, (month, moment) in enumerate(zip(months, moments, strict=True)):
        if seen.setdefault(month, moment) != moment:
            problem = Text("Two bills fall in this month. Label each row with its bill month.")
            raise stamps.table.error(index, stamps.column, problem)
    return months
