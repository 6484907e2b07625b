"""What drafts would do. The expected changes are worked from the invented prices."""

from collections import Counter
from decimal import Decimal

import pytest
from hypothesis import given, strategies

from billing.catalogue import price_book, publishing
from billing.engine.contract import Contract, Unit
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.rates import Overrides
from billing.engine.usage import Usage
from billing.models import Plan, PublishedUnit, Site
from simulator.comparison.advice.fuel_risk import PEAK_FIRST_MONTH, prices_of_year
from simulator.comparison.ranking import next_month, price_year
from simulator.repricing.effect.histogram import bars_of
from simulator.repricing.effect.market import position_of
from simulator.repricing.effect.solving import BillGoal, price_for_bill
from simulator.repricing.effect.totals import Leaving, Tally
from tests.support.drafts import draft_of, new_plan, published
from tests.support.effect import answer_to, customer_on, live_plan, revision_of, study_of, tiers

pytestmark = pytest.mark.django_db
THIRTY = Contract.of(Unit.AMPERES, 30)
DEARER_BASIC = {30: "1200", 40: "1600"}


def only_our_plans(*slugs):
    for plan in Plan.objects.filter(area="tokyo").exclude(slug__in=["test-plan", *slugs]):
        plan.withdrawn = True
        plan.save()


def test_it_counts_who_pays_more_and_less_by_size_and_use():
    plan = live_plan()
    # The basic charge rises by 100 yen for each 10 A, and the second tier falls by 3 yen.
    draft = revision_of(plan, basic_by_amperes=DEARER_BASIC, tiers=tiers(second="22"))
    small, _level, _large = (customer_on(plan, kwh) for kwh in (100, 220, 400))
    two_shops = customer_on(plan, 150, 150, amperes=40)
    customer_on(Plan.objects.get(slug="tepco-juryo-b"), 300)

    effect = answer_to(draft).effect

    a_month = {"100": 300, "220": 300 - 300, "400": 300 - 540, "shops": 2 * (400 - 90)}
    assert effect.revenue_change == 12 * sum(a_month.values())
    assert (effect.customers.count, effect.customers.more, effect.customers.less) == (4, 2, 1)
    assert [(size, t.count, t.after - t.before) for size, t in effect.by_size] == [
        ("30 A", 3, 720),
        ("40 A", 2, 7440),
    ]
    assert [(kwh, t.count, t.more, t.less) for kwh, t in effect.by_use] == [
        (0, 1, 1, 0),
        (120, 2, 2, 0),
        (200, 1, 0, 0),
        (400, 1, 0, 1),
    ]
    assert effect.hardest_in_yen == [two_shops.pk, small.pk]
    assert effect.hardest_in_percent == [small.pk, two_shops.pk]
    assert [bar for bar in effect.bars if bar.customers] == [
        (-4000, -2001, 1),
        (0, 0, 1),
        (2001, 4000, 1),
        (6001, 8000, 1),
    ]


def test_the_totals_are_the_bills_before_and_after_publishing():
    plans = live_plan(), live_plan("second")
    drafts = [revision_of(plan, tiers=tiers("21.37", "24.99", "33.01")) for plan in plans]
    homes = [(plans[n % 2], 37 * n) for n in range(14)]
    for plan, kwh in homes:
        customer_on(plan, kwh)
    months, effect = study_of(*drafts).months, answer_to(*drafts).effect

    def billed():
        book = price_book()
        bills = [
            book.bill(book.plan(plan.slug), month, THIRTY, Usage(kwh))
            for plan, kwh in homes
            for month in months
        ]
        return sum(bill.total for bill in bills), sum(bill.levy for bill in bills)

    assert effect.before[:2] == billed()
    for draft in drafts:
        publishing.publish(draft)
    assert effect.after[:2] == billed()
    assert effect.customers == Tally(14, 13, 0, effect.before.total, effect.after.total)


def test_a_size_that_the_draft_drops_is_in_neither_total():
    plan = live_plan()
    customer_on(plan, 100, amperes=40)
    effect = answer_to(revision_of(plan, basic_by_amperes={30: "900"})).effect
    assert (effect.points, effect.before.total) == (0, 0)
    assert [(each.en, each.points) for each in effect.unpriced] == [
        ("With the new prices: 架空電力 試験プランB: Offered only at 30 A.", 1)
    ]


def test_a_correction_replaces_its_version_over_the_bills_that_it_prices():
    plan = new_plan()
    first, latest = published(plan, "2025-01"), published(plan, "2025-04")
    customer_on(plan, 100)
    tried = {"amperes": Decimal(400)}
    for version, start, bills in ((first, Month(2025, 1), 3), (latest, next_month(), 12)):
        draft = publishing.correct(version)
        assert study_of(draft).months[0] == start
        assert answer_to(draft, tried=tried).effect.revenue_change == 300 * bills


@pytest.mark.parametrize("mode", Site.Mode)
def test_who_would_be_cheaper_on_a_rival_and_who_newly(mode):
    plan = live_plan()
    # It is 100 yen a month dearer at first, and 2 yen cheaper on each kWh over 300.
    live_plan("rival", "見本電力", basic_by_amperes={30: "1000"}, tiers=tiers(third="28"))
    live_plan("our-other-plan", basic_by_amperes={30: "0"})
    only_our_plans("rival", "our-other-plan")
    Site.objects.update_or_create(pk=1, defaults={"mode": mode})
    newly, already = customer_on(plan, 320), customer_on(plan, 400)
    customer_on(plan, 100)
    customer_on(plan, 400, amperes=40)  # The rival does not offer this size.

    found = answer_to(revision_of(plan, tiers=tiers(third="34"))).effect.competition

    assert (found.rival, found.regulated) == (Leaving(2, newly=1, without_any=1), Leaving(0, 0, 4))
    assert found.most_tempted == [already.pk, newly.pk]


def test_the_regulated_plan_is_counted_apart():
    plan = live_plan()
    only_our_plans("tepco-juryo-b")
    customer_on(plan, 100)
    found = answer_to(revision_of(plan, tiers=tiers("60"))).effect.competition
    assert (found.rival, found.regulated) == (Leaving(0, 0, without_any=1), Leaving(1, newly=1))


@pytest.mark.parametrize(("kw", "regulated"), [(4, "tepco-juryo-b"), (8, "tepco-juryo-c")])
@pytest.mark.whole_catalogue
def test_a_home_with_a_contract_in_kw_is_set_against_the_plans_for_its_load(kw, regulated):
    plan, night = new_plan(contract="kw"), {"name": "night", "price": "90", "hours": ["00-24"]}
    prices = {"basic_by_amperes": None, "basic": "900", "tiers": None, "bands": [night]}
    published(plan, **prices)
    customer_on(plan, 300).supply_points.update(contract_unit="kw", contract_size=kw)
    study = study_of(draft := revision_of(plan, **prices))

    assert answer_to(draft).effect.competition.regulated == Leaving(1)
    position = position_of(study, study.after({}), Contract.of(Unit.KW, kw))
    assert position.others[0].plan.slug == regulated


@pytest.mark.parametrize(("conditions", "rivals"), [("assumed", 1), ("fuel-peak", 0)])
def test_no_rival_is_hidden_or_looks_too_safe(conditions, rivals):
    plan, hidden = live_plan(), live_plan("hidden", "見本電力")
    hidden.hidden = True
    hidden.save()
    monthly = live_plan("monthly", "見本電力", charges=[{"kind": "monthly_unit", "name": "調整"}])
    PublishedUnit.objects.create(
        plan=monthly, bill_month="2026-01", adjustment="調整", unit=1, includes_subsidy=False
    )
    only_our_plans("hidden", "monthly")
    study = study_of(revision_of(plan), conditions=conditions)
    assert position_of(study, study.after({}), THIRTY).rivals == rivals


def test_drafts_that_start_apart_each_count_for_a_whole_year():
    plans = [live_plan(slug) for slug in ("early", "late", "corrected")]
    early = revision_of(plans[0], tiers=tiers("21"))
    late = draft_of(plans[1], str(next_month().plus(7)), tiers=tiers("22"))
    past = publishing.correct(plans[2].versions.get())
    published(plans[2], "2026-03")
    for plan in plans:
        customer_on(plan, 100)
    assert answer_to(early, late, past).effect.revenue_change == 12 * (100 + 200)

    alone, together = study_of(early), study_of(early, late, past)
    assert position_of(alone, alone.after({}), THIRTY).own == (
        position_of(together, together.after({}), THIRTY).own
    )


def test_the_market_is_for_the_drafts_prices_even_where_others_follow_them():
    plan = live_plan()
    study = study_of(draft := revision_of(plan))
    own = position_of(study, study.after({}), THIRTY).own
    published(plan, str(next_month().plus(2)), tiers=tiers("50"))
    study = study_of(draft)
    assert position_of(study, study.after({}), THIRTY).own == own


def test_the_ranges_of_use_in_which_it_wins():
    plan = live_plan()
    # Against the draft, the first costs 120 yen more, and 1 less for each kWh from 120 to 300.
    live_plan("mid", "見本電力", basic_by_amperes={30: "1020"}, tiers=tiers("20", "24", "31"))
    live_plan("small", "見本電力", basic_by_amperes={30: "850"}, tiers=tiers("21"))
    only_our_plans("mid", "small")
    study = study_of(revision_of(plan))

    position = position_of(study, study.after({}), THIRTY)

    assert {each.plan.slug: each.draft_wins for each in position.others} == {
        "mid": [(1, 239), (361, 1000)],
        "small": [(51, 1000)],
    }
    assert position.beats_every_rival == [(51, 239), (361, 1000)]
    mid = next(each for each in position.others if each.plan.slug == "mid")
    assert [its - own for its, own in zip(mid.monthly, position.own, strict=True)][:4] == [
        *(120, 40, -60, 40)
    ]


def test_the_fuel_peak_is_that_of_the_comparison_and_a_cap_holds_against_it():
    plan = live_plan()
    draft = revision_of(plan, capped=True)
    month = str(study_of(draft).months[0])
    PublishedUnit.objects.create(plan=plan, bill_month=month, unit=0, includes_subsidy=False)
    customer = customer_on(plan, 300)
    study, book = study_of(draft, conditions="fuel-peak"), price_book()
    [point] = study.repriced(study.after({}), [customer.pk])

    peak = prices_of_year(book, PEAK_FIRST_MONTH)
    after = study.drafts.publication.in_book(book, {})
    assert [point.before.total, point.after.total] == [
        price_year(each, each.plan(plan.slug), point.situation(), peak).annual
        for each in (book, after)
    ]
    assert point.before.total > answer_to(draft).effect.before.total


def test_january_2021_reaches_one_bill_of_a_market_linked_draft():
    plan = live_plan()
    charge = {"kind": "market_mean", "name": "調達調整", "lag": 1, "upper": "20"}
    draft = revision_of(plan, charges=[charge])
    customer_on(plan, 100)
    study = study_of(draft)
    after = study.after({})
    february = next(month for month in study.months if month.number == 2)
    shift = Overrides(market_shift=february.plus(-1).since(Month(2021, 1)))
    usual, spiked = (
        after.bill(study.plan_in(after), february, THIRTY, Usage(100), given=given).total
        for given in (Overrides(), shift)
    )

    calm, crisis = (answer_to(draft, conditions=c).effect for c in ("assumed", "market-spike"))

    assert crisis.before == calm.before
    assert crisis.after.total - calm.after.total == spiked - usual > 4000


@pytest.mark.parametrize(("percent", "per_10_amperes"), [(0, "260"), (None, "300")])
def test_the_basic_charge_that_meets_a_goal_for_revenue(percent, per_10_amperes):
    plan = live_plan()
    draft = revision_of(plan, tiers=tiers("21"))  # Each home pays 120 yen more, which is 40 a 10 A.
    for kwh in (150, 260, 410):
        customer_on(plan, kwh)
    if percent is None:
        percent = Decimal(3 * 12 * 120 * 100) / answer_to(draft).effect.before.revenue
    answer = answer_to(draft, goal={"price": "amperes", "percent": percent})
    # A bill drops its sen, so any price within a third of a yen gives the same revenue.
    assert abs(answer.solved.price - Decimal(per_10_amperes)) <= Decimal("0.34")
    assert answer.effect.revenue_change == (3 * 12 * 120 if percent else 0)


@pytest.mark.parametrize(
    ("price", "percent", "why"),
    [("tier-top", 5, "plays no part"), ("amperes", -90, "Even at zero")],
)
def test_a_goal_out_of_reach_says_why_and_changes_nothing(price, percent, why):
    plan = live_plan()
    customer_on(plan, 200)
    answer = answer_to(revision_of(plan), goal={"price": price, "percent": percent})
    assert (why in answer.solved.why_not.en, answer.solved.price) == (True, None)


def test_the_first_tier_that_is_three_percent_under_the_regulated_plan():
    study, book = study_of(draft_of(new_plan(), str(next_month()))), price_book()
    regulated, month = book.plan("tepco-juryo-b"), next_month()
    solved = price_for_bill(study, {}, BillGoal("tier-120", Decimal(3), regulated, THIRTY, 260))

    theirs = book.bill(regulated, month, THIRTY, Usage(260))

    def ours(price):
        after = study.after({})
        rates = after.rates(study.plan_in(after), month)
        return int(900 + 120 * price + 140 * 25 + 260 * rates.net_unit) + theirs.levy

    assert (solved.own, solved.other) == (ours(solved.price), theirs.total)
    assert (
        ours(solved.price) * 100 <= theirs.total * 97 < ours(solved.price + Decimal("0.01")) * 100
    )


def test_a_published_draft_is_no_longer_studied():
    publishing.publish(draft := revision_of(live_plan()))
    with pytest.raises(InputError, match="no longer a draft"):
        study_of(draft)


@given(strategies.dictionaries(strategies.integers(-(10**6), 10**6), strategies.integers(1, 500)))
def test_each_customer_is_in_one_bar_and_no_bar_crosses_zero(changes):
    bars = bars_of(Counter(changes))
    assert sum(bar.customers for bar in bars) == sum(changes.values())
    assert len(bars) <= 15
    for low, high, customers in bars:
        inside = [y for y in changes if (low is None or y >= low) and (high is None or y <= high)]
        assert customers == sum(changes[yen] for yen in inside)
        assert len({(yen > 0) - (yen < 0) for yen in inside}) <= 1
