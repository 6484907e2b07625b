from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from billing.engine.periods import Month
from simulator.usage.meter.readings import Readings, Resolution
from simulator.usage.meter.remarks import Remark
from simulator.usage.meter_files import read_meter_file
from tests.support.meter_samples import FILES


def read(*lines):
    return read_meter_file("\n".join(["start,kwh", *lines]).encode())


@pytest.mark.parametrize("layout", ["tepco", "toho", "kyushu", "typed"])
def test_readings_come_back_from_storage_unchanged(layout):
    readings = read_meter_file(FILES[layout])
    assert Readings.from_bytes(memoryview(readings.to_bytes())) == readings


def test_what_was_sold_generated_and_used_is_stored_with_its_own_span():
    readings = replace(
        Readings.of(Resolution.HOUR, {100: 10, 102: 2570}),  # These have the byte of a newline.
        sold=Readings.of(Resolution.HOUR, {98: 1, 101: 0}),
        used=Readings.of(Resolution.HOUR, {103: 7}),
    )
    assert Readings.from_bytes(readings.to_bytes()) == readings


def test_readings_stored_in_the_first_format_still_open():
    stored = bytes.fromhex("010100020021490b0000000000780163d0cf88640082ff500062830000782a08e9")
    readings = Readings.from_bytes(stored)
    assert readings.months == {Month(2026, 1): Decimal("1.5")}
    assert (readings.missing_intervals, readings.remarks) == (1, Remark.WATT_HOURS)
    assert (readings.sold, readings.generated, readings.used) == (None, None, None)


def test_another_format_or_damage_is_refused():
    stored = read_meter_file(FILES["plain"]).to_bytes()
    for data in (b"\3" + stored[1:], stored[:-5], b""):
        with pytest.raises(ValueError, match=r"format 3|damaged"):
            Readings.from_bytes(data)


@pytest.mark.parametrize(
    ("layout", "first", "last", "peak"),
    [
        ("plain", date(2025, 12, 30), date(2026, 1, 2), Decimal("1.56")),  # 0.78 × 2
        ("toho", date(2025, 12, 30), date(2026, 1, 2), Decimal("1.55")),  # 0.77 + 0.78
        ("kyushu", date(2025, 12, 30), date(2026, 1, 2), None),
        ("typed", date(2025, 12, 1), date(2026, 1, 31), None),
    ],
)
def test_the_period_and_the_peak(layout, first, last, peak):
    readings = read_meter_file(FILES[layout])
    assert (readings.first_day, readings.last_day, readings.peak_kw) == (first, last, peak)


def test_contract_kw_remembers_the_eleven_months_before():
    readings = read("2026-01-10 18:30,4", "2026-07-10 18:00,1.5")
    assert readings.contract_kw() == 8
    assert readings.contract_kw(Month(2026, 12)) == 8
    assert readings.contract_kw(Month(2027, 1)) == 3


def test_a_month_with_no_readings_is_not_a_month_of_no_use():
    readings = read("2026-01,300", "2026-03,0")
    assert readings.months == {Month(2026, 1): 300, Month(2026, 3): 0}
    assert [(gap.start.date(), gap.intervals) for gap in readings.gaps] == [(date(2026, 2, 1), 1)]


def test_the_heat_map_leaves_an_incomplete_hour_empty():
    readings = read("2026-01-10 01:00,0.1", "2026-01-10 01:30,0.2", "2026-01-11 02:30,5")
    assert readings.day_by_hour() == {
        date(2026, 1, 10): (None, Decimal("0.3"), *[None] * 22),
        date(2026, 1, 11): (None,) * 24,
    }
    assert list(readings.day_by_hour(days=1)) == [date(2026, 1, 11)]
