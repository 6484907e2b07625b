"""All that the effect page shows, worked from one answer."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.http import HttpRequest

from billing.catalogue.trials import Price
from billing.engine.errors import InputError
from billing.engine.text import Name, Text
from billing.prices.price_list import price_in_words
from simulator.forms.effect import EffectForm
from simulator.models import Job
from simulator.repricing.effect import jobs
from simulator.repricing.effect.answers import answer_for, sample_of
from simulator.repricing.effect.market import position_of
from simulator.repricing.effect.solving import price_for_bill
from simulator.repricing.effect.study import Study
from simulator.views.effect import figures, words
from simulator.views.effect.caveats import caveats
from simulator.views.effect.named import Named, NamedCustomers

MAY_SEE_CUSTOMERS = ("simulator.view_customer", "simulator.view_supplypoint")
_NOT_FROM_A_SAMPLE = Text("The sample gives no such price. Wait for the exact figures.")


class Solution(NamedTuple):
    sentence: Text | Name
    is_found: bool


class TriedPrice(NamedTuple):
    price: Price
    now: Text
    tried: Text


def study_of(form: EffectForm) -> tuple[Study, Solution | None]:
    """A goal for one bill needs no customers, so it is solved here and becomes a tried price."""
    study = Study(form.question(), form.drafts)
    if (goal := form.bill_goal()) is None:
        return study, None
    try:
        solved = price_for_bill(study, study.question.tried, goal)
    except InputError as error:
        return study, Solution(error.text, is_found=False)
    tried = {**study.question.tried, goal.price: solved.price}
    sentence = words.bill_is_solved(study, goal, solved)
    question = study.question.model_copy(update={"tried": tried})
    return Study(question, form.drafts), Solution(sentence, is_found=True)


def stage_of(job: Job | None) -> str:
    """Return a value that changes whenever the job has something new to show."""
    if job is None or not job.is_unfinished:
        return "ended"
    return "rivals" if job.result else "bills"


class Results:
    def __init__(self, request: HttpRequest, form: EffectForm, follows_a_job: bool) -> None:
        self._form = form
        self._may_name = request.user.has_perms(MAY_SEE_CUSTOMERS)
        self.study, self._bill_solution = study_of(form)
        self.everyone = len(self.study.drafts.customers)
        sample = sample_of(self.study)
        self.job = jobs.job_for(self.study) if len(sample) < self.everyone else None
        self.exact, self.stage = jobs.exact_in(self.job), stage_of(self.job)
        self.answer = self.exact.answer if self.exact else answer_for(self.study, sample)
        self.sampled = len(sample) if len(sample) < self.everyone and not self.exact else None
        self.effect = self.answer.effect
        self._prices = self.answer.solved.among(self.study.question)
        self.after = self.study.after(self._prices)
        is_done = self.job is not None and self.job.status == Job.Status.DONE
        self.is_stopped = self.job is not None and not (self.job.is_unfinished or is_done)
        # Two tabs that each began their own job again would cancel each other's for ever.
        was_left = self.job is not None and self.job.status == Job.Status.CANCELLED
        self.starts_by_itself = (self.sampled and not self.job) or (was_left and not follows_a_job)

    @property
    def may_export(self) -> bool:
        return self._may_name and bool(self.everyone) and self.is_settled

    @property
    def customers_have_changed(self) -> bool:
        return bool(self.exact and self.exact.customers_then != jobs.customers_now(self.study))

    @property
    def is_settled(self) -> bool:
        """A price that was solved on a sample is not yet the one to keep."""
        return not (self.sampled and self.study.question.goal)

    @property
    def settled_query(self) -> str:
        return self._form.query(self._prices)

    @cached_property
    def tried(self) -> list[TriedPrice]:
        return [
            TriedPrice(each, *(price_in_words(yen, each.per) for yen in (each.value, tried)))
            for key, each in self.study.focus.prices.items()
            if (tried := self._prices.get(key, each.value)) != each.value
        ]

    @property
    def solution(self) -> Solution | None:
        if (goal := self.study.question.goal) is None:
            return self._bill_solution
        if why_not := self.answer.solved.why_not:
            # A sample may have nobody on the draft in which the price is tried.
            return Solution(_NOT_FROM_A_SAMPLE if self.sampled else why_not, is_found=False)
        price, yen = self.study.focus.prices[goal.price], self._prices[goal.price]
        return Solution(words.revenue_is_solved(price, yen, goal, bool(self.sampled)), True)

    @property
    def _scale(self) -> Decimal:
        return Decimal(self.everyone) / (self.sampled or self.everyone)

    @property
    def headline(self) -> Text:
        return words.on_revenue(self.effect, self._scale if self.sampled else None)

    @property
    def who_pays(self) -> Text:
        return words.on_customers(self.effect.customers, bool(self.sampled))

    @property
    def caveats(self) -> Iterator[Text]:
        return caveats(self.study, self.after)

    @property
    def money(self) -> list[figures.MoneyRow]:
        return figures.money_rows(self.effect, self._scale)

    @property
    def histogram(self) -> object:
        return figures.histogram(self.effect.bars)

    @property
    def by_size(self) -> list[figures.GroupRow]:
        return figures.rows_by_size(self.effect)

    @property
    def by_use(self) -> list[figures.GroupRow]:
        return figures.rows_by_use(self.effect)

    @cached_property
    def named(self) -> dict[str, Sequence[Named]]:
        effect, competition = self.effect, self.effect.competition
        lists = {
            "in_yen": effect.hardest_in_yen,
            "in_percent": effect.hardest_in_percent,
            "tempted": competition.most_tempted if competition else [],
        }
        ids = {pk for each in lists.values() for pk in each}
        found = NamedCustomers(self.study, self.after, ids, may_name=self._may_name)
        return {name: found.in_order(each) for name, each in lists.items()}

    @cached_property
    def market(self) -> figures.Market | Text:
        try:
            position = position_of(self.study, self.after, self._form.contract)
        except InputError as error:
            return error.text
        return figures.market(position, self._form.contract)
