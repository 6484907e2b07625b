"""The folded questions about solar, a battery, an EcoCute and an EV."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.engine.areas import Area
from billing.engine.periods import Month
from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from billing.parsing import typed
from billing.parsing.form_fields import MonthField, NumberField
from billing.parsing.schema import Strict, validated
from billing.wording import month_name, say
from simulator.comparison.equipment import stated
from simulator.comparison.equipment.fitting import LIFE_NAMES
from simulator.comparison.equipment.link_fields import ADD, HAVE, PLACES
from simulator.comparison.equipment_prices import equipment_prices
from simulator.forms.base import LiveForm, QuickChoiceField, RoughField, such_as_lazily
from simulator.forms.problems import Problem, problems_of
from simulator.usage.equipment.profiles import Facing, WayOfLife

USUAL_SOLAR_KW = "4.5"
_FACINGS = {
    Facing.SOUTH: _("South"),
    Facing.EAST: _("East"),
    Facing.WEST: _("West"),
    Facing.EAST_AND_WEST: _("East and west"),
}
_FOR_OWNERS = {"use_is", "sold", "sold_month", "certified", "selling_since"}
_FOR_BUYERS = {"solar_cost", "upkeep"}
_FOLDED = (
    "export_price",
    "price_after_fit",
    "selling_since",
    "battery_kw",
    "battery_loss",
    "ev_km_a_kwh",
)
_SWITCHES = ("solar", "battery_kwh", "ecocute", "ev_km")  # With none of them, nothing is counted.
_USUAL = {"facing": Facing.SOUTH.value, "use_is": "bought", "ecocute_people": "3"}


def _number(
    label: Any, units: Sequence[str], high: int, hint: object = "", **more: Any
) -> NumberField:
    field = RoughField(label=label, units=units, high=high, required=False, **{"places": 3, **more})
    if hint:
        field.widget.attrs["placeholder"] = hint
    return field


def _yen(label: Any) -> NumberField:
    return _number(label, typed.YEN, stated.MOST_YEN, _("Usual"), places=0)


def _choice(label: Any, choices: Mapping[Any, Any], widget: Any = forms.Select) -> QuickChoiceField:
    return QuickChoiceField(
        label=label,
        choices=lambda: [(str(value), say(name)) for value, name in choices.items()],
        values=set(map(str, choices)),
        widget=widget,
        required=False,
    )


def _default(model: type[Strict], name: str) -> str:
    return str(model.model_fields[name].default)


class EquipmentForm(LiveForm):
    """Every answer is kept. Only those that the page shows are checked and counted."""

    defaults = {"solar": "", "ecocute": "", **_USUAL}

    solar = _choice(
        _("Solar panels"),
        {"": _("None"), HAVE: _("I have solar"), ADD: _("Thinking of it")},
        forms.RadioSelect,
    )
    solar_kw = _number(
        _("Size of the panels"),
        typed.KW,
        stated.MOST_SOLAR_KW,
        such_as_lazily(USUAL_SOLAR_KW),
        low=Decimal("0.1"),
    )
    facing = _choice(_("The roof faces"), _FACINGS)
    use_is = _choice(
        _("The figure that you gave above is"),
        {"bought": _("What I bought"), "used": _("All that I used")},
        forms.RadioSelect,
    )
    sold = _number(_("Power sold"), typed.KWH, stated.MOST_SOLD_KWH)
    sold_month = QuickChoiceField(
        label=_("Sold in"),
        choices=lambda: [("", gettext("A whole year")), *_bill_months()],
        values=set(map(str, range(1, 13))),
        required=False,
    )
    certified = MonthField(
        label=_("Year of FIT certification"), widget=forms.Select, required=False
    )
    selling_since = MonthField(label=_("Selling since"), required=False)
    export_price = _number(_("Selling price now"), typed.YEN, stated.MOST_YEN_A_KWH, _("Usual"))
    price_after_fit = _number(_("Price after FIT"), typed.YEN, stated.MOST_YEN_A_KWH, _("Usual"))
    solar_cost = _yen(_("Price of the solar"))
    upkeep = _yen(_("Upkeep a year"))

    battery_kwh = _number(_("Battery to add"), typed.KWH, stated.MOST_BATTERY_KWH, _("None"))
    battery_cost = _yen(_("Price of the battery"))
    battery_kw = _number(
        _("Battery's output"),
        typed.KW,
        stated.MOST_BATTERY_KW,
        _default(stated.HomeBattery, "kw"),
        low=Decimal("0.1"),
    )
    battery_loss = _number(
        _("Battery's loss"),
        typed.PERCENT,
        stated.MOST_LOSS_PERCENT,
        _default(stated.HomeBattery, "loss_percent"),
        places=1,
    )

    ecocute = _choice(
        _("EcoCute water heater"),
        {"": _("None"), HAVE: _("Retime mine"), ADD: _("Add one")},
        forms.RadioSelect,
    )
    ecocute_people = _choice(_("People"), {1: "1", 2: "2", 3: "3", 4: _("4 or more")})
    ecocute_on_solar = forms.BooleanField(label=_("Heat water with spare solar"), required=False)
    ev_km = _number(_("EV to add: distance a year"), stated.KM, stated.MOST_KM, _("None"), places=0)
    ev_km_a_kwh = _number(
        _("Distance on 1 kWh"),
        stated.KM,
        stated.MOST_KM_A_KWH,
        _default(stated.ElectricCar, "km_a_kwh"),
        low=stated.LEAST_KM_A_KWH,
        places=2,
    )
    ev_on_solar = forms.BooleanField(
        label=_("The car is home by day, and takes spare solar"), required=False
    )
    life = _choice(
        _("Your day"),
        {"": _("Go by my other answers"), **{each.value: LIFE_NAMES[each] for each in WayOfLife}},
    )

    @staticmethod
    def is_asked_for(data: Mapping[str, Any]) -> bool:
        return any(map(data.get, _SWITCHES))

    @classmethod
    def entered_in(cls, data: Mapping[str, Any]) -> list[tuple[str, str]]:
        """Return its part of the page's URL, without the time that making the form would take."""
        given = ((name, data.get(name)) for name in cls.base_fields)
        return [(name, value) for name, value in given if value and value != _USUAL.get(name)]

    @cached_property
    def _in_view(self) -> set[str]:
        self.is_valid()
        cleaned = self.cleaned_data
        pieces = {PLACES.get(name, (name,))[0] for name in _SWITCHES if cleaned.get(name)}
        names = {name for name, (piece, _attribute) in PLACES.items() if piece in pieces}
        names -= _FOR_BUYERS if cleaned.get("solar") == HAVE else _FOR_OWNERS
        return names | {"life", *_SWITCHES}

    def problems(self) -> list[Problem]:
        ids = {self[name].auto_id for name in self._in_view}
        return [problem for problem in problems_of(self) if problem.field_id in ids]

    def equipment(self) -> stated.Equipment | None:
        """There must be no `problems`."""
        data = {name: self.cleaned_data[name] for name in self._in_view}
        pieces: dict[str, Any] = {
            name: {"owned": data[name] == HAVE} for name in ("solar", "ecocute") if data[name]
        }
        pieces |= {PLACES[name][0]: {} for name in ("battery_kwh", "ev_km") if data[name]}
        if data["solar"] == ADD:
            pieces["solar"]["kw"] = USUAL_SOLAR_KW
        for name, (piece, attribute) in PLACES.items():
            value = data.get(name)
            if piece in pieces and value not in (None, "", _USUAL.get(name)):
                pieces[piece][attribute] = str(value) if isinstance(value, Month) else value
        if not pieces:
            return None
        return validated(stated.Equipment, pieces | {"way_of_life": data["life"] or None})

    @property
    def has_more(self) -> bool:
        """Whether any of the inner fold's questions has been answered."""
        return any(map(self.data.get, _FOLDED))

    def with_choices(self, book: PriceBook, area: Area) -> "EquipmentForm":
        choices = dict(_certifications(equipment_prices(book).fit_periods(area)))
        if (chosen := self.data.get("certified")) and chosen not in choices:
            choices[chosen] = typed.shortened(chosen)  # A link may name any month.
        self.fields["certified"].widget.choices = [("", _("Not sure")), *choices.items()]
        return self


def _bill_months() -> Iterator[tuple[str, str]]:
    for number in range(1, 13):
        yield str(number), gettext("The bill of %(month)s") % {"month": month_name(number)}


def _certifications(periods: tuple[tuple[date, date], ...]) -> Iterator[tuple[str, str]]:
    """The newest comes first. Japan's fiscal year begins in April."""
    for first, last in reversed(periods):
        start, end = Month.of(first), Month.of(last)
        label = Text("%(first)s to %(last)s", first=start, last=end)
        if (start.number, end.since(start)) == (4, 11):
            label = Text("Fiscal %(year)s", year=str(start.year))
        yield str(start), say(label)
    if periods:
        start = Month.of(periods[0][0])
        yield str(start.plus(-1)), say(Text("Before %(month)s", month=start))
