"""One attempt at a job: queueing it, running it, and what follows from its end."""

import logging
import time
from collections.abc import Collection
from datetime import datetime
from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import QuerySet
from django.utils import timezone, translation
from django.utils.module_loading import import_string
from django_tasks import TaskContext, task
from django_tasks_db.models import DBTaskResult

from billing.engine.text import Text
from simulator.models import Job

INTERRUPTED = Text("The worker stopped before it had finished.")
_SECONDS_BETWEEN_REPORTS = 1
_log = logging.getLogger(__name__)


class _Ending(Exception):
    """Its text is stored, so its values may be counts but no personal data."""

    def __init__(self, text: Text) -> None:
        super().__init__()
        self.text = text


class NotYet(_Ending):
    """It did not work, but a later attempt may."""


class Failed(_Ending):
    """Another attempt would do no better."""


class Cancelled(_Ending):
    """It is no longer wanted."""


class Overtaken(Exception):
    """The job was cancelled, or given to another worker, while this attempt ran."""


class Attempt:
    def __init__(self, job: Job) -> None:
        self.job = job
        self._row = _unfinished_job_of(job.task_id)
        self._reported_at = time.monotonic()

    def hold(self, **fields: Any) -> None:
        """Stop here unless the job is still this attempt's. Inside a transaction, it then stays
        so until the commit, which keeps an overtaken attempt from writing anything."""
        if not self._row.update(status=Job.Status.RUNNING, **fields):
            raise Overtaken

    def progress(self, done: int, total: int) -> None:
        """Call this as often as is convenient. It writes at most once a second."""
        if time.monotonic() - self._reported_at >= _SECONDS_BETWEEN_REPORTS:
            self.hold(percent=min(99, 100 * done // max(total, 1)))
            self._reported_at = time.monotonic()


def kind_of(job: Job) -> Any:
    return import_string(job.kind)


def known_kind_of(job: Job) -> Any:
    """Return None if another release queued it."""
    try:
        return kind_of(job)
    except ImportError:
        return None


def title_of(job: Job) -> Text | str:
    kind = known_kind_of(job)
    return kind.title if kind else job.kind


def as_stored(text: Text | None) -> list[object]:
    return [text.template, dict(text.values)] if text else []


def _unfinished_job_of(task_id: Any) -> QuerySet[Job]:
    return Job.objects.unfinished().filter(task=task_id)


@task(takes_context=True)
def run(context: TaskContext, job_id: int) -> None:
    """No error leaves here, because django-tasks would store its message, which may name anyone."""
    task_id = context.task_result.id
    job = _unfinished_job_of(task_id).filter(pk=job_id).first()
    if job is None:
        return
    try:
        attempt = Attempt(job)
        attempt.hold(percent=0)
        with translation.override(job.language):
            outcome = kind_of(job).work(attempt, **job.arguments)
    except Overtaken:
        pass
    except Cancelled as ending:
        finish(_unfinished_job_of(task_id), Job.Status.CANCELLED, ending.text)
    except Failed as ending:
        finish(
            _unfinished_job_of(task_id), Job.Status.FAILED, ending.text, _type_of(ending.__cause__)
        )
    except NotYet as ending:
        _try_later(task_id, ending.text, _type_of(ending.__cause__))
    except Exception as error:
        _log.exception("Job %s failed: %s", job.pk, job.kind)
        _try_later(task_id, Text("Something went wrong on the server."), _type_of(error))
    else:
        finish(_unfinished_job_of(task_id), Job.Status.DONE, outcome)


def _type_of(error: BaseException | None) -> str:
    return type(error).__name__ if error else ""


def queue(job: Job, at: datetime | None = None) -> None:
    # A task with no time would wait behind every task that has one.
    queued = run.using(queue_name=job.lane, run_after=at or timezone.now()).enqueue(job.pk)
    job.task_id, job.status = queued.id, Job.Status.QUEUED
    job.save()


def finish(jobs: QuerySet[Job], status: str, outcome: Text | None, error: str = "") -> None:
    jobs.update(status=status, said=as_stored(outcome), error=error, finished_at=timezone.now())


@transaction.atomic
def _try_later(task_id: Any, cause: Text, error: str = "", *, counts: bool = True) -> None:
    job = _unfinished_job_of(task_id).select_for_update().first()
    if job is None:
        return
    kind = known_kind_of(job)
    if kind is None or (counts and job.attempt >= kind.attempts):
        finish(_unfinished_job_of(task_id), Job.Status.FAILED, cause, error)
        return
    wait = min(kind.first_wait * 2 ** min(job.attempt - 1, 20), kind.longest_wait)
    job.attempt, job.said, job.error = job.attempt + counts, as_stored(cause), error
    queue(job, timezone.now() + wait * counts)


def hurry(job: Job) -> None:
    """Let a job that is waiting for its next attempt have it now."""
    now = timezone.now()
    if job.task_id:
        DBTaskResult.objects.filter(pk=job.task_id, run_after__gt=now).update(run_after=now)


def retry(job: Job) -> bool:
    """Start a failed job again. Return False if it has not failed, or its like is under way."""
    try:
        with transaction.atomic():
            failed = Job.objects.select_for_update().filter(pk=job.pk, status=Job.Status.FAILED)
            if again := failed.first():
                again.attempt, again.said, again.error = 1, [], ""
                again.queued_at, again.finished_at = timezone.now(), None
                queue(again)
            return again is not None
    except IntegrityError:
        return False


def claim(worker: str, lanes: Collection[str]) -> DBTaskResult | None:
    due = DBTaskResult.objects.ready().filter(queue_name__in=lanes)
    if not due.exists():  # Looking first keeps an idle worker off SQLite's write lock.
        return None
    with transaction.atomic():
        if claimed := due.get_locked():
            claimed.claim(worker)
        return claimed


def perform(claimed: DBTaskResult) -> None:
    queued = claimed.task_result
    claimed.task.call(TaskContext(task_result=queued), *queued.args)


@transaction.atomic
def release(task_id: Any, cause: Text = INTERRUPTED, *, counts: bool = True) -> None:
    """Clear a task away once nothing runs it. If it left its job unfinished, `cause` says why."""
    _try_later(task_id, cause, counts=counts)
    DBTaskResult.objects.filter(pk=task_id).delete()
