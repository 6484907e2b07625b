"""With 100,000 customers: a search against a bare view, and the queries of each desk page."""

import os
import random
import statistics
from urllib.parse import urlencode

from tests.benchmarks.harness import Result, get, report, seconds, set_up_django
from tests.support.server import Server

CUSTOMERS = 100_000
SEARCHES = 200
COMMON = ("た", "か", "し", "き", "0")
TOKEN = "t" * 32


def install():
    from io import StringIO

    from django.contrib.auth.models import User
    from django.core.management import call_command
    from django.test import Client

    from config.installation import load_shipped_data

    call_command("migrate", verbosity=0)
    load_shipped_data()
    call_command("demo_data", stdout=StringIO())
    client = Client(SERVER_NAME="localhost")
    client.force_login(User.objects.get(username="demo-rep"))
    return client


def queries_by_page(client):
    from django.db import connection
    from django.test.utils import CaptureQueriesContext

    pages = ("", "customers/8/", "customers/8/edit/", "quotes/2/", "quotes/2/today/")
    call = client.post("/desk/calls/", {"answer": 8}).url
    counts = {}
    for url in (*(f"/desk/{page}" for page in pages), call):
        client.get(url)  # fills the caches
        with CaptureQueriesContext(connection) as queries:
            assert client.get(url).status_code == 200
        counts[url] = len(queries)
    return counts


def searches():
    """What reps type, and the worst cases: those that scan every customer or match most."""
    from simulator.customers.search import matching_ids
    from simulator.models import Customer

    chance = random.Random(1)
    crowd = list(Customer.objects.filter(pk__in=chance.sample(range(100, CUSTOMERS), SEARCHES)))
    usual = (
        lambda each: each.name[: chance.randint(1, 5)],
        lambda each: each.kana[: chance.randint(1, 8)],
        lambda each: each.phone[: chance.randint(3, 13)],
        lambda each: each.phone[-4:],
        lambda each: each.number,
    )
    finding = {
        "a start or an end": lambda each: chance.choice(usual)(each),
        "the middle of a name": lambda each: each.name[1:4].replace(" ", ""),
        "the middle of a rare name": lambda each: chance.choice(("歯科", "しか くり", "ら歯")),
        "several words": lambda each: f"{each.name[-2:]} {each.kana[1:3]} {each.phone[-3:]}",
        "a very common character": lambda each: chance.choice(COMMON),
    }
    missing = {
        "no match": lambda each: f"{each.kana[:3]}ヌ",
        "no match after common words": lambda each: " ".join([*chance.sample(COMMON, 3), "ぬ"]),
    }
    cases = {
        name: ([{"find": way(each)} for each in crowd], name in finding)
        for name, way in (finding | missing).items()
    }
    late = [
        {"find": text, "after": pk}
        for text in COMMON
        for pk in matching_ids(text, CUSTOMERS)[-5000:-1]
    ]
    return cases | {"a late page": (chance.sample(late, SEARCHES), True)}


def search_against_bare_view(server, session, name, forms, *, finds):
    connection = server.connect()
    headers = {
        "Cookie": f"sessionid={session}; csrftoken={TOKEN}",
        "X-CSRFToken": TOKEN,
        "HX-Request": "true",
        "Content-Type": "application/x-www-form-urlencoded",
    }

    def search(form):
        connection.request("POST", "/desk/search/", urlencode(form), headers)
        assert (b'class="who"' if finds else b'class="none"') in connection.getresponse().read()

    bare, own = [], []
    for start in range(0, len(forms), 25):
        batch = forms[start : start + 25]
        bare += [seconds(lambda: get(connection, "/livez")) for _ in batch]
        own += [seconds(lambda form=form: search(form)) for form in batch]
    bare_ms, own_ms = (statistics.median(each[50:]) * 1000 for each in (bare, own))
    detail = f"{own_ms:.2f} ms against {bare_ms:.2f} ms"
    return Result(f"searching for {name}, times a bare view", own_ms / bare_ms, 40, detail)


def main():
    set_up_django()
    from simulator.models import Customer
    from simulator.repricing import savings
    from tests.benchmarks.crowd import create_crowd

    client = install()
    few = queries_by_page(client)
    create_crowd(CUSTOMERS)
    Customer.objects.create(name="㈱さくら歯科クリニック", kana="サクラシカクリニック")
    savings.check_some()
    many = queries_by_page(client)
    results = [
        Result(f"queries of {url}", many[url], count, "The limit is that with 10 customers.")
        for url, count in few.items()
    ]
    with Server(os.environ["DENKIDAI_DATA_DIR"], workers=1) as server:
        session = client.cookies["sessionid"].value
        speeds = [
            search_against_bare_view(server, session, name, forms, finds=finds)
            for name, (forms, finds) in searches().items()
        ]
        report([*speeds, *results])


if __name__ == "__main__":
    main()
