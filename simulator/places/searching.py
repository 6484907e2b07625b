"""Finds a place from one field, as it is typed: a postal code, a prefecture, a town."""

import re
import unicodedata
from functools import cache

from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing.typed import normalise
from simulator.places import locating
from simulator.places.locating import FIELD, Place
from simulator.places.prefectures import PREFECTURES, Prefecture

_POSTAL_CODE = re.compile(r"([0-9]{3})[-\s]?([0-9]{0,4})(?![0-9])")
_SUPPLY_POINT = re.compile(r"[0-9]{2}[-\s]|[0-9]{9}")
_UNFINISHED = Text("Enter all 7 digits of the postal code.")


def find_place(text: str) -> Place:
    """The start of a postal code or of a name is enough, once it can mean only one area."""
    typed = normalise(text[:80]).removeprefix("〒").strip()
    if _SUPPLY_POINT.match(typed):
        return locating.by_supply_point(typed)
    if code := _POSTAL_CODE.match(typed):
        digits = code[1] + code[2]
        return locating.by_postal_code(digits) if len(digits) == 7 else _by_first_digits(digits)
    if typed[:1].isdecimal():
        raise InputError(FIELD, _UNFINISHED)
    return _by_name(typed)


def for_a_link(text: str) -> str:
    """A supply point number can switch someone's supplier, so only its area's digits are kept."""
    typed = normalise(text[:80])
    return f"{typed[:2]}-" if _SUPPLY_POINT.match(typed) else text[:80]


def _by_first_digits(digits: str) -> Place:
    towns = locating.municipalities_between(int(digits.ljust(7, "0")), int(digits.ljust(7, "9")))
    if not towns:
        raise InputError(FIELD, locating.UNKNOWN_CODE)
    if place := _one_place(towns):
        return place
    raise InputError(FIELD, _UNFINISHED)


def _one_place(towns: list[tuple[int, str]]) -> Place | None:
    places = {locating.place_of([town])._replace(municipality="") for town in towns}
    if len(places) != 1:
        return None
    return locating.place_of(towns[:1]) if len(set(towns)) == 1 else places.pop()


def _by_name(typed: str) -> Place:
    decomposed = unicodedata.normalize("NFD", typed).replace("\u0304", "")  # Ōsaka is Osaka.
    name = unicodedata.normalize("NFC", decomposed).casefold()
    prefectures = [each for each in PREFECTURES.values() if _is_named(each, name)]
    if len(prefectures) == 1:
        (prefecture,) = prefectures
        towns = _towns_named(name.removeprefix(prefecture.name.ja).strip())
        own = [town for town in towns if town[0] // 1000 == prefecture.code]
        whole = Place(prefecture.areas, prefecture.code)
        return (name.startswith(prefecture.name.ja) and _one_place(own)) or whole
    if not prefectures and (place := _one_place(_towns_named(name))):
        return place
    raise InputError(FIELD, Text("Enter a postal code, like 100-0001, or a prefecture's name."))


def _is_named(prefecture: Prefecture, typed: str) -> bool:
    names = (prefecture.name.ja, prefecture.name.en.casefold())
    return len(typed) > 1 and any(n.startswith(typed) or typed.startswith(n) for n in names)


def _towns_named(typed: str) -> list[tuple[int, str]]:
    if len(typed) < 2:
        return []
    return [town for town in _towns() if town[1].startswith(typed) or typed.startswith(town[1])]


@cache
def _towns() -> list[tuple[int, str]]:
    return list(dict.fromkeys(locating.municipalities_between(0, 9_999_999)))
