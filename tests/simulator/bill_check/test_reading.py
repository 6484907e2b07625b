import time
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from billing.engine.text import Name
from simulator.bill_check.reading import read_bill
from tests.support.bills import SLIP

pytestmark = pytest.mark.whole_catalogue

_SAMPLES = Path(__file__).with_name("bills.txt").read_text(encoding="utf-8")
BILLS = {
    title: (expected, text)
    for title, expected, text in (each.split("\n", 2) for each in _SAMPLES.split("\n=== ")[1:])
}
FULL_WIDTH = {code: code + 0xFEE0 for code in range(0x21, 0x7F)} | {0x20: 0x3000}
RESPELLINGS = {
    "as it is": lambda text: text,
    "full-width": lambda text: text.translate(FULL_WIDTH),
    "loosely spaced": lambda text: text.replace(" ", "  ").replace("\n", " \r\n\r\n"),
}


def summary(bill):
    size = bill.contract and str(bill.contract).replace(" ", "")
    parts = (bill.area, bill.plan and bill.plan.slug, size, bill.month, bill.kwh, bill.total)
    return " ".join("-" if each is None else str(each) for each in parts)


@pytest.mark.parametrize("spelling", RESPELLINGS)
@pytest.mark.parametrize("title", BILLS)
def test_a_bill_is_read(book, title, spelling):
    expected, text = BILLS[title]
    assert summary(read_bill(book, RESPELLINGS[spelling](text).encode())) == expected


@pytest.mark.parametrize("separator", ["\n", " ", "：", "\t", ","])
def test_labels_and_values_may_be_parted_in_any_way(book, separator):
    for text in (SLIP.replace(" ", separator), SLIP.replace(" ", separator).replace("\n", " ")):
        bill = read_bill(book, text.encode())
        assert summary(bill) == "tokyo tepco-juryo-b 40A 2026-08 374 12093"


@pytest.mark.parametrize(
    "month",
    [
        "令和8年11月分",
        "R8.11月分",
        "R08/11",
        "8年11月",
        "2026/11",
        "2026-11分",
        "ご請求年月 202611",
        "2026年\n11月分",
        "11月分\n検針日 R8.11.13",
        "11月分\nご使用期間 2026/10/14～2026/11/12",
        "2026年11月分\n2025年11月分 312kWh",
        "2026年11月分\n次回 2026年12月分",
        "11月分 2026年11月13日発行\n昨年 2025年11月分",
        "2026年11月請求分\nカード有効期限 2029年3月",
    ],
)
def test_a_month_is_read_however_it_is_written(book, month):
    assert str(read_bill(book, f"{month}\nご使用量 287kWh".encode()).month) == "2026-11"


def test_every_plan_is_found_by_its_name_retailer_and_supply_point(book):
    missed = []
    for plan in book.plans.values():
        code = list(type(plan.area)).index(plan.area) + 1
        text = (
            f"{plan.retailer.ja}\nご契約種別 {plan.name.ja}\n供給地点特定番号 {code:02}{'0' * 20}"
        )
        if read_bill(book, text.encode()).plan is not plan:
            missed.append(plan.slug)
    assert missed == []


def test_a_plan_that_staff_added_is_found_unless_it_is_hidden(book):
    plan = replace(
        book.plans["tepco-juryo-b"], slug="new", retailer=Name("架空でんき"), name=Name("ひだまりB")
    )
    text = "架空電気\n料金プラン ひだまり Ｂ".encode()
    assert read_bill(replace(book, plans={**book.plans, "new": plan}).public, text).plan is plan

    hidden = replace(book, plans={**book.plans, "new": replace(plan, hidden=True)})
    bill = read_bill(hidden.public, text)
    assert (bill.plan, bill.plan_is_unlisted) == (None, True)


@pytest.mark.parametrize(
    ("text", "kwh", "bands"),
    [
        (
            "関西電力 はぴeタイムR 2026年12月分\nご使用量 600kWh\nデイタイム(10時~17時) 50kWh\n"
            "リビングタイム 250kWh\nナイトタイム 300kWh\n前年同月 ナイトタイム 330kWh",
            600,
            {"day-other": 50, "living": 250, "night": 300},
        ),
        (
            "東京電力 電化上手 2026年7月分\n昼間(夏季) 昼間(その他季) 朝晩 夜間 合計\n"
            "20kWh 30kWh 150kWh 300kWh 500kWh",
            500,
            {"day-summer": 20, "day-other": 30, "morning-evening": 150, "night": 300},
        ),
        (
            "九州電力 電化でナイト・セレクト22 2026年11月分\n"
            "平日昼間 120kWh\n休日昼間 80kWh\n夜間 300kWh",
            500,
            {"weekday-day-spring-autumn": 120, "holiday-day-spring-autumn": 80, "night": 300},
        ),
        (
            "中部電力 スマートライフプラン 2026年11月分\n"
            "ご使用量\nデイタイム 40kWh\n@ホームタイム 160kWh\nナイトタイム 300kWh",
            500,
            {"day": 40, "home": 160, "night": 300},
        ),
        # A July bill spans two seasons, so its daytime cannot be put in either.
        ("東京電力 電化上手 2026年7月分\n昼間 50kWh\n朝晩 150kWh\n夜間 300kWh", 500, None),
        ("東京電力 夜トク8 2026年7月分\nご使用量 650kWh\n昼間 25kWh\n夜間 400kWh", 650, None),
    ],
)
def test_time_bands_are_read_if_they_are_all_there_and_add_up(book, text, kwh, bands):
    bill = read_bill(book, text.encode())
    assert (bill.kwh, bill.kwh_by_band) == (kwh, bands)


@pytest.mark.parametrize(
    "piece",
    [
        "1",
        "1 ",
        "1,",
        "1-",
        "(",
        "あ ",
        "ご使用量 ",
        "ご使用量\n",
        "1kWh ",
        "前月\n",
        "合計 1円 ",
        "1月分 ",
        "東京電力従量電灯B",
        "〒100-0001\n",
        "03",
        "ご使用量 1\n2\n",
        "株式会社",
        "a 1円",
    ],
)
def test_the_longest_text_is_read_quickly_whatever_it_repeats(book, piece):
    started = time.process_time()
    read_bill(book, (piece * (30_000 // len(piece))).encode())
    assert time.process_time() - started < 2


@given(st.lists(st.sampled_from(_SAMPLES.split()), min_size=1), st.sampled_from(["", " ", "\n"]))
def test_a_jumble_of_bills_gives_no_negative_amount_and_no_error(book, words, separator):
    bill = read_bill(book, separator.join(words).encode())
    assert min(bill.kwh or 0, bill.total or 0) >= 0
