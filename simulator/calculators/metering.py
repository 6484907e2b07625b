"""Meter readings, estimates, agreed usage and days of outage."""

from decimal import Decimal
from typing import Annotated, Self

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from pydantic import Field, StrictBool, model_validator

from billing.engine.errors import InputError
from billing.engine.metering import agreed, estimates, outages, readings
from billing.engine.rounding import round_half_up
from billing.engine.text import Text
from billing.engine.working import Working
from billing.parsing import typed
from billing.parsing.schema import AS_TEXT, Day, Kwh, Strict, number, only_one, whole
from simulator.calculators.calculator import DayCount, Size, calculator
from simulator.calculators.equipment import EquipmentEntry
from simulator.calculators.tool import Section, page
from simulator.forms.layout.common_fields import (
    DAYS,
    MONTHS,
    NEXT_READING_DAY,
    PREVIOUS_READING_DAY,
    SIZE,
    TEXT,
    day,
    equipment,
    kwh,
    method,
)
from simulator.forms.layout.nodes import Entry, Group, Rows, Tick, Words, among

Reading = Annotated[Decimal, number(typed.KWH, high=10**9, places=4), AS_TEXT]
Multiplier = Annotated[Decimal, number(("倍",), low=1, high=100_000, places=3), AS_TEXT]


_SETTLED = dict.fromkeys(("settled_kwh", "difference_kwh", "last_month_kwh"), int | None)


_MEASURED = _("Use measured")
_ANNOUNCED = _("Announced reading day")


def _span_rows(name: str, label: Words) -> Rows:
    return Rows(
        name,
        label,
        hint=_("Give the size only where it changed."),
        of=(Entry("days", _("Length"), unit=DAYS), Entry("size", SIZE)),
        add=_("Add a part"),
        limit=24,
        needed=True,
    )


class MeterEntry(Strict):
    previous: Reading = Field(description="The last reading, or that on fitting")
    current: Reading = Field(description="This reading, or that on removal")
    multiplier: Multiplier = Decimal(1)
    demand: Reading | None = Field(None, description="The maximum-demand reading")
    digits: Annotated[int, whole(low=3, high=9)] | None = Field(
        None, description="Whole digits of the dial, if it went past zero"
    )


class MeterReadingRequest(Strict):
    meters: Annotated[
        list[MeterEntry], Field(min_length=1, max_length=10, description="Two after a replacement")
    ]


@calculator("meter-reading", Text("Use from meter readings"), kwh=int, maximum_demand_kw=int | None)
def meter_reading(request: MeterReadingRequest) -> Working:
    return readings.metered_use([readings.Meter(**dict(meter)) for meter in request.meters])


METER_READING = page(
    "meter-reading",
    _("kWh and maximum demand from the dials, with multipliers and a replaced meter."),
    Rows(
        "meters",
        _("Meters"),
        hint=_("After a replacement, give the old meter and the new one."),
        of=(
            Entry("previous", _("Previous reading")),
            Entry("current", _("This reading")),
            Entry("multiplier", _("Multiplier")),
            Entry("demand", _("Demand reading")),
            Entry("digits", _("Digits on the dial"), hint=_("Only if it went past zero.")),
        ),
        add=_("Add a meter"),
        limit=10,
        needed=True,
    ),
    example={
        "meters": [
            {"previous": "1200.5", "current": "1250.0", "multiplier": 60, "demand": "1.25"},
            {"previous": 0, "current": "20.5", "multiplier": 60, "demand": "1.40"},
        ]
    },
)


class ReadingDayRequest(Strict):
    announced: Day = Field(description="The reading day that was announced")
    high_voltage_kw: Size | None = Field(None, description="The contract, if it is high-voltage")
    visited_on: Day | None = Field(None, description="The day of a visit that found nobody in")


@calculator("reading-day", Text("Day that counts as the reading"), reading_day=str)
def reading_day(request: ReadingDayRequest) -> Working:
    return readings.reading_day(**dict(request))


READING_DAY = page(
    "reading-day",
    _("Which day counts when nobody was in, or the contract is 500 kW or more."),
    day("announced", _ANNOUNCED),
    day("visited_on", _("Day of a visit with nobody in")),
    Entry("high_voltage_kw", _("High-voltage contract"), unit="kW", width="wide"),
    example={"announced": "2026-08-18", "high_voltage_kw": 500},
)


class MissedReadingRequest(Strict):
    previous_kwh: Kwh = Field(description="What the last reading gave")
    previous_months: Annotated[int, whole(low=1, high=24)] = Field(1, description="It covered")
    next_kwh: Kwh | None = Field(None, description="All use from the last reading to the next")
    months: Annotated[int, whole(low=2, high=24)] = Field(2, description="The next reading covers")


@calculator("missed-reading", Text("A missed reading"), **{"provisional_kwh": int, **_SETTLED})
def missed_reading(request: MissedReadingRequest) -> Working:
    return estimates.missed_reading(
        round_half_up(request.previous_kwh),
        previous_months=request.previous_months,
        next_kwh=None if request.next_kwh is None else round_half_up(request.next_kwh),
        months=request.months,
    )


MISSED_READING = page(
    "missed-reading",
    _("What is billed for a month that was not read, and how the next reading settles it."),
    Group(
        "",
        _("The last reading"),
        of=(
            kwh("previous_kwh", _MEASURED),
            Entry("previous_months", _("Time covered"), unit=MONTHS),
        ),
    ),
    Group(
        "",
        _("The next reading, once it is known"),
        of=(kwh("next_kwh", _MEASURED), Entry("months", _("Time covered"), unit=MONTHS)),
    ),
    example={"previous_kwh": 300, "previous_months": 1, "next_kwh": 701, "months": 2},
)


class ShiftedReadingRequest(Strict):
    kwh: Kwh = Field(description="What the reading gave")
    previous_reading_day: Day
    reading_day: Day = Field(description="The day that was announced")
    read_on: Day = Field(description="The day the meter was really read")


@calculator("shifted-reading", Text("A reading on another day"), kwh=int, carried_kwh=int)
def shifted_reading(request: ShiftedReadingRequest) -> Working:
    days = (request.previous_reading_day, request.reading_day, request.read_on)
    return estimates.shifted_reading(round_half_up(request.kwh), *days)


SHIFTED_READING = page(
    "shifted-reading",
    _("The use to bill when the meter was read before or after the announced day."),
    kwh("kwh", _MEASURED),
    day("previous_reading_day", PREVIOUS_READING_DAY),
    day("reading_day", _ANNOUNCED),
    day("read_on", _("Day it was really read")),
    example={
        "kwh": 330,
        "previous_reading_day": "2026-06-10",
        "reading_day": "2026-07-10",
        "read_on": "2026-07-13",
    },
)


class FirstReadingRequest(Strict):
    kwh: Kwh = Field(description="All use from the start of supply to the next reading day")
    supply_start: Day
    reading_day: Day = Field(description="The first reading day, on which nothing was read")
    next_reading_day: Day


@calculator(
    "first-reading", Text("A first period that was not read"), first_kwh=int, second_kwh=int
)
def first_reading(request: FirstReadingRequest) -> Working:
    days = (request.supply_start, request.reading_day, request.next_reading_day)
    return estimates.skipped_first_reading(round_half_up(request.kwh), *days)


FIRST_READING = page(
    "first-reading",
    _("Splits the first reading when supply began just before a reading day."),
    kwh("kwh", _MEASURED),
    day("supply_start", _("First day of supply")),
    day("reading_day", _("Reading day that was skipped")),
    day("next_reading_day", NEXT_READING_DAY),
    example={
        "kwh": 350,
        "supply_start": "2026-06-05",
        "reading_day": "2026-06-10",
        "next_reading_day": "2026-07-10",
    },
)


class SpanEntry(Strict):
    days: DayCount
    size: Size | None = Field(None, description="The contract's size, where it changed")


Spans = Annotated[list[SpanEntry], Field(min_length=1, max_length=24)]


def _spans(entries: list[SpanEntry], field: str) -> list[estimates.Span]:
    if len({entry.size is None for entry in entries}) > 1:
        raise InputError(field, Text("Give the size for every part, or for none."))
    return [estimates.Span(entry.days, entry.size or Decimal(1)) for entry in entries]


class SplitReadingRequest(Strict):
    kwh: Kwh = Field(description="What the reading gave")
    spans: Spans = Field(description="The parts that are billed apart, in order")


@calculator("split-reading", Text("One reading split by days and size"), kwh=list[int])
def split_reading(request: SplitReadingRequest) -> Working:
    return estimates.split_reading(round_half_up(request.kwh), _spans(request.spans, "spans"))


SPLIT_READING = page(
    "split-reading",
    _("Shares one reading among parts that are billed apart."),
    kwh("kwh", _MEASURED),
    _span_rows("spans", _("The parts, in order")),
    example={"kwh": 1000, "spans": [{"days": 10, "size": 60}, {"days": 20, "size": 90}]},
)


class PastUse(Strict):
    kwh: Kwh = Field(description="Of the month before, that month last year, or three months")
    measured: Spans = Field(description="The days over which that was used")
    agreed: Spans = Field(description="The days to be agreed")


class EquipmentInUse(EquipmentEntry):
    hours: Annotated[Decimal, number(typed.HOURS, high=87_840), AS_TEXT] = Field(
        description="Of each, in the whole period"
    )


class NewMeter(Strict):
    kwh: Kwh
    days: DayCount = Field(description="The days it has run: at least 10")
    agreed_days: DayCount


class MeterError(Strict):
    kwh: Kwh
    percent: Annotated[Decimal, number(typed.PERCENT, low=-99, high=1000), AS_TEXT] = Field(
        description="Above zero where the meter ran fast"
    )
    raised_on: Day | None = Field(None, description="If nobody knows when the error began")


class AgreedUsageRequest(Strict):
    past_use: PastUse | None = None
    equipment: Annotated[list[EquipmentInUse], Field(min_length=1, max_length=200)] | None = None
    new_meter: NewMeter | None = None
    meter_error: MeterError | None = None
    reference_meter_kwh: Kwh | None = None

    @model_validator(mode="after")
    def _is_one_method(self) -> Self:
        only_one(self, *type(self).model_fields)
        return self


@calculator("agreed-usage", Text("Agreed use"), kwh=int, first_month=str | None)
def agreed_usage(request: AgreedUsageRequest) -> Working:
    if past := request.past_use:
        spans, count = _spans(past.measured + past.agreed, "past_use"), len(past.measured)
        return agreed.from_past_use(past.kwh, spans[:count], spans[count:])
    if request.equipment:
        used = [each for each in request.equipment if not each.spare]
        return agreed.from_equipment(
            [(each.equipment().input_watts() * each.count, each.hours) for each in used]
        )
    if new := request.new_meter:
        return agreed.from_new_meter(new.kwh, new.days, new.agreed_days)
    if error := request.meter_error:
        return agreed.from_known_error(error.kwh, error.percent, error.raised_on)
    assert request.reference_meter_kwh is not None
    return agreed.from_reference_meter(request.reference_meter_kwh)


AGREED_USAGE = page(
    "agreed-usage",
    _("The five ways to agree on the use when a meter was faulty."),
    method(
        _("Work it out from"),
        ("past", _("Past use")),
        ("equipment", _("Equipment and its hours")),
        ("new", _("The new meter")),
        ("reference", _("A reference meter")),
        ("error", _("The meter's known error")),
    ),
    Group(
        "past_use",
        of=(
            kwh("kwh", _MEASURED, hint=_("Last month, this month last year, or three months.")),
            _span_rows("measured", _("Days measured")),
            _span_rows("agreed", _("Days to be agreed")),
        ),
        when=among("method", "past"),
        needed=True,
    ),
    equipment(
        Entry("hours", _("Hours of use, each"), unit="h"),
        when=among("method", "equipment"),
        needed=True,
    ),
    Group(
        "new_meter",
        of=(
            kwh("kwh", _MEASURED, width="wide"),
            Entry("days", _("Days measured"), unit=DAYS),
            Entry("agreed_days", _("Days to be agreed"), unit=DAYS),
        ),
        when=among("method", "new"),
        needed=True,
    ),
    kwh("reference_meter_kwh", _MEASURED, when=among("method", "reference"), needed=True),
    Group(
        "meter_error",
        of=(
            kwh("kwh", _MEASURED),
            Entry(
                "percent",
                _("Error of the meter"),
                unit="%",
                attrs=TEXT,
                hint=_("Negative if it ran slow."),
            ),
            day("raised_on", _("Day it was raised"), hint=_("If nobody knows when it began.")),
        ),
        when=among("method", "error"),
        needed=True,
    ),
    example={
        "past_use": {"kwh": 920, "measured": [{"days": 92}], "agreed": [{"days": 31}]},
        "equipment": [{"kind": "input", "rating": 1200, "count": 2, "hours": 120}],
        "new_meter": {"kwh": 150, "days": 15, "agreed_days": 31},
        "reference_meter_kwh": 305,
        "meter_error": {"kwh": 330, "percent": 10},
    },
)


class OutageEntry(Strict):
    day: Day
    minutes: Annotated[int, whole(("分", "min"), low=1, high=1440)]
    works_notified_on: Day | None = Field(None, description="For maintenance: the day of notice")
    customers_fault: StrictBool = False


class OutageDaysRequest(Strict):
    outages: Annotated[
        list[OutageEntry], Field(min_length=1, max_length=200, description="Of one period")
    ]


@calculator("outage-days", Text("Days with an hour or more off"), outage_days=int, percent=int)
def outage_days(request: OutageDaysRequest) -> Working:
    return outages.outage_days([outages.Outage(**dict(each)) for each in request.outages])


OUTAGE_DAYS = page(
    "outage-days",
    _("Which of a period's outages count towards the discount."),
    Rows(
        "outages",
        _("Outages"),
        of=(
            day("day", _("Day of the outage")),
            Entry("minutes", _("Length of the outage"), unit=pgettext_lazy("unit", "min")),
            day("works_notified_on", _("For works: day of notice")),
            Tick("customers_fault", _("The customer caused it")),
        ),
        add=_("Add an outage"),
        limit=31,
        needed=True,
    ),
    example={
        "outages": [
            {"day": "2026-08-12", "minutes": 90, "works_notified_on": "2026-08-01"},
            {"day": "2026-08-20", "minutes": 75},
        ]
    },
)


SECTION = Section(
    "meter-readings",
    _("Meter readings"),
    _("From the dials to the kWh that is billed, also when a reading went wrong."),
    (
        METER_READING,
        READING_DAY,
        MISSED_READING,
        SHIFTED_READING,
        FIRST_READING,
        SPLIT_READING,
        AGREED_USAGE,
        OUTAGE_DAYS,
    ),
)
