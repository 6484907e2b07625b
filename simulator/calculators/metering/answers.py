"""Meter readings, estimates, agreed usage and days of outage."""

from decimal import Decimal
from typing import Annotated, Self

from pydantic import Field, StrictBool, model_validator

from billing.engine.errors import InputError
from billing.engine.metering import agreed, estimates, outages, readings
from billing.engine.rounding import round_half_up
from billing.engine.text import Text
from billing.engine.working import Working
from billing.parsing import typed
from billing.parsing.schema import AS_TEXT, Day, Kwh, Strict, number, only_one, whole
from simulator.calculators.calculator import Calculator, DayCount, Size
from simulator.calculators.equipment import EquipmentEntry

Reading = Annotated[Decimal, number(typed.KWH, high=10**9, places=4), AS_TEXT]
Multiplier = Annotated[Decimal, number(("倍",), low=1, high=100_000, places=3), AS_TEXT]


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


def meter_reading(request: MeterReadingRequest) -> Working:
    return readings.metered_use([readings.Meter(**dict(meter)) for meter in request.meters])


class ReadingDayRequest(Strict):
    announced: Day = Field(description="The reading day that was announced")
    high_voltage_kw: Size | None = Field(None, description="The contract, if it is high-voltage")
    visited_on: Day | None = Field(None, description="The day of a visit that found nobody in")


def reading_day(request: ReadingDayRequest) -> Working:
    return readings.reading_day(**dict(request))


class MissedReadingRequest(Strict):
    previous_kwh: Kwh = Field(description="What the last reading gave")
    previous_months: Annotated[int, whole(low=1, high=24)] = Field(1, description="It covered")
    next_kwh: Kwh | None = Field(None, description="All use from the last reading to the next")
    months: Annotated[int, whole(low=2, high=24)] = Field(2, description="The next reading covers")


def missed_reading(request: MissedReadingRequest) -> Working:
    return estimates.missed_reading(
        round_half_up(request.previous_kwh),
        previous_months=request.previous_months,
        next_kwh=None if request.next_kwh is None else round_half_up(request.next_kwh),
        months=request.months,
    )


class ShiftedReadingRequest(Strict):
    kwh: Kwh = Field(description="What the reading gave")
    previous_reading_day: Day
    reading_day: Day = Field(description="The day that was announced")
    read_on: Day = Field(description="The day the meter was really read")


def shifted_reading(request: ShiftedReadingRequest) -> Working:
    days = (request.previous_reading_day, request.reading_day, request.read_on)
    return estimates.shifted_reading(round_half_up(request.kwh), *days)


class FirstReadingRequest(Strict):
    kwh: Kwh = Field(description="All use from the start of supply to the next reading day")
    supply_start: Day
    reading_day: Day = Field(description="The first reading day, on which nothing was read")
    next_reading_day: Day


def first_reading(request: FirstReadingRequest) -> Working:
    days = (request.supply_start, request.reading_day, request.next_reading_day)
    return estimates.skipped_first_reading(round_half_up(request.kwh), *days)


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


def split_reading(request: SplitReadingRequest) -> Working:
    return estimates.split_reading(round_half_up(request.kwh), _spans(request.spans, "spans"))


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


class OutageEntry(Strict):
    day: Day
    minutes: Annotated[int, whole(("分", "min"), low=1, high=1440)]
    works_notified_on: Day | None = Field(None, description="For maintenance: the day of notice")
    customers_fault: StrictBool = False


class OutageDaysRequest(Strict):
    outages: Annotated[
        list[OutageEntry], Field(min_length=1, max_length=200, description="Of one period")
    ]


def outage_days(request: OutageDaysRequest) -> Working:
    return outages.outage_days([outages.Outage(**dict(each)) for each in request.outages])


_SETTLED = dict.fromkeys(("settled_kwh", "difference_kwh", "last_month_kwh"), int | None)
CALCULATORS = (
    Calculator(
        "meter-reading",
        Text("Use from meter readings"),
        MeterReadingRequest,
        meter_reading,
        {"kwh": int, "maximum_demand_kw": int | None},
    ),
    Calculator(
        "reading-day",
        Text("Day that counts as the reading"),
        ReadingDayRequest,
        reading_day,
        {"reading_day": str},
    ),
    Calculator(
        "missed-reading",
        Text("A missed reading"),
        MissedReadingRequest,
        missed_reading,
        {"provisional_kwh": int, **_SETTLED},
    ),
    Calculator(
        "shifted-reading",
        Text("A reading on another day"),
        ShiftedReadingRequest,
        shifted_reading,
        {"kwh": int, "carried_kwh": int},
    ),
    Calculator(
        "first-reading",
        Text("A first period that was not read"),
        FirstReadingRequest,
        first_reading,
        {"first_kwh": int, "second_kwh": int},
    ),
    Calculator(
        "split-reading",
        Text("One reading split by days and size"),
        SplitReadingRequest,
        split_reading,
        {"kwh": list[int]},
    ),
    Calculator(
        "agreed-usage",
        Text("Agreed use"),
        AgreedUsageRequest,
        agreed_usage,
        {"kwh": int, "first_month": str | None},
    ),
    Calculator(
        "outage-days",
        Text("Days with an hour or more off"),
        OutageDaysRequest,
        outage_days,
        {"outage_days": int, "percent": int},
    ),
)
