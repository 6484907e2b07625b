"""Where the customer lives, and on what contract."""

from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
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
from billing.engine.remembering import remembered
from billing.engine.text import Text
from billing.models.plans import AREA_CHOICES
from billing.parsing import typed
from billing.parsing.form_fields import MonthField, NumberField
from billing.parsing.schema import ContractSize
from billing.parsing.widgets import LongSelect
from billing.prices.sheets import SHEET_SLUG, PriceSheet
from billing.wording import say
from simulator.comparison.links import NO_PLAN, decode_bands, decode_sheet, decode_size, encode_size
from simulator.comparison.ranking import next_month, plans_for, sheet_options
from simulator.comparison.scenario import ALL_ELECTRIC, NIGHT_STORAGE, MeasuredBands, Scenario
from simulator.forms.base import LiveForm, QuickChoiceField
from simulator.forms.place import PlaceAnswer
from simulator.places.prefectures import PREFECTURES

_STORAGE_ONLY = "storage"  # This answer to the all-electric question stands for one option.
_MOST_REMEMBERED = 6


class Supply(models.TextChoices):
    HOME = "home", _("Home, small shop")
    SHOP = "shop", _("Large home, shop (6 kVA up)")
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


@remembered(64)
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
    data: dict[str, Any]
    defaults = {"prefecture": "13", "supply": "home", "amperes": "30", "kva": "10", "kw": "5"}

    where = forms.CharField(label=_("Postal code or prefecture"), required=False)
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
    current = forms.CharField(label=_("Current plan"), widget=LongSelect, required=False)
    sheet = forms.CharField(widget=forms.HiddenInput, required=False)
    sheet_for = forms.CharField(widget=forms.HiddenInput, required=False)  # It is a size.
    unmatched = forms.CharField(widget=forms.HiddenInput, required=False, max_length=100)
    options = forms.MultipleChoiceField(
        label=_("What you have, or would take"), widget=forms.CheckboxSelectMultiple, required=False
    )
    all_electric = forms.BooleanField(label=_("Is your home all-electric?"), required=False)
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
        self.place = PlaceAnswer(data)
        self.prefecture_row, self.supply_area = self.place.prefecture, self.place.area
        try:
            first_month = typed.read_month(data.get("start"))
        except InputError:  # It was left empty, or is wrong and its field will say so.
            first_month = next_month()
        self.offer = offer_for(book, self.supply_area, data["supply"], first_month)
        # What does not apply to this area or contract is kept, for when the customer comes back.
        self._set_aside: list[tuple[str, str]] = []
        data["current"] = self._fitting_plan(data.get("current", ""))
        if data["current"] == SHEET_SLUG:
            self._ask_what_the_sheet_needs()
        if data.get("sheet") and not decode_size(data.get("sheet_for", "")):
            size = decode_size(self._size) if data["current"] == SHEET_SLUG else None
            data["sheet_for"] = encode_size(size) if size else ""
        self._sort_options()
        self._fit_fields()

    @property
    def _size(self) -> str:
        return f"{self.offer.unit}-{self.data[self.offer.unit]}" if self.offer.unit else ""

    def _fitting_plan(self, slug: str) -> str:
        """Each area and kind of contract has the plan that was chosen there, or its usual one."""
        here = f"{self.supply_area}.{self.data['supply']}"
        drawn_for = ".".join(self.data.get("shown-contract", "").split()[:2]) or here
        earlier = dict(each.rpartition(".")[::2] for each in self.data.get("earlier", "").split())
        usual = next((plan.slug for plan in self.offer.plans if plan.regulated), NO_PLAN)
        plan = self.book.plans.get(slug)
        if self.data.get("sheet") and not slug:
            slug = SHEET_SLUG
        elif drawn_for != here:
            if slug and not (plan and plan.regulated):
                earlier[drawn_for] = slug
            # Someone who does not know their plan does not know it in another area either.
            is_unknown = slug == NO_PLAN and drawn_for.endswith(f".{self.data['supply']}")
            slug = earlier.pop(here, slug if is_unknown or plan in self.offer.plans else usual)
        # A link or a record that names a plan of this area means it, even if it does not fit.
        elif not slug or (plan and plan.area is not self.supply_area):
            slug = usual
        if remembered := [f"{where}.{chosen}"[:100] for where, chosen in earlier.items()]:
            self._set_aside.append(("earlier", " ".join(remembered[-_MOST_REMEMBERED:])))
        return slug

    def _sort_options(self) -> None:
        """Options of another area or year have no effect here. Only unknown ones are an error."""
        data, given = self.data, list(self.data.get("options", []))
        if data.get("all_electric") == _STORAGE_ONLY:
            data["all_electric"], given = "", [*given, NIGHT_STORAGE]
        self._has_storage = NIGHT_STORAGE in given
        plan = self.book.plans.get(data["current"])
        # Whoever picks a plan for all-electric homes as their own has answered the question.
        self.has_answered_for_them = bool(
            "shown-contract" in data
            and plan
            and plan.requires in (ALL_ELECTRIC, NIGHT_STORAGE)
            and not (data.get("all_electric") or self._has_storage)
        )
        if self.has_answered_for_them:
            data["all_electric"] = "on"
        data["options"] = []
        for slug in dict.fromkeys(given):
            if slug in self.offer.options or slug not in self.book.options:
                data["options"].append(slug)
            else:
                self._set_aside.append(("options", slug))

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
        asked = {unit.value: unit is self.offer.unit for unit in Unit} | {
            "night": self.offer.by_time_of_day,
            "no_fee": self.offer.knows_leaving_fees,
            "all_electric": self.offer.use is not Use.POWER,
        }
        for name in (name for name, applies in asked.items() if not applies):
            del self.fields[name]
            if (value := self.data.get(name)) and value != self.defaults.get(name):
                self._set_aside.append((name, value))
        self.fields["options"].choices = lambda: [  # type: ignore[attr-defined]
            (slug, say(self.book.options[slug])) for slug in self.offer.options
        ]

    def with_choices(self) -> "SiteForm":
        """Fill the long selects, which only a page that shows them needs."""
        own = [(SHEET_SLUG, _("The prices that I entered"))] if self.data.get("sheet") else []
        listed = [*self.offer.plans, self.book.plans.get(self.data["current"])]
        by_retailer: dict[str, list[tuple[str, str]]] = {}
        for plan in filter(None, dict.fromkeys(listed)):
            # The plan's own name comes first, since a phone cuts off the end.
            name = Text("%(plan)s (%(retailer)s)", plan=plan.name, retailer=plan.retailer)
            by_retailer.setdefault(say(plan.retailer), []).append((plan.slug, say(name)))
        unknown = (NO_PLAN, _("Other, or not sure"))
        self.fields["current"].widget.choices = [*own, unknown, *by_retailer.items()]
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

    @property
    def all_electric_choices(self) -> list[tuple[str, object, bool]]:
        """Each answer's value and label, and whether it is the chosen one."""
        chosen = _STORAGE_ONLY if self._has_storage else ""
        chosen = "on" if self["all_electric"].value() else chosen
        labels = {"": _("No"), "on": _("All-electric"), _STORAGE_ONLY: _("EcoCute only")}
        return [(value, label, value == chosen) for value, label in labels.items()]

    @property
    def has_more(self) -> bool:
        """Whether any of the folded questions has been answered."""
        answers = ("all_electric", "options", "no_fee", "start", "night", "bands")
        return self.data["supply"] != Supply.HOME or any(map(self.data.get, answers))

    @property
    def option_choices(self) -> list[tuple[str, str, bool]]:
        """The options that the all-electric question does not cover."""
        covered = NIGHT_STORAGE if "all_electric" in self.fields else None
        return [
            (slug, say(self.book.options[slug]), slug in self.data["options"])
            for slug in self.offer.options
            if slug != covered
        ]

    @property
    def hidden_values(self) -> list[tuple[str, str]]:
        """The fields that nobody edits, and the answers to questions that are not now asked."""
        own = [(name, self.data.get(name)) for name in ("sheet", "sheet_for", "unmatched", "bands")]
        in_question = ("options", NIGHT_STORAGE) if "all_electric" in self.fields else None
        return [(n, v) for n, v in (*own, *self._set_aside) if v and (n, v) != in_question]

    def query(self) -> list[tuple[str, str]]:
        where = [("where", self.place.text)] if self.place.is_in_link else []
        return where + [pair for pair in super().query() if pair[0] != "where"] + self._set_aside

    def clean_where(self) -> None:
        if self.place.problem:
            raise forms.ValidationError(say(self.place.problem))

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
        typed_for = decode_size(data["sheet_for"])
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
            sheet_size=typed_for if sheet and typed_for != decode_size(self._size) else None,
            unmatched_plan=data["unmatched"] or None,
        )
