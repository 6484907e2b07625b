import sqlite3
from contextlib import closing

import pytest

from tests.support.server import Server, Visitor

pytestmark = pytest.mark.slow

BILL = {"plan": "tepco-juryo-b", "month": "2026-08", "contract": {"amperes": 40}, "kwh": 374}
# Every row of every table, as Python values, which are the same on either database.
DIGESTS = """
import hashlib, json
from django.apps import apps
def plain(value):
    return bytes(value).hex() if isinstance(value, (bytes, memoryview)) else str(value)
for model in apps.get_models(include_auto_created=True):
    if model is Worker:  # A lease belongs to a running process, and is not restored.
        continue
    rows = model._base_manager.values_list()
    rows = sorted(json.dumps(row, default=plain, sort_keys=True) for row in rows)
    print(model._meta.label, len(rows), hashlib.sha256("".join(rows).encode()).hexdigest())
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("data")) as server:
        server.run("demo_data")
        Visitor().submit(server, "/compare/upload/", {"pasted": "month,kwh\n2026-01,432\n"})
        yield server


def test_a_running_installation_is_backed_up_and_restored(server, tmp_path):
    backup, prices = tmp_path / "バックアップ 1.sqlite3", tmp_path / "prices.csv"
    before = server.shell(DIGESTS)
    server.run("backup", str(backup))
    prices.write_text("bill_month,crude,lng,coal\n2026-08,1000,1000,130183\n")
    server.run("import_fuel_prices", str(prices))
    assert {server.post("bill", BILL)["total"] for _ in range(8)} == {14_625}

    server.run("restore", str(backup))

    assert {server.post("bill", BILL)["total"] for _ in range(8)} == {12_093}
    assert server.shell(DIGESTS) == before
    (kept,) = server.data_dir.glob("before-restore-*.sqlite3")
    with closing(sqlite3.connect(kept)) as replaced:
        assert replaced.execute("SELECT 1 FROM billing_fuelprice WHERE coal = 130183").fetchall()


def test_a_backup_moves_whole_into_a_new_database(server, new_database, tmp_path):
    """Into PostgreSQL, when the tests run on it."""
    backup = tmp_path / "backup.sqlite3"
    server.run("backup", str(backup))
    moved = Server(tmp_path, DATABASE_URL=new_database())
    moved.run("restore", str(backup))

    assert moved.shell(DIGESTS) == server.shell(DIGESTS)
    with moved:
        assert moved.post("bill", BILL)["total"] == 12_093
        assert Visitor().log_in(moved, server.admin_password).url.endswith("/admin/")
        moved.shell("Customer(name='a new row needs a new id').save()")


def test_what_is_not_a_sound_backup_is_refused_and_nothing_changes(server, tmp_path):
    text, cut, later = (tmp_path / name for name in ("text", "cut", "later"))
    text.write_text("not a database")
    server.run("backup", str(later))
    cut.write_bytes(later.read_bytes()[:200_000])
    with closing(sqlite3.connect(later)) as database, database:
        database.execute("INSERT INTO django_migrations VALUES (9999, 'billing', '9999_x', '2040')")

    for file, cause in ((text, "not a Denkidai"), (cut, "malformed"), (later, "later release")):
        with pytest.raises(AssertionError, match=cause):
            server.run("restore", str(file))
    with pytest.raises(AssertionError, match="already exists"):
        server.run("backup", str(text))
    assert server.post("bill", BILL)["total"] == 12_093
