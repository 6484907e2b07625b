"""The largest meter files that must load, and small or large ones that would take for ever."""

import json
from datetime import date, timedelta
from itertools import groupby

from tests.support.meter_samples import clock, tepco_rows
from tests.support.workbooks import written, zipped

DAYS = [date(2016, 1, 1) + timedelta(each) for each in range(3653)]
# Each day's half hours use 0.100, 0.101 … 0.147 kWh, which is 5.928 kWh a day.
TEN_YEARS_KWH = "21654.984"
_USE = [f"0.{100 + slot}" for slot in range(48)]
_CLOCKS = [clock(slot) for slot in range(49)]
_MB = 2**20


def plain(days=DAYS):
    lines = (f"{day} {at},{kwh}\n" for day in days for at, kwh in zip(_CLOCKS, _USE, strict=False))
    return ("timestamp,kwh\n" + "".join(lines)).encode()


def tepco(days=DAYS):
    header = ",".join(tepco_rows([])[0])
    lines = (
        f"00000-00000-0-00,101,0000000000,03{0:020},{day} {at},火,,従量電灯B,{kwh},0\r\n"
        for day in (f"{day:%Y/%m/%d}" for day in days)
        for at, kwh in zip(_CLOCKS[1:], _USE, strict=True)
    )
    return f"{header}\r\n{''.join(lines)}".encode("cp932")


def by_month(make):
    return [make(list(days)) for _month, days in groupby(DAYS, lambda day: day.month)]


def octopus():
    records = [
        {
            "startAt": f"{day}T{start}:00+09:00",
            "endAt": f"{day}T{end}:00+09:00",
            "version": "DAILY",
            "value": kwh,
        }
        for day in DAYS
        for start, end, kwh in zip(_CLOCKS, _CLOCKS[1:], _USE, strict=False)
    ]
    return json.dumps({"data": {"halfHourlyReadings": records}}, separators=",:").encode()


def _serial(day):
    return (day - date(1899, 12, 30)).days


def listed_workbook(days=DAYS):
    """A date, a time and the use in each row, with the attributes that Excel writes."""
    readings = ((_serial(day), slot) for day in days for slot in range(48))
    rows = "".join(
        f'<row r="{n}" spans="1:3" x14ac:dyDescent="0.4"><c r="A{n}" s="1"><v>{day}</v></c>'
        f'<c r="B{n}" s="2"><v>{slot / 48}</v></c><c r="C{n}"><v>{_USE[slot]}</v></c></row>'
        for n, (day, slot) in enumerate(readings, 2)
    )
    return _headed(["日付", "時刻", "使用量"], rows)


def stamped_workbook(days=DAYS):
    readings = ((_serial(day), slot) for day in days for slot in range(48))
    rows = "".join(
        f'<row r="{n}" spans="1:2" x14ac:dyDescent="0.4"><c r="A{n}" s="1"><v>{day + slot / 48}</v>'
        f'</c><c r="B{n}"><v>{_USE[slot]}</v></c></row>'
        for n, (day, slot) in enumerate(readings, 2)
    )
    return _headed(["日時", "使用量"], rows)


def grid_workbook():
    use = "".join(f"<c><v>{kwh}</v></c>" for kwh in _USE)
    rows = "".join(f'<row><c s="1"><v>{_serial(day)}</v></c>{use}</row>' for day in DAYS)
    return _headed(["日付", *_CLOCKS[:48]], rows)


def _headed(header, rows):
    cells = "".join(f'<c t="s"><v>{place}</v></c>' for place in range(len(header)))
    strings = "".join(f"<si><t>{name}</t></si>" for name in header)
    return written(f"<row>{cells}</row>{rows}", strings=strings)


def _a_day_and(rows):
    return _headed(["日付", "使用量"], f'<row><c s="1"><v>46000</v></c><c><v>1</v></c></row>{rows}')


def _grid_of(rows):
    return ("日付," + ",".join(_CLOCKS[:48]) + "\n" + rows).encode()


TEN_YEARS = {
    "csv": lambda: [plain()],
    "tepco": lambda: [tepco()],
    "tepco by month": lambda: by_month(tepco),
    "json": lambda: [octopus()],
    "xlsx": lambda: [stamped_workbook()],
    "xlsx with a column of times": lambda: [listed_workbook()],
    "xlsx by month": lambda: by_month(stamped_workbook),
    "xlsx with a day a row": lambda: [grid_workbook()],
}

TOO_MUCH = {
    "styles": lambda: [written("", styles=f"<cellXfs>{'<xf/>' * 3_900_000}</cellXfs>")],
    "empty cells": lambda: [written(f"<row>{'<c/>' * 1000}</row>" * 3900)],
    "400 of empty cells": lambda: [_a_day_and(f"<row>{'<c/>' * 1000}</row>" * 200)] * 400,
    "one sheet 400 times": lambda: [written(f"<row>{'<c/>' * 1000}</row>" * 200, sheets=400)],
    "far cells": lambda: [_a_day_and('<row><c r="XFD1"><v>1</v></c></row>' * 200)] * 400,
    "strings": lambda: [written("", strings="<si><t>ab</t></si>" * 3_000_000)],
    "wide strings": lambda: [written("", strings=f"<si><t>😀{'a' * 30_000}</t></si>" * 3000)],
    "parts": lambda: [zipped({f"{number:x}": b"" for number in range(120_000)})],
    "short days": lambda: [_grid_of("2026-01-01\n" * 390_000)],
    "different cells": lambda: [
        "".join(
            ",".join(f"{row * 10 + n:x}" for n in range(10)) + "\n" for row in range(290_000)
        ).encode()
    ],
    "different times": lambda: [
        ("日時,kWh\n" + "".join(f"2026/1/1 0:00:00.{n},1\n" for n in range(390_000))).encode()
    ],
    "typed words": lambda: [(" ".join(["ab"] * 16) + "\n").encode() * 390_000],
    "slow rows": lambda: [("日付,kWh\n2026-01-01,1\n" + "合計,1\n" * 390_000).encode()],
    "json keys": lambda: [("{" + ",".join(f'"{n:x}":10' for n in range(1_700_000)) + "}").encode()],
    "json numbers": lambda: [b"[[" + b"10," * 3_900_000 + b"10]]"],
    "padding": lambda: [b"ab,cd\n" * 1000 + b"ab\0," * (4 * _MB)],
}
