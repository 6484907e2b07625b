"""What the benchmarks share. Every target is a ratio of two things measured in the same run."""

import multiprocessing
import os
import resource
import statistics
import sys
import time
from dataclasses import dataclass

import django


@dataclass(frozen=True)
class Result:
    name: str
    value: float
    limit: float
    detail: str = ""
    at_least: bool = False

    @property
    def holds(self):
        return self.value >= self.limit if self.at_least else self.value <= self.limit

    def __str__(self):
        target = f"{'at least' if self.at_least else 'at most'} {self.limit:g}"
        verdict = "ok  " if self.holds else "MISS"
        return f"{verdict} {self.name}: {self.value:.4g} ({target}). {self.detail}".rstrip()


def report(results):
    """Prints the results, and exits with 1 if a target is missed."""
    missed = False
    for result in results:
        print(result, flush=True)
        missed |= not result.holds
    raise SystemExit(missed)


def set_up_django():
    """With a throwaway data folder."""
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    os.environ.pop("DATABASE_URL", None)
    django.setup()


def in_new_process(work, *arguments):
    """So that making the customers, and the bills to compare with, count towards no peak."""
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return pool.apply(work, arguments)


def peak_mb():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def medians(*works, rounds, in_a_row=1):
    """The median seconds of each. They take turns, so that a busy moment slows all alike."""
    timings = [[] for _ in works]
    for _ in range(rounds):
        for work, times in zip(works, timings, strict=True):
            times += [seconds(work) for _ in range(in_a_row)]
    return [statistics.median(times) for times in timings]


def get(connection, path, headers=None):
    connection.request("GET", path, headers=headers or {})
    response = connection.getresponse()
    body = response.read()
    assert response.status == 200, f"{path} answered {response.status}"
    return body


def against_bare_view(server, name, paths, *, limit, headers=None):
    """Median latency of `paths`, each asked once, over that of a constant view.

    One connection, the same middleware, in alternating runs of 25 after 50 to warm up.
    """
    connection = server.connect()
    paths = list(paths)
    for path in paths[:50]:
        get(connection, path, headers)
    bare, own = [], []
    for start in range(50, len(paths), 25):
        batch = paths[start : start + 25]
        bare += [seconds(lambda: get(connection, "/livez", headers)) for _ in batch]
        own += [seconds(lambda path=path: get(connection, path, headers)) for path in batch]
    connection.close()
    bare_ms, own_ms = statistics.median(bare) * 1000, statistics.median(own) * 1000
    return Result(name, own_ms / bare_ms, limit, f"{own_ms:.2f} ms against {bare_ms:.2f} ms")
