"""The life of a price version: drafted, published, marked, and perhaps replaced by a correction."""

from collections.abc import Set
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet

from billing.catalogue.successors import successor
from billing.catalogue.version_rows import create_version, record_of
from billing.engine.charges.basic import in_proportion
from billing.engine.contract import STANDARD_AMPERES
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.text import Text
from billing.models import Plan, PriceVersion
from billing.prices.price_list import SECTIONS

State = PriceVersion.State


def version_in_force(plan: Plan, month: Month | str) -> PriceVersion | None:
    """Return the published version for that bill month, or the first if all start later."""
    versions = _published(plan)
    return versions.filter(first_month__lte=str(month)).last() or versions.first()


def revise(plan: Plan, first_month: Month, grade: str, source: Plan | None = None) -> PriceVersion:
    """Return a new draft that copies the prices of `source`, or else the plan's own, if any.

    The grade is asked for afresh, because the new prices come from a new source.
    """
    original = version_in_force(source or plan, first_month)
    if original is None:
        return PriceVersion.objects.create(plan=plan, first_month=str(first_month), grade=grade)
    own: dict[str, object] = {"plan": plan.slug}
    if source and source != plan:  # Its formulas are not this plan's.
        own |= dict.fromkeys(("adjustments", "capped"))
    return create_version(successor(record_of(original), first_month, grade, None, **own))


@transaction.atomic
def correct(version: PriceVersion) -> PriceVersion:
    """Return the draft that will replace a published version, reusing one that is under way."""
    lock(version, State.PUBLISHED)
    if under_way := version.corrections.first():
        return under_way
    unchecked = record_of(version).model_copy(update={"checked_on": None})
    return create_version(unchecked, corrects=version)


@transaction.atomic
def fill_amperes(
    draft: PriceVersion, yen_per_10_amperes: Decimal, *, besides: Set[int] = frozenset()
) -> None:
    """Price the draft's sizes, or else the usual ones, from the 10 A price."""
    sizes = [row.amperes for row in draft.ampere_prices.all()] or STANDARD_AMPERES
    for size, yen in in_proportion(yen_per_10_amperes, sorted(set(sizes) - besides)).items():
        draft.ampere_prices.update_or_create(amperes=size, defaults={"yen": yen})


def problems(draft: PriceVersion) -> list[Text]:
    """Return the reasons why the draft cannot be published, if there are any."""
    found = [
        _unsound(draft),
        draft.plan.misfit(
            by_amperes=draft.ampere_prices.exists(), by_size=draft.basic_steps.exists()
        ),
        draft.plan.lacks_market(draft.charges.values_list("kind", flat=True)),
        _clash(draft),
    ]
    if draft.corrects and draft.corrects.state != State.PUBLISHED:
        found.append(Text("The version that this corrects has already been replaced."))
    return [problem for problem in found if problem]


@transaction.atomic
def publish(draft: PriceVersion) -> None:
    """Publish the draft, or raise the first of its `problems` as an `InputError`."""
    lock(draft, State.DRAFT)
    if found := problems(draft):
        raise InputError("", found[0])
    if draft.corrects:
        draft.corrects.state = State.REPLACED
        draft.corrects.save()
    draft.state = State.PUBLISHED
    draft.save()


@transaction.atomic
def mark_checked(version: PriceVersion, day: date | None) -> None:
    """Record the day of the check, which raises the version's grade. None removes the mark."""
    lock(version, State.PUBLISHED)
    if version.checked_on != day:
        version.checked_on = day
        version.save()


@transaction.atomic
def mark_outdated(version: PriceVersion, last_month: Month | None) -> None:
    """After `last_month`, the plan is priced with a warning and not ranked. None undoes it."""
    lock(version, State.PUBLISHED)
    if version.last_month != str(last_month or ""):
        version.last_month = str(last_month or "")
        if problem := _clash(version):
            raise InputError("last_month", problem)
        version.save()


def withdrawal_problem(version: PriceVersion, today: date) -> Text | None:
    """Return why a published version cannot be withdrawn, or None."""
    if version.has_started(today):
        return Text(
            "These prices have started, and bills rely on them. Correct or revise them instead."
        )
    if not _published(version.plan).exclude(pk=version.pk).exists():
        # With no prices, the plan could not bill the customers and quotes that name it.
        return Text("These are the plan's only prices. Correct them, or withdraw the plan itself.")
    return None


@transaction.atomic
def withdraw(version: PriceVersion, today: date) -> None:
    """Take back prices that have not started. They are kept for the quotes that used them."""
    lock(version, State.PUBLISHED)
    if problem := withdrawal_problem(version, today):
        raise InputError("", problem)
    for draft in version.corrections.filter(state=State.DRAFT):
        draft.corrects = None  # It has nothing left to replace, but may be published by itself.
        draft.save()
    version.state = State.WITHDRAWN
    version.save()


def version_before(version: PriceVersion) -> PriceVersion | None:
    return _published(version.plan).filter(first_month__lt=version.first_month).last()


def _published(plan: Plan) -> QuerySet[PriceVersion]:
    return plan.versions.filter(state=State.PUBLISHED).order_by("first_month")


def lock(version: PriceVersion, expected: str) -> None:
    """Lock the plan and this version against other writers, and reload the version."""
    Plan.objects.select_for_update().get(pk=version.plan_id)
    version.refresh_from_db(from_queryset=PriceVersion.objects.select_for_update().order_by())
    if version.state != expected:
        problem = Text(
            "That cannot be done, because this version is now “%(state)s”.",
            state=version.get_state_display(),
        )
        raise InputError("", problem)


def _unsound(draft: PriceVersion) -> Text | None:
    """Return what is wrong with the draft's prices, or None. The engine does the checking, except
    for a mixture of kinds of price, which is explained here in the words of the admin's form."""
    energy = (
        draft.tiers.filter(band="").exists(),
        draft.summer_price is not None,
        draft.bands.exists(),
    )
    if sum(energy) > 1:
        return Text("Price the energy in only one way: by tiers, by season or by time band.")
    if sum((draft.basic is not None, draft.ampere_prices.exists(), draft.basic_steps.exists())) > 1:
        return Text("Give only one basic charge: one amount, by amperes, or by kVA or kW.")
    tiered = {tier.band for tier in draft.tiers.all()}
    for band in draft.bands.all():
        if (band.price is not None) == (band.name in tiered):
            return Text("The band “%(band)s” needs a price or tiers, but not both.", band=band.name)
    try:
        record_of(draft)
    except InputError as error:
        section = SECTIONS.get(error.field.partition(".")[0])
        if section is None:
            return error.text
        return Text("%(where)s: %(problem)s", where=section, problem=error.text)
    return None


def _clash(version: PriceVersion) -> Text | None:
    first, last = version.first_month, version.last_month
    if last and last < first:
        return Text("The last month cannot be before the first.")
    for other in _published(version.plan):
        if other.pk in (version.pk, version.corrects_id):
            continue
        if other.first_month == first:
            return Text(
                "Published prices already start in %(month)s. "
                "Choose another month, or correct that version.",
                month=first,
            )
        earlier, later = (other, version) if other.first_month < first else (version, other)
        if earlier.last_month >= later.first_month:
            return Text(
                "The dates clash: the prices from %(first)s are marked as holding until "
                "%(last)s, but others start in %(month)s.",
                first=earlier.first_month,
                last=earlier.last_month,
                month=later.first_month,
            )
        if earlier.first_day and later.first_day and earlier.first_day >= later.first_day:
            return Text(
                "The dates clash: other prices apply to use from %(day)s, "
                "and later prices need a later first day.",
                day=other.first_day,
            )
    return None
