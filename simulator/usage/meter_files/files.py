"""From the bytes of one or more files to one set of readings."""

import re
import sys
from collections.abc import Sequence
from dataclasses import replace

from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing.budget import budgeted, spend
from billing.parsing.tables import (
    check_size,
    decode,
    is_workbook,
    read_text,
    read_worksheets,
    refusal,
    unread_sheets,
)
from simulator.usage.meter.columns import BILLABLE, Axis, Role
from simulator.usage.meter.readings import Readings, Resolution
from simulator.usage.meter.remarks import Remark
from simulator.usage.meter_files.balance import with_bought
from simulator.usage.meter_files.grids import read_bare_day_rows, read_day_rows, read_month_columns
from simulator.usage.meter_files.json_tables import json_worksheets, looks_like_json
from simulator.usage.meter_files.lists import (
    lacks_dates,
    names_several_flows,
    read_bare_list,
    read_list,
)
from simulator.usage.meter_files.series import Series, check_one_meter
from simulator.usage.meter_files.worksheet import Worksheet

MAX_FILES = 400  # Some portals give one file a day.
MAX_YEARS = 20
_MOST_COLUMNS = 200

# The most specific layout is tried first, since a grid's title may look like a list's header.
_LAYOUTS = (read_day_rows, read_month_columns, read_list)
_SPACES = re.compile(r"\s+(?![0-9]{1,2}:|k?wh)", re.I)  # A time or unit keeps its space.


def read_meter_file(data: bytes) -> Readings:
    return read_meter_files([data])


@budgeted()
def read_meter_files(files: Sequence[bytes]) -> Readings:
    """Read the files as one, under one budget. A repeated interval takes the later value."""
    if not 1 <= len(files) <= MAX_FILES:
        raise refusal(Text("Choose from 1 to %(count)s files.", count=MAX_FILES))
    check_size(sum(map(len, files)))
    parts: list[Series] = []
    for number, data in enumerate(files, 1):
        try:
            parts.append(_read_file(data))
            _check_alike(parts[0].resolution, parts[-1].resolution)
        except InputError as error:
            if len(files) == 1:
                raise
            problem = Text("File %(number)s: %(problem)s", number=number, problem=error.text)
            raise refusal(problem) from None
    return _as_readings(Series.joined(parts))


def _as_readings(series: Series) -> Readings:
    flows = {role: units for role, units in series.flows.items() if units}
    if flows and not series.flows.keys() & BILLABLE:
        problem = Text(
            "The file has power sold or generated, but not the power bought. "
            "Give a column headed 買電量 (bought) too, in this file or in another with it."
        )
        raise refusal(problem)
    if Role.BOUGHT not in flows:
        raise refusal(Text("The file has dates, but no use for any of them."))
    if Remark.KWH_ASSUMED | Remark.RUNNING_TOTALS in series.remarks:
        problem = Text("The running total could be in kWh or in Wh. Write the unit in the header.")
        raise refusal(problem)
    a_year = series.resolution.per_day * 366 or 12
    if max(map(max, flows.values())) - min(map(min, flows.values())) >= MAX_YEARS * a_year:
        raise refusal(Text("The readings span more than %(years)s years.", years=MAX_YEARS))
    found = {role: Readings.of(series.resolution, units) for role, units in flows.items()}
    bought, remarks = found[Role.BOUGHT], series.remarks
    if not all(map(bought.intervals.__contains__, series.empty)):
        remarks |= Remark.EMPTY_ENDS
    read = {(each.axis, each.number, each.word) for each in series.columns if each.role}
    # A column that is empty in one file may have been read in another.
    columns = [c for c in series.columns if c.role or (c.axis, c.number, c.word) not in read]
    return replace(
        bought,
        remarks=remarks,
        sold=found.get(Role.SOLD),
        generated=found.get(Role.GENERATED),
        used=found.get(Role.USED),
        columns=tuple(sorted(columns, key=lambda each: not each.role)[:_MOST_COLUMNS]),
    )


def _check_alike(earlier: Resolution, this: Resolution) -> None:
    if this is not earlier:
        problem = Text(
            "It has %(this)s, but the first file has %(earlier)s. Choose files of one kind.",
            this=this.label,
            earlier=earlier.label,
        )
        raise refusal(problem)


def _read_file(data: bytes) -> Series:
    """Read the worksheets with the finest readings, since the others are usually summaries."""
    sheets = _worksheets(data)
    found = [series for sheet in sheets if (series := _read_worksheet(sheet))]
    if not found:
        for sheet in sheets:
            sheet.check_top()
        raise refusal(next(filter(None, map(lacks_dates, sheets)), None) or _nothing_in(sheets))
    billable = [series for series in found if series.units] or found
    finest = min((series.resolution for series in billable), key=list(Resolution).index)
    used = [s for s in found if s.resolution is finest and any(s.flows.values())] or billable[:1]
    if sheets[0].axis is Axis.FIELD:
        role = Role.BOUGHT if any(Role.BOUGHT in series.flows for series in used) else Role.USED
        if used[1:]:
            check_one_meter(series.flows.get(role, {}) for series in used)
        has_totals = any(series.resolution is not finest for series in found)
        remark = Remark.TOTALS_LEFT_OUT if has_totals else Remark.NONE
    else:
        left_out = len(used) < (len(sheets) if is_workbook(data) else len(found))
        remark = Remark.SHEETS_LEFT_OUT if left_out or unread_sheets(data) else Remark.NONE
    return with_bought(Series.joined(used, remark))


def _nothing_in(sheets: Sequence[Worksheet]) -> Text:
    if all(sheet.axis is Axis.FIELD for sheet in sheets):
        return Text(
            "No readings were found. The JSON needs a list of records, each with a date or time "
            "and a field named value, usage, kWh or the like."
        )
    return Text(
        "No readings were found. The file needs a column of dates or months and a column "
        "headed 使用量 or kWh, or one row a day with 24 or 48 columns."
    )


def _worksheets(data: bytes) -> list[Worksheet]:
    if is_workbook(data):
        sheets = read_worksheets(data)
    elif looks_like_json(text := decode(data)):
        return json_worksheets(text)
    else:
        sheets = [read_text(text)]
    if all(len(cells) == 1 for cells in sheets[0].cells):
        sheets[0] = replace(sheets[0], cells=[_cut(line) for (line,) in sheets[0].cells])
    return list(map(Worksheet, sheets))


def _cut(line: str) -> tuple[str, ...]:
    """Spaces separate typed cells."""
    cells = tuple(_SPACES.split(line, 60))
    spend(1.5 + len(cells) * 0.2 + len(line) * 0.03, memory=80 * len(cells) + sys.getsizeof(line))
    return cells


def _read_worksheet(sheet: Worksheet) -> Series | None:
    """Try each layout, also transposed like Hokkaido Electric's. Headerless ones come last."""
    # Searching a monitor's many columns for a grid would take longer than reading them.
    if names_several_flows(sheet) and (series := read_list(sheet)):
        return series
    turned = sheet.turned()
    for layout in _LAYOUTS:
        if series := layout(sheet) or (layout(turned) if turned else None):
            return series
    series = read_bare_day_rows(sheet) or read_bare_list(sheet)
    return series or (read_bare_list(turned) if turned else None)
