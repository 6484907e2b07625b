"""The form for a bill on a listed plan, or on prices typed from the paper."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any

from django.utils.translation import gettext_lazy as _

from billing.engine.charges.per_kw import PerKw
from billing.engine.contract import STANDARD_AMPERES, Unit
from billing.engine.errors import InputError
from billing.engine.plans import Plan
from billing.engine.price_book import PriceBook
from billing.models.plans import AREA_CHOICES
from billing.parsing import typed
from billing.wording import say
from simulator.bill_check.to_comparison import usual_formulas
from simulator.forms.layout import bill_fields
from simulator.forms.layout.common_fields import BANDS, SIZE, folded, method, size
from simulator.forms.layout.form import LayoutForm
from simulator.forms.layout.nodes import (
    Choices,
    Condition,
    Entry,
    Group,
    Node,
    Pick,
    Picked,
    Tick,
    among,
    flattened,
    only_if,
)
from simulator.forms.layout.price_fields import USUAL_ROWS, power_factor_rule, prices
from simulator.forms.site import Supply, unit_of
from simulator.places.prefectures import PREFECTURES, TOKYO, prefecture_and_area

OWN = "own"
_NO_FUEL = "no_fuel_adjustment"
_DEFAULTS = flattened(
    {"amperes": 30, "price_sheet": {"half_basic_when_unused": True, **USUAL_ROWS}}
)


def as_example(book: PriceBook, example: Mapping[str, Any]) -> dict[str, str]:
    """Return an example's inputs, or none if staff have hidden or withdrawn its plan."""
    return flattened(example) if book.plans.get(example["plan"]) in book.listed else {}


class BillForm(LayoutForm):
    """The form for one bill. The bill checker uses it with an extra field for the `total`."""

    def __init__(
        self, book: PriceBook, given: Mapping[str, str], total: Node | None = None
    ) -> None:
        self.book, inputs = book, dict(given)
        code = typed.normalise(inputs.get("prefecture") or str(TOKYO)).lstrip("0")
        # An area is chosen for one prefecture, so it is dropped when the prefecture changes.
        moved = inputs.get("area-of", code) != code
        chosen = "" if moved else inputs.get("area", "")
        self.prefecture, self.area = prefecture_and_area(code, chosen)
        # A withdrawn plan is not offered, but a link to one of its bills still opens.
        named = (book.plans.get(inputs.get(name, "")) for name in ("plan", "change.plan"))
        linked = [plan for plan in named if plan and plan.area is self.area]
        self.plans = {plan.slug: plan for plan in (*book.plans_in(self.area), *linked)}
        inputs |= {
            "prefecture": code,
            "area": chosen,
            "plan": self._fitting(inputs.get("plan", "")),
        }
        if inputs.get("change.plan") in book.plans.keys() - self.plans.keys():
            inputs["change.plan"] = ""
        inputs.setdefault("supply", "power" if "kw" in given else "shop" if "kva" in given else "")
        self.plan = self.plans.get(inputs["plan"])
        self.new_plan = self.plans.get(inputs.get("change.plan", ""))
        self.supply = inputs["supply"]
        fixed = "basic" if self._unit else "minimum_block"
        super().__init__(self._layout(total), inputs, _DEFAULTS | {"price_sheet.fixed": fixed})
        self.hidden["area-of"] = code
        self._drawn.append(code)

    def _fitting(self, slug: str) -> str:
        """Keep the chosen plan, or switch to the area's standard plan if the area has changed."""
        if slug and (slug in self.plans or slug not in self.book.plans):
            return slug
        usual = self.book.standard_plan(self.area)
        return usual.slug if usual else OWN

    @property
    def _unit(self) -> Unit | None:
        return self.plan.unit if self.plan else unit_of(self.supply, self.area)

    @property
    def _listed(self) -> list[Plan]:
        return [plan for plan in (self.plan, self.new_plan) if plan]

    @property
    def _listed_bands(self) -> list[str]:
        energies = [version.tariff.energy for plan in self._listed for version in plan.versions]
        return [name for each in energies if each.by_time_of_day for name in each.meter_names]

    def _bands(self) -> bill_fields.Bands:
        def is_typed(name: str) -> Condition:
            return lambda picked: name in picked["name"]

        asked = dict.fromkeys(self._listed_bands, only_if(True))
        return asked | {name: is_typed(name) for name in BANDS if name not in asked}

    def _contract(self) -> tuple[Node, ...]:
        unit, amperages = self._unit, [(str(each), f"{each}A") for each in STANDARD_AMPERES]
        sizes = (
            Pick("amperes", _("Amperage"), choices=amperages, pills=True),
            Entry("kva", _("Contract capacity"), unit="kVA", needed=True),
            Entry("kw", _("Contract power"), unit="kW", needed=True),
        )
        discounts = [d for p in self._listed for v in p.versions for d in v.tariff.discounts]
        options = {each.option: say(each.name or each.option) for each in discounts}
        return (
            method(
                _("Kind of contract"),
                *Supply.choices,
                name="supply",
                pills=True,
                when=among("plan", OWN),
            ),
            Group(
                "contract",
                of=[replace(each, when=only_if(each.name == unit)) for each in sizes],
                bare=True,
                needed=True,
            ),
            Group(
                "options",
                of=[Tick(slug, name) for slug, name in options.items()],
                read=lambda ticked: [slug for slug in ticked if ticked[slug]],
            ),
        )

    def _size_for_charges(self) -> Group:
        """A plan that agrees no size may still have a charge on one."""
        charges = [c for p in self._listed for v in p.versions for c in v.tariff.further_charges]
        listed = [charge.kind for charge in charges]
        units = sorted(Unit, key=lambda unit: (unit is Unit.AMPERES) != self.area.has_amperage)

        def is_needed(picked: Picked) -> bool:
            return self._unit is None and PerKw.kind in (*listed, *picked["kind"])

        return size("contract", SIZE, *units, when=is_needed, needed=True, blame="size")

    def _has_fuel_adjustment(self, picked: Picked) -> bool:
        """Without one, the unit on the bill is another charge's, and would be counted twice."""
        if self.plan is None:
            return not picked.last(_NO_FUEL)
        return any(p.formulas_of(version) for p in self._listed for version in p.versions)

    def _with_formulas(self, sheet: dict[str, Any]) -> dict[str, Any]:
        """Typed prices are taken to follow the formulas that the area had in the bill's month."""
        if sheet.pop(_NO_FUEL, False):
            return sheet
        month = None
        with suppress(InputError):  # The month's own field reports this.
            month = typed.read_month(self.data.get("month", ""))
        formulas = usual_formulas(self.book, self.area, month)
        return sheet | {"adjustments": formulas, "adjustments_assumed": True}

    def _drop_spare_bands(self, request: dict[str, Any]) -> None:
        """Every band row brings a field for its kWh, which a row that is left out does not need."""
        change = request.get("change", {})
        sheets = [part["price_sheet"] for part in (request, change) if "price_sheet" in part]
        priced = {band.get("name") for sheet in sheets for band in sheet.get("bands", ())}
        spare = set(self.picked["name"]) - priced - set(self._listed_bands) if priced else ()
        readings = {
            "kwh_by_band": request.get("kwh_by_band", {}),
            "change.kwh_by_band_before": change.get("kwh_by_band_before", {}),
        }
        for name, (group, used) in product(spare, readings.items()):
            field = f"{group}.{name}"
            if self.has_error(field, "required"):
                del self.errors[field]
            if typed.normalise(used.pop(name, "0")) != "0":
                self.add_error(field, _("Type this band's price and hours above, or clear this."))

    def _completed(self, request: dict[str, Any]) -> dict[str, Any]:
        self._drop_spare_bands(request)
        area = {"area": self.area.value} if "price_sheet" in request else {}
        return _with_typed_discounts(request) | area

    def _typed_prices(self, label: Any) -> Group:
        no_fuel = Tick(_NO_FUEL, _("The plan has no fuel cost adjustment"))
        rule = power_factor_rule(only_if(self._unit is Unit.KW))
        return Group(
            "price_sheet",
            label,
            of=(*prices(by_time_of_day=True), rule, no_fuel),
            read=self._with_formulas,
            when=among("plan", OWN),
            needed=True,
        )

    def _layout(self, total: Node | None) -> Group:
        plans: Choices = [
            *((slug, say(plan.title)) for slug, plan in self.plans.items()),
            (OWN, _("Not listed: I will type its prices")),
        ]

        def listed(slug: str) -> str | None:
            return None if slug == OWN else slug

        tariff = self.plan.versions[-1].tariff if self.plan else None
        power, bands = self._unit is Unit.KW, self._bands()
        seasonal = only_if(tariff.energy.by_season) if tariff else None
        has_block = only_if(tariff.minimum_block) if tariff else among("fixed", "minimum_block")
        prefectures = [(str(code), say(each.name)) for code, each in PREFECTURES.items()]
        areas: Choices = [("", _("By prefecture")), *AREA_CHOICES]
        contract = (
            method(_("Prefecture"), *prefectures, name="prefecture", width=""),
            method(_("Supply area"), *areas, name="area", width=""),
            Pick("plan", _("Plan on the bill"), choices=plans, read=listed),
            *self._contract(),
        )
        printed = (
            replace(bill_fields.PRINTED_UNIT, when=self._has_fuel_adjustment),
            bill_fields.block_adjustment(lambda p: has_block(p) and self._has_fuel_adjustment(p)),
            folded(_("A different levy"), bill_fields.LEVY_UNIT),
        )
        bill = (
            bill_fields.BILL_MONTH,
            self._size_for_charges(),
            *bill_fields.use(bands, seasonal=seasonal or among("energy", "seasons"), needed=True),
            *([total] if total else []),
            *([bill_fields.POWER_FACTOR] * (power and tariff is None)),
            bill_fields.reading_days(may_be_moved=total is None),
            Group("indexes", of=printed),
        )
        in_units = sorted(Unit, key=lambda unit: unit is not self._unit)
        changes = (
            size("contract", _("New contract size"), *in_units),
            Pick("plan", _("New plan"), choices=[("", _("The same plan")), *plans], read=listed),
            self._typed_prices(_("The new prices")),
        )
        nodes = (
            Group("", _("Your contract"), of=contract),
            self._typed_prices(_("The prices on the bill")),
            Group("", _("The bill"), of=bill),
            *bill_fields.unusual(*changes, bands=bands, power=power),
        )
        return Group("", of=nodes, read=self._completed)


def _with_typed_discounts(request: dict[str, Any]) -> dict[str, Any]:
    typed_in = [
        discount["option"]
        for part in (request, request.get("change", {}))
        for discount in part.get("price_sheet", {}).get("discounts", ())
        if "option" in discount
    ]
    return request | {"options": [*request.get("options", ()), *typed_in]}
