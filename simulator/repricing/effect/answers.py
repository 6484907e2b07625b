"""A study's answer, from a sample of its customers or from them all."""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from billing.engine.errors import InputError
from billing.engine.text import Name
from billing.wording import say
from simulator.comparison.ranking import plans_for
from simulator.repricing.effect.rivals import Rivals
from simulator.repricing.effect.solving import price_for_revenue
from simulator.repricing.effect.study import Progress, Question, Study
from simulator.repricing.effect.totals import Effect, effect_of

_LARGEST_SAMPLE, _SMALLEST_SAMPLE = 300, 30
_YEARS_AT_ONCE = 9000  # Each customer is priced on every rival, so many rivals shrink the sample.


class Solved(NamedTuple):
    """With no goal for revenue, it has neither a price nor a reason."""

    price: Decimal | None = None
    why_not: Name | None = None

    def among(self, question: Question) -> dict[str, Decimal]:
        """Return all the prices that are being tried."""
        if question.goal is None or self.price is None:
            return question.tried
        return {**question.tried, question.goal.price: self.price}


@dataclass
class Answer:
    solved: Solved
    effect: Effect


def sample_of(study: Study) -> Sequence[int]:
    """Draw the same customers each time, so that the figures move only with the prices."""
    everyone, plan = study.drafts.customers, study.plan_in(study.drafts.as_published)
    rivals = len(plans_for(study.before, plan.area, plan.use)) if plan.area else 0
    size = max(min(_YEARS_AT_ONCE // max(rivals, 1), _LARGEST_SAMPLE), _SMALLEST_SAMPLE)
    if len(everyone) <= size:
        return everyone
    return [
        everyone[place] for place in sorted(random.Random(0).sample(range(len(everyone)), size))
    ]


def solve(study: Study, customers: Sequence[int], progress: Progress = lambda *_: None) -> Solved:
    if (goal := study.question.goal) is None:
        return Solved()
    try:
        return Solved(price_for_revenue(study, goal, customers, progress))
    except InputError as error:
        return Solved(why_not=Name(say(error.text, "ja"), say(error.text, "en")))


def effect_on(
    study: Study,
    customers: Sequence[int],
    tried: dict[str, Decimal],
    progress: Progress = lambda *_: None,
    *,
    with_rivals: bool = True,
) -> Effect:
    after = study.after(tried)
    rivals = Rivals(study.before, after, study.question.conditions) if with_rivals else None
    return effect_of(study.repriced(after, customers, progress), rivals)


def answer_for(study: Study, customers: Sequence[int]) -> Answer:
    solved = solve(study, customers)
    return Answer(solved, effect_on(study, customers, solved.among(study.question)))
