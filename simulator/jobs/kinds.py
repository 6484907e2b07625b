"""Declares a kind of job, and starts one."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum
from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils import translation

from billing.engine.text import Text
from simulator.jobs import attempts
from simulator.models.jobs import Job, JobQuerySet

_Work = Callable[..., Text | None]


class Lane(StrEnum):
    """A worker has places for each lane, so that no lane waits for another."""

    MAIL = "mail"
    FILES = "files"  # These jobs' files may name anybody, so any erasure cancels them.
    UPKEEP = "upkeep"


@dataclass(frozen=True)
class Kind:
    work: _Work
    title: Text
    lane: Lane
    timeout: timedelta
    attempts: int
    first_wait: timedelta  # Each later wait is twice as long, up to `longest_wait`.
    longest_wait: timedelta
    permissions: tuple[str, ...]  # Its owner needs these to open it at the desk.

    @property
    def name(self) -> str:
        return f"{self.work.__module__}.{self.work.__name__}"

    def jobs(self) -> JobQuerySet:
        return Job.objects.filter(kind=self.name).select_related("task")

    def start(
        self, *, about: str = "", owner: Any = None, at: datetime | None = None, **arguments: Any
    ) -> Job:
        """Queue a job, or return the unfinished one that does the same. It commits or rolls back
        with the caller's transaction. Pass ids as arguments, and never personal data."""
        language = translation.get_language() or settings.LANGUAGE_CODE
        same = json.dumps([self.name, about, owner and owner.pk, arguments], sort_keys=True)
        values = {"kind": self.name, "lane": self.lane, "about": about, "owner": owner}
        with transaction.atomic():
            started, is_new = Job.objects.unfinished().get_or_create(
                key=hashlib.sha256(same.encode()).hexdigest(),
                defaults=values | {"arguments": arguments, "language": language},
            )
            if is_new:
                attempts.queue(started, at)
        return started


def job(
    title: Text,
    lane: Lane,
    *,
    timeout: timedelta,
    attempts: int = 3,
    first_wait: timedelta = timedelta(seconds=10),
    longest_wait: timedelta = timedelta(hours=1),
    permissions: tuple[str, ...] = (),
) -> Callable[[_Work], Kind]:
    """Make a function into a kind of job. It gets an `Attempt` and the job's arguments, and
    returns its outcome. It must be safe to run again after it was cut off at any point."""
    return lambda work: Kind(
        work, title, lane, timeout, attempts, first_wait, longest_wait, permissions
    )
