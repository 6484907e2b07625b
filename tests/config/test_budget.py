"""Each request has one budget for its files. test_extremes.py has the files that need it."""

import pytest
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile

from billing.engine.errors import InputError
from billing.parsing import budget
from billing.parsing.tables import read_table, sheets
from simulator.usage.meter_files import read_meter_files
from tests.support.bills import SLIP, pdf
from tests.support.heavy_files import DAYS, plain, tepco
from tests.support.workbooks import written

pytestmark = pytest.mark.django_db
TOO_MUCH = "too much to read at once"
MONTH = plain(DAYS[:31])


@pytest.fixture
def little(monkeypatch):
    """A visitor may read a few months."""
    monkeypatch.setattr(budget, "LIGHT", budget.Allowance(1000, 1000))
    monkeypatch.setattr(budget, "VISITOR", budget.Allowance(60_000, 2**30))


def upload(client, count, path="/compare/upload/"):
    files = [SimpleUploadedFile("use.csv", MONTH) for _ in range(count)]
    return client.post(path, {"files": files}, headers={"Accept-Language": "en"})


def test_files_share_a_budget_and_the_next_request_has_a_new_one(client, little):
    assert TOO_MUCH in upload(client, 20).text
    assert [upload(client, 2).status_code for _ in range(10)] == [302] * 10


def test_staff_may_read_more(client, little):
    client.force_login(User.objects.create_user("someone"))
    assert upload(client, 20).status_code == 302


@pytest.mark.parametrize(
    ("path", "body"),
    [("usage", MONTH * 20), ("read-bill", SLIP.ljust(10_000).encode()), ("read-bill", pdf())],
    ids=["table", "text", "pdf"],
)
def test_the_api_says_so_too(client, little, path, body):
    answer = client.post(f"/api/v1/{path}", body, content_type="application/octet-stream")
    assert (answer.status_code, TOO_MUCH in answer.json()["message"]) == (422, True)


def test_outside_a_request_each_call_has_a_budget(monkeypatch):
    monkeypatch.setattr(budget, "STAFF", budget.Allowance(60_000, 2**30))
    assert all(read_meter_files([MONTH]) for _ in range(20))
    with pytest.raises(InputError, match=TOO_MUCH):
        read_meter_files([MONTH] * 20)


def test_a_workbook_is_refused_before_a_cell_is_parsed(monkeypatch):
    parsed = []
    monkeypatch.setattr(sheets.SheetReader, "start", lambda *element: parsed.append(element))
    data = written("<row/>" * 100_000, sheets=400)
    with budget.within(budget.Budget(budget.VISITOR)), pytest.raises(InputError, match=TOO_MUCH):
        read_table(data)
    assert parsed == []


def test_a_visitor_may_give_a_file_for_each_of_400_days():
    with budget.within(budget.Budget(budget.VISITOR)):
        readings = read_meter_files([tepco([day]) for day in DAYS[:400]])
    assert str(readings.total_kwh) == "2371.2"
