"""Price tables in the layouts that copying gives. The prices are invented."""

from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from billing.engine.contract import Unit
from billing.prices.pasted.reading import read_table
from billing.prices.sheets import Prices

TIERS = [{"up_to": 120, "price": "21.10"}, {"up_to": 300, "price": "26.20"}, {"price": "31.30"}]
AMPERES = {"30": "900.30", "40": "1200.40"}
USUAL = {"basic_by_amperes": AMPERES, "tiers": TIERS}
BASIC = "基本料金\n30A 900.30円\n40A 1,200.40円\n"
ENERGY = "電力量料金\n120kWhまで 21.10\n120kWh超300kWhまで 26.20\n300kWh超 31.30\n"
DAY_AND_NIGHT = [
    {"name": "day", "price": "30.10", "hours": ["07-23"]},
    {"name": "night", "price": "15.20", "hours": ["23-07"]},
]


def read(text, unit="amperes", current=None, column=None):
    return read_table(text, unit and Unit(unit), current and Prices(**current), column)


def pasted(reading):
    return Prices.model_construct(**reading.pasted).as_data()


def problems(reading):
    return {line.text: str(line.problem) for line in reading.not_understood}


def notes(reading):
    return [str(note) for note in reading.not_from_table]


LAYOUTS = {
    "tabs": (
        "区分\t単位\t料金（税込）\n基本料金\t30A\t1契約\t900円30銭\n\t40A\t〃\t1,200円40銭\n"
        "電力量料金\t最初の120kWhまで（第1段階料金）\t1kWh\t21円10銭\n"
        "120kWhをこえ300kWhまで（第2段階料金）\t〃\t26円20銭\n上記超過（第3段階料金）\t〃\t31円30銭"
    ),
    "a cell a line": (
        "基本料金\r\n30A\r\n\r\n900.30円\r\n40A\r\n1,200.40円\r\n"
        "電力量料金\r\n0〜120kWh\r\n21.10円\r\n"
        "/kWh\r\n121〜300kWh\r\n26.20円\r\n/kWh\r\n301kWh〜\r\n31.30円\r\n/kWh"
    ),
    "full width": (
        "３０Ａ　９００円３０銭\n４０Ａ　１，２００円４０銭\n"
        "①最初の１２０ｋＷｈまで※１　２１．１０円\n"
        "②１２０ｋＷｈ超過３００ｋＷｈまで　２６．２０円\n③３００ｋＷｈ超過分　３１．３０円"
    ),
    "a PDF's spaces and wraps": (
        "イ 基 本 料 金\n契約電流 30 アンペア 900 円 30 銭\n契約電流 40 アンペア 1,200 円 40 銭\n"
        "最初の 120 キロワット時までの 1 キロワット時につき\n21 円 10 銭\n120 キロワット時をこえ\n"
        "300 キロワット時までの 1 キロ\nワット時につき 26 円 20 銭\n"
        "300 キロワット時をこえる 1 キロワット時につき 31 円 30 銭"
    ),
    "labels across": (
        "30A\t40A\n¥900.30\t¥1,200.40\n～120kWh\t121～300kWh\t301kWh以上\n21.10\t26.20\t31.30"
    ),
    "one line": (BASIC + ENERGY).replace("\n", " "),
    "prices first": BASIC + "21.10円（120kWhまで）\n26.20円（120-300kWh）\n31.30円（300kWh超）",
    "a size not offered": "20A\t―\n" + BASIC + ENERGY,
    "quoted cells": '"30A";"900.30"\n"40A";"1,200.40"\n' + ENERGY,
    "shown twice": (BASIC + ENERGY) * 2,
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_prices(layout):
    reading = read(LAYOUTS[layout])
    assert (pasted(reading), problems(reading), reading.skipped) == (USUAL, {}, [])


@pytest.mark.parametrize(
    ("unit", "text", "expected"),
    [
        ("amperes", "30A\t858\n40A\t1,144", {"basic_by_amperes": {"30": "858", "40": "1144"}}),
        ("amperes", "10A・15A 500円8銭", {"basic_by_amperes": {"10": "500.08", "15": "500.08"}}),
        (
            "amperes",
            "基本料金（1日あたり）\n10A 9.50円\n20A 19.00円",
            {"daily_basic_by_amperes": {"10": "9.50", "20": "19.00"}},
        ),
        (
            "amperes",
            "基本料金 0円\n従量料金 27.5円/kWh",
            {"basic": "0", "tiers": [{"price": "27.5"}]},
        ),
        ("amperes", "最低月額料金\n1契約につき 310円20銭", {"minimum_monthly": "310.20"}),
        (
            "amperes",
            "※まったく電気を使用しない月の基本料金は半額です。",
            {"half_basic_when_unused": True},
        ),
        ("amperes", "※まったく使用しない月も基本料金は半額になりません。", {}),
        ("kva", "基本料金 1kVAにつき 300.10円", {"basic_steps": [{"per_unit": "300.10"}]}),
        (
            "kva",
            "6kVA以下 1,100円\n7kVA～10kVA 1,650円\n上記をこえる1kVAにつき 280円",
            {
                "basic_steps": [
                    {"up_to": 6, "yen": "1100"},
                    {"up_to": 10, "yen": "1650"},
                    {"per_unit": "280"},
                ]
            },
        ),
        (
            None,
            "最低料金（最初の15kWhまで） 1契約 500.50\n15kWhをこえ120kWhまで 20.10\n上記超過 25.20",
            {
                "minimum_block": {"kwh": 15, "yen": "500.50"},
                "tiers": [{"up_to": 120, "price": "20.10"}, {"price": "25.20"}],
            },
        ),
        (
            "amperes",
            "定額料金 200kWhまで 6,000円\n200kWhをこえる1kWhにつき 33.10円",
            {"flat_block": {"kwh": 200, "yen": "6000"}, "tiers": [{"price": "33.10"}]},
        ),
        (
            "kw",
            "夏季（7/1～9/30） その他季（10/1～6/30）\n1キロワット時につき 18円10銭 16円20銭",
            {"seasons": {"summer": "18.10", "other": "16.20"}},
        ),
        (
            "amperes",
            "容量拠出金相当額 ▲0.125円/kWh",
            {"charges": [{"kind": "per_kwh", "name": "容量拠出金相当額", "price": "-0.125"}]},
        ),
        (
            "amperes",
            "容量拠出金相当額\n1kWにつき\n120円",
            {"charges": [{"kind": "per_kw", "name": "容量拠出金相当額", "price": "120"}]},
        ),
        ("kw", "昼間（7時～23時） 30.10\n夜間（23:00-翌7:00） 15.20", {"bands": DAY_AND_NIGHT}),
        (
            "kw",
            "デイタイム 30.10\nナイトタイム 15.20\n"
            "※「昼間時間」とは毎日午前7時から午後11時までの時間をいいます。\n"
            "※「夜間時間」とは昼間時間以外の時間をいいます。",
            {"bands": DAY_AND_NIGHT},
        ),
    ],
)
def test_each_kind_of_price(unit, text, expected):
    reading = read(text, unit)
    assert (pasted(reading), problems(reading)) == (expected, {})


def test_a_band_may_have_tiers_and_a_summer_peak_cut_out_of_it():
    reading = read(
        "ピーク時間 50.00\n昼間時間 最初の90kWhまで 20.00\n90kWh超過分 25.00\n夜間時間 10.00\n"
        "ピーク時間：7月1日～9月30日の平日13時～16時\n"
        "昼間時間：ピーク時間を除く7時～23時　夜間時間：23時～7時"
    )
    energy = Prices(basic=0, **reading.pasted).tariff().energy
    at_two = {kind: day[28] for kind, day in energy.schedule.items()}
    assert [kind for kind in at_two if at_two[kind] == "ピーク"] == [(m, False) for m in (7, 8, 9)]
    assert set(at_two.values()) == {"ピーク", "day"}
    assert [tier.price for tier in energy.rates["day"].tiers] == [20, 25]


def test_the_10_ampere_price_fills_the_sizes_on_offer_and_says_so():
    current = USUAL | {"basic_by_amperes": {15: "400", 30: "800"}, "minimum_monthly": "300"}
    reading = read("基本料金 10Aにつき 300円15銭", current=current)
    assert pasted(reading) == {"basic_by_amperes": {"15": "450.23", "30": "900.45"}}
    assert "15, 30 A, are not from the table" in notes(reading)[0]
    assert notes(reading)[1:] == [
        "Kept as it is now: Energy charge by tier",
        "Kept as it is now: Minimum monthly charge",
    ]


def test_one_tier_alone_changes_only_that_tier():
    reading = read("最初の120kWhまで 29円80銭", current=USUAL)
    assert pasted(reading) == {"tiers": [{"up_to": 120, "price": "29.80"}, *TIERS[1:]]}
    assert notes(reading)[:2] == [f"The price from {kwh} kWh is kept." for kwh in (120, 300)]
    assert read("最初の300kWhまで 29円80銭", current=USUAL).pasted == {}


def test_one_row_may_hold_the_basic_charge_and_every_tier():
    heads = "基本料金（1kVAあたり） | 120kWhまで | 120～300kWh | 300kWh以上"
    reading = read(f"{heads}\n300.10 | 21.10 | 26.20 | 31.30", "kva")
    assert pasted(reading) == {"basic_steps": [{"per_unit": "300.10"}], "tiers": TIERS}


def test_a_long_run_of_one_word_is_read():
    assert len(read("デイタイム" * 200).lines) == 1


def test_a_size_that_the_table_lacks_is_named():
    assert "No price was read for 40 A" in notes(read("30A 950円", current=USUAL))[0]


def test_limits_and_hours_that_the_table_lacks_are_kept_and_named():
    reading = read("第1段階 1.00円\n第2段階 2.00円\n第3段階 3.00円", current=USUAL)
    assert [(t.up_to, t.price) for t in reading.pasted["tiers"]] == [(120, 1), (300, 2), (None, 3)]
    assert notes(reading)[0] == "The tiers' limits are kept: 120, 300 kWh."

    banded = {"basic": 0, "bands": DAY_AND_NIGHT}
    reading = read("夜間 16.00円\n昼間 31.00円", current=banded)
    assert [(b.hours, b.price) for b in reading.pasted["bands"]] == [
        (["07-23"], 31),
        (["23-07"], 16),
    ]
    assert notes(reading)[0] == "The time bands' hours, days and months are kept."


def test_bands_known_only_by_their_hours_keep_their_names():
    current = {"basic": 0, "bands": DAY_AND_NIGHT}
    reading = read("午前7時～午後11時 30.10\n午後11時～翌午前7時 15.20", current=current)
    assert pasted(reading) == {"bands": DAY_AND_NIGHT}


@pytest.mark.parametrize(
    "text",
    [
        "区分 改定前 改定後\n30A 850.00 900.30\n40A 1,100.00 1,200.40",
        "30A 818.45円（税込900.30円）\n40A 1,091.27円（税込1,200.40円）",
        "税抜\n税込\n30A\n818.45\n900.30\n40A\n1,091.27\n1,200.40",
    ],
)
def test_of_two_prices_only_the_one_that_the_clerk_chooses_is_read(text):
    reading = read(text)
    assert (reading.pasted, bool(problems(reading))) == ({}, True)
    assert all("There are 2 prices" in problem for problem in problems(reading).values())
    assert pasted(read(text, column=2)) == {"basic_by_amperes": AMPERES}


@pytest.mark.parametrize(
    ("unit", "text", "reason"),
    [
        ("amperes", "30A 900円\n40A 1,200円\n※価格は税抜です。", "before tax"),
        ("amperes", "30A 900円（税別）", "before tax"),
        ("amperes", "30A 900円\n30A 950円", "different price"),
        ("amperes", "30A以下 900円", "“以下” was not understood"),
        ("amperes", "基本料金 10A 300円", "write 10Aにつき"),
        ("amperes", "30A +240.93円", "“+” was not understood"),
        ("amperes", "30A 1.200,40円", "was not understood"),
        ("amperes", "30A 900.305円", "more than 2 decimal places"),
        ("amperes", "0A 900円\n30A 900円", "from 1 to 500"),
        ("amperes", "基本料金 1kVA 300円", "not in this unit"),
        ("amperes", "29.80円", "not clear"),
        ("amperes", "120kWhまで 21.10\n300kWh超 31.30", "do not join up"),
        ("amperes", "120kWhまで 21.10\n次の180kWh 26.20\n上記超過 31.30", "do not join up"),
        ("amperes", "第1段階 21.10\n第2段階 26.20", "where the tiers end"),
        ("amperes", "燃料費調整単価\n120kWhまで 1.10\n120kWh超 1.20", "not read from a table"),
        ("amperes", "電力量料金\nお得な枠\n1kWh 12.00円", "not clear"),
        ("amperes", "電力量料金 休日 20.00円", "not clear"),
        (None, "基本料金 最初の15kWhまで 500円", "not clear"),
        ("amperes", "120kWh超\n最低月額料金 300円", "not clear"),
        ("amperes", "上記超過 31.30", "do not join up"),
        ("amperes", "~120kWh 応相談 1.10\n~300kWh 26.20\n300kWh~ 31.30", "“応相談”"),
        ("kva", "7kVA以上 1kVAにつき 300円", "not clear"),
        ("kw", "夏季 18.10円", "one for the rest"),
        ("kw", "昼間 30.10\n夜間 15.20", "hours are missing"),
        ("kw", "昼間 7時～22時 30.10\n夜間 23時～7時 15.20", "hours are missing"),
        ("kw", "昼間 7時15分～23時 30.10", "Write hours like"),
    ],
)
def test_what_is_unclear_is_shown_and_never_guessed(unit, text, reason):
    reading = read(text, unit)
    assert reading.pasted == {}
    assert reason in next(iter(problems(reading).values()))


PIECES = [*" ".join(LAYOUTS.values()).split(), "昼間", "夜間", "7時～23時", "25時～99時", "夏季"]
PIECES += ["最低料金", "1kVA", "10kVAまで", "託送料金", "平日", "上記以外", "0kWhまで", "9" * 30]


@settings(derandomize=True, deadline=None)
@given(
    st.lists(st.sampled_from(PIECES) | st.sampled_from("\n\t") | st.text(max_size=3)),
    st.sampled_from([None, *Unit]),
    st.sampled_from([None, 1, 2]),
)
def test_any_text_is_survived_and_a_price_after_it_is_read_or_refused(pieces, unit, column):
    reading = read(" ".join(pieces) + "\n最低月額料金 12.34円", unit, USUAL, column)
    last = reading.lines[-1]
    assert last.problem or reading.pasted["minimum_monthly"] == Decimal("12.34")


@pytest.mark.parametrize(
    ("kinds", "kept"), [(["per_kw", "per_kwh"], ["per_kw"]), (["per_kw"], []), (["per_kwh"], [])]
)
def test_a_charge_in_two_parts_keeps_the_part_that_was_not_pasted(kinds, kept):
    charges = [{"kind": kind, "name": "託送料金", "price": "5"} for kind in kinds]
    reading = read("託送料金 7.10円/kWh", current=USUAL | {"charges": charges})
    found = [(each["kind"], each["price"]) for each in pasted(reading)["charges"]]
    assert found == [*((kind, "5") for kind in kept), ("per_kwh", "7.10")]
    assert notes(reading).count("Kept as it is now: 託送料金") == len(kept)
