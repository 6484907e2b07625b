"""Excel workbooks (.xlsx).

They are streamed through expat. openpyxl, which writes ours, builds every style before the first
cell, and cannot tell a formula with no result from an empty cell.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing.budget import budgeted
from billing.parsing.tables.package import TOO_MANY_CELLS, Attributes, Package
from billing.parsing.tables.rows import Rows, RowStore, refusal
from billing.parsing.tables.sheets import Book, SheetReader, StringsReader
from billing.parsing.tables.stored_values import DAY_ZERO, DAY_ZERO_OF_1904, Format

MAX_SHEETS = 400
COMPRESSED_FOLDER = Text("This is a compressed folder. Unpack it and choose the files inside.")

_WORKBOOK = "xl/workbook.xml"
_YES = ("1", "true")
_SHEET_TAG, _STRING_TAG = 0.45, 0.6  # Each tag takes this many microseconds.


@budgeted()
def read_workbook(data: bytes) -> list[Rows]:
    with _opened(data) as package:
        elements = package.elements(_WORKBOOK, "sheet", "workbookPr", "calcPr")
        related = package.related(_WORKBOOK)
        listed = [related.get(_id_of(each), ("", "")) for each in _visible(elements)]
        sheets = [name for kind, name in listed if kind == "worksheet"]
        if len(sheets) > MAX_SHEETS:
            raise refusal(TOO_MANY_CELLS)
        for name in sheets:
            package.pay_for(name, _SHEET_TAG)
        parts = {kind: name for kind, name in related.values() if name in package.parts}
        book = Book(
            strings=_strings(package, parts.get("sharedStrings")),
            formats=_formats(package, parts.get("styles")),
            day_zero=DAY_ZERO_OF_1904 if _is_set(elements, "date1904") else DAY_ZERO,
            awaits_calculation=_is_set(elements, "fullCalcOnLoad"),
        )
        store, found = RowStore(), []
        for place, name in enumerate(sheets, 1 if len(sheets) > 1 else 0):
            package.read(name, SheetReader(book, store))
            found.append(store.take(place))
        return found


def has_hidden_sheets(data: bytes) -> bool:
    with _opened(data) as package:
        sheets = package.elements(_WORKBOOK, "sheet")
        return len(_visible(sheets)) < len(sheets)


@contextmanager
def _opened(data: bytes) -> Iterator[Package]:
    try:
        package = Package(data)
        if _WORKBOOK not in package.parts:
            if package.parts.keys() & {"[content_types].xml", "mimetype", "index/document.iwa"}:
                raise refusal(
                    Text("This kind of document cannot be read. Save it as .xlsx or CSV.")
                )
            raise refusal(COMPRESSED_FOLDER)
        yield package
    except (InputError, MemoryError):
        raise
    except Exception:  # On a damaged file, zipfile, zlib and expat raise errors of many types.
        problem = Text("The workbook is damaged. Open it in a spreadsheet and save it again.")
        raise refusal(problem) from None


def _visible(elements: list[tuple[str, Attributes]]) -> list[Attributes]:
    sheets = (attributes for name, attributes in elements if name == "sheet")
    return [sheet for sheet in sheets if sheet.get("state", "visible") == "visible"]


def _id_of(sheet: Attributes) -> str:
    return next((value for name, value in sheet.items() if name.endswith(":id")), "")


def _is_set(elements: list[tuple[str, Attributes]], setting: str) -> bool:
    return any(attributes.get(setting) in _YES for _name, attributes in elements)


def _strings(package: Package, part: str | None) -> list[str]:
    reader = StringsReader()
    if part:
        package.pay_for(part, _STRING_TAG)
        package.read(part, reader)
    return reader.strings


def _formats(package: Package, part: str | None) -> dict[str, Format]:
    """Return the format of each cell style that shows a date or a time."""
    codes: dict[str, str] = {}
    numbers: list[str] = []
    section = ""
    wanted = ("numFmts", "numFmt", "cellStyleXfs", "cellXfs", "xf", "dxfs")
    for name, attributes in package.elements(part, *wanted) if part else ():
        if name not in ("numFmt", "xf"):
            section = name
        elif section == "numFmts":
            codes[attributes["numFmtId"]] = attributes.get("formatCode", "")
        elif section == "cellXfs":
            numbers.append(attributes.get("numFmtId", "0"))
    formats = {number: Format.of(number, codes.get(number)) for number in set(numbers)}
    styles = enumerate(map(formats.__getitem__, numbers))
    return {str(style): each for style, each in styles if each is not Format.NUMBER}
