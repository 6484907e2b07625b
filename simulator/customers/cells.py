"""Finds where a spreadsheet has lost digits or characters, and repairs what is certain."""

import re
from collections.abc import Iterable

from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing.tables import unmarked
from simulator.contacts.details import AREA_BY_CODE, SUPPLY_POINT_DIGITS

EXCEL_DIGITS = 15
DAMAGED = Text(
    "A spreadsheet has rounded this number, and its digits are lost. "
    "Format the column as text and enter it again."
)
_MAY_BE_ROUNDED = Text(
    "This number ends in zeros, as one does that a spreadsheet has rounded. "
    "If it is right, write it with hyphens."
)
LOST_CHARACTERS = Text(
    "A “?” stands where Shift JIS could not hold a character, such as 𠮷. "
    "Save the original as CSV (UTF-8) or .xlsx, where a real “?” is accepted too."
)

_LOST = re.compile("[?\ufffd〓]")
_SCIENTIFIC = re.compile(r"[0-9](?:[.,][0-9]+)?e\+[0-9]{2}", re.I)
_WHOLE = re.compile(r"([0-9]+)(?:\.0+)?")


def digits_of(cell: str) -> str:
    """Return the digits of a cell that a spreadsheet may have held as a number, or else ""."""
    if _SCIENTIFIC.fullmatch(cell):
        raise InputError("", DAMAGED)
    return match[1] if (match := _WHOLE.fullmatch(cell)) else ""


def lost_mark(text: str) -> str:
    """Return the first mark that programs write for a character that they cannot save, or ""."""
    return found[0] if (found := _LOST.search(text)) else ""


def is_damaged_copy(text: str, original: str) -> bool:
    """Whether the text has marks for the original's rare characters, as in ??田 for 𠮷田."""
    if not lost_mark(text):
        return False
    # Excel writes two marks for some characters, and other programs write one.
    damaged = "".join(each if each.encode("cp932", "ignore") else "?" for each in original)
    return text != original and _runs_marked(text) == _runs_marked(damaged)


def _runs_marked(text: str) -> str:
    return re.sub(r"\?+", "?", _LOST.sub("?", "".join(text.split())))


def looks_rounded(digits: str) -> bool:
    return len(digits) > EXCEL_DIGITS and not digits[EXCEL_DIGITS:].strip("0")


def was_kept_as_text(column: Iterable[str]) -> bool:
    """Whether any cell has digits that a spreadsheet's number could not have kept."""
    numbers = (cell for cell in map(unmarked, column) if cell.isdecimal())
    return any(
        n.startswith("0") or (len(n) > EXCEL_DIGITS and not looks_rounded(n)) for n in numbers
    )


def restored_phone(digits: str) -> str:
    """Restore the 0 that begins every phone number. All 11-digit numbers begin with 0x0."""
    if re.fullmatch(r"[1-9](?:[0-9]{8}|0[0-9]{8})", digits):
        return f"0{digits}"
    return f"0{digits[2:]}" if re.fullmatch(r"81[1-9][0-9]{8,9}", digits) else digits


def restored_postal_code(digits: str, address: str) -> str:
    """Restore leading zeros, which only the far north has. Elsewhere six digits are a typo."""
    if address.startswith("北海道") and len(digits) in (5, 6):
        return digits.zfill(7)
    north = address.startswith(("青森県", "岩手県", "秋田県"))
    return digits.zfill(7) if north and len(digits) == 6 else digits


def restored_supply_point(digits: str, area: str | None, *, in_text_column: bool) -> str:
    """Restore a leading 0 only if the row's area confirms it. Another digit may be missing."""
    if len(digits) == SUPPLY_POINT_DIGITS - 1:
        if looks_rounded(digits):
            raise InputError("", DAMAGED)
        if area and AREA_BY_CODE.get(f"0{digits[0]}") == area:
            return f"0{digits}"
    elif not (in_text_column or digits.startswith("0")) and looks_rounded(digits):
        raise InputError("", _MAY_BE_ROUNDED)
    return digits
