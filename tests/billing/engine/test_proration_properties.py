from datetime import date, timedelta
from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from billing.engine.contract import Contract, Unit
from billing.engine.metering.estimates import missed_reading, shares
from billing.engine.periods import Month, Period, default_period
from billing.engine.proration import Circumstances, MidPeriodChange, parts_of
from billing.engine.usage import Usage

KWH = st.integers(0, 5000)
AMPERES = st.sampled_from([10, 15, 20, 30, 40, 50, 60]).map(lambda a: Contract.of(Unit.AMPERES, a))
PLANS = st.sampled_from(
    [
        ("rezil-kyushu-b", Contract.of(Unit.AMPERES, 10)),
        ("rezil-kyushu-c", Contract.of(Unit.KVA, 8)),
        ("rezil-kyushu-power-a", Contract.of(Unit.KW, Decimal("0.5"))),
        ("energia-juryo-a", None),
    ]
)


@given(PLANS, st.integers(0, 11).map(Month(2026, 5).plus), KWH)
def test_a_full_period_prorates_to_the_ordinary_bill(book, plan_and_size, month, kwh):
    slug, contract = plan_and_size
    period = default_period(month)
    facts = (book.plan(slug), month, contract, Usage(kwh))

    prorated = book.bill(*facts, circumstances=Circumstances(period, period.start, period.end))

    assert prorated == book.bill(*facts)


@given(AMPERES, AMPERES, st.integers(1, 29), KWH, KWH)
def test_the_parts_of_a_changed_period_add_up_to_the_whole(before, after, day, by_day, by_night):
    period = Period(date(2024, 7, 10), date(2024, 8, 9))
    circumstances = Circumstances(
        period, change=MidPeriodChange(period.start + timedelta(day), after)
    )
    bands = {"day": by_day, "night": by_night}

    first, second = parts_of(Month(2024, 8), before, Usage.banded(bands), circumstances)

    assert first.ratio.days + second.ratio.days == 30
    for band, kwh in bands.items():
        assert 0 <= first.usage.by_band[band] <= kwh
        assert first.usage.by_band[band] + second.usage.by_band[band] == kwh


@given(st.dates(date(2024, 6, 1), date(2025, 6, 1)), st.integers(2, 60), KWH, st.data())
def test_every_kwh_is_priced_once_across_seasons_and_sizes(book, start, days, kwh, data):
    period = Period(start, start + timedelta(days))
    on = start + timedelta(data.draw(st.integers(1, days - 1)))
    circumstances = Circumstances(period, change=MidPeriodChange(on, Contract.of(Unit.KW, 7)))
    plan, size = book.plan("rezil-kyushu-power-a"), Contract.of(Unit.KW, 3)

    bill = book.bill(plan, Month.of(period.end), size, Usage(kwh), circumstances=circumstances)

    assert sum(line.quantity for line in bill.lines if line.code == "energy") == kwh


@given(KWH, st.lists(st.integers(1, 2000), min_size=1, max_size=12))
def test_a_split_reading_adds_up_to_the_whole(kwh, weights):
    found = shares(kwh, weights)

    assert sum(found) == kwh
    assert min(found) >= 0


@given(KWH, KWH, st.integers(2, 24))
def test_a_settlement_bills_what_the_meter_showed(previous, shown, months):
    result = missed_reading(previous, next_kwh=shown, months=months)

    billed = result["provisional_kwh"] * (months - 1) + result["difference_kwh"]
    assert billed + result["last_month_kwh"] == shown
    assert result["last_month_kwh"] >= 0
