"""What the rest of a scenario means for its equipment."""

from collections.abc import Iterator
from decimal import Decimal
from typing import TYPE_CHECKING

from billing.engine.text import Text
from simulator.comparison.equipment.fitting import ELECTRIC_VEHICLE, NIGHT_STORAGE
from simulator.comparison.equipment.stated import Equipment
from simulator.comparison.ranking import Situation
from simulator.comparison.stated_usage import Appliances, BillAmount, Household, OneBill
from simulator.usage.equipment.home import Home
from simulator.usage.equipment.own_solar import Known
from simulator.usage.equipment.profiles import WayOfLife, climate_of
from simulator.usage.estimate.additions import YearWithAdditions
from simulator.usage.estimate.bills import ALL_ELECTRIC_NIGHT_PERCENT, UsagePattern
from simulator.usage.meter.year import MeteredYear
from simulator.usage.shapes import Profile
from simulator.usage.year import YearOfUse, as_shaped

if TYPE_CHECKING:
    from simulator.comparison.scenario import Scenario


def added_kinds(equipment: Equipment | None) -> Iterator[str]:
    if equipment and equipment.ev:
        yield "ev"
    if equipment and equipment.adds_ecocute:
        yield "ecocute"


def home_of(
    scenario: "Scenario",
    situation: Situation,
    pattern: UsagePattern,
    stated: YearOfUse,
    known: YearOfUse,
) -> Home:
    life = WayOfLife.SHOP if pattern.profile is Profile.POWER else WayOfLife.USUAL
    is_all_electric = pattern.profile is Profile.ALL_ELECTRIC
    if is_all_electric or (scenario.equipment and scenario.equipment.owns_ecocute):
        life = WayOfLife.ALL_ELECTRIC
    is_listed = isinstance(scenario.usage, Appliances)
    return Home(
        scenario.area,
        climate_of(scenario.area, scenario.prefecture),
        situation.months,
        known.monthly_kwh,
        life,
        metered=stated if isinstance(stated, MeteredYear) else None,
        own_days=as_shaped(stated).day_shapes if is_listed else None,
        added=situation.year.added if isinstance(situation.year, YearWithAdditions) else None,
        night_percent=pattern.night_percent,
        usual_night_percent=ALL_ELECTRIC_NIGHT_PERCENT
        if is_all_electric and not is_listed
        else None,
    )


def kwh_from_bills(scenario: "Scenario", year: YearOfUse) -> tuple[Known, ...]:
    """Return the kWh that a bill or a meter gave. Months that were spread from one bill are not."""
    usage, corrected = scenario.usage, [number - 1 for number in scenario.known_months or ()]
    groups: list[tuple[int, ...]] = [(bill,) for bill in range(12)]
    if isinstance(usage, Household | Appliances):
        return ()
    if isinstance(usage, OneBill | BillAmount):
        given = [usage.bill_month - 1] if usage.bill_month else range(12)
        groups = [tuple(bill for bill in given if bill not in corrected)]
        groups += [(bill,) for bill in corrected]
    return tuple(
        Known(bills, sum((year.monthly_kwh[bill] for bill in bills), Decimal(0)))
        for bills in groups
        if bills
    )


def counted_twice(scenario: "Scenario", listed: set[str]) -> Iterator[Text]:
    added = set(added_kinds(scenario.equipment))
    if "ev" in added and ELECTRIC_VEHICLE in listed:
        yield Text("Your appliances include an EV too, so two are counted.")
    if "ecocute" in added and (NIGHT_STORAGE in listed or scenario.all_electric):
        yield Text("Your home seems to have an EcoCute already, so a second is counted.")


def on_solar_in_file(scenario: "Scenario", year: YearOfUse) -> Iterator[Text]:
    equipment = scenario.equipment
    sells = isinstance(year, MeteredYear) and year.readings.shows_sales
    if sells and equipment and not equipment.owns_solar:
        yield Text("Your file shows that you sell power. To count that, choose “I have solar”.")
