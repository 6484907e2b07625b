"""What each release stored must open, whole, in this one.

Each folder holds what that release's own code wrote. Never edit one; record.py adds another
whenever a release changes a format.

database.sql.gz     a SQLite database with the demo data
open_calls.sql.gz   in 1.0.0, rows on top of it: open calls, their quotes and an upload
open_calls.json     the pages of calls that are still open, and what they showed
pages.json          from 1.1.0, the pages of other stored records, and what they showed
catalogue/          an exported catalogue
comparisons.json    comparisons' URLs, and the totals that they showed
quoted_prices.json  one plan of each kind in that catalogue, as a quote stored its prices
"""

import gzip
import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from django.core.management import call_command

from billing.catalogue import files, store
from billing.catalogue.assembly import assemble
from billing.catalogue.records import PlanRecord
from simulator.desk.quoted_prices import formula_json, version_json
from tests.releases.pages import own_total
from tests.releases.record import VERSION
from tests.support.server import Server, Visitor

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/database.sql.gz"))
# A migration that moves data on purpose names the old "table.column" here, and tests the move.
MOVED = {"1.0.0": {"billing_shippedgroup.granted"}}
# These totals came from an average month whose year was 1 kWh off twelve times that month.
CORRECTED = {"¥205,508": "¥205,528", "¥123,597": "¥123,561"}
since_1_1 = pytest.mark.parametrize("release", RELEASES[1:], ids=lambda r: r.name, indirect=True)


@pytest.fixture(scope="module", params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


def load_dump(release, path):
    with closing(sqlite3.connect(path)) as database:
        for dump in sorted(release.glob("*.sql.gz")):
            database.executescript(gzip.decompress(dump.read_bytes()).decode())
    return path


@pytest.fixture(scope="module")
def server(release, tmp_path_factory):
    """The old database, put in place and served, as an upgrade would."""
    folder = tmp_path_factory.mktemp("upgraded")
    load_dump(release, folder / "denkidai.sqlite3")
    with Server(folder, workers=1) as server:
        yield server


def logged_in(server, username):
    server.shell(f"u = User.objects.get(username='{username}'); u.set_password('a test'); u.save()")
    browser = Visitor()
    browser.log_in(server, "a test", username)
    return browser


@pytest.fixture(scope="module")
def staff(server):
    """The rep who made the calls."""
    return logged_in(server, "demo-rep")


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text("utf-8"))


def test_stored_customers_are_found_by_the_middle_of_a_name(server):
    found = server.shell(
        "from simulator.customers.search import find_customers as f; print(f('空ベ'))"
    )
    assert "架空ベーカリー" in found


def test_this_version_is_recorded():
    assert VERSION in [each.name for each in RELEASES]


@pytest.mark.slow
def test_migrating_keeps_every_stored_value(release, tmp_path):
    old, new = (load_dump(release, tmp_path / name) for name in ("old", "denkidai.sqlite3"))
    Server(tmp_path).run("migrate")
    moved = MOVED.get(release.name, ())

    with closing(sqlite3.connect(old)) as before, closing(sqlite3.connect(new)) as after:
        tables = "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%'"
        for (table,) in before.execute(tables).fetchall():
            columns = [row[1] for row in before.execute(f"PRAGMA table_info({table})")]
            kept = ", ".join(f"[{name}]" for name in columns if f"{table}.{name}" not in moved)
            if kept and table != "billing_revision":
                select = f"SELECT {kept} FROM {table}"
                assert set(before.execute(select)) <= set(after.execute(select)), table


@pytest.mark.slow
def test_an_upgrade_brings_the_whole_catalogue_and_keeps_what_staff_edited(release, tmp_path):
    load_dump(release, tmp_path / "denkidai.sqlite3")
    with closing(sqlite3.connect(tmp_path / "denkidai.sqlite3")) as database, database:
        database.execute("UPDATE billing_plan SET name_en = 'Ours' WHERE slug = 'terasel-tokyo'")
        database.execute("UPDATE billing_fuelprice SET coal = 20001 WHERE bill_month = '2026-11'")
    server = Server(tmp_path)
    server.run("setup")
    server.run("export_catalogue", str(tmp_path / "now"))

    now = {(type(each), each.key): dict(each) for each in files.read(tmp_path / "now").all()}
    differences = {
        record.key: {name: value for name, value in stored.items() if shipped.get(name) != value}
        for record in files.read().all()
        for shipped, stored in [(dict(record), now[type(record), record.key])]
        if stored != shipped
    }
    edits = {("terasel-tokyo",): {"name_en": "Ours"}, ("2026-11",): {"coal": 20001}}
    marks = {
        each.key: {"checked_on": each.checked_on}
        for each in files.read(release / "catalogue").all()
        if getattr(each, "checked_on", None)
    }
    assert differences == edits | marks
    assert now[PlanRecord, ("terasel-tokyo",)]["leaving_fee"] == 0


@pytest.mark.slow
def test_its_customers_calls_and_quotes_open(server, staff):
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


@pytest.mark.slow
def test_its_groups_keep_their_permissions_and_may_edit_further_charges(server):
    editor = "ShippedGroup.objects.get(role='tariff-editor')"
    held = server.shell(f"print(*{editor}.group.permissions.values_list('codename', flat=True))")
    granted = server.shell(f"print(*{editor}.granted)").split()
    assert {"change_tier", "change_furthercharge"} <= set(held.split())
    assert {name.partition(".")[2] for name in granted} == set(held.split())


@pytest.mark.slow
def test_its_open_calls_show_what_was_typed_and_the_same_total(release, server, staff):
    for path, words in recorded(release, "open_calls").items():
        page = staff.get(server.url + path).text
        assert 'name="desk-contract"' in page, path
        assert [each for each in words if CORRECTED.get(each, each) not in page] == [], path


@pytest.mark.slow
@since_1_1
def test_the_exact_effect_that_a_job_stored_is_read(release, server):
    read = "from simulator.repricing.effect.jobs import *; print(exact_in(work_out.jobs().get()))"
    assert server.shell(read).startswith("Exact(")


@pytest.mark.slow
@since_1_1
def test_its_other_records_open(release, server):
    admin = logged_in(server, "admin")
    for path, words in recorded(release, "pages").items():
        page = admin.get(server.url + path)
        assert (page.status_code, [each for each in words if each not in page.text]) == (200, []), (
            path
        )


@pytest.mark.slow
def test_a_customers_next_call_goes_on_from_one_that_it_stored(server, staff):
    customer = server.shell("print(Customer.objects.get(number='DEMO-004').pk)")
    page = staff.submit(server, "/desk/calls/", {"answer": customer}).text
    assert 'name="kwh" value="777"' in page


def test_a_new_quote_stores_prices_as_it_did(release):
    book = assemble(files.read(release / "catalogue"))
    for slug, stored in recorded(release, "quoted_prices").items():
        plan = book.plan(slug)
        assert [formula_json(each) for each in plan.formulas] == stored["formulas"]
        assert version_json(plan.versions[-1]) == stored["version"]


@pytest.mark.slow
def test_its_saved_comparisons_show_the_same_total(release, server):
    """They replay past years, which new prices do not touch."""
    for url, total in recorded(release, "comparisons").items():
        shown = own_total(Visitor().get(server.url + url).text)
        assert f"¥{shown:,}" == CORRECTED.get(f"¥{total:,}", f"¥{total:,}"), url


def test_its_exported_catalogue_imports_whole(release, db):
    call_command("import_catalogue", str(release / "catalogue"))
    exported = files.read(release / "catalogue").all()
    stored = {(type(record), record.key): record.as_data() for record in store.read().all()}

    assert len(exported) > 300
    assert [r.key for r in exported if stored.get((type(r), r.key)) != r.as_data()] == []
