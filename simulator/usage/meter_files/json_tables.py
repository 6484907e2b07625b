"""Finds the tables in a JSON document, such as an answer of Octopus Energy's API."""

import json
import re
import sys
from collections.abc import Iterator
from itertools import chain, islice

from billing.engine.text import Text
from billing.parsing.budget import give_back, spend
from billing.parsing.tables import Row, Rows, check_extent, refusal
from simulator.usage.meter_files.spellings import is_stamp
from simulator.usage.meter_files.worksheet import Worksheet

MAX_TABLES = 400
MAX_KEYS = 50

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


def _tables(node: object) -> Iterator[Worksheet]:
    spend(1.5)
    if isinstance(node, dict):
        if node and is_stamp(next(iter(node))) and not _has_lists(node):  # {"2026-08": 300}
            spend(len(node) * 0.5, memory=len(node) * 120)
            yield Worksheet(Rows.numbered((key, _text(node[key])) for key in node), _locate)
        else:
            yield from chain.from_iterable(map(_tables, node.values()))
    elif isinstance(node, list) and node:
        if isinstance(node[0], dict) and not _has_lists(node[0]):
            yield _records(node)
        elif all(isinstance(item, list) and not _has_lists(item) for item in node):
            spend(sum(map(len, node)) * 0.1, memory=sum(map(len, node)) * 8 + len(node) * 100)
            yield Worksheet(Rows.numbered(tuple(map(_text, item)) for item in node), _locate)
        else:
            yield from chain.from_iterable(map(_tables, node))


def _has_lists(node: object) -> bool:
    """Return whether any tables are nested inside the node."""
    children = node.values() if isinstance(node, dict) else node if isinstance(node, list) else ()
    spend(1.5 + len(children) * 0.6)
    return any(
        (isinstance(child, list) and any(isinstance(each, dict | list) for each in child[:1]))
        or (isinstance(child, dict) and _has_lists(child))
        for child in children
    )


def _records(items: list[object]) -> Worksheet:
    # GraphQL wraps each record as {"node": …}.
    found: list[object] = [
        item.get("node", item) if isinstance(item, dict) else {} for item in items
    ]
    records = [record if isinstance(record, dict) else {} for record in found]
    keys = tuple(dict.fromkeys(chain.from_iterable(records)))[:MAX_KEYS]
    check_extent(cells=len(keys) * len(records))
    spend(len(records) * (0.7 + len(keys) * 0.2), memory=len(records) * (90 + len(keys) * 16))
    columns = [[record.get(key, "") for record in records] for key in keys]
    columns = [
        each if set(map(type, each)) == {str} else list(map(_text, each)) for each in columns
    ]
    numbers = [1, *range(1, len(records) + 1)]  # The header row counts as part of item 1.
    return Worksheet(Rows(numbers, [keys, *zip(*columns, strict=True)] if keys else []), _locate)


def _text(value: object) -> str:
    if isinstance(value, str):
        return value
    return "" if value is None else "?"  # "?" is neither a number nor a missing value.


def _locate(row: Row, _column: int, problem: Text) -> Text:
    return Text("Item %(number)s: %(problem)s", number=str(row.number), problem=problem)
