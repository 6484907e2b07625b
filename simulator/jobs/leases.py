"""Tells which workers are alive, by the database's clock, since hosts' clocks may differ."""

from collections.abc import Collection
from datetime import timedelta

from django.db.models import QuerySet
from django.db.models.functions import Now
from django_tasks_db.models import DBTaskResult

from billing.engine.text import Text
from simulator.jobs import attempts
from simulator.models import Worker

RENEWED_EVERY = timedelta(seconds=10)
LEASE = timedelta(seconds=45)
NO_WORKER = Text(
    "No background worker is running, so e-mail, large files and the nightly jobs are waiting. "
    "Tell whoever runs the server."
)


def renew(name: str) -> None:
    if not Worker.objects.filter(name=name).update(seen_at=Now()):
        Worker.objects.create(name=name, seen_at=Now())


def give_up(name: str) -> None:
    Worker.objects.filter(name=name).delete()


def living() -> QuerySet[Worker]:
    return Worker.objects.filter(seen_at__gt=Now() - LEASE)


def recover_jobs(me: str = "", mine: Collection[object] = ()) -> None:
    """Queue again whatever a dead worker was running, or a restore has put back under `me`."""
    # The tasks are read first, so a worker that starts in between is not taken for dead.
    running = list(DBTaskResult.objects.running().values_list("pk", "worker_ids"))
    alive = set(living().values_list("name", flat=True)) if running else set()
    for task_id, workers in running:
        if workers[-1] not in alive or (workers[-1] == me and task_id not in mine):
            attempts.release(task_id)
