"""Layouts with many readings in a row: a day's hours or half hours, or a year's months."""

import re
from collections.abc import Sequence
from datetime import date
from functools import partial

from billing.engine.periods import Month
from billing.engine.text import Text
from billing.parsing.budget import paid_once, spend
from simulator.usage.meter.readings import Resolution, month_interval
from simulator.usage.meter_files.amounts import (
    is_number,
    is_sum,
    read_amounts,
    rows_without_readings,
    stated_unit,
)
from simulator.usage.meter_files.dates import (
    NOT_A_DATE,
    DateColumns,
    different_dates,
    find_dates,
    settle,
    stated_period,
)
from simulator.usage.meter_files.labels import read_by_label
from simulator.usage.meter_files.series import Series, pay_for_readings
from simulator.usage.meter_files.spellings import (
    DAY,
    Yearless,
    is_stamp,
    read_clock,
    read_label,
    split_stamp,
    tidy,
)
from simulator.usage.meter_files.worksheet import Worksheet

_UNIT = re.compile(r"(?:の?(?:使用量|電力量))? ?(?:[(\[]?k?wh[)\]]?)?$")
_YEAR = re.compile(r"(20[0-9]{2}|(?:令和|r)[0-9]{1,2})年?(度)?")


def read_day_rows(sheet: Worksheet) -> Series | None:
    """Read a day in each row, as from はぴeみる電, Toho Gas and (transposed) Hokkaido Electric."""
    for index, cells in sheet.top():
        if found := _times_across(cells):
            resolution, places = found
            table = sheet.under(index)
            if any(is_stamp(row.cell(max(places))) for row in table.titles):
                return None  # Each time has its own date, so this is one day's list, transposed.
            dates = find_dates(table, places) or _unnamed_parts(table, min(places))
            if dates is None:
                return None
            read = partial(_read_days, dates=dates, resolution=resolution, places=places)
            return read_by_label(table, read)
    return None


def read_bare_day_rows(sheet: Worksheet) -> Series | None:
    """Read a day in each row when there is no header, as from TEPCO's older pages."""
    for index, cells in sheet.top():
        first = next((column for column, cell in enumerate(cells) if cell), 0)
        if len(cells) > 24 and is_stamp(cells[first]) and sum(map(is_number, cells)) >= 12:
            # Under another header, or beside a time, these columns may be a home's circuits.
            headed = any(sum(map(bool, above)) >= 24 for above in sheet.rows.cells[:index])
            if headed or split_stamp(cells[first])[1]:
                return None
            return read_by_label(
                sheet.starting_at(index), partial(_read_without_header, dates=first)
            )
    return None


@paid_once
def _without_unit(cell: str) -> str:
    spend(2 + len(text := tidy(cell)) * 0.2)
    return _UNIT.sub("", text, 1)


def _times_across(cells: Sequence[str]) -> tuple[Resolution, dict[int, int]] | None:
    """Return the resolution and each column's place in the day, if the cells are times."""
    texts = {
        column: _without_unit(cell) for column, cell in enumerate(cells) if cell and "." not in cell
    }
    counted = {column: int(text) for column, text in texts.items() if text.isdecimal()}
    for count in (48, 24):
        for first in (0, 1):
            if sorted(counted.values()) == list(range(first, first + count)):
                places = {column: number - first for column, number in counted.items()}
                return Resolution.with_per_day(count), places
    clocks = {
        column: clock
        for column, text in texts.items()
        if column not in counted and (clock := read_clock(text))
    }
    starts = {column: clock.minute for column, clock in clocks.items()}
    lengths = {clock.length for clock in clocks.values()}
    if lengths == {None} and len(clocks) >= 20:
        length = 30 if any(minute % 60 for minute in starts.values()) else 60
        written = list(starts.values())
        if written[0] == length and written[-1] == 0:  # A spreadsheet shows 24:00 as 0:00.
            starts[max(starts)] = DAY
        if DAY in starts.values():
            starts = {column: minute - length for column, minute in starts.items()}
    elif lengths in ({30}, {60}) and len(clocks) >= 2:
        length = 30 if 30 in lengths else 60
    else:
        return None
    if len(set(starts.values())) < len(starts) or any(m % length or m < 0 for m in starts.values()):
        return None
    places = {column: minute // length for column, minute in starts.items()}
    return Resolution.with_per_day(DAY // length), places


def _unnamed_parts(table: Worksheet, first_reading: int) -> DateColumns | None:
    """Find unlabelled columns of year, month and day, side by side before the readings."""
    for column in range(first_reading - 2):
        if any(map(_YEAR.fullmatch, map(tidy, table.sample(column)))):
            return DateColumns((column, column + 1, column + 2))
    return None


def _read_without_header(table: Worksheet, dates: int) -> Series:
    """Read rows of a date and then exactly 48 or 24 readings, perhaps followed by a total."""
    count = 48 if table.width > dates + 48 else 24
    columns = range(dates + 1, dates + 1 + count)
    for index, row in enumerate(table.rows):
        spend(2 + len(row.cells) * 0.4)
        extra = [cell for cell in row.cells[columns.stop :] if cell and is_number(cell)]
        totalled = len(extra) == 1 and is_sum(extra[0], map(row.cell, columns))
        if extra and is_stamp(row.cell(dates)) and not totalled:
            problem = Text("With no header, a day needs exactly 24 or 48 readings after its date.")
            raise table.error(index, dates, problem)
    places = {column: place for place, column in enumerate(columns)}
    return _read_days(table, DateColumns((dates,)), Resolution.with_per_day(count), places)


def _read_days(
    table: Worksheet, dates: DateColumns, resolution: Resolution, places: dict[int, int]
) -> Series:
    columns = list(places)
    pay_for_readings(len(table.rows) * len(columns))
    unit = stated_unit(table, columns)
    cells = dates.cells(table)
    odd = {cell for cell in different_dates(cells) if not is_stamp(cell)}
    suspects = [index for index, cell in enumerate(cells) if cell in odd]
    skipped = rows_without_readings(
        table, suspects, columns, lambda index: table.error(index, dates.last, NOT_A_DATE)
    )
    table = table.without(skipped)
    days = {cell: split_stamp(cell)[0] for cell in set(cells)}
    cells = [days[cell] for index, cell in enumerate(cells) if index not in skipped]
    labels = settle(table, dates.last, cells)
    dates.check_carried(table, labels)
    period = stated_period(table)
    intervals: list[int] = []
    for index, day in enumerate(labels):
        if not isinstance(day, date):
            raise table.error(index, dates.last, NOT_A_DATE)
        # Opened in a spreadsheet, 12/28 is given the year in which it was opened.
        if period and not period[0] <= day <= period[1]:
            problem = Text("The date is outside the period stated above the table.")
            raise table.error(index, dates.last, problem)
        midnight = day.toordinal() * resolution.per_day
        intervals += [midnight + place for place in places.values()]
    table.check_width(max(columns))
    return Series.of(resolution, intervals, *read_amounts(table, columns, unit, resolution))


def read_month_columns(sheet: Worksheet) -> Series | None:
    """Read a home-made table that has 1月 to 12月 across, and a year on each row."""
    for index, cells in sheet.top():
        labels = {column: read_label(cell) for column, cell in enumerate(cells) if "月" in cell}
        months = {
            column: label.month
            for column, label in labels.items()
            if isinstance(label, Yearless) and label.day is None
        }
        if sorted(months.values()) == list(range(1, 13)):
            return _read_years(sheet.under(index), months)
    return None


def _read_years(table: Worksheet, months: dict[int, int]) -> Series | None:
    columns = list(months)
    spend(len(table.rows) * 3, memory=len(table.rows) * 120)
    years = [
        next(filter(None, (_YEAR.fullmatch(tidy(cell)) for cell in row.cells[: columns[0]])), None)
        for row in table.rows
    ]
    if not any(years):
        return None
    unit = stated_unit(table, columns)
    suspects = [index for index, year in enumerate(years) if year is None]
    no_year = Text("Each row needs a year of its own.")
    skipped = rows_without_readings(
        table, suspects, columns, lambda index: table.error(index, 0, no_year)
    )
    intervals: list[int] = []
    for index, year in enumerate(years):
        if index in skipped:
            continue
        january = read_label(f"{year[1]}/1") if year else None
        if year is None or not isinstance(january, Month) or month_interval(january) in intervals:
            raise table.error(index, 0, no_year)
        if not year[2] and next(iter(months.values())) not in (1, 12):
            problem = Text("The months run into another year. Write 年度, or start from January.")
            raise table.error(index, 0, problem)
        # A fiscal year (年度) runs from April to March.
        intervals += [
            month_interval(january) + number - 1 + (12 if year[2] and number < 4 else 0)
            for number in months.values()
        ]
    amounts = read_amounts(table.without(skipped), columns, unit, Resolution.MONTH)
    return Series.of(Resolution.MONTH, intervals, *amounts)
