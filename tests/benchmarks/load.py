"""50 people change their inputs for a minute, on two workers, over loopback."""

import statistics
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from tests.benchmarks.comparison import AS_A_BROWSER, changes
from tests.benchmarks.harness import Result, get, report, seconds
from tests.support.server import Server

USERS, SECONDS, MOST_CHANGES = 50, 60, 2000


def user(server, number, deadline):
    """With no pause between changes. Every fifth is left on screen long enough to load advice."""
    connection, timings, errors = server.connect(), [], 0
    for index, path in enumerate(changes(MOST_CHANGES, seed=number)):
        if time.monotonic() > deadline:
            break
        try:
            timings.append(seconds(partial(get, connection, path, AS_A_BROWSER)))
            if index % 5 == 0:
                get(connection, f"/compare/advice{path}", AS_A_BROWSER)
        except (AssertionError, OSError):
            errors += 1
            connection = server.connect()
    return timings, errors


def workers_mb(server):
    listing = subprocess.check_output(["ps", "-A", "-o", "ppid=,rss="], text=True)
    rows = [map(int, line.split()) for line in listing.splitlines()]
    return [kb / 1024 for parent, kb in rows if parent == server.process.pid]


def results():
    with tempfile.TemporaryDirectory() as folder, Server(folder, workers=2) as server:
        deadline, peak_mb = time.monotonic() + SECONDS, 0
        with ThreadPoolExecutor(USERS) as pool:
            users = [pool.submit(user, server, number, deadline) for number in range(USERS)]
            while not all(each.done() for each in users):
                peak_mb = max(peak_mb, *workers_mb(server))
                time.sleep(1)
        timings = [timing for each in users for timing in each.result()[0]]
        cuts = statistics.quantiles(timings, n=20)
        detail = f"{len(timings)} changes, median {cuts[9]:.2f} s, 95th percentile {cuts[18]:.2f} s"
        yield Result("errors", sum(each.result()[1] for each in users), 0, detail)
        yield Result("MB of the largest worker", peak_mb, 150)


if __name__ == "__main__":
    report(results())
