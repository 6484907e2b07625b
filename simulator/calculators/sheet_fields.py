"""A special contract's price sheet in form fields."""

from collections.abc import Callable, Sequence
from typing import Any

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from billing.engine.errors import InputError
from billing.engine.price_book import PriceBook
from billing.engine.special.agreement import Agreement
from billing.engine.text import Text
from billing.prices.contract_sheets import HIGH_VOLTAGE, ContractSheet, example_sheets, price_fields
from billing.wording import say, say_lazily
from simulator.calculators.tool import Setting
from simulator.forms.layout.common_fields import YEN_PER_KWH, yen
from simulator.forms.layout.nodes import (
    Condition,
    Entry,
    Group,
    Node,
    Pick,
    Picked,
    Rows,
    Tick,
    Words,
    among,
    only_if,
)
from simulator.forms.layout.price_fields import (
    A_STEP,
    adjustments,
    adjustments_inputs,
    power_factor_rule,
    prices,
    prices_inputs,
)

EXAMPLE, TYPED = "example", "typed"


def _flat_rate() -> tuple[Node, ...]:
    return (
        yen("yen", _("Charge")),
        yen("fuel_base_unit", _("Fuel base unit")),
        yen("levy", _("Levy")),
    )


def _flat_table(name: str, label: Words, unit: str, when: Condition) -> Rows:
    step = (Entry("up_to", _("Up to"), unit=unit), Entry("per", _("For each"), unit=unit))
    return Rows(name, label, of=step + _flat_rate(), add=A_STEP, limit=10, when=when, needed=True)


def sheet_fields(book: PriceBook, types: Sequence[str]) -> tuple[Node, ...]:
    """Return the fields of a `ContractSheet`. With several `types`, a choice above picks one."""

    def where(test: Callable[[str], bool]) -> Condition:
        matching = [kind for kind in types if test(kind)]
        return among("type", *matching) if len(types) > 1 else only_if(matching)

    def has(field: str) -> Condition:
        return where(lambda kind: field in price_fields(kind))

    def is_metered(picked: Picked) -> bool:
        optional = has("per_kw_day")(picked)
        return picked.last("has_meter") == "on" if optional else has("metered")(picked)

    def is_chosen(slug: str) -> Condition:
        return lambda picked: slug in (picked.last("fuel"), picked.last("island"))

    is_power = where(lambda kind: "power" in kind or kind == HIGH_VOLTAGE)
    metered = prices(by_time_of_day=False, has_area=False)
    base_units = [
        Entry(
            slug,
            format_lazy("{}: {}", _("Fuel base unit"), say(formula.name) or slug),
            unit=YEN_PER_KWH,
            when=is_chosen(slug),
            needed=True,
        )
        for slug, formula in book.formulas.items()
    ]
    return (
        yen("customer_charge", _("Customer charge"), when=has("customer_charge"), needed=True),
        _flat_table("lamps", _("Each lamp, for a month"), "W", has("lamps")),
        _flat_table("devices", _("Each small device, for a month"), "VA", has("devices")),
        _flat_table("per_day", _("For a day, by total input"), "VA", has("per_day")),
        Group(
            "per_kw_day", _("Up to 5 kW: per kW and day"), of=_flat_rate(), when=has("per_kw_day")
        ),
        Tick("has_meter", _("It has metered prices"), steers=True, when=has("per_kw_day")),
        Group("metered", of=metered, when=is_metered, needed=True),
        power_factor_rule(lambda picked: is_power(picked) and is_metered(picked)),
        adjustments(book, island=where(lambda kind: price_fields(kind) == ("metered",))),
        Group("base_units", of=base_units, when=where(HIGH_VOLTAGE.__eq__), needed=True),
        Tick("capped", _("The fuel adjustment is capped")),
    )


def agreement_of(book: PriceBook, sheet: ContractSheet, field: str = "sheet") -> Agreement:
    """Refuse the charges whose prices a special contract has no way to look up."""
    for charge in sheet.metered.charges if sheet.metered else ():
        if charge.follows_market or charge.takes_published_unit:
            problem = Text(
                "A special contract has no market prices or monthly units for “%(charge)s”. "
                "Enter that month's unit as a charge per kWh.",
                charge=charge.label,
            )
            raise InputError(f"{field}.metered.charges", problem)
    return sheet.agreement(book, field)


def type_pick(types: Sequence[str], **more: Any) -> Pick:
    choices = [(str(kind), say_lazily(example_sheets()[kind].label)) for kind in types]
    return Pick("type", _("Contract type"), choices=choices, **more)


def chosen_sheet(name: str, label: Words, types: Sequence[str], setting: Setting) -> Group:
    """Offer a choice of the made-up example, a sheet that staff stored, or typed prices."""
    stored = setting.stored(types)

    def read(given: dict[str, Any]) -> dict[str, Any] | None:
        source, kind = given.pop("source", None), given.setdefault("type", str(types[0]))
        if source == EXAMPLE:
            return example_sheets()[kind].as_data()
        return stored[source].sheet.as_data() if source in stored else given

    sources: list[tuple[str, Words]] = [
        (EXAMPLE, _("An example, with made-up prices")),
        (TYPED, _("Prices that I type in")),
        *((key, each.name) for key, each in stored.items()),
    ]
    typed = Group(
        "",
        of=sheet_fields(setting.book, types),
        hint=_("These start as the example's made-up prices. Type over them."),
        when=among("source", TYPED),
    )
    which = [type_pick(types, when=among("source", EXAMPLE, TYPED))] * (len(types) > 1)
    nodes = (Pick("source", _("Price sheet"), choices=sources), *which, typed)
    return Group(name, label, of=nodes, read=read, needed=True)


def sheet_inputs(book: PriceBook, sheet: ContractSheet) -> dict[str, Any]:
    """Turn a price sheet into the inputs of `sheet_fields`."""
    data = sheet.as_data()
    data["adjustments"] = adjustments_inputs(book, sheet.adjustments)
    if "metered" in data:
        data |= {"has_meter": True, "metered": prices_inputs(data["metered"])}
    return data


def example_inputs(book: PriceBook, kind: str) -> dict[str, Any]:
    return sheet_inputs(book, example_sheets()[kind])
