from dataclasses import replace
from decimal import Decimal as D

import pytest

from billing.engine.areas import Area
from billing.engine.contract import Contract, Unit
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.plans import Use
from billing.engine.rates import PublishedUnit
from billing.prices.sheets import PriceSheet
from billing.wording import say
from simulator.comparison.ranking import Obstacle, Situation, compare
from simulator.comparison.verdict import assumptions, verdict_on
from simulator.usage.year import ShapedYear

YEAR = ShapedYear((D(260),) * 12)


def situation(book, area="tokyo", current=None, *, start=(2027, 1), amperes=30, **more):
    area = Area(area)
    contract = Contract.of(Unit.AMPERES, amperes) if area.has_amperage else None
    fields = {"contract": contract, "year": YEAR, "current_plan": current and book.plan(current)}
    return Situation(area=area, first_month=Month(*start), **fields | more)


def obstacles(comparison):
    return {year.plan.slug: year.obstacle for year in comparison.unranked}


def year_of(comparison, slug):
    return next(y for y in comparison.ranked + comparison.unranked if y.plan.slug == slug)


def test_a_year_is_twelve_real_bills(book):
    # 1,176.18 + 120 × 29.85 + 140 × 36.45 − 260 × 5.33 = 8,475.38, and 260 × 4.18 = 1,086.80
    result = compare(book, situation(book, current="tepco-juryo-b"))
    assert result.current.annual == 12 * (8475 + 1086)


def test_each_month_has_its_own_version_and_the_notes_say_so(book):
    result = compare(book, situation(book, current="tepco-juryo-b", start=(2026, 11)))

    assert [bill.lines[0].amount for bill in result.current.bills[:2]] == [
        D("935.25"),
        D("1176.18"),
    ]
    assert any("repriced from the bill of Dec 2026" in say(n) for n in assumptions(book, result))


def test_use_is_by_bill_month_whatever_the_first_month(book):
    year = ShapedYear(tuple(D(100 + number) for number in range(1, 13)))
    result = compare(book, situation(book, start=(2027, 11), year=year))
    assert [bill.kwh for bill in result.best.bills[:3]] == [111, 112, 101]


@pytest.mark.parametrize("area", Area)
def test_no_plan_is_dropped_and_the_order_is_by_price_then_slug(book, area):
    result = compare(book, situation(book, area))
    order = [(year.annual, year.plan.slug) for year in result.ranked]

    assert order and order == sorted(order)
    listed = {year.plan for year in result.ranked + result.unranked}
    assert listed == {plan for plan in book.plans_in(area) if plan.use is Use.LIGHTING}
    assert all(year.reason for year in result.unranked)


def test_an_amperage_that_is_not_on_offer_is_not_raised(book):
    year = year_of(compare(book, situation(book, amperes=20)), "tokyu-b-tokyo")
    assert (year.annual, say(year.reason)) == (None, "Offered only at 30, 40, 50, 60 A.")


def test_outdated_closed_and_unpriced_plans_are_listed_apart(book):
    tokyo = compare(book, situation(book))
    chugoku = compare(book, situation(book, "chugoku", start=(2021, 5)))

    assert obstacles(tokyo)["tepco-yorutoku-8"] is Obstacle.OUTDATED
    assert year_of(tokyo, "tepco-yorutoku-8").annual > 0
    assert obstacles(tokyo)["tepco-juryo-c"] is Obstacle.SIZE
    assert obstacles(chugoku)["chugoku-time-of-day"] is Obstacle.CLOSED
    assert obstacles(chugoku)["energia-juryo-a"] is Obstacle.NO_PRICES


def test_a_plan_that_needs_gas_is_ranked_once_the_customer_has_it(book):
    without = situation(book, "kansai")
    assert obstacles(compare(book, without))["kepco-nattoku"] is Obstacle.REQUIRES
    assert "kepco-nattoku" not in obstacles(compare(book, replace(without, options={"gas-bundle"})))


def test_a_time_of_day_plan_counts_10_amperes_as_1_kw_and_bills_the_same_kwh(book):
    bill = year_of(compare(book, situation(book, amperes=40)), "tepco-yorutoku-8").bills[0]

    assert bill.lines[0].amount == D("1022.76")  # 4 × 255.69
    # 23:00–07:00 is 26.2 of the typical day's 100.3
    assert [line.quantity for line in bill.lines if line.code == "energy"] == [192, 68]


def test_the_night_share_can_be_set(book):
    result = compare(book, situation(book, year=YEAR.with_night_percent(50)))
    bill = year_of(result, "tepco-yorutoku-8").bills[0]
    assert [line.quantity for line in bill.lines if line.code == "energy"] == [130, 130]


def test_a_missing_size_is_an_error_where_homes_have_one(book):
    with pytest.raises(InputError, match="contract"):
        situation(book, contract=None)


def test_a_saving_counts_each_plans_own_adjustment(book):
    """100 yen a month cheaper, with a unit 3.00 higher: 680 yen dearer at 260 kWh."""

    def plan(slug, basic):
        sheet = PriceSheet(basic=basic, tiers=[{"price": 30}])
        return replace(sheet.plan(book, area=Area.TOKYO), slug=slug)

    mine, rival = plan("mine", 1000), plan("rival", 900)
    months = situation(book).months
    units = {("mine", month): PublishedUnit(D(1), False) for month in months}
    units |= {("rival", month): PublishedUnit(D(4), False) for month in months}
    small_book = replace(book, plans={"mine": mine, "rival": rival}, published_units=units)
    result = compare(small_book, situation(small_book, current="mine"))

    assert result.saving(year_of(result, "rival")) == -680 * 12


def test_the_headline_owns_up_to_an_assumed_formula(book):
    result = compare(book, situation(book, current="tepco-juryo-b"))
    verdict = verdict_on(result)

    assert result.best.plan.adjustments_assumed
    assert say(verdict.headline).endswith("less a year.")
    assert "our estimate" in say(verdict.points[0])
    (caveat,) = (say(each) for each in verdict.caveats if "assumed fuel formula" in say(each))
    assert say(result.best_with_known_formula.plan.title) in caveat


def test_when_nothing_is_cheaper_it_says_stay(book):
    best = compare(book, situation(book)).best.plan.slug
    headline = say(verdict_on(compare(book, situation(book, current=best))).headline)
    assert headline.startswith("Of the plans that we can rank, none beats yours")


def test_no_saving_is_stated_against_a_plan_that_cannot_be_priced(book):
    result = compare(book, situation(book, current="tokyu-b-tokyo", amperes=20))

    assert result.saving(result.best) is None
    assert any("No saving is stated" in say(caveat) for caveat in verdict_on(result).caveats)


def test_a_saving_against_outdated_prices_says_so(book):
    verdict = verdict_on(compare(book, situation(book, current="tepco-yorutoku-8")))
    assert any("as it was until Nov 2026" in say(caveat) for caveat in verdict.caveats)


def test_one_plan_and_no_plan_have_answers_of_their_own(book):
    power = {"use": Use.POWER, "contract": Contract.of(Unit.KW, 5)}

    assert "only plan" in say(verdict_on(compare(book, situation(book, "okinawa"))).headline)
    assert "No plan" in say(verdict_on(compare(book, situation(book, **power))).headline)


def test_a_per_kva_plan_is_ranked_only_under_50_kva(book):
    def year(kva):
        contract = Contract.of(Unit.KVA, kva)
        return year_of(compare(book, situation(book, contract=contract)), "tepco-juryo-c")

    assert (year(49).obstacle, year(50).obstacle) == (None, Obstacle.SIZE)
    assert year(50).annual > year(49).annual
