"""Finds the tables in a JSON document, such as an answer of Octopus Energy's API."""

import json
import re
import sys
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice

from billing.engine.text import Text
from billing.parsing.budget import give_back, spend
from billing.parsing.tables import Row, Rows, check_extent, refusal
from simulator.usage.meter.columns import Axis
from simulator.usage.meter_files.flattening import flatten
from simulator.usage.meter_files.worksheet import Worksheet

MAX_TABLES = 400

_START = re.compile(r'\s*+(?:```\w*+\s*+|//.*+\s*+)?(?=\{\s*+["}]|\[\s*+[\[\]{])')
_BETWEEN = re.compile(r"[\s`]*")
_KEY = re.compile(r'"[^"]*+"\s*+:')
_PIECE = 1 << 18
_CONTAINER_BYTES = 200
# Numbers are kept as text, so that they stay exact.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)


def looks_like_json(text: str) -> bool:
    return _START.match(text) is not None


def json_worksheets(text: str) -> list[Worksheet]:
    containers = text.count("{") + text.count("[")
    _pay_for_decoding(text, containers)
    try:
        documents = list(_documents(text))
        sheets = list(islice(_tables(documents if documents[1:] else documents[0]), MAX_TABLES + 1))
    except json.JSONDecodeError as error:
        problem = Text(
            "The JSON is broken at line %(line)s, character %(column)s. Download it again.",
            line=error.lineno,
            column=error.colno,
        )
        raise refusal(problem) from None
    except RecursionError:
        raise refusal(Text("The JSON is nested too deeply.")) from None
    if len(sheets) > MAX_TABLES:
        raise refusal(Text("The JSON has more than %(count)s lists.", count=MAX_TABLES))
    give_back(memory=containers * _CONTAINER_BYTES)  # Only the strings are kept.
    return sheets


def _pay_for_decoding(text: str, containers: int) -> None:
    commas = text.count(",")
    check_extent(rows=containers, cells=commas)
    spend(
        containers * 1.5 + commas * 0.3 + text.count('"') * 0.1 + len(text) * 0.02,
        memory=containers * _CONTAINER_BYTES
        + commas * 60
        + len(text) * (4 if _is_wide(text) else 0.5),
    )
    # Records share their keys. Each different key is one more string, in two more tables.
    for start in range(0, len(text), _PIECE):
        piece = text[start : start + _PIECE]
        keys = len(set(_KEY.findall(piece))) + piece.count('\\"')
        spend(keys * 0.5, memory=keys * 150)


def _is_wide(text: str) -> bool:
    """Whether a string in it may take four bytes for each character."""
    return sys.getsizeof(text) > 3 * len(text) or "\\ud" in text or "\\uD" in text


def _documents(text: str) -> Iterator[object]:
    """Yield the one JSON document, or each of several that are written one to a line."""
    gap = _START.match(text)
    while gap and gap.end() < len(text):
        document, end = _DECODER.raw_decode(text, gap.end())
        yield document
        gap = _BETWEEN.match(text, end)


def _tables(document: object) -> Iterator[Worksheet]:
    for table in flatten(document):
        rows = Rows(table.numbers, table.rows)
        yield Worksheet(
            rows, partial(_locate, table.starts), axis=Axis.FIELD, list_starts=table.starts
        )


def _locate(starts: Sequence[int], row: Row, _column: int, problem: Text) -> Text:
    """Where the records came from several lists, name the list's own item first."""
    parent = bisect_left(starts, row.number)
    number = row.number - starts[parent - 1]
    problem = Text("Item %(number)s: %(problem)s", number=str(number), problem=problem)
    if len(starts) == 1:
        return problem
    return Text("Item %(number)s: %(problem)s", number=str(parent), problem=problem)
