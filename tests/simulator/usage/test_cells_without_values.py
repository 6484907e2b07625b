"""A formula with no result, or an error, is never passed over where it stands for a reading."""

import pytest

from billing.engine.errors import InputError
from simulator.usage.meter_files import read_meter_file
from tests.support.workbooks import workbook

HEADER = ["日付", "使用量"]
DAY = ["2026-01-01", 5]


@pytest.mark.parametrize(
    ("rows", "row"),
    [
        ([HEADER, DAY, ["2026-01-02", "?"]], 3),
        ([HEADER, DAY, ["?", 6]], 3),
        ([HEADER, DAY, ["?", "?"]], 3),
        ([HEADER, ["?", "?"], ["?", "?"]], 2),
        ([["日付", "時刻", "使用量"], ["2026-01-01", "?", 5]], 2),
        ([["日付", "昼間使用量", "使用量合計"], [*DAY, "?"]], 2),
        ([["日付", *range(24)], ["2026-01-01", *[1] * 23, "?"]], 2),
    ],
)
@pytest.mark.parametrize(
    ("bad", "cause"), [("=A1", "The formula has no saved"), ("#VALUE!", "The cell shows the error")]
)
def test_it_is_named_by_its_row(rows, row, bad, cause):
    data = workbook([[bad if cell == "?" else cell for cell in cells] for cells in rows])
    with pytest.raises(InputError, match=f"Row {row}: {cause}"):
        read_meter_file(data)


@pytest.mark.parametrize("label", ["合計", None])
def test_it_does_no_harm_in_a_total_or_another_column(label):
    rows = [[*HEADER, "料金"], [*DAY, "=B2*30"], ["2026-01-02", 6, "#REF!"], [label, "=B2+B3"]]
    assert read_meter_file(workbook(rows)).total_kwh == 11


def test_not_available_is_how_a_spreadsheet_marks_a_gap():
    readings = read_meter_file(workbook([HEADER, DAY, ["2026-01-02", "#N/A"], ["2026-01-03", 6]]))
    assert (readings.total_kwh, readings.missing_intervals) == (11, 1)


def test_an_end_with_no_time_does_not_date_half_hours():
    rows = "".join(
        f"2026-01-01 {hour}:{at},2026-01-01,1\n" for hour in range(9) for at in ("00", "30")
    )
    readings = read_meter_file(f"開始日時,終了日,kWh\n{rows}".encode())
    assert (readings.resolution, readings.total_kwh) == ("half-hour", 18)
