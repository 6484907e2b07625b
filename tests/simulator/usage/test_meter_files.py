import json
from datetime import date, datetime, time, timedelta
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from billing.engine.errors import InputError
from simulator.usage.meter.readings import Readings, Resolution
from simulator.usage.meter.remarks import Remark
from simulator.usage.meter_files import read_meter_file, read_meter_files
from tests.support import meter_samples as samples
from tests.support.meter_samples import (
    DAYS,
    FILES,
    HALF_HOUR,
    MONTHS,
    TABLES,
    as_csv,
    clock,
    stamped,
)
from tests.support.workbooks import workbook

CLEAN = read_meter_file(FILES["plain"])
HOURLY = read_meter_file(FILES["toho"])


def read(content):
    if isinstance(content, list):
        return read_meter_file(as_csv(content))
    return read_meter_file(content.encode() if isinstance(content, str) else content)


def months(readings):
    return {str(month): kwh for month, kwh in readings.months.items()}


def use(readings):
    return readings.resolution, readings.first, readings.packed


def refusal(content):
    with pytest.raises(InputError) as caught:
        read(content)
    return str(caught.value.text)


@pytest.mark.parametrize("layout", FILES)
def test_every_layout_gives_the_same_months(layout):
    readings = read(FILES[layout])
    assert (months(readings), readings.missing_intervals) == (MONTHS, 0)


def test_every_layout_puts_each_reading_at_its_own_time():
    assert CLEAN.start_of(CLEAN.first).isoformat() == "2025-12-30T00:00:00"
    assert CLEAN.on_days(DAYS[0], DAYS[1])[:2].tolist() == [10_000_000, 20_000_000]
    for layout in ("tepco", "day-rows", "hokkaido", "octopus"):
        assert use(read(FILES[layout])) == use(CLEAN)
    assert use(read(FILES["kansai"])) == use(HOURLY)
    assert HOURLY.day_by_hour() == CLEAN.day_by_hour()


def with_decimal_commas(rows):
    def spelt(cell):
        return str(cell).replace(".", ",") if isinstance(cell, Decimal) else cell

    return as_csv([map(spelt, row) for row in rows], separator=";")


SAVED = {
    "pasted": lambda rows: as_csv(rows, separator="\t"),
    "unicode text": lambda rows: as_csv(rows, "utf-16", "\t"),
    "decimal commas": with_decimal_commas,
    "workbook": lambda rows: workbook([["メモ"]], rows),
    "titles": lambda rows: as_csv([["電気使用量"], ["出力日", "2026/02/01"], [], *rows]),
    "notes": lambda rows: as_csv([*rows[:4], [], *rows[4:], ["※ 速報値です。"]]),
    "indented": lambda rows: as_csv([["", *row, ""] for row in rows]),
    "full width": lambda rows: (
        as_csv(rows).decode().translate({code: code + 0xFEE0 for code in range(0x2D, 0x3B)})
    ),
}


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("layout", TABLES)
def test_how_a_file_was_saved_makes_no_difference(layout, way):
    assert use(read(SAVED[way](TABLES[layout]()))) == use(read(FILES[layout]))


@pytest.mark.parametrize("layout", ["plain", "tepco", "toho", "kyushu", "typed"])
def test_columns_are_known_by_their_headers_not_their_places(layout):
    assert use(read([row[::-1] for row in TABLES[layout]()])) == use(read(FILES[layout]))


def slot(start):
    return start.hour * 2 + start.minute // 30


def serial(start):
    return round(start.toordinal() - date(1899, 12, 30).toordinal() + slot(start) / 48, 6)


SPELLINGS = {
    "日時": lambda t: [f"{t.year}/{t.month}/{t.day} {t.hour}:{t:%M}"],
    "日時 ": lambda t: [f"令和{t.year - 2018}年{t.month}月{t.day}日(火){t.hour}時{t.minute}分"],
    "time": lambda t: [f"{t:%Y%m%d%H%M}"],
    "datetime": lambda t: [f"{t:%d/%m/%Y %H:%M:%S}"],
    "Date/Time": lambda t: [f"{t:%m/%d/%Y %I:%M %p}"],
    "when": lambda t: [f"{t:%d %b %Y %H:%M}"],
    "serial": lambda t: [serial(t)],
    "unix": lambda t: [int(t.replace(tzinfo=samples.JAPAN).timestamp())],
    "zoned": lambda t: [f"{t - timedelta(hours=14):%Y-%m-%dT%H:%M}-05:00"],
    "zulu": lambda t: [f"{t - timedelta(hours=9):%Y-%m-%dT%H:%M:%S}.000Z"],
    "time (UTC)": lambda t: [t - timedelta(hours=9)],
    "終了日時": lambda t: [t + HALF_HOUR],
    "end,start": lambda t: [t + HALF_HOUR, t],
    "date,timestamp": lambda t: [t.date(), t],
    "日付,時刻": lambda t: [t.date(), clock(slot(t))],
    "日付,時間": lambda t: [t.date(), clock(slot(t) + 1)],
    "日付,時間帯": lambda t: [t.date(), f"{clock(slot(t))}～{clock((slot(t) + 1) % 48)}"],
    "日付,終了,開始": lambda t: [t.date(), clock(slot(t) + 1), clock(slot(t))],
    "日付,コマ": lambda t: [f"{t:%Y%m%d}", slot(t) + 1],
    "date,time": lambda t: ["" if slot(t) else t.date(), clock(slot(t))],
    "年,月,日,時,分": lambda t: [t.year, t.month, t.day, t.hour, t.minute],
    "year,month,date,time": lambda t: [t.year, t.month, t.day, clock(slot(t))],
    "請求月,日時": lambda t: ["2026年1月", t],
}


@pytest.mark.parametrize("header", SPELLINGS)
def test_dates_and_times_are_read_however_they_are_spelt(header):
    rows = [[*SPELLINGS[header](start), kwh] for start, kwh in stamped()]
    assert use(read([[header, "使用量(kWh)"], *rows])) == use(CLEAN)


@pytest.mark.parametrize(
    "labels",
    [
        [clock(each) for each in range(48)],
        [clock(each + 1) for each in range(48)],
        [clock((each + 1) % 48) for each in range(48)],
        [f"{clock(each)}～" for each in range(48)],
        range(1, 49),
    ],
)
def test_a_days_columns_may_be_headed_by_starts_ends_or_numbers(labels):
    rows = [[*row, sum(row[1:])] for row in samples.day_rows()]
    assert use(read([["日付", *labels, "合計"], *rows])) == use(CLEAN)


@pytest.mark.parametrize(
    "top",
    [
        [
            ["", "2025年", "", "2026年", ""],
            ["", "12月", "", "1月", ""],
            ["", "30日", "31日", "1日", "2日"],
        ],
        [["", 2025, "", 2026, ""], ["", 12, "", 1, ""], ["", 30, 31, 1, 2]],
        [["年", 2025, "", 2026], ["月", 12, "", 1], ["日", 30, 31, 1, 2], ["曜日", *"火水木金"]],
        [["時間帯", *DAYS]],
        [["年", 2025.0, "", 2026.0], ["月", 12.0, "", 1.0], ["日", 30.0, 31.0, 1.0, 2.0]],
    ],
)
def test_hokkaidos_dates_may_be_labelled_in_several_ways(top):
    assert use(read([*top, *samples.hokkaido_rows()[3:], ["合計", 1, 2, 3, 4]])) == use(CLEAN)


def test_a_workbooks_own_dates_and_times_are_read():
    together = [[start, float(kwh)] for start, kwh in stamped()]
    apart = [[start.date(), start.time(), float(kwh)] for start, kwh in stamped()]
    assert use(read(workbook([["日時", "kWh"], *together]))) == use(CLEAN)
    assert use(read(workbook([["日付", "時刻", "kWh"], *apart]))) == use(CLEAN)


def test_a_workbooks_sheets_are_joined_and_its_summary_is_left_out():
    first, second = samples.tepco_rows(DAYS[:2]), samples.tepco_rows(DAYS[2:])
    readings = read(workbook(samples.typed_rows(), first, second))
    assert use(readings) == use(CLEAN)
    assert Remark.SHEETS_LEFT_OUT in readings.remarks


def test_json_is_read_however_it_is_wrapped():
    records = [
        each | {"costEstimate": 9, "consumptionStep": 1} for each in samples.octopus_readings()
    ]
    point = {"spin": samples.SUPPLY_POINT, "halfHourlyReadings": records}
    nested = {"data": {"account": {"properties": [{"electricitySupplyPoints": [point]}]}}}
    edges = {"edges": [{"node": record} for record in records]}
    for text in (*map(json.dumps, (nested, edges, records)), "\n".join(map(json.dumps, records))):
        assert use(read(text)) == use(CLEAN)


@pytest.mark.parametrize(
    "text",
    [
        "2025年12月\t28.32\n2026年1月\t47.52",
        "2025年12月 28.32 kWh\n2026年1月　47.52kWh",
        "2025/12\t2026/1\n28.32\t47.52",
        "年月,2025/12,2026/1\n料金,900,1500\n使用量,28.32,47.52",
        "年,月,電気代(円),使用量,前年使用量\n2025,12,900,28.32,1\n2026,1,1500,47.52,1",
        "2025年度\n月,使用量\n12月,28.32\n1月,47.52",
        "年度,4月,5月,6月,7月,8月,9月,10月,11月,12月,1月,2月,3月\n2025年度,,,,,,,,,28.32,47.52,,",
        "月,2025年,2026年\n1月,,47.52\n"
        + "".join(f"{n}月,,\n" for n in range(2, 12))
        + "12月,28.32,",
        "month,kWh\nDec-25,28.32\nJan-26,47.52",
        "検針日,使用量\n2025/12/10,28.32\n2026/1/13,47.52",
        "開始日,終了日,使用量\n2025/11/1,2025/11/30,28.32\n2025/12/1,2025/12/31,47.52",
        "年月,使用量(昼),使用量(夜),使用量(合計)\n202512,20,8.32,28.32\n202601,40,7.52,47.52",
        "年月,昼間使用量,夜間使用量,合計\n202512,20,8.32,28.32\n202601,40,7.52,47.52",
        '年月,使用量(Wh)\n2025-12,"28,320"\n2026-01,"47,520"',
        "年月,使用量(K Wh)\n2025-12,28.32\n2026-01,47.52",
        "年月,使用量(キロ ワット時)\n2025-12,28.32\n2026-01,47.52",
        "month,system Wh\n2025-12,28320\n2026-01,47520",
        "年月,使用量\n,Wh\n2025-12,28320\n2026-01,47520",
        "単位：Wh\n年月,使用量\n2025-12,28320\n2026-01,47.52kWh",
        "年月,使用量\n2025-12,28.32\n2026-01,47.52\n,75.84",
        '{"months": {"2025-12": "28.32", "2026-01": 47.52}}',
    ],
)
def test_months_are_read_as_people_keep_them(text):
    readings = read(text)
    assert (readings.resolution, months(readings)) == (Resolution.MONTH, MONTHS)


def test_a_thousands_separator_and_a_unit_are_accepted():
    assert read('年月,使用量\n2026-01,"1,200kWh"\n2026-02,３００').total_kwh == 1500


def test_figures_are_exact_and_any_rounding_is_told():
    noisy = read("date,kwh\n2026-01-01,0.30000000000000004\n2026-01-02,0.000000001")
    assert (noisy.total_kwh, noisy.notes) == (Decimal("0.300000001"), ())
    assert read("date,kwh\n2026-01-01,0.3333333333").remarks == Remark.ROUNDED


def month_of_half_hours(year, month, days):
    start = datetime.combine(date(year, month, 1), time.min)
    return [[start + HALF_HOUR * each, "0.5"] for each in range(days * 48)]


def test_the_leap_day_is_kept():
    readings = read(month_of_half_hours(2024, 2, 29))
    assert (len(readings.intervals), readings.missing_intervals) == (1392, 0)
    assert months(readings) == {"2024-02": 696}


@pytest.mark.parametrize("blank", [None, "", "-", "欠測", "NaN"])
def test_missing_half_hours_are_counted_and_never_read_as_no_use(blank):
    rows = month_of_half_hours(2026, 4, 30)
    rows[480:528] = [] if blank is None else [[start, blank] for start, _kwh in rows[480:528]]
    readings = read(rows)
    assert (readings.missing_intervals, readings.total_kwh) == (48, 696)
    assert [(str(start), str(end), count) for start, end, count in readings.gaps] == [
        ("2026-04-11 00:00:00", "2026-04-12 00:00:00", 48)
    ]


@pytest.mark.parametrize(
    "text",
    [
        "日時,使用量\n2026/03/31 23:30,1\n2026/03/31 24:00,2\n2026/04/01 00:30,4",
        "年月日,ご使用量,売電量\n2026/3/31 23:30,1,\n2026/4/1 0:00,2,\n2026/4/1 0:30,4,",
        "time,kwh\n2026-03-31T14:00Z,1\n2026-03-31T14:30Z,2\n2026-03-31T15:00Z,4",
    ],
)
def test_the_last_half_hour_of_march_belongs_to_march(text):
    assert months(read(text)) == {"2026-03": 3, "2026-04": 4}


def test_a_whole_day_replaces_the_half_day_before_it():
    header, *day = samples.tepco_rows(DAYS[:1])
    half = [[*row[:8], "5" if place < 24 else "", ""] for place, row in enumerate(day)]
    for readings in (
        read([header, *half, header, *day]),
        read_meter_files([as_csv([header, *half]), as_csv([header, *day])]),
    ):
        assert readings.total_kwh == Decimal("11.76")
        assert Remark.REPLACED in readings.remarks


def test_an_empty_cell_does_not_erase_a_reading():
    assert read("date,kwh\n2026-01-01,3\n2026-01-02,4\n2026-01-01,").total_kwh == 7


def test_empty_cells_at_either_end_are_left_out_and_told():
    readings = read("date,kwh\n2026-01-01,\n2026-01-02,4\n2026-01-03,5\n2026-01-04,")
    assert (readings.first_day.day, readings.last_day.day) == (2, 3)
    assert (readings.missing_intervals, readings.remarks) == (0, Remark.EMPTY_ENDS)


@pytest.mark.parametrize("header", [[], [["日付", "時間帯", "使用量"]]])
def test_the_date_of_a_download_is_not_taken_for_one_days_date(header):
    day = [[t.date(), f"{clock(slot(t))}-{clock(slot(t) + 1)}", kwh] for t, kwh in stamped()[:48]]
    readings = read([["出力日", "", "2026/02/01"], ["(速報値)"], *header, *day])
    assert months(readings) == {"2025-12": Decimal("11.76")}


def test_a_title_above_the_first_hour_does_not_make_it_the_days_use():
    rows = samples.kansai_rows()
    del rows[4]  # the header
    assert refusal(rows).startswith("No readings were found")


def test_a_file_a_day_may_come_in_any_order():
    files = [as_csv(samples.tepco_rows([day])) for day in reversed(DAYS)]
    assert use(read_meter_files(files)) == use(CLEAN)


def test_files_of_two_resolutions_are_refused_by_number():
    with pytest.raises(InputError, match="File 2: It has hourly readings, but the first file"):
        read_meter_files([FILES["plain"], FILES["toho"]])


def changed(rows, row, column, cell):
    rows[row - 1][column - 1] = cell
    return rows


def every(minutes, count, kwh=lambda index: 1):
    start = datetime.combine(DAYS[0], time.min)
    return [[start + timedelta(minutes=minutes * each), kwh(each)] for each in range(count)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (changed(samples.plain_rows(), 5, 2, "about 3"), "Row 5: The use must be a number"),
        (changed(samples.plain_rows(), 5, 2, "▲0.3"), "Row 5: The use must be a number"),
        (changed(samples.plain_rows(), 5, 2, "300円"), "Row 5: The use must be a number"),
        (changed(samples.plain_rows(), 5, 2, "1e9"), "Row 5: The use is more than"),
        (changed(samples.plain_rows(), 5, 2, "0,3"), "Row 5: There are more cells than headers"),
        (changed(samples.plain_rows(), 5, 1, ""), "Row 5: The date is missing"),
        (changed(samples.plain_rows(), 5, 1, "2026-02-30 01:00"), "Row 5: The date is missing"),
        (changed(samples.plain_rows(), 5, 1, "2025-12-30 25:00"), "Row 5: The time is missing"),
        (changed(samples.plain_rows(), 5, 1, "2025-12-30 01:45"), "Row 5: The readings must all"),
        (changed(samples.plain_rows(), 5, 1, "2055-12-30 01:30"), "more than 20 years"),
        (changed(samples.plain_rows(), 1, 2, "使用量(kW)"), "Row 1: The use must be in kWh"),
        (changed(samples.plain_rows(), 1, 2, "temperature"), "No readings were found"),
        (changed(samples.tepco_rows(), 1, 9, "メモ"), "but not the power bought"),
        (changed(samples.hokkaido_rows(), 9, 3, "x1"), "Row 9: The use must be a number"),
        (changed(samples.hokkaido_rows(), 1, 4, ""), "Row 3: The dates turn back here"),
        (changed(samples.kansai_rows(), 3, 1, "期間"), "Row 7: The year of this date is not clear"),
        (changed(samples.kansai_rows(), 8, 1, "2026/12/31"), "Row 8: The date is outside"),
        ([row[:40] for row in samples.day_rows()], "Row 1: With no header, a day needs"),
        ([*every(30, 48), ["2025-12-30 24:00", 1]], "could be starts or ends"),
        ([["日付", *(f"回路{n}" for n in range(24))], *samples.toho_rows()[1:]], "No readings"),
        (every(15, 9), "Row 2: The readings must all"),
        (every(60, 30) + every(30, 200)[100:], "Row 1: The readings must all"),
        (every(7 * 24 * 60, 9), "Row 2: The readings must all"),
        (every(0, 9), "Row 1: Several rows in a row"),
        (every(30, 48, lambda index: 400 + index % 2), "Row 2: This is very large for kWh"),
        ([[DAYS[0], *range(8000, 8048)]], "like a meter's dial"),
        ("date,kwh\n01/02/2026,1\n02/02/2026,1", "Row 2: It is not clear which is the day"),
        ("2026年\n月,使用量\n11月,1\n12月,1\n1月,1", "Row 3: The year of this date is not clear"),
        ("年月,使用量\n2026-01,1\n2026-02,1\n2026-03-05,1", "Row 4: Days and months are mixed"),
        ("年月,昼間使用量,夜間使用量\n2026-01,1,2", "(column 3) could be the use"),
        ("検針日,使用量\n2026/3/1,1\n2026/3/31,1", "Row 3: Two bills fall in this month"),
        ("供給地点,日付,使用量\nA,2026/3/1,1\nB,2026/3/1,1", "Row 3: This row is from a second"),
        ("date,kwh\n2026-01-01,\n2026-01-02,", "no use for any of them"),
        ('[{"date": "2026-01-01", "kwh": 1}, {"date": "2026-01-02", "kwh": true}]', "Item 2: The"),
        ('{"readings": [', "The JSON is broken at line 1, character 15"),
        ("date,kwh\n2026-01-01,1\n" + "".join(f"{n},\n" for n in range(20_000)), "different dates"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_doubtful_file_gets_its_row_and_the_cause(content, message):
    assert message in refusal(content)


@pytest.mark.parametrize("secret", [samples.CUSTOMER, samples.SUPPLY_POINT, samples.ADDRESS])
def test_numbers_and_addresses_reach_no_message_or_log(secret, caplog):
    caplog.set_level("DEBUG")
    for column in (5, 9):
        message = refusal(changed(samples.tepco_rows(), 3, column, secret))
        assert message.startswith("Row 3: ")
        assert secret[:6] not in message + caplog.text


def test_whose_file_it_was_leaves_no_trace_in_the_readings():
    assert read(FILES["kansai"]).to_bytes() == HOURLY.to_bytes()


def reads_or_refuses(data):
    try:
        readings = read_meter_file(data)
    except InputError as error:
        assert str(error.text)
    else:
        assert Readings.from_bytes(readings.to_bytes()) == readings
        assert sum(gap.intervals for gap in readings.gaps) == readings.missing_intervals
        assert sum(readings.months.values()) == readings.total_kwh >= 0


WORDS = """
日付 年 月 日 時刻 分 コマ 開始 終了 使用量 Wh 合計 単位 2026 2026年 2026年度 12 1月 2/29 1/2/2026
2026-01 2026-01-31 2026-02-28 2060-12-31T24:00-12:00 2000-01-01T00:00+14:00 24:00 0:30 0-1時
1-2時 46000.5 1767225600 0 0.5 1,5 1e99 -1 ² ٣ " 9999999999999999999999 2026/1/1～2027/3/1
計 買電 売電 発電 消費量 積算電力量 202601010030+0900 export value
"""
CELLS = st.just("") | st.text(max_size=5) | st.sampled_from(WORDS.split())


@pytest.mark.slow
@settings(max_examples=300)
@given(st.lists(st.lists(CELLS, max_size=5), max_size=6))
def test_any_table_is_read_or_refused(rows):
    reads_or_refuses(as_csv(rows, separator="\t"))
    reads_or_refuses(json.dumps([dict(zip(rows[0], row, strict=False)) for row in rows]).encode())


@pytest.mark.slow
@settings(max_examples=300)
@given(
    st.sampled_from(list(TABLES)),
    st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9), CELLS), max_size=4),
)
def test_any_edited_file_is_read_or_refused(layout, edits):
    rows = TABLES[layout]()[:10]
    for row, column, cell in edits:
        cells = rows[row % len(rows)]
        cells[column % len(cells)] = cell
    reads_or_refuses(as_csv(rows))


@given(
    st.sampled_from([*FILES.values(), workbook(samples.typed_rows())]),
    st.integers(0, 5000),
    st.binary(max_size=8),
    st.booleans(),
)
def test_any_damaged_file_is_read_or_refused(data, at, junk, cut_short):
    at %= len(data)
    reads_or_refuses(data[:at] + junk + (b"" if cut_short else data[at + len(junk) :]))


@pytest.mark.parametrize(
    "rows",
    [
        "2025年11月,1\n12月,2\n2026年2月,3",
        "令和7年11月,1\n12月,2\n2月,3",
        "2026年2月,3\n12月,2\n11月,1",
        "25年11月,1\n25年12月,2\n26年2月,3",
    ],
)
def test_a_year_may_be_short_or_written_only_once(rows):
    assert months(read(f"年月,使用量\n{rows}")) == {"2025-11": 1, "2025-12": 2, "2026-02": 3}


def test_days_follow_the_year_above_them_over_new_year():
    readings = read("日付,使用量\n2025/12/30,1\n12/31,2\n1/1,4")
    assert months(readings) == {"2025-12": 3, "2026-01": 4}


@pytest.mark.parametrize(
    ("rows", "row"),
    [("11月,1\n2025年12月,2", 2), ("2025年10月,1\n12月,2\n11月,3", 4), ("2025年1月,1\n7月,2", 3)],
)
def test_a_year_is_not_guessed_for_a_row_that_does_not_follow_on(rows, row):
    assert f"Row {row}: The year of this date is not clear" in refusal(f"年月,使用量\n{rows}")
