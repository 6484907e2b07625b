"""A price sheet in plain form fields, for any page that takes prices which are in no catalogue."""

from typing import Any

from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing import typed
from billing.catalogue import price_book
from billing.engine.adjustments import FormulaKind
from billing.engine.errors import InputError
from billing.engine.price_book import PriceBook
from billing.fields import NumberField
from billing.models import Discount
from billing.schema import MAX_KWH, validated
from billing.sheets import PriceSheet
from billing.wording import say
from simulator.forms.sheet_parts import NO_ADJUSTMENT, PARTS, TIERS, Part

_NOTHING_CHOSEN = ("", "---------")
# The field beside which a problem with the sheet as a whole is shown.
_FIELD_OF = {
    "tiers": "tier1_price",
    "seasons": "summer_price",
    "bands": "day_price",
    "basic_steps": "basic_per_unit",
    "minimum_block": "block_yen",
    "discounts": "discount_rate",
    "price_sheet": "fuel_formula",
}


def _price(label: Any, help_text: Any = "") -> NumberField:
    units = typed.YEN + typed.PERCENT
    return NumberField(
        label=label, help_text=help_text, units=units, high=100_000_000, places=3, required=False
    )


def _kwh(label: Any, help_text: Any = "") -> NumberField:
    return NumberField(
        label=label,
        help_text=help_text,
        units=typed.KWH,
        low=1,
        high=MAX_KWH,
        places=0,
        required=False,
    )


def _switch(label: Any, initial: bool = False) -> forms.BooleanField:
    return forms.BooleanField(label=capfirst(label), required=False, initial=initial)


def _choice(label: Any, choices: Any = ()) -> forms.ChoiceField:
    return forms.ChoiceField(label=capfirst(label), choices=choices, required=False)


class PriceSheetForm(forms.Form):
    """Opens with `sheet`, if given. Once it is valid, `cleaned_sheet` is the result.

    A part of `sheet` that the fields cannot show is left blank, and kept unless it is typed over.
    """

    SECTIONS = (
        (
            _("Basic or minimum charge"),
            (
                ("basic", "basic_per_unit"),
                "half_basic_when_unused",
                ("block_kwh", "block_yen"),
                "minimum_monthly",
            ),
        ),
        (
            _("Energy prices: tiers, or seasons, or day and night"),
            (
                *((f"tier{n}_price", f"tier{n}_up_to") for n in TIERS[:-1]),
                f"tier{TIERS[-1]}_price",
                ("summer_price", "other_price"),
                ("day_price", "night_price"),
                "night_hours",
            ),
        ),
        (
            _("Discounts agreed"),
            (("discount_rate", "discount_kind"), "discount_option", "outage_discount"),
        ),
        (
            _("Adjustments agreed"),
            ("fuel_formula", "island_formula", "capped", "adjustments_assumed"),
        ),
    )

    basic = _price(_("Basic charge (yen a month)"))
    basic_per_unit = _price(_("Or: yen per kVA or kW"))
    half_basic_when_unused = _switch(_("half the basic charge in a month of no use"))
    block_kwh = _kwh(_("kWh in the minimum charge"))
    block_yen = _price(capfirst(_("minimum charge")))
    minimum_monthly = _price(capfirst(_("minimum monthly charge")))

    tier1_price = _price(_("Tier 1 (yen per kWh)"))
    tier1_up_to = _kwh(capfirst(_("up to (kWh a month)")), _("Leave it empty on the last tier."))
    tier2_price = _price(_("Tier 2 (yen per kWh)"))
    tier2_up_to = _kwh(capfirst(_("up to (kWh a month)")))
    tier3_price = _price(_("Tier 3 (yen per kWh)"))
    tier3_up_to = _kwh(capfirst(_("up to (kWh a month)")))
    tier4_price = _price(_("Tier 4 (yen per kWh)"))
    summer_price = _price(capfirst(_("yen per kWh in summer")))
    other_price = _price(capfirst(_("yen per kWh in other seasons")))
    day_price = _price(_("Yen per kWh by day"))
    night_price = _price(_("Yen per kWh at night"))
    night_hours = forms.CharField(
        label=_("Hours of the night price"),
        help_text=_("Like 23-07."),
        max_length=30,
        required=False,
    )

    discount_rate = _price(capfirst(_("amount or rate")))
    discount_kind = _choice(
        _("kind"), [_NOTHING_CHOSEN, *(Discount._meta.get_field("kind").choices or ())]
    )
    discount_option = _choice(_("requires"))
    outage_discount = _switch(_("gives an outage discount"), initial=True)

    fuel_formula = _choice(_("fuel formula"))
    island_formula = _choice(_("remote-island formula"))
    capped = _switch(_("fuel adjustment is capped"))
    adjustments_assumed = _switch(_("formula is assumed"))

    cleaned_sheet: PriceSheet

    def __init__(
        self,
        *args: Any,
        sheet: PriceSheet | None = None,
        book: PriceBook | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(*args, **kwargs)
        self.book = book or price_book()
        self.kept: dict[Part, dict[str, Any]] = {}
        self._offer_choices()
        if sheet is not None:
            self._open(sheet)

    def _offer_choices(self) -> None:
        def formulas(kind: FormulaKind) -> list[tuple[str, str]]:
            known = self.book.formulas.items()
            return [(slug, say(each.name) or slug) for slug, each in known if each.kind is kind]

        choices = {
            "fuel_formula": [
                _NOTHING_CHOSEN,
                *formulas(FormulaKind.FUEL),
                (NO_ADJUSTMENT, gettext("No fuel cost adjustment")),
            ],
            "island_formula": [_NOTHING_CHOSEN, *formulas(FormulaKind.ISLAND)],
            "discount_option": [
                ("", gettext("Nothing: it always applies")),
                *((slug, say(name)) for slug, name in self.book.options.items()),
            ],
        }
        for name, offered in choices.items():
            self.fields[name].choices = offered  # type: ignore[attr-defined]

    def _open(self, sheet: PriceSheet) -> None:
        data = sheet.model_dump(mode="json", exclude_none=True)
        for part in PARTS:
            own = {key: data[key] for key in part.keys if data.get(key, []) != []}
            try:
                shown = part.show(own, self.book)
                values = {name: self.fields[name].clean(shown.get(name)) for name in part.fields}
                fits = PriceSheet.model_validate(_without(data, part) | part.read(values)) == sheet
            except (ValueError, forms.ValidationError):
                fits = False
            if fits:
                self.initial = {**shown, **self.initial}
            else:
                self.kept[part] = own
                self.fields[part.fields[0]].help_text = gettext(
                    "This part of the sheet has more than these fields can show. "
                    "Leave them empty to keep it, or fill them in to replace it."
                )

    def clean(self) -> dict[str, Any]:
        super().clean()
        values = self.cleaned_data
        if any(name not in values for part in PARTS for name in part.fields):
            return values
        data: dict[str, Any] = {}
        try:
            for part in PARTS:
                untouched = all(values[name] in (None, "") for name in part.fields)
                data |= self.kept[part] if untouched and part in self.kept else part.read(values)
            sheet = validated(PriceSheet, data)
            sheet.plan(self.book)
        except InputError as error:
            key = error.field.partition(".")[0]
            field = _FIELD_OF.get(key, key)
            self.add_error(field if field in self.fields else None, say(error.text))
        else:
            self.cleaned_sheet = sheet
        return values


def _without(data: dict[str, Any], part: Part) -> dict[str, Any]:
    return {key: value for key, value in data.items() if key not in part.keys}
