"""The supply area from a postal code or a supply point number, offline."""

import re
from bisect import bisect_left, bisect_right
from functools import cache
from pathlib import Path
from typing import NamedTuple

from billing.engine.areas import Area
from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing.typed import normalise
from simulator.contacts.details import AREA_BY_CODE
from simulator.places.prefectures import PREFECTURES

POSTAL_CODES = Path(__file__).parents[1] / "data" / "postal_codes.tsv"
FIELD = "place"
UNKNOWN_CODE = Text("This postal code is not known. Check it, or give the prefecture.")

# These municipalities (JIS codes) are not just in their prefecture's area. The likeliest is first.
_EXCEPTIONS: dict[tuple[Area, ...], str] = {
    (Area.TOKYO,): "22203 22205 22206 22208 22215 22219 22220 22222 22225 22301 22302 22304 "
    "22305 22306 22325 22341 22342 22344",
    (Area.KANSAI,): "18204 18442 18481 18483 18501 24561 24562",
    (Area.CHUGOKU,): "37322 37324 37364 38356",
    (Area.TOKYO, Area.CHUBU): "22207 22210",
    (Area.CHUBU, Area.HOKURIKU): "21217 21219",
    (Area.CHUBU, Area.KANSAI): "21362",
    (Area.KANSAI, Area.CHUBU): "24212",
    (Area.KANSAI, Area.CHUGOKU): "28212",
    (Area.SHIKOKU, Area.CHUGOKU): "38202",
}
_AREAS = {int(code): areas for areas, codes in _EXCEPTIONS.items() for code in codes.split()}
_SEPARATORS = re.compile(r"[-\s]")


class Place(NamedTuple):
    areas: tuple[Area, ...]  # A split municipality has two, the likelier first. Ask the user.
    prefecture: int | None = None  # This is its JIS code.
    municipality: str = ""  # This is in Japanese, and names all that share the postal code.


class _Range(NamedTuple):
    first: int
    last: int
    municipalities: list[tuple[int, str]]


def locate(text: str) -> Place:
    """Locate a postal code or a supply point number. Seven digits are taken for a postal code,
    unless they are grouped like 03-0011-1."""
    typed = normalise(text[:80])
    digits = _SEPARATORS.sub("", typed)
    if re.match(r"〒|[0-9]{3}[-\s]|[0-9]{7}$", typed):
        return by_postal_code(typed)
    if re.match(r"[0-9]{2}(?:[-\s]|$)|[0-9]{9}", typed) and digits.isdecimal():
        return by_supply_point(typed)
    # 060 starts a postal code in Sapporo, and a supply point number in Kansai.
    problem = Text("Enter all 7 digits of a postal code, or the first 2 of a supply point number.")
    raise InputError(FIELD, problem)


def by_postal_code(text: str) -> Place:
    digits = _SEPARATORS.sub("", normalise(text[:80])).removeprefix("〒")
    if not re.fullmatch(r"[0-9]{7}", digits):
        raise InputError(FIELD, Text("A postal code has 7 digits, like 100-0001."))
    if towns := municipalities_between(int(digits), int(digits)):
        return place_of(towns)
    raise InputError(FIELD, UNKNOWN_CODE)


def municipalities_between(first: int, last: int) -> list[tuple[int, str]]:
    """Return the JIS code and name of each municipality that has any of those postal codes."""
    ranges = _ranges()
    start = bisect_left(ranges, first, key=lambda each: each.last)
    stop = bisect_right(ranges, last, key=lambda each: each.first)
    return [town for each in ranges[start:stop] for town in each.municipalities]


def place_of(towns: list[tuple[int, str]]) -> Place:
    codes, names = zip(*towns, strict=True)
    areas = [area for each in codes for area in _AREAS.get(each, [PREFECTURES[each // 1000].area])]
    return Place(tuple(dict.fromkeys(areas)), codes[0] // 1000, "・".join(names))


def by_supply_point(text: str) -> Place:
    """Locate a supply point number (供給地点特定番号), whose first two digits name the area."""
    digits = _SEPARATORS.sub("", normalise(text[:80]))
    if not re.fullmatch(r"(?:0[1-9]|10)[0-9]{0,20}", digits):
        problem = Text("A supply point number has 22 digits and starts with 01 to 10.")
        raise InputError(FIELD, problem)
    area = AREA_BY_CODE[digits[:2]]
    prefectures = [code for code, each in PREFECTURES.items() if each.area is area]
    return Place((area,), prefectures[0] if len(prefectures) == 1 else None)


@cache
def _ranges() -> list[_Range]:
    """Each line is a municipality's JIS code, its name and its ranges of postal codes."""
    ranges: dict[str, _Range] = {}
    for line in POSTAL_CODES.read_text(encoding="utf-8").splitlines():
        if not line.startswith("#"):
            code, name, spans = line.split("\t")
            for span in spans.split():
                first, _dash, tail = span.partition("-")
                last = first[: 7 - len(tail)] + tail
                found = ranges.setdefault(span, _Range(int(first), int(last), []))
                found.municipalities.append((int(code), name))
    return sorted(ranges.values())
