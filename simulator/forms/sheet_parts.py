"""How each part of a price sheet's data is shown in form fields, and read back from them."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from billing.engine.bands import slots_of
from billing.engine.discounts import DiscountKind
from billing.engine.errors import InputError
from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from billing.models.fields import items_of

Values = dict[str, Any]

TIERS = (1, 2, 3, 4)
ALWAYS = "agreed"  # the option of a discount that needs none
NO_ADJUSTMENT = "-"
_PLAIN = (
    "half_basic_when_unused",
    "minimum_monthly",
    "capped",
    "adjustments_assumed",
    "outage_discount",
)


class Part(NamedTuple):
    keys: tuple[str, ...]  # of the sheet
    fields: tuple[str, ...]  # of the form
    show: Callable[[Values, PriceBook], Values]  # may lose detail: the form checks by reading back
    read: Callable[[Values], Values]


def _together(values: Values, *names: str) -> bool:
    """Whether these fields are filled in. Some without the others is an error."""
    empty = [name for name in names if values[name] in (None, "")]
    if 0 < len(empty) < len(names):
        raise InputError(empty[0], Text("This field is needed."))
    return not empty


def _show_basic(data: Values, book: PriceBook) -> Values:
    steps = data.get("basic_steps", [{}])
    return {"basic": data.get("basic"), "basic_per_unit": steps[0].get("per_unit")}


def _read_basic(values: Values) -> Values:
    if values["basic_per_unit"] is None:
        return {"basic": values["basic"]}
    if values["basic"] is not None:
        raise InputError("basic_per_unit", Text("Give the basic charge in only one way."))
    return {"basic_steps": [{"per_unit": values["basic_per_unit"]}]}


def _show_block(data: Values, book: PriceBook) -> Values:
    return {f"block_{key}": value for key, value in data.get("minimum_block", {}).items()}


def _read_block(values: Values) -> Values:
    if not _together(values, "block_kwh", "block_yen"):
        return {}
    return {"minimum_block": {"kwh": values["block_kwh"], "yen": values["block_yen"]}}


def _show_energy(data: Values, book: PriceBook) -> Values:
    shown = {f"{season}_price": price for season, price in data.get("seasons", {}).items()}
    for number, tier in zip(TIERS, data.get("tiers", []), strict=False):
        shown |= {f"tier{number}_{key}": value for key, value in tier.items()}
    for band in data.get("bands", []):
        if band["name"] in ("day", "night"):
            shown[f"{band['name']}_price"] = band.get("price")
        if band["name"] == "night":
            shown["night_hours"] = band["hours"][0]
    return shown


def _read_energy(values: Values) -> Values:
    data: Values = {}
    for number in TIERS:
        price, up_to = values[f"tier{number}_price"], values.get(f"tier{number}_up_to")
        if price is not None:
            data.setdefault("tiers", []).append({"up_to": up_to, "price": price})
        elif up_to is not None:
            raise InputError(f"tier{number}_price", Text("This field is needed."))
    if _together(values, "summer_price", "other_price"):
        data["seasons"] = {"summer": values["summer_price"], "other": values["other_price"]}
    if _together(values, "day_price", "night_price", "night_hours"):
        night = "".join(items_of(values["night_hours"])).replace("時", "")
        start, _, end = night.partition("-")
        end, start = re.sub("^24", "00", end), re.sub("^0?0$", "24", start)
        data["bands"] = [
            {"name": "day", "price": values["day_price"], "hours": [f"{end}-{start}"]},
            {"name": "night", "price": values["night_price"], "hours": [night]},
        ]
        try:
            slots_of(night)
        except InputError as error:
            raise InputError("night_hours", error.text) from error
    if len(data) > 1:
        problem = Text("Give tiers, or seasons, or day and night prices: only one of them.")
        raise InputError(list(data)[-1], problem)
    return data


def _show_discount(data: Values, book: PriceBook) -> Values:
    discount = data.get("discounts", [{}])[0]
    kind = next((kind.value for kind in DiscountKind if kind in discount), None)
    option = discount.get("option")
    return {
        "discount_kind": kind,
        "discount_rate": discount.get(kind),
        "discount_option": "" if option == ALWAYS else option,
    }


def _read_discount(values: Values) -> Values:
    if not _together(values, "discount_rate", "discount_kind"):
        return {}
    option = values["discount_option"] or ALWAYS
    return {"discounts": [{"option": option, values["discount_kind"]: values["discount_rate"]}]}


def _show_formulas(data: Values, book: PriceBook) -> Values:
    slugs = data.get("adjustments", [])
    named = {f"{book.formula(slug).kind}_formula": slug for slug in slugs}
    return {"fuel_formula": NO_ADJUSTMENT} | named


def _read_formulas(values: Values) -> Values:
    # Leaving the adjustment out by oversight would make any comparison wrong.
    if not values["fuel_formula"]:
        raise InputError("fuel_formula", Text("This field is needed."))
    slugs = values["fuel_formula"], values["island_formula"]
    return {"adjustments": [slug for slug in slugs if slug not in ("", NO_ADJUSTMENT)]}


PARTS = (
    Part(
        ("basic", "basic_by_amperes", "daily_basic_by_amperes", "basic_steps"),
        ("basic", "basic_per_unit"),
        _show_basic,
        _read_basic,
    ),
    Part(("minimum_block",), ("block_kwh", "block_yen"), _show_block, _read_block),
    Part(
        ("tiers", "seasons", "bands", "extra_holidays"),
        (
            *(f"tier{number}_price" for number in TIERS),
            *(f"tier{number}_up_to" for number in TIERS[:-1]),
            *("summer_price", "other_price", "day_price", "night_price", "night_hours"),
        ),
        _show_energy,
        _read_energy,
    ),
    Part(
        ("discounts",),
        ("discount_rate", "discount_kind", "discount_option"),
        _show_discount,
        _read_discount,
    ),
    Part(("adjustments",), ("fuel_formula", "island_formula"), _show_formulas, _read_formulas),
    Part(
        _PLAIN, _PLAIN, lambda data, book: data, lambda values: {key: values[key] for key in _PLAIN}
    ),
)
