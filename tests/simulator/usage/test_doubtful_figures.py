"""Figures that could be read in two ways give the right total, a note or a refusal."""

import json
from datetime import timedelta
from decimal import Decimal
from itertools import accumulate

import pytest

from simulator.usage.meter.readings import Readings
from simulator.usage.meter.remarks import Remark
from simulator.usage.meter_files import read_meter_files
from tests.simulator.usage.test_home_monitors import CLEAN, DAY_OF, expected, flows, records
from tests.simulator.usage.test_meter_files import changed, months, read, refusal, use
from tests.support.meter_samples import as_csv
from tests.support.monitor_samples import (
    BOUGHT,
    SOLD,
    START,
    TIMES,
    USED,
    home_assistant,
    kwh,
    table,
    totals,
)

STAMPS = {
    "aiseg": [f"{time:%Y%m%d%H%M%z}" for time in TIMES],
    "half hours": [f"{time:%Y/%m/%d %H:%M}" for time in TIMES],
    "days": [f"{START + timedelta(day):%Y/%m/%d}" for day in range(40)],
    "months": [f"2025/{month}" for month in range(1, 13)],
}
FRIDGE = [20, 45, 18, 60] * 12  # In Wh, this is 1,716 a day.
WARMING = [8 + Decimal(day * 3 + day % 2) / 10 for day in range(31)]


def listed(header, stamps, *columns):
    return [header.split(","), *map(list, zip(STAMPS[stamps], *columns, strict=False))]


def dial(start, steps):
    return list(accumulate(map(Decimal, steps.split()), initial=Decimal(start)))


@pytest.mark.parametrize(
    ("header", "stamps", "figures"),
    [
        ("計測日時,主幹買電", "aiseg", FRIDGE),
        ("計測日時,主幹買電", "aiseg", [100 + 10 * at + at % 3 for at in range(48)]),
        ("計測日時,使用電力量", "aiseg", FRIDGE),
        ("計測日時,主幹買電", "days", [1100, 1150, 1080]),
        ("計測日時,主幹買電", "days", [12010, 12040, 12075]),
        ("計測日時,主幹買電", "months", [21000, 33000, 26000]),
    ],
)
def test_aisegs_whole_numbers_are_each_intervals_wh_at_any_size(header, stamps, figures):
    assert read(listed(header, stamps, figures)).total_kwh * 1000 == sum(figures)


@pytest.mark.parametrize("order", [1, -1])
def test_a_quiet_days_file_has_the_unit_of_the_loggers_other_files(order):
    header, *rows = listed("日時,買電量", "half hours", FRIDGE + BOUGHT[:48])
    readings = read_meter_files([as_csv([header, *day]) for day in (rows[:48], rows[48:])][::order])
    assert months(readings) == {"2026-03": Decimal("1.716"), "2026-04": 16}
    assert Remark.KWH_ASSUMED not in readings.remarks
    assert Remark.KWH_ASSUMED in read([header, *rows[:48]]).remarks


@pytest.mark.parametrize(
    ("rows", "bought"),
    [
        (listed("日時,買電量,売電量(Wh)", "half hours", kwh(BOUGHT), SOLD), 32),
        (listed("年月,買電量,発電量(Wh)", "months", [420, 380], [300000, 350000]), 800),
        (listed("年月,受電電力量", "months", [52000, 38000, 60000]), 150000),
        (listed("年月,使用量,売電量", "months", [52000, 38000], [90, 80]), 90000),
        (listed("日時,受電電力量,発電量", "half hours", [60, 40, 70], [0, 5, 3]), 170),
        (listed("日時,計測値,使用電力量", "half hours", "abc", [60, 40, 70]), 170),
    ],
)
def test_kwh_with_no_unit_are_not_taken_for_wh(rows, bought):
    assert read(rows).total_kwh == bought


@pytest.mark.parametrize("name", ["積算電力量", "正方向積算電力量"])
def test_a_total_with_no_unit_is_wh_by_its_steps_or_is_refused(name):
    def total(steps):
        return listed(f"日時,{name}", "half hours", accumulate(steps, initial=654000))

    assert read(total(BOUGHT[:48])).total_kwh == 16
    assert "could be in kWh or in Wh" in refusal(total([4, 7, 5] * 16))


@pytest.mark.parametrize(
    ("name", "stamps", "figures"),
    [
        ("電力量(kWh)", "days", dial("2523", "14 16 13 15 17 12 14 15 16 13 14 18 12 15")),
        ("total_import_kwh", "days", dial("120", "8 7 9 8.5 6 7.5 8 9 7 8")),
        ("メーター値", "days", dial("523.1", "8 7 9")),
        ("メーター(kWh)", "months", dial("12301", "303 305 290")),
        ("指示数", "months", dial("250", "30 70 70")),
        ("使用量(kWh)", "months", dial("12301", "303 305 290 250 240 330 400 350 280 300 380")),
        ("kWh", "half hours", dial("120", "0.3 0.4")),
        ("電力量(kWh)", "half hours", dial("654.3", "0 0 0 0.1 " * 12)),
    ],
)
def test_figures_that_never_fall_and_are_no_homes_use_are_a_total(name, stamps, figures):
    assert read(listed(f"日時,{name}", stamps, figures)).total_kwh == figures[-1] - figures[0]


@pytest.mark.parametrize(
    ("name", "stamps", "figures", "is_told"),
    [
        ("使用量(kWh)", "days", WARMING, True),
        ("使用量(kWh)", "days", [x - (at in (10, 20)) for at, x in enumerate(WARMING)], False),
        ("使用量(kWh)", "months", [1500, 1503, 1507], False),
        ("使用量(kWh)", "months", [50000, 50500, 51200], True),
        ("kWh", "months", [150, 440, 760, 1020], True),
        ("kWh", "half hours", dial("2", "0.2 0.3 0.1 0.4 0.6 0.3 0.5 0.2 0.3"), True),
        ("kWh", "half hours", [x / 10 for x in dial("100", "1 2 " * 15 + "1")] * 3, False),
        ("kWh", "months", list(range(300, 420, 10)), False),
        ("日積算電力量(kWh)", "days", [10, 11, 9, 12, 13, 11, 13, 14, 15], False),
        ("月間累計使用量(kWh)", "months", [240, 260, 340, 420, 350, 270, 290, 380, 410], False),
    ],
)
def test_use_that_happens_to_rise_is_added_up(name, stamps, figures, is_told):
    readings = read(listed(f"日時,{name}", stamps, figures))
    assert (readings.total_kwh, Remark.ONLY_RISES in readings.remarks) == (sum(figures), is_told)
    assert Readings.from_bytes(readings.to_bytes()) == readings


@pytest.mark.parametrize(
    ("name", "stamps", "figures"),
    [
        ("積算電力量(kWh)", "months", [250, 280, 350, 420]),
        ("買電量", "days", [12010, 12040, 12075]),
        ("kWh", "days", dial("2523", "14 16 13 15 -3 32 14 15 16 13 14")),
    ],
)
def test_what_cannot_be_told_is_refused_until_it_is_headed_as_advised(name, stamps, figures):
    assert "Head the column 使用量 (use) or 指示数" in refusal(
        listed(f"日時,{name}", stamps, figures)
    )
    as_total = read(listed("日時,指示数(kWh)", stamps, figures))
    assert as_total.total_kwh == figures[-1] - figures[0]


@pytest.mark.parametrize(
    ("name", "figures"),
    [
        ("使用量(kWh)", [250, 280, 350, 420]),
        ("使用量(kWh)", [12010, 12040, 12075]),
        ("使用量(Wh)", [12010, 12040, 12075]),
    ],
)
def test_a_few_rising_days_that_are_headed_as_use_are_use(name, figures):
    readings = read(listed(f"日付,{name}", "days", figures))
    assert readings.total_kwh * (1 if "kWh" in name else 1000) == sum(figures)


@pytest.mark.parametrize("name", ["積算電力量(kWh)", "kWh"])
def test_a_stray_zero_before_a_total_is_a_gap(name):
    readings = read(changed(totals(f"日時,{name}", BOUGHT, start=85_000), 2, 2, 0))
    assert (readings.total_kwh, readings.peak_kw) == (Decimal("31.7"), 1)


def test_the_whole_use_is_not_billed_where_the_file_shows_that_less_was_bought():
    net = [bought - sold for bought, sold in zip(BOUGHT, SOLD, strict=True)]
    assert "together in column 3" in refusal(table("日時,消費電力量,売買電力量", USED, net))
    assert "not give the generation" in refusal(table("日時,消費電力量,売電量", USED, SOLD))
    assert read(table("日時,消費電力量,売電量", BOUGHT, SOLD)).total_kwh == 32


@pytest.mark.parametrize("name", ["使用量", "電気使用量(kWh)", "使用電力量(kWh)"])
def test_the_use_on_an_owners_monthly_sheet_is_what_was_bought(name):
    rows = listed(f"年月,{name},売電量,発電量", "months", [337, 324], [310, 311], [450, 451])
    readings = read(rows)
    assert (readings.total_kwh, readings.sold.total_kwh) == (661, 621)
    assert Remark.USE_AS_BOUGHT in readings.remarks


def test_aisegs_monthly_use_includes_solar_power():
    header = "計測日時,使用電力量,主幹売電,太陽光発電(PV1)"
    assert read(listed(header, "months", [337000], [310000], [450000])).total_kwh == 197


@pytest.mark.parametrize(
    ("cell", "is_told"), [("-1.8189894035458565e-12", False), ("-0.001", True)]
)
def test_a_sensors_rounding_below_zero_is_no_use(cell, is_told):
    readings = read(changed(home_assistant(), 2, 4, cell))
    assert (readings.total_kwh, Remark.BELOW_ZERO in readings.remarks) == (32, is_told)
    assert "zero or more" in refusal(changed(home_assistant(), 2, 4, "-0.3"))


ISO = [time.isoformat() for time in TIMES]


def pairs(watt_hours):
    return list(zip(ISO, watt_hours, strict=True))


@pytest.mark.parametrize(
    "document",
    [
        {"unit": "Wh", "importReadings": pairs(BOUGHT), "exportReadings": pairs(SOLD)},
        {"unit": "Wh", "sell": pairs(SOLD), "data": pairs(BOUGHT)},
        {"unit": "Wh", "sell": [("time", "value"), *pairs(SOLD)], "buy": pairs(BOUGHT)},
        {
            "unit": "Wh",
            "series": [
                {"name": "buy", "data": pairs(BOUGHT)},
                {"name": "sell", "data": pairs(SOLD)},
            ],
        },
        [
            {"name": name, "unit": "Wh", "time": ISO, "value": values}
            for name, values in (("buy", BOUGHT), ("sell", SOLD))
        ],
    ],
)
def test_pairs_and_parallel_lists_keep_their_role_and_unit(document):
    assert flows(read(json.dumps(document))) == expected("bought", "sold")


@pytest.mark.parametrize(
    "document",
    [
        {"unit": "Wh", "time": ISO, "value": BOUGHT, "errors": []},
        [
            {"type": "electricity", "readings": records(BOUGHT)},
            {"type": "gas", "readings": records(USED)},
        ],
        [{"readings": records(BOUGHT)[:60]}, {"readings": records(BOUGHT)[40:]}],
        [
            {"time": time, "energy": {"value": str(each)}, "outdoors": {"value": 22}}
            for time, each in zip(ISO, kwh(BOUGHT), strict=True)
        ],
        [
            {"year": 2026, "month": month, "day": day, "values": DAY_OF}
            for month, day in ((3, 31), (4, 1))
        ],
    ],
)
def test_only_the_electricity_is_read_from_json(document):
    assert use(read(json.dumps(document))) == use(CLEAN)


def test_rows_of_gas_do_not_replace_those_of_electricity():
    readings = read("年月,種別,使用量\n2026-01,電気,300\n2026-01,ガス,40")
    assert (readings.total_kwh, readings.remarks) == (300, Remark.ROWS_LEFT_OUT)


OTHER_METER = records([each + 100 for each in BOUGHT])


@pytest.mark.parametrize(
    "document",
    [
        {"meters": [{"readings": records(BOUGHT)}, {"readings": OTHER_METER}]},
        {"upstairs": records(BOUGHT), "downstairs": OTHER_METER},
    ],
)
def test_two_meters_in_json_are_refused(document):
    assert "as two meters would" in refusal(json.dumps(document))


def test_months_take_their_year_from_the_record_above():
    document = {"year": 2026, "list": [{"month": 1, "kwh": 300}, {"month": 2, "kwh": 280}]}
    assert months(read(json.dumps(document))) == {"2026-01": 300, "2026-02": 280}


def test_a_day_with_only_a_total_is_told():
    days = [
        {"date": "20260331", "dailyUsage": 16, "halfHourlyUsages": DAY_OF},
        {"date": "20260401", "dailyUsage": 15, "halfHourlyUsages": []},
    ]
    readings = read(json.dumps(days))
    assert (readings.total_kwh, readings.remarks) == (16, Remark.TOTALS_LEFT_OUT)


@pytest.mark.parametrize(
    ("document", "days"),
    [
        ({"year": 2026, "month": 5, "list": [{"day": d, "usage": 10} for d in (3, 1, 2)]}, 3),
        ({"month": "2026-05", "list": [{"day": d, "usage": 10} for d in (1, 2)]}, 2),
        ([{"month": "2026-05", "values": [10] * 31}], 31),
        ([{"month": "202605", "dailyUsages": [{"usage": 10}] * 24}], 24),
    ],
)
def test_days_take_their_month_from_the_record_above(document, days):
    readings = read(json.dumps(document))
    assert (months(readings), readings.last_day.day) == ({"2026-05": 10 * days}, days)
