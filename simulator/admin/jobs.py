"""Background jobs in the admin: what waits, what ran, and what failed."""

from typing import Any

import django_tasks_db.admin  # noqa: F401 (it must have registered its page before that is removed)
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _
from django_tasks_db.models import DBTaskResult

from billing.admin.base import AuditedAdmin
from billing.wording import say
from simulator.jobs import attempts, leases
from simulator.models import Job

admin.site.unregister(DBTaskResult)  # A task is only one attempt, and its page has no Japanese.


@admin.register(Job)
class JobAdmin(AuditedAdmin):
    list_display = ("title", "about", "state", "last_outcome", "queued_at")
    list_filter = ("status",)
    list_select_related = ("task",)
    fields = readonly_fields = (*list_display, "finished_at", "attempt", "error", "owner")
    actions = ("retry",)

    @admin.display(description=_("background job"))
    def title(self, job: Job) -> str:
        return say(attempts.title_of(job))

    @admin.display(description=pgettext_lazy("job", "status"), ordering="status")
    def state(self, job: Job) -> str:
        if job.waits_until:
            return (
                f"{job.get_status_display()} ({timezone.localtime(job.waits_until):%Y-%m-%d %H:%M})"
            )
        return job.get_status_display() + (f" {job.percent}%" if job.is_unfinished else "")

    @admin.display(description=pgettext_lazy("job", "outcome"))
    def last_outcome(self, job: Job) -> str:
        return say(job.outcome or "")

    @admin.action(description=_("Start the failed ones again"), permissions=["retry"])
    def retry(self, request: HttpRequest, jobs: QuerySet[Job]) -> None:
        count = sum(map(attempts.retry, jobs))
        self.message_user(request, gettext("Jobs started again: %(count)s.") % {"count": count})

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        if request.method == "GET" and not leases.living().exists():
            messages.warning(request, say(leases.NO_WORKER))
        return super().changelist_view(request, extra_context)

    def has_retry_permission(self, request: HttpRequest) -> bool:
        return super().has_change_permission(request)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False
