"""The supply area of a request that gives an area, a prefecture or a postal code."""

import re
from typing import Annotated, NamedTuple

from pydantic import BeforeValidator, Field

from billing.engine.areas import Area
from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing import typed
from billing.parsing.schema import Strict
from simulator.places.locating import Place, by_postal_code
from simulator.places.prefectures import PREFECTURES

_CODES = {
    spelling: code
    for code, name, *_areas in PREFECTURES.values()
    for spelling in (
        str(code),
        f"{code:02}",
        name.ja,
        re.sub("[都府県]$", "", name.ja),
        name.en.lower(),
    )
}


def _prefecture_code(given: object) -> int:
    if code := _CODES.get(typed.normalise(str(given)[:40]).lower()):
        return code
    raise InputError("", Text("Give a prefecture's name, or its JIS code from 1 to 47."))


class Location(NamedTuple):
    area: Area
    prefecture: int | None
    notes: tuple[Text, ...] = ()


class PlaceRequest(Strict):
    area: Area | None = Field(None, description="Or postal_code, or prefecture")
    postal_code: str | None = Field(
        None, description="Where two areas share its municipality, area is needed too"
    )
    prefecture: (
        Annotated[int, BeforeValidator(_prefecture_code, json_schema_input_type=int | str)] | None
    ) = Field(None, description="Its JIS code or its name. Alone, it stands for its main area.")

    def location(self) -> Location:
        if self.postal_code is not None:
            place = self._by_postal_code(self.postal_code)
            return Location(self._area_among(place.areas, "postal_code"), place.prefecture)
        if self.prefecture is not None:
            return self._by_prefecture(self.prefecture)
        if self.area is None:
            raise InputError("area", Text("Give area, postal_code or prefecture."))
        return Location(self.area, None)

    def _by_postal_code(self, postal_code: str) -> Place:
        try:
            place = by_postal_code(postal_code)
        except InputError as error:
            raise InputError("postal_code", error.text) from error
        if place.prefecture and self.prefecture not in (None, place.prefecture):
            name = PREFECTURES[place.prefecture].name
            raise InputError("prefecture", Text("The postal code is in %(name)s.", name=name))
        return place

    def _by_prefecture(self, code: int) -> Location:
        _code, name, main, others = PREFECTURES[code]
        if self.area:
            return Location(self._area_among(PREFECTURES[code].areas, "prefecture"), code)
        note = Text(
            "Most of %(name)s is in the area %(main)s, which was assumed. Part of it is in "
            "%(others)s: give postal_code or area to be sure.",
            name=name,
            main=main.value,
            others=", ".join(others),
        )
        return Location(main, code, (note,) if others else ())

    def _area_among(self, areas: tuple[Area, ...], field: str) -> Area:
        names = ", ".join(areas)
        if self.area is None and len(areas) > 1:
            problem = Text(
                "Two areas share this postal code's municipality. Choose from: %(areas)s.",
                areas=names,
            )
            raise InputError("area", problem)
        if self.area not in (None, *areas):
            problem = Text(
                "This does not agree with %(field)s, which is in: %(areas)s.",
                field=field,
                areas=names,
            )
            raise InputError("area", problem)
        return self.area or areas[0]
