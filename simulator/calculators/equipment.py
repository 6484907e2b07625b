"""A list of equipment, as the calculators take it."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, model_validator

from billing.engine.errors import InputError
from billing.engine.sizing.equipment import XRAYS, Equipment, Kind
from billing.engine.text import Text
from billing.parsing import typed
from billing.parsing.schema import AS_TEXT, Strict, number
from simulator.calculators.calculator import Count

Figure = Annotated[Decimal, number(low=Decimal("0.001"), high=1_000_000), AS_TEXT]


class Nameplate(Strict):
    kind: Kind
    rating: Figure = Field(
        description="In the unit that ends the kind's name. Otherwise VA or W for input, "
        "W for a lamp (all its tubes together), secondary volts for neon, mm for slimline"
    )
    milliamperes: Figure | None = Field(None, description="A diagnostic X-ray set's tube current")

    @model_validator(mode="before")
    @classmethod
    def _without_its_unit(cls, data: object) -> object:
        """Strip the rating's unit. "40W" is accepted for a lamp, but not for a motor in kW."""
        if not isinstance(data, dict) or not isinstance(data.get("rating"), str):
            return data
        kind = next((each for each in Kind if each == data.get("kind")), None)
        units = typed.normalise(kind.rating_unit).lower().split("/") if kind else []
        return {**data, "rating": typed.read_number(data["rating"], units=units, field="rating")}

    def equipment(self) -> Equipment:
        return Equipment(self.kind, self.rating, milliamperes=self.milliamperes)


class EquipmentEntry(Nameplate):
    power_factor: Literal["high", "low"] = "low"
    count: Count = 1
    lamp: StrictBool = Field(False, description="A lamp rated by input, rather than a device")
    spare: StrictBool = Field(False, description="Plainly kept in reserve, so not counted")
    doubles_as: Annotated[
        list[Nameplate], Field(max_length=2, description="An X-ray set's other kinds")
    ] = []

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.doubles_as and not {self.kind, *(each.kind for each in self.doubles_as)} <= XRAYS:
            raise InputError("doubles_as", Text("This is only for X-ray sets."))
        if self.milliamperes and self.kind not in XRAYS:
            raise InputError("milliamperes", Text("This is only for X-ray sets."))
        return self

    def equipment(self) -> Equipment:
        return Equipment(
            self.kind,
            self.rating,
            self.count,
            self.power_factor == "high",
            self.milliamperes,
            listed(self.doubles_as),
            self.spare,
            self.lamp,
        )


EquipmentList = Annotated[list[EquipmentEntry], Field(min_length=1, max_length=200)]


def listed(entries: list[EquipmentEntry] | list[Nameplate] | None) -> tuple[Equipment, ...]:
    return tuple(entry.equipment() for entry in entries or ())
