"""What is done once a night, by whichever worker gets to it first."""

import io
from datetime import timedelta

from django.core.management import call_command
from django.utils import timezone

from billing.engine.text import Text
from simulator.jobs import Attempt, Lane, job, leases
from simulator.models import Job, Worker
from simulator.repricing.jobs import find_savings

_HOUR = 3
_JOBS_KEPT_FOR = timedelta(days=30)


@job(Text("Deleting what has expired"), Lane.UPKEEP, timeout=timedelta(hours=1))
def delete_expired(attempt: Attempt) -> None:
    call_command("delete_expired", stdout=io.StringIO())
    Job.objects.filter(finished_at__lt=timezone.now() - _JOBS_KEPT_FOR).delete()
    Worker.objects.exclude(pk__in=leases.living()).delete()


@job(Text("Starting the nightly jobs"), Lane.UPKEEP, timeout=timedelta(minutes=5))
def night(attempt: Attempt) -> None:
    for kind in (delete_expired, find_savings):
        kind.start()


def schedule() -> None:
    """Keep one night waiting in the queue. After any downtime it is overdue, and so runs once."""
    now = timezone.localtime()
    due = now.replace(hour=_HOUR, minute=0, second=0, microsecond=0)
    due += timedelta(days=due <= now)
    nights, day = night.jobs(), due.date().isoformat()
    # A host whose clock is behind must not queue the night that another has just run.
    if not (nights.unfinished() | nights.filter(about=day)).exists():
        night.start(about=day, at=due)
