"""The built wheel, as somebody who has no checkout would use it."""

import stat
import subprocess
import sys
import tomllib
import zipfile
from functools import partial

import pytest
from django.core.management import call_command

from tests.support.messages import ROOT
from tests.support.server import Server, Visitor

BILL = {"plan": "tepco-juryo-b", "month": "2026-08", "contract": {"amperes": 40}, "kwh": 374}
PRODUCTION = {
    "DENKIDAI_HTTPS": "true",
    "DENKIDAI_ALLOWED_HOSTS": "denki.example.com",
    "DENKIDAI_SECRET_KEY": "only-for-this-test-" + "abcdefghij" * 5,
}


@pytest.fixture(scope="module")
def from_wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    zipfile.ZipFile(next(folder.glob("*.whl"))).extractall(folder)
    assert "config.cli:main" in next(folder.glob("*.dist-info/entry_points.txt")).read_text()
    command = [sys.executable, "-c", "from config.cli import main; main()"]
    return partial(Server, command=command, from_scratch=True, PYTHONPATH=str(folder))


@pytest.mark.slow
def test_the_first_start_sets_everything_up_and_the_second_keeps_what_staff_changed(
    from_wheel, tmp_path
):
    prices = tmp_path / "prices.csv"
    prices.write_text("bill_month,crude,lng,coal\n2026-08,1000,1000,130183\n")  # Tokyo's base price
    with from_wheel(tmp_path) as first:
        visitor = Visitor()
        page = visitor.get(first.url, headers={"Accept-Language": "ja"}).text
        stylesheet = page.partition('rel="stylesheet" href="')[2].partition('"')[0]

        assert "電気料金プラン" in page
        assert visitor.get(first.url + stylesheet).headers["Content-Encoding"] == "gzip"
        assert visitor.log_in(first, first.admin_password).url.endswith("/admin/")
        assert visitor.get(f"{first.url}/admin/billing/plan/").text.count("/plan/history/") == 1
        assert {first.post("bill", BILL)["total"] for _ in range(10)} == {12_093}
        first.run("import_fuel_prices", str(prices))
        assert {first.post("bill", BILL)["total"] for _ in range(10)} == {14_625}  # no −2,531.98

    with from_wheel(tmp_path) as second:
        assert second.post("bill", BILL)["total"] == 14_625
        assert "password" not in second.log.read_text() and "Loaded" not in second.log.read_text()
    assert stat.S_IMODE((tmp_path / "secret_key").stat().st_mode) == 0o600


@pytest.mark.slow
def test_the_documented_production_settings_pass_the_deployment_check(from_wheel, tmp_path):
    guide = (ROOT / "docs" / "deployment.md").read_text(encoding="utf-8")
    assert all(f"{name}=" in guide for name in PRODUCTION)
    report = from_wheel(tmp_path, **PRODUCTION).run("check", "--deploy", "--fail-level=WARNING")
    assert "no issues (0 silenced)" in report


@pytest.mark.slow
def test_the_command_knows_its_version(from_wheel, tmp_path):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert from_wheel(tmp_path).run("--version").startswith(f"Denkidai {project['version']} on")


def test_the_migrations_match_the_models(db):
    call_command("makemigrations", check=True, dry_run=True)
