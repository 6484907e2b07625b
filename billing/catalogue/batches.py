"""Many drafts as one: made by repricing or chosen from a list, then published all or none."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db import transaction

from billing.catalogue import publishing
from billing.catalogue.pasting import reading_of
from billing.catalogue.price_shift import DoesNotFitError, Refusal, Shift, shifted
from billing.catalogue.review import Review, review
from billing.catalogue.successors import successor
from billing.catalogue.version_rows import create_version, record_of
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.text import Text
from billing.models import Batch, BatchEntry, Plan, PriceVersion
from billing.wording import Yen

State = PriceVersion.State


@transaction.atomic
def reprice(
    plans: Iterable[Plan],
    shift: Shift,
    first_month: Month,
    grade: str,
    *,
    first_day: date | None = None,
    user: Any = None,
) -> Batch:
    """Draft each plan's shifted prices. A plan that the shift does not fit gets a reason."""
    batch = Batch.objects.create(created_by=user, first_month=str(first_month), **shift._asdict())
    for plan in _locked(plan.pk for plan in plans):
        try:
            base = _base_of(plan, first_month)
            old = record_of(base)
            moved = shifted(old, plan.unit, shift)
        except DoesNotFitError as error:
            batch.entries.create(plan=plan, refusal=error.refusal)
            continue
        if old.minimum_monthly and "minimum_monthly" not in old.unconfirmed:
            moved["unconfirmed"] = [*old.unconfirmed, "minimum_monthly"]
        draft = create_version(successor(old, first_month, grade, first_day, **moved))
        batch.entries.create(plan=plan, draft=draft, based_on=base)
    return batch


def _locked(plan_ids: Iterable[int]) -> list[Plan]:
    """Locking in one order keeps two batches from waiting for each other."""
    return list(Plan.objects.filter(pk__in=list(plan_ids)).select_for_update().order_by("pk"))


def _base_of(plan: Plan, month: Month) -> PriceVersion:
    """Return the prices that held up to the month. Any others would be moved twice, or wrongly."""
    published = PriceVersion.objects.filter(plan=plan, state=State.PUBLISHED)
    newest: PriceVersion | None = published.order_by("first_month").last()
    if plan.withdrawn:
        raise DoesNotFitError(Refusal.WITHDRAWN)
    if newest is None:
        raise DoesNotFitError(Refusal.NO_PRICES)
    if newest.first_month >= str(month):
        raise DoesNotFitError(Refusal.REPRICED)
    if plan.versions.filter(state=State.DRAFT, first_month=str(month)).exists():
        raise DoesNotFitError(Refusal.HAS_DRAFT)
    if newest.last_month >= str(month):
        raise DoesNotFitError(Refusal.STILL_HOLDS)
    if newest.last_month and newest.last_month < str(month.plus(-1)):
        raise DoesNotFitError(Refusal.OUTDATED)
    return newest


@transaction.atomic
def gather(drafts: Iterable[PriceVersion], user: Any = None) -> Batch:
    """Return a batch of drafts that were made in any way."""
    batch = Batch.objects.create(created_by=user)
    for draft in drafts:
        batch.entries.create(plan=draft.plan, draft=draft)
    return batch


def entries_of(batch: Batch) -> list[BatchEntry]:
    return list(batch.entries.select_related("plan__retailer", "draft__plan__retailer", "based_on"))


def lock(batch: Batch) -> list[BatchEntry]:
    """Lock the batch, its plans and its drafts against other writers, and return its entries."""
    list(Batch.objects.filter(pk=batch.pk).select_for_update())
    _locked(batch.entries.values_list("plan", flat=True))
    drafts = PriceVersion.objects.filter(pk__in=batch.entries.values("draft"))
    list(drafts.select_for_update().order_by("pk"))
    return entries_of(batch)


@dataclass(frozen=True)
class Reviewed:
    draft: PriceVersion
    entry: BatchEntry
    review: Review
    warnings: list[Text]  # These are the review's, and those that come from the draft's origin.


def review_all(entries: list[BatchEntry], this_month: Month) -> list[Reviewed]:
    reviewed = []
    for entry in entries:
        if entry.draft and entry.is_waiting:
            found = review(entry.draft, this_month)
            warnings = [*found.warnings, *_doubts(entry, entry.draft, found)]
            reviewed.append(Reviewed(entry.draft, entry, found, warnings))
    return reviewed


def _doubts(entry: BatchEntry, draft: PriceVersion, found: Review) -> Iterator[Text]:
    if base := entry.based_on:
        if found.live != base:
            yield Text("The live prices have changed since this draft was worked out from them.")
        if draft.minimum_monthly and draft.minimum_monthly == base.minimum_monthly:
            yield Text(
                "The minimum monthly charge stays at %(price)s. Check it with the retailer.",
                price=Yen(draft.minimum_monthly),
            )
    table = getattr(draft, "pasted_table", None)
    if table and reading_of(table).not_understood:
        yield Text("Some lines of the pasted table were not understood.")


@transaction.atomic
def publish(batch: Batch) -> list[PriceVersion]:
    """Publish every waiting draft, or none and raise an `InputError` that names the plan."""
    drafts = [entry.draft for entry in lock(batch) if entry.draft and entry.is_waiting]
    for draft in drafts:
        try:
            publishing.publish(draft)
        except InputError as error:
            problem = Text("%(where)s: %(problem)s", where=str(draft.plan), problem=error.text)
            raise InputError("", problem) from error
    return drafts


@transaction.atomic
def discard(batch: Batch) -> None:
    """Delete the drafts that the batch made. The batch goes too, unless it has published some."""
    entries = lock(batch)
    for entry in entries:
        if batch.first_month and entry.draft and entry.draft.is_draft:
            entry.draft.delete()
    if not batch.entries.filter(draft__isnull=False).exclude(draft__state=State.DRAFT).exists():
        batch.delete()
