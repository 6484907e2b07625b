"""Reads JEPX's spot_summary_YYYY.csv, as it is downloaded or as a spreadsheet saves it again."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cache, partial

from django.utils import timezone

from billing.catalogue.market_prices import MISSING
from billing.engine.areas import Area
from billing.engine.errors import InputError
from billing.engine.market import UNITS_A_YEN
from billing.engine.periods import SLOTS_A_DAY, Month
from billing.engine.text import Text
from billing.monthly.importing import Refused
from billing.parsing import typed
from billing.parsing.tables import Row, Table, find_tables, is_workbook, read_table, unread_sheets
from billing.parsing.tables.stored_values import DAY_ZERO

Prices = dict[tuple[Month, Area], list[int]]  # Each list has every half hour of its month.

_DAY, _SLOT = "受渡日", "時刻コード"
_PRICE_COLUMNS = {
    "エリアプライス北海道": Area.HOKKAIDO,
    "エリアプライス東北": Area.TOHOKU,
    "エリアプライス東京": Area.TOKYO,
    "エリアプライス中部": Area.CHUBU,
    "エリアプライス北陸": Area.HOKURIKU,
    "エリアプライス関西": Area.KANSAI,
    "エリアプライス中国": Area.CHUGOKU,
    "エリアプライス四国": Area.SHIKOKU,
    "エリアプライス九州": Area.KYUSHU,
}
_HEADERS = {_DAY: ("年月日",), _SLOT: (), **dict.fromkeys(_PRICE_COLUMNS, ())}

_HIGHEST_YEN = 1000
_DAY_NUMBER = re.compile(r"([0-9]{5})(?:\.0*)?")
_MIDNIGHT = re.compile(r"[ T]0?0:00(?::00)?$")
_YEAR_LAST = re.compile(r"([0-9]{1,2})[-/.]([0-9]{1,2})[-/.]([0-9]{4})")
_DECIMAL_COMMA = re.compile(r"[0-9]+,[0-9]{1,2}")


@dataclass
class SpotReading:
    prices: Prices = field(default_factory=dict)
    notes: list[Text] = field(default_factory=list)


def read_spot_files(files: Iterable[tuple[str, bytes]]) -> SpotReading:
    """Take each file's name and contents. Where a half hour comes twice, the later stands."""
    reading, problems = SpotReading(), []
    for name, data in files:
        file = _File(reading.prices)
        try:
            file.read(data)
        except InputError as error:
            file.problems.append(error.text)
        in_file = partial(Text, "%(where)s: %(problem)s", where=typed.shortened(name))
        problems += [in_file(problem=problem) for problem in file.problems]
        reading.notes += [in_file(problem=note) for note in file.notes]
    if problems:
        raise Refused(problems)
    return reading


class _File:
    """Adds one file's prices to those of the files before it."""

    def __init__(self, prices: Prices) -> None:
        self.prices = prices
        self.problems: list[Text] = []
        self.notes: list[Text] = []
        self.given = self.blank = self.zero = self.repeated = 0
        self.last_day = date.min
        # A year has 158,000 prices, but only a few thousand different ones.
        self.read_price, self.read_slot = cache(_price), cache(_slot)

    def read(self, data: bytes) -> None:
        tables, notes = find_tables(read_table(data), _HEADERS, required=(_DAY, _SLOT))
        self.notes += unread_sheets(data) + notes
        for table in tables:
            if not is_workbook(data):
                _check_ending(table.rows)
            self._read_table(table)
        if not self.given and not self.problems:
            self.problems.append(Text("The file has no area prices."))
        self.notes += self._warnings()

    def _read_table(self, table: Table) -> None:
        areas = {name: area for name, area in _PRICE_COLUMNS.items() if name in table.columns}
        if absent := ", ".join(name for name in _PRICE_COLUMNS if name not in areas):
            note = table.header.locate(Text("These columns are absent: %(names)s.", names=absent))
            (self.notes if areas else self.problems).append(note)
        read_day = _day_reader({row.cell(table.columns[_DAY]) for row in table.rows})
        for row, cells in table.records():
            column = _DAY
            try:
                day = read_day(cells[column])
                slot = self.read_slot(cells[column := _SLOT])
                month, place = Month.of(day), (day.day - 1) * SLOTS_A_DAY + slot
                for column, area in areas.items():
                    self._add(month, area, place, self.read_price(cells[column]))
                self.last_day = max(self.last_day, day)
            except InputError as error:
                problem = Text("%(where)s: %(problem)s", where=column, problem=error.text)
                self.problems.append(row.locate(problem))

    def _add(self, month: Month, area: Area, place: int, price: int) -> None:
        if price == MISSING:
            self.blank += 1
            return
        if (prices := self.prices.get((month, area))) is None:
            prices = self.prices[month, area] = [MISSING] * month.days * SLOTS_A_DAY
        self.given += 1
        self.zero += not price
        self.repeated += prices[place] not in (MISSING, price)
        prices[place] = price

    def _warnings(self) -> Iterator[Text]:
        if self.blank:
            yield Text(
                "Blank prices: %(count)s. They count as missing, not as zero.", count=self.blank
            )
        if self.zero:
            yield Text(
                "Prices of 0 yen: %(count)s. JEPX's lowest is 0.01, so leave a missing one blank.",
                count=self.zero,
            )
        if self.repeated:
            yield Text(
                "Prices that came twice and differ: %(count)s. The later one is used.",
                count=self.repeated,
            )
        if self.last_day > timezone.localdate() + timedelta(1):
            yield Text(
                "The prices run to %(day)s, which has not been traded yet.", day=self.last_day
            )


def _check_ending(rows: Sequence[Row]) -> None:
    """A download that stopped inside a number would otherwise give a wrong price."""
    if len(rows) > 1 and len(rows[-1].cells) < len(rows[-2].cells):
        raise rows[-1].error(Text("The file ends in the middle of a row. Download it again."))


def _slot(cell: str) -> int:
    return int(typed.read_number(cell, low=1, high=SLOTS_A_DAY, places=0)) - 1


def _price(cell: str) -> int:
    text = typed.normalise(cell)
    if text in ("", "-"):  # JEPX gives no price while an area's market is shut.
        return MISSING
    if _DECIMAL_COMMA.fullmatch(text):
        text = text.replace(",", ".")
    return int(typed.read_number(text, units=typed.YEN, high=_HIGHEST_YEN, places=3) * UNITS_A_YEN)


def _day_reader(cells: Iterable[str]) -> Callable[[str], date]:
    """Outside Japan, Excel saves 4/1/2025 or 1/4/2025. Only a day above 12 tells which."""
    found = [match for cell in cells if (match := _YEAR_LAST.fullmatch(_plain(cell)))]
    day_places = {place for match in found for place in (1, 2) if int(match[place]) > 12}

    @cache
    def read(cell: str) -> date:
        text = _plain(cell)
        if match := _DAY_NUMBER.fullmatch(text):  # This is a date that lost its format in Excel.
            with suppress(InputError):
                return typed.read_date(date.fromordinal(DAY_ZERO + int(match[1])))
        if match := _YEAR_LAST.fullmatch(text):
            if len(day_places) != 1:
                problem = Text(
                    "In “%(value)s”, the day cannot be told from the month. Put the year first.",
                    value=text,
                )
                raise InputError("", problem)
            day, month = match.group(1, 2) if 1 in day_places else match.group(2, 1)
            text = f"{match[3]}-{month}-{day}"
        return typed.read_date(text)

    return read


def _plain(cell: str) -> str:
    return _MIDNIGHT.sub("", typed.normalise(cell[:200]))
