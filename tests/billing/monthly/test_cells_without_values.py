"""A price that a spreadsheet did not work out is neither blank nor text."""

import pytest

from billing.monthly.importing import Refused, read_file
from billing.monthly.spot_files import read_spot_files
from billing.monthly.unit_series import UNITS
from billing.wording import say
from tests.support.workbooks import workbook


@pytest.mark.django_db
@pytest.mark.parametrize(
    ("read", "rows", "place"),
    [
        (lambda data: read_file(UNITS, data), [["plan", "2026-08"], ["some-plan"]], "B2"),
        (
            lambda data: read_file(UNITS, data),
            [["plan", "bill_month", "unit", "source"], ["a", "2026-08", 1]],
            "D2",
        ),
        (
            lambda data: read_spot_files([("a", data)]),
            [["受渡日", "時刻コード", "エリアプライス東京"], ["2026-01-01", 1]],
            "C2",
        ),
    ],
)
@pytest.mark.parametrize(
    ("cell", "cause"), [("=1+1", "The formula has no"), ("#N/A", "The cell shows")]
)
def test_the_cell_is_named(read, rows, place, cell, cause):
    header, row = rows
    with pytest.raises(Refused) as refused:
        read(workbook([header, [*row, cell]]))
    assert f"{place}: {cause}" in say(refused.value.problems[-1])
