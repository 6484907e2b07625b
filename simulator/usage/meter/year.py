"""A year of use from a meter's readings, with its gaps filled openly."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

from billing.engine.areas import Area
from billing.engine.charges.bands import Banded
from billing.engine.errors import InputError
from billing.engine.load import HalfHours, Load, usage_of
from billing.engine.periods import Month, Period, season_of
from billing.engine.proration import ORDINARY, Circumstances
from billing.engine.text import Text
from billing.engine.usage import Usage, by_half_hour
from billing.holidays import national_holidays
from simulator.usage.meter.band_totals import BillReadings, band_totals
from simulator.usage.meter.filling import Sample, filled
from simulator.usage.meter.readings import Readings, Resolution, Units, month_interval, to_kwh
from simulator.usage.shapes import TYPICAL_DAY, DayShape, Profile, night_percent, seasonal_shape
from simulator.usage.year import ShapedYear, YearOfLoads

NEARLY_WHOLE = Decimal("0.9")  # A period this complete is used, even if an older one is fuller.


class Source(StrEnum):
    MEASURED = "measured"
    PARTLY_FILLED = "partly-filled"
    ESTIMATED = "estimated"


class MeteredMonth(NamedTuple):
    bill_month: Month  # It is the file's own, and stands for that month of any year.
    period: Period
    source: Source
    kwh: Decimal
    measured_kwh: Decimal
    filled_intervals: int


@dataclass(frozen=True)
class MeteredYear(YearOfLoads):
    """Each bill month takes the latest period of that month which the file covers well."""

    readings: Readings
    area: Area
    reading_day: int | None = None  # Without one, a calendar month is billed in the next.
    profile: Profile = Profile.LIGHTING
    usual_day: DayShape = TYPICAL_DAY  # It serves a file that has no times of day.

    # A plan asks for its bands twelve times in a row, so all twelve are worked out at once.
    _banded: dict[Banded, list[Usage]] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )

    def __post_init__(self) -> None:
        if self.reading_day is not None and not 1 <= self.reading_day <= 31:
            raise InputError("reading_day", Text("The reading day must be from 1 to 31."))

    @cached_property
    def months(self) -> tuple[MeteredMonth, ...]:
        """The twelve bill months, January first."""
        return tuple(
            MeteredMonth(
                month,
                self._period(month),
                _source(sample),
                to_kwh(total),
                to_kwh(sample.total if sample.missing else total),
                sample.missing,
            )
            for (month, sample), total in zip(self._chosen, self._totals, strict=True)
        )

    @cached_property
    def monthly_kwh(self) -> tuple[Decimal, ...]:
        return tuple(month.kwh for month in self.months)

    @property
    def is_estimate(self) -> bool:
        return any(month.source is not Source.MEASURED for month in self.months)

    @cached_property
    def night_percent(self) -> int | None:
        """The file's own share from 23:00 to 07:00, if it has times of day."""
        if not self.readings.has_times:
            return None
        hours = len(self._day_shape) // 24
        shape = [sum(self._day_shape[hour * hours : (hour + 1) * hours]) for hour in range(24)]
        return night_percent([tuple(shape)]) if self._own_day else None

    @cached_property
    def notes(self) -> tuple[Text, ...]:
        notes = [*self.readings.notes, self._note_on_periods()]
        sources = [month.source for month in self.months]
        if partly := [each for each in self.months if each.source is Source.PARTLY_FILLED]:
            notes.append(
                Text(
                    "Bills that the file covers in part: %(months)s of 12. Their other %(count)s "
                    "readings were filled in from the use that was measured, adding %(kwh)s kWh.",
                    months=len(partly),
                    count=sum(each.filled_intervals for each in partly),
                    kwh=round(sum((each.kwh - each.measured_kwh for each in partly), Decimal()), 1),
                )
            )
        if Source.ESTIMATED in sources:
            notes.append(
                Text(
                    "Bills with no readings: %(months)s of 12. They were estimated from the "
                    "others by the area's usual seasons.",
                    months=sources.count(Source.ESTIMATED),
                )
            )
        if self.night_percent is None:
            notes.append(
                Text("The file does not show a day's pattern, so time bands are estimated.")
            )
        return tuple(notes)

    def load(self, month: Month) -> Load:
        if self.readings.resolution is Resolution.MONTH:
            return self._shaped.load(month)
        return _MeteredLoad(self, month.number - 1)

    def units_by_band(self, bands: Banded) -> list[dict[str, int]]:
        """Return each bill month's unrounded use, January first. It needs daily readings."""
        return band_totals(bands, self._periods, self._days)

    def filled_units(self, month_index: int) -> Units:
        """Return a bill's readings with their gaps filled. January's bill is 0."""
        return self._filled[month_index]

    def circumstances(self, month: Month) -> Circumstances:
        return Circumstances(self._period(month)) if self.reading_day else ORDINARY

    def _period(self, bill_month: Month) -> Period:
        return _period(bill_month, self.reading_day or 1)

    def _note_on_periods(self) -> Text:
        if self.readings.resolution is Resolution.MONTH:
            return Text("The file's months were taken as bill months.")
        if self.reading_day:
            return Text("Bills were cut at day %(day)s of each month.", day=self.reading_day)
        return Text("Each calendar month's use is billed in the following month.")

    @cached_property
    def _chosen(self) -> list[tuple[Month, Sample]]:
        """The bill month that stands for each month of the year, with its readings."""
        first, last = Month.of(self.readings.first_day), Month.of(self.readings.last_day).plus(1)
        chosen, sample = [], partial(self.sample_of, self.readings)
        for number in range(1, 13):
            month = Month(last.year - (number > last.number), number)
            best = month, sample(month)
            while best[1].share < NEARLY_WHOLE and (month := month.plus(-12)) >= first:
                best = max(best, (month, sample(month)), key=lambda pair: pair[1].share)
            chosen.append(best)
        return chosen

    def sample_of(self, readings: Readings, month: Month) -> Sample:
        """Return the part of the file's readings, or of those beside them, that is in one bill."""
        if readings.resolution is Resolution.MONTH:
            return Sample.of(readings.between(month_interval(month), month_interval(month) + 1))
        period = self._period(month)
        return Sample.of(readings.on_days(period.start, period.end))

    @cached_property
    def _own_day(self) -> list[int] | None:
        """The mean use in each interval of the day, if the file has every one of them."""
        per_day = self.readings.resolution.per_day or 1
        units = array("q", b"".join(sample.units for _month, sample in self._chosen))
        samples = [Sample.of(units[place::per_day]) for place in range(per_day)]
        if not all(sample.share for sample in samples):
            return None
        means = [sample.total // (len(sample.units) - sample.missing) for sample in samples]
        return means if any(means) else None

    @cached_property
    def _day_shape(self) -> Sequence[int]:
        if not self.readings.has_times:
            return [1]
        an_hour = self.readings.resolution.per_day // 24
        return self._own_day or [use for use in TYPICAL_DAY for _ in range(an_hour)]

    @cached_property
    def _filled(self) -> list[Units]:
        samples = [sample for _month, sample in self._chosen]
        if not any(sample.missing for sample in samples):
            return [sample.units for sample in samples]
        return filled(samples, self._day_shape, seasonal_shape(self.area, self.profile))

    @cached_property
    def _totals(self) -> list[int]:
        """Adding whole days at once takes half as long as adding their half hours."""
        if self.readings.resolution is Resolution.MONTH:
            return list(map(sum, self._filled))
        bills = zip(self._days, self._periods, strict=True)
        return [sum(days.half_hours(range(period.days))) for days, period in bills]

    @cached_property
    def _shaped(self) -> ShapedYear:
        return ShapedYear(self.monthly_kwh, (self.usual_day,) * 12)

    @cached_property
    def _periods(self) -> tuple[Period, ...]:
        return tuple(self._period(month) for month, _sample in self._chosen)

    @cached_property
    def _days(self) -> list[BillReadings]:
        return [
            BillReadings(units, self.readings.resolution, self.usual_day) for units in self._filled
        ]

    def _units_by_season(self, index: int) -> dict[str, int]:
        days: dict[str, list[int]] = {"summer": [], "other": []}
        for place, day in enumerate(self._periods[index]):
            days[season_of(day)].append(place)
        return {season: sum(self._days[index].half_hours(days[season])) for season in days}


class _MeteredLoad(NamedTuple):
    year: MeteredYear
    month_index: int

    def in_total(self) -> Usage:
        return Usage.total(self.year.monthly_kwh[self.month_index])

    def in_bands(self, bands: Banded) -> Usage:
        year, index = self
        if not (known := year._banded.get(bands)):
            known = year._banded[bands] = list(map(usage_of, year.units_by_band(bands)))
        return known[index]

    def in_seasons(self) -> Usage:
        return usage_of(self.year._units_by_season(self.month_index))

    def in_half_hours(self) -> HalfHours | None:
        year, index = self
        month = year.months[index]
        if year.readings.resolution is not Resolution.HALF_HOUR or month.source is Source.ESTIMATED:
            return None
        return HalfHours(month.period.start, year._filled[index], national_holidays)

    def in_day_shape(self) -> Sequence[int]:
        year, index = self
        shape = year._days[index].half_hours(range(year._periods[index].days))
        return shape if any(shape) else by_half_hour(TYPICAL_DAY)


def _source(sample: Sample) -> Source:
    if not sample.missing:
        return Source.MEASURED
    return Source.PARTLY_FILLED if sample.share else Source.ESTIMATED


@lru_cache(maxsize=1024)
def _period(bill_month: Month, reading_day: int) -> Period:
    """A month too short for the reading day is read on its last."""
    start, end = (
        date(month.year, month.number, min(reading_day, month.days))
        for month in (bill_month.plus(-1), bill_month)
    )
    return Period(start, end)
