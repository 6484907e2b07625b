"""Prices as plain data. The catalogue files, the API and the models all share this one format."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, StrictBool, model_validator

from billing.engine.adjustments import Formula
from billing.engine.areas import Area
from billing.engine.charges import energy
from billing.engine.charges.bands import ALL_MONTHS, Band, Banded, Days, band_label
from billing.engine.charges.basic import (
    BasicByAmperes,
    BasicBySize,
    BasicCharge,
    FixedBasic,
    SizeStep,
)
from billing.engine.charges.discounts import Discount, DiscountKind
from billing.engine.charges.minimums import FlatBlock, MinimumBlock
from billing.engine.contract import Unit
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.plans import Grade, Plan, Use, Version
from billing.engine.power_factor import PowerFactorRule
from billing.engine.price_book import PriceBook
from billing.engine.tariff import Tariff
from billing.engine.text import Name, Text
from billing.parsing import typed
from billing.parsing.schema import MAX_KWH, Percent, Price, Strict, only_one, whole
from billing.prices.charge_kinds import ChargeData

Amperes = Annotated[int, whole(typed.AMPERES, low=1, high=500)]
WholeKwh = Annotated[int, whole(typed.KWH, low=1, high=MAX_KWH)]
PricesByAmperes = Annotated[dict[Amperes, Price], Field(min_length=1, max_length=30)]
SHEET_SLUG = "price-sheet"
_BASIC_FIELDS = ("basic", "basic_by_amperes", "daily_basic_by_amperes", "basic_steps")


class TierSheet(Strict):
    up_to: WholeKwh | None = None
    price: Price


Tiers = Annotated[list[TierSheet], Field(max_length=20)]


def _tiered(tiers: list[TierSheet], label: Text = energy.ENERGY) -> energy.Tiered:
    return energy.Tiered(tuple(energy.Tier(tier.up_to, tier.price) for tier in tiers), label)


class StepSheet(Strict):
    up_to: Annotated[int, whole(low=1, high=100_000)] | None = None
    yen: Price | None = None
    per_unit: Price | None = None


class SeasonsSheet(Strict):
    summer: Price
    other: Price


class BlockSheet(Strict):
    kwh: WholeKwh
    yen: Price


class BandSheet(Strict):
    name: Annotated[str, Field(min_length=1, max_length=40)]
    price: Price | None = None
    tiers: Tiers | None = None
    hours: Annotated[list[str], Field(min_length=1, max_length=12)]
    days: Days = Days.ALL
    months: Annotated[list[Annotated[int, whole(low=1, high=12)]], Field(max_length=12)] = []

    def band(self) -> Band:
        only_one(self, "price", "tiers")
        tiers = self.tiers or [] if self.price is None else [TierSheet(price=self.price)]
        rates = _tiered(tiers, band_label(self.name))
        months = frozenset(self.months) or ALL_MONTHS
        return Band(self.name, rates, tuple(self.hours), self.days, months)


class DiscountSheet(Strict):
    option: Annotated[str, Field(min_length=1, max_length=50)]
    yen: Price | None = None
    yen_per_kwh: Price | None = None
    percent: Percent | None = None
    at_most: Price | None = Field(None, description="Yen a bill")

    def discount(self, option_names: Mapping[str, Name]) -> Discount:
        kind = DiscountKind(str(only_one(self, *DiscountKind)))
        name = option_names.get(self.option)
        return Discount(self.option, kind, getattr(self, kind), name, self.at_most)


class Prices(Strict):
    """The price fields of a version. Only prices that make a sound tariff can be built."""

    basic: Price | None = Field(None, description="Yen a month for this contract")
    basic_by_amperes: PricesByAmperes | None = None
    daily_basic_by_amperes: PricesByAmperes | None = None
    basic_steps: Annotated[list[StepSheet], Field(min_length=1, max_length=20)] | None = None
    half_basic_when_unused: StrictBool = False
    minimum_block: BlockSheet | None = None
    flat_block: BlockSheet | None = Field(
        None, description="Like minimum_block, but adjustments and levy are on the kWh used"
    )
    tiers: Tiers | None = None
    seasons: SeasonsSheet | None = None
    bands: Annotated[list[BandSheet], Field(max_length=30)] | None = None
    extra_holidays: Annotated[list[str], Field(max_length=60)] = []
    saturday_is_weekday: StrictBool = False
    minimum_monthly: Price | None = None
    discounts: Annotated[list[DiscountSheet], Field(max_length=20)] = []
    # Every kind of charge that has no field above is listed here, and needs no code in this file.
    charges: Annotated[list[ChargeData], Field(max_length=20)] = []

    @model_validator(mode="after")
    def _is_sound(self) -> Self:
        self.tariff()
        return self

    def tariff(
        self, option_names: Mapping[str, Name] | None = None, *, outage_discount: bool = True
    ) -> Tariff:
        block, flat = self.minimum_block, self.flat_block
        return Tariff(
            energy=self._energy(),
            basic=self._basic(),
            half_basic_when_unused=self.half_basic_when_unused,
            minimum_block=MinimumBlock(block.kwh, block.yen) if block else None,
            minimum_monthly=self.minimum_monthly,
            discounts=tuple(each.discount(option_names or {}) for each in self.discounts),
            outage_discount=outage_discount,
            further_charges=tuple(self.charges),
            flat_block=FlatBlock(flat.kwh, flat.yen) if flat else None,
        )

    def _energy(self) -> energy.EnergyCharge:
        if not (self.tiers or self.seasons or self.bands):
            raise InputError("tiers", Text("There is no energy price."))
        only_one(self, "tiers", "seasons", "bands")
        if self.seasons:
            return energy.Seasonal(self.seasons.summer, self.seasons.other)
        if self.bands:
            holidays = frozenset(map(_month_and_day, self.extra_holidays))
            bands = tuple(sheet.band() for sheet in self.bands)
            return Banded(bands, holidays, self.saturday_is_weekday)
        return _tiered(self.tiers or [])

    def _basic(self) -> BasicCharge | None:
        only_one(self, *_BASIC_FIELDS, required=False)
        if self.basic is not None:
            return FixedBasic(self.basic)
        if self.basic_by_amperes:
            return BasicByAmperes(self.basic_by_amperes)
        if self.daily_basic_by_amperes:
            return BasicByAmperes(self.daily_basic_by_amperes, daily=True)
        if self.basic_steps:
            return _by_size(self.basic_steps)
        if not (self.minimum_block or self.flat_block) and self.minimum_monthly is None:
            problem = Text(
                "There is no basic charge or minimum charge. If there really is none, enter 0."
            )
            raise InputError("basic", problem)
        return None


def _by_size(sheets: list[StepSheet]) -> BasicBySize:
    steps, per_unit = [], None
    for sheet in sheets:
        fixed = (sheet.up_to, sheet.yen)
        if per_unit is None and sheet.per_unit is not None and fixed == (None, None):
            per_unit = sheet.per_unit
        elif per_unit is None and sheet.per_unit is None and sheet.up_to and sheet.yen is not None:
            steps.append(SizeStep(sheet.up_to, sheet.yen))
        else:
            problem = Text(
                "A step has a size and its charge. Only the last may have a price per unit instead."
            )
            raise InputError("basic_steps", problem)
    return BasicBySize(tuple(steps), per_unit)


def _month_and_day(text: str) -> tuple[int, int]:
    try:
        day: date = typed.read_date(f"2024-{text}")  # In a leap year, 02-29 is a day too.
    except InputError as error:
        problem = Text("Write a holiday like 12-31, not “%(value)s”.", value=typed.shortened(text))
        raise InputError("extra_holidays", problem) from error
    return day.month, day.day


def formulas_named(book: PriceBook, slugs: list[str], field: str) -> tuple[Formula, ...]:
    formulas = tuple(book.formula(slug, field) for slug in slugs)
    if len({formula.kind for formula in formulas}) < len(formulas):
        problem = Text("Name at most one fuel formula and one remote-island formula.")
        raise InputError(field, problem)
    return formulas


class PriceSheet(Prices):
    """Prices given in place: a plan that is not listed, or prices agreed per contract."""

    adjustments: Annotated[list[str], Field(max_length=4)] = []
    capped: StrictBool = False
    adjustments_assumed: StrictBool = False
    outage_discount: StrictBool = True
    power_factor_rule: PowerFactorRule | None = None

    def plan(self, book: PriceBook, *, area: Area | None = None, use: Use = Use.LIGHTING) -> Plan:
        """The sheet as a plan whose prices hold in every month."""
        tariff = self.tariff(book.options, outage_discount=self.outage_discount)
        tariff = replace(tariff, power_factor_rule=self.power_factor_rule)
        formulas = formulas_named(book, self.adjustments, "price_sheet.adjustments")
        return Plan(
            slug=SHEET_SLUG,
            retailer=Name("掲載外プラン", "Your"),
            name=Name("ご契約の単価", "own prices"),
            area=area,
            use=use,
            unit=Unit.AMPERES if self.basic_by_amperes or self.daily_basic_by_amperes else None,
            versions=(Version(Month(typed.FIRST_YEAR, 1), tariff, Grade.GIVEN),),
            formulas=formulas,
            capped=self.capped,
            adjustments_assumed=self.adjustments_assumed,
        )


def _basic_may_be_left_out(sheet: object) -> object:
    fixed = (*_BASIC_FIELDS, "minimum_block", "flat_block", "minimum_monthly")
    if isinstance(sheet, dict) and all(sheet.get(field) is None for field in fixed):
        return sheet | {"basic": 0}
    return sheet


# A single bill may have energy prices alone, and its notes then say so. Prices that are stored or
# compared must state their basic charge, even if it is 0.
SheetForOneBill = Annotated[PriceSheet, BeforeValidator(_basic_may_be_left_out)]
