"""Work that is done outside a request, its files, and the workers that do it."""

from datetime import datetime
from typing import Self

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django_tasks_db.models import DBTaskResult

from billing.engine.text import Text


class JobQuerySet(models.QuerySet["Job"]):
    def unfinished(self) -> Self:
        return self.filter(status__in=Job.UNFINISHED)


class Job(models.Model):
    """Staff read these rows, and they outlive an erasure, so they hold only ids and counts."""

    class Status(models.TextChoices):
        QUEUED = "queued", pgettext_lazy("job", "Queued")
        RUNNING = "running", pgettext_lazy("job", "Running")
        DONE = "done", pgettext_lazy("job", "Done")
        FAILED = "failed", pgettext_lazy("job", "Failed")
        CANCELLED = "cancelled", pgettext_lazy("job", "Cancelled")

    UNFINISHED = (Status.QUEUED, Status.RUNNING)

    kind = models.CharField(max_length=100, db_index=True)  # It is the path of a `Kind`.
    lane = models.CharField(max_length=16)
    about = models.CharField(pgettext_lazy("job", "about"), max_length=40, db_index=True)
    arguments = models.JSONField(default=dict)
    key = models.CharField(max_length=64)  # Jobs that would do the same have the same key.
    language = models.CharField(max_length=8)
    owner = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.SET_NULL,
        null=True,
        related_name="+",
        verbose_name=pgettext_lazy("job", "started by"),
    )

    status = models.CharField(
        pgettext_lazy("job", "status"), max_length=10, choices=Status, default=Status.QUEUED
    )
    # Each attempt is one task. Only the attempt named here may write to the job.
    task = models.OneToOneField(DBTaskResult, models.SET_NULL, null=True, related_name="+")
    attempt = models.PositiveIntegerField(pgettext_lazy("job", "attempt"), default=1)
    percent = models.PositiveSmallIntegerField(default=0)
    result = models.JSONField(default=dict)  # It lasts from one attempt to the next.
    said = models.JSONField(default=list)  # `outcome` reads this.
    error = models.CharField(pgettext_lazy("job", "type of error"), max_length=100, blank=True)
    queued_at = models.DateTimeField(pgettext_lazy("job", "queued at"), default=timezone.now)
    finished_at = models.DateTimeField(pgettext_lazy("job", "finished at"), null=True)

    objects = JobQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("background job")
        verbose_name_plural = _("background jobs")
        default_permissions = ("view", "change")
        constraints = [
            models.UniqueConstraint(
                fields=["key"],
                condition=Q(status__in=("queued", "running")),
                name="one_job_for_a_double_click",
            )
        ]

    def __str__(self) -> str:
        return f"#{self.pk}"

    @property
    def is_unfinished(self) -> bool:
        return self.status in self.UNFINISHED

    @property
    def outcome(self) -> Text | None:
        """What the last attempt came to. It is stored untranslated, for any reader's language."""
        return Text(self.said[0], **self.said[1]) if self.said else None

    @property
    def waits_until(self) -> datetime | None:
        return self.task.task_result.task.run_after if self.task and self.is_queued else None

    @property
    def is_queued(self) -> bool:
        return self.status == self.Status.QUEUED


class JobFilePart(models.Model):
    """A piece of an upload or a download. Instances share nothing but the database."""

    job = models.ForeignKey(Job, models.CASCADE, related_name="parts")
    name = models.CharField(max_length=16)
    data = models.BinaryField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Part {self.pk}"


class Worker(models.Model):
    """A worker's lease on the jobs that it runs. It lapses unless the worker renews it."""

    name = models.CharField(max_length=64, primary_key=True)
    seen_at = models.DateTimeField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.name
