"""What is asked about some drafts, and the two price books that follow from it."""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property

from django.db.models import Max
from pydantic import BaseModel

from billing import models
from billing.catalogue import price_book
from billing.catalogue.trials import Publication, Trial
from billing.catalogue.version_rows import with_rows
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.plans import Plan
from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from billing.models import PriceVersion, Revision
from billing.parsing import typed
from simulator.comparison.ranking import next_month
from simulator.models import SupplyPoint
from simulator.repricing.customer_book import Repriced, Unpriced, reprice
from simulator.repricing.effect.conditions import Conditions
from simulator.repricing.points import customers_of, read_in_pages

Tried = Mapping[str, Decimal]
Progress = Callable[[int, int], object]
NO_LONGER_A_DRAFT = Text("These prices are no longer a draft.")


class RevenueGoal(BaseModel, frozen=True):
    price: str
    percent: Decimal  # Revenue is to change by this much.


class Question(BaseModel, frozen=True):
    """It holds ids and prices only, so a job may keep it."""

    drafts: list[int]
    focus: int  # Prices are tried in this draft.
    tried: dict[str, Decimal] = {}
    goal: RevenueGoal | None = None
    conditions: Conditions = Conditions.ASSUMED


def _stamp_of_what_is_published() -> str:
    """Unlike the catalogue's token, it stays the same when any draft is saved."""
    parts = (Revision.objects.first() or Revision()).parts
    shared = (name for name in parts if not name.isdecimal() and name != Revision.NO_PRICES)
    published = PriceVersion.objects.filter(state=PriceVersion.State.PUBLISHED).order_by("pk")
    state = (
        [parts[name] for name in sorted(shared)],
        list(published.values_list("pk", "last_month")),
        models.Plan.history.aggregate(Max("pk")),
    )
    return hashlib.sha256(repr(state).encode()).hexdigest()


class Drafts:
    """The drafts as they are stored now. Raises `InputError` if one cannot be priced."""

    def __init__(self, ids: Sequence[int]) -> None:
        self.stamp = _stamp_of_what_is_published()  # It is never newer than what is read.
        self.trials: dict[int, Trial] = {}
        stored = PriceVersion.objects.filter(pk__in=ids, state=PriceVersion.State.DRAFT)
        for draft in with_rows(stored.select_related("plan__retailer").order_by("pk")):
            try:
                self.trials[draft.pk] = Trial(draft)
            except InputError as error:
                problem = Text("%(where)s: %(problem)s", where=str(draft.plan), problem=error.text)
                raise InputError("", problem) from error
        if not ids or self.trials.keys() != set(ids):
            raise InputError("", NO_LONGER_A_DRAFT)
        self.plan_ids = sorted({each.version.plan_id for each in self.trials.values()})
        self.publication = Publication(list(self.trials.values()))
        self.book = price_book()

    @cached_property
    def starts(self) -> dict[int, Month]:
        """Each draft's next bill, or its first if later prices have already followed it."""
        starts = {}
        for pk, trial in self.trials.items():
            record = trial.record({})
            start = max(record.first_month, next_month())
            holds_then = self.as_published.plans[record.plan].version_for(start).id == pk
            starts[pk] = start if holds_then else record.first_month
        return starts

    @cached_property
    def first_month(self) -> Month:
        """By then, every draft has begun to change bills."""
        months = []
        for pk, start in self.starts.items():
            # A correction that postpones prices first changes the bills that had them.
            old = self.trials[pk].version.corrects
            due = max(typed.read_month(old.first_month), next_month()) if old else start
            months.append(min(start, due))
        return max(months)

    @cached_property
    def as_published(self) -> PriceBook:
        return self.publication.in_book(self.book, {})

    @cached_property
    def customers(self) -> Sequence[int]:
        return customers_of(SupplyPoint.objects.filter(plan__in=self.plan_ids))


class Study:
    def __init__(self, question: Question, drafts: Drafts | None = None) -> None:
        self.question, self.drafts = question, drafts or Drafts(question.drafts)
        self.focus = self.drafts.trials[question.focus]
        self.months = _year_from(self.drafts.first_month)
        self.own_months = _year_from(self.drafts.starts[question.focus])
        # Staff see the rivals, even where the public site offers only our own plans.
        whole_market = replace(self.drafts.book, own_only=False)
        replayed = sorted({*self.months, *self.own_months})
        self.before = question.conditions.applied_to(whole_market, replayed)

    @cached_property
    def digest(self) -> str:
        """It stands for the prices, whether saved or only tried, and for all else but customers."""
        asked = self.question
        prices = [
            trial.record(asked.tried if pk == asked.focus else {}).as_data()
            for pk, trial in self.drafts.trials.items()
        ]
        goal = asked.goal and (asked.focus, asked.goal.price, asked.goal.percent.normalize())
        state = asked.drafts, prices, goal, asked.conditions, self.drafts.stamp, self.months
        return hashlib.sha256(repr(state).encode()).hexdigest()[:32]

    def after(self, tried: Tried) -> PriceBook:
        return self.drafts.publication.in_book(self.before, {self.question.focus: tried})

    def plan_in(self, book: PriceBook) -> Plan:
        """Return the plan with the draft's prices in every month, whatever follows them."""
        plan = book.plans[self.focus.version.plan.slug]
        lasting = replace(plan.version_for(self.own_months[0]), last_month=None)
        return replace(plan, versions=(lasting,))

    def repriced(
        self, after: PriceBook, customers: Sequence[int], progress: Progress = lambda *_: None
    ) -> Iterator[Repriced | Unpriced]:
        rows = read_in_pages(self.drafts.plan_ids, customers, progress)
        return reprice(self.before, after, self.months, rows)


def _year_from(first: Month) -> list[Month]:
    return first.through(first.plus(11))
