"""A list of appliances that can be added to and taken from, with or without JavaScript."""

import re
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.parsing import typed
from billing.parsing.form_fields import NumberField
from billing.wording import say
from simulator.comparison.appliance_catalogue import ApplianceRecord
from simulator.comparison.stated_usage import OWN, OWN_USE, ApplianceEntry
from simulator.forms.base import LiveForm, QuickChoiceField
from simulator.forms.problems import Problem, problems_of
from simulator.models import Appliance
from simulator.usage.estimate.appliances import ApplianceUse, Season, TimeOfDay
from simulator.usage.estimate.presets import PRESETS

MAX_ROWS = 40
_FIELDS = ("kind", "name", "watts", "count", "hours", "season", "time")


class ApplianceRow(LiveForm):
    kind = forms.CharField(widget=forms.HiddenInput)
    name = forms.CharField(label=_("Name"), max_length=30, required=False)
    watts = NumberField(label=_("Watts"), units=typed.WATTS, high=20_000, places=1)
    count = NumberField(label=_("Count"), units=typed.COUNT, high=99, places=0)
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
        return [pair for pair in super().query() if self.usual_values.get(pair[0]) != pair[1]]

    def entry(self) -> ApplianceEntry:
        return ApplianceEntry(**self.cleaned_data)


class ApplianceList:
    """Rows named like a0-kind and a0-count. The buttons a-add and a-remove change the list."""

    def __init__(
        self,
        prefix: str,
        data: Mapping[str, Any],
        catalogue: Mapping[str, ApplianceRecord],
        preset: str | None = None,
    ) -> None:
        self.prefix, self.catalogue = prefix, catalogue
        row_key = re.compile(rf"{prefix}([0-9]{{1,7}})-kind")
        numbers = sorted(int(m[1]) for key in data if (m := row_key.fullmatch(key)))
        rows = [
            {name: data[key] for name in _FIELDS if (key := f"{prefix}{number}-{name}") in data}
            for number in numbers
            if data.get(f"{prefix}-remove") != str(number)
        ]
        if preset in PRESETS:
            rows = [
                {"kind": slug, "count": str(count), **({"hours": hours} if hours else {})}
                for slug, (count, hours) in PRESETS[preset].appliances.items()
                if slug in catalogue
            ]
        if f"{prefix}-add" in data and (kind := data.get(f"{prefix}-pick")):
            rows.append({"kind": kind})
        self.too_many = len(rows) > MAX_ROWS
        self.changed = preset in PRESETS or f"{prefix}-add" in data or f"{prefix}-remove" in data
        self._values = rows[: MAX_ROWS + 1]

    @cached_property
    def rows(self) -> list[ApplianceRow]:
        return [
            ApplianceRow(f"{self.prefix}{index}", values, self._usual_use(values.get("kind", "")))
            for index, values in enumerate(self._values)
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
            problem._replace(label=f"{say(row.usual.name)} / {problem.label}")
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
