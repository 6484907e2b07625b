"""Made-up meter files in each layout, all holding the same use."""

import json
from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import Decimal

JAPAN = timezone(timedelta(hours=9))
HALF_HOUR = timedelta(minutes=30)
CUSTOMER, SUPPLY_POINT, ADDRESS = "54321-98765-1-01", "0300111222333444555666", "見本市例町9-8-7"

# Four days over the turn of the year. A day's half hours use 0.01 to 0.48 kWh, which is 11.76,
# and each day uses 0.1 kWh a half hour more than the one before.
DAYS = [date(2025, 12, 30) + timedelta(offset) for offset in range(4)]
MONTHS = {"2025-12": Decimal("28.32"), "2026-01": Decimal("47.52")}


def half_hours(day):
    return [Decimal(slot + 1 + 10 * DAYS.index(day)) / 100 for slot in range(48)]


def hours(day):
    use = half_hours(day)
    return [use[slot] + use[slot + 1] for slot in range(0, 48, 2)]


def stamped():
    """(start, kWh) of every half hour"""
    return [
        (datetime.combine(day, time.min) + HALF_HOUR * slot, kwh)
        for day in DAYS
        for slot, kwh in enumerate(half_hours(day))
    ]


def clock(slot):
    return f"{slot // 2:02}:{slot % 2 * 30:02}"


def as_csv(rows, encoding="utf-8", separator=","):
    return "".join(separator.join(map(str, row)) + "\r\n" for row in rows).encode(encoding)


def plain_rows():
    return [["timestamp", "kwh"], *([f"{start:%Y-%m-%d %H:%M}", kwh] for start, kwh in stamped())]


def tepco_rows(days=DAYS):
    header = "お客さま番号,事業所コード,ご請求番号,供給地点特定番号,年月日,曜日,休祝日,契約メニュー"
    account = [CUSTOMER, "101", "1234567890", SUPPLY_POINT]
    return [
        [*header.split(","), "ご使用量", "売電量"],
        *(
            [*account, f"{day:%Y/%m/%d} {clock(slot + 1)}", "火", "", "従量電灯B", kwh, "9.9"]
            for day in days
            for slot, kwh in enumerate(half_hours(day))
        ),
    ]


def kansai_rows():
    return [
        [f"お客さま番号：{CUSTOMER}", "契約種別：従量電灯A"],
        [f"ご使用場所住所：{ADDRESS}"],
        ["データ抽出対象期間：2025年12月30日 ～ 2026年1月2日"],
        ["", "１時間ごとの電力量内訳"],
        ["", *(f"{hour}-{hour + 1}時" for hour in range(24))],
        ["抽出期間合計", *map(sum, zip(*map(hours, DAYS), strict=True))],
        *([f" {day:%m/%d}", *hours(day)] for day in reversed(DAYS)),
    ]


def toho_rows():
    return [
        ["ご使用日", *(f"{hour:02}:00-{hour + 1:02}:00" for hour in range(24))],
        *([f"{day.year}年{day:%m}月{day:%d}日", *hours(day)] for day in DAYS),
    ]


def day_rows():
    return [[f"{day:%Y/%m/%d}", *half_hours(day)] for day in DAYS]


def hokkaido_rows():
    return [
        ["年", 2025, "", 2026, ""],
        ["月", 12, "", 1, ""],
        ["日", 30, 31, 1, 2],
        *(
            [f"{clock(slot)}-{clock(slot + 1)}", *(half_hours(day)[slot] for day in DAYS)]
            for slot in range(48)
        ),
    ]


def kyushu_rows():
    return [
        ["date", "date_str", "usage_kwh", "timestamp"],
        *(
            [day, f"{day.month}/{day.day}", sum(half_hours(day)), "2026-02-01 09:00:00.123456"]
            for day in DAYS
        ),
    ]


def typed_rows():
    return [
        ["電気の記録", ""],
        ["", ""],
        ["年月", "使用量"],
        ["令和7年12月", "２８．３２kWh"],
        ["令和8年1月", "４７．５２ｋＷｈ"],
        ["合計", "75.84"],
    ]


def octopus_readings():
    def utc(moment):
        return moment.replace(tzinfo=JAPAN).astimezone(UTC).isoformat()

    return [
        {"startAt": utc(start), "endAt": utc(start + HALF_HOUR), "value": str(kwh)}
        for start, kwh in stamped()
    ]


TABLES = {
    "plain": plain_rows,
    "tepco": tepco_rows,
    "kansai": kansai_rows,
    "toho": toho_rows,
    "day-rows": day_rows,
    "hokkaido": hokkaido_rows,
    "kyushu": kyushu_rows,
    "typed": typed_rows,
}
FILES = {name: as_csv(rows(), "cp932") for name, rows in TABLES.items()} | {
    "octopus": json.dumps({"halfHourlyReadings": octopus_readings()}).encode()
}
