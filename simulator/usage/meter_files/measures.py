"""Reads the chosen columns of a list into each role's kWh by interval."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing.budget import spend
from simulator.usage.meter.columns import Role
from simulator.usage.meter.readings import Remark, Resolution
from simulator.usage.meter_files.amounts import (
    WH,
    are_wh,
    are_whole_numbers,
    check_amounts,
    read_cells,
    stated_unit,
)
from simulator.usage.meter_files.intervals import ends_of_totals, near_half_hours, to_intervals
from simulator.usage.meter_files.roles import Meaning
from simulator.usage.meter_files.running_totals import differences, is_running_total
from simulator.usage.meter_files.series import Series
from simulator.usage.meter_files.stamps import Stamps
from simulator.usage.meter_files.worksheet import Worksheet

_ONE_ROW = Text("A running total needs at least two rows, since the use is their difference.")


class _Measure(NamedTuple):
    """One column's figures. They are taken as kWh until an unstated unit is settled."""

    column: int
    role: Role
    unit: int | None
    units: list[int]  # There is one for each of `intervals`, or until then for each row.
    remarks: Remark
    is_running: bool
    intervals: Sequence[int] = ()


def read_measures(
    table: Worksheet,
    stamps: Stamps,
    chosen: Mapping[Role, Sequence[int]],
    named: Mapping[int, Meaning],
) -> tuple[Series, dict[int, Role], Sequence[int]]:
    """Return the series, the columns that were read, and each row's interval.

    Unlike that of the stamps, `table` still has its row of units.
    """
    measures, remarks = _read_columns(table, stamps, chosen, named)
    if all(each.is_running for each in measures) and (kept := near_half_hours(stamps)):
        stamps, rows = kept
        measures = [m._replace(units=[m.units[row] for row in rows]) for m in measures]
    if measures[0].is_running and len(set(stamps.moments)) == 1:
        raise stamps.table.error(0, measures[0].column, _ONE_ROW)
    if all(each.is_running for each in measures):
        resolution, intervals = ends = ends_of_totals(stamps)
    else:
        resolution, intervals, stamped = to_intervals(stamps)
        remarks |= stamped
        ends = ends_of_totals(stamps) if any(m.is_running for m in measures) else (resolution, [])
    measures = [
        _differenced(each, *ends) if each.is_running else each._replace(intervals=intervals)
        for each in measures
    ]
    measures = _in_kwh(stamps.table, measures, named, resolution)
    for each in measures:
        _check(stamps.table, each, resolution, ends[1])
    parts = [_added([m for m in measures if m.role is role], resolution) for role in chosen]
    first, *others = filter(None, parts)
    series = Series.joined([first, *(other._replace(empty=set()) for other in others)])
    read = {each.column: each.role for each in measures}
    return series._replace(remarks=series.remarks | remarks), read, intervals


def _read_columns(
    table: Worksheet,
    stamps: Stamps,
    chosen: Mapping[Role, Sequence[int]],
    named: Mapping[int, Meaning],
) -> tuple[list[_Measure], Remark]:
    """A bad column beside what was bought is left out, since the bill does not depend on it."""
    measures: list[_Measure] = []
    remarks = Remark.NONE
    is_billable = Role.BOUGHT in chosen or not chosen.keys() - {Role.USED, Role.SOLD}
    for role, columns in chosen.items():
        follows_a_total = bool(measures) and measures[0].is_running
        try:
            measures += [
                _read_column(
                    table, stamps, c, role, follows_a_total or (c in named and named[c].is_running)
                )
                for c in columns
            ]
        except InputError:
            if not measures or not is_billable:
                raise
            spend()  # This raises again if it was the budget that ran out.
            remarks = Remark.UNREADABLE_COLUMN
    return measures, remarks


def _read_column(
    table: Worksheet, stamps: Stamps, column: int, role: Role, is_headed: bool
) -> _Measure:
    if role not in (Role.BOUGHT, Role.USED):
        spend(50 + len(table.rows) * 0.4, memory=len(table.rows) * 60)
    unit = stated_unit(table, [column])
    units, remarks = read_cells(stamps.table, [column], unit, may_be_negated=role is Role.SOLD)
    is_running = is_running_total(stamps.moments, units, is_headed=is_headed)
    return _Measure(column, role, unit, units, remarks, is_running)


def _differenced(total: _Measure, resolution: Resolution, ends: Sequence[int]) -> _Measure:
    use, remarks = differences(ends, total.units, resolution)
    return total._replace(
        intervals=list(use), units=list(use.values()), remarks=total.remarks | remarks
    )


def _in_kwh(
    table: Worksheet, measures: list[_Measure], named: Mapping[int, Meaning], resolution: Resolution
) -> list[_Measure]:
    """Settle the unit of the columns that state none. A monitor uses one for all of them."""
    bare = [each for each in measures if each.unit is None]
    # A lone column of use could be a factory's, so it is never taken for Wh by its size.
    is_monitor = any(meaning.role is not Role.USED for meaning in named.values())
    if {each.unit for each in measures} == {None, WH}:
        remark = Remark.WATT_HOURS
    elif (
        is_monitor
        and any(are_wh(each.units, resolution) for each in bare)
        and all(are_whole_numbers(table, each.column) for each in bare)
    ):
        remark = Remark.WH_ASSUMED
    else:
        return measures
    spend(sum(len(each.units) for each in bare) * 0.1)
    return [
        each._replace(
            unit=WH,
            units=[units // 1000 for units in each.units],  # This leaves GAP as it is.
            remarks=each.remarks | remark,
        )
        if each.unit is None
        else each
        for each in measures
    ]


def _check(table: Worksheet, each: _Measure, resolution: Resolution, ends: Sequence[int]) -> None:
    def place(index: int) -> tuple[int, int]:
        if each.is_running:  # The use came from the first row that ends with its interval or later.
            index = ends.index(min(end for end in ends if end >= each.intervals[index]))
        return index, each.column

    check_amounts(table, each.units, each.unit, resolution, place, is_running=each.is_running)


def _added(measures: Sequence[_Measure], resolution: Resolution) -> Series | None:
    parts = [Series.of(resolution, m.intervals, m.units, m.remarks, m.role) for m in measures]
    if len(parts) <= 1:
        return next(iter(parts), None)
    role, remarks = measures[0].role, Remark.NONE
    total: Counter[int] = Counter()
    for part in parts:
        spend(len(part.flows[role]) * 0.4)
        total.update(part.flows[role])
        remarks |= part.remarks
    if any(len(part.flows[role]) < len(total) for part in parts):
        remarks |= Remark.PARTS_MISSING
    empty = set.intersection(*(part.empty for part in parts))
    return Series(resolution, {role: dict(total)}, empty, remarks)
