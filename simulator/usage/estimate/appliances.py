"""A year of use from appliances, their hours and their seasons."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.engine.rounding import round_half_up
from billing.engine.text import Name, Text
from simulator.usage.year import ShapedYear

DAYS_IN_MONTH = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


class Season(models.TextChoices):
    ALL = "all", _("All year")
    SUMMER = "summer", _("Jul–Sep")
    WINTER = "winter", _("Dec–Mar")
    SUMMER_AND_WINTER = "summer-winter", _("Summer, winter")
    HOT_WATER = "hot-water", _("More in winter")


class TimeOfDay(models.TextChoices):
    ALL_DAY = "all-day", _("All day")
    WAKING = "waking", _("7–23 h")
    MORNING = "morning", _("7–9 h")
    DAYTIME = "daytime", _("9–17 h")
    EVENING = "evening", _("17–23 h")
    MORNING_AND_EVENING = "morning-evening", _("7–9, 17–23 h")
    NIGHT = "night", _("23–7 h")


# Percent of the stated hours, by month of use from January.
SEASON_PERCENT: dict[str, tuple[int, ...]] = {
    Season.ALL: (100,) * 12,
    Season.SUMMER: (0, 0, 0, 0, 0, 0, 100, 100, 100, 0, 0, 0),
    Season.WINTER: (100, 100, 100, 0, 0, 0, 0, 0, 0, 0, 0, 100),
    Season.SUMMER_AND_WINTER: (100, 100, 100, 0, 0, 0, 100, 100, 100, 0, 0, 100),
    # One measured EcoCute used three times as much in January as in August.
    Season.HOT_WATER: (150, 145, 130, 110, 85, 65, 55, 50, 60, 85, 120, 145),
}
HOURS: dict[str, Sequence[int]] = {
    TimeOfDay.ALL_DAY: range(24),
    TimeOfDay.WAKING: range(7, 23),
    TimeOfDay.MORNING: range(7, 9),
    TimeOfDay.DAYTIME: range(9, 17),
    TimeOfDay.EVENING: range(17, 23),
    TimeOfDay.MORNING_AND_EVENING: (7, 8, *range(17, 23)),
    TimeOfDay.NIGHT: (23, *range(7)),
}


@dataclass(frozen=True, slots=True)
class ApplianceUse:
    slug: str
    name: Name
    watts: Decimal  # This is the mean while the appliance is on.
    peak_amperes: Decimal  # This is the current at 100 V.
    hours_a_day: Decimal
    season: str
    time_of_day: str
    count: int = 1

    @property
    def daily_wh(self) -> Decimal:
        return self.watts * self.hours_a_day * self.count

    @property
    def annual_kwh(self) -> int:
        percents = SEASON_PERCENT[self.season]
        days = sum(days * percent for days, percent in zip(DAYS_IN_MONTH, percents, strict=True))
        return round_half_up(self.daily_wh * days / 100_000)


def year_of_appliances(appliances: Sequence[ApplianceUse]) -> ShapedYear:
    daily_wh: dict[tuple[str, str], Decimal] = {}
    for each in appliances:
        key = (each.season, each.time_of_day)
        daily_wh[key] = daily_wh.get(key, 0) + each.daily_wh
    hourly = {key: int(wh * 100 / len(HOURS[key[1]])) for key, wh in daily_wh.items()}

    monthly_kwh, day_shapes = [], []
    for used_in in (11, *range(11)):  # December's use is on January's bill.
        shape, wh = [0] * 24, Decimal(0)
        for (season, time_of_day), weight in hourly.items():
            if percent := SEASON_PERCENT[season][used_in]:
                wh += daily_wh[season, time_of_day] * percent
                for hour in HOURS[time_of_day]:
                    shape[hour] += weight * percent
        monthly_kwh.append(Decimal(round_half_up(wh * DAYS_IN_MONTH[used_in] / 100_000)))
        day_shapes.append(tuple(shape))
    note = Text(
        "Use is a rough estimate from typical wattages and hours. A real bill is a better guide."
    )
    return ShapedYear(tuple(monthly_kwh), tuple(day_shapes), (note,))
