"""Tables whose figures get their role from a label: a column of kinds, or else the title."""

from collections.abc import Callable

from billing.engine.text import Text
from billing.parsing.budget import spend
from simulator.usage.meter.columns import Axis, Column, Role
from simulator.usage.meter.remarks import Remark
from simulator.usage.meter_files.amounts import is_number
from simulator.usage.meter_files.roles import Meaning, meaning_of, utility_of
from simulator.usage.meter_files.series import Series
from simulator.usage.meter_files.worksheet import Worksheet

_MOST_KINDS = 30


def read_by_label(table: Worksheet, read: Callable[[Worksheet], Series]) -> Series:
    """Read the rows of each kind apart, or 売電 rows would replace the 買電 rows of their day."""
    if others := _rows_of_other_utilities(table):
        series = read_by_label(table.without(others), read)
        return series._replace(remarks=series.remarks | Remark.ROWS_LEFT_OUT)
    column = _column_of_kinds(table)
    kinds = [] if column is None else table.column(column)
    if column is None or len(set(kinds)) == 1:
        series = read(table)
        headed = (meaning_of(each.word) for each in series.columns if each.role)
        if not all(meaning is None or meaning.is_vague for meaning in headed):
            return series
        return _labelled(series, meaning_of(kinds[0]) if kinds else _titled(table))
    remarks = Remark.NONE
    parts: dict[Role, Series] = {}
    for kind in dict.fromkeys(kinds):
        if (meaning := meaning_of(kind)) is None or not meaning.is_sure or meaning.is_vague:
            remarks = Remark.ROWS_LEFT_OUT
            continue
        if meaning.role in parts:
            problem = Text("Two kinds of row measure the same thing. Keep one, or add them up.")
            raise table.error(kinds.index(kind), column, problem)
        spend(len(kinds) * 0.2, memory=len(kinds) * 60)
        others = {index for index, each in enumerate(kinds) if each != kind}
        parts[meaning.role] = _labelled(read(table.without(others)), meaning)
    billed = parts.get(Role.BOUGHT) or next(iter(parts.values()))
    alike = [part for part in parts.values() if part.resolution is billed.resolution]
    return Series.joined(alike, remarks if len(alike) == len(parts) else Remark.ROWS_LEFT_OUT)


def _rows_of_other_utilities(table: Worksheet) -> set[int]:
    """Find the rows of gas or water, in a column that names each row's utility."""
    for column, cell in enumerate(table.rows[0].cells[:200] if table.rows else ()):
        if utility_of(cell):
            kinds = table.column(column)
            spend(len(kinds) * 0.5)
            others = {index for index, kind in enumerate(kinds) if utility_of(kind) == "other"}
            if 0 < len(others) < len(kinds) and all(kinds):
                return others
    return set()


def _column_of_kinds(table: Worksheet) -> int | None:
    """Find a column that has few different cells, which name flows of power in so many words."""
    for column in table.sampled_columns:
        words = [row.cell(column) for row in table.rows.part(0, 3)]
        if any(_role_in(cell) for cell in set(words) if cell and not cell[0].isdigit()):
            kinds = set(table.column(column))
            if len(kinds) <= _MOST_KINDS and not any(map(is_number, filter(None, kinds))):
                roles = set(filter(None, map(_role_in, kinds)))
                # A lone word among blanks is a note, or the second line of the header.
                if len(roles) > 1 or (len(kinds) == 1 and roles != {Role.USED}):
                    return column
    return None


def _role_in(cell: str) -> Role | None:
    meaning = meaning_of(cell)
    is_label = meaning and meaning.is_sure and not meaning.is_vague and len(meaning.rest) <= 2
    return meaning.role if meaning and is_label else None


def _titled(table: Worksheet) -> Meaning | None:
    """Return the one flow that the title names, if it is not the power that is billed."""
    cells = [cell for row in table.titles[:5] for cell in row.cells[:5] if cell]
    named = list(filter(None, map(meaning_of, cells)))
    if {meaning.role for meaning in named} in ({Role.SOLD}, {Role.GENERATED}):
        return next((meaning for meaning in named if not meaning.rest), None)
    return None


def _labelled(series: Series, label: Meaning | None) -> Series:
    """A heading that names a flow of its own overrules the label."""
    own = (meaning_of(column.word) for column in series.columns if column.role)
    if label is None or len(series.flows) > 1 or any(m and m.role is not Role.USED for m in own):
        return series
    series = series.recast(next(iter(series.flows)), label.role)
    return series._replace(columns=(Column(label.role, Axis.LABEL, 0, label.word),))
