"""Round prices, a 30-day period out of summer, no adjustment and a levy of 3 yen."""

import pytest

HALF = {"half_basic_when_unused": True}
TIERS = [{"up_to": 120, "price": 20}, {"up_to": 300, "price": 25}, {"price": 30}]
HOME = {"basic_by_amperes": {"10": 300, "30": 900, "60": 1800}, "tiers": TIERS} | HALF
POWER = {"basic_steps": [{"per_unit": 1000}], "seasons": {"summer": 20, "other": 18}} | HALF
BLOCK = {"minimum_block": {"kwh": 8, "yen": 300}, "tiers": [{"price": 20}]}
DAY = {"name": "day", "price": 30, "hours": ["08-23"]}
BANDS = {"basic": 1200, "bands": [DAY, {"name": "night", "price": 10, "hours": ["23-08"]}]}
LOW, HIGH = (POWER | {"power_factor_rule": rule} for rule in ("low-voltage", "high-voltage"))
A30, KW5 = {"amperes": 30}, {"kw": 5}
TEN_DAYS = {"start": "2024-10-15", "end": "2024-10-25"}
DAY_11 = "2024-10-20"


def request(sheet, contract, kwh=None, **more):
    period = {"start": "2024-10-10", "end": "2024-11-09"}
    facts = {"month": "2024-11", "period": period, "indexes": {"unit": 0, "levy": 3}}
    return facts | {"price_sheet": sheet, "contract": contract, "kwh": kwh} | more


def to_60(**more):
    return {"on": DAY_11, "contract": {"amperes": 60}} | more


MARCH = {"start": "2025-03-01", "end": "2025-04-05"}
TOTALS = {
    # 35 days are within 5 of March's 31: 900 + 2,000 + 300
    "35 days from March are a month": (request(HOME, A30, 100, period=MARCH), 3200),
    # but not of February's 28: 900 × 35/28 + 2,000 + 300
    "but not when scheduled in February": (
        request(HOME, A30, 100, period=MARCH | {"scheduled_start": "2025-02-28"}),
        3425,
    ),
    # 10 days: 300 + 40 × 20 + 60 × 25 + 50 × 30; 20 days: 1,200 + 50 × 20; levy 600
    "a reading on the day of a change overrides the split": (
        request(HOME, A30, 200, change=to_60(kwh_before=150)),
        6900,
    ),
    # 300 + 1,200 + 40 × 20 + 120, with neither basic charge halved
    "no use is judged on the whole period": (
        request(HOME, A30, 40, change=to_60(kwh_before=0)),
        2420,
    ),
    # 100 kWh: 300 + 800 + 1,500; 200 kWh: 600 × 20/30 + 200 × 22; levy 900
    "each plan prices its own days": (
        request(
            HOME,
            A30,
            300,
            change={"on": DAY_11, "price_sheet": {"basic": 600, "tiers": [{"price": 22}]}},
        ),
        8300,
    ),
    # 30 + 10 kWh: 300 + 800; then 800 + 60 × 30 + 20 × 10; levy 360
    "a move to time bands": (
        request(
            HOME,
            A30,
            kwh_by_band={"day": 90, "night": 30},
            change={"on": DAY_11, "price_sheet": BANDS},
        ),
        4260,
    ),
    # 5,000 + 1,800 + 300 = 7,100 at 85
    "85 percent changes nothing": (request(LOW, KW5, 100, power_factor=85), 7100),
    "low voltage takes 5 percent off": (request(LOW, KW5, 100, power_factor="85.5"), 6850),
    "low voltage adds 5 percent": (request(LOW, KW5, 100, power_factor=60), 7350),
    "high voltage takes off a point each": (request(HIGH, KW5, 100, power_factor=97), 6500),
    "high voltage adds a point each": (request(HIGH, KW5, 100, power_factor=83), 7200),
    "no use counts as 85 percent": (request(HIGH, KW5, 0, power_factor=100), 2500),
    # 1,666.66 + 83.33 + 3,333.33 − 333.33 + 1,800 = 6,549.99; levy 300
    "new equipment prorates the power factor": (
        request(HIGH, KW5, 100, power_factor=80, change={"on": DAY_11, "power_factor": 95}),
        6849,
    ),
    # 5,000 − 500 + 1,800 + 300
    "an agreed power factor covers the month": (
        request(
            HIGH,
            KW5,
            100,
            power_factor=80,
            change={"on": DAY_11, "power_factor": 95, "by_agreement": True},
        ),
        6600,
    ),
    # 3,333.33 + 2,500 × 10/30 + 1,800 = 5,966.66; levy 300
    "suspended power pays the no-use charge": (request(POWER, KW5, 100, suspension=TEN_DAYS), 6266),
    # 600 + 80 × 20 + 20 × 25 + 300
    "a suspended home pays nothing": (request(HOME, A30, 100, suspension=TEN_DAYS), 3000),
    "a plan that reduces nothing": (
        request(HOME | {"outage_discount": False}, A30, 100, suspension=TEN_DAYS, outage_days=2),
        3200,
    ),
    "a suspension lifted the same day": (
        request(HOME, A30, 100, suspension={"start": DAY_11, "end": DAY_11}),
        3200,
    ),
    # All 10 summer days are off: 3,333.33 + 833.33 + 100 × 18; levy 300
    "suspended days weigh in no season": (
        request(
            POWER,
            KW5,
            100,
            period={"start": "2024-09-21", "end": "2024-10-21"},
            suspension={"start": "2024-09-21", "end": "2024-10-01"},
        ),
        6266,
    ),
    "an alarm pays the basic charge alone": (request(POWER, KW5, 3, alarm_only=True), 5000),
    "an alarm is use": (request(POWER, KW5, 0, alarm_only=True), 5000),
    # 6,850 − 8% of 4,750
    "outage: after the power factor": (
        request(LOW, KW5, 100, power_factor=90, outage_days=2),
        6470,
    ),
    # 300 + 240 − 20% of (300 + 8 × 3) = 475.20; levy 60
    "outage: the minimum charge and its levy": (request(BLOCK, None, 20, outage_days=5), 535),
    "outage: all of both": (request(BLOCK, None, 8, outage_days=25), 0),
    # 80% of 900 is more than the 600 + 20 that were charged, and this levy is not in the base.
    "outage: no levy by the kWh": (
        request(HOME, A30, 1, supply_start=DAY_11, outage_days=20),
        3,
    ),
    # 400 − 4% of 400; levy 3
    "outage: the minimum monthly charge": (
        request(HOME | {"minimum_monthly": 400}, {"amperes": 10}, 1, outage_days=1),
        387,
    ),
    # 600 + 200 − 4% of 900; levy 30
    "outage: a whole month's, though prorated": (
        request(HOME, A30, 10, supply_start=DAY_11, outage_days=1),
        794,
    ),
    "outage: at most everything": (request(HOME, A30, 100, outage_days=30), 2300),
    "outage: with no reading days, any month's length": (
        request(HOME, A30, 100, month="2025-03", period=None, outage_days=30),
        2300,
    ),
    # 1,500 + 1,000 + 150 − 4% of 900 − 8% of 1,800
    "outage: each day's own contract": (
        request(HOME, A30, 50, outage_days=3, change=to_60(outage_days=2)),
        2470,
    ),
    # 1,200 + 3,000 + 250 × 10; levy 1,050
    "a storage circuit is all night": (
        request(BANDS, None, kwh_by_band={"day": 100, "night": 50}, night_storage_kwh=200),
        7750,
    ),
}


@pytest.mark.parametrize(("body", "total"), TOTALS.values(), ids=TOTALS)
def test_the_bill_follows_the_clause(ask, body, total):
    assert ask("bill", body)["total"] == total


def test_a_change_to_a_listed_plan_takes_its_prices_and_its_kind_of_contract(ask):
    change = {"on": DAY_11, "plan": "rezil-kyushu-c", "contract": {"kva": 6}}
    body = request(None, A30, 50, plan="rezil-kyushu-b", change=change)

    # 948.72 × 10/30 + 6 × 316.24 × 20/30 + 50 × 18.37 = 2,499.70; levy 150
    assert ask("bill", body)["total"] == 2649


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (request(LOW, KW5, 100), "power_factor: These prices need"),
        (request(HOME, A30, 9, outage_days=31), "outage_days: The period has only 30"),
        (request(HOME, A30, 9, alarm_only=True), "alarm_only: "),
        (
            {"plan": "tepco-yorutoku-8", "month": "2026-07", "contract": {"kw": 6}}
            | {"kwh_by_band": {"day": 1, "night": 1}, "alarm_only": True},
            "alarm_only: ",
        ),
        (request(HOME, A30, 9, change={"on": DAY_11}), "change.contract: Say what changes"),
        (request(HOME, A30, 9, change=to_60(kwh_before=10)), "change.kwh_before: The use before"),
        (request(HOME, A30, 9, change=to_60(on="2024-11-09")), "change.on: "),
        (request(HOME, A30, 9, change=to_60(outage_days=3), outage_days=2), "change.outage_days"),
        (request(HOME, A30, 9, change={"on": DAY_11, "plan": "rezil-kyushu-c"}), "change.contract"),
        (request(HOME, A30, 9, suspension=TEN_DAYS | {"end": "2024-12-01"}), "suspension.end: "),
        (request(HOME, A30, 9, suspension=TEN_DAYS, period=TEN_DAYS), "kwh: Nothing can be used"),
        (request(HOME, A30, 9, period=TEN_DAYS | {"end": "2026-01-01"}), "period: One bill"),
        (request(HOME, A30, 9, night_storage_kwh=5), "night_storage_kwh: "),
    ],
)
def test_an_impossible_bill_is_refused_with_its_cause(refusal, body, message):
    assert refusal("bill", body).startswith(message)


@pytest.mark.parametrize(
    ("body", "note"),
    [
        (request(HOME, A30, 9, power_factor=90), "do not depend on the power factor"),
        (request(HOME, A30, 9, period=MARCH), "closes in Apr 2025"),
        (request(HOME, A30, 9, outage_days=1, change=to_60()), "before the change"),
        (request({"basic": 900, "tiers": TIERS}, A30, 9, change=to_60()), "both sizes"),
    ],
)
def test_what_was_assumed_or_ignored_is_said(ask, body, note):
    assert note in " ".join(ask("bill", body)["notes"])


def test_a_move_with_no_reading_days_says_what_it_was_prorated_by(ask):
    move = {"plan": "tepco-juryo-b", "month": "2026-08", "contract": {"amperes": 30}, "kwh": 90}
    notes = ask("bill", move | {"supply_start": "2026-07-20"})["notes"]

    assert "No reading days were given, so the calendar month is prorated." in notes
