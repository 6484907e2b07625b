"""What is asked about some drafts, and the two price books that follow from it."""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property

from pydantic import BaseModel

from billing.catalogue import price_book
from billing.catalogue.loading import revision_token
from billing.catalogue.trials import Publication, Trial
from billing.catalogue.version_rows import with_rows
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.plans import Plan
from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from billing.models import PriceVersion
from simulator.comparison.ranking import next_month
from simulator.models import SupplyPoint
from simulator.repricing.customer_book import Repriced, Unpriced, reprice
from simulator.repricing.effect.conditions import Conditions
from simulator.repricing.points import customers_of, read_in_pages

Tried = Mapping[str, Decimal]
Progress = Callable[[int, int], object]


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


class Drafts:
    """The drafts as they are stored now. Raises `InputError` if one cannot be priced."""

    def __init__(self, ids: Sequence[int]) -> None:
        self.token = revision_token()  # Taken first, it is never newer than what is read.
        self.trials: dict[int, Trial] = {}
        stored = PriceVersion.objects.filter(pk__in=ids, state=PriceVersion.State.DRAFT)
        for draft in with_rows(stored.select_related("plan__retailer").order_by("pk")):
            try:
                self.trials[draft.pk] = Trial(draft)
            except InputError as error:
                problem = Text("%(where)s: %(problem)s", where=str(draft.plan), problem=error.text)
                raise InputError("", problem) from error
        if not ids or self.trials.keys() != set(ids):
            raise InputError("", Text("These prices are no longer a draft."))
        self.plan_ids = sorted({each.version.plan_id for each in self.trials.values()})
        self.publication = Publication(list(self.trials.values()))
        self.book = price_book()

    @cached_property
    def months(self) -> list[Month]:
        """The next twelve bills that the drafts price. A past correction takes its own twelve."""
        plans, starts = self.publication.in_book(self.book, {}).plans, []
        for pk, trial in self.trials.items():
            record = trial.record({})
            start = max(record.first_month, next_month())
            holds_then = plans[record.plan].version_for(start).id == pk
            starts.append(start if holds_then else record.first_month)
        return [min(starts).plus(ahead) for ahead in range(12)]

    @cached_property
    def customers(self) -> Sequence[int]:
        return customers_of(SupplyPoint.objects.filter(plan__in=self.plan_ids))


class Study:
    def __init__(self, question: Question, drafts: Drafts | None = None) -> None:
        self.question, self.drafts = question, drafts or Drafts(question.drafts)
        self.months, self.focus = self.drafts.months, self.drafts.trials[question.focus]
        # Staff see the rivals, even where the public site offers only our own plans.
        whole_market = replace(self.drafts.book, own_only=False)
        self.before = question.conditions.applied_to(whole_market, self.months)

    @property
    def digest(self) -> str:
        """It changes with anything but the customers that could change the answer."""
        asked = self.question.model_dump() | {"tried": sorted(self.question.tried.items())}
        state = asked, self.drafts.token, self.months
        return hashlib.sha256(repr(state).encode()).hexdigest()[:32]

    def after(self, tried: Tried) -> PriceBook:
        return self.drafts.publication.in_book(self.before, {self.question.focus: tried})

    def plan_in(self, book: PriceBook) -> Plan:
        return book.plans[self.focus.version.plan.slug]

    def repriced(
        self, after: PriceBook, customers: Sequence[int], progress: Progress = lambda *_: None
    ) -> Iterator[Repriced | Unpriced]:
        rows = read_in_pages(self.drafts.plan_ids, customers, progress)
        return reprice(self.before, after, self.months, rows)
