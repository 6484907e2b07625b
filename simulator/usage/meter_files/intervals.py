"""Decides how long a timestamp's interval is, and whether it starts or ends at that time."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import compress, pairwise
from operator import eq, sub
from statistics import median_low

from billing.engine.periods import Month
from billing.engine.text import Text
from billing.parsing.budget import spend
from billing.parsing.tables import heading
from simulator.usage.meter.readings import Resolution, month_interval
from simulator.usage.meter.remarks import Remark
from simulator.usage.meter_files.dates import END, MONTH, START, first_of
from simulator.usage.meter_files.spellings import DAY
from simulator.usage.meter_files.stamps import Stamps

SHORTEST_MONTH = 20 * DAY  # Two reading days are at least this far apart.
_NEAR = 5  # A total this many minutes from a half hour stands for it.
_FEWEST_TO_GUESS = 12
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
    remarks = _starts_or_ends(stamps, length) if stamps.clocks else Remark.NONE
    if Remark.END_STAMPS in remarks:
        return resolution, [(moment - 1) // length for moment in moments], remarks
    return resolution, [moment // length for moment in moments], remarks


def ends_of_totals(stamps: Stamps) -> tuple[Resolution, list[int]]:
    """Return the interval that each row's running total is the end of."""
    _check_repeats(stamps)
    length = _length(stamps)
    if length is None:
        # A total at midnight on the 1st closes the month before.
        moments = [each - bool(stamps.clocks) for each in stamps.moments]
        return Resolution.MONTH, _months(stamps._replace(moments=moments))
    # A total beside a bare date, a range or a start includes that interval.
    back = 0 if not stamps.clocks or _are_starts(stamps) else length // 2
    return Resolution.with_per_day(DAY // length), [(m - back) // length for m in stamps.moments]


def near_half_hours(stamps: Stamps) -> tuple[Stamps, list[int]] | None:
    """Keep the running total nearest to each half hour, where a logger notes it at other times.

    Return the stamps of those rows, and their indexes.
    """
    moments = stamps.moments
    if stamps.ends or not any(moment % 30 for moment in moments):
        return None
    spend(len(moments) * 1.5, memory=len(moments) * 100)
    off = [abs((moment + 15) % 30 - 15) for moment in moments]
    near = sorted(
        (i for i in range(len(off)) if off[i] <= _NEAR), key=off.__getitem__, reverse=True
    )
    rows = sorted({(moments[index] + 15) // 30: index for index in near}.values())
    steps = [abs(later - earlier) for earlier, later in pairwise(moments)]
    if len(rows) < 2 or median_low(steps) > 60 + _NEAR:
        return None
    table = stamps.table.without(set(range(len(moments))) - set(rows))
    rounded = [(moments[index] + 15) // 30 * 30 for index in rows]
    return stamps._replace(table=table, moments=rounded), rows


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


def _are_starts(stamps: Stamps) -> bool:
    name = heading(stamps.table.head(stamps.column))
    return bool(START.search(name)) or any(clock.length for clock in stamps.clocks)


def _starts_or_ends(stamps: Stamps, length: int) -> Remark:
    table, moments = stamps.table, stamps.moments
    if _are_starts(stamps):
        return Remark.NONE
    if END.search(heading(table.head(stamps.column))):
        return Remark.END_STAMPS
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
        return Remark.END_STAMPS
    if length == DAY:
        return Remark.NONE
    first, last = min(moments) % DAY, max(moments) % DAY
    # Each edge of a log that falls on the edge of a day speaks for starts or for ends.
    for_starts, for_ends = (first == 0) + (last == DAY - length), (first == length) + (last == 0)
    if for_starts == 2:
        return Remark.BARE_TIMES
    if tepco:
        return Remark.END_STAMPS
    if for_ends == 2:
        return Remark.BARE_TIMES | Remark.END_STAMPS
    likely_ends = for_ends > for_starts and len(moments) >= _FEWEST_TO_GUESS
    assumed = Remark.BARE_TIMES | Remark.STAMPS_ASSUMED
    return assumed | Remark.END_STAMPS if likely_ends else assumed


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
