"""Runs background jobs in the test's own process and transaction."""

from django_tasks_db.models import DBTaskResult

from simulator.jobs import Lane, attempts
from simulator.models import Job


def run_jobs(*, waiting_too=False):
    """Runs every job that is due. With `waiting_too`, each waiting job gets one attempt now."""
    if waiting_too:
        for job in Job.objects.all():
            attempts.hurry(job)
    while claimed := attempts.claim("test", list(Lane)):
        attempts.perform(claimed)
        attempts.release(claimed.pk)
    assert not DBTaskResult.objects.running().exists()
