"""Reads the date and time of each row of a list, from one column or several."""

import re
from collections.abc import Collection, Sequence
from datetime import date
from itertools import islice
from operator import add
from typing import NamedTuple

from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.text import Text
from billing.parsing.budget import spend
from billing.parsing.tables import ERRORS, heading
from simulator.usage.meter_files.amounts import rows_without_readings
from simulator.usage.meter_files.dates import (
    END,
    NOT_A_DATE,
    START,
    DateColumns,
    different_dates,
    first_day,
    settle,
    stamp_columns,
)
from simulator.usage.meter_files.spellings import (
    DAY,
    JAPAN,
    Clock,
    is_stamp,
    read_clock,
    read_label,
    spans_of_a_day,
    split_stamp,
    tidy,
)
from simulator.usage.meter_files.worksheet import Worksheet

NOT_A_TIME = Text("The time is missing or cannot be read. Write it like 13:30.")

_BATCH = 2000
_TIME = re.compile(r"時刻|時間|^時$|time|hour|開始|終了|^(?:start|end|from|to)$")
_NOT_TIME_OF_USE = re.compile(r"取得|出力|更新|最大|ピーク|download|updat|peak|zone")
_NUMBERED = re.compile(r"コマ|時刻コード|時限|^slot")  # These number the half hours from 1.
_MINUTES = re.compile(r"分|min(?:ute)?")
_PLAIN_DATE = re.compile(r"[0-9]{4}[-/][0-9]{1,2}[-/][0-9]{1,2}([ T])[0-9]")
_ZONE_LINE = re.compile(r"(?:time ?zone|タイムゾーン|times (?:are )?in).{0,12}")
_UTC = re.compile(r"utc(?! ?\+0?9)|gmt(?! ?\+0?9)")


class Stamps(NamedTuple):
    table: Worksheet  # It has only the rows that have a date.
    column: int  # This column holds the time, or else the date.
    moments: list[int]  # They are in minutes, in Japan time.
    clocks: Collection[Clock]  # These are the distinct times of day. Bare dates have none.
    are_months: bool
    ends: list[int] | None = None  # This is set if another column gives each interval's end.


def time_columns(table: Worksheet, taken: Collection[int]) -> list[int]:
    """The columns that hold a time of day, starts before ends."""
    found = []
    for column in table.sampled_columns:
        name = heading(table.head(column))
        if column in taken or _NOT_TIME_OF_USE.search(name):
            continue
        named = _TIME.search(name) or _NUMBERED.search(name)
        sample = [tidy(cell) for cell in table.sample(column)]
        timed = any(read_clock(cell) and (named or ":" in cell or "時" in cell) for cell in sample)
        if timed or (named and not ERRORS.isdisjoint(table.sample(column))):
            found.append(column)
    return sorted(found, key=lambda column: bool(END.search(heading(table.head(column)))))


def read_stamps(table: Worksheet, dates: DateColumns, use: int) -> Stamps:
    starts = _stamps(table, _with_times_if_any(table, dates, use), use)
    return starts._replace(ends=_ends(starts, use))


def _stamps(table: Worksheet, dates: DateColumns, use: int) -> Stamps:
    spend(len(table.rows) * 1.5, memory=len(table.rows) * 80)
    column = dates.last
    days, times = _split(dates.cells(table))
    if not any(times) and (timed := time_columns(table, {*dates.columns, use})):
        column = timed[0]
        times = _clock_cells(table, column)
        days = _filled_down(days, times)

    clocks = {cell: read_clock(cell) for cell in set(times)}
    odd_days = {cell for cell in different_dates(days) if read_label(cell) is None}
    # A spreadsheet writes midnight as a bare date, but a blank in a time column is not midnight.
    odd_times = {
        cell for cell, clock in clocks.items() if not clock and (cell or column != dates.last)
    }
    if odd_days or odd_times:
        pairs = enumerate(zip(days, times, strict=True))
        suspects = [index for index, (day, time) in pairs if day in odd_days or time in odd_times]

        def mistake(index: int) -> InputError:
            if days[index] in odd_days:
                return table.error(index, dates.last, NOT_A_DATE)
            return table.error(index, column, NOT_A_TIME)

        skipped = rows_without_readings(table, suspects, [use], mistake)
        table = table.without(skipped)
        days = [cell for index, cell in enumerate(days) if index not in skipped]
        times = [cell for index, cell in enumerate(times) if index not in skipped]
        clocks = {cell: clocks[cell] for cell in set(times)}

    labels = settle(table, dates.last, days)
    dates.check_carried(table, labels)
    written = {cell: clock or Clock(0) for cell, clock in clocks.items()} if any(clocks) else {}
    moments = _moments(table, column, labels, times, written)
    are_months = bool(labels) and isinstance(labels[0], Month)
    return Stamps(table, column, moments, written.values(), are_months)


def _with_times_if_any(table: Worksheet, dates: DateColumns, use: int) -> DateColumns:
    """Prefer a second column of timestamps if it has times and shares the first one's dates.

    Otherwise it is something else, such as when the file was downloaded.
    """
    days = dates.cells(table.first_rows())
    if len(set(days)) < len(days) and not any(split_stamp(cell)[1] for cell in days):
        for column in stamp_columns(table, {*dates.columns, use}):
            parts = [split_stamp(cell) for cell in table.first_rows().column(column)]
            same = (read_label(a) == read_label(b) for a, (b, _) in zip(days, parts, strict=True))
            if any(time for _day, time in parts) and sum(same) * 2 > len(days):
                return DateColumns((column,))
    return dates


def _split(cells: list[str]) -> tuple[list[str], list[str]]:
    """Each cell's date and time. The usual spelling is simply cut at its separator, for speed."""
    plain = next(filter(None, map(_PLAIN_DATE.match, cells[:50])), None)
    if plain is None:
        different = set(cells)
        spend(len(different) * 2, memory=len(different) * 250)
        split = {cell: split_stamp(cell) for cell in different}
        return [split[cell][0] for cell in cells], [split[cell][1] for cell in cells]
    days: list[str] = []
    times: list[str] = []
    shared: dict[str, str] = {}  # Dates and times repeat, so only the new ones take memory.
    for start in range(0, len(cells), _BATCH):
        known = len(shared)
        for parts, new in zip(
            (days, times), _cut(cells[start : start + _BATCH], plain[1]), strict=True
        ):
            parts += map(shared.setdefault, new, new)
        added = list(islice(reversed(shared), len(shared) - known))
        spend(len(added), memory=200 * len(added) + 4 * sum(map(len, added)))
    return days, times


def _cut(cells: list[str], separator: str) -> tuple[list[str], list[str]]:
    days, times = [], []
    for cell in cells:
        day, _separator, time = cell.partition(separator) if len(cell) < 80 else ("", "", "")
        if not time or len(day) < 8:  # This is a total, a note or a bare date.
            day, time = split_stamp(cell)
        elif separator == "T":
            time = separator + time
        days.append(day)
        times.append(time)
    return days, times


def _clock_cells(table: Worksheet, column: int) -> list[str]:
    cells = table.column(column)
    if _NUMBERED.search(heading(table.head(column))):
        starts = {
            spelt: span
            for number, span in enumerate(spans_of_a_day(48), start=1)
            for spelt in (str(number), f"{number:02}")
        }
        return [starts.get(cell, "" if cell.isdecimal() else cell) for cell in cells]
    if _MINUTES.fullmatch(heading(table.head(column + 1))):
        minutes = table.column(column + 1)
        spend(len(cells) * 0.5, memory=len(cells) * 100)
        return [
            f"{hour[:20]}:{minute[:20]:0>2}" for hour, minute in zip(cells, minutes, strict=True)
        ]
    return cells


def _filled_down(days: list[str], times: Sequence[str]) -> list[str]:
    """Fill a blank date from the row above, until a time of day repeats."""
    if "" not in days:
        return days
    filled: list[str] = []
    seen: set[str] = set()
    above = ""
    for day, time in zip(days, times, strict=True):
        if day and day != above:
            above, seen = day, set()
        filled.append(day or (above if time and time not in seen else ""))
        seen.add(time)
    return filled


def _moments(
    table: Worksheet,
    column: int,
    labels: Sequence[date | Month],
    times: Sequence[str],
    clocks: dict[str, Clock],
) -> list[int]:
    midnights = {label: first_day(label).toordinal() * DAY for label in set(labels)}
    moments = map(midnights.__getitem__, labels)
    if not clocks:
        return list(moments)
    stated = [tidy(table.head(column)), *_ZONE_LINE.findall(table.title)]
    zone = 0 if any(map(_UTC.search, stated)) else JAPAN
    minutes = {
        cell: clock.minute + JAPAN - (zone if clock.offset is None else clock.offset)
        for cell, clock in clocks.items()
    }
    return list(map(add, moments, map(minutes.__getitem__, times)))


def _ends(starts: Stamps, use: int) -> list[int] | None:
    table = starts.table
    if not START.search(heading(table.head(starts.column))):
        return None
    for column in stamp_columns(table, {starts.column, use}):
        name = heading(table.head(column))
        if END.search(name) and not START.search(name) and all(map(is_stamp, table.sample(column))):
            ends = _stamps(table, DateColumns((column,)), use)
            lacks_times = len(starts.clocks) > 1 and not ends.clocks
            fits = len(ends.moments) == len(starts.moments) and not lacks_times
            return ends.moments if fits else None
    return None
