"""No sentence contradicts the ranking, whatever the use and the plan."""

from dataclasses import replace
from datetime import date
from decimal import Decimal as D

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from billing.engine.areas import Area
from billing.engine.contract import Contract, Unit
from billing.engine.periods import Month
from billing.engine.plans import Grade, Version
from billing.engine.text import Text
from billing.prices.sheets import PriceSheet
from billing.wording import say
from simulator.comparison.advice.break_even import CostCurves, break_even
from simulator.comparison.advice.shifting import shifting
from simulator.comparison.outdated import outdated_winner
from simulator.comparison.ranking import Situation, compare
from simulator.comparison.verdict import verdict_on
from simulator.usage.estimate.additions import YearWithAdditions
from simulator.usage.meter.readings import Readings, Resolution
from simulator.usage.meter.year import MeteredYear
from simulator.usage.reshaping import resized
from simulator.usage.year import ShapedYear
from simulator.views.results import Results

FIRST_DAY = date(2026, 1, 1).toordinal()
DAY = st.lists(st.integers(0, 900), min_size=8, max_size=8)  # Each is a half hour's Wh for 3 hours.


def metered(area, weekday, weekend):
    days = range(FIRST_DAY, FIRST_DAY + 365)
    units = {
        day * 48 + slot: (weekend if day % 7 in (6, 0) else weekday)[slot // 6] * 10**6
        for day in days
        for slot in range(48)
    }
    return MeteredYear(Readings.of(Resolution.HALF_HOUR, units), area)


@st.composite
def years(draw, area):
    year = ShapedYear(tuple(map(D, draw(st.lists(st.integers(0, 900), min_size=12, max_size=12)))))
    if draw(st.integers(0, 3)):
        year = metered(area, draw(DAY), draw(DAY))
    if draw(st.booleans()):
        year = resized(year, (D(draw(st.integers(0, 900))), *year.monthly_kwh[1:]))
    if draw(st.booleans()):
        year = YearWithAdditions(year, ShapedYear((D(130),) * 12).with_night_percent(100))
    return year


def values_of(sentence):
    """A sentence may be wrapped in others that add to it."""
    values = dict(sentence.values)
    return values_of(values["sentence"]) if isinstance(values.get("sentence"), Text) else values


@pytest.mark.whole_catalogue
@settings(max_examples=60)
@given(st.data(), st.sampled_from([Area.CHUGOKU, Area.TOKYO, Area.KANSAI, Area.KYUSHU]))
def test_no_sentence_contradicts_the_ranking(book, data, area):
    situation = Situation(
        area,
        Contract.of(Unit.AMPERES, 40) if area.has_amperage else None,
        data.draw(years(area)),
        Month(2027, 1),
        current_plan=data.draw(st.sampled_from([None, *book.plans_in(area)])),
        options=data.draw(st.sampled_from([frozenset(), frozenset({"night-storage"})])),
    )
    comparison = compare(book, situation)
    totals = {year.plan.title: year.total for year in comparison.priced}
    verdict, rows = verdict_on(comparison), Results(book, comparison).ranking
    first = next(row for row in rows if row.rank == "1")

    assert values_of(verdict.headline).get("plan") in (None, comparison.best.plan.title)
    if verdict.saves:
        assert first is rows[0] and first.difference == f"−¥{comparison.saving(comparison.best):,}"
    elif "beats yours" in say(verdict.headline):
        assert not any(row.cheaper for row in rows)

    advice = break_even(book, comparison)
    said = values_of(advice.sentence)
    if "above" in said and (gap := totals[said["below"]] - totals[said["above"]]):
        assert (said["own"] >= said["kwh"]) == (gap > 0)
    elif "cheaper" in said:
        assert totals[said["cheaper"]] <= totals[said["dearer"]]
    elif "first" in said:
        assert abs(totals[said["first"]] - totals[said["second"]]) <= 24
    assert not any(year.outdated_after for year in comparison.priced if year.plan in advice.plans)

    if shift := shifting(book, comparison):
        wins_now, said = shift.year.total < shift.rival.total, values_of(shift.sentence)
        assert not shift.year.outdated_after
        if "percent" in said:
            assert (said["own"] >= said["percent"]) == wins_now
        else:
            assert ("whatever your night share" in say(shift.sentence)) == wins_now


def test_break_even_prices_the_readings_and_not_a_typical_day(book):
    """Use only at weekends is all in the holiday band, though little of it is at night."""
    year = metered(Area.CHUGOKU, [0] * 8, [0, 0, 0, 1500, 1500, 1500, 1500, 0])
    situation = Situation(Area.CHUGOKU, None, year, Month(2027, 1))
    plans = book.plan("energia-night-holiday"), book.plan("energia-juryo-a")
    said = values_of(CostCurves(book, situation).sentence(*plans))
    assert said["above"] == plans[0].title and said["kwh"] < said["own"]


def with_versions(book, **plans):
    """Each version is its first month, its last if it is outdated, and its one price."""
    made = {}
    for slug, versions in plans.items():
        sheets = [PriceSheet(basic=0, tiers=[{"price": price}]) for *_months, price in versions]
        made[slug] = replace(
            sheets[0].plan(book, area=Area.KANSAI),
            slug=slug,
            versions=tuple(
                Version(first, sheet.tariff(), Grade.OFFICIAL, last)
                for (first, last, _price), sheet in zip(versions, sheets, strict=True)
            ),
        )
    return replace(book, plans=made)


OLD, LAST, NEW = Month(2026, 1), Month(2026, 11), Month(2026, 12)


def compared(book, current):
    year = ShapedYear((D(100),) * 12)
    return compare(book, Situation(Area.KANSAI, None, year, NEW, current_plan=book.plan(current)))


def test_against_an_outdated_plan_both_are_priced_as_in_its_last_month(book):
    book = with_versions(
        book,
        mine=[(OLD, LAST, 30)],
        rival=[(OLD, None, 28), (NEW, None, 32)],
        newcomer=[(NEW, None, 33)],
    )
    comparison = compared(book, "mine")
    verdict = verdict_on(comparison)

    # It is 2 yen on each of 1,200 kWh. Old against new would be a loss of as much.
    assert [comparison.saving(year) for year in comparison.ranked] == [2400, None]
    assert "about ¥2,400 less" in say(verdict.headline)
    assert "both plans at that month's prices" in say(verdict.points[-1])
    assert comparison.contenders[0].plan.slug == "rival"


def test_an_outdated_plan_that_was_the_cheapest_is_not_given_up_for_a_dearer_one(book):
    book = with_versions(book, mine=[(OLD, LAST, 30)], rival=[(OLD, None, 31), (NEW, None, 29)])
    verdict = verdict_on(compared(book, "mine"))

    assert say(verdict.headline).startswith("At the prices of Nov 2026, none of the plans")
    assert (verdict.saves, verdict.subject.plan.slug) == (False, "mine")


@pytest.mark.parametrize(("price", "saving"), [(25, 6000), (29, None)])
def test_an_outdated_plan_is_named_only_if_it_won_at_the_prices_of_its_day(book, price, saving):
    book = with_versions(
        book,
        mine=[(OLD, None, 30), (NEW, None, 34)],
        rival=[(OLD, None, 28), (NEW, None, 32)],
        gone=[(OLD, LAST, price)],
    )
    winner = outdated_winner(compared(book, "mine"))
    assert (winner and winner.saving) == saving
