"""The sales manager's figures, on records whose counts are plain to see."""

from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from django.contrib.auth.models import User

from simulator.leads.figures import Figures
from simulator.models import Call, Lead, Quote
from tests.support.desk import text_of

# In Japan this is a Monday, while in UTC it is still Sunday.
MONDAY = datetime(2026, 3, 9, 0, 30, tzinfo=ZoneInfo("Asia/Tokyo"))
THIS_WEEK, LAST_WEEK = date(2026, 3, 9), date(2026, 3, 2)
PAGE = "/desk/figures/?until=2026-03-11"


@pytest.fixture
def reps(rep, colleague):
    sato, suzuki = User.objects.order_by("username")

    def request(kind, rep, asked, *waits_in_minutes, **more):
        lead = Lead.objects.create(kind=kind, rep=rep, created_at=asked, **more)
        for wait in waits_in_minutes:
            when = asked + timedelta(minutes=wait)
            Call.objects.create(
                lead=lead, rep=rep, started_at=when, ended_at=when, outcome="enquiry"
            )

    request("call", sato, MONDAY - timedelta(hours=1), 90)
    request("call", sato, MONDAY, 10, 500)
    request("application", sato, MONDAY, 20, status="confirmed")
    request("application", suzuki, MONDAY, 600)
    request("application", None, MONDAY)
    Call.objects.create(rep=suzuki, started_at=MONDAY, revision=1)
    for call in (Call.objects.filter(rep=suzuki).last(), None):
        Quote.objects.create(
            call=call, created_at=MONDAY, expires_on=THIS_WEEK, frozen={}, annual_yen=1
        )
    return sato.pk, suzuki.pk


def test_they_are_counted_by_rep_and_by_japanese_week(reps):
    figures, (sato, suzuki) = Figures(THIS_WEEK), reps

    def cell(week, *reps):
        tally = figures.total([week], set(reps))
        return dict(tally.counts), tally.median_wait and tally.median_wait.total_seconds() / 60

    assert cell(LAST_WEEK, *figures.reps) == ({"requests": 1}, 90)
    assert cell(THIS_WEEK, sato) == (
        {"requests": 1, "calls": 4, "applications": 1, "confirmed": 1},
        15,
    )
    assert cell(THIS_WEEK, suzuki) == ({"calls": 1, "quotes": 1, "applications": 1}, 600)
    assert cell(THIS_WEEK, None) == ({"applications": 1}, None)
    assert cell(THIS_WEEK, *figures.reps)[1] == 20


def test_the_page_shows_them_and_narrows_to_a_rep_or_a_week(reps, manager):
    page = manager.get(PAGE)
    for row in ("sato 2 4 0 1 1 20 min", "suzuki 0 1 1 1 0 10 h 0 min", "No rep 0 0 0 1 0 —"):
        assert row in text_of(page)
    assert "9 Mar 2026 1 5 1 3 1 20 min" in text_of(page) and "<svg" in page.text
    assert "Still waiting for a first call: 1" in page.text
    assert "9 Mar 2026 1 4 0 1 1 15 min" in text_of(manager.get(f"{PAGE}&rep={reps[0]}"))
    assert "sato 1 0 0 0 0 1 h 30 min" in text_of(manager.get(f"{PAGE}&week=2026-03-08"))


@pytest.mark.parametrize(
    ("asked", "count"),
    [("", 6), ("rep={1}", 2), ("outcome=enquiry", 5), ("week=2026-03-04", 0), ("week=x&rep=x", 6)],
)
def test_every_call_is_listed(reps, manager, asked, count):
    assert (
        manager.get(f"/desk/calls/all/?{asked.format(*reps)}").text.count("Open the call<") == count
    )


@pytest.mark.parametrize("until", ["0001-01-01", "1900-01-01", "9999-12-31", "x"])
def test_any_week_can_be_asked_for(manager, until):
    for page in ("figures", "calls/all"):
        assert manager.get(f"/desk/{page}/?until={until}&week={until}").status_code == 200
