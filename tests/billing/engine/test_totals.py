"""The totals that a ranking takes are those of the itemised bills, whatever the prices."""

from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise, repeat

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from billing.engine.charges.basic import FixedBasic
from billing.engine.charges.energy import Tier, Tiered
from billing.engine.charges.minimums import FlatBlock, MinimumBlock
from billing.engine.charges.per_kw import PerKw
from billing.engine.charges.per_kwh import PerKwh
from billing.engine.charges.per_month import PerMonth
from billing.engine.contract import Contract, Unit
from billing.engine.errors import InputError
from billing.engine.periods import Month, Period
from billing.engine.proration import Circumstances
from billing.engine.rates import NO_OVERRIDES, Overrides
from billing.engine.tariff import Tariff
from billing.engine.totals import BillMonths, RunOfBills
from billing.engine.usage import Usage
from simulator.usage.year import ShapedYear

SIZES = {Unit.AMPERES: (10, 30, 60), Unit.KVA: (6, 12), Unit.KW: (1, 8)}
# These lie at the edges of tiers, blocks and minimum charges.
EDGES = (0, 1, 2, 11, 15, 16, 119, 120, 121, 300, 301, 2345)


def twelve_from(month, reading_day=None, late_by=0):
    months = list(map(month.plus, range(12)))
    if reading_day is None:
        return BillMonths(months)
    days = [date(*each, reading_day) for each in (month.plus(-1), *months)]
    days[6] += timedelta(late_by)
    return BillMonths(months, [Circumstances(Period(*pair)) for pair in pairwise(days)])


def assert_same(book, plan, months, contract, kwh, options=frozenset(), given=None):
    year = ShapedYear(tuple(map(Decimal, kwh)))

    def outcome(work):
        try:
            return work()
        except InputError as error:
            return error.field, error.text

    def usage(tariff, month):
        return year.load(month)

    billed = zip(months.months, given or repeat(NO_OVERRIDES), months.circumstances, strict=False)
    itemised = outcome(
        lambda: [b.sums for b in book.bills(plan, billed, contract, usage, options=options)]
    )
    run = outcome(
        lambda: book.run_of_bills(plan, months, contract, usage, options=options, given=given).sums
    )
    assert run == itemised, plan.slug
    return isinstance(run, list)


@pytest.mark.parametrize("first", [Month(2025, 8), Month(2026, 6), Month(2027, 1)])
@pytest.mark.parametrize(("has_options", "day"), [(False, None), (True, None), (False, 18)])
def test_every_shipped_plan(shipped_book, first, has_options, day):
    options, priced = set(shipped_book.options) if has_options else set(), set()
    for plan in shipped_book.plans.values():
        for size in SIZES.get(plan.unit, [None]):
            contract = plan.contract_for(Contract.of(plan.unit, size) if size else None)
            if assert_same(shipped_book, plan, twelve_from(first, day), contract, EDGES, options):
                priced.add(plan)
    assert len(priced) > 20


def prices(low, high):
    return st.integers(low * 1000, high * 1000).map(lambda thousandths: Decimal(thousandths) / 1000)


@st.composite
def tariffs(draw):
    ends = sorted(draw(st.sets(st.integers(20, 400), max_size=3)))
    block = draw(st.sampled_from([None, MinimumBlock, FlatBlock]))
    block = block and block(draw(st.integers(1, 19)), draw(prices(0, 900)))
    further = [
        PerKwh(name="a", price=draw(prices(-5, 5))),
        PerKw(name="b", price=draw(prices(0, 300))),
        PerMonth(name="c", price=draw(prices(0, 300))),
    ]
    return Tariff(
        Tiered(tuple(Tier(end, draw(prices(0, 45))) for end in [*ends, None])),
        draw(st.none() | st.builds(FixedBasic, prices(0, 900), st.booleans())),
        half_basic_when_unused=draw(st.booleans()),
        minimum_block=block if isinstance(block, MinimumBlock) else None,
        flat_block=block if isinstance(block, FlatBlock) else None,
        minimum_monthly=draw(st.none() | prices(0, 4000)),
        further_charges=tuple(each for each in further if draw(st.booleans())),
    )


def with_tariff(plan, tariff):
    return replace(plan, versions=(replace(plan.versions[0], tariff=tariff, last_month=None),))


@settings(max_examples=150)
@given(
    tariff=tariffs(),
    slug=st.sampled_from(["tepco-juryo-b", "kepco-juryo-a"]),
    kwh=st.lists(st.integers(0, 25) | st.integers(0, 700), min_size=12, max_size=12),
    crude=st.none() | st.integers(10_000, 200_000),
    day=st.none() | st.integers(1, 28),
    late_by=st.sampled_from([0, 0, 2, 9]),  # Nine days make two bills that are prorated.
)
def test_any_tariff(shipped_book, tariff, slug, kwh, crude, day, late_by):
    plan = with_tariff(shipped_book.plans[slug], tariff)
    what_if = crude and [Overrides(crude=crude)] * 12
    months, contract = twelve_from(Month(2026, 6), day, late_by), Contract.of(Unit.AMPERES, 30)
    assert assert_same(shipped_book, plan, months, contract, kwh, given=what_if)


def test_another_programs_kind_of_tiers_is_priced_by_its_own_lines(book):
    class FirstTierIsFree(Tiered):
        def lines(self, *arguments):
            return super().lines(*arguments)[1:]

    tiers = FirstTierIsFree((Tier(120, Decimal(30)), Tier(None, Decimal(40))))
    plan = with_tariff(book.plans["kepco-juryo-a"], Tariff(tiers))
    assert assert_same(book, plan, twelve_from(Month(2026, 6)), None, EDGES)


def test_lines_that_disagree_with_their_total_are_never_shown(book):
    bill = book.bill(book.plans["kepco-juryo-a"], Month(2026, 6), None, Usage(260))
    run = RunOfBills([bill.month], [(bill.total + 1, *bill.sums[1:])], [bill].__getitem__)
    with pytest.raises(ArithmeticError):
        list(run.bills)
