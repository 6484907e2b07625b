from datetime import date, datetime, timedelta, timezone
from decimal import Decimal

from django.http import HttpRequest
from ninja import Router, Status
from pydantic import BaseModel

from billing.parsing.tables import MAX_BYTES, check_size
from billing.wording import say
from simulator.api.raw_body import FILE_AS_BODY, raw_body
from simulator.api.transport import REFUSALS, Refusal
from simulator.usage.meter.columns import Axis, Role
from simulator.usage.meter.readings import Readings, Resolution
from simulator.usage.meter.remarks import Remark, Stamp
from simulator.usage.meter_files import read_meter_file

MAX_GAPS = 100
JAPAN = timezone(timedelta(hours=9))

router = Router(tags=["meter files"])


class GapAnswer(BaseModel):
    start: datetime
    end: datetime
    intervals: int


class FlowAnswer(BaseModel):
    months: dict[str, str]
    total_kwh: str
    missing_intervals: int


class ColumnAnswer(BaseModel):
    read_as: Role | None
    axis: Axis
    number: int | None
    word: str | None


class UsageAnswer(BaseModel):
    months: dict[str, str]
    missing_intervals: int
    resolution: Resolution
    first_day: date
    last_day: date
    total_kwh: str
    peak_kw: str | None
    contract_kw: str | None
    gaps: list[GapAnswer]
    notes: list[str]
    sold: FlowAnswer | None
    generated: FlowAnswer | None
    used: FlowAnswer | None
    columns: list[ColumnAnswer]
    stamps: Stamp | None
    stamps_assumed: bool


@router.post("/usage", response={200: UsageAnswer, **REFUSALS}, openapi_extra=FILE_AS_BODY)
def usage(request: HttpRequest, stamps: Stamp | None = None) -> UsageAnswer | Status[Refusal]:
    """The body is a meter file's bytes, whatever the Content-Type. Gaps are counted, not filled.

    `months` is kWh bought, unrounded, by calendar month in Japan time, or as a monthly file labels
    them. `sold`, `generated` and the home's whole use, `used`, are given if the file has them.
    `columns` says what each column was read as, or null if it was left out. `gaps` lists the first
    100. Where the file leaves it open, `stamps` says whether a time starts or ends its interval.
    """
    data = raw_body(request, max_bytes=MAX_BYTES, check_size=check_size)
    return _answer(read_meter_file(data).stamped(stamps)) if isinstance(data, bytes) else data


def _answer(readings: Readings) -> UsageAnswer:
    return UsageAnswer(
        **_flow(readings).model_dump(),
        resolution=readings.resolution,
        first_day=readings.first_day,
        last_day=readings.last_day,
        peak_kw=_plain(readings.peak_kw),
        contract_kw=_plain(readings.contract_kw()),
        gaps=[
            GapAnswer(
                start=start.replace(tzinfo=JAPAN), end=end.replace(tzinfo=JAPAN), intervals=count
            )
            for start, end, count in readings.first_gaps(MAX_GAPS)
        ],
        notes=[say(note) for note in readings.notes],
        sold=_flow(readings.sold) if readings.sold else None,
        generated=_flow(readings.generated) if readings.generated else None,
        used=_flow(readings.used) if readings.used else None,
        columns=[
            ColumnAnswer(read_as=role, axis=axis, number=number or None, word=word or None)
            for role, axis, number, word in readings.columns
        ],
        stamps=readings.stamp,
        stamps_assumed=Remark.STAMPS_ASSUMED in readings.remarks,
    )


def _flow(readings: Readings) -> FlowAnswer:
    return FlowAnswer(
        months={str(month): f"{kwh:f}" for month, kwh in readings.months.items()},
        total_kwh=f"{readings.total_kwh:f}",
        missing_intervals=readings.missing_intervals,
    )


def _plain(number: Decimal | None) -> str | None:
    return None if number is None else f"{number:f}"
