"""A real server under concurrent saves, and killed in the middle of them."""

import hashlib
import re
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests

from tests.support.server import Server, Visitor

pytestmark = pytest.mark.slow

REPS, ROWS = 8, 6000


@pytest.fixture(scope="module")
def server(new_database, tmp_path_factory):
    """Not yet started: each test starts it, and kills it."""
    server = Server(tmp_path_factory.mktemp("data"), DATABASE_URL=new_database())
    with server:
        server.session = Visitor()
        server.session.log_in(server, server.admin_password)
    return server


def rep_on(server):
    rep = Visitor()
    rep.cookies.update(server.session.cookies)
    rep.headers["HX-Request"] = "true"
    return rep


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def test_every_acknowledged_quote_survives_and_no_save_finds_the_database_locked(server):
    acknowledged, refused = [], []

    def begin_call(number):
        rep = rep_on(server)
        call = rep.submit(server, "/desk/calls/", allow_redirects=False).headers["Location"]
        key = re.search(r'name="desk-contract" value="(\w+)"', rep.get(server.url + call).text)[1]
        typed = {"desk-contract": key, "call-started_by": "customer", "call-name": f"見本 {number}"}
        rep.submit(server, f"{call}save/", typed)
        return rep, call, typed

    def save_quotes(rep, call, typed):
        for kwh in range(100, 600):
            try:
                answer = rep.submit(
                    server, f"{call}quote/", typed | {"kwh": kwh, "desk-revision": kwh}
                )
            except requests.RequestException:
                return
            saved = re.search(r"Q-\d{5}-\d{5}", answer.text)
            if saved:
                acknowledged.append(saved[0])
            else:
                refused.append(answer.status_code)

    with server, ThreadPoolExecutor(REPS) as pool:
        calls = [begin_call(number) for number in range(REPS)]
        reps = [pool.submit(save_quotes, *call) for call in calls]
        wait_until(lambda: len(acknowledged) >= 60 or refused or any(rep.done() for rep in reps))
        server.kill()
    for rep in reps:
        rep.result()

    assert refused == []
    assert len(set(acknowledged)) == len(acknowledged) >= 60
    with server:
        whole = "print(*(q.number for q in Quote.objects.all() if q.versions.exists()))"
        stored = server.shell(whole).split()
        assert set(acknowledged) <= set(stored)
        assert int(server.shell("print(Quote.objects.count())")) == len(stored)
        newest = server.shell(f"print(Quote.objects.get(number='{acknowledged[-1]}').pk)")
        assert acknowledged[-1] in rep_on(server).get(f"{server.url}/desk/quotes/{newest}/").text


def test_an_import_that_is_cut_off_goes_on_by_itself_and_makes_nobody_twice(server):
    rows = (f"IMPORT-{row},見本 {row},tokyo,30A,{100 + row % 400}\n" for row in range(ROWS))
    file = ("Customer number,Name,Area,Contract,2026-08\n" + "".join(rows)).encode()
    imported = "Customer.objects.filter(number__startswith='IMPORT')"
    points = "SupplyPoint.objects.filter(customer__number__startswith='IMPORT')"

    def counts():
        return list(map(int, server.shell(f"print({imported}.count(), {points}.count())").split()))

    with server:
        rep, confirmed = rep_on(server), {"previewed": hashlib.sha256(file).hexdigest()}
        rep.headers["Sec-Fetch-Mode"] = "navigate"  # Only a browser's import becomes a job.
        files = {"file": ("customers.csv", file)}
        sent = rep.submit(server, "/desk/customers/import/", confirmed, files=files)
        find = {"find": "IMPORT-0"}
        wait_until(lambda: "見本 0" in rep.submit(server, "/desk/search/", find).text)
        server.kill()

    customers, supply_points = counts()
    assert 0 < customers == supply_points < ROWS
    server.shell("Worker.objects.update(seen_at='2000-01-01T00:00Z')")  # Its lease has run out.
    with server:
        page = server.url + sent.headers["HX-Redirect"]
        wait_until(lambda: "HX-Refresh" in rep.get(page).headers or time.sleep(0.5))
        del rep.headers["HX-Request"]
        assert f"{ROWS:,} new, 0 changed, 0 unchanged" in rep.get(page).text
        assert counts() == [ROWS, ROWS]
