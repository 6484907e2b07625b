"""The ways in which a person can state their use. Each of them gives a year of use."""

from collections.abc import Mapping, Set
from dataclasses import replace
from decimal import Decimal
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from billing.engine.contract import Contract
from billing.engine.errors import InputError
from billing.engine.periods import SLOTS_A_DAY
from billing.engine.plans import Plan
from billing.engine.price_book import PriceBook
from billing.engine.text import Name, Text
from billing.parsing.schema import AS_TEXT, Strict, WholeYen, number, whole
from simulator.comparison import uploads
from simulator.comparison.appliance_catalogue import ApplianceRecord, appliance_catalogue
from simulator.comparison.ranking import latest_month_numbered
from simulator.usage.estimate import bills
from simulator.usage.estimate.appliances import ApplianceUse, Season, TimeOfDay, year_of_appliances
from simulator.usage.half_hours import GivenHalfHours
from simulator.usage.meter.readings import Readings, Resolution
from simulator.usage.meter.remarks import Stamp
from simulator.usage.meter.year import MeteredYear
from simulator.usage.year import YearOfUse

# Whoever asks for a figure limits it. An estimate that is worked from one may be far larger.
AnyKwh = Annotated[Decimal, number(high=10**12), AS_TEXT]
_MonthNumber = Annotated[int, whole(low=1, high=12)]

MOST_WATTS, MOST_OF_A_KIND, LONGEST_NAME = 20_000, 99, 30  # These limit an appliance's row.
OWN = "own"  # The kind of an appliance that is not in the catalogue.
OWN_USE = ApplianceUse(
    OWN,
    Name("その他の家電", "Other appliance"),
    Decimal(100),
    Decimal(1),
    Decimal(1),
    Season.ALL.value,
    TimeOfDay.WAKING.value,
)


class UsageContext(NamedTuple):
    """What the rest of a scenario says, which an estimate may need."""

    book: PriceBook
    pattern: bills.UsagePattern
    plan: Plan | None
    contract: Contract | None
    options: Set[str]


class OneBill(Strict):
    kind: Literal["bill"] = "bill"
    kwh: AnyKwh
    bill_month: _MonthNumber | None = None  # None stands for an average month.

    def year(self, context: UsageContext) -> YearOfUse:
        return bills.year_of_one_bill(self.kwh, self.bill_month, context.pattern)


class BillAmount(Strict):
    kind: Literal["yen"] = "yen"
    yen: WholeYen
    bill_month: _MonthNumber

    def year(self, context: UsageContext) -> YearOfUse:
        book, pattern, plan, contract, options = context
        if plan is None:
            problem = Text(
                "Choose your current plan, so that the amount can be worked back to kWh."
            )
            raise InputError("yen", problem)
        month = latest_month_numbered(self.bill_month)
        return bills.year_of_amount(
            self.yen, month, pattern, book=book, plan=plan, contract=contract, options=options
        )


class TwelveMonths(Strict):
    kind: Literal["months"] = "months"
    kwh: Annotated[tuple[AnyKwh, ...], Field(min_length=12, max_length=12)]  # From January on.
    # This many of the twelve were on record or were typed. The others are estimates.
    recorded_months: Annotated[int, whole(high=12)] | None = None

    @property
    def notes(self) -> tuple[Text, ...]:
        if self.recorded_months in (None, 12):
            return ()
        if not self.recorded_months:
            return (Text("The twelve months are estimates."),)
        note = Text(
            "Usage is recorded for %(count)s of the 12 months. "
            "The rest is estimated from the area's seasonal pattern.",
            count=self.recorded_months,
        )
        return (note,)

    def year(self, context: UsageContext) -> YearOfUse:
        return context.pattern.year(self.kwh, *self.notes)


class Household(Strict):
    kind: Literal["household"] = "household"
    people: Annotated[int, whole(low=1, high=99)]
    dwelling: Literal["house", "flat"]

    def year(self, context: UsageContext) -> YearOfUse:
        return bills.year_of_household(self.people, self.dwelling, context.pattern)


class ApplianceEntry(Strict):
    """An appliance from the catalogue, or the person's own, which has a name and watts."""

    kind: str
    name: str = ""
    watts: Annotated[Decimal, number(high=MOST_WATTS), AS_TEXT] | None = None
    count: Annotated[int, whole(high=MOST_OF_A_KIND)]
    hours: Annotated[Decimal, number(high=24), AS_TEXT]
    season: Season
    time: TimeOfDay

    def use(self, catalogue: Mapping[str, ApplianceRecord]) -> ApplianceUse:
        if self.kind in catalogue:
            use = catalogue[self.kind].usual_use()
        elif self.kind == OWN and self.watts is not None:
            name = Name(self.name) if self.name else OWN_USE.name
            use = replace(OWN_USE, name=name, watts=self.watts, peak_amperes=self.watts / 100)
        else:
            raise InputError("appliances", Text("This appliance is no longer listed. Remove it."))
        use = replace(use, count=self.count, hours_a_day=self.hours)
        return replace(use, season=self.season.value, time_of_day=self.time.value)


def uses_of(entries: tuple[ApplianceEntry, ...], book: PriceBook) -> list[ApplianceUse]:
    return [entry.use(appliance_catalogue(book)) for entry in entries]


class Appliances(Strict):
    kind: Literal["appliances"] = "appliances"
    appliances: tuple[ApplianceEntry, ...]

    def year(self, context: UsageContext) -> YearOfUse:
        year = year_of_appliances(uses_of(self.appliances, context.book))
        night = context.pattern.night_percent
        return year if night is None else year.with_night_percent(night)


class MeterFile(Strict):
    kind: Literal["file"] = "file"
    upload: str  # The key of the stored readings.
    reading_day: Annotated[int, whole(low=1, high=31)] | None = None
    stamps: Stamp | None = None  # It overrules the reader, where the file leaves that open.

    def year(self, context: UsageContext) -> YearOfUse:
        pattern = context.pattern
        usual_day = pattern.year(()).day_shapes[0]
        return uploads.metered_year(
            self.upload, pattern.area, self.reading_day, pattern.profile, usual_day, self.stamps
        )


class HalfHourReadings(GivenHalfHours):
    """Readings that come with a request, and are stored nowhere."""

    kind: Literal["half-hours"] = "half-hours"
    reading_day: Annotated[int, whole(low=1, high=31)] | None = None

    def year(self, context: UsageContext) -> YearOfUse:
        units = enumerate(self.load.units, self.start.toordinal() * SLOTS_A_DAY)
        readings, pattern = Readings.of(Resolution.HALF_HOUR, dict(units)), context.pattern
        return MeteredYear(readings, pattern.area, self.reading_day, pattern.profile)


StatedUsage = Annotated[
    OneBill | BillAmount | TwelveMonths | Household | Appliances | MeterFile | HalfHourReadings,
    Field(discriminator="kind"),
]
