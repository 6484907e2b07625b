"""Flattens nested JSON into tables, by one rule at every depth.

The records of a list are rows, and the fields of their objects and sub-objects are columns.
The lists that records hold under one key form a table of their own, whose rows inherit a date,
a unit or a kind from above. A table is given only if none inside it has dates, or if some of its
records have no such list.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate, chain, repeat
from typing import Any, NamedTuple

from billing.engine.periods import Month
from billing.parsing.budget import spend
from billing.parsing.tables import check_extent, heading
from simulator.usage.meter.columns import Role
from simulator.usage.meter_files.amounts import UNIT_HEADINGS, is_number
from simulator.usage.meter_files.roles import is_not_energy, meaning_of, utility_of
from simulator.usage.meter_files.spellings import is_stamp, read_clock, read_label, spans_of_a_day

MAX_KEYS = 50

_Path = tuple[str, ...]
_Columns = dict[_Path, list[Any]]

_SAMPLE = 3
_ANY_FIGURE = re.compile(r"values?|power|amount|quantity|total|sum|energy|k?wh|data|readings?|")
_HALF_HOURS = re.compile(r"half|30")
_DAYS = re.compile(r"days|daily|日別|日毎|日ごと")
_PARTS = (("year", "年"), ("month", "月"), ("day", "日"))
_TIME = re.compile(r"time|hour|slot|start|from|時|コマ")
_DATE = re.compile(r"date|day|time|month|start|end|from|at$|ymd|[日月]")


class Table(NamedTuple):
    numbers: Sequence[int]
    rows: list[tuple[str, ...]]
    starts: Sequence[int] = (0,)  # This many records come before each of the lists it joins.


def flatten(document: object) -> Iterator[Table]:
    return _tables([document if isinstance(document, list) else [document]], (), {})


def _tables(lists: Sequence[list[Any]], path: _Path, above: _Columns) -> Iterator[Table]:
    """`above` has one cell for each of the lists, from the record that holds it."""
    items = list(chain.from_iterable(lists))
    spend(10 + len(lists) * 0.3 + len(items) * 0.1, memory=len(items) * 8)
    if not items:
        return
    own: _Columns = {}
    if all(isinstance(item, list) and _are_plain(item) for item in items):
        own = _unnamed_fields(items)
        is_described = above or any(map(_names_a_flow, path))
        if not own and is_described and all(map(_has_a_header, lists)):
            spend(
                len(items) * len(items[0]) * 0.2,
                memory=sum(map(len, items)) * 40 + len(items) * 200,
            )
            named = [[dict(zip(head, row, strict=False)) for row in rows] for head, *rows in lists]
            yield from _tables(named, path, above)
            return
        if not own and not _dated(above):
            yield _as_written(items)
            return
    own = own or _fields(items, ())
    nested = {key: own.pop(key) for key, cells in list(own.items()) if list in map(type, cells)}
    own = {key: _texts(cells) for key, cells in own.items()}
    if not _dated(own) and _part(own, _PARTS[1]) and (year := _part(above, _PARTS[0])):
        own[year] = _repeated(above[year], lists)
    if not _dated(own):
        own = _with_days(own, above, lists, path) or own
    is_dated = _dated(own)
    if not (is_dated or nested or (_dated(above) and (own := _with_times(own, lists, path)))):
        return
    own |= _inherited(above, own, lists, is_dated=is_dated)
    inherited = {key: cells for key, cells in own.items() if _is_inherited(key, cells)}
    children = {
        key: [cell if isinstance(cell, list) else [] for cell in cells]
        for key, cells in nested.items()
    }
    if joined := _side_by_side(children, inherited, path):
        yield joined
        return
    is_covered = False
    for key, inner in children.items():
        for table in _tables(inner, path + key, inherited):
            is_covered = is_covered or all(inner) or not is_dated
            yield table
    if not is_covered and _dated(own):
        yield _table(own, path, lists)


def _inherited(
    above: _Columns, own: _Columns, lists: Sequence[list[Any]], *, is_dated: bool
) -> _Columns:
    return {
        key: _repeated(cells, lists)
        for key, cells in above.items()
        if key not in own and not (is_dated and (_is_part(key) or _are_dates(key, cells)))
    }


def _has_a_header(rows: list[list[Any]]) -> bool:
    """Whether a list of lists is a line of names above rows that begin with a date."""
    if len(rows) < 2 or not 1 < len(rows[0]) <= MAX_KEYS:
        return False
    is_named = all(isinstance(cell, str) and not is_stamp(cell) for cell in rows[0])
    return (
        is_named and len(set(rows[0])) == len(rows[0]) and any(map(is_stamp, _texts(rows[1][:1])))
    )


def _unnamed_fields(items: list[list[Any]]) -> _Columns:
    """Name the cells of [time, value], [date, time, value] or [start, end, value]."""
    if set(map(len, items)) not in ({2}, {3}):
        return {}
    *times, value = _texts(items[0])
    if value and not is_number(value):
        return {}
    kinds = tuple(
        "date" if is_stamp(cell) else "time" if ":" in cell and read_clock(cell) else ""
        for cell in times
    )
    if kinds == ("date", "date") and not is_number(times[1]):
        kinds = ("start", "end")
    elif kinds not in (("date",), ("time",), ("date", "time")):
        return {}
    spend(len(items) * 0.3, memory=len(items) * 24)
    return {(name,): [item[at] for item in items] for at, name in enumerate((*kinds, ""))}


def _fields(items: list[Any], path: _Path) -> _Columns:
    """Return the column of each field, at any depth that is not inside a list."""
    kinds = set(map(type, items))
    if dict not in kinds:
        return {path: items}
    records = items if kinds == {dict} else [i if isinstance(i, dict) else {} for i in items]
    keys = tuple(dict.fromkeys(chain.from_iterable(records)))
    if keys and is_stamp(keys[0]):  # {"2026-08": 300} is a list of dated records.
        spend(sum(map(len, records)) * 0.8, memory=sum(map(len, records)) * 300)
        return {path: [[{"date": k, "": v} for k, v in each.items()] for each in records]}
    keys = keys[:MAX_KEYS] if len(records) > 1 else keys
    check_extent(cells=len(keys) * len(records))
    spend(len(keys) * (5 + len(records) * 0.2), memory=len(keys) * (200 + len(records) * 8))
    columns: _Columns = {}
    for key in keys:
        columns |= _fields([record.get(key, "") for record in records], (*path, key))
    return columns


def _are_plain(cells: Sequence[object]) -> bool:
    spend(1 + len(cells) * 0.05)
    return set(map(type, cells)).isdisjoint((dict, list))


def _as_written(items: list[list[Any]]) -> Table:
    """A list of lists is a table already."""
    cells = sum(map(len, items))
    spend(cells * 0.1 + len(items), memory=cells * 8 + len(items) * 100)
    numbered = [(number, tuple(_texts(item))) for number, item in enumerate(items, 1) if item]
    return Table([number for number, _row in numbered], [row for _number, row in numbered])


def _side_by_side(children: _Columns, above: _Columns, path: _Path) -> Table | None:
    """Join lists that are columns, as in {"time": […], "kwh": […]}."""
    plain = {
        key: lists for key, lists in children.items() if any(lists) and all(map(_are_plain, lists))
    }
    if len(plain) < 2 or len({tuple(map(len, lists)) for lists in plain.values()}) > 1:
        return None
    columns = {key: _texts(list(chain.from_iterable(lists))) for key, lists in plain.items()}
    if not _dated(columns):
        return None
    lists = next(iter(plain.values()))
    return _table(columns | _inherited(above, columns, lists, is_dated=True), path, lists)


def _texts(cells: list[Any]) -> list[str]:
    if set(map(type, cells)) == {str}:
        return cells
    # "?" is neither a number nor a missing value.
    return [cell if isinstance(cell, str) else "" if cell is None else "?" for cell in cells]


def _sample(cells: list[str]) -> list[str]:
    return [cell for cell in cells[:200] if cell][:_SAMPLE]


def _dated(columns: _Columns) -> bool:
    named = {heading(key[-1]) for key in columns if key}
    has_parts = {"year", "month"} <= named or {"年", "月"} <= named
    return has_parts or any(_are_dates(key, cells) for key, cells in columns.items())


def _are_dates(key: _Path, cells: list[str]) -> bool:
    """A figure such as 45000 could be a date too, so it counts only under a date's name."""
    spend(5)
    named = key and _DATE.search(heading(key[-1]))
    return any(is_stamp(c) and (named or len(c) > 7 or not is_number(c)) for c in _sample(cells))


def _is_inherited(key: _Path, cells: list[str]) -> bool:
    is_unit = bool(key) and heading(key[-1]) in UNIT_HEADINGS
    is_kind = any(_names_a_flow(cell) or utility_of(cell) for cell in _sample(cells))
    return is_unit or is_kind or _is_part(key) or _are_dates(key, cells)


def _is_part(key: _Path) -> bool:
    return bool(key) and any(heading(key[-1]) in names for names in _PARTS)


def _part(columns: _Columns, names: tuple[str, ...]) -> _Path | None:
    return next((key for key in columns if key and heading(key[-1]) in names), None)


def _with_days(own: _Columns, above: _Columns, lists: Sequence[list[Any]], path: _Path) -> _Columns:
    """Date the days of a month that the record above names, by their numbers or their order."""
    day = _part(own, _PARTS[2])
    if not (months := _months(above, alone=day is None)):
        return {}
    if day:
        days = own[day]
    else:
        spare = {m.days - len(each) for m, each in zip(months, lists, strict=True)}
        is_named = path and _DAYS.search(path[-1].lower())
        if min(spare) < 0 or not (is_named or 0 in spare):
            return {}
        days = [str(number) for each in lists for number in range(1, len(each) + 1)]
    spend(len(days) * 0.5, memory=len(days) * 80)
    written = _repeated(list(map(str, months)), lists)
    dates = [f"{month}-{number[:9]}" for month, number in zip(written, days, strict=True)]
    return {key: cells for key, cells in own.items() if key != day} | {("date",): dates}


def _months(above: _Columns, *, alone: bool) -> list[Month]:
    """Return each list's month. If it must stand `alone`, no field may name a day."""
    year, month, day = (_part(above, names) for names in _PARTS)
    dates = [cells for key, cells in above.items() if _are_dates(key, cells)]
    if year and month and not (alone and day):
        spend(len(above[year]) * 0.5, memory=len(above[year]) * 100)
        dates.append([f"{y[:9]}-{m[:9]}" for y, m in zip(above[year], above[month], strict=True)])
    monthly = [cells for cells in dates if isinstance(read_label(cells[0]), Month)]
    if not monthly or (alone and len(monthly) < len(dates)):
        return []
    months = [label for label in map(read_label, monthly[0]) if isinstance(label, Month)]
    return months if len(months) == len(monthly[0]) else []


def _names_a_flow(text: str) -> bool:
    meaning = meaning_of(text)
    return meaning is not None and meaning.role is not Role.USED


def _repeated(cells: list[str], lists: Sequence[list[Any]]) -> list[str]:
    count = sum(map(len, lists))
    spend(len(lists) * 0.3 + count * 0.05, memory=count * 8)
    return list(chain.from_iterable(map(repeat, cells, map(len, lists))))


def _with_times(own: _Columns, lists: Sequence[list[Any]], path: _Path) -> _Columns:
    """Return a day's readings with their times, or nothing if the lists are not such readings."""
    for key, cells in own.items():
        if key and _TIME.search(heading(key[-1])) and any(map(read_clock, _sample(cells))):
            return own
    count = max(map(len, lists))
    if 1 < count <= 48 and path and _HALF_HOURS.search(path[-1].lower()):
        count = 48
    if count not in (24, 48):
        return {}
    times = spans_of_a_day(count)
    return own | {("time",): list(chain.from_iterable(times[: len(each)] for each in lists))}


def _table(columns: _Columns, path: _Path, lists: Sequence[list[Any]]) -> Table:
    kept = {key: cells for key, cells in columns.items() if not _is_shadowed(key, columns)}
    count = len(next(iter(kept.values())))
    check_extent(cells=count * len(kept))
    spend(count * 0.6, memory=count * (90 + len(kept) * 8))
    has_named = any(meaning_of(key[-2]) for key in kept if key[1:])
    header = tuple(_heading(key, path, has_named=has_named) for key in kept)
    starts = [0, *accumulate(map(len, lists[:-1]))]
    # The header row counts as part of item 1.
    return Table([1, *range(1, count + 1)], [header, *zip(*kept.values(), strict=True)], starts)


def _is_shadowed(key: _Path, columns: _Columns) -> bool:
    """A field that comes again deeper in its own object is a detail, such as a total so far."""
    spend(len(key) ** 2 * 0.2)
    return any(
        (*key[:depth], key[-1]) in columns and not any(map(_names_a_flow, key[depth:-1]))
        for depth in range(len(key) - 1)
    )


def _heading(key: _Path, path: _Path, *, has_named: bool) -> str:
    """A name like value says nothing, so the nearest object or list with a meaning names it.

    If the record `has_named` one sub-object as energy, the value of another is something else.
    """
    name = key[-1] if key else ""
    meaning = meaning_of(name)
    is_figure = _ANY_FIGURE.fullmatch(heading(name)) is not None
    if not is_figure and (meaning is None or meaning.role is not Role.USED):
        return name
    holders = [each for each in (*path, *key[:-1]) if each]
    if flow := next(filter(_names_a_flow, reversed(holders)), None):
        return f"{flow} {name}"
    nearest = holders[-1] if holders else ""
    is_other = has_named and key[1:] and name == "value" and not meaning_of(nearest)
    if is_other or is_not_energy(nearest) or (meaning is None and meaning_of(nearest)):
        return f"{nearest} {name}"
    return name or "value"
