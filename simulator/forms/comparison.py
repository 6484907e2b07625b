"""All the inputs of a comparison, read from one query string."""

from functools import cached_property
from typing import Any
from urllib.parse import urlencode

from django.http import QueryDict
from django.utils.translation import gettext

from billing.engine.contract import STANDARD_AMPERES, Contract, Unit
from billing.engine.price_book import PriceBook
from simulator.comparison.advice.amperage import PeakLoad, peak_of_appliances, peak_of_readings
from simulator.comparison.appliance_catalogue import appliance_catalogue
from simulator.comparison.ranking import Situation, next_month
from simulator.forms.appliances import ApplianceList
from simulator.forms.month_grid import MONTH_FIELDS, MonthGrid
from simulator.forms.problems import Problem, problems_of
from simulator.forms.site import SiteForm
from simulator.forms.usage_inputs import USAGE_FORMS, Mode, ModeForm, UsageForm
from simulator.usage.estimate.additions import YearWithAdditions
from simulator.usage.estimate.appliances import ApplianceUse, year_of_appliances
from simulator.usage.estimate.presets import PRESETS
from simulator.usage.meter.year import MeteredYear
from simulator.usage.year import YearOfUse


class Inputs:
    """Either `situation` is set, or `problems` says why not.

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
        self.way: UsageForm | None = (
            USAGE_FORMS[self.mode](self.data) if self.mode in USAGE_FORMS else None
        )
        self.year: YearOfUse | None = None  # before any additions
        self.situation: Situation | None = None
        self.problems = self._problems()
        if not self.problems:
            self._read()

    def _follow_up_on_edits(self) -> None:
        data = self.data
        if data.get("shown-area") not in (None, data.get("prefecture")):
            data.pop("area", None)  # it was an override for another prefecture
        # Without JavaScript, nothing else notices that an estimated month was corrected.
        estimate = data.get("shown-months")
        if estimate and "recalculate" in data and estimate != " ".join(self._typed_months()):
            data["mode"] = Mode.MONTHS.value

    def _typed_months(self) -> list[str]:
        return [self.data.get(name, "") for name in MONTH_FIELDS]

    @cached_property
    def appliances(self) -> ApplianceList:
        """The whole home's. The list starts from a typical home when it is first shown."""
        begun = self.data.get("shown-appliances") or "a0-kind" in self.data
        first_shown = self.mode == Mode.APPLIANCES and not begun
        preset = self.data.get("preset") or ("couple" if first_shown else None)
        return ApplianceList("a", self.data, appliance_catalogue(self.book), preset)

    @cached_property
    def additions(self) -> ApplianceList:
        """Those to be bought, on top of the known use."""
        return ApplianceList("x", self.data, appliance_catalogue(self.book))

    @property
    def _active_list(self) -> ApplianceList:
        return self.appliances if self.mode == Mode.APPLIANCES else self.additions

    def _problems(self) -> list[Problem]:
        problems = problems_of(self.site, self.mode_form, *([self.way] if self.way else []))
        if self.mode == Mode.APPLIANCES and not self.appliances.rows:
            problems.append(Problem("id_a-pick", "", gettext("Add at least one appliance.")))
        return problems + self._active_list.problems()

    def _read(self) -> None:
        site = self.site
        if self.way is None:
            listed, night = year_of_appliances(self.appliance_uses), site.climate.night_percent
            self.year = listed if night is None else listed.with_night_percent(night)
        else:
            with self.way.explaining(self.way.blamed):
                self.year = self.way.year(site)
        if self.year is None:
            self.problems = self._problems()
            return
        year = self.year
        if self.way and self.appliance_uses:
            year = YearWithAdditions(year, year_of_appliances(self.appliance_uses))
        self.situation = Situation(
            area=site.supply_area,
            contract=site.contract,
            year=year,
            first_month=site.cleaned_data["start"] or next_month(),
            use=site.offer.use,
            current_plan=site.cleaned_data["current"],
            options=site.chosen_options,
        )

    @cached_property
    def appliance_uses(self) -> list[ApplianceUse]:
        """The whole home's, or else the added ones."""
        return self._active_list.uses()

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
        parts = (self.site, self.mode_form, self.way, self._active_list)
        return [pair for part in parts if part is not None for pair in part.query()]

    @cached_property
    def query(self) -> str:
        return urlencode(self.pairs)

    # What follows is only for drawing the form.

    @cached_property
    def usage_forms(self) -> dict[str, UsageForm]:
        """Every way's form, so that switching between them loses nothing."""
        ways = {
            str(mode): form(self.data) for mode, form in USAGE_FORMS.items() if mode != self.mode
        }
        for form in ways.values():
            form.errors.clear()
        return ways | ({str(self.mode): self.way} if self.way else {})

    @cached_property
    def months(self) -> MonthGrid:
        if self.year and self.mode != Mode.MONTHS:
            return MonthGrid.estimated(self.year.monthly_kwh)
        kwh = self.year.monthly_kwh if self.year else ()
        return MonthGrid(self._typed_months(), kwh, self.way.errors if self.way else {})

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
        """Never one with a text field that is being typed in."""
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
