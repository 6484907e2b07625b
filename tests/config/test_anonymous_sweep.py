"""Long input to every route that needs no login, on a server capped in memory and CPU time."""

import base64
import json
import re
import socket
import sys
from contextlib import suppress
from urllib.parse import parse_qsl

import pytest
from django.urls import URLResolver, get_resolver

from simulator.calculators import SECTIONS
from simulator.urls import public_pages
from tests.support.long_input import FORM, packed
from tests.support.messages import ROOT
from tests.support.retailer import OURS, VISITOR, query
from tests.support.server import Server, Visitor

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's"),
]

# An idle worker has about 100 MB. Each request may use twice its 3 s, for slower machines.
CAPPED = f"""
import resource, sys, time
from django.core.signals import request_started
def allow_one_request(**_):
    resource.setrlimit(resource.RLIMIT_CPU, (int(time.process_time()) + 7, -1))
request_started.connect(allow_one_request)
resource.setrlimit(resource.RLIMIT_DATA, (400 << 20, 400 << 20))
sys.path.insert(0, {str(ROOT)!r})
from config.cli import main
main()
"""
LARGEST_ANSWER = 4 * 2**20
SWELLS = "ﷺ"  # Normalising makes 18 characters of it.
TOOLS = [f"/tools/{name}/{tool.slug}/" for name, each in SECTIONS.items() for tool in each.tools]


def routes(patterns, prefix="/"):
    for each in patterns:
        route = prefix + re.sub(r"<slug:slug>", OURS, str(each.pattern))
        if not isinstance(each, URLResolver):
            yield re.sub(r"<[^>]*>", "1", route)
        elif route != "/admin/":
            yield from routes(each.url_patterns, route)


EVERY_ROUTE = [
    *routes(get_resolver().url_patterns),
    *routes(public_pages, "/embed/"),
    "/admin/login/",
]
PAGES = [path for path in EVERY_ROUTE if not re.match("/api/|/desk/(?!login)", path)]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    command = [sys.executable, "-c", CAPPED]
    with Server(tmp_path_factory.mktemp("data"), workers=1, command=command) as server:
        server.shell("from tests.support.retailer import *; become_a_retailer()")
        yield server
        assert not re.search("MemoryError|django.request|Worker", server.log.read_text())


@pytest.fixture(scope="module")
def every_plan_ranked(server):
    """A retailer's site ranks only its own. The tests that need its forms come before this."""
    server.shell("from tests.support.retailer import *; set_mode('neutral')")


@pytest.fixture(scope="module")
def send(server):
    """Sends a request that must get a modest answer, and no fault."""
    visitor = Visitor()
    visitor.get(f"{server.url}/admin/login/")
    visitor.headers.update({"X-CSRFToken": visitor.cookies["csrftoken"], "Connection": "close"})

    def send(method, path, **options):
        url = server.url + path
        answer = visitor.request(method, url, timeout=120, allow_redirects=False, **options)
        assert answer.status_code < 500, path[:100]
        assert len(answer.content) < LARGEST_ANSWER, path[:100]
        return answer

    return send


def names_on(page):
    return sorted(set(re.findall(r'<(?:input|select|textarea|button)[^>]* name="([^"]+)"', page)))


@pytest.fixture(scope="module")
def names(send):
    """Those of the comparison, the forms around it and the logins."""
    paths = ("/?mode=appliances&a0-kind=own&x0-kind=own", f"/apply/{OURS}/?{query()}")
    pages = "".join(send("GET", path).text for path in (*paths, "/admin/login/"))
    hidden = {"sheet", "sheet_for", "bands", "place", "text", "bill", "lang", "language", "read"}
    return sorted((hidden | set(names_on(pages))) - {"csrfmiddlewaretoken"})


def test_a_huge_field_is_refused_on_every_route(send):
    huge = b"place=" + b"%EF%B7%BA" * 2_300_000
    for path in EVERY_ROUTE:
        if path == "/api/v1/usage":
            continue  # Its body is a file.
        answer = send("POST", path, data=huge, headers={"Content-Type": FORM})
        assert answer.status_code == 413 or path.startswith("/api/"), path


def test_the_longest_pastes_leave_nothing_behind(send):
    for _ in range(20):
        cells = {"pasted": (None, "😀" + "x" * 5_999_999)}
        assert send("POST", "/compare/link/", files=cells).status_code == 302
    escapes = b"pasted=" + b"%22" * 340_000
    assert send("POST", "/compare/upload/", data=escapes, headers={"Content-Type": FORM}).ok


@pytest.mark.parametrize("name", ["place", "kwh", "pasted", "text"])
def test_a_field_of_20_mb_is_refused(send, name):
    field = {name: (None, "😀" + SWELLS * 6_900_000)}
    for path in ("/compare/locate/", "/embed/compare/upload/", "/check/read/"):
        assert send("POST", path, files=field).status_code == 413


@pytest.mark.parametrize("path", PAGES)
def test_a_page_bears_all_its_fields_long_or_repeated(send, names, path):
    valid = parse_qsl(query()) + list(VISITOR.items())
    floods = [[(name, SWELLS * (19_000 // len(names))) for name in names]]
    floods += [[(name, str(n)) for name in ("options", "plan", "x-add") for n in range(320)]]
    for flood in floods:
        send("GET", f"{path}?{packed(valid + flood)}")
        send("POST", f"{path}?{query()}", data=valid + flood)


def test_the_comparison_bears_each_field_at_its_longest(send, names):
    for name in names:
        fields = dict(parse_qsl(query())) | {name: (SWELLS + '"') * 10_000}
        answer = send("POST", "/compare/locate/", data=fields, headers={"HX-Request": "true"})
        assert answer.status_code == 200, name


@pytest.mark.parametrize("path", ["/check/", *TOOLS])
def test_a_calculator_bears_long_fields_and_full_lists(send, path):
    page = send("GET", path).text
    shown = re.findall(r'<input[^>]* name="([^"]+)"[^>]* value="([^"]*)"', page)
    names = names_on(page)
    swollen = [(name, SWELLS * (19_000 // len(names))) for name in names]
    assert send("GET", f"{path}?{packed(swollen)}").status_code == 200
    rows = [(name, value) for name, value in shown if re.search(r"\.0\b", name)]
    more = [(name.replace(".0", f".{n}"), value) for n in range(300) for name, value in rows]
    adds = [("add", key) for key in re.findall(r'name="add" value="([^"]+)"', page)] * 50
    assert send("GET", f"{path}?{packed((shown + adds + more)[:900])}").status_code == 200


def largest_sheet():
    tiers = [{"up_to": 10 * n, "price": n} for n in range(1, 20)] + [{"price": 30}]
    spans = [f"{hour:02}-{hour + 1:02}" for hour in range(24)]
    bands = [{"name": span, "hours": [span], "tiers": tiers} for span in spans]
    discounts = [{"option": f"d{n}", "yen": 1} for n in range(20)]
    return {"basic": 900, "bands": bands, "discounts": discounts}


@pytest.mark.parametrize("mode", ["appliances", "file"])
def test_the_largest_comparison_has_all_its_details(send, every_plan_ranked, mode):
    rows = [(f"{side}{n}", n) for side in "ax" for n in range(40)]
    own = {"kind": "own", "name": "x" * 30, "count": 1, "hours": 3}
    pairs = [(f"{row}-{name}", str(value)) for row, _n in rows for name, value in own.items()]
    pairs += [(f"{row}-watts", str(n + 1)) for row, n in rows] + [("x-too", "on")]
    spans = [f"{hour}-{hour + 1}" for hour in range(24)]
    sheet = {"basic": 900, "bands": [{"name": s, "hours": [s], "price": 30} for s in spans]}
    code = base64.urlsafe_b64encode(json.dumps(sheet).encode()).decode().rstrip("=")
    pairs += [("prefecture", "13"), ("mode", mode), ("sheet", code), ("plan", OURS)]
    if mode == "file":
        lines = (
            f"2025-{month:02}-{day:02} {slot // 2:02}:{slot % 2 * 30:02},0.{day}"
            for month in range(1, 13)
            for day in range(1, 29)
            for slot in range(48)
        )
        cells = {"pasted": (None, "timestamp,kwh\n" + "\n".join(lines))}
        url = send("POST", "/compare/upload/", files=cells).headers["Location"]
        pairs.append(("upload", dict(parse_qsl(url))["upload"]))
    details = ("advice", "fuel", "unranked", "side-by-side", f"year/{OURS}")
    for path in ("/", *(f"/compare/{each}/" for each in details)):
        assert send("GET", f"{path}?{packed(pairs)}").status_code == 200, path


def grown(value, schema, schemas):
    """The example with each of its lists as long as its schema allows."""
    if "$ref" in schema:
        return grown(value, schemas[schema["$ref"].rpartition("/")[2]], schemas)
    if "anyOf" in schema:
        return grown(value, schema["anyOf"][0], schemas)
    if isinstance(value, dict) and "properties" in schema:
        return {k: grown(v, schema["properties"][k], schemas) for k, v in value.items()}
    if isinstance(value, list) and value and "maxItems" in schema:
        items = [grown(each, schema["items"], schemas) for each in value]
        return (items * schema["maxItems"])[: schema["maxItems"]]
    return value


def test_each_endpoint_bears_full_lists_and_a_flood_of_mistakes(send):
    document = send("GET", "/api/v1/openapi.json").json()
    docs = "".join((ROOT / "docs" / name).read_text() for name in ("api.md", "api-calculators.md"))
    examples = re.findall(r"^POST (\S+)\n(\{.*?)\n→", docs, re.M | re.S)
    mistakes = {"half_hours": None} | {f"{n:x}": 0 for n in range(29_000)}
    assert len(examples) > 30
    for name, example in examples:
        path = f"/api/v1/{name}"
        (content,) = document["paths"][path]["post"]["requestBody"]["content"].values()
        body = grown(json.loads(example), content["schema"], document["components"]["schemas"])
        send("POST", path, json=body)
        assert send("POST", path, json=mistakes).status_code == 422


def half_hours(days):
    return {"start": "2025-01-01", "kwh": [f"0.{n**5 % 10**20:020}" for n in range(days * 48)]}


def largest_bodies():
    additions = [{"watts": n + 1, "hours": 3} for n in range(40)]
    home = {"area": "tokyo", "additions": additions, "current_price_sheet": largest_sheet()}
    home["contract"] = {"amperes": 60}
    year = {"month": "2026-01"}
    lamps = [{"kind": "input", "rating": n + 1, "count": 10_000} for n in range(200)]
    return [
        ("compare", home | {"half_hours": half_hours(400), "reading_day": 15}),
        ("compare", home | {"appliances": additions}),
        ("compare", home | {"bill": {"month": "2026-08", "yen": 900_000}}),
        ("bill", year | {"price_sheet": largest_sheet(), "half_hours": half_hours(366)}),
        ("capacity", {"unit": "kw", "equipment": lamps}),
    ]


@pytest.mark.parametrize(("name", "body"), largest_bodies(), ids=lambda each: str(each)[:8])
def test_the_largest_bodies_are_answered_in_chunks_too(send, every_plan_ranked, name, body):
    answer = send("POST", f"/api/v1/{name}", data=iter([json.dumps(body).encode()]))
    assert answer.status_code == 200, answer.text


@pytest.mark.parametrize(
    ("chunks", "status"),
    [(b"1\r\n \r\n" * 3_000_000, 400), (b"x\r\n", 400)],
    ids=["tiny", "broken"],
)
def test_strange_chunks_are_refused(server, chunks, status):
    head = b"POST /api/v1/usage HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n"
    with socket.create_connection(("127.0.0.1", server.port), timeout=120) as connection:
        with suppress(ConnectionError):  # The answer comes before the end.
            connection.sendall(head + b"Connection: close\r\n\r\n" + chunks + b"0\r\n\r\n")
        assert connection.recv(12) == b"HTTP/1.1 %d" % status
