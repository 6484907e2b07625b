"""The live comparison against a bare view, and the weight of the first page."""

import random
import re
import tempfile
from urllib.parse import urlencode

from tests.benchmarks.harness import Result, against_bare_view, get, report
from tests.support.server import Server

AS_A_BROWSER = {"HX-Request": "true", "Accept-Language": "ja", "Accept-Encoding": "gzip"}
FOLD_CLOSED = AS_A_BROWSER | {"X-Fold-Closed": "true"}  # The page starts like this.


def changes(count, seed=1):
    """What the Tokyo form sends, with new inputs each time."""
    chance = random.Random(seed)
    form = {"prefecture": 13, "shown-area": 13, "supply": "home", "start": "2027-01"}
    form |= {"shown-contract": "tokyo home gas-bundle night-storage"}
    form |= {"current": "tepco-juryo-b", "mode": "bill", "yen": "9,000", "people": 2}
    form |= {f"m{number}": 260 for number in range(1, 13)}
    for index in range(count):
        inputs = {
            "amperes": chance.choice([30, 40, 50, 60]),
            "kwh": 150 + index % 700,
            "month": chance.randint(1, 12),
        }
        yield f"/?{urlencode(form | inputs)}"


def first_page(server):
    connection = server.connect()
    assets = re.findall(r'(?:src|href)="(/static/[^"#]+)', get(connection, "/").decode())
    paths = ["/", "/compare/advice/", *set(assets)]
    size = sum(len(get(connection, path, {"Accept-Encoding": "gzip"})) for path in paths)
    return Result("first page, kB compressed", size / 1000, 150, f"{len(paths)} requests")


def results():
    # The rate limiter is on, at a limit that this run stays under.
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(folder, workers=1, DENKIDAI_RATE_LIMIT="1000000") as server,
    ):
        name = "live comparison for Tokyo, times a bare view"
        yield against_bare_view(server, name, changes(650), limit=8, headers=FOLD_CLOSED)
        name = "the same with the unranked plans unfolded"
        yield against_bare_view(server, name, changes(650, 2), limit=20, headers=AS_A_BROWSER)
        yield first_page(server)


if __name__ == "__main__":
    report(results())
