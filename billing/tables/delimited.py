"""Text whose cells are parted by commas, tabs or the like."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from billing.engine.text import Text
from billing.tables.rows import Row, check_extent

# On a tie the comma loses, because it also turns up inside numbers.
_SEPARATORS = "\t;|,，、"
_DECLARED = re.compile(r'"?sep=([^"\r\n])"?[,;\t]*(?=[\r\n])', re.I)
_END = "\0"  # a last row, which only a quotation mark left open can swallow
_SAMPLE_ROWS, _SAMPLE_CHARACTERS = 60, 200_000


def read_delimited(text: str) -> list[Row]:
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda each: _regular_rows(text, each))
    lines = max(text.count("\n"), text.count("\r"))
    check_extent(cells=lines + text.count(separator))

    rows: list[Row] = []
    number, record = 0, [""]
    try:
        for number, record in enumerate(_records(f"{text}\n{_END}", separator), 1):
            if any(cells := tuple(map(str.strip, record))):
                # A third of the time of Row(...), which counts over a year of half hours.
                rows.append(tuple.__new__(Row, (number, cells, 0)))
                if number % 4096 == 0:
                    check_extent(rows=len(rows))
    except csv.Error:
        number += 1
    else:
        if record == [_END]:
            check_extent(rows=len(rows) - 1)
            return rows[:-1]
    raise Row(number, ()).error(Text("A quotation mark is not closed, or a cell is far too long."))


def _records(text: str, separator: str) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _regular_rows(text: str, separator: str) -> int:
    """How many of the first rows this separator cuts into the same number of cells."""
    sample = text[:_SAMPLE_CHARACTERS]
    if separator not in sample:
        return 0
    widths: Counter[int] = Counter()
    try:
        for record in islice(filter(None, _records(sample, separator)), _SAMPLE_ROWS):
            widths[len(record)] += len(record) > 1
    except csv.Error:
        pass  # reported, with its row, when the whole file is read
    return max(widths.values(), default=0)
