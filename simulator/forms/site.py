"""Where the customer lives, and on what contract."""

from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django import forms
from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.engine.areas import Area
from billing.engine.contract import HALF_KW, STANDARD_AMPERES, Unit
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.plans import SMALL_LOAD_KVA, Plan, Use
from billing.engine.price_book import PriceBook
from billing.models.plans import AREA_CHOICES
from billing.parsing import typed
from billing.parsing.form_fields import MonthField, NumberField
from billing.parsing.schema import ContractSize
from billing.prices.sheets import SHEET_SLUG, PriceSheet
from billing.wording import say, say_lazily
from simulator.comparison.links import NO_PLAN, decode_bands, decode_sheet
from simulator.comparison.ranking import next_month, plans_for, sheet_options
from simulator.comparison.scenario import ALL_ELECTRIC, MeasuredBands, Scenario
from simulator.forms.base import LiveForm, QuickChoiceField
from simulator.places.prefectures import PREFECTURES, prefecture_and_area


class Supply(models.TextChoices):
    HOME = "home", _("Home, small shop")
    SHOP = "shop", _("Shop, large home")
    POWER = "power", _("Three-phase power")


def unit_of(supply: str, area: Area) -> Unit | None:
    """Return the unit of size for that kind of supply. Any unknown kind counts as a home."""
    at_home = Unit.AMPERES if area.has_amperage else None
    return {Supply.SHOP.value: Unit.KVA, Supply.POWER.value: Unit.KW}.get(supply, at_home)


class Offer(NamedTuple):
    """What there is to ask about one kind of supply in one area."""

    unit: Unit | None
    use: Use
    plans: list[Plan]  # A customer with this kind of contract could be on these.
    options: list[str]  # These make a difference in the twelve months.
    by_time_of_day: bool
    knows_leaving_fees: bool = False  # Some plan is known to have none.


@lru_cache(maxsize=64)
def offer_for(book: PriceBook, area: Area, supply: str, first_month: Month) -> Offer:
    unit = unit_of(supply, area)
    use = Use.POWER if supply == Supply.POWER else Use.LIGHTING
    units = {unit, None} if supply == Supply.HOME else {unit}
    plans = [p for p in plans_for(book, area, use) if p.unit in units or p.depends_on_time_of_day]
    used = {plan.requires for plan in plans} | {
        discount.option
        for plan in plans
        for version in plan.versions_between(first_month, first_month.plus(11))
        for discount in version.tariff.discounts
    }
    options = [slug for slug in book.options if slug in used and slug != ALL_ELECTRIC]
    by_time_of_day = any(plan.depends_on_time_of_day for plan in plans)
    free_to_leave = any(plan.offers.leaving_fee == 0 for plan in plans)
    return Offer(unit, use, plans, options, by_time_of_day, free_to_leave)


class SiteForm(LiveForm):
    defaults = {"prefecture": "13", "supply": "home", "amperes": "30", "kva": "10", "kw": "5"}

    prefecture = QuickChoiceField(
        label=_("Prefecture"),
        choices=lambda: [(str(code), say(each.name)) for code, each in PREFECTURES.items()],
        values=set(map(str, PREFECTURES)),
    )
    area = QuickChoiceField(
        label=_("Supply area"),
        choices=lambda: [("", _("By prefecture")), *AREA_CHOICES],
        values=set(Area),
        required=False,
    )
    supply = QuickChoiceField(
        label=_("Kind of contract"),
        choices=lambda: Supply.choices,
        values=set(Supply.values),
        widget=forms.RadioSelect,
    )
    amperes = QuickChoiceField(
        label=_("Amperage"),
        choices=lambda: [(str(size), f"{size}A") for size in STANDARD_AMPERES],
        values=set(map(str, STANDARD_AMPERES)),
        units=typed.AMPERES,
        widget=forms.RadioSelect,
    )
    kva = NumberField(
        label=_("Contract capacity"), units=typed.KVA, low=SMALL_LOAD_KVA, high=99, places=0
    )
    kw = NumberField(label=_("Contract power"), units=typed.KW, low=HALF_KW, high=99, places=1)
    current = forms.CharField(label=_("Current plan"), widget=forms.Select, required=False)
    sheet = forms.CharField(widget=forms.HiddenInput, required=False)
    options = forms.MultipleChoiceField(
        label=_("What you have, or would take"), widget=forms.CheckboxSelectMultiple, required=False
    )
    all_electric = forms.BooleanField(label=_("All-electric, with an EcoCute"), required=False)
    no_fee = forms.BooleanField(label=_("Only plans with no leaving fee"), required=False)
    night = NumberField(
        label=_("Share used at night (23:00–07:00)"),
        help_text=_("For time-of-day plans. Left empty, it is estimated."),
        units=typed.PERCENT,
        high=100,
        places=1,
        required=False,
    )
    bands = forms.CharField(widget=forms.HiddenInput, required=False)  # The checker fills it in.
    start = MonthField(
        label=_("First bill"),
        help_text=_("Move it back to replay a past year at its own prices."),
        widget=forms.Select,
        required=False,
    )

    def __init__(self, book: PriceBook, given: Mapping[str, Any]) -> None:
        super().__init__(given)
        self.data = data = dict(self.data)
        self.book = book
        code = typed.normalise(data["prefecture"]).lstrip("0")
        self.prefecture_row, self.supply_area = prefecture_and_area(code, data.get("area"))
        try:
            first_month = typed.read_month(data.get("start"))
        except InputError:  # It was left empty, or is wrong and its field will say so.
            first_month = next_month()
        self.offer = offer_for(book, self.supply_area, data["supply"], first_month)
        data["prefecture"] = code
        data["current"] = self._fitting_plan(data.get("current", ""))
        if data["current"] == SHEET_SLUG:
            self._ask_what_the_sheet_needs()
        # Options of another area or year have no effect here. Only unknown ones are an error.
        data["options"] = [
            slug
            for slug in data.get("options", [])
            if slug in self.offer.options or slug not in book.options
        ]
        self._fit_fields()

    def _fitting_plan(self, slug: str) -> str:
        """After a change of area or contract, the select moves on to that one's usual plan."""
        if self.data.get("sheet") and slug in ("", SHEET_SLUG):
            return SHEET_SLUG
        plan = self.book.plans.get(slug)
        if slug and (plan is None or plan in self.offer.plans):
            return slug
        # A link or a record that names a plan of this area means it, even if it does not fit.
        drawn_for = self.data.get("shown-contract", "").split()[:2]
        was_changed = drawn_for and drawn_for != [self.supply_area, self.data["supply"]]
        if plan and plan.area is self.supply_area and not was_changed:
            return slug
        return next((plan.slug for plan in self.offer.plans if plan.regulated), NO_PLAN)

    def _ask_what_the_sheet_needs(self) -> None:
        with suppress(InputError):  # The sheet's own field says what is wrong.
            plan, offer = self._sheet_plan(), self.offer
            used = sheet_options(plan).union(offer.options) - {ALL_ELECTRIC}
            self.offer = offer._replace(
                options=[slug for slug in self.book.options if slug in used],
                by_time_of_day=offer.by_time_of_day or plan.depends_on_time_of_day,
            )

    @cached_property
    def _sheet(self) -> PriceSheet:
        return decode_sheet(self.data.get("sheet", ""))

    def _sheet_plan(self) -> Plan:
        return self._sheet.plan(self.book, area=self.supply_area, use=self.offer.use)

    def _fit_fields(self) -> None:
        for unit in Unit:
            if unit is not self.offer.unit:
                del self.fields[unit]
        if not self.offer.by_time_of_day:
            del self.fields["night"]
        if not self.offer.knows_leaving_fees:
            del self.fields["no_fee"]
        if self.offer.use is Use.POWER:
            del self.fields["all_electric"]
        self.fields["options"].choices = lambda: [  # type: ignore[attr-defined]
            (slug, say(self.book.options[slug])) for slug in self.offer.options
        ]

    def with_choices(self) -> "SiteForm":
        """Fill the long selects, which only a page that shows them needs."""
        own = [(SHEET_SLUG, _("The prices that I entered"))] if self.data.get("sheet") else []
        listed = [*self.offer.plans, self.book.plans.get(self.data["current"])]
        plans = [(plan.slug, say_lazily(plan.title)) for plan in dict.fromkeys(listed) if plan]
        self.fields["current"].widget.choices = [*own, *plans, (NO_PLAN, _("Other, or not sure"))]
        fuel, upcoming = self.book.indexes.fuel, next_month()
        earlier = upcoming.since(fuel[0].month) if fuel else 0
        months: list[Month] = [upcoming.plus(-back) for back in range(1, earlier + 1)]
        if self.is_valid() and (start := self.cleaned_data["start"]):
            self.data = {**self.data, "start": str(start)}
            months = sorted({*months, start}, reverse=True)
        self.fields["start"].widget.choices = [
            ("", _("Next month")),
            *((str(month), say(month)) for month in months),
        ]
        return self

    def clean_kw(self) -> Decimal:
        size: Decimal = self.cleaned_data["kw"]
        if size != HALF_KW and size != int(size):
            raise forms.ValidationError(_("Contract power is 0.5 kW or a whole number."))
        return size

    def clean_current(self) -> Plan | None:
        slug = self.cleaned_data["current"]
        with self.explaining("current"):
            if slug == SHEET_SLUG:
                return self._sheet_plan()
            return None if slug == NO_PLAN else self.book.plan(slug)
        return None

    @property
    def prefill(self) -> str:
        """The place and size, as a query for the bill checker."""
        return urlencode(
            [pair for pair in self.query() if pair[0] in ("prefecture", "area", *Unit)]
        )

    def _measured_bands(self) -> MeasuredBands | None:
        """The bands matter only where the night share is asked for, and has been left empty."""
        code = self.cleaned_data["bands"]
        is_needed = "night" in self.fields and self.cleaned_data["night"] is None
        return decode_bands(code) if code and is_needed else None

    def scenario(self) -> Scenario:
        """Return all of the scenario but its usage. The form must be valid."""
        data, unit, sheet = self.cleaned_data, self.offer.unit, None
        if data["sheet"]:
            with suppress(InputError):  # Damaged prices are refused only if they are chosen.
                sheet = self._sheet
        return Scenario(
            area=self.supply_area,
            prefecture=self.prefecture_row.code,
            use=self.offer.use,
            contract=ContractSize(**{unit.value: data[unit]}) if unit else None,
            current_plan=data["current"].slug if data["current"] else None,
            price_sheet=sheet,
            options=data["options"],
            all_electric=data.get("all_electric", False),
            night_percent=data.get("night"),
            measured_bands=self._measured_bands(),
            first_month=data["start"],
            no_leaving_fee=data.get("no_fee", False),
        )
