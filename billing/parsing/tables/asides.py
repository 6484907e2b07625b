"""Tells the rows that are no data, such as footnotes, units and totals, from those that are."""

import re
from collections.abc import Collection

from billing.parsing.tables.error_cells import ERRORS
from billing.parsing.tables.rows import Row
from billing.parsing.typed import normalise

_SOURCE = r"[※*(【\[\s]*(?:出所|出典|資料|sources?)\s*(?:[:)】\]]|$)"
_LABELLED = r"[(【\[]?(?:注記?|備考|参考|単位|notes?|units?)\s*[0-9]*\s*(?:[:.)】\]]|\s|$)"
_SOURCE_NOTE = re.compile(_SOURCE)
_NOTE = re.compile(rf"[※*#†]|{_SOURCE}|{_LABELLED}")
_FIGURE = re.compile(r"[-+▲△¥\\]?\s*[0-9.]|(?:令和|平成|[rh])[0-9元]")
_PLAIN_NUMBER = re.compile(r"[0-9,.]*")
# Thousands of yen, sen and Wh are not here: such a row is refused, rather than its figures misread.
_UNIT = re.compile(
    r"(?:単位|units?)?:?(?:(?:円|¥|yen|jpy)(?:/(?:kl|t|トン|キロリットル|kwh))?(?:税込み?)?"
    r"|kwh(?:/月)?|kw|kva|a|アンペア|年?月分?|日|y{2,4}[-/]?m{1,2}|-)?"
)
_AROUND_A_UNIT = re.compile(r"[\s()\[\]【】,、・]")


def _filled(row: Row) -> list[str]:
    return [normalise(cell[:200]).lower() for cell in row.cells if cell and cell not in ERRORS]


def is_note(row: Row, *, has_figures: bool) -> bool:
    """Where every row of data has a figure, more can be told from data than in a list of names."""
    cells = list(filter(None, row.cells))
    if cells and cells[0] in ERRORS:  # Its # is not the mark of a note.
        return False
    first = normalise(cells[0][:200]).lower() if cells else ""
    if len(cells) == 1:
        data_has = "[0-9]" if has_figures else r"\w"  # A line of dashes is nobody's name.
        return bool(_NOTE.match(first)) or not re.search(data_has, first)
    # A comma cuts a note into cells, but a mark may also stand before a row of data.
    marked = (_NOTE if has_figures else _SOURCE_NOTE).match(first)
    return bool(marked) and not any(map(_FIGURE.match, _filled(row)[1:]))


def is_units(row: Row, name_columns: Collection[int]) -> bool:
    """A bare 円 or A in a column of names is somebody's name."""
    names = [row.cell(column) for column in name_columns]
    return not any(name.isalpha() and name != "単位" for name in names) and all(
        _UNIT.fullmatch(_AROUND_A_UNIT.sub("", cell)) for cell in _filled(row)
    )


def has_only_sums(row: Row) -> bool:
    """Whether nothing but numbers follows the row's first cell. A phone number begins with 0."""
    return all(
        _PLAIN_NUMBER.fullmatch(cell) and not re.match("0[0-9]", cell) for cell in _filled(row)[1:]
    )
