"""Removes what an erasure leaves in the data folder: mail, jobs' files, SQLite's old pages."""

import time
from datetime import timedelta

from django.db import connection, transaction
from django.utils import timezone

from billing.engine.text import Text
from simulator.customers import mail_files
from simulator.jobs import Attempt, Lane, NotYet, attempts, files, job
from simulator.models import Job

PENDING = Text(
    "An erasure is not finished: the server's files still hold a copy of the data, because "
    "something else is using them. It is removed as soon as that ends."
)
_WAIT = timedelta(seconds=5)
_TRIES, _SECONDS_BETWEEN_TRIES = 5, 0.05


@job(
    Text("Removing erased data from the files"),
    Lane.UPKEEP,
    timeout=timedelta(minutes=10),
    attempts=100_000,  # It must outlast any reader.
    first_wait=_WAIT,
    longest_wait=timedelta(minutes=1),
)
def scrub(attempt: Attempt, references: list[str], erasure: str) -> None:
    if not _scrubbed(references):
        raise NotYet(PENDING)


def after_commit(references: list[str], *, is_mail_leaving: bool) -> None:
    """Scrub at once if that is possible. The job, which commits with the erasure, is for when it
    is not, or this process dies first, or a mail that is being sent may yet leave a file."""
    now = timezone.now()
    # Each erasure has its own job, since an earlier one may have been past the files already.
    later = scrub.start(references=references, erasure=now.isoformat(), at=now + _WAIT)

    def at_once() -> None:
        if _scrubbed(references) and not is_mail_leaving:
            attempts.finish(Job.objects.filter(pk=later.pk), Job.Status.DONE, None)

    transaction.on_commit(at_once, robust=True)


def is_pending() -> bool:
    return scrub.jobs().exclude(status=Job.Status.DONE).exists()


def _scrubbed(references: list[str]) -> bool:
    for path in mail_files.mentioning(references):
        path.unlink(missing_ok=True)
    files.delete_abandoned_scratch()  # The erasure has cancelled every job that has files.
    return connection.vendor != "sqlite" or connection.in_atomic_block or _emptied_the_log()


def _emptied_the_log() -> bool:
    """A checkpoint keeps every writer out while it waits for readers, so it must never wait."""
    with connection.cursor() as cursor:
        (usual,) = cursor.execute("PRAGMA busy_timeout").fetchone()
        cursor.execute("PRAGMA busy_timeout=0")
        try:
            for _ in range(_TRIES):
                cursor.execute("PRAGMA wal_checkpoint(PASSIVE)")  # This copies without the lock.
                is_busy, *_pages = cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
                if not is_busy:
                    return True
                time.sleep(_SECONDS_BETWEEN_TRIES)
            return False
        finally:
            cursor.execute(f"PRAGMA busy_timeout={usual}")
