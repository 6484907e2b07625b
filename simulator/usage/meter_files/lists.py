"""Layouts with one reading in a row: くらしTEPCO, Octopus, loggers, daily totals, typed months."""

import re
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import islice

from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing.budget import spend
from billing.parsing.tables import heading
from simulator.usage.meter.columns import BILLABLE, Role
from simulator.usage.meter.remarks import Remark
from simulator.usage.meter_files.amounts import UNIT_HEADINGS, is_number
from simulator.usage.meter_files.choosing import account_of, choose, meanings
from simulator.usage.meter_files.dates import DateColumns, find_dates
from simulator.usage.meter_files.labels import read_by_label
from simulator.usage.meter_files.measures import read_measures
from simulator.usage.meter_files.roles import Meaning, meaning_of
from simulator.usage.meter_files.series import Series, check_one_meter, pay_for_readings
from simulator.usage.meter_files.spellings import is_stamp
from simulator.usage.meter_files.stamps import read_stamps, time_columns
from simulator.usage.meter_files.worksheet import Worksheet

_METER = re.compile(r"供給地点|お客(?:さま|様)番号|計器|^spin$|meter(?:id|no|number)|supplypoint")


def read_list(sheet: Worksheet) -> Series | None:
    for table, named in _headed_tables(sheet):
        if (dates := find_dates(table, named)) and (chosen := choose(table, named)):
            try:
                return read_by_label(table, partial(_read, chosen=chosen, named=named, dates=dates))
            except InputError:
                if chosen.keys() & BILLABLE:
                    raise
                spend()  # This raises again if it was the budget that ran out.
    return None


def names_several_flows(sheet: Worksheet) -> bool:
    """Whether the first row is plainly a monitor's header, which no grid has."""
    return any(_are_several_flows(cells) for _index, cells in islice(sheet.top(), 1))


def lacks_dates(sheet: Worksheet) -> Text | None:
    """Say which column would have been read, if the worksheet had dates to go with it."""
    for table, named in _headed_tables(sheet):
        for column, meaning in named.items():
            if meaning.role in BILLABLE and any(map(is_number, table.sample(column))):
                return Text(
                    "No readings were found. There are figures in %(column)s, but no dates beside "
                    "them can be read. Write them like 2026-08-09 13:30.",
                    column=table.name(column, None).name,
                )
    return None


def _headed_tables(sheet: Worksheet) -> Iterator[tuple[Worksheet, dict[int, Meaning]]]:
    for index, cells in sheet.top():
        if _may_be_header(cells) and not _is_under_dates(cells, sheet.rows.cells[:index]):
            table = _nearest_header(sheet, index)
            named = meanings(table)
            ranked = [(m.role not in BILLABLE, m.doubt, column) for column, m in named.items()]
            if named and not _is_title(table, min(ranked)[-1]):
                yield table, named


def _is_under_dates(cells: Sequence[str], above: Sequence[Sequence[str]]) -> bool:
    """Where times run across, a row of a name and its figures is not a header."""
    numbers = [column for column, cell in enumerate(cells) if cell and is_number(cell)][:3]
    return any(is_stamp(row[column]) for row in above for column in numbers if column < len(row))


def _may_be_header(cells: Sequence[str]) -> bool:
    """A row with a date is a reading or is about the file, unless it names several flows."""
    words = [cell for cell in cells if cell and not is_number(cell)]
    if len(words) * 2 < sum(map(bool, cells)):
        return False
    if any(map(is_stamp, cells)):
        return _are_several_flows(words)
    return any(map(meaning_of, words))


def _are_several_flows(cells: Sequence[str]) -> bool:
    words = [cell for cell in cells if cell and not cell[0].isdigit()]
    return len(words) > 2 and len({each.role for each in map(meaning_of, words) if each}) > 2


def _is_title(table: Worksheet, use: int) -> bool:
    """Detect a title that names the use but stands above dates, or a whole day's readings."""
    if any(is_stamp(cell) and not is_number(cell) for cell in table.sample(use)):
        return True
    unnamed = (table.sample(column) for column in table.sampled_columns if not table.head(column))
    return sum(any(map(is_number, sample)) for sample in unnamed) >= 20


def _nearest_header(sheet: Worksheet, index: int) -> Worksheet:
    """Take the row with the most names as the header, since a title may name the use too."""
    best, most = index, 0
    for at, cells in sheet.top():
        if at < index:
            continue
        if at > index and any(map(is_stamp, cells)) and any(map(is_number, cells)):
            break
        names = sum(bool(heading(cell)) for cell in cells)
        units = all(len(heading(cell)) <= 3 and cell.isascii() for cell in cells)
        units = at > index and (units or heading(next(filter(None, cells), "")) in UNIT_HEADINGS)
        if names >= most and not units and _may_be_header(cells):
            best, most = at, names
    return sheet.under(best)


def read_bare_list(sheet: Worksheet) -> Series | None:
    """Read pasted cells that have a date, perhaps a time, and just one number."""
    for index, cells in sheet.top():
        if not (any(map(is_stamp, cells)) and any(map(is_number, cells))):
            continue
        table = sheet.starting_at(index)
        dates = find_dates(table, ())
        if dates is None:
            return None
        taken = {*dates.columns, *time_columns(table, dates.columns)}
        numbers = [
            column
            for column in table.sampled_columns
            if column not in taken and any(map(is_number, table.sample(column)))
        ]
        # If a header names something else, such as a price or a temperature, this is not use.
        if len(numbers) != 1 or any(row.cell(numbers[0]) for row in table.titles[-1:]):
            return None
        read = partial(_read, chosen={Role.BOUGHT: numbers}, named={}, dates=dates)
        return read_by_label(table, read)
    return None


def _read(
    table: Worksheet,
    chosen: Mapping[Role, Sequence[int]],
    named: Mapping[int, Meaning],
    dates: DateColumns,
) -> Series:
    pay_for_readings(len(table.rows))
    column = next(iter(chosen.values()))[0]
    stamps = read_stamps(table, dates, column)
    stamps.table.check_width(column)
    series, read, intervals = read_measures(table, stamps, chosen, named)
    if Remark.REPLACED in series.remarks and len(intervals) == len(stamps.moments):
        _check_one_meter(stamps.table, intervals)
        if table.list_starts[1:]:
            check_one_meter(_by_list(stamps.table, column, intervals))
    dated_by = {*dates.columns, stamps.column}
    return series._replace(columns=account_of(stamps.table, read, dated_by))


def _by_list(table: Worksheet, column: int, intervals: Sequence[int]) -> list[dict[int, str]]:
    """Return the figures of each JSON list that the table joins."""
    spend(len(intervals) * 0.6, memory=len(intervals) * 60)
    lists: dict[int, dict[int, str]] = {}
    for number, at, cell in zip(table.rows.numbers, intervals, table.column(column), strict=True):
        if cell:
            lists.setdefault(bisect_left(table.list_starts, number), {})[at] = cell
    return list(lists.values())


def _check_one_meter(table: Worksheet, intervals: Sequence[int]) -> None:
    """Refuse an interval that is repeated by a second meter, since that is no correction."""
    for column in table.sampled_columns:
        if _METER.search(heading(table.head(column))):
            spend(len(intervals) * 0.3)
            meters: dict[int, str] = {}
            for index, meter in enumerate(table.column(column)):
                if meter and meters.setdefault(intervals[index], meter) != meter:
                    problem = Text("This row is from a second meter. Keep one meter to a file.")
                    raise table.error(index, column, problem)
