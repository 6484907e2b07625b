"""Dates and times of day, in the ways that portals, loggers and spreadsheets spell them."""

import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.parsing.budget import paid_once, spend
from billing.parsing.tables.stored_values import DAY_ZERO
from billing.parsing.typed import MONTH_NAMES, normalise, read_date, read_month

DAY = 24 * 60  # A moment is in minutes: day.toordinal() * DAY + the time of day.
JAPAN = 9 * 60

_UNIX_EPOCH = date(1970, 1, 1).toordinal()
_NAME = rf"(?P<name>{'|'.join(MONTH_NAMES)})[a-z]{{0,6}}\.?"
_WEEKDAY = r"(?:\([^()]{1,5}\)|[月火水木金土日]曜日?)?"
_NAMED_DAYS = (
    re.compile(rf"(?P<day>[0-9]{{1,2}})[- ]?{_NAME},?[- ]?(?P<year>[0-9]{{4}})"),
    re.compile(rf"{_NAME} ?(?P<day>[0-9]{{1,2}}), ?(?P<year>[0-9]{{4}})"),
)
# A match is always a valid date, so it is quick to read. Days from the 29th take the slow path.
_USUAL_DATE = re.compile(r"(20[0-5][0-9])[-/](0?[1-9]|1[0-2])[-/](0?[1-9]|1[0-9]|2[0-8])")
_YEAR_LAST = re.compile(r"([0-9]{1,2})[-/.]([0-9]{1,2})[-/.]([0-9]{4})")
_SHORT_YEAR = re.compile(r"^[2-5][0-9]年")  # 26年 is 2026. A lower year could be 令和.
_NO_YEAR = re.compile(
    rf"([0-9]{{1,2}})(?:[-/月] ?([0-9]{{1,2}})日? ?{_WEEKDAY}|月[分度]?)",
)
_SERIAL = re.compile(r"(?:3[7-9]|4[0-9]|5[0-7])[0-9]{3}(?:[.,][0-9]+)?")
_UNIX = re.compile(r"([12][0-9]{9})(?:000|\.0+)?")
_TIME = r"([0-9]{1,2})(?::([0-9]{2})(?::[0-9]{2}(?:\.[0-9]+)?)?|時台?(?:([0-9]{1,2})分)?)?"
_CLOCK = re.compile(
    rf"(午前|午後)?{_TIME}(am|pm)?(?:(z|utc|gmt|jst)?(?:([+-])([0-9]{{2}}):?([0-9]{{2}})?)?)"
)
_RANGE = re.compile(rf"{_TIME}[-~〜]{_TIME}")
_CLOCK_START = re.compile(r"(?<=[0-9])(?=t[0-9])|(?<=[ 日)])(?=(?:午[前後] ?)?[0-9]{1,2}[:時])")
_COMPACT = re.compile(
    r"(20[0-9]{2}(?:0[1-9]|1[0-2])[0-3][0-9])[t _]?([0-2][0-9])(?:([0-9]{2})(?:[0-5][0-9])?)?"
    r" ?(z|[+-][0-9]{2}:?[0-9]{2})?"
)
_COMPACT_CLOCK = re.compile(r"([0-9]{2})([0-9]{2})")


class Clock(NamedTuple):
    minute: int  # This is the minute of the day as written, so 24:00 is DAY.
    length: int | None = None  # This is set if a range is written.
    offset: int | None = None  # If a zone is written, it is this many minutes ahead of UTC.


class Yearless(NamedTuple):
    month: int
    day: int | None


class YearLast(NamedTuple):
    """A date like 01/02/2026, where only the other dates can tell which number is the month."""

    first: int
    second: int
    year: int


Label = date | Month | Yearless | YearLast


@paid_once
def tidy(cell: str) -> str:
    text = normalise(cell[:80])
    spend(2 + max(len(text), len(cell[:80])) * 0.2)  # This covers the caller's patterns too.
    return text[:80].lower().lstrip("'")


def split_stamp(cell: str) -> tuple[str, str]:
    """A cell's date and its time of day, which may be empty."""
    text = tidy(cell)
    if compact := _COMPACT.fullmatch(text):
        # The T keeps a zone behind UTC from being read as a range of times.
        return compact[1], f"t{compact[2]}:{compact[3] or '00'}{compact[4] or ''}"
    if unix := _UNIX.fullmatch(text):
        days, minute = divmod(int(unix[1]) // 60, DAY)
        return str(date.fromordinal(_UNIX_EPOCH + days)), f"{minute // 60}:{minute % 60:02}z"
    if _SERIAL.fullmatch(text):
        days, minute = divmod(round(Decimal(text.replace(",", ".")) * DAY), DAY)
        clock = f"{minute // 60}:{minute % 60:02}" if minute else ""
        return str(date.fromordinal(DAY_ZERO + days)), clock
    if start := _CLOCK_START.search(text):
        return text[: start.start()].strip(), text[start.end() :]
    return text, ""


@paid_once
def read_label(cell: str) -> Label | None:
    """A day or a month, as far as this cell alone tells."""
    spend(1.5)
    if usual := _USUAL_DATE.fullmatch(cell):
        return date(int(usual[1]), int(usual[2]), int(usual[3]))
    text = tidy(cell)
    if not any(map(str.isdigit, text)):
        return None
    if found := _NO_YEAR.fullmatch(text):
        return Yearless(int(found[1]), int(found[2]) if found[2] else None)
    if found := _YEAR_LAST.fullmatch(text):
        return YearLast(*map(int, found.groups()))
    spend(12 + len(text) * 0.2)
    for pattern in _NAMED_DAYS:
        if found := pattern.fullmatch(text):
            text = f"{found['year']}-{MONTH_NAMES.index(found['name']) + 1}-{found['day']}"
    text = re.sub(r" ?(?:[月火水木金土日]曜日?|ご?請求分?|検針分?)$", "", text)
    text = _SHORT_YEAR.sub(r"20\g<0>", text)
    text = text.removesuffix(".0")  # A program may save 20260531 as if it were a quantity.
    for read in (read_date, read_month):
        try:
            return read(text)
        except InputError:
            continue
    return None


@paid_once
def is_stamp(cell: str) -> bool:
    return read_label(split_stamp(cell)[0]) is not None


@paid_once
def read_clock(cell: str) -> Clock | None:
    """Read 13:30, 13時30分, 1:30 PM, 04:30:00Z, 13:30-14:00, 13-14時, 1330 or a bare hour."""
    spend(4)
    text = tidy(cell).replace(" ", "")
    if compact := _COMPACT_CLOCK.fullmatch(text):
        text = f"{compact[1]}:{compact[2]}"
    if text.startswith("t"):  # In ISO 8601, T04:00-05:00 is a time and its zone.
        text = text[1:]
    elif span := _RANGE.fullmatch(text):
        start, end = _minute(span.group(1, 2, 3)), _minute(span.group(4, 5, 6))
        # 15:00-05:00 is a time five hours behind UTC, so only short ranges count as ranges.
        if start is not None and end is not None and start < DAY:
            length = (end - start) % DAY
            if length in (29, 59):
                length += 1
            if 0 < length <= 60 and text.count(":") != 3:
                return Clock(start, length)
    found = _CLOCK.fullmatch(text.rstrip("~〜"))
    if found is None or (minute := _minute(found.group(2, 3, 4))) is None:
        return None
    if half := found[1] or found[5]:
        minute = minute % 720 + (720 if half in ("午後", "pm") else 0)
    if found[7]:
        offset = int(found[8]) * 60 + int(found[9] or 0)
        if ":" not in text or offset > 14 * 60:
            return None
        return Clock(minute, offset=-offset if found[7] == "-" else offset)
    return Clock(minute, offset={None: None, "jst": JAPAN}.get(found[6], 0))


def _minute(parts: Iterable[str | None]) -> int | None:
    hour, *rest = (int(part or 0) for part in parts)
    minute = hour * 60 + sum(rest)
    return minute if sum(rest) < 60 and minute <= DAY else None


def spans_of_a_day(count: int) -> list[str]:
    """Spell a day's intervals with both ends, as in 0:00-0:30, which leaves no doubt of either."""
    edges = [f"{minute // 60}:{minute % 60:02}" for minute in range(0, DAY + 1, DAY // count)]
    return [f"{start}-{end}" for start, end in pairwise(edges)]
