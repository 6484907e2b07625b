"""Whole bills on made-up market prices. Each expected figure is worked by hand beside it.

With a loss of 0.069, a price gives a unit by two roundings to the sen:

    price    ÷ 0.931    × 1.1
     5.00      5.37      5.91
    10.00     10.74     11.81
    20.00     21.48     23.63
    30.00     32.22     35.44
    70.00     75.19     82.71
"""

import csv
from datetime import date
from decimal import ROUND_HALF_UP
from decimal import Decimal as D
from pathlib import Path

import pytest

from billing.catalogue.files import SHIPPED
from billing.engine.charges.market_linked import Spot
from tests.support.spot import import_rows, spot_rows

with (Path(__file__).parents[2] / "cases/spot-units.csv").open(encoding="utf-8") as file:
    PUBLISHED = list(csv.DictReader(file))

SPOT = {"kind": "spot", "name": "電源料金", "loss": "0.069"}
A_DAY = ["0.1"] * 24 + ["0.4"] * 24  # 2.4 kWh before noon and 9.6 after it
BY_MEANS, ASSUMED, ESTIMATE = "mean for the month", "are assumed", "This is an estimate"


def ten_then_twenty(day, slot):
    return "10.00" if slot < 24 else "20.00"


def readings(start, days):
    return {"half_hours": {"start": start, "kwh": A_DAY * days}}


@pytest.fixture
def bill(post):
    """Returns the market's lines, the total and the notes, at 15 yen a kWh and a levy of 4."""

    def bill(month, charge=SPOT, **more):
        sheet = {"basic": "0", "tiers": [{"price": "15"}], "charges": [charge]}
        indexes = {"levy": "4", "subsidy": "0"}
        request = {"price_sheet": sheet, "area": "tokyo", "month": month, "indexes": indexes}
        response = post("bill", request | more)
        assert response.status_code == 200, response.text
        answer = response.json()
        lines = [D(each["amount"]) for each in answer["lines"] if each["label"] == charge["name"]]
        return lines, answer["total"], " ".join(answer["notes"])

    return bill


def test_every_published_unit_is_reproduced():
    units = [Spot(name="x", loss=D(r["loss"])).unit_at(D(r["area_price"])) for r in PUBLISHED]
    assert len(units) == 178
    assert units == [D(row["published_unit"]) for row in PUBLISHED]


def test_each_half_hour_is_billed_at_its_own_price(bill):
    import_rows(spot_rows("2025-06-01", 30, ten_then_twenty))
    lines, total, notes = bill("2025-07", **readings("2025-06-01", 30))

    # A day is 2.4 × 11.81 + 9.6 × 23.63 = 255.192. The 360 kWh add 5,400 and a levy of 1,440.
    assert (lines, total) == ([D("7655.76")], 13_055 + 1440)
    assert not any(words in notes for words in (BY_MEANS, ASSUMED, ESTIMATE))


def test_prices_are_held_between_the_floor_and_the_cap(bill):
    import_rows(spot_rows("2025-06-01", 30, lambda day, slot: "0.01" if slot < 24 else "251.00"))
    limited = SPOT | {"floor": "5", "cap": "70"}

    # 72 × 5.91 + 288 × 82.71
    assert bill("2025-07", limited, **readings("2025-06-01", 30))[:2] == ([24_246], 29_646 + 1440)


def test_a_period_across_two_months_takes_each_days_prices(bill):
    def price(day, slot):
        return "70.00" if not date(2025, 6, 21) <= day < date(2025, 7, 21) else 10 * (day.month - 5)

    import_rows(spot_rows("2025-06-01", 61, price))

    # 120 × 11.81 + 240 × 23.63
    assert bill("2025-07", **readings("2025-06-21", 30))[:2] == ([D("7088.40")], 12_488 + 1440)


@pytest.mark.parametrize(
    ("move", "amount", "total"),
    [
        ({"supply_start": "2025-06-21"}, "4252.80", 6052 + 480),  # 120 × 35.44, and 1,800
        ({"supply_end": "2025-06-21"}, "2834.40", 6434 + 960),  # 240 × 11.81, and 3,600
    ],
)
def test_a_move_bills_only_the_days_of_supply(bill, move, amount, total):
    import_rows(spot_rows("2025-06-01", 30, lambda day, slot: 30 if day.day > 20 else 10))
    period = {"start": "2025-06-01", "end": "2025-07-01"}
    kwh = 120 if "supply_start" in move else 240

    assert bill("2025-07", **readings("2025-06-01", 30), **move)[:2] == ([D(amount)], total)
    assert bill("2025-07", kwh=kwh, period=period, **move)[:2] == ([D(amount)], total)


def test_a_month_with_a_hole_falls_back_to_the_means(bill):
    import_rows(spot_rows("2025-06-01", 30)[:-1])
    with (SHIPPED / "spot_means.csv").open(encoding="utf-8") as file:
        means = next(row[2:] for row in csv.reader(file) if row[:2] == ["2025-06", "tokyo"])

    def sen(yen):
        return yen.quantize(D("0.01"), ROUND_HALF_UP)

    units = [sen(sen(D(mean) / D("0.931")) * D("1.1")) for mean in means]
    lines, _total, notes = bill("2025-07", **readings("2025-06-01", 30))

    assert lines == [30 * sum(D(kwh) * unit for kwh, unit in zip(A_DAY, units, strict=True))]
    assert BY_MEANS in notes


def test_a_month_with_no_prices_assumes_the_latest_years(bill):
    import_rows(spot_rows("2040-06-01", 30) + spot_rows("2041-06-01", 30, ten_then_twenty))
    lines, _total, notes = bill("2044-07", **readings("2044-06-01", 30))

    assert lines == [D("7655.76")]
    assert "Market prices for Jun 2044 are not known. Those of Jun 2041 are assumed." in notes


def test_february_29_has_its_own_prices(bill):
    import_rows(spot_rows("2024-02-01", 29, lambda day, slot: 70 if day.day == 29 else 10))

    # 336 × 11.81 + 12 × 82.71. The 348 kWh add 5,220 and a levy of 1,392.
    assert bill("2024-03", **readings("2024-02-01", 29))[:2] == ([D("4960.68")], 10_180 + 1392)


def test_february_29_is_not_free_when_a_common_year_is_assumed(bill):
    import_rows(spot_rows("2043-02-01", 28, lambda day, slot: 20 if day.day == 28 else 10))

    # It takes the prices of the 28th: 324 × 11.81 + 24 × 23.63
    assert bill("2044-03", **readings("2044-02-01", 29))[0] == [D("4393.56")]


def test_without_readings_the_kwh_are_spread_over_the_days(bill):
    import_rows(spot_rows("2025-06-01", 30, lambda day, slot: 10 if day.day <= 10 else 20))
    lines, total, notes = bill("2025-07", kwh=300)

    assert (lines, total) == ([5907], 10_407 + 1200)  # 100 × 11.81 + 200 × 23.63
    assert ESTIMATE in notes


def test_no_use_costs_nothing(bill):
    assert bill("2025-07", half_hours={"start": "2025-06-01", "kwh": [0] * 48 * 30})[1] == 0


@pytest.mark.parametrize(
    ("fields", "amount"),
    [
        ({}, "660"),  # The mean is 15: 2 × 1.1
        ({"hours": ["12-24"]}, "2310"),  # 20: 7 × 1.1
        ({"hours": ["00-12"]}, "0"),  # 10 is under 13, and nothing is refunded
        ({"hours": ["00-12"], "lower": "12"}, "-660"),  # −2 × 1.1
        ({"hours": ["08-22"]}, "1366.20"),  # (4 × 10 + 10 × 20) ÷ 14 = 17.14: 4.14 × 1.1
        ({"hours": ["22-02"], "loss": "0.069"}, "708.90"),  # 15: 2 ÷ 0.931 × 1.1 = 2.363
        ({"hours": ["12-24"], "cap": "18", "factor": "1.2"}, "2838"),  # 21.60: 8.6 × 1.1
    ],
)
def test_a_mean_is_taken_over_its_hours_of_the_imported_month(bill, fields, amount):
    import_rows(spot_rows("2025-05-01", 31, ten_then_twenty))
    charge = {"kind": "market_mean", "name": "調達調整費", "lag": 2, "upper": "13"} | fields

    assert bill("2025-07", charge, kwh=300)[0] == [D(amount)]
