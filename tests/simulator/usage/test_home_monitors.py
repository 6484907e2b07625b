import json
from datetime import timedelta
from decimal import Decimal

import pytest

from billing.parsing import budget
from simulator.usage.meter.readings import Readings, Resolution
from simulator.usage.meter.remarks import Remark, Stamp
from simulator.usage.meter_files import read_meter_files
from tests.simulator.usage.test_meter_files import SAVED, changed, months, read, refusal, use
from tests.support.meter_samples import HALF_HOUR, as_csv
from tests.support.monitor_samples import (
    A_DAY,
    BOUGHT,
    GENERATED,
    SOLD,
    START,
    TIMES,
    USED,
    aiseg,
    home_assistant,
    kwh,
    table,
    totals,
)

CLEAN = read(table("日時,kWh", BOUGHT))
FLOWS = {"bought": BOUGHT, "sold": SOLD, "generated": GENERATED, "used": USED}


def flows(readings):
    return {name: months(each) for name, each in ({"bought": readings} | readings.beside).items()}


def expected(*names):
    return {name: {"2026-03": A_DAY[name], "2026-04": A_DAY[name]} for name in names or A_DAY}


def described(readings):
    return [f"{label}: {names}" for label, names in readings.columns_described]


MONITORS = {
    "aiseg half hours": aiseg,
    "aiseg hours": lambda: aiseg("%Y%m%d%H%z", 2),
    "aiseg hours with no zone": lambda: aiseg("%Y%m%d%H", 2),
    "aiseg days": lambda: aiseg("%Y%m%d", 48),
    "home assistant hours": home_assistant,
    "home assistant days": lambda: home_assistant(48),
    "totals": lambda: totals("日時,積算買電量,積算売電量,積算発電量,積算消費量", *FLOWS.values()),
}


@pytest.mark.parametrize("way", [None, *SAVED])
@pytest.mark.parametrize("layout", MONITORS)
def test_a_monitors_flows_are_kept_apart_however_it_was_saved(layout, way):
    readings = read(SAVED.get(way, as_csv)(MONITORS[layout]()))
    assert (flows(readings), readings.missing_intervals) == (expected(), 0)
    assert Readings.from_bytes(readings.to_bytes()) == readings


@pytest.mark.parametrize(
    "header",
    [
        "BUY,SALE,SUNLIGHT,USE",
        "買電電力量[kWh],売電電力量[kWh],発電電力量[kWh],消費電力量[kWh]",
        "買電,売電,発電,消費",
        "購入電力量,太陽光売電量,太陽光,使用量",
        "電力量(買電),電力量(売電),電力量(発電),電力量(消費)",
        "買電量(蓄電池充電を含む),余剰電力量,総発電量,総消費電力量",
        "順潮流,逆潮流,太陽光発電量,電気使用量",
        "gridImportKwh,gridExportKwh,pvKwh,loadKwh",
        "Imported from Grid,Exported to Grid,Energy Produced (kWh),Energy Consumed (kWh)",
        "Grid (kWh),To Grid (kWh),Solar (kWh),Load (kWh)",
        "系統電力量,売電電力量,発電電力量,家庭消費電力量",
        "Purchased,FeedIn,Production,Consumption",
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_roles_are_known_by_their_words_in_any_order(header, order):
    readings = read([row[::order] for row in table(f"日時,{header}", *FLOWS.values())])
    assert (use(readings), flows(readings)) == (use(CLEAN), expected())


@pytest.mark.parametrize(
    "other",
    [
        *(
            "買電金額",
            "買電単価",
            "BUY_CHARGE",
            "USE_CHARGE",
            "前年買電量",
            "買電(W)",
            "自家消費量",
        ),
        *("売買電力量", "買電/売電", "エアコン消費電力量", "蓄電池充電(買電)", "累計買電量", "kWh"),
        *("買電量(昼)", "EV充電電力量", "燃料電池発電電力量", "solar radiation", "imported_at"),
    ],
)
def test_a_column_that_only_sounds_alike_is_left_out_and_named(other):
    readings = read(table(f"日時,{other},買電量", USED, BOUGHT))
    assert flows(readings) == expected("bought")
    assert "column 2" in described(readings)[-1].removeprefix("Figures left out")
    assert described(readings)[0] == "Read as power bought: “買電量” (column 3)"


def test_columns_are_named_by_our_words_and_their_places_alone():
    readings = read(aiseg())
    assert described(readings) == [
        "Read as power bought: “主幹買電” (column 5)",
        "Read as power sold: “主幹売電” (column 6)",
        "Read as power generated: “太陽光発電” (column 7), “太陽光発電” (column 8)",
        "Read as the home's whole use: “使用電力量” (column 14)",
        "Figures left out: “消費電力量” (column 9), column 11, column 12, column 13",
    ]
    assert described(read(home_assistant()))[0].endswith("(row 2), “grid consumption” (row 3)")
    named = read(table("日時,見本様 買電量,使用量(見本様),mihon export", BOUGHT, USED, SOLD))
    assert [column.word for column in named.columns] == ["買電量", "使用量", "export"]


def test_time_bands_add_up_unless_there_is_a_total():
    half = [each // 2 for each in BOUGHT]
    assert use(read(table("日時,買電量(昼),買電量(夜)", half, half))) == use(CLEAN)
    assert use(read(table("日時,買電(昼),買電(夜),買電(合計)", half, half, BOUGHT))) == use(CLEAN)
    assert "could be the use" in refusal(table("日時,買電量(kWh),買電量(Wh)", half, half))


def test_a_sensor_that_began_late_is_added_where_it_has_readings():
    rows = home_assistant()
    rows[1][3:10] = [""] * 7
    readings = read(rows)
    assert (readings.total_kwh, readings.missing_intervals) == (32, 0)
    assert Remark.PARTS_MISSING in readings.remarks


def test_a_header_may_have_its_roles_on_a_line_above_the_units():
    rows = table("日時,kWh,kWh,kWh", USED, SOLD, BOUGHT)
    assert flows(read([["", "消費", "売電", "買電"], *rows])) == expected("bought", "sold", "used")


def test_an_empty_column_is_none_and_a_late_one_has_its_own_start():
    rows = table("日時,買電量,売電量,発電量", BOUGHT, SOLD, GENERATED)
    for index, row in enumerate(rows[1:]):
        row[2:] = ["" if index < 68 else row[2], "-"]
    readings = read(rows)
    assert (readings.generated, readings.sold.total_kwh) == (None, 4)
    assert readings.sold.first == readings.first + 68


def test_power_sold_may_be_written_as_negative():
    readings = read(table("日時,買電量,売電量", BOUGHT, [-each for each in SOLD]))
    assert flows(readings) == expected("bought", "sold")


def test_a_bad_cell_beside_what_was_bought_costs_only_its_column_and_is_told():
    readings = read(changed(table("日時,買電量,売電量", BOUGHT, SOLD), 30, 3, "故障"))
    assert (flows(readings), described(readings)[-1]) == (
        expected("bought"),
        "Figures left out: “売電量” (column 3)",
    )
    assert Remark.UNREADABLE_COLUMN in readings.remarks


def test_rows_that_are_labelled_by_kind_are_kept_apart():
    kinds = {"売電": SOLD, "買電": BOUGHT, "ガス": USED}
    listed = [[t, kind, x] for kind in kinds for t, x in table("t,x", kinds[kind])[1:]]
    days = [[t.date(), k, *kwh(kinds[k][:48])] for t in TIMES[::48] for k in kinds]
    for rows in ([["日時", "種別", "電力量"], *listed], [["日付", "区分", *range(48)], *days]):
        readings = read(rows)
        assert flows(readings) == expected("bought", "sold")
        assert Remark.ROWS_LEFT_OUT in readings.remarks


def test_what_was_sold_may_come_in_a_file_of_its_own():
    sold = as_csv([["売電量"], *table("日時,kWh", SOLD)])
    readings = read_meter_files([as_csv(table("日時,使用量", BOUGHT)), sold])
    assert flows(readings) == expected("bought", "sold")
    assert "but not the power bought" in refusal(sold)


def test_watt_hours_are_told_from_any_column_when_nothing_was_bought():
    rows = changed(aiseg("%Y%m%d", 48), 1, 1, "日付")
    rows[1][4], rows[2][4] = 0, 7
    readings = read(rows)
    assert (readings.total_kwh, readings.sold.total_kwh) == (Decimal("0.007"), 8)
    assert readings.remarks == Remark.WH_ASSUMED


@pytest.mark.parametrize(
    ("text", "bought", "generated"),
    [
        ("年月,買電量,発電量\n202601.0,420.0,380", 420, 380),
        ("年月,買電量,発電量\n202601,420000,1380000", 420, 1380),
        ("年月,買電量(Wh),発電量\n202601,420000,900", 420, Decimal("0.9")),
        ("年月,買電量(kWh),発電量\n202601,420,380000", 420, 380),
    ],
)
def test_an_unstated_unit_is_settled_for_the_whole_file(text, bought, generated):
    readings = read(text)
    assert (readings.total_kwh, readings.generated.total_kwh) == (bought, generated)


def test_what_was_bought_is_worked_out_from_the_other_flows():
    whole = read(table("日時,消費量,発電量,売電量", USED, GENERATED, SOLD))
    netted = read(table("日時,使用量,発電量", USED, GENERATED))
    assert flows(whole) == flows(netted) == expected()
    assert (Remark.WORKED_OUT in whole.remarks, Remark.NETTED in netted.remarks) == (True, True)
    with_battery = read("年月,消費量,発電量,売電量,充電量,放電量\n2026-01,500,400,150,100,90")
    assert with_battery.total_kwh == 260


def test_a_retailers_use_is_what_was_bought_whatever_stands_beside_it():
    readings = read(table("日時,ご使用量,発電量,売電量", BOUGHT, GENERATED, SOLD))
    assert flows(readings) == expected("bought", "sold", "generated")
    assert Remark.USE_AS_BOUGHT in read(table("日時,使用量,売電量", BOUGHT, SOLD)).remarks
    none_in_sunshine = read(table("日時,使用量,発電量", BOUGHT, GENERATED))
    assert flows(none_in_sunshine) == expected("bought", "generated")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("年月,消費量,発電量\n2026-01,500,400", "do not show what was sold"),
        ("日付,使用量,発電量,売電量\n2026-01-01,20,15,9", "may or may not include"),
        (table("日時,消費量,発電量,売電量", BOUGHT, GENERATED, SOLD), "do not add up"),
        (table("日時,消費量,発電量,エネファーム", USED, GENERATED, SOLD), "a fuel cell"),
        (changed(table("日時,消費量,発電量", USED, GENERATED), 9, 3, "x"), "Row 9: The use must"),
        (changed(home_assistant(), 3, 9, "x"), "Row 3: The use must be a number"),
        (changed(home_assistant(), 3, 9, "x"), "(column 9)"),
        ("日付,2026/1/1,2026/1/2\n昼使用量,1,2\n夜使用量,1,2", "(row 2) and “使用量” (row 3)"),
        ("年月,買電量,使用量\n202601,494 208,3", "Row 2: The use must be a number"),
        ("年月,買電量,HP消費電力量\n202601,-,3", "no use for any of them"),
        ("年月,HP消費電力量,発電量,売電量\n202601,9,3,1", "but not the power bought"),
        ("年月,昼使用量,夜使用量,計,計\n202601,1,2,3,3", "Both column 4 and column 5"),
        ("計測日時,主幹買電\n2.02603E+11,300", "in “主幹買電” (column 2), but no dates"),
        ('{"list": [{"date": "2026-01-01", "temperature": 3}]}', "The JSON needs a list"),
        ("日時,積算電力量\n2026/1/1 0:00,8000", "Row 2: A running total needs at least two"),
        (changed(totals("日時,積算電力量(kWh)", BOUGHT), 98, 2, 9000), "Row 98: The running total"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_refusal_names_its_cause_and_its_place(content, message):
    assert message in refusal(content)


@pytest.mark.parametrize("name", ["積算電力量(kWh)", "指示数", "cumulative_kwh", "kWh", "買電量"])
@pytest.mark.parametrize("start", [0, 8_000_000])
@pytest.mark.parametrize("order", [1, -1])
def test_a_running_total_is_known_by_its_heading_or_its_figures(name, start, order):
    header, *rows = totals(f"日時,{name}", BOUGHT, start=start)
    readings = read([header, *rows[::order]])
    assert (use(readings), readings.remarks) == (use(CLEAN), Remark.RUNNING_TOTALS)


def test_a_few_high_figures_that_creep_up_are_a_running_total():
    readings = read("date,kwh\n2026-05-01,8000\n2026-05-02,8011\n2026-05-03,8023")
    assert (readings.total_kwh, readings.remarks) == (23, Remark.RUNNING_TOTALS)


def test_a_cost_that_looks_like_a_spreadsheets_date_is_not_one():
    rows = [
        ["entity_id", "type", "unit", "2025-12-31T15:00:00.000Z", "2026-01-31T15:00:00.000Z"],
        ["sensor.grid", "grid_consumption", "kWh", 1300, 1310],
        ["sensor.cost", "grid_consumption_cost", "JPY", 45000, 46000],
    ]
    assert months(read(rows)) == {"2026-01": 1300, "2026-02": 1310}


def test_each_intervals_use_may_be_headed_like_a_total():
    assert use(read(table("日時,積算電力量(kWh)", BOUGHT))) == use(CLEAN)


def test_a_smart_meters_two_directions_are_bought_and_sold():
    rows = totals("日時,積算電力量計測値(逆方向),積算電力量計測値(正方向)", SOLD, BOUGHT)
    assert flows(read(rows)) == expected("bought", "sold")


@pytest.mark.parametrize("blank", [None, "", 0])
def test_the_use_across_a_gap_in_a_total_is_spread_and_told(blank):
    rows = totals("日時,積算電力量(kWh)", BOUGHT)
    rows[2:5] = [] if blank is None else [[time, blank] for time, _total in rows[2:5]]
    readings = read(rows)
    assert (flows(readings), Remark.TOTAL_SPREAD in readings.remarks) == (expected("bought"), True)
    assert readings.between(readings.first, readings.first + 4).tolist() == [400_000_000] * 4


def test_a_total_that_starts_again_loses_only_what_it_hides():
    def less(amount, from_row):
        rows = totals("日時,積算電力量(kWh)", BOUGHT, start=9_990_000)
        return read(rows[:from_row] + [[t, total - amount(total)] for t, total in rows[from_row:]])

    replaced = less(lambda _total: Decimal("9990.8"), 3)
    assert (replaced.total_kwh, replaced.missing_intervals) == (Decimal("31.5"), 1)
    assert Remark.TOTAL_FELL in replaced.remarks
    turned_over = less(lambda total: 10_000 * (total >= 10_000), 1)
    daily = totals("日時,積算電力量(kWh)", BOUGHT, start=0)
    daily[50:] = [[time, total - 16] for time, total in daily[50:]]
    assert use(turned_over) == use(read(daily)) == use(CLEAN)


def test_a_total_that_is_logged_every_few_minutes_is_read_on_the_half_hours():
    times = [START + timedelta(minutes=5 * each + 1) for each in range(25)]
    readings = read(table("日時,積算電力量", range(8000, 9250, 50), times=times))
    assert (readings.first, len(readings.intervals)) == (CLEAN.first, 4)
    assert readings.total_kwh == Decimal("1.2")


@pytest.mark.parametrize(
    "rows",
    [
        "2026/3/30,100\n2026/3/31,110\n2026/4/1,130",
        "2026/3/31 0:00,100\n2026/4/1 0:00,110\n2026/4/2 0:00,130",
        "2026/3/30 23:59,100\n2026/3/31 23:59,110\n2026/4/1 23:59,130",
        "2026/2,8100\n2026/3,8110\n2026/4,8130",
    ],
)
def test_a_days_or_a_months_total_closes_the_time_before_it(rows):
    assert months(read(f"日付,積算電力量\n{rows}")) == {"2026-03": 10, "2026-04": 20}


def records(values, name="value"):
    return [
        {"intervalStart": time.isoformat(), name: str(each)}
        for time, each in zip(TIMES, kwh(values), strict=True)
    ]


def by_day(make):
    return [make(f"{TIMES[at]:%Y%m%d}", at) for at in (0, 48)]


DAY_OF = [str(each) for each in kwh(BOUGHT[:48])]
NESTED = {
    "a list inside a record": {
        "edges": [
            {"node": each | {"units": "KILOWATT_HOURS", "qualities": [{"value": "9", "count": 1}]}}
            for each in records(BOUGHT)
        ]
    },
    "a date on the parent": by_day(
        lambda day, _at: {
            "targetDate": day,
            "dailyCost": 45000,
            "dailyUsage": 16,
            "halfHourlyUsages": [{"usage": each, "status": "0"} for each in DAY_OF],
        }
    ),
    "bare figures under a date": by_day(lambda day, _at: {"date": day, "values": DAY_OF}),
    "times under a date": by_day(
        lambda day, _at: {
            "date": day,
            "items": [
                {"time": f"{t:%H:%M}", "kwh": x} for t, x in zip(TIMES, DAY_OF, strict=False)
            ],
        }
    ),
    "dates as keys": dict(by_day(lambda day, _at: (day, DAY_OF))),
    "lists side by side": {
        "time": [time.isoformat() for time in TIMES],
        "kwh": DAY_OF * 2,
    },
    "a sub-object": [
        {"at": each["intervalStart"], "cost": {"value": 9}, "usage": {"value": each["value"]}}
        for each in records(BOUGHT)
    ],
    "a unit above": {
        "unit": "WATT_HOURS",
        "values": records([each * 1000 for each in BOUGHT]),
    },
}


@pytest.mark.parametrize("shape", NESTED)
def test_nested_json_is_flattened(shape):
    assert use(read(json.dumps(NESTED[shape]))) == use(CLEAN)


def test_a_days_figure_is_not_confused_with_totals_so_far_or_the_time_of_asking():
    def answer(day, at):
        so_far = {"charge": "900", "power": str(at), "unit": "kWh"}
        used = {"charge": "480", "power": "16", "unit": "kWh", "currentTotalInfo": so_far}
        asked = {"timestamp": f"2026-10-0{1 + at // 48}T10:00:00"}
        return {"commonInfo": asked, "billInfo": {"usedDay": day, "usedInfo": used}}

    assert flows(read(json.dumps(by_day(answer)))) == expected("bought")


@pytest.mark.parametrize(
    "document",
    [
        {"importReadings": records(BOUGHT), "exportReadings": records(SOLD)},
        {"halfHourlyReadings": records(BOUGHT), "export": {"edges": records(SOLD)}},
        [
            {"type": "Purchased", "values": records(BOUGHT)},
            {"type": "FeedIn", "values": records(SOLD)},
        ],
        [
            {"time": time.isoformat(), "value": bought / 1000, "sell": {"value": sold / 1000}}
            for time, bought, sold in zip(TIMES, BOUGHT, SOLD, strict=True)
        ],
    ],
)
def test_json_keeps_what_was_sold_apart(document):
    assert flows(read(json.dumps(document))) == expected("bought", "sold")


def test_a_mistake_in_a_nested_list_is_found_by_both_its_items():
    days = by_day(lambda day, at: {"date": day, "values": [*DAY_OF[:47], "x" if at else "1"]})
    assert refusal(json.dumps(days)).startswith("Item 2: Item 48: The use must be")


def log(first, stop, late=0, header="日時,買電量,売電量"):
    times = [time + HALF_HOUR * late for time in TIMES[first:stop]]
    return table(header, BOUGHT[first:stop], SOLD[first:stop], times=times)


@pytest.mark.parametrize(
    ("first", "stop", "late", "stamp", "is_assumed"),
    [
        (0, 96, 0, Stamp.START, False),
        (0, 96, 1, Stamp.END, False),
        (0, 70, 0, Stamp.START, True),
        (0, 70, 1, Stamp.END, True),
        (20, 96, 0, Stamp.START, True),
        (20, 96, 1, Stamp.END, True),
        (20, 70, 0, Stamp.START, True),
    ],
)
def test_either_edge_of_a_log_tells_starts_from_ends(first, stop, late, stamp, is_assumed):
    readings = read(log(first, stop, late))
    assert (readings.first, readings.stamp) == (CLEAN.first + first, stamp)
    assert [f"read as {stamp}s" in str(note) for note in readings.notes].count(True) == is_assumed


def test_the_person_can_switch_times_that_the_file_leaves_open():
    guessed = read(log(20, 70, late=1))
    switched, right = guessed.stamped(Stamp.END), read(log(20, 70))
    assert (use(switched), switched.sold) == (use(right), right.sold)
    assert switched.remarks == Remark.BARE_TIMES | Remark.END_STAMPS
    assert use(switched.stamped(Stamp.START)) == use(guessed)
    headed = read(log(20, 70, header="開始日時,買電量,売電量"))
    assert (headed.stamp, headed.stamped(Stamp.END)) == (None, headed)


def test_part_of_a_day_is_stamped_like_the_loggers_whole_days():
    readings = read_meter_files([as_csv(log(44, 48, late=1)), as_csv(log(48, 96, late=1))])
    assert (readings.first, readings.missing_intervals) == (CLEAN.first + 44, 0)
    assert readings.remarks == Remark.BARE_TIMES | Remark.END_STAMPS


def test_a_visitor_may_give_a_year_of_a_monitors_daily_files():
    header, *rows = aiseg(circuits=45)[:49]

    def file(day):
        date = f"{START + timedelta(day):%Y%m%d}"
        varied = (
            [date + row[0][8:], *row[1:10], *(day + at * n for n in range(45)), *row[-2:]]
            for at, row in enumerate(rows)
        )
        return as_csv([header, *varied])

    files = list(map(file, range(366)))
    with budget.within(budget.Budget(budget.VISITOR)):
        readings = read_meter_files(files)
    assert (readings.resolution, readings.total_kwh) == (Resolution.HALF_HOUR, 16 * 366)
