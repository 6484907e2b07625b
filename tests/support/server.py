"""A real `denkidai serve` on loopback, for browser tests and benchmarks."""

import atexit
import contextlib
import fcntl
import http.client
import json
import os
import re
import shutil
import signal
import socket
import sqlite3
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import requests

MANAGE = [sys.executable, str(Path(__file__).resolve().parents[2] / "manage.py")]
DATABASE = "denkidai.sqlite3"


class Server:
    """Use as a context manager. It runs on SQLite in `data_dir` unless `env` says otherwise.

    A folder with no database starts as a copy of `installed()`, unless `from_scratch` is set.
    """

    def __init__(self, data_dir, *, workers=2, command=MANAGE, from_scratch=False, flags=(), **env):
        inherited = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(("DENKIDAI_", "DJANGO_", "DATABASE_URL"))
        }
        own = {
            "DENKIDAI_DATA_DIR": str(data_dir),
            "DENKIDAI_RATE_LIMIT": "off",
            "LC_ALL": "C.UTF-8",
        }
        self.env = inherited | own | env
        self.data_dir, self.flags = Path(data_dir), flags
        self.workers, self.command, self.from_scratch = workers, command, from_scratch
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"
        self.log = self.data_dir / f"server-{self.port}.log"

    def __enter__(self):
        self.data_dir.mkdir(parents=True, exist_ok=True)
        is_new = not (self.data_dir / DATABASE).exists()
        if is_new and not self.from_scratch and "DATABASE_URL" not in self.env:
            shutil.copytree(installed(), self.data_dir, dirs_exist_ok=True)
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                [
                    *self.command,
                    "serve",
                    "--port",
                    str(self.port),
                    "--workers",
                    str(self.workers),
                    *self.flags,
                ],
                env=self.env,
                cwd=self.data_dir,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        deadline = time.monotonic() + 180
        while not self._answers():
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.kill()
                raise RuntimeError(f"The server did not start:\n{self.log.read_text()}")
            time.sleep(0.05)
        return self

    def __exit__(self, *exception):
        self.kill()

    def kill(self):
        """Ends the server and its workers at once, as a power cut would."""
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    def reset(self):
        """Puts a running server's SQLite database and mail back as they were installed."""
        with contextlib.closing(sqlite3.connect(self.data_dir / DATABASE)) as database:
            workers = database.execute("SELECT * FROM simulator_worker").fetchall()
            copy_installed_database(database)
            with database:
                database.executemany("REPLACE INTO simulator_worker VALUES (?, ?)", workers)
        shutil.rmtree(self.data_dir / "mail", ignore_errors=True)

    def wait_for_jobs(self):
        """Returns once no job is running or due."""
        self.shell(
            "import time\n"
            "tasks, deadline = DBTaskResult.objects, time.monotonic() + 120\n"
            "while (tasks.ready() | tasks.running()).exists():\n"
            "    assert time.monotonic() < deadline\n"
            "    time.sleep(0.1)"
        )

    def _answers(self):
        try:
            with contextlib.closing(self.connect()) as connection:
                connection.request("GET", "/healthz")
                return connection.getresponse().status == 200
        except OSError:
            return False

    def post(self, path, body):
        """Posts JSON to the API, and returns the answer."""
        with contextlib.closing(self.connect()) as connection:
            connection.request("POST", f"/api/v1/{path}", json.dumps(body))
            return json.load(connection.getresponse())

    def shell(self, code):
        """Runs Python on this installation, with the models imported."""
        return self.run("shell", "--verbosity=0", "--command", code).strip()

    def connect(self):
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)

    @property
    def admin_password(self):
        logs = "".join(path.read_text() for path in self.data_dir.glob("*.log"))
        return re.search(r"password (\S+)", logs)[1]

    def run(self, *arguments):
        """Runs a `denkidai` command on this installation, and returns what it printed."""
        done = subprocess.run(
            [*self.command, *arguments], env=self.env, capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, done.stderr
        return done.stdout


def run_folder():
    """A folder that lasts for one run. Child processes, such as xdist's workers, share it."""
    if "TESTS_RUN_FOLDER" not in os.environ:
        os.environ["TESTS_RUN_FOLDER"] = folder = tempfile.mkdtemp(prefix="denkidai-run-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(os.environ["TESTS_RUN_FOLDER"])


def installed():
    """A data folder to copy. The first process to ask sets it up, while the others wait."""
    folder = run_folder() / "installed"
    with (run_folder() / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            draft = Path(tempfile.mkdtemp(dir=run_folder()))
            (draft / "setup.log").write_text(Server(draft).run("setup"))
            draft.rename(folder)
    return folder


def copy_installed_database(target):
    """Replaces whatever the SQLite connection `target` holds."""
    # Opened as immutable, it gets no side files that another process could copy half-written.
    uri = f"{(installed() / DATABASE).as_uri()}?immutable=1"
    with contextlib.closing(sqlite3.connect(uri, uri=True)) as source:
        source.backup(target)


class Visitor(requests.Session):
    """Somebody with cookies, who may be sent to any of several servers."""

    def __init__(self):
        super().__init__()
        self.trust_env = False  # never through a proxy
        self.headers["Accept-Language"] = "en"

    def submit(self, server, path, data=None, **options):
        if "csrftoken" not in self.cookies:
            self.get(f"{server.url}/admin/login/")
        token = {"X-CSRFToken": self.cookies["csrftoken"]}
        return self.post(server.url + path, data, headers=token, timeout=120, **options)

    def log_in(self, server, password, username="admin"):
        login = {"username": username, "password": password, "next": "/admin/"}
        return self.submit(server, "/admin/login/", login)
