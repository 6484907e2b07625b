"""A meter's hours as a grid of shades, one column a day."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import groupby

from simulator.usage.meter.readings import Readings

SHADES = 5


@dataclass(frozen=True)
class HeatMap:
    first_day: date
    last_day: date
    days: int
    paths: list[tuple[str, str]]  # Each is a shade (1 to 5, or "gap") and its cells' SVG path.
    limits: list[Decimal]  # Each shade starts at this many kWh an hour.
    hourly_means: list[Decimal | None]


def heat_map(readings: Readings) -> HeatMap | None:
    days = readings.day_by_hour()
    measured = sorted(kwh for hours in days.values() for kwh in hours if kwh is not None)
    if not measured:
        return None
    # The scale ends at the 98th percentile, so that one busy hour does not wash out the others.
    step = (measured[len(measured) * 98 // 100] or measured[-1] or Decimal(1)) / SHADES

    def shade(kwh: Decimal | None) -> str:
        return "gap" if kwh is None else str(min(int(kwh / step), SHADES - 1) + 1)

    paths = defaultdict(list)
    for column, hours in enumerate(days.values()):
        row = 0
        for name, run in groupby(hours, shade):
            length = len(list(run))
            paths[name].append(f"M{column} {row}h1v{length}h-1z")
            row += length
    by_hour = [
        [kwh for kwh in hour if kwh is not None] for hour in zip(*days.values(), strict=True)
    ]
    return HeatMap(
        first_day=min(days),
        last_day=max(days),
        days=len(days),
        paths=[(name, "".join(cells)) for name, cells in paths.items()],
        limits=[round(step * index, 2) for index in range(SHADES)],
        hourly_means=[
            round(sum(kwh, Decimal(0)) / len(kwh), 2) if kwh else None for kwh in by_hour
        ],
    )
