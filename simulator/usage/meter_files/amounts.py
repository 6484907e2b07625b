"""Reads the cells of use, in the unit that the table states."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from decimal import ROUND_HALF_UP, Decimal
from itertools import chain
from typing import NamedTuple

from billing.engine.errors import InputError
from billing.engine.load import PLACES, UNITS_A_KWH
from billing.engine.text import Text
from billing.parsing.budget import paid_once, spend
from billing.parsing.tables import ERRORS, heading, is_total_label
from billing.parsing.typed import KWH, read_number
from simulator.usage.meter.readings import GAP, Resolution
from simulator.usage.meter.remarks import Remark
from simulator.usage.meter_files.climbing import Headed, Verdict, judge
from simulator.usage.meter_files.dates import first_of
from simulator.usage.meter_files.spellings import tidy
from simulator.usage.meter_files.worksheet import Worksheet

MAX_KWH = 1_000_000
UNLIKELY_KW = 200  # That is four times the largest low-voltage contract.
UNIT_HEADINGS = ("単位", "unit", "units", "unitofmeasure", "unitofmeasurement")
_NOISE = UNITS_A_KWH // 100  # A sensor's rounding may leave a figure this far below zero.

_NO_READING = re.compile(
    r"[-*×_/ ]*|欠[測損]値?|未計測|未確定|データなし|なし|#?n/?a|nan|null|none|unknown|unavailable"
)
_ENERGY = re.compile(
    r"((?<![a-z])[km] |[km]?)wh(?![a-z])|(キロ ?|kilo[ _]?)?(?:ワット(?:時|アワー)|watt[ _-]?hour)"
)
_POWER = re.compile(r"(?<![a-z])k?w(?![a-z])")
_TITLE_UNIT = re.compile(r"(?:単位|units?)[ :=(]*([a-z]+)")
_EXPONENT = re.compile(r"[+-]?[0-9]{1,20}(?:\.[0-9]{0,20})?e[+-]?[0-9]{1,2}")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]*)?")
WH, _KWH, _MWH = PLACES - 3, PLACES, PLACES + 3  # These powers of ten convert each to units.


class Amounts(NamedTuple):
    units: list[int]  # They run row by row, and within a row column by column.
    remarks: Remark


def is_number(cell: str) -> bool:
    plain = len(cell) < 12 and cell.replace(".", "", 1).isdecimal()
    return plain or _is_written_number(cell)


@paid_once
def _is_written_number(cell: str) -> bool:
    return _number(tidy(cell).replace(",", ""), _KWH) is not None


def is_reading(cell: str) -> bool:
    """Whether the cell is a number, or a formula that should have given one."""
    return not _NO_READING.fullmatch(cell.lower()) if cell in ERRORS else is_number(cell)


def has_own_unit(sheet: Worksheet, column: int) -> bool:
    return any(_ENERGY.search(tidy(cell)) for cell in sheet.sample(column)[:1])


def is_sum(total: str, cells: Iterable[str]) -> bool:
    counts = Counter(cell for cell in cells if cell)
    numbers = ((_number(tidy(cell), _KWH) or 0) * count for cell, count in counts.items())
    return counts.total() > 1 and sum(numbers) == _number(tidy(total), _KWH)


def stated_unit(sheet: Worksheet, columns: Sequence[int]) -> int | None:
    """Find the unit in the header, a row of units under it, a column of units, or the title."""
    below = (
        sheet.rows[0].cells if sheet.rows and not is_number(sheet.rows[0].cell(columns[0])) else ()
    )
    beside = [
        cell
        for column in sheet.sampled_columns
        if heading(sheet.head(column)) in UNIT_HEADINGS
        for cell in set(sheet.column(column))
    ]
    spend(len(beside), memory=len(beside) * 100)
    own = [sheet.head(columns[0]), *below[columns[0] : columns[0] + 1], *beside]
    if len(columns) > 1 and sheet.header:  # A grid may state its unit in its corner.
        own += sheet.header.cells[: min(columns)]
    for texts in (list(map(tidy, own)), _TITLE_UNIT.findall(sheet.title)):
        units = {_unit(found) for text in texts for found in _ENERGY.finditer(text)}
        if len(units) == 1:
            return units.pop()
        if units or any(map(_POWER.search, texts)):
            problem = Text("The use must be in kWh or in Wh throughout, not in kW or W.")
            raise sheet.header_error(columns[0], problem)
    units = set(map(_unit, _ENERGY.finditer(sheet.title)))
    return units.pop() if len(units) == 1 else None


def _unit(found: re.Match[str]) -> int:
    prefix = (found[1] or found[2] or "").strip(" _")
    return {"k": _KWH, "キロ": _KWH, "kilo": _KWH, "m": _MWH}.get(prefix, WH)


def rows_without_readings(
    sheet: Worksheet,
    suspects: Iterable[int],
    columns: Sequence[int],
    mistake: Callable[[int], InputError],
) -> set[int]:
    """Return the undated rows that are totals, notes or repeated headers. Raise for any other."""
    skipped = set()
    for index in suspects:
        spend(3 + len(columns) * 0.2)
        row = sheet.rows[index]
        if (
            any(is_reading(cell) for cell in map(row.cell, columns) if cell)
            and not any(map(is_total_label, filter(None, row.cells[:60])))
            and not (sheet.header and row.cells == sheet.header.cells)
            and not (index == len(sheet.rows) - 1 and _sums_up(sheet, columns[0]))
        ):
            raise mistake(index)
        skipped.add(index)
    return skipped


def _sums_up(sheet: Worksheet, column: int) -> bool:
    """Whether the last row is a total, though nothing says so."""
    *cells, last = sheet.column(column)
    if last in ERRORS:  # It cannot be checked, but a row of data would have a date.
        return not any(sheet.rows.cells[-1][:column])
    return is_sum(last, cells)


def read_amounts(
    sheet: Worksheet, columns: Sequence[int], unit: int | None, resolution: Resolution
) -> Amounts:
    """Read a grid's cells. Its rows may run either way, so a running total is not worked out."""
    amounts = read_cells(sheet, columns, unit)

    def place(index: int) -> tuple[int, int]:
        return index // len(columns), columns[index % len(columns)]

    minutes = int(hours_in(resolution) * 60)
    moments = range(0, len(amounts.units) * minutes, minutes)
    if judge(moments, amounts.units, Headed.USE) is Verdict.TOTAL:
        problem = Text("These figures only rise, like a meter's dial. Give each interval's use.")
        raise sheet.error(0, columns[0], problem)
    check_amounts(sheet, amounts.units, unit, resolution, place)
    return amounts


def read_cells(
    sheet: Worksheet, columns: Sequence[int], unit: int | None, *, may_be_negated: bool = False
) -> Amounts:
    """Some monitors write all that was sold with a minus sign, which `may_be_negated` allows."""
    cells = sheet.column(columns[0])
    if len(columns) > 1:
        cells = list(chain.from_iterable(zip(*map(sheet.column, columns), strict=True)))

    def error(index: int, problem: Text) -> InputError:
        row, place = divmod(index, len(columns))
        return sheet.error(row, columns[place], problem)

    power = _KWH if unit is None else unit
    remarks = Remark.WATT_HOURS if unit == WH else Remark.NONE
    distinct = set(cells)
    spend(len(distinct) * 1.2 + sum(map(len, distinct)) * 0.01, memory=len(distinct) * 120)
    if may_be_negated and all(cell[:1] == "-" or not cell.strip("0.") for cell in distinct):
        cells = [cell.removeprefix("-") for cell in cells]
        distinct = set(cells)
    decimal_comma = _has_decimal_commas(distinct)
    read: dict[str, int] = {}
    for cell in distinct:
        whole, _point, fraction = cell.partition(".")
        if (digits := whole + fraction).isdecimal() and len(whole) < 12 and len(fraction) <= power:
            read[cell] = int(digits) * 10 ** (power - len(fraction))
        elif _NO_READING.fullmatch(text := tidy(cell)):
            read[cell] = GAP
        else:
            exact = _number(text.replace(",", ".") if decimal_comma else text, power)
            if exact is not None and -_NOISE <= exact < 0:
                read[cell] = 0
                remarks |= Remark.BELOW_ZERO if exact <= -1 else Remark.NONE
            elif exact is not None and exact >= 0:
                read[cell] = int(exact.to_integral_value(ROUND_HALF_UP))
                # A program's 0.30000000000000004 means 0.3, so rounding it needs no remark.
                if abs(read[cell] - exact) > Decimal("0.001"):
                    remarks |= Remark.ROUNDED
    if len(read) < len(distinct):
        problem = Text("The use must be a number of kWh, zero or more, or be left empty.")
        raise error(first_of(cells, distinct - read.keys()), problem)

    return Amounts(list(map(read.__getitem__, cells)), remarks)


def check_amounts(
    sheet: Worksheet,
    units: list[int],
    unit: int | None,
    resolution: Resolution,
    place: Callable[[int], tuple[int, int]],
    *,
    is_running: bool = False,
) -> None:
    """Refuse a use that is too large to believe. `place` gives a reading's row and column."""
    largest = max(units, default=0)
    if largest <= min(UNLIKELY_KW * hours_in(resolution), Decimal(MAX_KWH)) * UNITS_A_KWH:
        return
    row, column = place(units.index(largest))
    if is_running and unit is not None:
        problem = Text("The running total leaps here by more than a home could use. Correct it.")
    elif largest > MAX_KWH * UNITS_A_KWH:
        problem = Text("The use is more than %(kwh)s kWh.", kwh=MAX_KWH)
    elif unit is None and not _ENERGY.search(tidy(sheet.rows[row].cell(column))):
        problem = Text("This is very large for kWh. Write the unit, kWh or Wh, in the header.")
    else:
        return
    raise sheet.error(row, column, problem)


def hours_in(resolution: Resolution) -> Decimal:
    return Decimal(24) / resolution.per_day if resolution.per_day else Decimal(31 * 24)


def are_whole_numbers(sheet: Worksheet, column: int) -> bool:
    """Whether no cell has a fraction, or a unit of its own."""

    def are_whole(cells: Iterable[str]) -> bool:
        others = (tidy(cell) for cell in cells if not cell.isdecimal())
        return not any(_ENERGY.search(t) or (_number(t, _KWH) or 0) % UNITS_A_KWH for t in others)

    if not are_whole(sheet.sample(column)):  # This settles most columns of kWh.
        return False
    cells = set(sheet.column(column))
    spend(len(cells) * 0.2)
    return are_whole(cells)


def _number(text: str, power: int) -> Decimal | None:
    """Read a cell as a number of units. A unit in the cell overrides the table's."""
    spend(8)
    if (own := _ENERGY.search(text)) and own.end() == len(text):
        text, power = text[: own.start()], _unit(own)
    try:
        value = Decimal(text) if _EXPONENT.fullmatch(text) else text
        return read_number(value, units=KWH, low=-(10**15), high=10**15, places=40).scaleb(power)
    except InputError:
        return None


def _has_decimal_commas(cells: Collection[str]) -> bool:
    """Detect decimal commas, as in 0,2 or 12,5. One typo among plain numbers does not count."""
    commas = [cell[:80] for cell in cells if "," in cell]
    return (
        (len(commas) * 2 >= len(cells) or len(commas) > 2)
        and not any("." in cell for cell in cells)
        and any(re.match(r"0,|[0-9]+,(?![0-9]{3}(?![0-9]))", cell) for cell in commas)
        and sum(bool(_THOUSANDS.fullmatch(cell)) for cell in commas) < len(commas)
    )
