"""What a meter recorded, whatever file it came in. It holds nothing about whose meter it is."""

import json
import struct
import sys
import zlib
from array import array
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from enum import StrEnum
from functools import cached_property
from itertools import groupby, islice, repeat
from typing import NamedTuple, Self, TypeAlias

from billing.engine.load import UNITS_A_KWH
from billing.engine.periods import Month
from billing.engine.text import Text
from simulator.usage.meter.columns import Axis, Column, Role, described
from simulator.usage.meter.remarks import Remark, Stamp, notes_on

GAP = -1
WATT_HOUR = UNITS_A_KWH // 1000
Units: TypeAlias = "array[int] | memoryview"  # Each interval is one 64-bit number.

_FORMAT_VERSION = 2  # Version 1 held only what was bought.
_BESIDE = ("sold", "generated", "used")
_HEADER = struct.Struct("<BHHq")  # It packs version, intervals a day, remarks and first interval.
_REMARKS_IN_HEADER = 2**16
_PACKED_GAP = struct.pack("q", GAP)
_SIGN_BYTE = 7 if sys.byteorder == "little" else 0
_YEAR_ZERO = Month(0, 1)


def to_kwh(units: int) -> Decimal:
    return Decimal(units) / UNITS_A_KWH


def month_interval(month: Month) -> int:
    return month.since(_YEAR_ZERO)


class Resolution(StrEnum):
    """The length of an interval. The finest is listed first."""

    HALF_HOUR = "half-hour"
    HOUR = "hour"
    DAY = "day"
    MONTH = "month"

    @property
    def per_day(self) -> int:
        """Intervals in a day; 0 for months."""
        return _RESOLUTIONS[self][0]

    @property
    def label(self) -> Text:
        return _RESOLUTIONS[self][1]

    @classmethod
    def with_per_day(cls, count: int) -> "Resolution":
        return {each.per_day: each for each in cls}[count]


_RESOLUTIONS = {
    Resolution.HALF_HOUR: (48, Text("half-hourly readings")),
    Resolution.HOUR: (24, Text("hourly readings")),
    Resolution.DAY: (1, Text("daily readings")),
    Resolution.MONTH: (0, Text("monthly readings")),
}


class Gap(NamedTuple):
    """Missing intervals in a row, in Japan time. `end` is where the readings start again."""

    start: datetime
    end: datetime
    intervals: int


@dataclass(frozen=True)
class Readings:
    """What was bought in each interval, in Japan time, from the first reading to the last.

    Intervals are numbered: `day.toordinal() * per_day + place in the day`, or `month_interval`.
    `sold`, `generated` and the home's whole use, `used`, have the same resolution and own spans.
    """

    resolution: Resolution
    first: int
    packed: bytes = field(repr=False)  # Each interval has a 64-bit number of units, or GAP.
    remarks: Remark = Remark.NONE
    sold: "Readings | None" = None
    generated: "Readings | None" = None
    used: "Readings | None" = None
    columns: tuple[Column, ...] = ()

    @classmethod
    def of(
        cls, resolution: Resolution, units: Mapping[int, int], remarks: Remark = Remark.NONE
    ) -> Self:
        intervals = range(min(units), max(units) + 1)
        packed = array("q", list(map(units.get, intervals, repeat(GAP)))).tobytes()
        return cls(resolution, intervals.start, packed, remarks)

    def to_bytes(self) -> bytes:
        more, remarks = divmod(self.remarks.value, _REMARKS_IN_HEADER)
        head = _HEADER.pack(_FORMAT_VERSION, self.resolution.per_day, remarks, self.first)
        beside = self.beside
        spans = {name: [each.first, len(each.packed)] for name, each in beside.items()}
        index = {"beside": spans, "columns": self.columns, "remarks": more}
        numbers = b"".join(each.packed for each in (*beside.values(), self))
        return head + zlib.compress(json.dumps(index).encode() + b"\n" + _little_endian(numbers), 1)

    @classmethod
    def from_bytes(cls, data: bytes | memoryview) -> Self:
        """Raises ValueError for what `to_bytes` of this or an earlier version did not write."""
        try:
            version, per_day, remarks, first = _HEADER.unpack_from(data)
            if not 1 <= version <= _FORMAT_VERSION:
                raise ValueError(f"Readings in format {version} cannot be read.")
            body = zlib.decompress(data[_HEADER.size :])
            line, body = body.split(b"\n", 1) if version > 1 else (b"{}", body)
            index, packed = json.loads(line), _little_endian(body)
            resolution, beside = Resolution.with_per_day(per_day), {}
            for name, (start, size) in index.get("beside", {}).items():
                beside[name], packed = cls(resolution, start, packed[:size]), packed[size:]
            remarks = Remark(remarks + index.get("remarks", 0) * _REMARKS_IN_HEADER)
            columns = tuple(
                Column(Role(role) if role else None, Axis(axis), number, word)
                for role, axis, number, word in index.get("columns", ())
            )
            return cls(resolution, first, packed, remarks, columns=columns, **beside)
        except (struct.error, zlib.error, KeyError) as error:
            raise ValueError("The stored readings are damaged.") from error

    @property
    def beside(self) -> "dict[str, Readings]":
        """Those of `sold`, `generated` and `used` that the file has, by name."""
        return {name: each for name in _BESIDE if (each := getattr(self, name))}

    @property
    def shows_sales(self) -> bool:
        """A portal's file has a column for sales even where nothing is sold."""
        return bool(self.sold and self.sold.total_kwh)

    @property
    def stamp(self) -> Stamp | None:
        """How the times were read, if the file leaves that open to the person's choice."""
        if Remark.BARE_TIMES not in self.remarks:
            return None
        return Stamp.END if Remark.END_STAMPS in self.remarks else Stamp.START

    def stamped(self, stamp: Stamp | None) -> Self:
        """Return the readings with their times taken as starts or as ends, if that is open."""
        if stamp is None or self.stamp is None:
            return self
        step = (self.stamp is Stamp.END) - (stamp is Stamp.END)
        remarks = self.remarks & ~(Remark.STAMPS_ASSUMED | Remark.END_STAMPS)
        sold, generated, used = (
            each and replace(each, first=each.first + step)
            for each in (self.sold, self.generated, self.used)
        )
        if stamp is Stamp.END:
            remarks |= Remark.END_STAMPS
        moved = replace(self, first=self.first + step, remarks=remarks)
        return replace(moved, sold=sold, generated=generated, used=used)

    @property
    def intervals(self) -> range:
        return range(self.first, self.first + len(self.packed) // 8)

    def between(self, start: int, stop: int) -> Units:
        """The units of these intervals, with GAP for any that the file does not have."""
        if self.first <= start <= stop <= self.intervals.stop:  # The usual case needs no copy.
            return memoryview(self.packed).cast("q")[start - self.first : stop - self.first]
        low = min(max(start, self.first), stop)
        high = max(min(stop, self.intervals.stop), low)
        held = self.packed[(low - self.first) * 8 : (high - self.first) * 8] if high > low else b""
        return array("q", _PACKED_GAP * (low - start) + held + _PACKED_GAP * (stop - high))

    def on_days(self, start: date, end: date) -> Units:
        """Return the units from `start` to the day before `end`. Monthly readings have no days."""
        per_day = self.resolution.per_day
        return self.between(start.toordinal() * per_day, end.toordinal() * per_day)

    def start_of(self, interval: int) -> datetime:
        if self.resolution is Resolution.MONTH:
            return datetime.combine(_YEAR_ZERO.plus(interval).first_day, time.min)
        day, place = divmod(interval, self.resolution.per_day)
        midnight = datetime.combine(date.fromordinal(day), time.min)
        return midnight + timedelta(1) / self.resolution.per_day * place

    @property
    def first_day(self) -> date:
        return self.start_of(self.first).date()

    @property
    def last_day(self) -> date:
        return (self.start_of(self.intervals.stop) - timedelta(minutes=1)).date()

    @property
    def notes(self) -> tuple[Text, ...]:
        return notes_on(self.remarks, self.stamp)

    @property
    def columns_described(self) -> list[tuple[Text, Text | str]]:
        return described(self.columns)

    @cached_property
    def _by_month(self) -> Mapping[Month, tuple[int, int]]:
        """Each calendar month that has a reading: its total and its largest reading."""
        first, found = Month.of(self.first_day), {}
        for month in map(first.plus, range(Month.of(self.last_day).since(first) + 1)):
            if self.resolution is Resolution.MONTH:
                units = self.between(month_interval(month), month_interval(month) + 1)
            else:
                units = self.on_days(month.first_day, month.plus(1).first_day)
            if (largest := max(units)) != GAP:
                found[month] = measured_sum(units), largest
        return found

    @property
    def months(self) -> dict[Month, Decimal]:
        """kWh by calendar month, or as a monthly file labels them. Gaps are not filled."""
        return {month: to_kwh(total) for month, (total, _peak) in self._by_month.items()}

    @property
    def total_kwh(self) -> Decimal:
        return to_kwh(sum(total for total, _peak in self._by_month.values()))

    @cached_property
    def missing_intervals(self) -> int:
        return count_gaps(array("q", self.packed))

    @cached_property
    def gaps(self) -> tuple[Gap, ...]:
        return tuple(self._gaps())

    def first_gaps(self, count: int = 6) -> tuple[Gap, ...]:
        """A file that lacks every other reading has too many gaps to list on each request."""
        return tuple(islice(self._gaps(), count))

    def _gaps(self) -> Iterator[Gap]:
        interval = self.first
        for missing, run in groupby(memoryview(self.packed).cast("q"), GAP.__eq__):
            count = len(list(run))
            if missing:
                yield Gap(self.start_of(interval), self.start_of(interval + count), count)
            interval += count

    @property
    def has_times(self) -> bool:
        return self.resolution.per_day > 1

    @property
    def peak_kw_by_month(self) -> dict[Month, Decimal]:
        """Peak kW is a half hour's kWh × 2. Hourly kWh give a lower bound, and daily give none."""
        if not self.has_times:
            return {}
        an_hour = self.resolution.per_day // 24
        return {month: to_kwh(peak * an_hour) for month, (_total, peak) in self._by_month.items()}

    @property
    def peak_kw(self) -> Decimal | None:
        return max(self.peak_kw_by_month.values(), default=None)

    def contract_kw(self, month: Month | None = None) -> Decimal | None:
        """The peak of a month of use (the last, by default) and the 11 before, unrounded."""
        last = month or Month.of(self.last_day)
        peaks = self.peak_kw_by_month.items()
        return max((kw for each, kw in peaks if 0 <= last.since(each) < 12), default=None)

    def day_by_hour(self, days: int = 366) -> dict[date, tuple[Decimal | None, ...]]:
        """The kWh of each hour of the last `days` days; None where any of the hour is missing."""
        if not self.has_times:
            return {}
        end = self.last_day + timedelta(1)
        start = max(self.first_day, end - timedelta(days))
        units = self.on_days(start, end)
        if self.resolution is Resolution.HALF_HOUR:
            halves = zip(units[::2], units[1::2], strict=True)
            units = array("q", [GAP if GAP in pair else sum(pair) for pair in halves])
        kwh = {each: None if each == GAP else to_kwh(each) for each in set(units)}
        return {
            start + timedelta(hour // 24): tuple(map(kwh.get, units[hour : hour + 24]))
            for hour in range(0, len(units), 24)
        }


def count_gaps(units: Units) -> int:
    """Count the gaps by looking only at each number's sign byte, for speed."""
    return units.tobytes()[_SIGN_BYTE::8].count(0xFF)


def halves_of(hours: Iterable[int]) -> list[int]:
    return [half for use in hours for half in (use // 2, use - use // 2)]


def measured_sum(units: Units) -> int:
    return sum(units) - GAP * count_gaps(units)


def _little_endian(packed: bytes) -> bytes:
    """Convert to the stored byte order, or back from it."""
    numbers = array("q", packed)
    if sys.byteorder == "big":
        numbers.byteswap()
    return numbers.tobytes()
