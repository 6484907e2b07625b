"""A study's answer, from a sample of its customers or from them all."""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from billing.engine.errors import InputError
from billing.wording import say
from simulator.comparison.ranking import plans_for
from simulator.repricing.effect.rivals import Rivals
from simulator.repricing.effect.solving import with_revenue_goal_met
from simulator.repricing.effect.study import Progress, Study
from simulator.repricing.effect.totals import Effect, effect_of

_LARGEST_SAMPLE, _SMALLEST_SAMPLE = 300, 30
_YEARS_AT_ONCE = 9000  # Each customer is priced on every rival, so many rivals shrink the sample.


@dataclass
class Answer:
    tried: dict[str, Decimal]  # Any price that was solved for is among them.
    effect: Effect
    unsolved: tuple[str, str] | None = None  # This says why, in Japanese and in English.


def sample_of(study: Study) -> Sequence[int]:
    """Draw the same customers each time, so that the figures move only with the prices."""
    everyone, plan = study.drafts.customers, study.plan_in(study.after({}))
    rivals = len(plans_for(study.before, plan.area, plan.use)) if plan.area else 0
    size = max(min(_YEARS_AT_ONCE // max(rivals, 1), _LARGEST_SAMPLE), _SMALLEST_SAMPLE)
    if len(everyone) <= size:
        return everyone
    return [
        everyone[place] for place in sorted(random.Random(0).sample(range(len(everyone)), size))
    ]


def prices_for(
    study: Study, customers: Sequence[int], progress: Progress = lambda *_: None
) -> tuple[dict[str, Decimal], tuple[str, str] | None]:
    """Return the prices to try, and why a goal could not be met, if it could not."""
    try:
        return with_revenue_goal_met(study, customers, progress), None
    except InputError as error:
        return study.question.tried, (say(error.text, "ja"), say(error.text, "en"))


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
    tried, unsolved = prices_for(study, customers)
    return Answer(tried, effect_on(study, customers, tried), unsolved)
