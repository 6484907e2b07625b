"""The scenarios that a quote keeps. None needs a meter file, or names anyone."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from billing.engine.rounding import round_half_up
from simulator.comparison.equipment.stated import MOST_SOLD_KWH, Equipment
from simulator.comparison.scenario import ALL_ELECTRIC, NIGHT_STORAGE, Scenario
from simulator.comparison.stated_usage import (
    ApplianceEntry,
    Appliances,
    BillAmount,
    MeterFile,
    OneBill,
    TwelveMonths,
)
from simulator.desk.offers import Offer
from simulator.usage.equipment.year import EquippedYear
from simulator.usage.meter.year import MeteredYear
from simulator.usage.year import YearOfUse, as_shaped


def as_billed(offer: Offer) -> Scenario:
    """Return the twelve figures that the quoted plan billed. Any equipment is already in them."""
    told, situation, use = offer.inputs.scenario, offer.situation, offer.use_on(offer.year)
    stated = {*told.options, *((ALL_ELECTRIC, NIGHT_STORAGE) if told.all_electric else ())}
    # These came with the appliances or the equipment, which are left out here.
    implied = (situation.options & offer.inputs.book.options.keys()) - stated
    return _dated(offer, told).but(
        usage=_twelve_months(use),
        options=(*told.options, *sorted(implied)),
        known_months=None,
        additions=(),
        night_percent=Decimal(as_shaped(use).night_percent),
        measured_bands=None,
        equipment=None,
    )


def with_equipment(offer: Offer) -> Scenario | None:
    """Return the use as it was stated, with the equipment still to be counted, if there is any."""
    if offer.equipment is None:
        return None
    inputs = offer.inputs
    told, stated = anonymous(inputs.scenario), inputs.stated_year
    night = told.night_share(inputs.book)
    if isinstance(told.usage, BillAmount):  # Later prices would work it back to other kWh.
        month = told.usage.bill_month
        told = told.but(usage=OneBill(kwh=stated.monthly_kwh[month - 1], bill_month=month))
    elif isinstance(stated, MeteredYear):
        night = night if stated.night_percent is None else stated.night_percent
        told = told.but(
            usage=_twelve_months(inputs.known_year or stated),
            known_months=None,
            equipment=_with_a_years_sales(offer.equipment, offer.situation.year),
        )
    return _dated(offer, told).but(
        night_percent=None if night is None else Decimal(night), measured_bands=None
    )


def anonymous(scenario: Scenario) -> Scenario:
    """A meter file's key and an appliance's name would outlive the customer's erasure."""

    def unnamed(entries: Sequence[ApplianceEntry]) -> tuple[ApplianceEntry, ...]:
        return tuple(entry.model_copy(update={"name": ""}) for entry in entries)

    usage = scenario.usage
    if isinstance(usage, MeterFile):
        usage = usage.model_copy(update={"upload": ""})
    elif isinstance(usage, Appliances):
        usage = Appliances(appliances=unnamed(usage.appliances))
    return scenario.but(usage=usage, additions=unnamed(scenario.additions))


def _dated(offer: Offer, scenario: Scenario) -> Scenario:
    plan = offer.situation.current_plan
    return scenario.but(current_plan=plan and plan.slug, first_month=offer.situation.first_month)


def _twelve_months(year: YearOfUse) -> TwelveMonths:
    return TwelveMonths(kwh=tuple(Decimal(round_half_up(month)) for month in year.monthly_kwh))


def _with_a_years_sales(equipment: Equipment, year: YearOfUse) -> Equipment:
    """What a monitor's file says was sold is kept as one figure, before anything is added."""
    assert isinstance(year, EquippedYear)
    solar, panels = equipment.solar, year.home.panels
    if not (solar and panels and panels.sold) or solar.sold_kwh is not None:
        return equipment
    today = replace(year, home=replace(year.home, added=None), battery=None, blocks=())
    sold = Decimal(min(round_half_up(today.plain.energy.sold), MOST_SOLD_KWH))
    return equipment.but(solar=solar.model_copy(update={"sold_kwh": sold, "sold_month": None}))
