"""Finds a table's dates, and settles what no single cell can: the year, the order, the blanks."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from datetime import date, timedelta
from itertools import groupby, pairwise
from typing import NamedTuple

from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.text import Text
from billing.parsing.budget import spend
from billing.parsing.tables import heading, refusal
from billing.parsing.typed import read_date
from simulator.usage.meter_files.spellings import (
    Label,
    YearLast,
    Yearless,
    is_stamp,
    read_label,
    split_stamp,
    tidy,
)
from simulator.usage.meter_files.worksheet import Worksheet

MAX_DATES = 20_000
LONGEST_STEP_DAYS = 92  # Much beyond a quarter, the rows could run forward or back in time.

NOT_A_DATE = Text("The date is missing or cannot be read. Write it like 2026-08-09 or 2026-08.")
NO_YEAR = Text("The year of this date is not clear. Write it like 2026-08-09 or 2026-08.")

START = re.compile(r"開始|始め|start|begin|^from|自$")
END = re.compile(r"終了|終わり|^end|end(?:s|ing|at|time|date|utc|jst)?$|^to$|^until|至$")
MONTH = re.compile(r"(?:年月|月分?|月度|month)$")
_DAY = re.compile(r"年月日|日付|日時|月日|使用日|利用日|対象日|計測日|検針日|^日$|date|day$")
_NOT_OF_USE = re.compile(
    r"取得|出力|作成|更新|登録|ダウンロード|支払|振替|番号|コード|download|export|creat|updat|fetch"
    r"|^id$|number|量|kwh|料金|金額|円"
)
_PARTS = (
    re.compile(r"(?:対象|請求|使用)?年|西暦|year"),
    re.compile(r"(?:対象|請求|使用)?月分?|month"),
    re.compile(r"日|day|date"),
)
_PART_CELLS = (
    re.compile(r"(20[0-9]{2}|(?:令和|平成|r|h) ?(?:[0-9]{1,2}|元))年?"),
    re.compile(r"([0-9]{1,2})(?:月分?)?"),
    re.compile(r"([0-9]{1,2})日? ?(?:\(.{1,3}\))?"),
)
_WRITTEN = r"(?:20[0-9]{2}|令和[0-9]{1,2})[-/.年] ?[0-9]{1,2}(?:[-/.月] ?[0-9]{1,2}日?|月分?)?"
_PERIOD = re.compile(rf"({_WRITTEN})(?:\(.\))? ?(?:[-~〜]|から|to) ?({_WRITTEN})")
_ONE_YEAR = re.compile(r"(20[0-9]{2}|令和[0-9]{1,2})年(度)?(?:([0-9]{1,2})月)?(?![0-9])")


class DateColumns(NamedTuple):
    """One column of dates, or the columns of the year, the month and perhaps the day."""

    columns: tuple[int, ...]

    @property
    def last(self) -> int:
        return self.columns[-1]

    def cells(self, sheet: Worksheet) -> list[str]:
        """Return each row's date as text. A blank year or month is taken from the row above."""
        if len(self.columns) == 1:
            return sheet.column(self.last)
        spend(len(sheet.rows) * 0.5)
        cells, above = [], [""] * len(self.columns)
        for written, repeats in groupby(zip(*map(sheet.column, self.columns), strict=True)):
            parts = [tidy(part).removesuffix(".0") for part in written]
            spend(5, memory=70 + 4 * sum(map(len, parts)))
            found = [each.fullmatch(part) for each, part in zip(_PART_CELLS, parts, strict=False)]
            if found[-1] and all(each or not part for each, part in zip(found, parts, strict=True)):
                above = [each[1] if each else old for each, old in zip(found, above, strict=True)]
                cell = "/".join(above)
            else:
                cell = " ".join(parts).strip()
            cells += [cell] * len(list(repeats))
        return cells

    def check_carried(self, sheet: Worksheet, labels: Sequence[date | Month]) -> None:
        """Refuse a year or month taken from the row above, if the dates turn back there."""
        if len(self.columns) == 1:
            return
        spend(len(labels) * 1.5)
        days = [first_day(label) for label in labels]
        steps = [(later - earlier).days for earlier, later in pairwise(days)]
        direction = -1 if sum(step < 0 for step in steps) > max(len(steps) / 2, 1) else 1
        for index, step in enumerate(steps, 1):
            if step * direction < 0 and not sheet.rows[index].cell(self.columns[0]):
                problem = Text("The dates turn back here. Write this one's year and month.")
                raise sheet.error(index, self.last, problem)


def different_dates(cells: Sequence[str]) -> set[str]:
    """Return the distinct dates, and refuse too many: each is slow to read, and files have few."""
    different = set(cells)
    if len(different) > MAX_DATES:
        raise refusal(Text("The file has more than %(count)s different dates.", count=MAX_DATES))
    return different


def first_day(label: date | Month) -> date:
    return label.first_day if isinstance(label, Month) else label


def stamp_columns(sheet: Worksheet, taken: Collection[int]) -> list[int]:
    """Return the columns of dates or months. The likeliest to date the use comes first."""

    def rank(column: int) -> tuple[bool, ...]:
        name, sample = heading(sheet.head(column)), sheet.sample(column)
        labels = [read_label(split_stamp(cell)[0]) for cell in sample]
        # A month beside dates labels a bill, unless many rows share it.
        months = any(isinstance(label, Month) for label in labels)
        return (
            months and len(set(sample)) * 2 <= len(sample),
            not (MONTH.search(name) and len(set(sample)) == len(sample) > 1),
            not (START.search(name) or END.search(name) or _DAY.search(name) or MONTH.search(name)),
            any(isinstance(label, Yearless) for label in labels),
            bool(END.search(name)),
            not START.search(name),
        )

    found = [
        column
        for column in sheet.sampled_columns
        if column not in taken
        and not _NOT_OF_USE.search(heading(sheet.head(column)))
        and any(map(is_stamp, sheet.sample(column)))
    ]
    return sorted(found, key=rank)


def find_dates(sheet: Worksheet, taken: Collection[int]) -> DateColumns | None:
    free = [column for column in sheet.sampled_columns if column not in taken]
    parts: list[int] = []
    for name, cell, mark in zip(_PARTS, _PART_CELLS, "年月日", strict=True):
        for column in free:
            sample = [tidy(text).removesuffix(".0") for text in sheet.sample(column)]
            sample = list(filter(cell.fullmatch, sample))
            named = name.fullmatch(heading(sheet.head(column)))
            if sample and column not in parts and (named or mark in sample[0]):
                parts.append(column)
                break
        else:
            break
    whole = [column for column in stamp_columns(sheet, taken) if column not in parts]
    if len(parts) == 3 or (len(parts) == 2 and not whole):
        return DateColumns(tuple(parts))
    return DateColumns((whole[0],)) if whole else None


def settle(sheet: Worksheet, column: int, cells: Sequence[str]) -> list[date | Month]:
    """Return each row's day or month. `cells` has one cell for each row, without its time."""
    read = {cell: read_label(cell) for cell in set(cells)}
    if any(isinstance(label, YearLast) for label in read.values()):
        read = _put_in_order(sheet, column, cells, read)
    if bad := {cell for cell, label in read.items() if label is None}:
        raise sheet.error(first_of(cells, bad), column, NOT_A_DATE)
    known = {cell: label for cell, label in read.items() if isinstance(label, date | Month)}
    if len(known) == len(read):
        labels = list(map(known.__getitem__, cells))
        kinds = set(map(type, known.values()))
    else:
        labels = _with_years(sheet, column, [read[cell] for cell in cells])
        kinds = set(map(type, labels))
    if len(kinds) > 1:
        rarer = min(kinds, key=Counter(map(type, labels)).__getitem__)
        odd = next(index for index, label in enumerate(labels) if type(label) is rarer)
        raise sheet.error(odd, column, Text("Days and months are mixed. Keep one kind of row."))
    return labels


def first_of(cells: Sequence[object], wanted: Collection[object]) -> int:
    return next(index for index, cell in enumerate(cells) if cell in wanted)


def _put_in_order(
    sheet: Worksheet, column: int, cells: Sequence[str], read: dict[str, Label | None]
) -> dict[str, Label | None]:
    doubtful = {cell: label for cell, label in read.items() if isinstance(label, YearLast)}
    day_first = any(label.first > 12 for label in doubtful.values())
    if day_first == any(label.second > 12 for label in doubtful.values()):
        problem = Text("It is not clear which is the day and which the month. Put the year first.")
        raise sheet.error(first_of(cells, doubtful), column, problem)
    return read | {
        cell: read_label(f"{year}-{second}-{first}" if day_first else f"{year}-{first}-{second}")
        for cell, (first, second, year) in doubtful.items()
    }


def stated_period(sheet: Worksheet) -> tuple[date, date] | None:
    """The first and the last day of a period line above the table."""
    if found := _PERIOD.search(sheet.title):
        first, last = map(read_label, found.groups())
        if isinstance(first, date | Month) and isinstance(last, date | Month):
            return first_day(first), _last_day(last) if isinstance(last, Month) else last
    return None


def _last_day(month: Month) -> date:
    return month.plus(1).first_day - timedelta(1)


def _titled_period(sheet: Worksheet) -> tuple[date, date] | None:
    """Read the period from a title such as 2026年, 2026年度 (April to March) or 2026年8月."""
    found = set(_ONE_YEAR.findall(sheet.title))
    if len(found) != 1:
        return None
    ((year, fiscal, month),) = found
    try:
        first = read_date(f"{year}/{month or (4 if fiscal else 1)}/1")
    except InputError:
        return None
    return first, _last_day(Month.of(first).plus(0 if month else 11))


def _with_years(sheet: Worksheet, column: int, read: Sequence[Label | None]) -> list[date | Month]:
    """Add the years from the period above the table, which may span a new year."""
    spend(len(read) * 3)
    stated = stated_period(sheet)
    period = stated or _titled_period(sheet)
    if period is None:
        return _with_years_filled_in(sheet, column, read)
    choices = {label: _choices(label, period) for label in set(read)}
    rows = [choices[label] for label in read]
    if [] in rows:
        raise sheet.error(rows.index([]), column, NO_YEAR)
    if stated and all(len(each) == 1 for each in choices.values()):
        return [each[0] for each in rows]
    # With a title's year, or a period of over a year, exactly one ordering of the rows must fit.
    fits = {
        tuple(found[::step])
        for step in (1, -1)
        for found in (_in_order(rows[::step], 1), _in_order(rows[::-step], -1)[::-1])
        if found
    }
    if len(fits) != 1:
        raise sheet.error(0, column, NO_YEAR)
    return list(fits.pop())


def _with_years_filled_in(
    sheet: Worksheet, column: int, read: Sequence[Label | None]
) -> list[date | Month]:
    """Infer missing years from the row above, forward or back in time: 2025年11月, 12月, 1月."""
    runs = [tuple(_following(read, direction)) for direction in (1, -1)]
    fits = {run for run in runs if len(run) == len(read)}
    if len(fits) != 1:
        raise sheet.error(min(max(map(len, runs)), len(read) - 1), column, NO_YEAR)
    return list(fits.pop())


def _following(read: Sequence[Label | None], direction: int) -> Iterator[date | Month]:
    """Stops at a row with no year that is not shortly after (or before) the one above."""
    above: date | Month | None = None
    for label, repeats in groupby(read):
        if isinstance(label, date | Month):
            above = label
        elif above is None:
            return
        else:
            day = first_day(above)
            far = day + timedelta(direction * LONGEST_STEP_DAYS)
            if not (choices := _choices(label, (min(day, far), max(day, far)))):
                return
            above = choices[0]
        yield from [above] * len(list(repeats))


def _choices(label: Label | None, period: tuple[date, date]) -> list[date | Month]:
    if isinstance(label, date | Month):
        return [label]
    if not isinstance(label, Yearless):
        return []
    spend(8)
    first, last = period
    tail = label.month if label.day is None else f"{label.month}-{label.day}"
    found = (read_label(f"{year}-{tail}") for year in range(first.year, last.year + 1))
    return [
        each
        for each in found
        if (isinstance(each, date) and first <= each <= last)
        or (isinstance(each, Month) and Month.of(first) <= each <= Month.of(last))
    ]


def _in_order(rows: Sequence[list[date | Month]], direction: int) -> list[date | Month]:
    """Pick each row's nearest date, going forward or back in time. Return [] if one has none."""
    found: list[date | Month] = []
    spend(sum(map(len, rows)))
    for choices in rows:
        for choice in choices[::direction]:
            if not found or (first_day(choice) - first_day(found[-1])).days * direction >= 0:
                found.append(choice)
                break
        else:
            return []
    return found
