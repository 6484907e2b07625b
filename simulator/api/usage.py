from datetime import date, datetime, timedelta, timezone
from decimal import Decimal

from django.http import HttpRequest
from ninja import Router, Status
from pydantic import BaseModel

from billing.parsing.tables import MAX_BYTES, check_size
from billing.wording import say
from simulator.api.raw_body import FILE_AS_BODY, raw_body
from simulator.api.transport import REFUSALS, Refusal
from simulator.usage.meter.readings import Readings, Resolution
from simulator.usage.meter_files import read_meter_file

MAX_GAPS = 100
JAPAN = timezone(timedelta(hours=9))

router = Router(tags=["meter files"])


class GapAnswer(BaseModel):
    start: datetime
    end: datetime
    intervals: int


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


@router.post("/usage", response={200: UsageAnswer, **REFUSALS}, openapi_extra=FILE_AS_BODY)
def usage(request: HttpRequest) -> UsageAnswer | Status[Refusal]:
    """The body is a meter file's bytes, whatever the Content-Type. Gaps are counted, not filled.

    `months` is kWh, unrounded, by calendar month in Japan time, or as a monthly file labels them.
    `gaps` lists the first 100.
    """
    data = raw_body(request, max_bytes=MAX_BYTES, check_size=check_size)
    return _answer(read_meter_file(data)) if isinstance(data, bytes) else data


def _answer(readings: Readings) -> UsageAnswer:
    return UsageAnswer(
        months={str(month): f"{kwh:f}" for month, kwh in readings.months.items()},
        missing_intervals=readings.missing_intervals,
        resolution=readings.resolution,
        first_day=readings.first_day,
        last_day=readings.last_day,
        total_kwh=f"{readings.total_kwh:f}",
        peak_kw=_plain(readings.peak_kw),
        contract_kw=_plain(readings.contract_kw()),
        gaps=[
            GapAnswer(
                start=start.replace(tzinfo=JAPAN), end=end.replace(tzinfo=JAPAN), intervals=count
            )
            for start, end, count in readings.first_gaps(MAX_GAPS)
        ],
        notes=[say(note) for note in readings.notes],
    )


def _plain(number: Decimal | None) -> str | None:
    return None if number is None else f"{number:f}"
