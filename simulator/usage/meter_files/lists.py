"""Layouts with one reading in a row: くらしTEPCO, Octopus, loggers, daily totals, typed months."""

import re
from collections.abc import Sequence

from billing.engine.text import Text
from billing.parsing.budget import spend
from billing.parsing.tables import heading
from simulator.usage.meter.readings import Remark
from simulator.usage.meter_files.amounts import is_number, is_reading, read_amounts, stated_unit
from simulator.usage.meter_files.dates import DateColumns, find_dates
from simulator.usage.meter_files.intervals import to_intervals
from simulator.usage.meter_files.series import Series, pay_for_readings
from simulator.usage.meter_files.spellings import is_stamp, tidy
from simulator.usage.meter_files.stamps import read_stamps, time_columns
from simulator.usage.meter_files.worksheet import Worksheet

_BOUGHT = re.compile(r"買電(?:電力)?量?|購入電力量|(?:grid)?import(?:ed)?(?:k?wh)?")
_USE = re.compile(
    r"(?:電気|電力)?の?ご?(?:使用|消費|利用)(?:電力)?量(?:k?wh)?|電力量(?:k?wh)?|[km]?wh|value"
    r"|(?:energy|electricity)?(?:usage|use|used|consumption|energy)(?:[km]?wh)?"
)
_PERHAPS_USE = re.compile(
    r"使用量|消費量|電力量|使用電力|消費電力|30分値|wh(?![a-z])|usage|consum|^(?:電気|電力|値|実績値?)$"
    r"|^(?:electricity|quantity|reading)$"
)
_NOT_USE = re.compile(
    r"売電|発電|逆潮|蓄電|充電|放電|前年|昨年|去年|前月|先月|前日|前回|累[計積]|積算|指[示針]|平均|予測|目標"
    r"|料金|金額|単価|円|ガス|水道|m3|co2|export|generat|solar|sold|cumul|previous|last|average"
    r"|cost|price|yen|gas|water"
)
_ALL_BANDS = re.compile(r"合計|総|total")
_SUM = re.compile(r"(?:合計|計|total) ?(?:\(k?wh\))?")
_METER = re.compile(r"供給地点|お客(?:さま|様)番号|計器|^spin$|meter(?:id|no|number)|supplypoint")


def read_list(sheet: Worksheet) -> Series | None:
    for index, cells in sheet.top():
        if any(map(is_stamp, cells)):  # The readings have begun, or this line is about the file.
            continue
        if candidates := _use_columns(cells):
            table = _nearest_header(sheet, index)
            candidates = _use_columns(_heads(table))
            if _is_title(table, candidates[0]):
                continue
            if dates := find_dates(table, candidates):
                return _read(table, _one_of(table, candidates), dates)
    return None


def _is_title(table: Worksheet, use: int) -> bool:
    """Detect a title that names the use but stands above dates, or a whole day's readings."""
    if any(is_stamp(cell) and not is_number(cell) for cell in table.sample(use)):
        return True
    unnamed = (table.sample(column) for column in table.sampled_columns if not table.head(column))
    return sum(any(map(is_number, sample)) for sample in unnamed) >= 20


def _heads(table: Worksheet) -> list[str]:
    return [table.head(column) for column in table.sampled_columns]


def _nearest_header(sheet: Worksheet, index: int) -> Worksheet:
    """Take the row with the most names as the header, since a title may name the use too."""
    best, most = index, 0
    for at, cells in sheet.top():
        if at < index:
            continue
        if at > index and any(map(is_stamp, cells)) and any(map(is_number, cells)):
            break
        names = sum(bool(heading(cell)) for cell in cells)
        units = all(len(heading(cell)) <= 3 and cell.isascii() for cell in cells) and at > index
        if names >= most and not units and _use_columns(cells) and not any(map(is_stamp, cells)):
            best, most = at, names
    return sheet.under(best)


def _use_columns(cells: Sequence[str]) -> list[int]:
    """Return the columns whose headers most surely name the electricity that was bought."""
    texts = {column: tidy(cell) for column, cell in enumerate(cells) if not is_number(cell)}
    spend(len(cells) * 0.5 + sum(map(len, texts.values())) * 0.2)
    texts = {column: text for column, text in texts.items() if not _NOT_USE.search(text)}
    for test in (_BOUGHT.fullmatch, _USE.fullmatch):
        if found := [column for column, text in texts.items() if test(heading(text))]:
            return found
    return [column for column, text in texts.items() if _PERHAPS_USE.search(text)]


def _one_of(table: Worksheet, candidates: list[int]) -> int:
    if len(candidates) > 1:
        filled = [column for column in candidates if any(map(is_reading, table.sample(column)))]
        totals = [column for column in filled if _ALL_BANDS.search(tidy(table.head(column)))]
        totals = totals or [
            column for column in table.sampled_columns if _SUM.fullmatch(tidy(table.head(column)))
        ]
        candidates = (totals if len(filled) > 1 else []) or filled or candidates
    if len(candidates) > 1:
        problem = Text(
            "Columns %(first)s and %(second)s could both be the use. Keep one, or add a total.",
            first=candidates[0] + 1,
            second=candidates[1] + 1,
        )
        raise table.header_error(candidates[1], problem)
    return candidates[0]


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
        return _read(table, numbers[0], dates)
    return None


def _read(table: Worksheet, column: int, dates: DateColumns) -> Series:
    pay_for_readings(len(table.rows))
    unit = stated_unit(table, [column])
    stamps = read_stamps(table, dates, column)
    table = stamps.table
    table.check_width(column)
    resolution, intervals, remarks = to_intervals(stamps)
    amounts = read_amounts(table, [column], unit, resolution)
    series = Series.of(resolution, intervals, amounts.units, remarks | amounts.remarks)
    if Remark.REPLACED in series.remarks:
        _check_one_meter(table, intervals)
    return series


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
