"""What saves nothing takes no lock. On SQLite, every transaction is one."""

import io
import re
import shutil

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from billing.admin import indexes_fuel
from billing.catalogue import files
from billing.models import Formula
from billing.roles import Role
from tests.support.admin_pages import client_of, form_data
from tests.support.spot import spot_file, spot_rows

pytestmark = pytest.mark.django_db
FUEL = b"bill_month,crude,lng,coal\n2026-08,110000,105000,24000\n"
SPOT = spot_file(spot_rows("2025-06-01", 1))


def without_locking(action):
    with CaptureQueriesContext(connection) as queries:
        result = action()
    statements = "".join(query["sql"].replace("\n", " ") + "\n" for query in queries)
    # Django checks a constraint in a savepoint, but only because the test is in a transaction.
    statements = re.sub(r'SAVEPOINT.*\nSELECT 1 AS "_check".*\nRELEASE.*\n', "", statements)
    assert re.findall(r"^(?!SELECT).+|.*FOR UPDATE.*", statements, re.MULTILINE) == []
    return result


def dry_run(command, path):
    out = io.StringIO()
    without_locking(lambda: call_command(command, path, "--dry-run", stdout=out, stderr=out))
    return out.getvalue()


@pytest.mark.whole_catalogue
def test_a_dry_run_of_the_catalogue(tmp_path):
    folder = shutil.copytree(files.SHIPPED, tmp_path / "catalogue")
    plans = folder / "plans.toml"
    plans.write_text(plans.read_text().replace('"18.28"', '"18.29"', 1))
    assert "0 added (+), 1 changed (~)" in dry_run("import_catalogue", folder)


@pytest.mark.parametrize(
    ("command", "content", "words"),
    [("import_fuel_prices", FUEL, "1 replaced"), ("import_spot_prices", SPOT, "432 new")],
    ids=["monthly", "spot"],
)
def test_a_dry_run_of_prices(tmp_path, command, content, words):
    (tmp_path / "prices.csv").write_bytes(content)
    assert words in dry_run(command, tmp_path / "prices.csv")


@pytest.mark.parametrize(
    ("model", "field", "content", "carried"),
    [("fuelprice", "file", FUEL, "rows"), ("spotmonth", "files", SPOT, "prices")],
    ids=["monthly", "spot"],
)
def test_the_preview_of_an_upload(model, field, content, carried):
    clerk, address = client_of(Role.PUBLISHER), f"/admin/billing/{model}/upload/"
    data = {field: SimpleUploadedFile("a.csv", content), "_preview": "", "csrfmiddlewaretoken": "a"}
    assert f'name="{carried}"' in without_locking(lambda: clerk.post(address, data)).text


def test_the_preview_of_a_formula():
    clerk = client_of(Role.PUBLISHER)
    address = f"/admin/billing/formula/{Formula.objects.get(slug='tokyo').pk}/from-month/"
    data = form_data(clerk.get(address)) | {"base": "80000", "_preview": ""}
    assert without_locking(lambda: clerk.post(address, data)).context["form"].effect


def test_the_fuel_form_works_out_its_preview_after_the_admins_transaction(monkeypatch):
    depths, preview = [], indexes_fuel.preview

    def watched(*args):
        depths.append(len(connection.atomic_blocks))
        return preview(*args)

    monkeypatch.setattr(indexes_fuel, "preview", watched)
    clerk, address = client_of(Role.PUBLISHER), "/admin/billing/fuelprice/add/"
    figures = {"crude": "110000", "lng": "105000", "coal": "24000", "_preview": ""}
    clerk.post(address, form_data(clerk.get(address)) | figures)
    assert depths == [len(connection.atomic_blocks)]
