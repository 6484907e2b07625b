"""`billing.prices.sheets.Prices` in form fields, and a stored sheet as their inputs."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from billing.engine.adjustments import FormulaKind
from billing.engine.charges.bands import Days, band_name
from billing.engine.charges.base import FurtherCharge, Hours, Number
from billing.engine.charges.discounts import DiscountKind
from billing.engine.charges.per_kwh import PerKwh
from billing.engine.contract import STANDARD_AMPERES
from billing.engine.power_factor import PowerFactorRule
from billing.engine.price_book import PriceBook
from billing.engine.text import Name
from billing.parsing.lists import hours_of
from billing.prices.charge_kinds import CHARGE_KINDS, ChargeField, as_typed, fields_of
from billing.wording import say, say_lazily
from simulator.forms.layout import spare_rows
from simulator.forms.layout.common_fields import BANDS, TEXT, YEN_PER_KWH, folded, kwh, method, yen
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

USUAL_ROWS = {
    "tiers": [*({"up_to": limit} for limit in spare_rows.USUAL_LIMITS), {}],
    "bands": [{"name": name, "hours": hours} for name, hours in spare_rows.USUAL_HOURS.items()],
}
_FIXED = {
    "basic": _("A basic charge, as on the bill"),
    "minimum_block": _("A minimum charge for the first kWh"),
    "per_unit": _("A basic charge per kVA or kW"),
    "basic_steps": _("A basic charge in steps of kVA or kW"),
    "basic_by_amperes": _("A basic charge by amperage"),
    "daily_basic_by_amperes": _("A daily basic charge by amperage"),
    "flat_block": _("Only a flat sum for the first kWh"),
}
_WITHOUT_BASIC = ("minimum_block", "flat_block")
_ENERGY = {"tiers": _("By tier"), "seasons": _("By season"), "bands": _("By time of day")}
_DISCOUNTS = {
    DiscountKind.YEN: _("Yen a month"),
    DiscountKind.YEN_PER_KWH: _("Yen per kWh"),
    DiscountKind.PERCENT: _("Percent"),
}
_NO_FORMULA = "-"
_PRICE = _("Unit price")
A_STEP = _("Add a step")


def _per_kwh(name: str, label: Words) -> Entry:
    return Entry(name, label, unit=YEN_PER_KWH)


def _fixed_charge() -> tuple[Node, ...]:
    def if_chosen(name: str) -> dict[str, Any]:
        return {"when": among("fixed", name), "needed": True}

    by_amperes = [yen(str(amperes), f"{amperes} A") for amperes in STANDARD_AMPERES]
    step = (
        Entry("up_to", _("Up to this size"), unit="kVA/kW", width="wide"),
        yen("yen", _("Charge")),
        yen("per_unit", _("Or: per kVA or kW")),
    )
    block = (yen("yen", _("Minimum charge")), kwh("kwh", _("It covers")))
    flat_sum = (yen("yen", _("Flat sum")), kwh("kwh", _("It covers")))

    def has_basic(picked: Picked) -> bool:
        return picked.last("fixed") not in _WITHOUT_BASIC

    def has_flat_sum(picked: Picked) -> bool:
        if has_basic(picked):
            return picked.last("with_flat_sum") == "on"
        return picked.last("fixed") == "flat_block"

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
        Rows("basic_steps", of=step, add=A_STEP, limit=6, **if_chosen("basic_steps")),
        *(Group(name, of=by_amperes, **if_chosen(name)) for name in _FIXED if "amperes" in name),
        Tick("half_basic_when_unused", _("It is halved in a month of no use"), when=has_basic),
        Tick("with_flat_sum", _("A flat sum covers the first kWh"), steers=True, when=has_basic),
        Group("flat_block", of=flat_sum, when=has_flat_sum, needed=True),
    )


def _energy_charge(kinds: Sequence[str]) -> tuple[Node, ...]:
    band = (
        Pick(
            "name",
            _("Time band"),
            choices=[(name, capfirst(say_lazily(band_name(name)))) for name in BANDS],
            width="",
        ),
        Entry("price", _PRICE, unit=YEN_PER_KWH, needed=True),
        Entry("hours", _("Hours of the day"), attrs={"placeholder": "07-23"}, read=hours_of),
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
            hint=_(
                "The last tier needs no limit. "
                "With one price or two, leave the other rows as they are."
            ),
            leftovers=spare_rows.among_tiers,
            of=(kwh("up_to", _("Up to")), _per_kwh("price", _PRICE)),
            add=_("Add a tier"),
            limit=8,
            when=among("energy", "tiers"),
            needed=True,
        ),
        Group("seasons", of=seasons, when=among("energy", "seasons"), needed=True),
        Rows(
            "bands",
            hint=_("For one price at all hours, choose “By tier”."),
            leftovers=spare_rows.among_bands,
            of=band,
            add=_("Add a band"),
            limit=8,
            when=among("energy", "bands"),
            needed=True,
        ),
        Tick(
            "saturday_is_weekday", _("Saturday counts as a weekday"), when=among("energy", "bands")
        ),
    )


def _discounts(options: Mapping[str, Name]) -> Rows:
    def named(row: dict[str, Any]) -> dict[str, Any]:
        return {"option": row.pop("requires"), **row} if "requires" in row else row

    requires = Pick(
        "requires",
        capfirst(_("requires")),
        choices=[
            ("", _("Nothing: it always applies")),
            *((slug, say(name)) for slug, name in options.items()),
        ],
        when=only_if(options),
    )
    row = (
        requires,
        Entry(
            "option",
            _("Name of the discount"),
            attrs=TEXT,
            width="wide",
            when=among("requires", ""),
        ),
        method(_("Given as"), *_DISCOUNTS.items(), name="off", width=""),
        *(
            Entry(kind, _("Amount off"), when=among("off", kind), needed=True)
            for kind in _DISCOUNTS
        ),
        yen(
            "at_most",
            _("Most off one bill, if limited"),
            width="wide",
            when=among("off", DiscountKind.YEN_PER_KWH, DiscountKind.PERCENT),
        ),
    )
    return Rows(
        "discounts",
        of=row,
        add=_("Add a discount"),
        limit=5,
        read=lambda rows: list(map(named, rows)),
    )


def _further_charges(has_area: bool) -> Rows:
    def entry(field: ChargeField) -> Entry:
        return Entry(
            field.name,
            say_lazily(field.type.label),
            attrs={"placeholder": "08-22"} if isinstance(field.type, Hours) else TEXT,
            width="" if isinstance(field.type, Number) else "wide",
            needed=field.required,
        )

    def can_be_priced(kind: type[FurtherCharge]) -> bool:
        """Market prices are an area's, and only a listed plan has published units."""
        return has_area if kind.follows_market else not kind.takes_published_unit

    # The first kind is the default, so it is the commonest.
    in_order = {PerKwh.kind: PerKwh} | CHARGE_KINDS
    offered = {name: kind for name, kind in in_order.items() if can_be_priced(kind)}
    kinds = [(name, say_lazily(kind.title)) for name, kind in offered.items()]
    fields = (
        Group("", of=list(map(entry, fields_of(kind))), when=among("kind", name))
        for name, kind in offered.items()
    )
    row = (Pick("kind", _("Kind of charge"), choices=kinds), *fields)
    return Rows("charges", of=row, add=_("Add a charge"), limit=6)


def prices(
    *, by_time_of_day: bool, options: Mapping[str, Name] | None = None, has_area: bool = True
) -> tuple[Node, ...]:
    """A discount that is typed in always applies, unless it requires one of `options`."""
    return (
        *_fixed_charge(),
        *_energy_charge([kind for kind in _ENERGY if by_time_of_day or kind != "bands"]),
        folded(_("Other charges"), _further_charges(has_area)),
        folded(
            _("Discounts and minimum monthly charge"),
            _discounts(options or {}),
            yen("minimum_monthly", _("Minimum monthly charge")),
        ),
    )


def prices_inputs(data: Mapping[str, Any], options: Iterable[str] = ()) -> dict[str, Any]:
    """Turn the result of `Prices.as_data` into inputs for the fields of `prices`."""
    inputs = {
        **data,
        "fixed": next((kind for kind in _FIXED if kind in data), "basic"),
        "energy": next(kind for kind in _ENERGY if kind in data),
        "bands": [band | {"hours": ", ".join(band["hours"])} for band in data.get("bands", ())],
        "with_flat_sum": "flat_block" in data,
        "charges": list(map(as_typed, data.get("charges", ()))),
        "discounts": [
            {
                **discount,
                "off": next(kind for kind in _DISCOUNTS if kind in discount),
                "requires": discount["option"] if discount["option"] in options else "",
            }
            for discount in data.get("discounts", ())
        ],
    }
    if (steps := data.get("basic_steps")) and "per_unit" in steps[0]:
        inputs |= {"fixed": "per_unit", "basic_steps": steps[0]}
    return inputs


def power_factor_rule(when: Condition) -> Pick:
    choices = (
        ("", _("It does not change the price")),
        (PowerFactorRule.LOW_VOLTAGE, _("5 percent off above 85, and on below")),
        (PowerFactorRule.HIGH_VOLTAGE, _("1 percent for each point from 85")),
    )
    return Pick("power_factor_rule", _("Power factor adjustment"), choices=choices, when=when)


def adjustments(book: PriceBook, *, island: Condition, may_have_none: bool = False) -> Group:
    """A choice is always needed: a formula left out by oversight would make every bill wrong."""

    def formulas(kind: FormulaKind) -> list[tuple[str, Words]]:
        return [(slug, say(f.name) or slug) for slug, f in book.formulas.items() if f.kind is kind]

    none = [(_NO_FORMULA, _("No fuel cost adjustment"))] if may_have_none else []
    picks = (
        Pick(
            "fuel",
            capfirst(_("fuel formula")),
            choices=[("", "—"), *formulas(FormulaKind.FUEL), *none],
            needed=True,
        ),
        Pick(
            "island",
            capfirst(_("remote-island formula")),
            choices=[("", _("None")), *formulas(FormulaKind.ISLAND)],
            when=island,
        ),
    )
    return Group(
        "adjustments",
        of=picks,
        read=lambda given: [slug for slug in given.values() if slug != _NO_FORMULA],
        needed=True,
    )


def adjustments_inputs(book: PriceBook, slugs: Iterable[str]) -> dict[str, str]:
    known = [book.formulas[slug] for slug in slugs if slug in book.formulas]
    return {"fuel": _NO_FORMULA} | {formula.kind.value: formula.slug for formula in known}
