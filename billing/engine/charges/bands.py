"""Energy charges by time of day (時間帯別), with each plan's own holidays."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, NamedTuple

from billing.engine.charges.base import PriceRow
from billing.engine.charges.energy import EnergyCharge, Tier, Tiered
from billing.engine.contract import Unit
from billing.engine.errors import InputError
from billing.engine.lines import Line
from billing.engine.load import Load
from billing.engine.periods import SLOTS_A_DAY, Holidays, Period, Ratio
from billing.engine.rounding import ZERO
from billing.engine.text import Text
from billing.engine.usage import Usage

if TYPE_CHECKING:
    from billing.engine.tariff import Tariff

ALL_MONTHS = frozenset(range(1, 13))
_HOURS = re.compile(r"([0-9]{1,2})(?::(00|30))?-([0-9]{1,2})(?::(00|30))?")

_BAND_NAMES = {
    "day": Text("daytime"),
    "night": Text("night-time"),
    "holiday": Text("holidays"),
    "living": Text("living hours"),
    "home": Text("at-home hours"),
    "family": Text("family hours"),
    "morning-evening": Text("mornings and evenings"),
    "weekend": Text("weekends"),
    "day-summer": Text("daytime in summer"),
    "day-other": Text("daytime outside summer"),
    "weekday-day-summer-winter": Text("weekday daytime in summer and winter"),
    "weekday-day-spring-autumn": Text("weekday daytime in spring and autumn"),
    "holiday-day-summer-winter": Text("holiday daytime in summer and winter"),
    "holiday-day-spring-autumn": Text("holiday daytime in spring and autumn"),
}


def band_name(name: str) -> Text:
    return _BAND_NAMES.get(name) or Text("%(name)s", name=name)


def band_label(name: str) -> Text:
    return Text("Energy charge, %(band)s", band=band_name(name))


def _clock(slot: int) -> str:
    return f"{slot // 2}:{slot % 2 * 30:02}"


def hours_in_words(spans: Iterable[str]) -> str:
    """Write "07-23" and "7:00-23:00" alike, as 7:00–23:00."""
    return ", ".join(f"{_clock(s[0])}–{_clock(s[-1] + 1)}" for s in map(slots_of, spans))


def slots_of(hours: str, field: str = "bands") -> list[int]:
    """Return the half hours in "08-23" or "07:30-09". "22-08" runs over midnight."""
    if match := _HOURS.fullmatch(hours):
        start = int(match[1]) * 2 + (match[2] == "30")
        end = int(match[3]) * 2 + (match[4] == "30")
        if start < SLOTS_A_DAY and end <= SLOTS_A_DAY and start != end:
            stop = end if end > start else end + SLOTS_A_DAY
            return [slot % SLOTS_A_DAY for slot in range(start, stop)]
    raise InputError(
        field, Text("Write hours like 08-23 or 22:30-06, not “%(hours)s”.", hours=hours)
    )


class Days(StrEnum):
    ALL = "all"
    WEEKDAY = "weekday"
    HOLIDAY = "holiday"


DAY_NAMES = {
    Days.ALL: Text("every day"),
    Days.WEEKDAY: Text("weekdays"),
    Days.HOLIDAY: Text("holidays"),
}


class DayKind(NamedTuple):
    """All that decides which band a half hour falls in, besides its time."""

    month: int
    holiday: bool


@dataclass(frozen=True, slots=True)
class Band:
    """Two entries may share a name, to give one band other hours on holidays."""

    name: str
    rates: Tiered
    hours: tuple[str, ...]
    days: Days = Days.ALL
    months: frozenset[int] = ALL_MONTHS

    def applies_on(self, kind: DayKind) -> bool:
        other_days = Days.WEEKDAY if kind.holiday else Days.HOLIDAY
        return kind.month in self.months and self.days is not other_days

    @property
    def when(self) -> Text:
        when = Text(
            "%(band)s: %(hours)s, %(days)s",
            band=band_name(self.name),
            hours=hours_in_words(self.hours),
            days=DAY_NAMES[self.days],
        )
        if self.months == ALL_MONTHS:
            return when
        months = ", ".join(map(str, sorted(self.months)))
        return Text("%(when)s, in months %(months)s", when=when, months=months)


@dataclass(frozen=True, eq=False)  # Hashing by identity is quick.
class Banded(EnergyCharge):
    bands: tuple[Band, ...]
    extra_holidays: frozenset[tuple[int, int]] = frozenset()  # Each is a month and a day.
    saturday_is_weekday: bool = False

    by_time_of_day = True

    def __post_init__(self) -> None:
        for band in self.bands:
            if band.rates != self.rates[band.name]:
                raise InputError(
                    "bands", Text("The band “%(band)s” has two different prices.", band=band.name)
                )
        self.schedule  # noqa: B018 (refuses bands that leave a gap or overlap)

    @cached_property
    def rates(self) -> Mapping[str, Tiered]:
        return {band.name: band.rates for band in self.bands}

    @cached_property
    def schedule(self) -> Mapping[DayKind, tuple[str, ...]]:
        """The band of each of the day's 48 half hours."""
        kinds = [DayKind(month, holiday) for month in range(1, 13) for holiday in (False, True)]
        in_force = {kind: tuple(band.applies_on(kind) for band in self.bands) for kind in kinds}
        days: dict[tuple[bool, ...], tuple[str, ...]] = {}  # Most kinds of day are alike.
        for kind, bands in in_force.items():
            days[bands] = days.get(bands) or self._bands_through_day(kind)
        return {kind: days[in_force[kind]] for kind in kinds}

    @cached_property
    def timetable(self) -> "Banded":
        """These hours with no prices. Plans with the same hours give the same one, to cache by."""
        hours = tuple((band.name, band.hours, band.days, band.months) for band in self.bands)
        return _timetable(hours, self.extra_holidays, self.saturday_is_weekday)

    def _bands_through_day(self, kind: DayKind) -> tuple[str, ...]:
        names: list[list[str]] = [[] for _ in range(SLOTS_A_DAY)]
        for band in self.bands:
            if band.applies_on(kind):
                for hours in band.hours:
                    for slot in slots_of(hours):
                        names[slot].append(band.name)
        for slot, found in enumerate(names):
            if len(found) != 1:
                problem = Text(
                    "%(time)s on %(days)s in month %(month)s is in %(count)s bands. "
                    "Every half hour must be in exactly one.",
                    time=f"{slot // 2:02}:{slot % 2 * 30:02}",
                    days=Text("holidays") if kind.holiday else Text("weekdays"),
                    month=kind.month,
                    count=len(found),
                )
                raise InputError("bands", problem)
        return tuple(found[0] for found in names)

    def kind_of(self, day: date, holidays: Holidays) -> DayKind:
        holiday = (
            day.weekday() >= (6 if self.saturday_is_weekday else 5)
            or (day.month, day.day) in self.extra_holidays
            or day in holidays(day.year)
        )
        return DayKind(day.month, holiday)

    @property
    def meter_names(self) -> Collection[str]:
        return self.rates.keys()

    @property
    def varies_by_month(self) -> bool:
        return any(band.months != ALL_MONTHS for band in self.bands)

    def measure(self, load: Load) -> Usage:
        return load.in_bands(self)

    def price_rows(self, tariff: "Tariff", unit: Unit) -> list[PriceRow]:
        rows = []
        for name, tiers in self.rates.items():
            rows += tiers.price_rows(tariff, unit)
            rows += [PriceRow(band.when) for band in self.bands if band.name == name]
        if any(band.days is not Days.ALL for band in self.bands):
            holidays = Text("Holidays are Saturdays, Sundays and national holidays.")
            if self.saturday_is_weekday:
                holidays = Text("Holidays are Sundays and national holidays, but not Saturdays.")
            rows.append(PriceRow(holidays))
        if self.extra_holidays:
            days = ", ".join(f"{month}/{day}" for month, day in sorted(self.extra_holidays))
            rows.append(PriceRow(Text("Also holidays (month/day): %(days)s", days=days)))
        return rows

    def lines(self, usage: Usage, period: Period, ratio: Ratio, block_kwh: int) -> list[Line]:
        """A band's tiers count that band's kWh only (CH §8(2))."""
        by_band = usage.by_band
        if by_band is None or not (by_band.keys() == self.rates.keys() or self._is_enough(by_band)):
            problem = Text(
                "This plan is priced by time of day. Give the kWh of each band: %(bands)s.",
                bands=", ".join(self.rates),
            )
            raise InputError("kwh_by_band", problem)
        lines = []
        for name, rates in self.rates.items():
            lines += rates.lines_for(by_band.get(name, 0), ratio)
        return lines

    def yen_for(self, usage: Usage, period: Period, ratio: Ratio, block_kwh: int) -> Decimal:
        by_band, rates = usage.by_band, self.rates
        if by_band is None or by_band.keys() != rates.keys() or ratio.days != ratio.of:
            return super().yen_for(usage, period, ratio, block_kwh)
        yen = ZERO
        for name, kwh in by_band.items():
            yen += rates[name].yen_a_month(kwh)
        return yen

    def _is_enough(self, by_band: Mapping[str, int]) -> bool:
        """A band out of season may be left out; any other would silently count as no use."""
        given = by_band.keys()
        return given <= self.rates.keys() and any(given >= names for names in self._names_by_month)

    @cached_property
    def _names_by_month(self) -> set[frozenset[str]]:
        return {
            frozenset(band.name for band in self.bands if month in band.months)
            for month in ALL_MONTHS
        }


@lru_cache(maxsize=512)
def _timetable(
    hours: tuple[tuple[str, tuple[str, ...], Days, frozenset[int]], ...],
    extra_holidays: frozenset[tuple[int, int]],
    saturday_is_weekday: bool,
) -> Banded:
    free = Tiered((Tier(None, ZERO),))
    bands = tuple(Band(name, free, spans, days, months) for name, spans, days, months in hours)
    return Banded(bands, extra_holidays, saturday_is_weekday)
