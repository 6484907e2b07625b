"""A scenario: all that a person told us, as one plain value.

The page, the API, the bill checker, a supply point, a call and a quote each make one. It names
plans and appliances by identifier and holds no price, so it can be stored and priced again later.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Any, Self

from billing.engine.areas import Area
from billing.engine.charges.bands import Banded
from billing.engine.errors import InputError
from billing.engine.plans import Plan, Use
from billing.engine.price_book import PriceBook
from billing.engine.rounding import truncate_to_sen
from billing.engine.text import Text
from billing.engine.usage import Usage
from billing.parsing.schema import BillMonth, ContractSize, Kwh, Percent, Strict, validated, whole
from billing.prices.sheets import SHEET_SLUG, PriceSheet
from billing.wording import Yen
from simulator.comparison.appliance_catalogue import appliance_catalogue
from simulator.comparison.equipment.fitting import ELECTRIC_VEHICLE, Premises
from simulator.comparison.equipment.fitting import NIGHT_STORAGE as NIGHT_STORAGE
from simulator.comparison.equipment.resolving import (
    added_kinds,
    counted_twice,
    home_of,
    kwh_from_bills,
    on_solar_in_file,
)
from simulator.comparison.equipment.stated import Equipment
from simulator.comparison.ranking import (
    Situation,
    next_month,
    standard_plan_for,
    standing_discounts,
)
from simulator.comparison.stated_usage import (
    AnyKwh,
    ApplianceEntry,
    Appliances,
    BillAmount,
    OneBill,
    StatedUsage,
    UsageContext,
    uses_of,
)
from simulator.usage.estimate.additions import YearWithAdditions
from simulator.usage.estimate.appliances import ApplianceUse, year_of_appliances
from simulator.usage.estimate.bills import UsagePattern
from simulator.usage.reshaping import resized, with_billed_bands
from simulator.usage.shapes import Profile
from simulator.usage.year import YearOfUse, night_percent_of_bands

ALL_ELECTRIC = "all-electric"
# Whoever lists all of these appliances has that option, whether or not they say so.
_SHOWN_BY = (
    ({"ecocute"}, NIGHT_STORAGE),
    ({"ecocute", "ih-hob"}, ALL_ELECTRIC),
    ({"ev"}, ELECTRIC_VEHICLE),
    ({"ev-6kw"}, ELECTRIC_VEHICLE),
)
BANDS_DO_NOT_FIT = Text("The time bands in this link are damaged. Enter the share used at night.")
KnownMonths = dict[Annotated[int, whole(low=1, high=12)], Kwh]


class MeasuredBands(Strict):
    """One bill's kWh in each time band. Its plan says which hours those are."""

    plan: str
    month: BillMonth
    kwh: dict[str, AnyKwh]


class Scenario(Strict):
    """What the person has not told us is None. `resolve` refuses one that says too little."""

    area: Area
    prefecture: Annotated[int, whole(low=1, high=47)] | None = None
    use: Use = Use.LIGHTING
    contract: ContractSize | None = None
    current_plan: str | None = None  # `SHEET_SLUG` stands for `price_sheet`.
    price_sheet: PriceSheet | None = None
    options: tuple[str, ...] = ()
    all_electric: bool = False
    usage: StatedUsage | None = None
    additions: tuple[ApplianceEntry, ...] = ()  # These are to be bought, on top of `usage`.
    night_percent: Percent | None = None  # The share from 23:00 to 07:00 wins over the bands.
    measured_bands: MeasuredBands | None = None
    first_month: BillMonth | None = None  # None stands for next month, whenever that is.
    no_leaving_fee: bool = False
    # These bills are known, by month number. They replace those months of `usage`.
    known_months: KnownMonths | None = None
    sheet_size: ContractSize | None = None  # The sheet's basic charge is for this, not `contract`.
    unmatched_plan: str | None = None  # This plan did not give the total of the person's bill.
    equipment: Equipment | None = None

    def to_json(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_none=True)

    @classmethod
    def from_json(cls, data: object) -> Self:
        return validated(cls, data)

    def but(self, **changes: object) -> Self:
        return self.model_copy(update=changes)

    def plan_named(self, book: PriceBook, slug: str) -> Plan:
        if slug == SHEET_SLUG and self.price_sheet:
            sheet = self.price_sheet
            if (basic := self.resized_basic) is not None:
                sheet = sheet.model_copy(update={"basic": basic})
            return sheet.plan(book, area=self.area, use=self.use)
        return book.plan(slug, "current_plan")

    @property
    def resized_basic(self) -> Decimal | None:
        """A bill prints the basic charge of one size. Nearly all plans scale it in proportion."""
        now, then = (size.contract() if size else None for size in (self.contract, self.sheet_size))
        if not (now and then and self.price_sheet and self.price_sheet.basic):
            return None
        return truncate_to_sen(self.price_sheet.basic * now.load_kw / then.load_kw)

    def night_share(self, book: PriceBook) -> Decimal | int | None:
        """Return the percent that was stated, or else the one that best fits the measured bands."""
        bands = self.measured_bands
        if bands is None or self.night_percent is not None:
            return self.night_percent
        return night_percent_of_bands(
            Usage.banded(bands.kwh), self._billed_under(book, bands), bands.month
        )

    def _billed_under(self, book: PriceBook, bands: MeasuredBands) -> Banded:
        try:
            energy = self.plan_named(book, bands.plan).version_for(bands.month).tariff.energy
        except InputError as error:
            raise InputError("measured_bands", BANDS_DO_NOT_FIT) from error
        if not (isinstance(energy, Banded) and bands.kwh.keys() <= set(energy.meter_names)):
            raise InputError("measured_bands", BANDS_DO_NOT_FIT)
        return energy

    def with_measured_bands(self, book: PriceBook, year: YearOfUse) -> YearOfUse:
        """The bill that the year was estimated from keeps its bands, and so its total."""
        bands = self.measured_bands
        if bands is None or self.night_percent is not None or not isinstance(self.usage, OneBill):
            return year
        billed = Usage.banded(bands.kwh).by_band or {}
        return with_billed_bands(year, bands.month.number, self._billed_under(book, bands), billed)


@dataclass(frozen=True)
class ResolvedScenario:
    """A scenario with its names looked up in one price book, and its year of use worked out."""

    book: PriceBook
    scenario: Scenario
    situation: Situation
    stated_year: YearOfUse  # It leaves out the additions.
    appliance_uses: list[ApplianceUse]  # These are the whole home's, or else the additions.
    known_year: YearOfUse | None = None  # This is `stated_year` with the known months put in.
    premises: Premises | None = None  # With equipment, this is the situation before it is counted.

    @property
    def loads_at_peak(self) -> list[ApplianceUse]:
        """The appliances, and a charger or a heater that the equipment adds to them."""
        catalogue = appliance_catalogue(self.book)
        kinds = (kind for kind in added_kinds(self.scenario.equipment) if kind in catalogue)
        return [*self.appliance_uses, *(catalogue[kind].usual_use() for kind in kinds)]


def resolve(book: PriceBook, scenario: Scenario, plan: Plan | None = None) -> ResolvedScenario:
    """Raise `InputError` if it cannot be compared. Pass the current `plan` if you have it."""
    if scenario.usage is None:
        raise InputError("usage", Text("This field is needed."))
    contract = scenario.contract.contract() if scenario.contract else None
    if plan is None and scenario.current_plan is not None:
        plan = scenario.plan_named(book, scenario.current_plan)
    doubts = list(_doubts(scenario))
    if plan is None and isinstance(scenario.usage, BillAmount):
        plan = standard_plan_for(book, scenario.area, scenario.use, contract)
        doubts += [_standard_is_assumed(plan)] if plan else []

    at_home = scenario.usage.appliances if isinstance(scenario.usage, Appliances) else ()
    shown = options_shown_by((*at_home, *scenario.additions))
    options = standing_discounts(book, plan).union(scenario.options, shown)
    profile = Profile.LIGHTING
    if scenario.use is not Use.LIGHTING:
        profile = Profile.POWER
    elif scenario.all_electric:
        options, profile = options | {ALL_ELECTRIC, NIGHT_STORAGE}, Profile.ALL_ELECTRIC
    doubts += counted_twice(scenario, shown)
    pattern = UsagePattern(scenario.area, profile, scenario.night_share(book))

    stated = scenario.usage.year(UsageContext(book, pattern, plan, contract, options))
    year = scenario.with_measured_bands(book, stated)
    if known := scenario.known_months:
        months = enumerate(stated.monthly_kwh, start=1)
        year = resized(year, tuple(known.get(number, kwh) for number, kwh in months))
    known_year = year
    if added := uses_of(scenario.additions, book):
        year = YearWithAdditions(year, year_of_appliances(added))

    doubts += on_solar_in_file(scenario, stated)
    situation = Situation(
        scenario.area,
        contract,
        year,
        scenario.first_month or next_month(),
        scenario.use,
        plan,
        options,
        scenario.no_leaving_fee,
        tuple(doubts),
        current_is_unmatched=plan is not None and plan.slug == scenario.unmatched_plan,
    )
    uses = uses_of(at_home, book) + added
    premises = None
    if scenario.equipment and scenario.equipment.has_any:
        home = home_of(scenario, situation, pattern, stated, known_year)
        premises = Premises(book, situation, home, kwh_from_bills(scenario, known_year))
        situation = premises.fitted_with(scenario.equipment)
    return ResolvedScenario(book, scenario, situation, stated, uses, known_year, premises)


def options_shown_by(appliances: Iterable[ApplianceEntry]) -> set[str]:
    kinds = {each.kind for each in appliances if each.count}
    return {option for needed, option in _SHOWN_BY if needed <= kinds}


def _standard_is_assumed(plan: Plan) -> Text:
    return Text("We take your plan to be the area's standard one, %(plan)s.", plan=plan.title)


def _doubts(scenario: Scenario) -> Iterator[Text]:
    basic = scenario.resized_basic
    if basic is not None and scenario.sheet_size and scenario.current_plan == SHEET_SLUG:
        yield Text(
            "You entered the basic charge for %(size)s. For this size we assume %(basic)s, "
            "in proportion.",
            size=scenario.sheet_size.contract(),
            basic=Yen(basic),
        )
