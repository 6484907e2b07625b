"""Finds who would now save on another plan, a few supply points at a time."""

from collections import Counter
from collections.abc import Callable

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from billing.catalogue import price_book
from billing.engine.errors import InputError
from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from billing.models import Plan
from billing.models.base import Revision
from simulator.comparison.ranking import compare_choices, next_month
from simulator.comparison.verdict import verdict_on
from simulator.models import Saving, SavingsCheck, SupplyPoint
from simulator.repricing.customer_book import (
    NO_SIZE_TO_COMPARE,
    Reason,
    Unpriced,
    reasons_in,
    reprice,
)
from simulator.repricing.points import read_points

POINTS_A_STEP = 200


def current_basis() -> str:
    return f"{Revision.objects.values_list('token', flat=True).first()} {next_month()}"


def last_check() -> SavingsCheck:
    return SavingsCheck.objects.filter(pk=1).first() or SavingsCheck(pk=1)


def who_would_save() -> QuerySet[Saving]:
    """A plan that is no longer on offer leaves the list at once, before the next check."""
    wanted = Saving.objects.filter(customer__do_not_call=False, plan__withdrawn=False)
    if price_book().own_only:
        wanted = wanted.filter(plan__retailer__own=True)
    else:
        wanted = wanted.filter(plan__retailer__fictional=False)
    return wanted.order_by("-annual_yen")


def check_some(limit: int = POINTS_A_STEP) -> bool:
    """Check some supply points, and return whether all are done. New prices restart the pass."""
    check, basis, book = last_check(), current_basis(), price_book()
    after = check.last_point if check.basis == basis else 0
    ids = list(SupplyPoint.objects.filter(pk__gt=after).values_list("pk", flat=True)[:limit])
    found, unpriced = _savings_among(book, ids)
    earlier = [Reason(*each) for each in check.unpriced_so_far] if after else []
    ended = len(ids) < limit
    check.basis, check.last_point = basis, 0 if ended else ids[-1]
    check.unpriced_so_far = _together([*earlier, *unpriced])
    if ended:
        check.finished_basis, check.finished_at = basis, timezone.now()
        check.unpriced = check.unpriced_so_far
    with transaction.atomic():  # It starts only now, so that pricing holds no lock.
        check.save()
        left = set(SupplyPoint.objects.filter(pk__in=ids).values_list("pk", flat=True))
        Saving.objects.filter(point__in=ids).delete()
        Saving.objects.bulk_create(saving for saving in found if saving.point_id in left)
    return ended


def _savings_among(book: PriceBook, ids: list[int]) -> tuple[list[Saving], list[Reason]]:
    """No price changes here, so both books are today's, and each year is then ranked."""
    plans = dict(Plan.objects.values_list("slug", "pk"))
    months = [next_month().plus(ahead) for ahead in range(12)]
    found, unpriced = [], Counter[Text]()
    for each in reprice(book, book, months, read_points(SupplyPoint.objects.filter(pk__in=ids))):
        if isinstance(each, Unpriced):
            unpriced[each.reason] += 1
            continue
        try:
            comparison = compare_choices(book, each.situation())
        except InputError:
            unpriced[NO_SIZE_TO_COMPARE] += 1
            continue
        if (best := comparison.best) and (saving := comparison.saving(best) or 0) > 0:
            found.append(
                Saving(
                    customer_id=each.customer_id,
                    point_id=each.point_id,
                    plan_id=plans[best.plan.slug],
                    annual_yen=saving,
                    has_caveats=bool(verdict_on(comparison).caveats),
                )
            )
    return found, reasons_in(unpriced)


def _together(reasons: list[Reason]) -> list[Reason]:
    counted = Counter[tuple[str, str]]()
    for each in reasons:
        counted[each.ja, each.en] += each.points
    return [Reason(*words, count) for words, count in counted.most_common()]


def left_unpriced() -> list[Reason]:
    """Say which supply points the last whole check could not price."""
    return [Reason(*each) for each in last_check().unpriced]


def check_all(after_a_step: Callable[[], object] = lambda: None) -> None:
    """Check every supply point from the start, even if a pass was left half done."""
    SavingsCheck.objects.update(last_point=0)
    while not check_some():
        after_a_step()
