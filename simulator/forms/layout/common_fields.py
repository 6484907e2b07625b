from collections.abc import Iterable
from typing import Any

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from billing.engine.contract import Unit
from billing.engine.sizing.equipment import XRAYS, Kind
from billing.engine.special.types import ContractType
from billing.parsing.form_fields import DateField, MonthField
from billing.wording import say_lazily
from simulator.forms.layout.nodes import Choices, Entry, Group, Node, Pick, Rows, Tick, Words, among

YEN = pgettext_lazy("unit", "yen")
YEN_PER_KWH = pgettext_lazy("unit", "yen/kWh")
DAYS = pgettext_lazy("unit", "days")
MONTHS = pgettext_lazy("unit", "months")
# These bands last all year.
BANDS = ("day", "night", "living", "home", "family", "morning-evening", "holiday", "weekend")
TEXT: dict[str, str] = {}  # Show the full keyboard, since a keypad has no letters or minus sign.


def day(name: str, label: Words, **more: Any) -> Entry:
    return Entry(name, label, attrs=DateField.input_attrs, **more)


def month(name: str, label: Words, **more: Any) -> Entry:
    return Entry(name, label, attrs=MonthField.input_attrs, **more)


def yen(name: str, label: Words, **more: Any) -> Entry:
    return Entry(name, label, unit=YEN, **more)


def kwh(name: str, label: Words, **more: Any) -> Entry:
    return Entry(name, label, unit="kWh", **more)


def folded(label: Words, *nodes: Node, name: str = "", **more: Any) -> Group:
    return Group(name, label, of=nodes, folded=True, **more)


def method(label: Words, *choices: tuple[str, Words], name: str = "method", **more: Any) -> Pick:
    return Pick(name, label, choices=choices, steers=True, **more)


def span(name: str, start: Words, end: Words, **more: Any) -> Group:
    return Group(name, of=(day("start", start), day("end", end)), blame="end", **more)


def type_choices(types: Iterable[ContractType]) -> Choices:
    return [(kind.value, say_lazily(kind.label)) for kind in types]


def size(name: str, label: Words, *units: Unit, **more: Any) -> Group:
    """A contract's size in one of `units`, by default any."""
    if len(units) == 1:
        only = Entry(units[0].value, label, unit=units[0].symbol, needed=more.get("needed", False))
        return Group(name, of=(only,), **more)
    choices = [(unit.value, unit.symbol) for unit in units or Unit]
    return Group(
        name,
        of=(
            Entry("size", label, stands_for=list(Unit), needed=more.get("needed", False)),
            Pick("in", _("Unit"), choices=choices, width="narrow"),
        ),
        read=lambda given: {given["in"]: given["size"]} if len(given) == 2 else None,
        **more,
    )


USE_PERIOD = span("use_period", _("First day of use"), _("Day after the last day of use"))
LIT_BY_DAY = _("The street lights stay on by day")
READING_DAY = _("Reading day")
PREVIOUS_READING_DAY = _("Previous reading day")
NEXT_READING_DAY = _("Next reading day")
USE = _("Electricity used")
SIZE = _("Contract size")
_EQUIPMENT = _("Equipment")


def _nameplate(kinds: Iterable[Kind]) -> tuple[Node, ...]:
    units = {kind.value: kind.rating_unit for kind in kinds}
    choices = [
        (kind, format_lazy("{} ({})", say_lazily(Kind(kind).label), unit))
        for kind, unit in units.items()
    ]
    return (
        Pick("kind", _("Kind of equipment"), choices=choices),
        Entry("rating", _("Rating"), unit=lambda picked: units.get(picked.last("kind"), "")),
        Entry(
            "milliamperes",
            _("Tube current"),
            unit="mA",
            when=among("kind", Kind.XRAY_DIAGNOSTIC_KVP),
        ),
    )


def equipment(*extra: Node, label: Words = _EQUIPMENT, lamps: bool = False, **more: Any) -> Rows:
    """Return the rows of equipment. Set `lamps` if lamps and devices are priced separately."""
    with_two_inputs = (
        Kind.FLUORESCENT_LAMP,
        Kind.NEON_LAMP,
        Kind.MERCURY_LAMP,
        Kind.SINGLE_PHASE_MOTOR_W,
    )
    ticks = (
        Tick(
            "power_factor",
            _("High power factor"),
            when=among("kind", *with_two_inputs),
            read=lambda high: "high" if high else "low",
            width="",
        ),
        *([Tick("lamp", _("It is a lamp"), when=among("kind", Kind.INPUT), width="")] * lamps),
        Tick("spare", _("Kept as a spare"), width=""),
    )
    row = (
        *_nameplate(Kind),
        Entry("count", _("How many"), width="narrow", attrs={"inputmode": "numeric"}),
        *extra,
        Group("", of=ticks),
        Rows(
            "doubles_as",
            _("The same set also serves as"),
            of=_nameplate(kind for kind in Kind if kind in XRAYS),
            add=_("Add a kind"),
            limit=2,
            when=among("kind", *XRAYS),
        ),
    )
    return Rows("equipment", label, of=row, add=_("Add equipment"), **more)
