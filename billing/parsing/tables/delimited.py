"""Reads text whose cells are separated by commas, tabs or the like."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, count, islice

from billing.engine.text import Text
from billing.parsing.budget import spend
from billing.parsing.tables.rows import Row, Rows, RowStore, check_extent

# On a tie the comma loses, because it also turns up inside numbers.
_SEPARATORS = "\t;|,，、"
_DECLARED = re.compile(r'"?sep=([^"\r\n])"?[,;\t]*(?=[\r\n])', re.I)
_END = "\0"  # This is added as a last row. If it goes missing, a quotation mark was left open.
_SAMPLE_ROWS, _SAMPLE_CHARACTERS = 60, 200_000
_FIRST_LINES = re.compile(r"[\r\n]*+(?:[^\r\n]++[\r\n]*+){0,300}")
_LINE_END = re.compile(r"\r\n?|\n")
_PIECE, _LONGEST_ROW = 1 << 16, 1 << 19  # These are in characters.


def read_delimited(text: str) -> Rows:
    start = 0
    if declared := _DECLARED.match(text):
        separator, start = declared[1], declared.end()
    else:
        first = _FIRST_LINES.match(text, 0, _SAMPLE_CHARACTERS)
        separator = max(_SEPARATORS, key=partial(_regular_rows, first[0] if first else ""))
    lines = max(text.count("\n"), text.count("\r"))
    cells = lines + text.count(separator)
    check_extent(rows=lines // 3, cells=cells)  # Some lines are empty.
    spend(lines * 1.0 + cells * 0.15 + len(text) * 0.015)

    store, number = RowStore(), 1
    records: list[tuple[str, ...]] = []  # These are not stored yet. The first is row `number`.

    def pieces() -> Iterator[Iterable[str]]:
        """A row is built whole before it can be paid for, so an endless one is stopped here."""
        nonlocal number
        at = row_from = start
        while at < len(text):
            found = _LINE_END.search(text, at + _PIECE)
            end = found.end() if found else len(text)
            if end - row_from > _LONGEST_ROW:
                raise csv.Error
            yield io.StringIO(text[at:end], newline="")
            store.add(count(number), records)
            at, row_from, number = end, at if records else row_from, number + len(records)
            records.clear()
        yield [_END]

    with suppress(csv.Error):
        for record in _records(chain.from_iterable(pieces()), separator):
            records.append(tuple(map(str.strip, record)))
        if records.pop() == (_END,):
            check_extent(rows=store.row_count)
            return store.take()
    problem = Text("A quotation mark is not closed, or a cell is far too long.")
    raise Row(number + len(records), ()).error(problem)


def _records(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _regular_rows(sample: str, separator: str) -> int:
    """How many of the first rows this separator cuts into the same number of cells."""
    if separator not in sample:
        return 0
    spend(100 + len(sample) * 0.06)
    widths: Counter[int] = Counter()
    lines = io.StringIO(sample, newline="")
    try:
        for record in islice(filter(None, _records(lines, separator)), _SAMPLE_ROWS):
            widths[len(record)] += len(record) > 1
    except csv.Error:
        pass  # The error is reported, with its row, when the whole file is read.
    return max(widths.values(), default=0)
