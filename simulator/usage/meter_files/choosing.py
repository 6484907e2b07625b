"""Chooses the columns of a list that are to be read, by what their headings mean."""

import re
from collections.abc import Collection, Mapping

from billing.engine.text import Text
from billing.parsing.budget import spend
from simulator.usage.meter.columns import BILLABLE, Column, Role
from simulator.usage.meter_files.amounts import is_number, is_reading
from simulator.usage.meter_files.roles import Meaning, is_net, is_whole_use, meaning_of
from simulator.usage.meter_files.spellings import tidy
from simulator.usage.meter_files.worksheet import Worksheet

_ALL_BANDS = re.compile(r"合計|総|全体|total")
_SUM = re.compile(r"(?:合計|計|total) ?(?:\(k?wh\))?")
_PART = re.compile(
    r"昼|夜|朝|晩|ピーク|デイ|ナイト|リビング|ホーム|平日|休日|day|night|peak|high|low"
    r"|(?<![0-9])[0-9]$"
)


def meanings(table: Worksheet) -> dict[int, Meaning]:
    """Return each column that is energy. A heading like kWh takes its role from the cell above."""
    found = {}
    for column in table.sampled_columns:
        if meaning := meaning_of(table.head(column)):
            above = meaning_of(_above(table, column)) if meaning.is_vague else None
            found[column] = above or meaning
    return found


def _above(table: Worksheet, column: int) -> str:
    """The upper line of a header of two lines. A title has one cell, and is not part of it."""
    if not table.titles or sum(map(bool, table.titles[-1].cells[:200])) < 2:
        return ""
    return table.titles[-1].cell(column)


def choose(table: Worksheet, named: Mapping[int, Meaning]) -> dict[Role, list[int]]:
    """Return the columns to add up for each role. The first role is the one to be billed."""
    if {meaning.role for meaning in named.values()} & {Role.BOUGHT, Role.GENERATED}:
        # A monitor's other columns of use, such as HP消費電力量, are only parts of the home.
        named = {c: each for c, each in named.items() if each.is_sure or not each.rest}
    filled = {column: meaning for column, meaning in named.items() if _has_figures(table, column)}
    if not any(meaning.role in BILLABLE for meaning in filled.values()):
        # With no figures at all, the cells will be refused by their row, or found to be empty.
        filled |= {c: each for c, each in named.items() if each.role in BILLABLE}
    roles = [Role.USED, *(role for role in Role if role not in BILLABLE)]
    if any(meaning.role is Role.BOUGHT for meaning in filled.values()):
        roles = [Role.BOUGHT, Role.SOLD, Role.GENERATED, Role.USED]
        filled = {c: each for c, each in filled.items() if each.is_sure and not each.is_vague}
    chosen: dict[Role, list[int]] = {}
    for role in roles:
        own = {column: meaning for column, meaning in filled.items() if meaning.role is role}
        if not own:
            continue
        columns = _best(table, role, own)
        if len(columns) == 1 or _are_parts(table, role, columns, own):
            chosen[role] = columns
        elif role is roles[0]:
            first, second = (table.name(column, None).name for column in columns[:2])
            problem = Text(
                "Both %(first)s and %(second)s could be the use. Keep one, or add a total.",
                first=first,
                second=second,
            )
            raise table.header_error(columns[1], problem)
    if chosen.keys().isdisjoint((Role.BOUGHT, Role.GENERATED)) and any(
        is_whole_use(each.word) for each in filled.values()
    ):
        _check_no_net(table)
    return chosen


def _check_no_net(table: Worksheet) -> None:
    """The whole use of a home that sells is more than it bought. Monitors differ on the sign."""
    for column in table.sampled_columns:
        if is_net(table.head(column)) and any(
            cell[:1] == "-" and cell[1:2].isdigit() for cell in table.column(column)
        ):
            problem = Text(
                "The power bought and sold are together in %(column)s. "
                "Split it into columns headed 買電量 (bought) and 売電量 (sold).",
                column=table.name(column, None).name,
            )
            raise table.header_error(column, problem)


def _has_figures(table: Worksheet, column: int) -> bool:
    """A column of solar power may be empty until the sun rises, or the panels are fitted."""
    return any(map(_is_figure, table.sample(column))) or any(
        map(_is_figure, filter(None, set(table.column(column))))
    )


def _is_figure(cell: str) -> bool:
    """A figure that cannot be read must be refused, not passed over for another column."""
    spend(0.3)
    return cell[0].isdigit() or is_reading(cell)


def _best(table: Worksheet, role: Role, own: Mapping[int, Meaning]) -> list[int]:
    least = min(meaning.doubt for meaning in own.values())
    columns = [column for column, meaning in own.items() if meaning.doubt == least]
    if len(columns) == 1:
        return columns
    totals = [column for column in columns if _ALL_BANDS.search(tidy(table.head(column)))]
    if role is Role.USED:
        sums = [c for c in table.sampled_columns if _SUM.fullmatch(tidy(table.head(c)))]
        return totals or sums or columns
    return [column for column in columns if not own[column].rest] or totals or columns


def _are_parts(
    table: Worksheet, role: Role, columns: list[int], own: Mapping[int, Meaning]
) -> bool:
    """Whether the columns are different sensors, time bands or arrays, and so add up."""
    if role is Role.USED:
        return False  # Circuits need not be all of the home.
    labels = {(_above(table, column), own[column].rest) for column in columns}
    if len(labels) < len(columns):
        return False
    is_traded = role in (Role.BOUGHT, Role.SOLD)
    return not is_traded or all(_PART.search(rest) if rest else above for above, rest in labels)


def account_of(
    table: Worksheet, read: Mapping[int, Role], dated_by: Collection[int]
) -> tuple[Column, ...]:
    """Name the columns that were read, and those with figures that were not."""
    first_rows = table.first_rows().rows.cells
    spend(len(first_rows) * len(table.sampled_columns) * 0.1)
    return tuple(
        table.name(column, read.get(column))
        for column in table.sampled_columns
        if column in read
        or (
            column not in dated_by
            and any(
                map(is_number, {cells[column] for cells in first_rows if cells[column:]} - {""})
            )
        )
    )
