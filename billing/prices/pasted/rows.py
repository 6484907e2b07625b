"""Puts each price with its label, however the table's cells fell into lines."""

import re
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.prices.pasted.words import Kind, Range, Section, Word

_SENTENCE = re.compile(r"。|[まで]す|ません|ください")
_HEADINGS = (Kind.SECTION, Kind.CHARGE)
_SUFFIXES = (Kind.PER, Kind.BEFORE_TAX)
_TIMES = (Kind.HOURS, Kind.DAYS, Kind.OTHER_HOURS)
_COLUMN_HEADS = (Kind.SECTION, Kind.AMPERES, Kind.RANGE, Kind.STAGE, Kind.SEASON, Kind.BAND)


def values_of(words: list[Word], kind: Kind) -> list[Any]:
    return [word.value for word in words if word.kind is kind]


@dataclass
class Row:
    """A label and the prices that follow it. A heading, or a band's hours, has no prices."""

    label: list[Word] = field(default_factory=list)
    prices: list[Word] = field(default_factory=list)
    is_understood: bool = True  # False for a heading that has unknown words.

    @property
    def lines(self) -> set[int]:
        return {word.line for word in self.label + self.prices}

    def has(self, *kinds: Kind) -> bool:
        return any(word.kind in kinds for word in self.label)


def rows_of(lines: list[str], words_by_line: list[list[Word]]) -> list[Row]:
    rows = [Row()]
    for text, words in zip(lines, words_by_line, strict=True):
        kinds = {word.kind for word in words}
        if Kind.PRICE in kinds:
            _add_priced_line(rows, words)
        elif Kind.UNKNOWN in kinds:
            if not _SENTENCE.search(text):
                rows += [Row(words, is_understood=False), Row()]
            elif words[0].kind is Kind.SECTION and words[0].value is not Section.ELSEWHERE:
                # Supply terms open a table with a sentence: 基本料金は、1日につき次のとおり…
                daily = [word for word in words if word.value == "day" and word.kind is Kind.PER]
                rows += [Row([words[0], *daily]), Row()]
        elif kinds <= {Kind.BEFORE_TAX} or (text.lstrip("円").startswith("/") and rows[-1].prices):
            rows[-1].label += words  # The unit of the price above fell on a line of its own.
        else:
            _start_label(rows, words)
            rows[-1].label += words
    return [part for row in rows if row.lines for part in _band_by_band(row)]


def _band_by_band(row: Row) -> list[Row]:
    """Split a note that gives the hours of several bands."""
    if row.prices or not row.is_understood:
        return [row]
    parts = [Row()]
    for word in row.label:
        if word.kind is Kind.BAND and parts[-1].has(Kind.BAND):
            parts.append(Row())
        parts[-1].label.append(word)
    return parts


def _start_label(rows: list[Row], words: list[Word]) -> None:
    """Begin a new row, unless these words go on with a label that still waits for its price."""
    last, first = rows[-1], words[0].kind
    names_another = first in (*_HEADINGS, Kind.BAND) and last.has(*_TIMES)
    if last.prices or names_another or (first in _HEADINGS and last.has(*_HEADINGS)):
        rows.append(Row())


def _add_priced_line(rows: list[Row], words: list[Word]) -> None:
    last_price = max(index for index, word in enumerate(words) if word.kind is Kind.PRICE)
    # A line of prices alone is a further cell of the row above.
    if words[0].kind is Kind.PER or {word.kind for word in words} - {Kind.PRICE, *_SUFFIXES}:
        _start_label(rows, words)
    for index, word in enumerate(words):
        if word.kind is Kind.PRICE:
            rows[-1].prices.append(word)
            continue
        is_suffix = index > last_price or word.kind in _SUFFIXES
        if rows[-1].prices and not is_suffix:
            rows.append(Row())
        rows[-1].label.append(word)


def columns_of(row: Row) -> list[list[Word]] | None:
    """Return a label for each price, if the labels run across the table above their prices."""
    count = len(row.prices)
    by_kind = {kind: [word for word in row.label if word.kind is kind] for kind in Kind}
    if Section.BASIC in values_of(row.label, Kind.SECTION) and count > 2:
        tiers = [word for word in by_kind[Kind.RANGE] if word.value.unit == "kwh"]
        if len(tiers) == count - 1:  # One row holds a basic charge and then each tier.
            basic = [
                word
                for word in row.label
                if word not in tiers and word.value not in ("kwh", Section.ENERGY)
            ]
            return [basic, *([tier] for tier in tiers)]
    heads = [by_kind[kind] for kind in _COLUMN_HEADS]
    if count == 1 or not any(len({word.value for word in words}) == count for words in heads):
        return None
    if any(len(words) not in (0, 1, count) for words in heads):
        return None
    return [
        [
            word
            for words in by_kind.values()
            for word in (words[column : column + 1] if len(words) == count else words)
        ]
        for column in range(count)
    ]


def chosen_price(row: Row, column: int | None) -> Decimal | None:
    """Return the row's only price, or the one in the column that the clerk chose, from 1."""
    prices: list[Decimal | None] = [word.value for word in row.prices]
    if len(set(prices)) == 1:
        return prices[0]
    if column is None or column > len(prices):
        problem = Text(
            "There are %(count)s prices here, such as old and new, or before and after tax. "
            "Choose which to read.",
            count=len(prices),
        )
        raise InputError("column", problem)
    return prices[column - 1]


def joined_ranges(ranges: list[Range]) -> list[Range]:
    """Join "120kWhをこえ" to the "300kWhまで" that wrapped onto the next line."""
    if len(ranges) == 2:
        first, second = ranges
        if first.high is None and second.low is None and second.high and first.unit == second.unit:
            return [first._replace(high=second.high)]
    return ranges
