"""How use is spread over a year and over a day. docs/estimates.md gives the sources."""

from collections.abc import Sequence
from decimal import Decimal
from enum import StrEnum
from functools import cache

from billing.engine import usage
from billing.engine.areas import Area
from billing.engine.rounding import round_half_up


class Profile(StrEnum):
    LIGHTING = "lighting"
    ALL_ELECTRIC = "all-electric"
    POWER = "power"


# Percent of the mean month, by bill month from January, as measured in Chugoku.
_CHUGOKU_YEAR = {
    Profile.LIGHTING: (134, 126, 108, 92, 78, 74, 89, 120, 115, 87, 80, 96),
    Profile.ALL_ELECTRIC: (164, 145, 127, 106, 84, 68, 73, 87, 82, 70, 81, 112),
    Profile.POWER: (112, 113, 99, 84, 74, 80, 103, 140, 132, 101, 77, 85),
}
# Spending in each area's main city, in percent of its mean: winter, spring and autumn, summer.
_SPENDING = {
    Area.HOKKAIDO: (115, 95, 89),
    Area.TOHOKU: (116, 93, 91),
    Area.TOKYO: (112, 87, 106),
    Area.CHUBU: (108, 88, 110),
    Area.HOKURIKU: (110, 88, 106),
    Area.KANSAI: (105, 83, 121),
    Area.CHUGOKU: (118, 83, 103),
    Area.SHIKOKU: (108, 86, 112),
    Area.KYUSHU: (106, 88, 112),
    Area.OKINAWA: (85, 94, 131),
}
_SEASON_OF_BILL_MONTH = (0, 0, 0, 0, 1, 1, 1, 2, 2, 2, 1, 1)

# A day's use by hour from 00:00, in any unit.
DayShape = tuple[int, ...]
TYPICAL_DAY: DayShape = usage.TYPICAL_DAY
NIGHT_HOURS = frozenset({23, *range(7)})


@cache
def seasonal_shape(area: Area, profile: Profile) -> tuple[Decimal, ...]:
    """Return each bill month ÷ the mean, from January. It is Chugoku's shape, adjusted by area."""
    here, chugoku = _SPENDING[area], _SPENDING[Area.CHUGOKU]
    bent = [
        Decimal(percent * here[season]) / chugoku[season]
        for percent, season in zip(_CHUGOKU_YEAR[profile], _SEASON_OF_BILL_MONTH, strict=True)
    ]
    mean = sum(bent, Decimal(0)) / 12
    return tuple(month / mean for month in bent)


def spread_over_year(
    kwh: Decimal | int, bill_month: int | None, area: Area, profile: Profile
) -> tuple[Decimal, ...]:
    """Estimate twelve bills from one, or from the mean month if `bill_month` is None."""
    shape = seasonal_shape(area, profile)
    known = shape[bill_month - 1] if bill_month else 1
    return tuple(Decimal(round_half_up(kwh * (month / known))) for month in shape)


def night_percent(shapes: Sequence[DayShape]) -> int:
    """The share of use from 23:00 to 07:00."""
    night = sum(shape[hour] for shape in shapes for hour in NIGHT_HOURS)
    return round_half_up(Decimal(100 * night) / max(sum(map(sum, shapes)), 1))


def with_night_percent(shape: DayShape, percent: Decimal | int) -> DayShape:
    """Scales the night hours and the others, each keeping its own shape."""
    night = sum(shape[hour] for hour in NIGHT_HOURS)
    day = sum(shape) - night
    if not (night and day):
        return with_night_percent(TYPICAL_DAY, percent)
    tenths = round_half_up(percent * 10)
    return tuple(
        use * tenths * day if hour in NIGHT_HOURS else use * (1000 - tenths) * night
        for hour, use in enumerate(shape)
    )
