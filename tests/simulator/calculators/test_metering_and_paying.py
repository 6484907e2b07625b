"""More cases than the one for each calculator in docs/api-calculators.md."""

from datetime import date

import pytest

from billing.wording import say


def meter(previous, current, **more):
    return {"meters": [{"previous": previous, "current": current} | more]}


def outages(*rows):
    return {
        "outages": [
            {"day": f"2026-08-{day}", "minutes": minutes} | more for day, minutes, more in rows
        ]
    }


def owed(occasion, event_day=None, **more):
    days = {"reading_day": "2026-08-10", "next_reading_day": "2026-09-09", "event_day": event_day}
    return {"occasion": occasion} | days | more


def due(day, **more):
    return {"obligation_date": day} | more


WORKS = {"works_notified_on": "2026-08-09"}
SPANS = {
    "measured": [{"days": 30, "size": 30}],
    "agreed": [{"days": 10, "size": 30}, {"days": 20, "size": 60}],
}
# Without tax and levy this bill is 365,000 yen, so each day late costs 100.
LATE = {"terms": "smart-eco-2021", "total": 412_500, "levy": 11_000, "due_date": "2028-02-20"}
HELD = {
    "terms": "high-voltage-8pct",
    "amount": 3_650_000,
    "taken_on": "2026-01-01",
    "returned_on": "2026-02-01",
}
SMALL = {"total": 999, "next_total": 2000}
CHEATED = {"proper": 9000, "billed": 4000}

ANSWERS = [
    ("meter-reading", meter("100.9", "250.1"), {"kwh": 150, "maximum_demand_kw": None}),
    ("meter-reading", meter("100.9", "250.1", multiplier=20), {"kwh": 2984}),
    ("meter-reading", meter(9950, 120, digits=4), {"kwh": 170}),
    (
        "reading-day",
        {"announced": "2026-08-18", "high_voltage_kw": 499},
        {"reading_day": "2026-08-18"},
    ),
    (
        "reading-day",
        {"announced": "2026-08-18", "visited_on": "2026-08-19"},
        {"reading_day": "2026-08-19"},
    ),
    (
        "missed-reading",
        {"previous_kwh": 601, "previous_months": 2},
        {"provisional_kwh": 301, "settled_kwh": None},
    ),
    # 750 / 3 = 250, against 300 billed twice
    (
        "missed-reading",
        {"previous_kwh": 300, "next_kwh": 750, "months": 3},
        {"difference_kwh": -100},
    ),
    # 300 × (300 + 1,200) / 900
    ("agreed-usage", {"past_use": {"kwh": 300} | SPANS}, {"kwh": 500}),
    # 2 × 2.75 kW × 11 h = 60.5
    (
        "agreed-usage",
        {"equipment": [{"kind": "three_phase_motor_kw", "rating": "2.2", "count": 2, "hours": 11}]},
        {"kwh": 61},
    ),
    (
        "agreed-usage",
        {"new_meter": {"kwh": 105, "days": 10, "agreed_days": 31}},
        {"kwh": 326},
    ),  # 325.5
    ("agreed-usage", {"reference_meter_kwh": "212.4"}, {"kwh": 212}),
    ("agreed-usage", {"meter_error": {"kwh": 420, "percent": 5}}, {"kwh": 400}),
    (
        "agreed-usage",
        {"meter_error": {"kwh": 380, "percent": "▲5", "raised_on": "2026-08-20"}},
        {"kwh": 400, "first_month": "2026-08"},
    ),
    ("outage-days", outages((12, 30, {}), (12, 30, {}), (13, 59, {})), {"outage_days": 1}),
    ("outage-days", outages((12, 90, WORKS), (13, 90, WORKS)), {"outage_days": 1}),
    ("outage-days", outages((11, 90, WORKS)), {"outage_days": 1}),  # two days' notice
    ("outage-days", outages((12, 90, WORKS), (12, 60, {})), {"outage_days": 1}),
    ("outage-days", outages((12, 90, {"customers_fault": True})), {"outage_days": 0}),
    *(
        ("obligation-date", body, {"obligation_date": day})
        for body, day in [
            (owed("reading"), "2026-08-10"),
            (owed("shifted-reading", "2026-08-08"), "2026-08-08"),
            (owed("settlement"), "2026-09-09"),
            (owed("agreed-usage", "2026-08-25"), "2026-08-25"),
            (owed("anniversary", "2026-05-20"), "2026-08-20"),
            (owed("payment-term", "2026-10-09"), "2026-10-09"),
            (owed("contract-end", "2026-08-03"), "2026-08-03"),
            (owed("contract-end", "2026-08-03", meter_checked_on="2026-08-05"), "2026-08-05"),
            (owed("farm-minimum", "2026-08-10"), "2026-08-10"),
            (owed("farm-minimum", "2026-08-11"), "2026-09-09"),
        ]
    ),
    ("due-date", due("2026-06-01"), {"due_date": "2026-07-01"}),
    ("due-date", due("2026-08-20"), {"due_date": "2026-09-24"}),  # a weekend, then three holidays
    ("due-date", due("2026-11-30"), {"due_date": "2026-12-30"}),
    ("due-date", due("2026-06-01", scheduled_reading_day="2026-06-03"), {"due_date": "2026-07-03"}),
    ("due-date", due("2026-06-03", scheduled_reading_day="2026-06-01"), {"due_date": "2026-07-03"}),
    (
        "due-date",
        due("2026-06-01", billed_with=["2026-06-15", "2026-06-08"]),
        {"due_date": "2026-07-15"},
    ),
    ("late-interest", LATE | {"paid_on": "2028-02-01"}, {"interest": 0}),
    ("late-interest", LATE | {"paid_on": "2028-03-01"}, {"interest": 0}),
    ("late-interest", LATE | {"paid_on": "2028-03-02"}, {"interest": 1100}),  # a leap year
    ("late-interest", LATE | {"contract_end": "2028-03-11"}, {"interest": 2000}),
    ("late-interest", LATE | {"contract_end": "2028-03-01"}, {"interest": 0}),  # the tenth day
    (
        "late-interest",
        LATE | {"paid_on": "2028-04-01", "debit_delayed_by_retailer": True},
        {"interest": 0},
    ),
    # 20 yen a day
    ("deposit-interest", HELD, {"interest": 620, "refund": 3_650_620}),
    ("deposit-interest", HELD | {"offered_back_on": "2026-01-21"}, {"interest": 400}),
    ("deposit-interest", HELD | {"returned_on": "2026-01-01"}, {"interest": 0}),
    ("deposit-interest", HELD | {"unpaid": 50_620}, {"refund": 3_600_000}),
    ("deposit-interest", HELD | {"unpaid": 9_000_000}, {"refund": 0}),
    ("deposit-interest", HELD | {"terms": "smart-eco-2021"}, {"interest": 0}),
    (
        "deposit-interest",
        HELD | {"returned_on": "2028-01-02"},
        {"interest": 14_620, "notes": ["A deposit may be held for two years at most."]},
    ),
    (
        "prepayment",
        {"contract_type": "farm-power-a", "expected_monthly": 100, "bills": [200, 150]},
        {"payable": 50, "refund": 0},
    ),
    ("carry-over", SMALL | {"total": 1000}, {"carried": False, "this_month": 1000}),
    ("carry-over", SMALL | {"by_transfer": False}, {"carried": False}),
    ("carry-over", SMALL | {"objected": True}, {"carried": False}),
    ("penalty", {"months": [CHEATED] * 7}, {"penalty": 105_000}),
    (
        "farm-minimum",
        {"monthly_basic": 2300, "basics_billed": [2300, 2300, 1150]},
        {"shortfall": 0},
    ),
]


@pytest.mark.parametrize(("path", "body", "expected"), ANSWERS)
def test_the_answer_follows_the_clause(ask, path, body, expected):
    answer = ask(path, body)

    assert {field: answer[field] for field in expected} == expected


@pytest.mark.parametrize(
    ("path", "body", "message"),
    [
        ("meter-reading", meter(9950, 120), "meters: This reading is below"),
        ("meter-reading", meter(19_950, 120, digits=4), "meters: A reading has more digits"),
        ("split-reading", {"kwh": 9, "spans": [{"days": 1}, {"days": 1, "size": 2}]}, "spans: "),
        ("agreed-usage", {"new_meter": {"kwh": 9, "days": 9, "agreed_days": 31}}, "new_meter.days"),
        ("agreed-usage", {}, "Give exactly one of: past_use"),
        ("outage-days", outages((12, 1440, {}), (12, 1, {})), "outages: "),
        ("obligation-date", owed("contract-end"), "event_day: "),
        ("late-interest", LATE, "paid_on: "),
        ("late-interest", LATE | {"total": 5, "paid_on": "2028-03-02"}, "levy: "),
        ("deposit-interest", HELD | {"returned_on": "2025-12-31"}, "returned_on: "),
        ("prepayment", {"contract_type": "flat-lighting", "expected_monthly": 1}, "contract_type"),
        ("penalty", {"months": [CHEATED] * 7, "span_known": False}, "months: "),
    ],
)
def test_impossible_input_is_refused_with_its_cause(refusal, path, body, message):
    assert message in refusal(path, body)


def steps_under(clause, answer):
    return [step["value"] for step in answer["working"] if step["clause"] == clause]


@pytest.mark.parametrize(
    ("contract_end", "claimed_then"),
    [
        ("2028-02-20", []),
        ("2028-02-28", ["¥0"]),
        ("2028-03-01", ["¥0"]),
        ("2028-03-02", ["¥1,100"]),
        ("2028-06-01", []),
        ("2028-07-01", []),
    ],
)
def test_interest_runs_until_payment_whenever_the_contract_ended(ask, contract_end, claimed_then):
    answer = ask("late-interest", LATE | {"contract_end": contract_end, "paid_on": "2028-06-01"})

    assert answer["interest"] == 10_200  # 9 + 31 + 30 + 31 + 1 days
    assert steps_under("SE §30(2)", answer) == claimed_then


@pytest.mark.parametrize(("paid_on", "said"), [(None, True), ("2028-06-01", False)])
def test_interest_on_a_bill_still_unpaid_says_that_more_is_due(ask, paid_on, said):
    answer = ask("late-interest", LATE | {"contract_end": "2028-03-11", "paid_on": paid_on})

    assert any("More is due until it is paid" in note for note in answer["notes"]) is said


@pytest.mark.parametrize(
    ("notice", "day"),
    [(None, "2026-11-06"), ("2026-10-02", "2026-10-22"), ("2026-10-08", "2026-10-23")],
)
def test_cancelling_for_an_unpaid_bill_waits_for_20_days_and_for_the_notice(ask, notice, day):
    answer = ask("due-date", due("2026-09-01", notice_given_on=notice))

    assert answer["due_date"] == "2026-10-01"
    assert steps_under("CH §15(1)", answer) == [say(date(2026, 10, 22))]
    assert steps_under("SE §49(1)", answer) == [say(date.fromisoformat(day))]


def test_no_notice_is_given_before_a_bill_is_overdue(refusal):
    body = due("2026-09-01", notice_given_on="2026-10-01")
    assert refusal("due-date", body).startswith("notice_given_on: ")
