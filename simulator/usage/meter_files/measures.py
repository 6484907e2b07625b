"""Reads the chosen columns of a list into each role's kWh by interval."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing.budget import spend
from simulator.usage.meter.columns import BILLABLE, Role
from simulator.usage.meter.readings import Resolution
from simulator.usage.meter.remarks import Remark
from simulator.usage.meter_files.amounts import (
    WH,
    are_whole_numbers,
    check_amounts,
    has_own_unit,
    read_cells,
    stated_unit,
)
from simulator.usage.meter_files.climbing import (
    Headed,
    Verdict,
    is_short,
    judge,
    without_stray_zeros,
)
from simulator.usage.meter_files.intervals import ends_of_totals, near_half_hours, to_intervals
from simulator.usage.meter_files.roles import Meaning
from simulator.usage.meter_files.running_totals import differences
from simulator.usage.meter_files.series import Series
from simulator.usage.meter_files.stamps import Stamps
from simulator.usage.meter_files.watt_hours import (
    are_wh,
    flows_of_a_home,
    is_aiseg,
    is_busy,
    is_large_for_kwh,
)
from simulator.usage.meter_files.worksheet import Worksheet

_ONE_ROW = Text("A running total needs at least two rows, since the use is their difference.")
_UNCLEAR = Text(
    "These figures could be each interval's use or a meter's running total. "
    "Head the column 使用量 (use) or 指示数 (meter reading), followed by kWh or Wh."
)


class _Measure(NamedTuple):
    """One column's figures. They are taken as kWh until an unstated unit is settled."""

    column: int
    role: Role
    unit: int | None
    units: list[int]  # There is one for each of `intervals`, or until then for each row.
    remarks: Remark
    is_running: bool = False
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
    measures, remarks = _read_columns(table, stamps, chosen)
    bare = [each.column for each in measures if each.unit is None]
    # A monitor uses one unit for all the columns that state none, and its Wh are whole numbers.
    are_whole = bool(bare) and all(are_whole_numbers(stamps.table, column) for column in bare)
    flows = flows_of_a_home(named.values())
    if are_whole and is_aiseg(stamps, bare):
        measures = _as_wh(measures, Remark.WATT_HOURS)
    else:
        measures = _judged(
            stamps, measures, named, may_be_wh=are_whole and bool(flows - {Role.USED})
        )
    are_totals = all(each.is_running for each in measures)
    if are_totals and (kept := near_half_hours(stamps)):
        stamps, rows = kept
        measures = [m._replace(units=[m.units[row] for row in rows]) for m in measures]
    if measures[0].is_running and len(set(stamps.moments)) == 1:
        raise stamps.table.error(0, measures[0].column, _ONE_ROW)
    if are_totals:
        resolution, intervals = ends = ends_of_totals(stamps)
    else:
        resolution, intervals, stamped = to_intervals(stamps)
        remarks |= stamped
        ends = ends_of_totals(stamps) if any(m.is_running for m in measures) else (resolution, [])
    measures = [
        _differenced(each, *ends) if each.is_running else each._replace(intervals=intervals)
        for each in measures
    ]
    measures = _in_kwh(stamps.table, measures, flows, resolution, are_whole=are_whole)
    for each in measures:
        _check(stamps.table, each, resolution, ends[1])
    parts = [_added([m for m in measures if m.role is role], resolution) for role in chosen]
    first, *others = filter(None, parts)
    series = Series.joined([first, *(other._replace(empty=set()) for other in others)])
    read = {each.column: each.role for each in measures}
    may_be_wh = are_whole and all(each.unit is None for each in measures)
    return series._replace(remarks=series.remarks | remarks, may_be_wh=may_be_wh), read, intervals


def _read_columns(
    table: Worksheet, stamps: Stamps, chosen: Mapping[Role, Sequence[int]]
) -> tuple[list[_Measure], Remark]:
    """A bad column beside what was bought is left out, since the bill does not depend on it."""
    measures: list[_Measure] = []
    remarks = Remark.NONE
    is_billable = Role.BOUGHT in chosen or not chosen.keys() - {Role.USED, Role.SOLD}
    for role, columns in chosen.items():
        try:
            measures += [_read_column(table, stamps, column, role) for column in columns]
        except InputError:
            if not measures or not is_billable:
                raise
            spend()  # This raises again if it was the budget that ran out.
            remarks = Remark.UNREADABLE_COLUMN
    return measures, remarks


def _read_column(table: Worksheet, stamps: Stamps, column: int, role: Role) -> _Measure:
    if role not in BILLABLE:
        spend(50 + len(table.rows) * 0.4, memory=len(table.rows) * 60)
    unit = stated_unit(table, [column])
    units, remarks = read_cells(stamps.table, [column], unit, may_be_negated=role is Role.SOLD)
    return _Measure(column, role, unit, units, remarks)


def _judged(
    stamps: Stamps, measures: list[_Measure], named: Mapping[int, Meaning], *, may_be_wh: bool
) -> list[_Measure]:
    """Find the running totals. Where that is unclear, the other columns follow the billed one."""
    judged: list[_Measure] = []
    for each in measures:
        is_billed = each.role is measures[0].role
        follows_a_total = bool(judged) and judged[0].is_running
        headed = _headed(named.get(each.column), follows_a_total=follows_a_total)
        verdict = judge(stamps.moments, each.units, headed)
        # Three days of 12,010, 12,040 and 12,075 are a dial's kWh, or each day's Wh.
        if (
            verdict is Verdict.TOTAL
            and headed in (Headed.USE, Headed.NEITHER)
            and may_be_wh
            and each.unit is None
            and is_short(each.units)
            and judge(stamps.moments, each.units, headed, scale=1000) is not Verdict.TOTAL
        ):
            verdict = Verdict.UNCLEAR
        if verdict is Verdict.UNCLEAR and not judged:
            raise stamps.table.header_error(each.column, _UNCLEAR)
        if verdict is Verdict.TOTAL or (verdict is Verdict.UNCLEAR and follows_a_total):
            units = list(without_stray_zeros(stamps.moments, each.units))
            judged.append(each._replace(units=units, is_running=True))
        elif verdict is Verdict.RISING_USE and is_billed:
            judged.append(each._replace(remarks=each.remarks | Remark.ONLY_RISES))
        else:
            judged.append(each)
    return judged


def _headed(meaning: Meaning | None, *, follows_a_total: bool) -> Headed:
    if meaning and meaning.is_dial:
        return Headed.DIAL
    if follows_a_total or (meaning and meaning.is_running):
        return Headed.TOTAL
    return Headed.USE if meaning and meaning.says_use else Headed.NEITHER


def _differenced(total: _Measure, resolution: Resolution, ends: Sequence[int]) -> _Measure:
    use, remarks = differences(ends, total.units, resolution)
    return total._replace(
        intervals=list(use), units=list(use.values()), remarks=total.remarks | remarks
    )


def _in_kwh(
    table: Worksheet,
    measures: list[_Measure],
    flows: set[Role],
    resolution: Resolution,
    *,
    are_whole: bool,
) -> list[_Measure]:
    """Settle the unit of the columns that state none."""
    billed = measures[0]
    bare = [each for each in measures if each.unit is None]
    if are_whole:
        is_beside_wh = {each.unit for each in measures} == {None, WH}
        if is_beside_wh and (billed.unit == WH or is_busy(billed.units, resolution)):
            return _as_wh(measures, Remark.WATT_HOURS)
        if any(are_wh(m.units, resolution, flows, is_running=m.is_running) for m in bare):
            return _as_wh(measures, Remark.WH_ASSUMED)
    if (
        billed.unit is None
        and is_large_for_kwh(billed.units, resolution, are_whole=are_whole)
        and not has_own_unit(table, billed.column)
    ):
        return [billed._replace(remarks=billed.remarks | Remark.KWH_ASSUMED), *measures[1:]]
    return measures


def _as_wh(measures: list[_Measure], remark: Remark) -> list[_Measure]:
    spend(sum(len(each.units) for each in measures) * 0.1)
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
