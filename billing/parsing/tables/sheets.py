"""Reads a worksheet's cells, and the table of strings that a workbook's sheets share."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from billing.parsing.budget import spend
from billing.parsing.tables.error_cells import ERRORS, NOT_CALCULATED
from billing.parsing.tables.package import Attributes, Damaged, PartReader, unprefixed
from billing.parsing.tables.rows import RowStore, check_extent
from billing.parsing.tables.stored_values import Format, iso_text, number_text, unescaped
from billing.parsing.tables.text_cells import marked

_LAST_COLUMN = 16_384
_MOST_KNOWN = 20_000
_UNKNOWN = "\0"  # No cell holds this.
_LONGEST_CELL = 1 << 17  # A CSV file has the same limit. Excel's own is a quarter of it.


@dataclass(frozen=True)
class Book:
    """What a workbook's cells refer to."""

    strings: Sequence[str]
    formats: Mapping[str, Format]  # The key is a cell's style. Plain numbers are left out.
    day_zero: int
    awaits_calculation: bool


class _TextReader(PartReader):
    """Joins a text's runs, and leaves out the furigana that Japanese Excel stores with them."""

    def __init__(self) -> None:
        super().__init__()
        self.text = ""
        self.furigana_from = ""

    def end_within_text(self, name: str) -> None:
        if name == "t":
            self.furigana_from, self.text = self.text, self.text + "".join(self.texts)
            spend(0.5 + len(self.text) * 0.003)
            if len(self.text) > _LONGEST_CELL:
                raise Damaged
        elif name == "rPh":  # It holds one run, which has just been added.
            self.text = self.furigana_from
        elif ":" in name:
            spend(1)
            self.depth += 1
            self.end(unprefixed(name))

    def take_text(self) -> str:
        text, self.text, self.furigana_from = unescaped(self.text).strip(), "", ""
        return marked(text) if text in ERRORS else text  # Stored as text, it is no error.


class StringsReader(_TextReader):
    def __init__(self) -> None:
        super().__init__()
        self.strings: list[str] = []
        self._paid = 0

    def end(self, name: str) -> None:
        self.depth -= 1
        if name == "si":
            self.strings.append(self.take_text())
        else:
            self.end_within_text(name)

    def pause(self) -> None:
        new = self.strings[self._paid :]
        spend(memory=sum(map(sys.getsizeof, new)) + 24 * len(new))
        self._paid += len(new)


class SheetReader(_TextReader):
    def __init__(self, book: Book, store: RowStore) -> None:
        super().__init__()
        self.book, self.store = book, store
        self.numbers: list[int] = []
        self.rows: list[tuple[str, ...]] = []  # These are not stored yet.
        self.number = 0
        self.cells: list[str] = []
        self.cell: Attributes = {}
        self.value: str | None = None
        self.has_formula = False
        self.known: dict[tuple[str | None, ...], str] = {}  # Most stored values come many times.

    def start(self, name: str, attributes: Attributes) -> None:
        self.depth += 1
        self.texts.clear()
        if name == "c":
            self.cell, self.value, self.has_formula = attributes, None, False
        elif name == "row":
            self.number = int(float(attributes.get("r", self.number + 1)))
        elif ":" in name:
            self.depth -= 1
            self.start(unprefixed(name), attributes)

    def end(self, name: str) -> None:
        self.depth -= 1
        if name == "v":
            self.value = "".join(self.texts)
        elif name == "c":
            cells, cell = self.cells, self.cell
            stored = self.value, cell.get("t"), cell.get("s")
            if self.has_formula or self.text:
                text = self._cell_text(*stored)
            elif (text := self.known.get(stored, _UNKNOWN)) is _UNKNOWN:
                text = self.known[stored] = self._cell_text(*stored)
            column = _column(cell["r"].rstrip("0123456789")) if "r" in cell else len(cells)
            if column == len(cells) < _LAST_COLUMN:
                cells.append(text)
            else:
                self._put(column, text)
        elif name == "row":
            self.numbers.append(self.number)
            self.rows.append(tuple(self.cells))
            self.cells = []
        elif name == "f":
            self.has_formula = True
        else:
            self.end_within_text(name)

    def pause(self) -> None:
        self.store.add(self.numbers, self.rows)
        self.numbers, self.rows = [], []
        if len(self.known) > _MOST_KNOWN:
            self.known.clear()
        check_extent(rows=self.store.row_count, cells=self.store.cell_count)

    def _put(self, column: int, text: str) -> None:
        if column >= _LAST_COLUMN:
            raise Damaged
        gap = max(column + 1 - len(self.cells), 0)
        spend(1 + gap * 0.05, memory=gap * 8)
        self.cells += [""] * gap
        self.cells[column] = text

    def _cell_text(self, value: str | None, kind: str | None, style: str | None) -> str:
        book, length = self.book, len(value or "") + len(kind or "") + len(style or "")
        # The store pays for whole rows, which is too late for a row of long texts.
        length += len(self.text)
        spend(3, memory=4 * length if length > 200 else 0)
        if kind == "inlineStr" and (self.text or not self.has_formula):
            return self.take_text()
        self.text = ""
        if self.has_formula and self._lacks_result(kind, value):
            return NOT_CALCULATED
        if not value:
            return ""
        if kind == "s":
            return book.strings[int(value)]
        if len(value) > 40 or kind not in (None, "n"):
            return self._other_text(kind, value)
        shown_as = book.formats.get(style or "0", Format.NUMBER)
        return number_text(value, shown_as, book.day_zero)

    def _lacks_result(self, kind: str | None, value: str | None) -> bool:
        """A program that cannot calculate leaves the result out, or writes 0 and asks for it."""
        if self.book.awaits_calculation and value in ("", "0"):
            return True
        return value is None or (not value and kind != "str")

    def _other_text(self, kind: str | None, value: str) -> str:
        match kind:
            case "b":
                return str(value.strip() in ("1", "true"))
            case "e":
                return value if value in ERRORS else "#ERROR!"
            case "d":
                spend(4 + len(value) * 0.1)
                return iso_text(value[:60].strip())
            case None | "n":
                return number_text(repr(float(value)), Format.NUMBER, self.book.day_zero)
        self.text = value
        return self.take_text()


@cache  # Only three letters are ever kept, since anything else raises.
def _column(letters: str) -> int:
    if not (
        0 < len(letters) <= 3 and letters.isascii() and letters.isalpha() and letters.isupper()
    ):
        raise Damaged
    column = 0
    for letter in letters:
        column = column * 26 + ord(letter) - ord("A") + 1
    return column - 1
