"""Extreme input, sent to a real server that is killed if it passes a cap on memory or CPU time."""

import io
import os
import re
import resource
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from tests.support.bills import slow_pdf
from tests.support.heavy_files import TEN_YEARS, TEN_YEARS_KWH, TOO_MUCH, plain
from tests.support.messages import ROOT
from tests.support.server import Server, Visitor

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's"),
]

CAPPED = f"""
import resource, sys
resource.setrlimit(resource.RLIMIT_DATA, (400 << 20, 400 << 20))
sys.path.insert(0, {str(ROOT)!r})
from config.cli import main
main()
"""
SECONDS_A_TEST = 20
BILL = '{"plan": "tepco-juryo-b", "contract": {"amperes": 30}, "month": "%s", "kwh": %s}'


def workbook_bomb():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
        with archive.open("xl/worksheets/sheet1.xml", "w") as sheet:
            for _ in range(450):
                sheet.write(b" " * 2**20)
    return packed.getvalue()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    command = [sys.executable, "-c", CAPPED]
    with Server(tmp_path_factory.mktemp("data"), workers=1, command=command) as server:
        yield server
        assert not re.search("MemoryError|django.request|Worker", server.log.read_text())


@pytest.fixture(autouse=True)
def capped_time(server):
    """Each test starts with the same allowance of processor time."""
    master = server.process.pid
    for child in Path(f"/proc/{master}/task/{master}/children").read_text().split():
        times = Path(f"/proc/{child}/stat").read_text().rpartition(")")[2].split()[11:13]
        used = sum(map(int, times)) // os.sysconf("SC_CLK_TCK")
        cap = used + SECONDS_A_TEST, resource.RLIM_INFINITY
        resource.prlimit(int(child), resource.RLIMIT_CPU, cap)


@pytest.mark.parametrize(
    ("path", "body", "status", "cause"),
    [
        ("bill", BILL % ("2026-08", "NaN"), 422, "not a number"),
        ("bill", BILL % ("2026-08", "1e999999"), 422, "from 0 to"),
        ("bill", BILL % ("2026-08", "1e-999999"), 422, "decimal places"),
        ("bill", BILL % ("9999-12", "1"), 422, "year must be"),
        ("due-date", '{"obligation_date": "9999-12-31"}', 422, "year must be"),
        ("bill", "[" * 200_000, 400, "nested"),
        ("usage", "[" * 200_000, 422, "JSON"),
        (
            "capacity",
            '{"unit": "kva", "equipment": [{"kind": "input", "rating": 1, "count": 1000000}]}',
            422,
            "count",
        ),
        ("capacity", lambda: '{"equipment": [%s{}]}' % ("{}," * 10**6), 413, "256 kB"),
        ("usage", lambda: "//" + " " * (19 * 2**20), 422, "too long"),
        ("usage", lambda: "ab," * 3_900_000, 422, "too long"),
        (
            "usage",
            lambda: "\ufeff😀\ufeff".encode() + (b"a" * 99 + b"\n") * 200_000,
            422,
            "too much",
        ),
        ("read-bill", slow_pdf, 422, "too complex"),
        ("read-bill", lambda: "1\n" * (5 * 2**20), 422, "30,000 characters"),
        ("usage", workbook_bomb, 422, "200 MB"),
        ("usage", lambda: "\n" * (20 * 2**20), 422, ""),
        ("usage", lambda: "," * (20 * 2**20), 422, ""),
        ("usage", lambda: "1\n" * (10 * 2**20), 422, "rows"),
    ],
    ids=lambda value: str(value)[-24:] if isinstance(value, str) else "",
)
def test_the_api_refuses_it(server, path, body, status, cause):
    body = body() if callable(body) else body
    answer = Visitor().post(f"{server.url}/api/v1/{path}", body, timeout=120)
    assert (answer.status_code, cause in answer.json()["message"]) == (status, True), answer.text


def test_a_million_appliances_are_refused(server):
    rows = "&".join(f"a{row}-kind=tv" for row in range(10**6))
    count = Visitor().get(f"{server.url}/?mode=appliances&a0-kind=tv&a0-count=1000000")
    visitor = Visitor()
    visitor.headers["Content-Type"] = "application/x-www-form-urlencoded"
    posted = visitor.submit(server, "/compare/locate/", f"mode=appliances&{rows}")

    assert "from 0 to 99" in count.text
    assert (posted.status_code, "over 1 MB" in posted.text) == (413, True)


def test_an_uploaded_workbook_bomb_is_refused(server):
    files = {"files": ("use.xlsx", workbook_bomb())}
    assert "200 MB" in Visitor().submit(server, "/compare/upload/", files=files).text


def upload(server, files):
    parts = [("files", (f"{number}.csv", data)) for number, data in enumerate(files)]
    return Visitor().submit(server, "/compare/upload/", files=parts)


@pytest.mark.parametrize("name", TOO_MUCH)
def test_files_beyond_the_budget_are_refused(server, name):
    assert "too much to read at once" in upload(server, TOO_MUCH[name]()).text


@pytest.mark.parametrize("name", TEN_YEARS)
def test_ten_years_of_half_hours_load(server, name):
    files = TEN_YEARS[name]()
    if len(files) == 1:
        answer = Visitor().post(f"{server.url}/api/v1/usage", files[0], timeout=120).json()
        assert (answer.get("total_kwh"), answer.get("missing_intervals")) == (TEN_YEARS_KWH, 0)
    else:
        page = upload(server, files)
        summary = Visitor().get(f"{server.url}/compare/readings/?{page.url.partition('?')[2]}")
        assert TEN_YEARS_KWH in summary.text.replace(",", "")


def test_a_workers_threads_do_not_each_hold_a_heavy_file(server):
    files = TOO_MUCH["wide strings"]()
    with ThreadPoolExecutor(4) as visitors:
        pages = list(visitors.map(lambda _: upload(server, files).text, range(4)))
    assert ["too much to read at once" in page for page in pages] == [True] * 4


def test_twenty_years_that_are_mostly_gaps_load(server):
    lines = plain().splitlines()
    lines = [lines[0], *lines[1::4], *lines[2::4], b"2035-12-01 00:00,1"]
    answer = Visitor().post(f"{server.url}/api/v1/usage", b"\n".join(lines), timeout=120).json()
    assert (answer["last_day"], len(answer["gaps"])) == ("2035-12-01", 100)
