from datetime import date
from decimal import Decimal as D

import pytest

from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.parsing import typed


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("３００", "300"),
        ("1,200kWh", "1200"),
        ("１，２００　ｋＷｈ", "1200"),
        ("▲9.57", "-9.57"),
        ("ー9.57", "-9.57"),
        ("−9.57", "-9.57"),
        ("９。５７", "9.57"),
        ("¥9,000", "9000"),
        (" 9,000円 ", "9000"),
        ("29.800", "29.80"),
        ("-0", "0"),
        (D("1e3"), "1000"),
        (29.8, "29.8"),
    ],
)
def test_numbers_are_read_as_people_type_them(text, number):
    read = typed.read_number(text, units=typed.KWH + typed.YEN, low=-100, places=2)
    assert str(read) == number


@pytest.mark.parametrize(
    "text",
    ["", "abc", "1,2", "12,34.5", "1.2.3", "1 2", "300円", "300Wh", "NaN", "1e999999",
     "٣", True, None, D("NaN"), D("1e999999"), D("1e-999999"),
     float("inf"), "29.805", "-1", [1]],
)  # fmt: skip
def test_what_could_be_misread_is_refused(text):
    with pytest.raises(InputError):
        typed.read_number(text, units=typed.KWH, places=2)


@pytest.mark.parametrize(
    "text",
    [
        "2026-08",
        "2026/8",
        "202608",
        "２０２６年８月分",
        "令和8年8月",
        "R8.8",
        "Aug-26",
        "August 2026",
        date(2026, 8, 1),
    ],
)
def test_months_are_read_as_people_type_them(text):
    assert typed.read_month(text) == Month(2026, 8)


@pytest.mark.parametrize(
    "text", ["2026-13", "2026.1", "9999-01", "0000-01", "2026-08-15", "8月", "", 2026.8]
)
def test_other_months_are_refused(text):
    with pytest.raises(InputError):
        typed.read_month(text)


@pytest.mark.parametrize("text", ["2026-08-09", "2026/8/9", "20260809", "2026年8月9日（日）"])
def test_dates_are_read_as_people_type_them(text):
    assert typed.read_date(text) == date(2026, 8, 9)


@pytest.mark.parametrize("text", ["2026-02-30", "2026-08", "08/09/2026", "9999-12-31"])
def test_other_dates_are_refused(text):
    with pytest.raises(InputError):
        typed.read_date(text)
