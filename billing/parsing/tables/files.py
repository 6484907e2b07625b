"""Tells what kind of file some bytes are, and how their text is encoded."""

import codecs
import re
import sys

from billing.engine.text import Text
from billing.parsing.budget import budgeted, spend
from billing.parsing.tables.delimited import read_delimited
from billing.parsing.tables.rows import Row, Rows, refusal
from billing.parsing.tables.workbooks import COMPRESSED_FOLDER, has_hidden_sheets, read_workbook

MAX_BYTES = 20 * 1024 * 1024

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_OFFICE_CONTAINER = b"\xd0\xcf\x11\xe0"  # This starts an .xls, or any workbook with a password.
_PICTURE = re.compile(rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF.{4}WEBP|.{4}ftyp", re.S)
_ARCHIVES = (b"\x1f\x8b", b"7z\xbc\xaf", b"Rar!")
_MARKUP = re.compile(r"\s*+<(?:!doctype|\?xml|!--|html|head|body|table|meta|div)", re.I)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_PADDING = re.compile(r'(?<!\0)\0++(?=[,;\t"\r\n])')
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@budgeted()
def read_table(data: bytes) -> list[Row]:
    """Return the non-empty rows of every visible worksheet. There is at least one row.

    Every cell is text. A workbook's dates come as 2026-08-09 or 2026-08-09 13:30, its times as
    13:30, and its numbers with all the digits that Excel keeps, however they are formatted.
    """
    sheets = read_worksheets(data)
    spend(count := sum(map(len, sheets)), memory=count * 110)
    return [row for sheet in sheets for row in sheet]


@budgeted()
def read_worksheets(data: bytes) -> list[Rows]:
    """Read like `read_table`, but keep the worksheets apart. Use this for long tables."""
    check_size(len(data))
    return _filled(read_workbook(data)) if is_workbook(data) else [read_text(decode(data))]


def read_text(text: str) -> Rows:
    """Read a table that has been decoded already."""
    return _filled([read_delimited(text)])[0]


def _filled(sheets: list[Rows]) -> list[Rows]:
    if not any(sheets):
        raise refusal(Text("The file is empty."))
    return list(filter(None, sheets))


def unread_sheets(data: bytes) -> list[Text]:
    """Say what `read_worksheets` passed over in a file that it accepted."""
    if is_workbook(data) and has_hidden_sheets(data):
        return [Text("The workbook has hidden sheets, which were not read.")]
    return []


def is_workbook(data: bytes) -> bool:
    return data.startswith(_ZIP)


def is_picture(data: bytes) -> bool:
    return bool(_PICTURE.match(data))


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        problem = Text(
            "The file is larger than %(size)s MB. Split it, or choose a shorter period.",
            size=MAX_BYTES >> 20,
        )
        raise refusal(problem)


def decode(data: bytes) -> str:
    """The text of a file that is not a workbook."""
    if problem := _other_kind(data):
        raise refusal(problem)
    spend(50 + len(data) * 0.015)
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        # One wide character widens them all, and each repair below makes a copy.
        repairs = ("\ufeff" in text) + text.endswith(("\0", "\x1a")) + ("\0" in text)
        spend(memory=sys.getsizeof(text) * (1 + repairs))
        # Files joined end to end have a byte order mark each; old programs pad the end.
        text = text.replace("\ufeff", "").rstrip("\0\x1a")
        if "\0" in text:  # Fixed-width exports pad their cells.
            runs = text.count("\0") - text.count("\0\0")  # There are at most this many.
            spend(len(text) * 0.03 + runs * 0.1, memory=min(runs * 70, len(text) * 35))
            text = _PADDING.sub("", text)
        if _MARKUP.match(text):
            raise refusal(
                Text(
                    "This is a web page, not a table. Download the CSV file again, "
                    "or open this one in a spreadsheet and save it as CSV."
                )
            )
        if not _CONTROL.search(text, 0, 4096):
            return text
    raise refusal(Text("The file's text cannot be read. Save it as CSV (UTF-8) or .xlsx."))


def is_unicode(data: bytes) -> bool:
    """Whether the file could hold any character. Plain ASCII may have been saved as Shift JIS."""
    if is_workbook(data) or data.startswith(codecs.BOM_UTF8) or "cp932" not in _encodings(data):
        return True
    try:
        return not data.decode().isascii()
    except UnicodeDecodeError:
        return False


def _encodings(data: bytes) -> tuple[str, ...]:
    """Return the encodings to try in order. A detector takes short Shift JIS for Chinese."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return (encoding,)
    start = data[:4096].rstrip(b"\0")
    if start.replace(b"\0\0", b"").count(0) * 10 > len(start):  # Runs of zeros are padding.
        return ("utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be",)
    return "utf-8-sig", "cp932"


def _other_kind(data: bytes) -> Text | None:
    if data.startswith(_OFFICE_CONTAINER):
        if "EncryptedPackage".encode("utf-16-le") in data:
            return Text("The workbook has a password. Save a copy without one.")
        return Text("This is an old Excel file (.xls). Save it as .xlsx or CSV.")
    if data.startswith(b"%PDF"):
        return Text("A PDF cannot be read. Download the CSV file instead, or type the figures in.")
    if is_picture(data):
        return Text(
            "A picture cannot be read. Download the CSV file instead, or type the figures in."
        )
    if data.startswith(_ARCHIVES):
        return COMPRESSED_FOLDER
    return None
