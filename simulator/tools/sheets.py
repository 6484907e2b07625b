"""Prices in form fields: those on a bill, and those agreed for a special contract."""

from collections.abc import Callable, Sequence
from typing import Any

from django.utils.text import capfirst, format_lazy
from django.utils.translation import gettext_lazy as _

from billing.contract_sheets import (
    HIGH_VOLTAGE,
    ContractSheet,
    example_sheets,
    price_fields,
)
from billing.engine.adjustments import FormulaKind
from billing.engine.bands import Days, band_name
from billing.engine.discounts import DiscountKind
from billing.engine.power_factor import PowerFactorRule
from billing.engine.price_book import PriceBook
from billing.engine.special.types import AMPERAGES
from billing.models.fields import items_of
from billing.wording import say, say_lazily
from simulator.forms.layout import (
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
from simulator.tools.parts import BANDS, TEXT, YEN_PER_KWH, folded, kwh, method, yen
from simulator.tools.tool import Setting

EXAMPLE, TYPED = "example", "typed"

_FIXED = {
    "basic": _("A basic charge, as on the bill"),
    "minimum_block": _("A minimum charge for the first kWh"),
    "per_unit": _("A basic charge per kVA or kW"),
    "basic_steps": _("A basic charge in steps of kVA or kW"),
    "basic_by_amperes": _("A basic charge by amperage"),
    "daily_basic_by_amperes": _("A daily basic charge by amperage"),
}
_ENERGY = {"tiers": _("By tier"), "seasons": _("By season"), "bands": _("By time of day")}
_DISCOUNTS = {
    DiscountKind.YEN: _("Yen a month"),
    DiscountKind.YEN_PER_KWH: _("Yen per kWh"),
    DiscountKind.PERCENT: _("Percent"),
}
_PRICE = _("Unit price")
_A_STEP = _("Add a step")


def _per_kwh(name: str, label: Words) -> Entry:
    return Entry(name, label, unit=YEN_PER_KWH)


def _fixed_charge() -> tuple[Node, ...]:
    def if_chosen(name: str) -> dict[str, Any]:
        return {"when": among("fixed", name), "needed": True}

    by_amperes = [yen(str(amperes), f"{amperes} A") for amperes in AMPERAGES[1:]]
    step = (
        Entry("up_to", _("Up to this size"), unit="kVA/kW", width="wide"),
        yen("yen", _("Charge")),
        yen("per_unit", _("Or: per kVA or kW")),
    )
    block = (yen("yen", _("Minimum charge")), kwh("kwh", _("It covers")))
    return (
        method(_("Fixed charge"), *_FIXED.items(), name="fixed"),
        yen("basic", _("Basic charge"), **if_chosen("basic")),
        Group("minimum_block", of=block, **if_chosen("minimum_block")),
        Group(
            "basic_steps",
            of=(yen("per_unit", _("Basic charge per kVA or kW")),),
            read=lambda only_step: [only_step],
            **if_chosen("per_unit"),
        ),
        Rows("basic_steps", of=step, add=_A_STEP, limit=6, **if_chosen("basic_steps")),
        *(Group(name, of=by_amperes, **if_chosen(name)) for name in _FIXED if "amperes" in name),
        Tick(
            "half_basic_when_unused",
            _("It is halved in a month of no use"),
            when=lambda picked: picked.last("fixed") != "minimum_block",
        ),
    )


def _energy_charge(kinds: Sequence[str]) -> tuple[Node, ...]:
    band = (
        Pick(
            "name",
            _("Time band"),
            choices=[(name, capfirst(say_lazily(band_name(name)))) for name in BANDS],
            width="",
        ),
        _per_kwh("price", _PRICE),
        Entry("hours", _("Hours of the day"), attrs={"placeholder": "07-23"}, read=items_of),
        Pick(
            "days",
            _("On"),
            choices=(
                (Days.ALL, _("Every day")),
                (Days.WEEKDAY, _("Weekdays")),
                (Days.HOLIDAY, _("Weekends and holidays")),
            ),
            width="",
        ),
    )
    seasons = (_per_kwh("summer", _("July to September")), _per_kwh("other", _("Other months")))
    return (
        method(_("Energy charge"), *((k, _ENERGY[k]) for k in kinds), name="energy", pills=True),
        Rows(
            "tiers",
            hint=_("Leave the last tier's limit empty."),
            of=(kwh("up_to", _("Up to")), _per_kwh("price", _PRICE)),
            add=_("Add a tier"),
            limit=8,
            when=among("energy", "tiers"),
            needed=True,
        ),
        Group("seasons", of=seasons, when=among("energy", "seasons"), needed=True),
        Rows(
            "bands",
            of=band,
            add=_("Add a band"),
            limit=8,
            when=among("energy", "bands"),
            needed=True,
        ),
    )


def prices(*, by_time_of_day: bool) -> tuple[Node, ...]:
    """The fields of `billing.sheets.Prices`. A discount that is typed in is one that applies."""
    discount = (
        Entry("option", _("Name of the discount"), attrs=TEXT, width="wide"),
        method(_("Given as"), *_DISCOUNTS.items(), name="off", width=""),
        *(
            Entry(kind, _("Amount off"), when=among("off", kind), needed=True)
            for kind in _DISCOUNTS
        ),
    )
    return (
        *_fixed_charge(),
        *_energy_charge([kind for kind in _ENERGY if by_time_of_day or kind != "bands"]),
        folded(
            _("Discounts and minimum monthly charge"),
            Rows("discounts", of=discount, add=_("Add a discount"), limit=5),
            yen("minimum_monthly", _("Minimum monthly charge")),
        ),
    )


def power_factor_rule(when: Condition) -> Pick:
    choices = (
        ("", _("It does not change the price")),
        (PowerFactorRule.LOW_VOLTAGE, _("5 percent off above 85, and on below")),
        (PowerFactorRule.HIGH_VOLTAGE, _("1 percent for each point from 85")),
    )
    return Pick("power_factor_rule", _("Power factor adjustment"), choices=choices, when=when)


def _flat_rate() -> tuple[Node, ...]:
    return (
        yen("yen", _("Charge")),
        yen("fuel_base_unit", _("Fuel base unit")),
        yen("levy", _("Levy")),
    )


def _flat_table(name: str, label: Words, unit: str, when: Condition) -> Rows:
    step = (Entry("up_to", _("Up to"), unit=unit), Entry("per", _("For each"), unit=unit))
    return Rows(name, label, of=step + _flat_rate(), add=_A_STEP, limit=10, when=when, needed=True)


def _formulas(book: PriceBook, kind: FormulaKind) -> list[tuple[str, Words]]:
    return [(slug, say(f.name) or slug) for slug, f in book.formulas.items() if f.kind is kind]


def sheet_fields(book: PriceBook, types: Sequence[str]) -> tuple[Node, ...]:
    """A `ContractSheet` of one of `types`. Where there are several, a choice above says which."""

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
    formulas = (
        Pick(
            "fuel",
            capfirst(_("fuel formula")),
            choices=[("", "—"), *_formulas(book, FormulaKind.FUEL)],
            needed=True,
        ),
        Pick(
            "island",
            capfirst(_("remote-island formula")),
            choices=[("", _("None")), *_formulas(book, FormulaKind.ISLAND)],
            when=where(lambda kind: price_fields(kind) == ("metered",)),
        ),
    )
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
        Group("metered", of=prices(by_time_of_day=False), when=is_metered, needed=True),
        power_factor_rule(lambda picked: is_power(picked) and is_metered(picked)),
        Group("adjustments", of=formulas, read=lambda given: list(given.values()), needed=True),
        Group("base_units", of=base_units, when=where(HIGH_VOLTAGE.__eq__), needed=True),
        Tick("capped", _("The fuel adjustment is capped")),
    )


def type_pick(types: Sequence[str], **more: Any) -> Pick:
    choices = [(str(kind), say_lazily(example_sheets()[kind].label)) for kind in types]
    return Pick("type", _("Contract type"), choices=choices, **more)


def chosen_sheet(name: str, label: Words, types: Sequence[str], setting: Setting) -> Group:
    """The made-up example, one that staff have stored, or prices that are typed in."""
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
    """A sheet as `sheet_fields` shows it."""
    data = sheet.as_data()
    known = [book.formulas[slug] for slug in sheet.adjustments if slug in book.formulas]
    data["adjustments"] = {formula.kind.value: formula.slug for formula in known}
    if metered := data.get("metered"):
        data["has_meter"] = True
        metered["fixed"] = next((kind for kind in _FIXED if kind in metered), "basic")
        if metered.get("basic_steps") and "per_unit" in metered["basic_steps"][0]:
            metered |= {"fixed": "per_unit", "basic_steps": metered["basic_steps"][0]}
        metered["energy"] = next(kind for kind in _ENERGY if kind in metered)
        for discount in metered.get("discounts", ()):
            discount["off"] = next(kind for kind in _DISCOUNTS if kind in discount)
    return data


def example_inputs(book: PriceBook, kind: str) -> dict[str, Any]:
    return sheet_inputs(book, example_sheets()[kind])
