"""Reads text whose cells are separated by commas, tabs or the like."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from billing.engine.text import Text
from billing.parsing.tables.rows import Row, Rows, check_extent

# On a tie the comma loses, because it also turns up inside numbers.
_SEPARATORS = "\t;|,，、"
_DECLARED = re.compile(r'"?sep=([^"\r\n])"?[,;\t]*(?=[\r\n])', re.I)
_END = "\0"  # This is added as a last row. If it goes missing, a quotation mark was left open.
_SAMPLE_ROWS, _SAMPLE_CHARACTERS = 60, 200_000


def read_delimited(text: str) -> Rows:
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda each: _regular_rows(text, each))
    lines = max(text.count("\n"), text.count("\r"))
    check_extent(rows=lines // 3, cells=lines + text.count(separator))  # Some lines are empty.

    records: list[tuple[str, ...]] = []
    try:
        for record in _records(f"{text}\n{_END}", separator):
            records.append(tuple(map(str.strip, record)))
    except csv.Error:
        records.append(())
    if records.pop() != (_END,):
        problem = Text("A quotation mark is not closed, or a cell is far too long.")
        raise Row(len(records) + 1, ()).error(problem)
    rows = Rows.numbered(records)
    check_extent(rows=len(rows))
    return rows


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
        pass  # The error is reported, with its row, when the whole file is read.
    return max(widths.values(), default=0)
