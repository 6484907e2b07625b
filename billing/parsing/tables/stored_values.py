"""From the values that a workbook stores to the text that a person sees in its cells."""

import re
from datetime import date
from decimal import Decimal
from enum import Enum, auto
from functools import lru_cache

from billing.parsing.budget import spend

_DAY = 24 * 60 * 60
DAY_ZERO = date(1899, 12, 30).toordinal()
DAY_ZERO_OF_1904 = date(1904, 1, 1).toordinal()
_LAST_DAY = date.max.toordinal()

# Built-in formats have no code in the file. Those from 27 to 36 and from 50 are Japan's.
_BUILT_IN_DATES = {str(each) for each in (*range(14, 23), *range(27, 37), 45, 47, *range(50, 59))}
_BUILT_IN_DURATION = "46"
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?!(?:h+|m+|s+)\])[^\[\]]*\]')
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")
_ISO = re.compile(r"(\d{4}-\d\d-\d\d)?T?(?:(\d\d):(\d\d)(?::(\d\d(?:\.\d+)?))?)?Z?")
_ISO_DURATION = re.compile(
    r"P(?:(\d{1,6})D)?T?(?:(\d{1,6})H)?(?:(\d{1,6})M)?(?:(\d\d?(?:\.\d+)?)S)?"
)
# Where dates are stored as text, a time with no date is put on one of the calendar's first days.
_DAYS_OF_A_TIME = {
    None: 0,
    "1899-12-30": 0,
    "1899-12-31": 1,
    "1900-01-01": 1,
    "1904-01-01": 0,
    "1904-01-02": 1,
}


class Format(Enum):
    NUMBER = auto()
    MOMENT = auto()
    DURATION = auto()

    @classmethod
    def of(cls, number: str, code: str | None) -> "Format":
        if code is None:
            if number == _BUILT_IN_DURATION:
                return cls.DURATION
            return cls.MOMENT if number in _BUILT_IN_DATES else cls.NUMBER
        spend(5 + min(len(code), 255) * 0.3)
        signs = _LITERAL.sub("", code[:255].lower()).partition(";")[0]
        if "[" in signs:
            return cls.DURATION
        return cls.MOMENT if re.search("[ymdhs]", signs) else cls.NUMBER


def number_text(stored: str, shown_as: Format, day_zero: int) -> str:
    number = float(stored)
    if shown_as is not Format.NUMBER and 0 <= number < _LAST_DAY - day_zero:
        seconds = round(number * _DAY)
        # A time has no date, and 24:00 is the number 1 in either calendar.
        if shown_as is Format.DURATION or number < 2:
            return _clock(seconds)
        return _moment(day_zero, seconds)
    if stored.isdecimal():
        return stored.lstrip("0") or "0"
    # Excel keeps 15 digits. What lies beyond is binary noise: 0.1 + 0.2 is 0.3 there.
    text = f"{number:.15g}"
    return f"{Decimal(text):f}" if "e" in text else text


def iso_text(stored: str) -> str:
    """Strict Open XML stores a date or a time as ISO 8601."""
    if found := _ISO_DURATION.fullmatch(stored):
        return _clock(int(found[1] or 0) * _DAY + _seconds(*found.group(2, 3, 4)))
    if not (found := _ISO.fullmatch(stored)):
        return stored
    seconds = _seconds(*found.group(2, 3, 4))
    if found[1] in _DAYS_OF_A_TIME:
        return _clock(_DAYS_OF_A_TIME[found[1]] * _DAY + seconds)
    return _moment(date.fromisoformat(found[1]).toordinal(), seconds)


def unescaped(stored: str) -> str:
    """A character that XML cannot hold is stored as its code, such as _x000D_ for a return."""
    if "_x" not in stored:
        return stored
    spend(3 + stored.count("_x"))
    text = _ESCAPE.sub(lambda code: chr(int(code[1], 16)), stored)
    # A rare kanji is stored as two codes, which this joins.
    text = text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")
    return _CONTROL.sub(" ", text)


def escaped(text: str) -> str:
    """openpyxl writes text as it is, so a real _x000D_ would be read back as a return."""
    return re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text) if "_x" in text else text


def _seconds(hours: str | None, minutes: str | None, seconds: str | None) -> int:
    return int(hours or 0) * 3600 + int(minutes or 0) * 60 + round(float(seconds or 0))


def _moment(day: int, seconds: int) -> str:
    days, seconds = divmod(seconds, _DAY)
    return f"{_date(day + days)} {_clock(seconds)}" if seconds else _date(day + days)


@lru_cache(maxsize=16)
def _date(ordinal: int) -> str:
    return date.fromordinal(ordinal).isoformat()


@lru_cache(maxsize=256)
def _clock(since_midnight: int) -> str:
    minutes, seconds = divmod(since_midnight, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
