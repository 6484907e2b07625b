"""Real commands, on disks and systems that are not as they should be."""

import os
import shutil
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from tests.support.messages import ROOT
from tests.support.server import DATABASE, MANAGE, Server, Visitor, installed

pytestmark = pytest.mark.slow

# Root writes anywhere, unless it gives that right up.
AS_A_USER = [] if os.getuid() else ["setpriv", "--bounding-set=-dac_override,-dac_read_search"]
SMALL_FILES = ["env", "PYTHONDONTWRITEBYTECODE=1", "prlimit", "--fsize=300000"]
ON_WINDOWS = f"""
import platform, sys
platform.system = lambda: "Windows"
sys.modules.update(dict.fromkeys(["fcntl", "grp", "pwd", "resource"]))
sys.path.insert(0, {str(ROOT)!r})
from config.cli import main
main()
"""


@pytest.fixture
def data(tmp_path):
    return shutil.copytree(installed(), tmp_path / "data")


@pytest.fixture
def backup(data, tmp_path):
    Server(data).run("backup", str(tmp_path / "backup.sqlite3"))
    return tmp_path / "backup.sqlite3"


def refusal(folder, *command, **env):
    """Run a command that must fail with one line, and return the line."""
    done = subprocess.run(
        command, env=Server(folder, **env).env, capture_output=True, text=True, check=False
    )
    assert done.returncode == 1 and done.stderr.count("\n") == 1, done.stderr
    return done.stderr


def test_a_write_that_fails_is_blamed_on_the_disk_and_leaves_nothing(data, backup, tmp_path):
    before = set(tmp_path.iterdir()), (data / DATABASE).read_bytes()
    backing_up = refusal(data, *SMALL_FILES, *MANAGE, "backup", tmp_path / "new")
    restoring = refusal(data, *SMALL_FILES, *MANAGE, "restore", backup)

    assert f"Cannot write {tmp_path / 'new'}: the disk is full" in backing_up
    assert f"Cannot write a working copy in {data}: the disk is full" in restoring
    assert (set(tmp_path.iterdir()), (data / DATABASE).read_bytes()) == before
    assert not list(data.glob("tmp*"))


def test_on_a_full_disk_the_probe_fails_and_a_backup_to_another_disk_works(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    mount = f"mount -t tmpfs -o size=80m none {disk}"
    alone = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    if subprocess.run([*alone, mount], check=False).returncode:
        pytest.skip("This system allows no private mount.")
    command = [*alone, f'{mount} && cp -r {installed()}/. {disk} && exec "$@"', "sh", *MANAGE]
    with Server(tmp_path, workers=1, command=command, DENKIDAI_DATA_DIR=str(disk)) as server:
        inside = ["nsenter", f"--target={server.process.pid}", "--user", "--mount"]
        inside += ["--preserve-credentials"]
        subprocess.run([*inside, "cp", "/dev/zero", disk / "filler"], check=False)
        probe = Visitor().get(f"{server.url}/healthz")
        assert (probe.status_code, probe.text) == (503, "the disk is full, or nearly")

        backup = tmp_path / "backup.sqlite3"
        subprocess.run([*inside, *MANAGE, "backup", backup], env=server.env, check=True)
        assert "the disk is full." in refusal(disk, *inside, *MANAGE, "backup", disk / "copy")
        assert "the disk is full." in refusal(disk, *inside, *MANAGE, "restore", backup)
        subprocess.run([*inside, "rm", disk / "filler"], check=True)
        assert Visitor().get(f"{server.url}/healthz").status_code == 200


def test_a_read_only_data_folder_is_named(data, backup, tmp_path):
    empty = tmp_path / "empty"
    empty.mkdir(mode=0o500)
    data.chmod(0o500)
    for folder, *arguments in [
        (empty, "setup"),
        (data, "setup"),
        (data, "backup", tmp_path / "new"),
        (data, "restore", backup),
    ]:
        line = refusal(folder, *AS_A_USER, *MANAGE, *arguments)
        assert str(folder) in line and "read-only" in line
    backup.chmod(0)
    assert f"Cannot read {backup}" in refusal(data, *AS_A_USER, *MANAGE, "restore", backup)


def test_a_damaged_database_is_told_from_a_damaged_backup(data, backup):
    (data / DATABASE).write_bytes(b"not a database" * 100)
    assert f"{data / DATABASE} is damaged" in refusal(data, *MANAGE, "restore", backup)
    (data / DATABASE).unlink()
    assert "Restored" in Server(data).run("restore", str(backup))


def test_a_database_that_does_not_answer_is_named_without_its_password(data):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"postgres://me:hunter/2@127.0.0.1:{closed.getsockname()[1]}/bills"
        line = refusal(data, *MANAGE, "setup", DATABASE_URL=url)
    assert "DATABASE_URL" in line and "refused" in line and "hunter" not in line


def test_a_simulated_windows_is_told_what_to_use(tmp_path):
    line = refusal(tmp_path / "new", sys.executable, "-c", ON_WINDOWS, "serve", "--help")
    assert "Windows" in line and "WSL" in line
    assert not (tmp_path / "new").exists()


def test_two_first_starts_on_one_folder_both_serve(tmp_path):
    pair = [Server(tmp_path, workers=1, from_scratch=True) for _ in range(2)]
    with ExitStack() as running:
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(running.enter_context, pair))
        visitor = Visitor()
        visitor.log_in(pair[0], pair[0].admin_password)
        for server in pair:
            page = visitor.get(server.url, headers={"Accept-Language": "ja"}).text
            stylesheet = page.partition('rel="stylesheet" href="')[2].partition('"')[0]
            assert "電気料金プラン" in page and visitor.get(server.url + stylesheet).ok
            assert visitor.get(f"{server.url}/admin/").url.endswith("/admin/")
    logs = "".join(server.log.read_text() for server in pair)
    assert (logs.count("Setting up"), logs.count("password"), logs.count("Traceback")) == (1, 1, 0)


def test_static_files_are_left_alone_unless_a_start_was_cut_short(data):
    manifest = data / "static" / "staticfiles.json"
    written = manifest.stat().st_mtime_ns
    Server(data).run("setup")
    assert manifest.stat().st_mtime_ns == written

    (data / "static" / ".collected").unlink()
    image = next((data / "static" / "admin" / "img").glob("search.*.svg"))
    image.write_bytes(b"")
    Server(data).run("setup")
    assert image.read_bytes()
