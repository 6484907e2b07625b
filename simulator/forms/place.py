"""The first question: one field for where the customer lives."""

from collections.abc import MutableMapping
from typing import Any

from billing.engine.areas import Area
from billing.engine.errors import InputError
from billing.engine.text import Text
from billing.parsing import typed
from billing.wording import say
from simulator.places.locating import Place
from simulator.places.prefectures import MAIN_PREFECTURE, PREFECTURES, prefecture_and_area
from simulator.places.searching import find_place, for_a_link


class PlaceAnswer:
    """Reads the field `where` into `prefecture` and `area`, which a link may give without it.

    While the text means no place, the form stays drawn for the last one.
    """

    def __init__(self, data: MutableMapping[str, Any]) -> None:
        self._text: str | None = data.get("where")
        self.problem: Text | None = None
        self.found: Place | None = None
        if self._text and self._text.strip():
            try:
                self.found = find_place(self._text)
            except InputError as error:
                self.problem = error.text

        code = typed.normalise(data["prefecture"]).lstrip("0")
        if self.found:
            code = str(self.found.prefecture or MAIN_PREFECTURE[self.found.areas[0]])
        self.prefecture, _usual = prefecture_and_area(code, None)
        self._areas = self.found.areas if self.found else self.prefecture.areas

        # An area is chosen for one place, so it is dropped when the place changes.
        chosen = data.get("area", "")
        if self.found and self._areas != self.prefecture.areas and chosen not in self._areas:
            chosen = ""
        if not self.problem and data.get("shown-area") not in (None, self.shown):
            chosen = ""
        _prefecture, self.area = prefecture_and_area(code, chosen or self._areas[0])
        if not chosen or chosen in set(Area):
            chosen = "" if self.area is self.prefecture.area else self.area.value
        data.update(prefecture=code, area=chosen, where=self.text)

    @property
    def is_stated(self) -> bool:
        return self._text is None or bool(self._text.strip())

    @property
    def text(self) -> str:
        return say(self.prefecture.name) if self._text is None else for_a_link(self._text)

    @property
    def is_in_link(self) -> bool:
        """A prefecture's own name is left out, so that it is drawn in the reader's language."""
        return self.text not in (self.prefecture.name.ja, self.prefecture.name.en)

    @property
    def municipality(self) -> str:
        return self.found.municipality if self.found else ""

    @property
    def area_choices(self) -> list[Area]:
        """These are asked about only where the place leaves the area open."""
        areas = list(dict.fromkeys([*self._areas, self.area]))
        return areas if len(areas) > 1 else []

    @property
    def shown(self) -> str:
        areas = () if self._areas == self.prefecture.areas else self._areas
        return " ".join([str(self.prefecture.code), *areas, self.municipality]).strip()

    @property
    def suggestions(self) -> list[str]:
        return [say(each.name) for each in PREFECTURES.values()]
