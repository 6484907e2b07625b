"""A batch of drafts on one page: read, thinned out, and published at one press."""

import hashlib
from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Count, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.admin.base import STAMP, AuditedAdmin
from billing.admin.confirmations import Confirmation
from billing.catalogue import batches
from billing.catalogue.price_shift import Shift
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.text import Text
from billing.models import Batch, BatchEntry, PriceVersion
from billing.roles import PUBLISH
from billing.wording import say, signed_yen

State = PriceVersion.State
MOST_IN_A_BATCH = 200


def _page_of(batch: Batch) -> HttpResponse:
    return redirect("admin:billing_batch_change", batch.pk)


def is_too_many(request: HttpRequest, count: int) -> bool:
    """Say so if it is. A batch is saved in one transaction, for which other writers wait."""
    if count > MOST_IN_A_BATCH:
        problem = gettext("%(count)s are selected, and a batch takes %(most)s. Select fewer.")
        messages.error(request, problem % {"count": f"{count:,}", "most": MOST_IN_A_BATCH})
    return count > MOST_IN_A_BATCH


@admin.action(description=_("Review the selected drafts together"), permissions=["add"])
def review_together(
    model_admin: admin.ModelAdmin, request: HttpRequest, versions: QuerySet[PriceVersion]
) -> HttpResponse | None:
    drafts = list(versions.filter(state=State.DRAFT))
    if is_too_many(request, len(drafts)):
        return None
    if len(drafts) < versions.count():
        messages.warning(
            request, gettext("Only drafts are reviewed. The other versions were left out.")
        )
    return _page_of(batches.gather(drafts, request.user)) if drafts else None


@admin.register(Batch)
class BatchAdmin(AuditedAdmin):
    list_display = [
        "__str__",
        "first_month",
        "amounts",
        "waiting",
        "published",
        "created_by",
        "created_at",
    ]
    list_select_related = ["created_by"]
    actions = None

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.has_perm("billing.view_priceversion")

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_queryset(self, request: HttpRequest) -> QuerySet[Batch]:
        waiting = Q(entries__draft__state=State.DRAFT, entries__left_out=False)
        published = Q(entries__draft__state__in=[State.PUBLISHED, State.REPLACED])
        return Batch.objects.order_by("-pk").annotate(
            waiting=Count("entries", filter=waiting), published=Count("entries", filter=published)
        )

    @admin.display(description=_("Waiting to be published"))
    def waiting(self, batch: Any) -> object:
        return batch.waiting

    @admin.display(description=_("Published"))
    def published(self, batch: Any) -> object:
        return batch.published

    @admin.display(description=_("Rise or fall"))
    def amounts(self, batch: Batch) -> str:
        fields = [field for field in Batch._meta.fields if field.name in Shift._fields]
        given = [(field.verbose_name, getattr(batch, field.name)) for field in fields]
        return " / ".join(f"{per} {signed_yen(yen)}" for per, yen in given if yen is not None)

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        batch = self.get_object(request, object_id)
        if batch is None:
            messages.warning(request, gettext("That batch has been discarded."))
            return redirect("admin:billing_batch_changelist")
        if request.method != "POST":
            return self._review_page(request, batch)
        if "discard" in request.POST:
            return self._discard(request, batch)
        if "leave_out" in request.POST or "put_back" in request.POST:
            return self._choose(request, batch)
        return self._publish(request, batch)

    def _stamp(self, entries: list[BatchEntry]) -> str:
        """Digest all that the page shows: which drafts are in, and every version of their plans."""
        versions: Any = self.admin_site.get_model_admin(PriceVersion)
        drafts = [entry.draft for entry in entries if entry.draft and entry.is_waiting]
        live = PriceVersion.objects.filter(plan__in=[draft.plan_id for draft in drafts])
        state = [
            [versions.stamp(draft).partition("@")[0] for draft in drafts],
            list(live.filter(state=State.PUBLISHED).order_by("pk").values_list()),
        ]
        return hashlib.sha256(repr(state).encode()).hexdigest()

    def _review_page(self, request: HttpRequest, batch: Batch, **context: Any) -> HttpResponse:
        stamp = self._stamp(batches.entries_of(batch))  # It is never newer than the page.
        entries = batches.entries_of(batch)
        reviewed = batches.review_all(entries, Month.of(timezone.localdate()))
        return self.page(
            request,
            "admin/billing/batch/review.html",
            title=capfirst(str(batch)),
            batch=batch,
            amounts=self.amounts(batch),
            reviewed=reviewed,
            refused=[entry for entry in entries if entry.refusal],
            others=[entry for entry in entries if not (entry.refusal or entry.is_waiting)],
            has_drafts=any(entry.draft and entry.draft.is_draft for entry in entries),
            is_blocked=any(each.review.problems for each in reviewed),
            confirmation=_confirmation(batch, reviewed),
            stamp=stamp,
            **context,
        )

    def _choose(self, request: HttpRequest, batch: Batch) -> HttpResponse:
        if not request.user.has_perm("billing.change_priceversion"):
            raise PermissionDenied
        key = request.POST.get("leave_out") or request.POST.get("put_back")
        with transaction.atomic():
            for entry in batches.lock(batch):
                if str(entry.pk) == key:
                    entry.left_out = "leave_out" in request.POST
                    entry.save()
        return _page_of(batch)

    def _discard(self, request: HttpRequest, batch: Batch) -> HttpResponse:
        if not request.user.has_perm("billing.delete_priceversion"):
            raise PermissionDenied
        batches.discard(batch)
        messages.success(
            request, gettext("The batch is discarded. No published price has changed.")
        )
        return redirect("admin:billing_batch_changelist")

    @transaction.atomic
    def _publish(self, request: HttpRequest, batch: Batch) -> HttpResponse:
        if not request.user.has_perm(PUBLISH):
            raise PermissionDenied
        entries = batches.lock(batch)
        if not any(entry.is_waiting for entry in entries):
            messages.info(request, gettext("Nothing in this batch is waiting to be published."))
            return _page_of(batch)
        if request.POST.get(STAMP) != self._stamp(entries):
            problem = gettext("Nothing was published: the batch has changed. Read it again.")
            messages.error(request, problem)
            return _page_of(batch)
        reviewed = batches.review_all(entries, Month.of(timezone.localdate()))
        try:
            if not _confirmation(batch, reviewed).are_confirmed(request.POST):
                raise InputError("", Text("Read the warnings, and tick the box below them."))
            published = batches.publish(batch)
        except InputError as error:
            messages.error(request, say(Text("Nothing was published. %(why)s", why=error.text)))
            return _page_of(batch)
        for version in published:
            self.log_change(request, version, [{"changed": {"fields": ["state"]}}])
        messages.success(request, say(Text("Drafts published: %(count)s.", count=len(published))))
        return _page_of(batch)


def _confirmation(batch: Batch, reviewed: list[batches.Reviewed]) -> Confirmation:
    """Say each warning once, with the plans that it concerns."""
    plans: dict[Text, list[str]] = {}
    for each in reviewed:
        for warning in each.warnings:
            plans.setdefault(warning, []).append(each.draft.plan.slug)
    texts = [
        Text("%(warning)s (%(plans)s)", warning=warning, plans=", ".join(slugs))
        for warning, slugs in plans.items()
    ]
    if batch.first_month and len({each.draft.plan.area for each in reviewed}) > 1:
        texts.append(Text("These plans are in several areas, and the amounts differ by area."))
    return Confirmation(texts)
