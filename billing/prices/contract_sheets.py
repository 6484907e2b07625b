"""Prices agreed per contract, as plain data: the thirteen contract types, and high voltage."""

import tomllib
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, StrictBool, model_validator

from billing.engine.errors import InputError
from billing.engine.power_factor import PowerFactorRule
from billing.engine.price_book import PriceBook
from billing.engine.special import flat_rate
from billing.engine.special.agreement import Agreement
from billing.engine.special.types import ContractType
from billing.engine.tariff import Tariff, WhenSuspended
from billing.engine.text import Name, Text
from billing.parsing import typed
from billing.parsing.schema import AS_TEXT, Price, Strict, number, validated, whole
from billing.prices.sheets import Prices, formulas_named

HIGH_VOLTAGE = "high-voltage"
SHEET_TYPES = (*(kind.value for kind in ContractType), HIGH_VOLTAGE)
EXAMPLES = Path(__file__).parents[1] / "data" / "example_sheets.toml"

Watts = Annotated[int, whole(typed.WATTS, low=1, high=100_000)]
BaseUnit = Annotated[Decimal, number(typed.YEN, high=10_000, places=4), AS_TEXT]

_PER_LAMP = ("customer_charge", "lamps", "devices")
_EITHER = ("metered", "per_kw_day")
_PRICE_FIELDS = (*_PER_LAMP, "per_day", *_EITHER)
_FIELDS_OF: Mapping[str, tuple[str, ...]] = {
    ContractType.FLAT_LIGHTING: _PER_LAMP,
    ContractType.STREET_LIGHTING_A: _PER_LAMP,
    ContractType.TEMPORARY_LIGHTING_A: ("per_day",),
    ContractType.TEMPORARY_POWER: _EITHER,
    ContractType.FARM_POWER_B: _EITHER,
}


def price_fields(sheet_type: str) -> tuple[str, ...]:
    """The fields of a sheet that hold this type's prices."""
    return _FIELDS_OF.get(sheet_type, ("metered",))


def _known_type(value: object) -> object:
    if value not in SHEET_TYPES:
        raise InputError("", Text("Choose from: %(choices)s.", choices=", ".join(SHEET_TYPES)))
    return value


class FlatRateSheet(Strict):
    yen: Price
    fuel_base_unit: BaseUnit = Field(description="Yen for each 1,000 yen of average fuel price")
    levy: Price = Field(description="Yen, for the same lamp, device, day or kW-day")

    def rate(self) -> flat_rate.FlatRate:
        return flat_rate.FlatRate(self.yen, self.fuel_base_unit, self.levy)


class FlatStepSheet(FlatRateSheet):
    up_to: Watts | None = Field(None, description="W or VA; left out on an open last step")
    per: Watts | None = Field(None, description="The amounts are for each so many W or VA begun")


FlatSteps = Annotated[list[FlatStepSheet], Field(min_length=1, max_length=20)]


class ContractSheet(Strict):
    """One contract's prices. Only a sheet with every price that its type needs can be built."""

    type: Annotated[ContractType | Literal["high-voltage"], BeforeValidator(_known_type)]
    retailer: str = ""
    adjustments: Annotated[list[str], Field(max_length=2, description="Fuel formulas")] = []
    capped: StrictBool = False
    metered: Prices | None = None
    power_factor_rule: PowerFactorRule | None = None
    base_units: Annotated[
        dict[str, BaseUnit], Field(max_length=2, description="Each formula's, at high voltage")
    ] = {}
    customer_charge: Price | None = Field(None, description="Yen a month for the contract")
    lamps: FlatSteps | None = Field(None, description="A month, for one lamp")
    devices: FlatSteps | None = Field(None, description="A month, for one small device")
    per_day: FlatSteps | None = Field(None, description="A day, by the total input")
    per_kw_day: FlatRateSheet | None = Field(None, description="Up to 5 kW")

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        wanted = price_fields(self.type)
        given = [field for field in _PRICE_FIELDS if getattr(self, field) is not None]
        unused = [field for field in given if field not in wanted]
        if self.power_factor_rule and not (self.metered and self.metered.tariff().basic):
            unused.append("power_factor_rule")
        if self.base_units and self.kind:
            unused.append("base_units")
        if unused:
            raise InputError(unused[0], Text("This contract type has no such price."))
        missing = [field for field in wanted if field not in given]
        if missing and not (wanted == _EITHER and given):
            raise InputError(missing[0], Text("This field is needed."))
        if self._flat() and len(self.adjustments) != 1:
            raise InputError("adjustments", Text("A flat rate needs exactly one fuel formula."))
        if self.kind is None and self.base_units.keys() != set(self.adjustments):
            problem = Text("High voltage has base units of its own. Give one for each formula.")
            raise InputError("base_units", problem)
        return self

    @property
    def kind(self) -> ContractType | None:
        return None if self.type == HIGH_VOLTAGE else ContractType(self.type)

    @property
    def label(self) -> Text:
        return self.kind.label if self.kind else Text("High-voltage power")

    def agreement(self, book: PriceBook, field: str = "sheet") -> Agreement:
        formulas = tuple(
            replace(formula, base_unit=self.base_units.get(formula.slug, formula.base_unit))
            for formula in formulas_named(book, self.adjustments, f"{field}.adjustments")
        )
        return Agreement(
            self.kind, self._metered(book.options), self._flat(), formulas, self.capped
        )

    def _metered(self, option_names: Mapping[str, Name]) -> Tariff | None:
        if self.metered is None:
            return None
        kind = self.kind
        when_suspended = None
        if kind is None:
            when_suspended = WhenSuspended.NO_USE_CHARGE
        elif kind.is_street:  # SE §39
            when_suspended = WhenSuspended.NOTHING
        return replace(
            self.metered.tariff(option_names, outage_discount=kind is not None),
            power_factor_rule=self.power_factor_rule,
            when_suspended=when_suspended,
        )

    def _flat(self) -> flat_rate.FlatTariff | None:
        if self.customer_charge is not None:
            lamps, devices = self._table("lamps"), self._table("devices")
            return flat_rate.PerLampAndDevice(self.customer_charge, lamps, devices)
        if self.per_day:
            return flat_rate.PerDay(self._table("per_day"))
        return flat_rate.PerKwDay(self.per_kw_day.rate()) if self.per_kw_day else None

    def _table(self, field: str) -> flat_rate.FlatTable:
        steps = [flat_rate.FlatStep(s.up_to, s.rate(), s.per) for s in getattr(self, field)]
        try:
            return flat_rate.FlatTable(tuple(steps))
        except InputError as error:
            raise InputError(field, error.text) from error


@cache
def example_sheets() -> Mapping[str, ContractSheet]:
    """One made-up sheet of each type, by type."""
    data = tomllib.loads(EXAMPLES.read_text(encoding="utf-8"))
    sheets = (validated(ContractSheet, data["all"] | sheet) for sheet in data["sheet"])
    return {str(sheet.type): sheet for sheet in sheets}
