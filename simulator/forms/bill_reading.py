"""The checker's form for a bill that was read, where no choice is made for the person."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from enum import StrEnum
from typing import NamedTuple

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from billing.engine.areas import Area
from billing.engine.charges.bands import band_name
from billing.engine.contract import Unit
from billing.engine.errors import InputError
from billing.engine.price_book import PriceBook
from billing.parsing import typed
from billing.wording import say, yen
from simulator.bill_check.reading import ReadBill
from simulator.forms.bill_check import OWN, BillForm
from simulator.forms.layout.form import Part
from simulator.forms.layout.nodes import Node, Pick, flattened
from simulator.places.prefectures import MAIN_PREFECTURE

_CHOICES = ("prefecture", "plan", "amperes")
_BAND = "kwh_by_band."


class Stage(StrEnum):
    """The values of `read` in the checker's address."""

    ASKING = "1"
    READ = "done"
    UNLISTED = "unlisted"
    EDITED = "edited"  # The values are no longer just those that were read.


class _Row(NamedTuple):
    label: str
    value: str  # It is empty if it was not found.


def inputs_of(bill: ReadBill) -> dict[str, str]:
    """Return the checker's inputs for what was read, and for nothing else."""
    values: dict[str, object] = {
        "read": Stage.UNLISTED if bill.plan_is_unlisted else Stage.READ,
        "prefecture": bill.prefecture if bill.area else None,
        "area": bill.area,
        "plan": bill.plan.slug if bill.plan else None,
        "month": bill.month,
        "kwh": bill.kwh,
        "kwh_by_band": bill.kwh_by_band,
        "total": bill.total,
    }
    if contract := bill.contract:
        values[contract.unit] = contract.size
        if not (bill.plan and bill.plan.unit):  # It may still have a charge on the size.
            values["contract"] = {"size": contract.size, "in": contract.unit}
    return flattened({name: value for name, value in values.items() if value is not None})


class ReadBillForm(BillForm):
    def __init__(
        self, book: PriceBook, given: Mapping[str, str], total: Node | None = None
    ) -> None:
        self.stage, self._given = given.get("read"), given
        inputs = dict.fromkeys(_CHOICES, "") | dict(given)
        self._has_place = bool(inputs["prefecture"]) or given.get("area") in set(Area)
        if self._has_place and not inputs["prefecture"]:
            # A bill is the same anywhere in its area, so any prefecture there will do.
            inputs["prefecture"] = inputs["area-of"] = str(MAIN_PREFECTURE[Area(given["area"])])
        super().__init__(book, inputs, total)
        self.hidden["read"] = Stage.EDITED

    def _fitting(self, slug: str) -> str:
        """Leave the plan unchosen, where the checker would take the area's standard plan."""
        return slug if super()._fitting(slug) == slug else ""

    def _bind_input(self, node: Node, key: str) -> Part:
        if key == "prefecture" and not self._given.get(key):
            self.data[key] = ""
        if isinstance(node, Pick) and key in _CHOICES and not self.data.get(key):
            is_needed = key != "prefecture" or not self._has_place
            choices = list(node.choices)
            if key == "plan" and not self._has_place:
                choices = [each for each in choices if each[0] == OWN]
            blank = ("", _("Please choose") if is_needed else _("Not needed"))
            node = replace(node, choices=[blank, *choices], needed=is_needed, pills=False)
        return super()._bind_input(node, key)

    @property
    def rows(self) -> list[_Row]:
        """What was read and what was not, until the person has sent changes."""
        if self.stage not in (Stage.READ, Stage.UNLISTED):
            return []
        given = self._given
        size = "".join(f"{given[unit]} {unit.symbol}" for unit in Unit if given.get(unit))
        has_size = size or (self._unit is not None if self._has_place else True)
        month = total = ""
        with suppress(InputError):
            month = say(typed.read_month(given.get("month")))
        with suppress(InputError):
            total = yen(int(typed.read_number(given.get("total"))))
        bands = [
            _Row(capfirst(say(band_name(key.removeprefix(_BAND)))), f"{given[key]} kWh")
            for key in self.shown
            if key.startswith(_BAND) and given.get(key)
        ]
        if self.plan and self.plan.by_time_of_day and not bands:
            bands = [_Row(_("Use by time band"), "")]
        return [
            _Row(_("Supply area"), say(self.area.label) if self._has_place else ""),
            _Row(_("Plan on the bill"), say(self.plan.title) if self.plan else ""),
            *([_Row(_("Contract size"), size)] if has_size else []),
            _Row(_("Bill month"), month),
            _Row(_("Electricity used"), f"{given['kwh']} kWh" if given.get("kwh") else ""),
            *bands,
            _Row(_("Total on the bill"), total),
        ]

    @property
    def lacks_something(self) -> bool:
        return not all(row.value for row in self.rows)
