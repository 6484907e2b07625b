"""Modelled days of use, sunshine and hot water. docs/solar.md gives their sources."""

import csv
from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import cache, lru_cache
from pathlib import Path

from billing.engine.areas import Area
from billing.engine.load import UNITS_A_KWH
from billing.engine.periods import SUMMER_MONTHS, Period
from billing.holidays import national_holidays

Row = tuple[int, ...]  # It has a figure for each of a day's 48 half hours.

_DATA = Path(__file__).parents[2] / "data"
_HOURS = [f"h{hour:02}" for hour in range(24)]
_WINTER_MONTHS = (12, 1, 2, 3)
_CLIMATES = {
    Area.HOKKAIDO: "hokkaido",
    Area.TOHOKU: "tohoku",
    Area.OKINAWA: "okinawa",
}
_SOUTHERN_PREFECTURES = (39, 45, 46)  # These are Kochi, Miyazaki and Kagoshima.
_OFFICE_HOLIDAY = Decimal("0.08")  # An empty office uses this share of a working day.


class WayOfLife(StrEnum):
    USUAL = "usual"
    OUT_BY_DAY = "out-by-day"
    AT_HOME = "at-home"
    ALL_ELECTRIC = "all-electric"
    OFFICE = "office"
    SHOP = "shop"


_SHAPES = {
    WayOfLife.USUAL: "home",
    WayOfLife.OUT_BY_DAY: "home_out",
    WayOfLife.AT_HOME: "home_in",
    WayOfLife.OFFICE: "office",
    WayOfLife.SHOP: "shop",
}


class Facing(StrEnum):
    SOUTH = "south"
    EAST = "east"
    WEST = "west"
    EAST_AND_WEST = "east-west"


def climate_of(area: Area, prefecture: int | None) -> str:
    return "south" if prefecture in _SOUTHERN_PREFECTURES else _CLIMATES.get(area, "main")


def is_day_off(day: date) -> bool:
    return day.weekday() >= 5 or day in national_holidays(day.year)


@lru_cache(maxsize=512)
def shapes_of_days(life: WayOfLife, climate: str, period: Period) -> tuple[Row, ...]:
    """Return each day's weights. Days of one kind are the same object."""
    name, shapes = _SHAPES.get(life, f"all_electric_{climate}"), _shapes()
    kinds = ((_season(day), "holiday" if is_day_off(day) else "weekday") for day in period)
    return tuple(shapes.get((name, *kind)) or shapes[name, "all", kind[1]] for kind in kinds)


@lru_cache(maxsize=512)
def sunshine_of_days(area: Area, facing: Facing, period: Period) -> tuple[Row, ...]:
    """Return each day's output from 1 kW of panels. Days of one kind are the same object."""
    year = _sunshine(area, facing)
    return tuple(year.get((day.month, day.day)) or year[2, 28] for day in period)


def hot_water_kwh(climate: str, people: int, month_number: int) -> int:
    """Return what an EcoCute uses in a calendar month. Four people stands for four or more."""
    return int(_hot_water()[climate, min(people, 4)][f"m{month_number:02}"])


def _season(day: date) -> str:
    if day.month in _WINTER_MONTHS:
        return "winter"
    return "summer" if day.month in SUMMER_MONTHS else "mild"


def _records(name: str) -> Iterator[Mapping[str, str]]:
    with (_DATA / name).open(encoding="utf-8", newline="") as file:
        yield from csv.DictReader(file)


def _half_hours(record: Mapping[str, str], units_for_one: Decimal | int) -> Row:
    halves = (int(Decimal(record[hour]) * units_for_one / 2) for hour in _HOURS)
    return tuple(half for half in halves for _ in range(2))


@cache
def _shapes() -> dict[tuple[str, str, str], Row]:
    shapes = {}
    for record in _records("load_shapes.csv"):
        key = record["shape"], record["season_or_month"], record["day_type"]
        is_empty = key == ("office", "all", "holiday")
        shapes[key] = _half_hours(record, UNITS_A_KWH * (_OFFICE_HOLIDAY if is_empty else 1))
    return shapes


@cache
def _sunshine(area: Area, facing: Facing) -> dict[tuple[int, int], Row]:
    """The key is a month and a day of it."""
    kinds: dict[tuple[str, str], list[Row]] = {}
    for record in _records("solar.csv"):
        if record["area"] == area and record["facing"] in facing.split("-"):
            key = record["month"], record["days_of_month"]
            kinds.setdefault(key, []).append(_half_hours(record, UNITS_A_KWH // 1000))
    year: dict[tuple[int, int], Row] = {}
    for (month, days), roofs in kinds.items():
        mean = tuple(sum(slot) // len(roofs) for slot in zip(*roofs, strict=True))
        year |= {(int(month), int(day)): mean for day in days.split()}
    return year


@cache
def _hot_water() -> dict[tuple[str, int], Mapping[str, str]]:
    return {(each["climate"], int(each["people"])): each for each in _records("ecocute.csv")}
