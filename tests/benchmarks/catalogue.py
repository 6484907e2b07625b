"""A catalogue of 3,000 plans: the live comparison, and what saving a plan costs a server."""

import gzip
import random
import re
import sqlite3
import statistics
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from urllib.parse import urlencode

from tests.benchmarks.comparison import FOLD_CLOSED, changes
from tests.benchmarks.harness import Result, against_bare_view, get, report, seconds, set_up_django
from tests.support.server import DATABASE, Server, Visitor

PLANS = 3000
SAVES = 100


def _size(server):
    with closing(server.connect()) as connection:
        return len(gzip.decompress(get(connection, next(changes(1)), FOLD_CLOSED)))


def _megabytes(server):
    """The memory of the process that answers, which is the largest."""
    pid = server.process.pid
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    texts = (Path(f"/proc/{child}/status").read_text() for child in children)
    return max(int(re.search(r"VmRSS:\s+(\d+)", text)[1]) for text in texts) / 1024


def _saves(server):
    """Staff rename Tokyo's plans one by one, and a visitor is typing all the while."""
    from tests.support.admin_pages import form_data  # needs Django to be set up

    with closing(sqlite3.connect(server.data_dir / DATABASE)) as database:
        ids = database.execute(
            "SELECT id FROM billing_plan WHERE area = 'tokyo' AND slug LIKE 'made-up-%'"
        ).fetchall()
    staff, paths, first, warm, memory = Visitor(), changes(2 * SAVES, 3), [], [], []
    staff.log_in(server, server.admin_password)
    for (pk,) in ids[:SAVES]:
        page = f"/admin/billing/plan/{pk}/change/"
        data = form_data(staff.get(server.url + page)) | {"name": f"架空プラン{pk}改"}
        # The redirect is not followed, so the visitor's request is the one that loads the change.
        assert staff.submit(server, page, data, allow_redirects=False).status_code == 302
        with closing(server.connect()) as connection:
            get(connection, "/livez")
            for times in (first, warm):
                times.append(seconds(lambda c=connection: get(c, next(paths), FOLD_CLOSED)))
        memory.append(_megabytes(server))
    after, usual = statistics.median(first), statistics.median(warm)
    detail = f"{after * 1000:.0f} ms against {usual * 1000:.0f} ms"
    yield Result("the request after a plan is saved, times a warm one", after / usual, 3, detail)
    detail = f"{memory[-1]:.0f} MB against {memory[9]:.0f} MB"
    name = f"memory after {SAVES} saves, times that after 10"
    yield Result(name, memory[-1] / memory[9], 1.05, detail)


def _every_area(server):
    """Visitors of every area and first month fill the caches, which must then stop growing."""
    chance, sizes = random.Random(1), []
    with closing(server.connect()) as connection:
        for _half in range(2):
            for _ in range(150):
                asked = {"prefecture": chance.randint(1, 47), "night": chance.randint(0, 100)}
                asked["start"] = f"{chance.randint(2025, 2030)}-{chance.randint(1, 12):02}"
                get(connection, f"/?{urlencode(asked)}", FOLD_CLOSED)
            sizes.append(_megabytes(server))
    name = "memory after 300 visitors of any area and month, times that after 150"
    return Result(name, sizes[1] / sizes[0], 1.05, f"{sizes[1]:.0f} MB against {sizes[0]:.0f} MB")


def _whole_reload(server, visitors):
    """A change to an option, a formula or the mode makes a process read everything again."""
    server.shell("Revision.advance()")

    def visit(path):
        with closing(server.connect()) as connection:
            get(connection, path, FOLD_CLOSED)

    with ThreadPoolExecutor(visitors) as pool:
        return seconds(lambda: list(pool.map(visit, changes(visitors))))


def results():
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(folder, workers=1, DENKIDAI_RATE_LIMIT="1000000") as server,
    ):
        shipped = _size(server)
        server.shell(f"from tests.support.large_catalogue import *; grow_catalogue({PLANS})")
        name = f"live comparison among {PLANS:,} plans, times a bare view"
        yield against_bare_view(server, name, changes(350), limit=60, headers=FOLD_CLOSED)
        large = _size(server)
        detail = f"{large / 1000:.0f} kB against {shipped / 1000:.0f} kB, uncompressed"
        yield Result("its bytes, times those with the shipped plans", large / shipped, 2, detail)
        yield from _saves(server)
        yield _every_area(server)
        one, four = _whole_reload(server, 1), _whole_reload(server, 4)
        detail = f"{four:.1f} s against {one:.1f} s"
        yield Result("four requests after a whole reload, times one", four / one, 1.5, detail)


if __name__ == "__main__":
    set_up_django()
    report(results())
