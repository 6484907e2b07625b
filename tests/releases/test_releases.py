"""What each release stored must open, whole, in this one.

Each folder here is a release's: a dump of a SQLite database with the demo data, an exported
catalogue, and comparisons' URLs with the totals that they showed. Never edit one; add another
whenever a release changes a format.
"""

import gzip
import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from django.core.management import call_command

from billing.catalogue import files, store
from tests.server import Server, Visitor

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/database.sql.gz"))
# A migration that moves data on purpose names the old "table.column" here, and tests the move.
MOVED = set()


@pytest.fixture(scope="module", params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


def load_dump(release, path):
    with closing(sqlite3.connect(path)) as database:
        database.executescript(gzip.decompress((release / "database.sql.gz").read_bytes()).decode())
    return path


@pytest.fixture(scope="module")
def server(release, tmp_path_factory):
    """The old database, put in place and served, as an upgrade would."""
    folder = tmp_path_factory.mktemp("upgraded")
    load_dump(release, folder / "denkidai.sqlite3")
    with Server(folder, workers=1) as server:
        yield server


def test_there_is_a_release_to_test():
    assert RELEASES


def test_migrating_keeps_every_stored_value(release, tmp_path):
    old, new = (load_dump(release, tmp_path / name) for name in ("old", "denkidai.sqlite3"))
    Server(tmp_path).run("migrate")

    with closing(sqlite3.connect(old)) as before, closing(sqlite3.connect(new)) as after:
        tables = "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%'"
        for (table,) in before.execute(tables).fetchall():
            columns = [row[1] for row in before.execute(f"PRAGMA table_info({table})")]
            kept = ", ".join(f"[{name}]" for name in columns if f"{table}.{name}" not in MOVED)
            if kept and table != "billing_revision":
                select = f"SELECT {kept} FROM {table}"
                assert set(before.execute(select)) <= set(after.execute(select)), table


def test_its_customers_calls_and_quotes_open(server):
    server.shell("User.objects.create_superuser('upgrader', password='only for this test')")
    staff = Visitor()
    staff.log_in(server, "only for this test", "upgrader")
    pages = json.loads(
        server.shell(
            "import json; print(json.dumps("
            "[(f'/desk/customers/{c.pk}/', c.name) for c in Customer.objects.all()]"
            "+ [(f'/desk/calls/{c.pk}/', '') for c in Call.objects.all()]"
            "+ [(f'/desk/quotes/{q.pk}/', f'{q.annual_yen:,}') for q in Quote.objects.all()]"
            "+ [(f'/desk/quotes/{q.pk}/today/', q.number) for q in Quote.objects.all()]))"
        )
    )

    assert {path.split("/")[2] for path, _words in pages} == {"customers", "calls", "quotes"}
    for path, words in pages:
        page = staff.get(server.url + path)
        assert (page.status_code, words in page.text) == (200, True), path


def test_its_saved_comparisons_show_the_same_total(release, server):
    """They replay past years, which new prices do not touch."""
    for url, total in json.loads((release / "comparisons.json").read_text()).items():
        page = Visitor().get(server.url + url).text
        own_row = page.partition('<span class="badge accent">')[0].rpartition("<summary>")[2]
        assert f"¥{total:,}" in own_row, url


def test_its_exported_catalogue_imports_whole(release, db):
    call_command("import_catalogue", str(release / "catalogue"))
    exported = files.read(release / "catalogue").all()
    stored = {(type(record), record.key): record.as_data() for record in store.read().all()}

    assert len(exported) > 300
    assert [r.key for r in exported if stored.get((type(r), r.key)) != r.as_data()] == []
