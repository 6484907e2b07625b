"""The records that an upgrade derives from stored calls."""

from datetime import timedelta
from importlib import import_module
from types import SimpleNamespace

import pytest
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from simulator.models import Call, LastInputs, Quote

NAME = "0005_customer_facts"


@pytest.fixture(scope="module")
def models_then():
    return MigrationLoader(None).project_state(("simulator", NAME)).apps


@pytest.fixture
def upgrade(models_then):
    derive = import_module(f"simulator.migrations.{NAME}").derive
    return lambda: derive(models_then, SimpleNamespace(connection=connection))


def at(days):
    return timezone.now() + timedelta(days)


def stored(who, start, end, **fields):
    """A bulk write makes no records, just as the earlier release made none."""
    times = {"started_at": at(start), "ended_at": end and at(end)}
    return Call.objects.bulk_create([Call(customer=who, **times, **{"revision": 1} | fields)])[0]


@pytest.mark.parametrize(
    ("calls", "history"),
    [
        ([(-9, -8, True), (-7, -6, True)], [True]),
        ([(-9, -8, False), (-7, -6, True), (-5, -4, False)], [True, False]),
        ([(-9, -8, True), (-7, -6, False), (-5, -4, True)], [True, False, True]),
        # The last call copied the tick while the withdrawal's call was still going on.
        ([(-9, -8, True), (-7, -4, False), (-6, -5, True)], [True, False]),
    ],
)
def test_consent(taro, upgrade, calls, history):
    for start, end, ticked in calls:
        stored(taro, start, end, consent_to_email=ticked)
    stored(taro, -1, None, revision=0, consent_to_email=not history[-1])
    upgrade()
    assert [each.given for each in taro.consents.order_by("pk")] == history


@pytest.mark.parametrize(
    ("due_in", "called_back", "later", "is_open"),
    [
        (-2, False, {"outcome": "no-answer"}, True),
        (-2, True, {"outcome": "applied"}, False),
        (7, True, {"outcome": "enquiry"}, True),
        (7, True, {"outcome": "refused"}, False),
    ],
)
def test_call_backs(taro, upgrade, admin_user, due_in, called_back, later, is_open):
    day = timezone.localdate(at(due_in))
    first = stored(taro, -9, -8, call_back_on=day, called_back=called_back, rep=admin_user)
    second = stored(taro, -2, -1, **later)
    upgrade()
    made = taro.call_backs.get()
    assert (made.due_on, made.promised_by, made.promised_at) == (day, admin_user, first.ended_at)
    closing = (None, None) if is_open else (second, second.ended_at)
    assert (made.closed_in, made.closed_at) == closing


def test_last_inputs_come_from_the_last_call_that_ended_with_valid_ones(taro, upgrade):
    draft = {"key": "0" * 8, "query": "kwh=420", "plan": ""}
    good = stored(taro, -9, -8, contracts=[draft], points_digest="a")
    stored(taro, -7, -6, contracts=[draft | {"query": "kwh=x", "scenario": None}])
    stored(taro, -5, None, contracts=[draft | {"query": "kwh=9"}])
    stored(None, -4, -3, contracts=[draft], consent_to_email=True)
    upgrade()
    last = LastInputs.objects.get()
    assert (last.contracts, last.points_digest, last.saved_at) == ([draft], "a", good.ended_at)


def test_quotes_learn_when_they_were_sent(taro, upgrade):
    today = timezone.localdate()
    mailed, posted = (stored(taro, -2, -1, written_on=today) for _ in range(2))
    fields = {"frozen": {}, "annual_yen": 0, "expires_on": today}
    for digest, (call, when) in enumerate([(mailed, at(0)), (mailed, None), (posted, None)]):
        Quote.objects.create(call=call, digest=digest, emailed_at=when, **fields)
    upgrade()
    quotes = list(Quote.objects.order_by("pk"))
    assert [quote.sent_on for quote in quotes] == [today, None, today]
    assert [call.final_quote for call in Call.objects.order_by("pk")] == quotes[1:]
