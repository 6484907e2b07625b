"""Made-up files from home monitors, all of one solar home over the turn of a month."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal
from itertools import accumulate

from tests.support.meter_samples import HALF_HOUR, JAPAN

START = datetime(2026, 3, 31, tzinfo=JAPAN)
TIMES = [START + HALF_HOUR * each for each in range(96)]

# In Wh, the home uses 300 and 500 by turns. From 10:00 to 14:00 the roof gives 900.
USED = [300, 500] * 48
GENERATED = [900 if 10 <= time.hour < 14 else 0 for time in TIMES]
BOUGHT = [max(use - own, 0) for use, own in zip(USED, GENERATED, strict=True)]
SOLD = [max(own - use, 0) for use, own in zip(USED, GENERATED, strict=True)]
# A day has 20 dark hours of 0.8 kWh, and 4 in which 1.8 kWh is generated and 1 is sold.
A_DAY = {"bought": 16, "sold": 4, "generated": Decimal("7.2"), "used": Decimal("19.2")}


def kwh(watt_hours):
    return [Decimal(each) / 1000 for each in watt_hours]


def summed(values, count):
    return [sum(values[at : at + count]) for at in range(0, len(values), count)]


def table(header, *columns, times=TIMES):
    """Rows of a time and kWh, from columns of Wh."""
    stamps = [f"{time:%Y/%m/%d %H:%M}" for time in times]
    return [header.split(","), *map(list, zip(stamps, *map(kwh, columns), strict=True))]


def totals(header, *columns, start=8_000_000):
    """Running totals, from the first midnight to the last."""
    running = [list(accumulate(each, initial=start)) for each in columns]
    return table(header, *running, times=[*TIMES, START + timedelta(2)])


def aiseg(stamp="%Y%m%d%H%M%z", count=1, circuits=3):
    """AiSEG2 writes Wh with no unit, and - where it has no sensor."""
    header = [
        *(
            "計測日時",
            "太陽光発電(創蓄パワコン)",
            "蓄電池充電",
            "蓄電池放電",
            "主幹買電",
            "主幹売電",
        ),
        *("太陽光発電(PV1)", "太陽光発電(PV2)", "HP消費電力量", "無効1"),
        *(f"見本家の部屋{number}" for number in range(circuits)),
        *("使用電力量", "ガス使用量"),
    ]
    flows = (summed(each, count) for each in (BOUGHT, SOLD, GENERATED, USED))
    rows = [
        [f"{time:{stamp}}", *"---", bought, sold, own // 3, own - own // 3, 0, "-"]
        + [use // circuits] * circuits
        + [use, "-"]
        for time, bought, sold, own, use in zip(TIMES[::count], *flows, strict=True)
    ]
    return [header, *rows]


def home_assistant(count=2):
    """Times run across, in UTC. The grid has a sensor for each of two tariffs."""
    by_day = [use if 7 <= time.hour < 23 else 0 for time, use in zip(TIMES, BOUGHT, strict=True)]
    by_night = [use - day for use, day in zip(BOUGHT, by_day, strict=True)]
    sensors = [
        ("sensor.mihon_import_a", "grid_consumption", "kWh", by_day),
        ("sensor.mihon_import_b", "grid_consumption", "kWh", by_night),
        ("sensor.mihon_cost", "grid_consumption_cost", "JPY", [45_000_000] * 96),
        ("sensor.mihon_export", "grid_return", "kWh", SOLD),
        ("sensor.mihon_roof", "solar_production", "kWh", GENERATED),
        ("sensor.mihon_gas", "gas_consumption", "m³", USED),
        ("sensor.mihon_fridge", "device_consumption", "kWh", [20] * 96),
        ("", "calculated_consumed_grid", "kWh", BOUGHT),
        ("", "calculated_solar_to_grid", "kWh", SOLD),
        ("", "calculated_total_consumption", "kWh", USED),
    ]
    stamps = (f"{time.astimezone(UTC):%Y-%m-%dT%H:%M}:00.000Z" for time in TIMES[::count])
    rows = ([*names, *kwh(summed(values, count))] for *names, values in sensors)
    return [["entity_id", "type", "unit", *stamps], *rows]
