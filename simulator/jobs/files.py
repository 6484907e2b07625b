"""A job's uploads and downloads. They hold personal data, so they expire and can be erased."""

import shutil
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from typing import IO

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet, Sum
from django.db.models.functions import Length
from django.utils import timezone

from billing.engine.text import Text
from simulator.jobs.attempts import Attempt, finish
from simulator.jobs.kinds import Lane
from simulator.models import Job, JobFilePart

KEPT_FOR = timedelta(days=1)
_PART_BYTES = 1 << 20


class Gone(Exception):
    """The file was deleted while it was being read."""


def attach(job: Job, name: str, data: bytes) -> None:
    """Give a job its input, in the transaction that starts it."""
    if not job.parts.filter(name=name).exists():
        for start in range(0, len(data), _PART_BYTES):
            job.parts.create(name=name, data=data[start : start + _PART_BYTES])


def hand_on(job: Job, to: Job, name: str) -> None:
    if not to.parts.filter(name=name).exists():
        job.parts.filter(name=name).update(job=to)
    delete(job, name)


def write(attempt: Attempt, name: str, source: IO[bytes]) -> None:
    """Store a job's output, with a short transaction for each part."""
    with transaction.atomic():
        attempt.hold()
        delete(attempt.job, name)
    while data := source.read(_PART_BYTES):
        with transaction.atomic():
            attempt.hold()
            attempt.job.parts.create(name=name, data=data)


def _expired() -> QuerySet[JobFilePart]:
    return JobFilePart.objects.filter(job__finished_at__lte=timezone.now() - KEPT_FOR)


def _parts(job: Job, name: str) -> QuerySet[JobFilePart]:
    return job.parts.filter(name=name).exclude(pk__in=_expired().values("pk")).order_by("pk")


def size(job: Job, name: str) -> int:
    """Return 0 if there is no such file."""
    return _parts(job, name).aggregate(size=Sum(Length("data")))["size"] or 0


def read(job: Job, name: str) -> Iterator[bytes]:
    """Each part is a query of its own, so a slow reader keeps no snapshot of the database open."""
    for pk in list(_parts(job, name).values_list("pk", flat=True)):
        data = job.parts.filter(pk=pk).values_list("data", flat=True).first()
        if data is None:
            raise Gone
        yield bytes(data)


def delete(job: Job, name: str) -> None:
    job.parts.filter(name=name).delete()


def delete_expired() -> None:
    if _expired().exists():
        _expired().delete()


@transaction.atomic
def delete_all(reason: Text) -> None:
    """Delete every file, and cancel the jobs that are reading or making one."""
    finish(Job.objects.unfinished().filter(lane=Lane.FILES), Job.Status.CANCELLED, reason)
    JobFilePart.objects.all().delete()


def scratch_of(task_id: object) -> Path:
    """Return the folder for an attempt's temporary files."""
    return Path(settings.DATA_DIR) / "jobs" / str(task_id)


def delete_abandoned_scratch() -> None:
    if folders := list(scratch_of("").glob("*")):
        tasks = Job.objects.unfinished().values_list("task", flat=True)
        in_use = set(map(scratch_of, tasks))
        for folder in set(folders) - in_use:
            shutil.rmtree(folder, ignore_errors=True)
