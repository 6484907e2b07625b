"""Reads numbers, months and dates as people in Japan really type them."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal

from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.text import Text

FIRST_YEAR, LAST_YEAR = 2000, 2060
_LONGEST = 60  # A longer text is no number or date, and normalising can make it 18 times as long.

# These units may follow a number. Any other is refused, so that 300円 is never read as 300 kWh.
KWH = ("kwh", "キロワット時", "キロワットアワー")
YEN = ("円/kwh", "円/kl", "円/t", "円", "yen/kwh", "yen", "jpy")
AMPERES = ("a", "アンペア")
KVA = ("kva",)
KW = ("kw", "キロワット")
WATTS = ("w", "va", "ワット")
PERCENT = ("%", "パーセント")
HOURS = ("時間", "hours", "h")
DAYS = ("日間", "日", "days")
COUNT = ("台", "個", "人", "灯")

# NFKC does not normalise these characters.
_DASHES = str.maketrans(dict.fromkeys("−ー‐‑‒–—―", "-") | dict.fromkeys("\u200b\ufeff", ""))
_NUMBER = re.compile(r"[+-]?(?:(?:[1-9][0-9]{0,2}(?:,[0-9]{3})+|[0-9]+)(?:\.[0-9]*)?|\.[0-9]+)")
_ERAS = {"令和": 2018, "r": 2018, "平成": 1988, "h": 1988}
_YEAR = r"(?:(?P<era>令和|平成|r|h)(?P<era_year>[0-9]{1,2}|元)|(?P<year>[0-9]{4}))"
_MONTH = re.compile(_YEAR + r"[-/.年](?P<month>[0-9]{1,2})(?:月(?:分|度)?)?")
_DATE = re.compile(
    _YEAR + r"[-/.年](?P<month>[0-9]{1,2})[-/.月](?P<day>[0-9]{1,2})日?(?:\([^()]{1,3}\))?"
)
MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAMED_MONTH = re.compile(rf"({'|'.join(MONTH_NAMES)})[a-z]{{0,6}}\.?-?(?:20)?([0-9]{{2}})")
_COMPACT = re.compile(r"([0-9]{4})([0-9]{2})([0-9]{2})?")


def normalise(text: str) -> str:
    """Make letters and digits half-width, unify dashes, and strip surrounding spaces."""
    return unicodedata.normalize("NFKC", text).translate(_DASHES).strip()


def read_number(
    value: object,
    *,
    units: Sequence[str] = (),
    low: Decimal | int = 0,
    high: Decimal | int = 10**9,
    places: int = 20,
    field: str = "",
) -> Decimal:
    """Read a number without rounding. Too many decimals, or a value out of range, is refused."""
    number = _decimal(value, units)
    if number is None or not number.is_finite():
        raise InputError(field, Text("“%(value)s” is not a number.", value=shortened(value)))
    if not low <= number <= high:
        raise InputError(
            field, Text("Enter a number from %(low)s to %(high)s.", low=low, high=high)
        )
    _sign, digits, exponent = number.as_tuple()
    assert isinstance(exponent, int)
    extra = -exponent - places
    if extra > 0 and any(digits[-extra:]):
        if places == 0:
            raise InputError(field, Text("Enter a whole number."))
        problem = Text(
            "“%(value)s” has more than %(places)s decimal places.",
            value=shortened(value),
            places=places,
        )
        raise InputError(field, problem)
    if not number:
        return Decimal(0)
    # The result is written plainly, even if it came as 1e3 or with needless zeros.
    return Decimal(f"{number:.{min(max(-exponent, 0), places)}f}")


def _decimal(value: object, units: Sequence[str]) -> Decimal | None:
    if isinstance(value, bool):
        return None
    if isinstance(value, int | float | Decimal):  # A spreadsheet's cell is a float.
        return Decimal(repr(value) if isinstance(value, float) else value)
    if not isinstance(value, str) or len(value) > _LONGEST:
        return None
    text = normalise(value).lower().replace("、", ",").replace("。", ".")
    text = re.sub(r"^[▲△-]\s*", "-", text)
    for unit in units:
        if text.endswith(unit):
            text = text.removesuffix(unit).rstrip()
            break
    if "円" in units:
        text = re.sub(r"^(-?)[¥\\]\s*", r"\1", text)
    return Decimal(text.replace(",", "")) if _NUMBER.fullmatch(text) else None


def read_month(value: object, *, field: str = "") -> Month:
    """Read 2026-08, 2026/8, 202608, 2026年8月分, 令和8年8月, Aug-26 or a month's first day."""
    parts = _date_parts(value, _MONTH) or _date_parts(value, _DATE)
    if parts is None or parts[2] not in (None, 1) or not 1 <= parts[1] <= 12:
        problem = Text("“%(value)s” is not a month. Write it like 2026-08.", value=shortened(value))
        raise InputError(field, problem)
    _check_year(parts[0], field)
    return Month(parts[0], parts[1])


def read_date(value: object, *, field: str = "") -> date:
    """Read 2026-08-09, 2026/8/9, 20260809, 2026年8月9日(日) or 令和8年8月9日."""
    parts = _date_parts(value, _DATE)
    try:
        day = date(parts[0], parts[1], parts[2] or 0) if parts else None
    except ValueError:
        day = None
    if day is None:
        problem = Text(
            "“%(value)s” is not a date. Write it like 2026-08-09.", value=shortened(value)
        )
        raise InputError(field, problem)
    _check_year(day.year, field)
    return day


def _date_parts(value: object, pattern: re.Pattern[str]) -> tuple[int, int, int | None] | None:
    if isinstance(value, Month):
        return value.year, value.number, None
    if isinstance(value, date | datetime):
        return value.year, value.month, value.day
    if not isinstance(value, str | int) or len(str(value).strip()) > _LONGEST:
        return None
    text = normalise(str(value)).lower().replace(" ", "").replace("・", "/")
    if compact := _COMPACT.fullmatch(text):
        return int(compact[1]), int(compact[2]), int(compact[3]) if compact[3] else None
    if named := _NAMED_MONTH.fullmatch(text):  # Excel saves 2026-01 as Jan-26.
        return 2000 + int(named[2]), MONTH_NAMES.index(named[1]) + 1, None
    match = pattern.fullmatch(text)
    if match is None or re.fullmatch(r"[0-9]{4}\.1", text):  # 2026.1 may have been 2026.10.
        return None
    if match["era"]:
        year = _ERAS[match["era"]] + int(match["era_year"].replace("元", "1"))
    else:
        year = int(match["year"])
    day = match.groupdict().get("day")
    return year, int(match["month"]), int(day) if day else None


def _check_year(year: int, field: str) -> None:
    if not FIRST_YEAR <= year <= LAST_YEAR:
        problem = Text(
            "The year must be from %(first)s to %(last)s.",
            first=str(FIRST_YEAR),
            last=str(LAST_YEAR),
        )
        raise InputError(field, problem)


def shortened(value: object) -> str:
    """A value as it is quoted in a message."""
    text = str(value)[:41].encode(errors="replace").decode()
    return text if len(text) <= 40 else text[:40] + "…"
