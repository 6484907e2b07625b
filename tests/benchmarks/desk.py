"""With 100,000 customers: a search against a bare view, and the queries of each desk page."""

import os
import random
import statistics
from urllib.parse import urlencode

from tests.benchmarks.harness import Result, get, report, seconds, set_up_django
from tests.support.server import Server

CUSTOMERS = 100_000
SEARCHES = 600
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


def search_texts():
    """What reps type: the start of a name or its reading, and all or the end of a number."""
    from simulator.models import Customer

    chance = random.Random(1)
    ids = chance.sample(range(100, CUSTOMERS), SEARCHES)
    ways = (
        lambda each: each.name[: chance.randint(1, 5)],
        lambda each: each.kana[: chance.randint(1, 8)],
        lambda each: each.phone[: chance.randint(3, 13)],
        lambda each: each.phone[-4:],
        lambda each: each.number,
    )
    return [chance.choice(ways)(each) for each in Customer.objects.filter(pk__in=ids)]


def search_against_bare_view(server, session, texts):
    connection = server.connect()
    headers = {
        "Cookie": f"sessionid={session}; csrftoken={TOKEN}",
        "X-CSRFToken": TOKEN,
        "HX-Request": "true",
        "Content-Type": "application/x-www-form-urlencoded",
    }

    def search(text):
        connection.request("POST", "/desk/search/", urlencode({"find": text}), headers)
        assert b'class="who"' in connection.getresponse().read()

    bare, own = [], []
    for start in range(0, len(texts), 25):
        batch = texts[start : start + 25]
        bare += [seconds(lambda: get(connection, "/livez")) for _ in batch]
        own += [seconds(lambda text=text: search(text)) for text in batch]
    bare_ms, own_ms = (statistics.median(each[50:]) * 1000 for each in (bare, own))
    detail = f"{own_ms:.2f} ms against {bare_ms:.2f} ms"
    return Result("a search, times a bare view", own_ms / bare_ms, 40, detail)


def main():
    set_up_django()
    from simulator.repricing import savings
    from tests.benchmarks.crowd import create_crowd

    client = install()
    few = queries_by_page(client)
    create_crowd(CUSTOMERS)
    savings.check_some()
    many = queries_by_page(client)
    results = [
        Result(f"queries of {url}", many[url], count, "The limit is that with 10 customers.")
        for url, count in few.items()
    ]
    with Server(os.environ["DENKIDAI_DATA_DIR"], workers=1) as server:
        session = client.cookies["sessionid"].value
        report([search_against_bare_view(server, session, search_texts()), *results])


if __name__ == "__main__":
    main()
