"""The comparison page's forms, which together read a query string into a scenario."""

from functools import cached_property
from typing import Any
from urllib.parse import urlencode

from django.http import QueryDict
from django.utils.translation import gettext

from billing.engine.contract import STANDARD_AMPERES, Contract, Unit
from billing.engine.errors import InputError
from billing.engine.price_book import PriceBook
from billing.wording import say
from simulator.comparison.advice.amperage import PeakLoad, peak_of_appliances, peak_of_readings
from simulator.comparison.appliance_catalogue import appliance_catalogue
from simulator.comparison.links import MONTH_FIELDS
from simulator.comparison.ranking import Situation
from simulator.comparison.scenario import ResolvedScenario, Scenario, resolve
from simulator.comparison.stated_usage import Appliances
from simulator.forms.appliances import ApplianceList
from simulator.forms.month_grid import MonthGrid
from simulator.forms.problems import Problem, problems_of
from simulator.forms.site import SiteForm
from simulator.forms.usage_inputs import USAGE_FORMS, Mode, ModeForm, UsageForm
from simulator.usage.estimate.appliances import ApplianceUse
from simulator.usage.estimate.presets import PRESETS
from simulator.usage.meter.year import MeteredYear
from simulator.usage.year import YearOfUse


class Inputs:
    """Either `resolved` holds the scenario that was entered, or `problems` says why not.

    Each part of the form that depends on another sends back what it was drawn for, in a field
    named shown-…, so that `stale_parts` can name the few that have to be drawn again.
    """

    presets = PRESETS

    def __init__(self, book: PriceBook, query: QueryDict) -> None:
        self.book = book
        self.data: dict[str, Any] = {**query.dict(), "options": query.getlist("options")}
        self._follow_up_on_edits()
        self.site = SiteForm(book, self.data)
        self.mode_form = ModeForm(self.data)
        self.mode = self.mode_form.cleaned_data["mode"] if self.mode_form.is_valid() else Mode.BILL
        self.usage_form: UsageForm | None = (
            USAGE_FORMS[self.mode](self.data) if self.mode in USAGE_FORMS else None
        )
        self.resolved: ResolvedScenario | None = None
        self.problems = self._problems()
        if not self.problems:
            self._read()

    def _follow_up_on_edits(self) -> None:
        data = self.data
        if data.get("shown-area") not in (None, data.get("prefecture")):
            data.pop("area", None)  # That area was chosen for another prefecture.
        # Without JavaScript, nothing else notices that an estimated month was corrected.
        estimate = data.get("shown-months")
        if estimate and "recalculate" in data and estimate != " ".join(self._typed_months()):
            data["mode"] = Mode.MONTHS.value

    def _typed_months(self) -> list[str]:
        return [self.data.get(name, "") for name in MONTH_FIELDS]

    @cached_property
    def appliances(self) -> ApplianceList:
        """The whole home's appliances. When first shown, they are those of a typical home."""
        begun = self.data.get("shown-appliances") or "a0-kind" in self.data
        first_shown = self.mode == Mode.APPLIANCES and not begun
        preset = self.data.get("preset") or ("couple" if first_shown else None)
        return ApplianceList("a", self.data, appliance_catalogue(self.book), preset)

    @cached_property
    def additions(self) -> ApplianceList:
        """The appliances to be bought, on top of the known use."""
        return ApplianceList("x", self.data, appliance_catalogue(self.book))

    @property
    def _active_list(self) -> ApplianceList:
        return self.appliances if self.mode == Mode.APPLIANCES else self.additions

    def _problems(self) -> list[Problem]:
        problems = problems_of(
            self.site, self.mode_form, *([self.usage_form] if self.usage_form else [])
        )
        if self.mode == Mode.APPLIANCES and not self.appliances.rows:
            problems.append(Problem("id_a-pick", "", gettext("Add at least one appliance.")))
        return problems + self._active_list.problems()

    def _read(self) -> None:
        site, form = self.site, self.usage_form
        listed = self._active_list.entries()
        try:
            scenario = site.scenario().but(
                usage=form.usage() if form else Appliances(appliances=listed),
                additions=listed if form else (),
            )
            self.resolved = resolve(self.book, scenario, site.cleaned_data["current"])
        except InputError as error:
            if form is None or error.field == "measured_bands":
                site.add_error("night", say(error.text))
            else:
                form.add_error(form.blamed, say(error.text))
            self.problems = self._problems()

    @property
    def scenario(self) -> Scenario | None:
        return self.resolved.scenario if self.resolved else None

    @property
    def situation(self) -> Situation | None:
        return self.resolved.situation if self.resolved else None

    @property
    def year(self) -> YearOfUse | None:
        """The year of use before any additions."""
        return self.resolved.stated_year if self.resolved else None

    @cached_property
    def appliance_uses(self) -> list[ApplianceUse]:
        """The whole home's appliances, or else the added ones."""
        return self.resolved.appliance_uses if self.resolved else self._active_list.uses()

    @property
    def metered(self) -> MeteredYear | None:
        return self.year if isinstance(self.year, MeteredYear) else None

    @cached_property
    def peak_load(self) -> PeakLoad | None:
        if self.situation is None:
            return None
        if self.mode == Mode.APPLIANCES:
            return peak_of_appliances(self.appliance_uses)
        return (
            peak_of_readings(self.metered.readings, self.appliance_uses) if self.metered else None
        )

    @cached_property
    def pairs(self) -> list[tuple[str, str]]:
        """The inputs that count, for the address bar, links and other forms."""
        parts = (self.site, self.mode_form, self.usage_form, self._active_list)
        return [pair for part in parts if part is not None for pair in part.query()]

    @cached_property
    def query(self) -> str:
        return urlencode(self.pairs)

    # What follows is only for drawing the form.

    @cached_property
    def usage_forms(self) -> dict[str, UsageForm]:
        """The form of every way to state use, so that switching between them loses nothing."""
        others = {
            str(mode): form(self.data) for mode, form in USAGE_FORMS.items() if mode != self.mode
        }
        for form in others.values():
            form.errors.clear()
        return others | ({str(self.mode): self.usage_form} if self.usage_form else {})

    @cached_property
    def months(self) -> MonthGrid:
        if self.year and self.mode != Mode.MONTHS:
            return MonthGrid.estimated(self.year.monthly_kwh)
        kwh = self.year.monthly_kwh if self.year else ()
        return MonthGrid(
            self._typed_months(), kwh, self.usage_form.errors if self.usage_form else {}
        )

    @property
    def smallest_contract(self) -> Contract | None:
        if self.peak_load is None:
            return None
        in_amperes = self.site.offer.unit is Unit.AMPERES
        return self.peak_load.smallest_contract(STANDARD_AMPERES if in_amperes else ())

    @cached_property
    def shown(self) -> dict[str, str]:
        site, listed = self.site, self.mode == Mode.APPLIANCES
        return {
            "area": str(site.prefecture_row.code),
            "contract": " ".join([site.supply_area, site.data["supply"], *site.offer.options]),
            "appliances": "yes" if listed else self.data.get("shown-appliances", ""),
            "months": "" if self.mode == Mode.MONTHS else " ".join(self.months.values),
        }

    def stale_parts(self) -> set[str]:
        """Name the parts to draw again. None has a text field that may be being typed in."""
        parts = {
            name
            for name in ("area", "contract", "appliances")
            if self.shown[name] != self.data.get(f"shown-{name}", "")
        }
        if self.year and self.mode != Mode.MONTHS:
            parts.add("months")
        if self._active_list.changed:
            parts.add("appliances" if self.mode == Mode.APPLIANCES else "additions")
        return parts
