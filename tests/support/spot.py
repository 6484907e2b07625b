"""Made-up market prices, in the layout of JEPX's file."""

import csv
import io
from datetime import date, timedelta

from billing.monthly import spot_import
from billing.monthly.spot_files import read_spot_files

AREAS = ["北海道", "東北", "東京", "中部", "北陸", "関西", "中国", "四国", "九州"]
HEADER = [
    "受渡日",
    "時刻コード",
    "約定総量(kWh)",
    "システムプライス(円/kWh)",
    *(f"エリアプライス{area}(円/kWh)" for area in AREAS),
    "買いブロック約定総量(kWh)",
]
TOKYO = HEADER.index("エリアプライス東京(円/kWh)")


def spot_rows(first, days, tokyo=lambda day, slot: "10.00"):
    """`tokyo` takes a date and a half hour counted from 0. Every other area is at 7.77."""
    dates = (date.fromisoformat(first) + timedelta(each) for each in range(days))
    return [
        [f"{day:%Y/%m/%d}", slot + 1, 1000, "9.99", "7.77", "7.77", tokyo(day, slot)]
        + ["7.77"] * 6
        + [500]
        for day in dates
        for slot in range(48)
    ]


def spot_file(rows, encoding="cp932", header=HEADER, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows([header, *rows])
    return text.getvalue().encode(encoding)


def import_rows(rows):
    batch = spot_import.examine(read_spot_files([("made.csv", spot_file(rows))]).prices)
    spot_import.store(batch)
    return batch
