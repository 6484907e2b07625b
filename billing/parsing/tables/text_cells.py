"""Keeps text that we export from being taken for a formula, a number or a date."""

import re

from billing.parsing.tables.error_cells import ERRORS
from billing.parsing.typed import normalise

_FORMULA = re.compile(r"[=+\-@]")
_VALUE = re.compile(
    r"[0-9\s.,:/%()¥$年月日時分-]+|[0-9.]+e[+-]?[0-9]+|true|false|#[a-z/0]+[!?]?|[mtshr][0-9]+[./-].*"
    r"|(?:[0-9]+[ /-]?)?(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[0-9 ,/-]*",
    re.I,
)
_STAYS_TEXT = re.compile(r"[0-9]{3}-[0-9]{4}|(?=(?:-?[0-9]){10})[0-9]+(?:-[0-9]+)+")
_TEXT_FORMULA = re.compile(r'="([0-9A-Za-z -]*)"')


def _needs_mark(text: str) -> bool:
    plain = normalise(text).lstrip("'")
    if _FORMULA.match(plain) or plain in ERRORS:
        return True
    return bool(_VALUE.fullmatch(plain)) and not _STAYS_TEXT.fullmatch(plain)


def marked(text: str) -> str:
    """Prefix an apostrophe if a spreadsheet would not otherwise treat the cell as text."""
    return f"'{text}" if _needs_mark(text) else text


def marked_if_formula(text: str) -> str:
    """For a file that a program reads, in which a number kept as text must stay as it is."""
    return f"'{text}" if _FORMULA.match(normalise(text).lstrip("'")) else text


def unmarked(cell: str) -> str:
    if cell.startswith("'") and _needs_mark(cell[1:]):
        return cell[1:]
    return match[1] if (match := _TEXT_FORMULA.fullmatch(cell)) else cell
