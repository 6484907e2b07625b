"""The comparison page's forms, which together read a query string into a scenario."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any
from urllib.parse import parse_qsl, urlencode

from django.http import QueryDict
from django.utils.translation import gettext

from billing.engine.contract import STANDARD_AMPERES, Contract, Unit
from billing.engine.errors import InputError
from billing.engine.price_book import PriceBook
from billing.wording import say
from simulator.comparison import uploads
from simulator.comparison.advice.amperage import PeakLoad, peak_of_appliances, peak_of_readings
from simulator.comparison.appliance_catalogue import appliance_catalogue
from simulator.comparison.equipment.link_fields import FOUND_IN_FILE, field_for
from simulator.comparison.links import ADDITIONS_TOO, KNOWN_FIELDS, MONTH_FIELDS
from simulator.comparison.ranking import Situation
from simulator.comparison.scenario import ALL_ELECTRIC, ResolvedScenario, Scenario, resolve
from simulator.comparison.stated_usage import Appliances, StatedUsage, TwelveMonths
from simulator.forms.appliances import ApplianceList, ApplianceRow
from simulator.forms.equipment import EquipmentForm
from simulator.forms.long_links import shortened_query, unpacked_query
from simulator.forms.month_grid import MonthGrid
from simulator.forms.problems import Problem, problems_of
from simulator.forms.site import SiteForm
from simulator.forms.usage_inputs import (
    USAGE_FORMS,
    KnownMonthsForm,
    Mode,
    ModeForm,
    MonthsForm,
    UsageForm,
    last_bill_month,
)
from simulator.usage.estimate.additions import YearWithAdditions
from simulator.usage.estimate.appliances import ApplianceUse
from simulator.usage.estimate.presets import PRESETS, preset_for
from simulator.usage.meter.year import MeteredYear
from simulator.usage.year import YearOfUse

_LISTS = ("options", "plan", "a-add", "a-remove", "x-add", "x-remove")  # These come several times.
MOST_SIDE_BY_SIDE = 3


class Inputs:
    """Either `resolved` holds the scenario that was entered, or `problems` says why not.

    Each part of the form that depends on another sends back what it was drawn for, in a field
    named shown-…, so that `stale_parts` can name the few that have to be drawn again.
    With `examples`, the place and the figure of use start empty, and an example stands in.
    """

    presets = PRESETS

    def __init__(self, book: PriceBook, query: QueryDict, *, examples: bool = False) -> None:
        self.book, self._examples = book, examples
        self._redrawn: set[str] = set()
        self.problems: list[Problem] = []
        try:
            query = unpacked_query(query)
        except InputError as error:
            self.problems.append(Problem.general(say(error.text)))
        self.data: dict[str, Any] = {
            name: query.getlist(name) if name in _LISTS else query[name] for name in query
        }
        if examples:
            self._start_empty()
        self._follow_up_on_edits()
        self.site = SiteForm(book, self.data)
        self.mode_form = ModeForm(self.data)
        self.mode = self.mode_form.cleaned_data["mode"] if self.mode_form.is_valid() else Mode.BILL
        if self.mode == Mode.MONTHS:
            self._start_months_from_the_last_way(query)
        self.usage_form = self._usage_form(self.mode) if self.mode in USAGE_FORMS else None
        self._known = KnownMonthsForm(self.data)
        self.asks_about_equipment = EquipmentForm.is_asked_for(self.data)
        self.resolved: ResolvedScenario | None = None
        self._year_alone: YearOfUse | None = None  # A fault in the equipment leaves it known.
        self.problems += self._problems()
        if not self.problems:
            self._read()

    def _usage_form(self, mode: str) -> UsageForm:
        form = USAGE_FORMS[mode](self.data)
        if self._examples:
            form.as_example()
        return form

    def _start_empty(self) -> None:
        data = self.data
        if not data.keys() & {"where", "prefecture", "area"}:
            data["where"] = ""
        if not data.keys() & {"kwh", "month"}:
            data |= {"kwh": "", "month": str(last_bill_month())}
        data.setdefault("yen", "")

    def _follow_up_on_edits(self) -> None:
        data = self.data
        # In the first release, a form without JavaScript sent a corrected estimate like this.
        estimate = data.get("shown-months")
        if estimate and "recalculate" in data and estimate != " ".join(self._typed(MONTH_FIELDS)):
            data["mode"] = Mode.MONTHS.value
        if (preset := data.get("preset")) in PRESETS:
            had = {each.get("kind") for each in ApplianceList("a", data, {}).values}
            if preset == ALL_ELECTRIC or "ecocute" in had:
                data["all_electric"] = "on" if preset == ALL_ELECTRIC else ""
                self._redrawn.add("contract")

    def _typed(self, fields: Sequence[str]) -> list[str]:
        return [self.data.get(name, "") for name in fields]

    def _start_months_from_the_last_way(self, query: QueryDict) -> None:
        """Estimate the months from the way just left. What was typed is never overwritten."""
        way, untyped = self.data.get("shown-way"), MonthsForm.untyped_in(self.data)
        if not untyped or way not in Mode.values or way == Mode.MONTHS:
            return
        before = query.copy()
        # A vehicle that is to be bought is added on top, so it must not be in the months too.
        before.setlist("a-remove", [row.number for row in self._vehicles_in_both(self.appliances)])

        def stated_by(mode: str) -> Inputs:
            before["mode"] = mode
            return Inputs(self.book, before, examples=self._examples)

        source = stated_by(way)
        if way != Mode.BILL and (source.use_is_example or not source.resolved):
            # A figure of their own is better than an example.
            sources = (source, stated_by(Mode.BILL.value))
            source = min(sources, key=lambda each: (not each.resolved, each.use_is_example))
        if source.resolved and source.resolved.known_year:
            estimates = MonthGrid.estimated(source.resolved.known_year.monthly_kwh).values
            months = dict(zip(MONTH_FIELDS, estimates, strict=True))
            self.data |= {name: months[name] for name in untyped} | {
                "estimates": " ".join(estimates),
                "from_example": "on" if source.use_is_example else "",
                "as_metered": "on" if source.mode == Mode.FILE else "",
            }
            self._redrawn.add("months")

    @cached_property
    def _has_begun_appliances(self) -> bool:
        rows = (name for name in self.data if name[:1] == "a" and name.endswith("-kind"))
        return bool(self.data.get("shown-appliances") or any(rows))

    @cached_property
    def _appliances_and_preset(self) -> tuple[ApplianceList, str]:
        data, catalogue = self.data, appliance_catalogue(self.book)
        listed = ApplianceList("a", data, catalogue, data.get("preset"))
        start = data.get("started_as", "")
        if listed.changed and "preset" in data:
            return listed, ""
        # Until the list is edited, it follows what is said about the household.
        untouched = start and listed.query() == ApplianceList("a", {}, catalogue, start).query()
        if self.mode == Mode.APPLIANCES and (untouched or not self._has_begun_appliances):
            usual = preset_for(data.get("people"), data.get("all_electric") == "on")
            return listed if usual == start else ApplianceList("a", data, catalogue, usual), usual
        return listed, start if untouched else ""

    @property
    def appliances(self) -> ApplianceList:
        """The whole home's appliances. When first shown, they are those of such a household."""
        return self._appliances_and_preset[0]

    @property
    def started_as(self) -> str:
        """The typical home that the list of appliances is, as long as nobody has edited it."""
        return self._appliances_and_preset[1]

    @cached_property
    def additions(self) -> ApplianceList:
        """The appliances to be bought, on top of the known use."""
        # In the first release's links, they did not count beside a list of appliances.
        counts = self.mode != Mode.APPLIANCES or self.data.get(ADDITIONS_TOO)
        return ApplianceList("x", self.data if counts else {}, appliance_catalogue(self.book))

    def _vehicles_in_both(self, of: ApplianceList) -> list[ApplianceRow]:
        """A car in the home's list and under "what if" is the same car."""
        lists = (self.appliances, self.additions)
        return of.vehicles if all(each.vehicles for each in lists) else []

    @cached_property
    def repeated_rows(self) -> list[ApplianceRow]:
        return self._vehicles_in_both(self.additions) if self.mode == Mode.APPLIANCES else []

    @cached_property
    def _added_rows(self) -> list[ApplianceRow]:
        return [row for row in self.additions.rows if row not in self.repeated_rows]

    @property
    def counted_rows(self) -> list[ApplianceRow]:
        """The row of each of `appliance_uses`."""
        return (self.appliances.rows if self.mode == Mode.APPLIANCES else []) + self._added_rows

    def _problems(self) -> list[Problem]:
        known = None if self.mode == Mode.MONTHS else self._known
        checked = (self.site, self.mode_form, self.usage_form, known)
        problems = problems_of(*(form for form in checked if form is not None))
        if self.mode == Mode.APPLIANCES:
            if not self.appliances.rows:
                problems.append(Problem("id_a-pick", "", gettext("Add at least one appliance.")))
            problems += self.appliances.problems()
        if self.asks_about_equipment:
            problems += self._equipment.problems()
        return problems + self.additions.problems()

    @cached_property
    def _equipment(self) -> EquipmentForm:
        return EquipmentForm(self.data)

    def _read(self) -> None:
        site, form = self.site, self.usage_form
        try:
            usage: StatedUsage = (
                form.usage() if form else Appliances(appliances=self.appliances.entries())
            )
            known = None if self.mode == Mode.MONTHS else self._known.months()
            if form and isinstance(usage, TwelveMonths) and form.cleaned_data["as_metered"]:
                known = dict(enumerate(usage.kwh, start=1))
                usage = self._meter_file()
            added = tuple(row.entry() for row in self._added_rows)
            equipment = self._equipment.equipment() if self.asks_about_equipment else None
            scenario = site.scenario().but(
                usage=usage, known_months=known, additions=added, equipment=equipment
            )
            self.resolved = resolve(self.book, scenario)
        except InputError as error:
            if blamed := field_for(error):
                self._equipment.add_error(blamed, say(error.text))
                self._year_alone = resolve(self.book, scenario.but(equipment=None)).stated_year
            elif form is None or error.field == "measured_bands":
                site.add_error("night" if "night" in site.fields else None, say(error.text))
            else:
                form.add_error(form.blamed, say(error.text))
            self.problems = self._problems()

    def _meter_file(self) -> StatedUsage:
        form = self._usage_form(Mode.FILE)
        if not form.is_valid():
            raise InputError("upload", uploads.GONE)
        return form.usage()

    @property
    def use_is_example(self) -> bool:
        return bool(self.resolved and self.usage_form and self.usage_form.is_example)

    @property
    def is_example(self) -> bool:
        return self.use_is_example or not self.site.place.is_stated

    @property
    def scenario(self) -> Scenario | None:
        return self.resolved.scenario if self.resolved else None

    @property
    def situation(self) -> Situation | None:
        return self.resolved.situation if self.resolved else None

    @property
    def year(self) -> YearOfUse | None:
        """The year of use before any additions."""
        return self.resolved.stated_year if self.resolved else self._year_alone

    @cached_property
    def appliance_uses(self) -> list[ApplianceUse]:
        """The whole home's appliances, if the use is stated by them, and the added ones."""
        if self.resolved:
            return self.resolved.appliance_uses
        return [row.entry().use(self.additions.catalogue) for row in self.counted_rows]

    @property
    def metered(self) -> MeteredYear | None:
        return self.year if isinstance(self.year, MeteredYear) else None

    @cached_property
    def peak_load(self) -> PeakLoad | None:
        if self.resolved is None:
            return None
        uses = self.resolved.loads_at_peak
        if self.mode == Mode.APPLIANCES:
            return peak_of_appliances(uses)
        return peak_of_readings(self.metered.readings, uses) if self.metered else None

    @cached_property
    def _typed_pairs(self) -> list[tuple[str, str]]:
        pairs = [*self.site.query(), *self.mode_form.query()]
        for mode, kind in USAGE_FORMS.items():
            if self.usage_form and mode == self.mode:
                pairs += self.usage_form.query()
            else:
                pairs += kind.changed_in(self.data, examples=self._examples)
        if self.shown["appliances"]:
            pairs += self.appliances.query() or [("shown-appliances", "yes")]
            pairs += [("started_as", self.started_as)] if self.started_as else []
        if self.mode == Mode.APPLIANCES and self.additions.rows:
            pairs.append((ADDITIONS_TOO, "on"))
        pairs += self._known.query() + self.additions.query()
        return pairs + EquipmentForm.entered_in(self.data)

    @cached_property
    def view_pairs(self) -> list[tuple[str, str]]:
        """What was chosen inside the results. It has to outlast them, as they are redrawn."""
        plans = [("plan", slug) for slug in self.data.get("plan", [])[:MOST_SIDE_BY_SIDE]]
        others = [(name, self.data[name]) for name in ("rise", "side_bill") if self.data.get(name)]
        return [(name, value[:60]) for name, value in plans + others]

    @cached_property
    def pairs(self) -> list[tuple[str, str]]:
        """All that was entered, in every way in, for the address bar, links and other forms."""
        return self._typed_pairs + self.view_pairs

    @cached_property
    def typed_query(self) -> str:
        """The query without `view_pairs`."""
        return shortened_query(self._typed_pairs)

    @cached_property
    def query(self) -> str:
        return "&".join(filter(None, (self.typed_query, urlencode(self.view_pairs))))

    @property
    def hidden_pairs(self) -> list[tuple[str, str]]:
        """The inputs, for a form inside the results to send along with its own."""
        return parse_qsl(self.typed_query, keep_blank_values=True)

    # What follows is only for drawing the form.

    @cached_property
    def usage_forms(self) -> dict[str, UsageForm]:
        """The form of every way to state use, so that switching between them loses nothing."""
        others = {str(mode): self._usage_form(mode) for mode in USAGE_FORMS if mode != self.mode}
        for form in others.values():
            form.errors.clear()
        return others | ({str(self.mode): self.usage_form} if self.usage_form else {})

    @cached_property
    def equipment_questions(self) -> EquipmentForm:
        return self._equipment.with_choices(self.book, self.site.supply_area)

    @cached_property
    def months(self) -> MonthGrid:
        """The typed months, and the bars of the year that is priced."""
        year = self.situation.year if self.situation else None
        return MonthGrid(
            self._typed(MONTH_FIELDS),
            year.monthly_kwh if year else (),
            self.usage_form.errors if self.usage_form else {},
            added=year.added.monthly_kwh if isinstance(year, YearWithAdditions) else (),
        )

    @cached_property
    def known_months(self) -> MonthGrid:
        return MonthGrid(self._typed(KNOWN_FIELDS), (), self._known.errors, KNOWN_FIELDS)

    @property
    def smallest_contract(self) -> Contract | None:
        if self.peak_load is None:
            return None
        in_amperes = self.site.offer.unit is Unit.AMPERES
        return self.peak_load.smallest_contract(STANDARD_AMPERES if in_amperes else ())

    @property
    def gauge(self) -> dict[str, int]:
        """The amperes at which the breaker trips, and those at the end of the scale."""
        contract = self.situation.contract if self.situation else None
        limit = int(contract.load_kw * 10) if contract else STANDARD_AMPERES[-1]
        load = self.peak_load.amperes if self.peak_load else 0
        return {"limit": limit, "end": max(limit, load, STANDARD_AMPERES[-1]) + 10}

    @cached_property
    def shown(self) -> dict[str, str]:
        site = self.site
        return {
            "area": site.place.shown,
            "contract": " ".join([site.supply_area, site.data["supply"], *site.offer.options]),
            "upload": self.data.get("stamps", ""),
            "appliances": "yes"
            if self.mode == Mode.APPLIANCES or self._has_begun_appliances
            else "",
        }

    def stale_parts(self) -> set[str]:
        """Name the parts to draw again. A part is never redrawn for an edit of its own text."""
        parts = {
            name for name, now in self.shown.items() if now != self.data.get(f"shown-{name}", "")
        }
        if self.site.has_answered_for_them:
            parts.add("contract")
        if self.shown["appliances"] and self.appliances.changed:
            parts.add("appliances")
        if self.additions.changed:
            parts.add("additions")
        if FOUND_IN_FILE in self.data:
            parts.add("solar")
        return parts | self._redrawn
