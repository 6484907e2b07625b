"""The mechanism: retries, recovery, and the night."""

import errno
import signal
from datetime import UTC, datetime, timedelta

import pytest
from django.apps import apps
from django.db import transaction
from django.utils import timezone

from billing.engine.text import Text
from billing.roles import Role
from billing.wording import say
from simulator import nightly
from simulator.customers.jobs import export
from simulator.jobs import Attempt, Lane, attempts, leases
from simulator.jobs.worker import JobWorker
from simulator.models import Job, SavingsCheck, Upload, Worker
from simulator.repricing import savings
from simulator.repricing.jobs import find_savings
from tests.support.admin_pages import client_of
from tests.support.desk import HTMX, text_of
from tests.support.jobs import run_jobs

pytestmark = pytest.mark.django_db


@pytest.fixture
def broken(monkeypatch):
    def fail(after_a_step):
        raise KeyError("秘密 太郎")

    monkeypatch.setattr(savings, "check_all", fail)


def at(monkeypatch, *moment):
    monkeypatch.setattr(timezone, "now", lambda: datetime(*moment, tzinfo=UTC))


def test_a_job_is_queued_once_and_not_at_all_if_its_transaction_fails():
    with transaction.atomic():
        find_savings.start()
        transaction.set_rollback(True)
    assert attempts.claim("any", list(Lane)) is None
    first = find_savings.start()
    assert find_savings.start() == first
    run_jobs()
    assert find_savings.start() != first


def test_the_waits_double_until_the_attempts_are_used_up(broken, monkeypatch):
    at(monkeypatch, 2027, 1, 1)
    find_savings.start()
    waits = []
    for _ in range(3):
        run_jobs(waiting_too=True)
        job = Job.objects.get()
        waits.append(job.waits_until and (job.waits_until - timezone.now()).seconds)
    assert waits == [10, 20, None]
    assert (job.status, job.attempt, job.error) == ("failed", 3, "KeyError")
    assert say(job.outcome, "en") == "Something went wrong on the server."
    stored = repr([list(model._base_manager.values_list()) for model in apps.get_models()])
    assert "秘密" not in stored


def test_a_manager_sees_a_failure_and_starts_it_again(monkeypatch, rep):
    job, manager = find_savings.start(), client_of(Role.SALES_MANAGER)
    attempts.finish(Job.objects.all(), "failed", Text("It took too long, and was stopped."))
    assert "The last check failed. It took too long" in text_of(rep.get("/desk/"))
    assert rep.get("/admin/simulator/job/").status_code == 403
    in_japanese = manager.get("/admin/simulator/job/", headers={"Accept-Language": "ja"})
    assert "時間がかかりすぎた" in in_japanese.text
    for page in (f"{job.pk}/change/", f"{job.pk}/history/"):
        assert manager.get(f"/admin/simulator/job/{page}").status_code == 200
    manager.post("/admin/simulator/job/", {"action": "retry", "_selected_action": job.pk})
    run_jobs()
    assert Job.objects.get().status == "done"


def test_a_job_is_taken_from_a_dead_worker_only_and_its_old_attempt_can_write_nothing():
    find_savings.start()
    leases.renew("first")
    attempts.claim("first", list(Lane))
    old = Attempt(Job.objects.get())
    leases.recover_jobs()
    old.hold(percent=40)

    Worker.objects.update(seen_at=timezone.now() - timedelta(seconds=46))
    leases.recover_jobs()
    with pytest.raises(attempts.Overtaken):
        old.hold(percent=50)
    run_jobs(waiting_too=True)
    assert Job.objects.values_list("status", "attempt").get() == ("done", 2)


def test_a_worker_frees_a_task_that_a_restore_has_put_back_in_its_name():
    started = find_savings.start()
    leases.renew("me")
    claimed = attempts.claim("me", list(Lane))
    leases.recover_jobs("me", [claimed.pk])
    assert Job.objects.get(pk=started.pk).task_id == claimed.pk
    leases.recover_jobs("me", [])
    assert Job.objects.get(pk=started.pk).task.status == "READY"


def test_a_full_lane_holds_no_other_back():
    export.start(name="customers.csv")
    wanted = find_savings.start()
    assert attempts.claim("any", [Lane.UPKEEP]) == wanted.task


def test_the_desk_says_when_no_worker_runs_and_shows_a_checks_progress(rep):
    assert "No background worker" in rep.get("/desk/").text
    leases.renew("one")
    assert "No background worker" not in rep.get("/desk/").text
    rep.post("/desk/savings/")
    Attempt(Job.objects.get()).hold(percent=40)
    assert "Running 40%" in text_of(rep.get("/desk/savings/progress/", headers=HTMX))
    run_jobs()
    assert "Checked at" in rep.get("/desk/savings/progress/", headers=HTMX).text


def test_the_night_runs_once_at_three_and_once_after_any_downtime(monkeypatch):
    def checks_by(*moment):
        at(monkeypatch, *moment)
        for _instance in range(2):
            nightly.schedule()
            run_jobs()
        return find_savings.jobs().filter(status="done").count()

    assert checks_by(2027, 1, 1, 17, 59) == 0  # It is 02:59 in Japan.
    Upload.objects.create(readings=b"", expires_at=timezone.now())
    assert checks_by(2027, 1, 1, 18, 0) == 1
    assert (Upload.objects.count(), SavingsCheck.objects.count()) == (0, 1)
    assert checks_by(2027, 1, 1, 23, 0) == 1
    assert checks_by(2027, 1, 9, 3, 0) == 2
    assert checks_by(2027, 2, 5, 3, 0) == 2  # The first is over thirty days old, and has gone.


def test_a_worker_told_to_stop_while_a_job_fails_to_start_still_stops(monkeypatch):
    worker = JobWorker(lambda: None)

    def cannot_fork(claimed):
        worker._tell_to_stop(signal.SIGTERM, None)
        raise OSError(errno.ENOMEM, "Cannot allocate memory")

    monkeypatch.setattr(worker, "_start", cannot_fork)
    find_savings.start()
    with pytest.raises(OSError, match="memory"):
        worker._start_due()
    assert worker._is_told_to_stop
    assert Job.objects.get().status == "queued"
