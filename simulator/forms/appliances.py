"""A list of appliances that can be added to and taken from, with or without JavaScript."""

import re
from collections.abc import Mapping
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.parsing import typed
from billing.parsing.form_fields import NumberField
from billing.wording import say
from simulator.comparison.appliance_catalogue import ApplianceRecord
from simulator.comparison.stated_usage import (
    LONGEST_NAME,
    MOST_OF_A_KIND,
    MOST_WATTS,
    OWN,
    OWN_USE,
    ApplianceEntry,
)
from simulator.forms.base import LiveForm, QuickChoiceField
from simulator.forms.problems import Problem, problems_of
from simulator.models import Appliance
from simulator.usage.estimate.appliances import ApplianceUse, Season, TimeOfDay
from simulator.usage.estimate.presets import PRESETS

MAX_ROWS = 40
_FIELDS = ("kind", "name", "watts", "count", "hours", "season", "time")
_Values = dict[str, str]


class ApplianceRow(LiveForm):
    kind = forms.CharField(widget=forms.HiddenInput)
    name = forms.CharField(label=_("Name"), max_length=LONGEST_NAME, required=False)
    watts = NumberField(label=_("Watts"), units=typed.WATTS, high=MOST_WATTS, places=1)
    count = NumberField(label=_("Count"), units=typed.COUNT, high=MOST_OF_A_KIND, places=0)
    hours = NumberField(label=_("Hours/day"), units=typed.HOURS, high=24)
    season = QuickChoiceField(
        label=_("Season"), choices=lambda: Season.choices, values=set(Season.values)
    )
    time = QuickChoiceField(
        label=_("Time of day"), choices=lambda: TimeOfDay.choices, values=set(TimeOfDay.values)
    )

    def __init__(self, prefix: str, values: Mapping[str, str], usual: ApplianceUse | None) -> None:
        self.is_known = usual is not None
        self.usual = usual = usual or OWN_USE
        self.usual_values = {
            f"{prefix}-watts": str(usual.watts),
            f"{prefix}-count": "1",
            f"{prefix}-hours": str(usual.hours_a_day),
            f"{prefix}-season": usual.season,
            f"{prefix}-time": usual.time_of_day,
        }
        given = {f"{prefix}-{name}": value for name, value in values.items()}
        super().__init__(self.usual_values | given, prefix=prefix)
        if usual is not OWN_USE:
            del self.fields["name"], self.fields["watts"]

    def clean(self) -> None:
        if not self.is_known:
            self.add_error("count", gettext("This appliance is no longer listed. Remove it."))

    def query(self) -> list[tuple[str, str]]:
        """Leave out the values that are the appliance's defaults, to keep the URL short."""
        given = ((name, self.data.get(name, "")) for name in map(self.add_prefix, self.fields))
        return [(name, value) for name, value in given if self.usual_values.get(name, "") != value]

    @property
    def title(self) -> str:
        own_name = self.data.get(self.add_prefix("name")) if "name" in self.fields else ""
        return own_name or say(self.usual.name)

    @property
    def number(self) -> str:
        return str(self.prefix)[1:]

    def entry(self) -> ApplianceEntry:
        return ApplianceEntry(**self.cleaned_data)


class Tile(NamedTuple):
    use: ApplianceUse
    rows: list[ApplianceRow]


class Shelf(NamedTuple):
    label: str
    tiles: list[Tile]
    rows: list[ApplianceRow]


class ApplianceList:
    """Rows named like a0-kind and a0-count. The buttons a-add and a-remove change the list.

    A row keeps its number, and a request may hold several presses, so that none is lost or
    lands on another row while an answer is on its way.
    """

    def __init__(
        self,
        prefix: str,
        data: Mapping[str, Any],
        catalogue: Mapping[str, ApplianceRecord],
        preset: str | None = None,
    ) -> None:
        self.prefix, self.catalogue = prefix, catalogue
        row_key = re.compile(rf"{prefix}([0-9]{{1,7}})-kind")
        removed, added = (_presses(data, f"{prefix}-{button}") for button in ("remove", "add"))
        numbers = sorted(int(m[1]) for key in data if (m := row_key.fullmatch(key)))
        self._values = {
            number: {n: data[key] for n in _FIELDS if (key := f"{prefix}{number}-{n}") in data}
            for number in numbers
            if str(number) not in removed
        }
        self._next_number = numbers[-1] + 1 if numbers else 0
        if preset in PRESETS:
            self._values, self._next_number = {}, 0
            for slug, (count, hours) in PRESETS[preset].appliances.items():
                if slug in catalogue:
                    usual = {"kind": slug, "count": str(count)}
                    self._append(usual | ({"hours": hours} if hours else {}))
        for kind in added[: MAX_ROWS + 1]:
            if kind == "1":  # The first release had one button, beside a menu.
                if picked := data.get(f"{prefix}-pick"):
                    self._append({"kind": picked})
            elif kind == OWN or all(each.get("kind") != kind for each in self._values.values()):
                self._append({"kind": kind})
        self.too_many = len(self._values) > MAX_ROWS
        self.changed = preset in PRESETS or bool(added or removed)
        self._values = dict(islice(self._values.items(), MAX_ROWS + 1))

    def _append(self, values: _Values) -> None:
        self._values[self._next_number] = values
        self._next_number += 1

    @property
    def values(self) -> list[_Values]:
        return list(self._values.values())

    @property
    def vehicles(self) -> list[ApplianceRow]:
        kinds = [
            s for s, each in self.catalogue.items() if each.category == Appliance.Category.VEHICLE
        ]
        return [row for row in self.rows if row.usual.slug in kinds]

    @cached_property
    def rows(self) -> list[ApplianceRow]:
        return [
            ApplianceRow(f"{self.prefix}{number}", values, self._usual_use(values.get("kind", "")))
            for number, values in self._values.items()
        ]

    def _usual_use(self, slug: str) -> ApplianceUse | None:
        if slug in self.catalogue:
            return self.catalogue[slug].usual_use()
        return OWN_USE if slug == OWN else None

    def problems(self) -> list[Problem]:
        if self.too_many:
            message = gettext("A list can hold up to %(most)s appliances.") % {"most": MAX_ROWS}
            return [Problem(f"id_{self.prefix}-pick", "", message)]
        return [
            problem._replace(label=f"{row.title} / {problem.label}")
            for row in self.rows
            for problem in problems_of(row)
        ]

    def entries(self) -> tuple[ApplianceEntry, ...]:
        return tuple(row.entry() for row in self.rows)

    def uses(self) -> list[ApplianceUse]:
        return [entry.use(self.catalogue) for entry in self.entries()]

    def query(self) -> list[tuple[str, str]]:
        return [pair for row in self.rows for pair in row.query()]

    def choices(self) -> list[tuple[str, list[ApplianceUse]]]:
        """The catalogue by category."""
        return [
            (
                str(label),
                [each.usual_use() for each in self.catalogue.values() if each.category == kind],
            )
            for kind, label in Appliance.Category.choices
        ]

    def shelves(self) -> list[Shelf]:
        """Each category's appliances to pick from, and then the rows of those that were picked."""
        shelves, rest = [], list(self.rows)
        for label, uses in self.choices():
            tiles = [Tile(use, [row for row in rest if row.usual.slug == use.slug]) for use in uses]
            rows = [row for row in rest if any(row in tile.rows for tile in tiles)]
            rest = [row for row in rest if row not in rows]
            shelves += [Shelf(label, tiles, rows)] if tiles else []
        return [*shelves, Shelf(gettext("Anything else"), [Tile(OWN_USE, [])], rest)]

    def shelves_to_buy(self) -> list[Shelf]:
        """Vehicles come first, since most people ask about one."""
        vehicles = str(Appliance.Category.VEHICLE.label)
        return sorted(self.shelves(), key=lambda shelf: shelf.label != vehicles)


def _presses(data: Mapping[str, Any], name: str) -> list[str]:
    given = data.get(name, [])
    return given if isinstance(given, list) else [given]
