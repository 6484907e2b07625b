"""Real workers beside a real server, with a mail server on loopback that can be made to hang."""

import os
import shutil
import signal
import socketserver
import sqlite3
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import pytest

from tests.support.retailer import VISITOR
from tests.support.server import MANAGE, Server, Visitor, installed

pytestmark = pytest.mark.slow

LONG_AGO = "2000-01-01T00:00Z"
HURRY = f"DBTaskResult.objects.filter(queue_name='mail').update(run_after='{LONG_AGO}')"


class MailServer(socketserver.ThreadingTCPServer):
    daemon_threads = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Conversation)
        self.answers, self.calls, self.recipients = threading.Event(), 0, []


class _Conversation(socketserver.StreamRequestHandler):
    def handle(self):
        self.server.calls += 1
        self.server.answers.wait()
        with suppress(OSError):
            self.wfile.write(b"220 ready\r\n")
            for line in self.rfile:
                if line.upper().startswith(b"RCPT"):
                    to = line.decode().split("<")[1].split(">")[0]
                elif line.upper().startswith(b"DATA"):
                    self.wfile.write(b"354 go on\r\n")
                    if b".\r\n" in self.rfile:
                        self.server.recipients.append(to)
                self.wfile.write(b"250 ok\r\n")


@pytest.fixture(scope="module")
def mail_server():
    with MailServer() as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def post_office(mail_server):
    """It hangs until `answers` is set."""
    mail_server.answers.clear()
    mail_server.calls, mail_server.recipients = 0, []
    yield mail_server
    mail_server.answers.set()


@pytest.fixture(scope="module")
def installation(new_database, mail_server, tmp_path_factory):
    shared = {
        "DENKIDAI_EMAIL_URL": f"smtp://127.0.0.1:{mail_server.server_address[1]}",
        "DENKIDAI_LEAD_LIMIT": "100",
        "DATABASE_URL": new_database(),
    }
    server = Server(tmp_path_factory.mktemp("data"), workers=1, **shared)
    server.run("demo_data", "--retailer")
    return server


@pytest.fixture
def server(installation):
    installation.flags = ()
    installation.shell("for model in (Job, DBTaskResult, Worker): model.objects.all().delete()")
    return installation


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return found


def ask_for_a_call(server, email):
    """Returns a test of whether its receipt says that the confirmation went."""
    receipt = Visitor().post(f"{server.url}/call-me/", VISITOR | {"email": email}, timeout=60)
    assert "Your reference" in receipt.text
    return lambda: "We have e-mailed" in Visitor().get(receipt.url).text


def job_workers(server):
    return [
        int(name.split(":")[1]) for name in server.shell("print(*Worker.objects.all())").split()
    ]


def children_of(pid):
    return list(map(int, Path(f"/proc/{pid}/task/{pid}/children").read_text().split()))


def is_alive(pid):
    with suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    return False


def let_the_lease_run_out(server, pid):
    server.shell(f"Worker.objects.filter(name__contains=':{pid}:').update(seen_at='{LONG_AGO}')")


def until_sent(server, has_gone):
    """Skips the wait between attempts."""
    wait_until(lambda: has_gone() or server.shell(HURRY) or time.sleep(1))


@contextmanager
def another_host(server, folder):
    env = server.env | {"DENKIDAI_DATA_DIR": str(folder)}
    command = [*server.command, "worker"]
    with subprocess.Popen(command, env=env, stdout=subprocess.PIPE, text=True) as worker:
        try:
            assert "waiting for jobs" in worker.stdout.readline()
            yield worker
        finally:
            worker.kill()


def test_a_hanging_mail_server_holds_no_request_and_a_killed_worker_loses_no_mail(
    server, post_office
):
    with server:
        addresses = [f"hang{number}@example.com" for number in range(6)]
        receipts = [ask_for_a_call(server, address) for address in addresses]
        wait_until(lambda: post_office.calls >= 2)
        assert not any(has_gone() for has_gone in receipts)

        (worker,) = job_workers(server)
        sending = children_of(worker)
        os.kill(worker, signal.SIGKILL)
        wait_until(lambda: not any(map(is_alive, sending)))
        post_office.answers.set()
        let_the_lease_run_out(server, worker)
        until_sent(server, lambda: all(has_gone() for has_gone in receipts))
        assert sorted(post_office.recipients) == addresses

        second = max(job_workers(server), key=is_alive)
        assert second in children_of(server.process.pid)
        server.process.kill()
        wait_until(lambda: not is_alive(second))
    assert "example.com" not in server.log.read_text()


def test_a_job_that_overruns_is_stopped_and_one_that_a_shutdown_cuts_keeps_its_attempts(
    server, post_office
):
    server.flags = ["--no-jobs"]
    with server:
        ask_for_a_call(server, "late@example.com")
        assert job_workers(server) == []
    impatient = (
        "import os, signal, threading\n"
        "from datetime import timedelta\n"
        "from simulator.jobs.worker import JobWorker\n"
        "from simulator.leads.confirming import mail\n"
        "object.__setattr__(mail, 'timeout', timedelta(seconds=1))\n"
        "signal.signal(signal.SIGALRM, lambda *_: os.kill(os.getpid(), signal.SIGTERM))\n"
        "signal.alarm(5)\n"
        "JobWorker(lambda: None).run()\n"
    )
    state = "job = Job.objects.get(lane='mail'); print(job.status, job.attempt, job.outcome)"
    assert server.shell(impatient + state) == "queued 2 It took too long, and was stopped."

    server.flags, post_office.calls = (), 0
    server.shell(HURRY)
    with server:
        wait_until(lambda: post_office.calls)
        server.process.terminate()
        assert server.process.wait(60) == 0
        assert job_workers(server) == []
    assert server.shell(state) == "queued 2 The worker stopped before it had finished."


def test_workers_on_two_hosts_share_the_mail_and_one_takes_over_from_the_other(
    server, post_office, tmp_path
):
    server.flags = ["--no-jobs"]
    with server, ExitStack() as hosts:
        one, _other = (hosts.enter_context(another_host(server, tmp_path / n)) for n in "ab")
        addresses = [f"shared{number}@example.com" for number in range(8)]
        receipts = [ask_for_a_call(server, address) for address in addresses]
        wait_until(lambda: post_office.calls >= 4)  # Each has two places for mail.
        sending = wait_until(lambda: children_of(one.pid))
        one.kill()
        wait_until(lambda: not any(map(is_alive, sending)))
        post_office.answers.set()
        let_the_lease_run_out(server, one.pid)
        until_sent(server, lambda: all(has_gone() for has_gone in receipts))
        assert sorted(post_office.recipients) == addresses
        assert server.shell("print(Job.objects.filter(kind__endswith='night').count())") == "1"


def test_two_imports_at_once_add_each_customer_once(server, tmp_path):
    file = tmp_path / "customers.csv"
    rows = (f"同時 {number},000-1111-{number:04}\n" for number in range(1500))
    file.write_text("氏名,電話番号\n" + "".join(rows), "utf-8")
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda _: server.run("import_customers", str(file)), range(2)))
    assert server.shell("print(Customer.objects.filter(name__startswith='同時').count())") == "1500"


def test_a_restore_sends_no_old_mail(new_database, tmp_path):
    """The backup goes into PostgreSQL, when the tests run on it."""
    old = Server(shutil.copytree(installed(), tmp_path / "old"))
    old.shell(
        "from simulator.leads.confirming import send_confirmation\n"
        "lead = Lead.objects.create(kind='call', email='old@example.com', language='ja')\n"
        "send_confirmation(lead, receipt_url='')"
    )
    old.run("backup", str(tmp_path / "backup"))
    new = Server(tmp_path / "new", DATABASE_URL=new_database())
    assert "lest they run twice: 1." in new.run("restore", str(tmp_path / "backup"))
    said = new.shell(
        "from simulator.jobs.attempts import retry\n"
        "from tests.support.jobs import run_jobs\n"
        "run_jobs(); print(Job.objects.get().status, Lead.objects.get().mail)\n"
        "retry(Job.objects.get()); run_jobs(); print(Lead.objects.get().mail)"
    )
    assert said.split() == ["failed", "queued", "sent"]


def test_thirty_thousand_customers_are_checked_under_a_cap_on_memory_and_time(tmp_path):
    months = ",".join(f"2026-{month:02}" for month in range(1, 13))
    rows = (
        f"B{n},見本 {n},000-{n // 1000:04}-{n % 1000:04},tepco-juryo-b,30A{f',{n % 900}' * 12}\n"
        for n in range(30_000)
    )
    file = tmp_path / "many.csv"
    file.write_text(f"Customer number,Name,Phone,Plan,Contract,{months}\n{''.join(rows)}", "utf-8")
    capped = ["sh", "-c", 'ulimit -d 210000; ulimit -t 240; exec "$@"', "sh", *MANAGE]
    server = Server(shutil.copytree(installed(), tmp_path / "data"), command=capped)
    assert "30,000 new" in server.run("import_customers", str(file), "--dry-run")


def test_an_erasure_beside_a_long_reader_blocks_nobody_and_says_that_it_is_unfinished(tmp_path):
    def files_naming_them():
        files = (path for path in tmp_path.rglob("*") if path.is_file())
        return [path for path in files if "希望子".encode() in path.read_bytes()]

    with Server(tmp_path, workers=1) as server:
        pk = server.shell("print(Customer.objects.create(name='消去 希望子', number='A1').pk)")
        rep = Visitor()
        rep.log_in(server, server.admin_password)
        with closing(sqlite3.connect(tmp_path / "denkidai.sqlite3")) as reader:
            reader.executescript("BEGIN; SELECT count(*) FROM simulator_customer")
            page = rep.submit(server, f"/desk/customers/{pk}/erase/", {"number": "A1"}).text
            assert "An erasure is not finished" in page and "data is erased" not in page
            server.shell("Customer.objects.create(name='Another writer')")
        wait_until(lambda: "not finished" not in rep.get(f"{server.url}/desk/").text)
        assert files_naming_them() == []
