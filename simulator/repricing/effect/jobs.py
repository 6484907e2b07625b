"""The exact answer for every customer, and its export, outside a request."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import Max
from django.utils import timezone
from pydantic import TypeAdapter

from billing.engine.errors import InputError
from billing.engine.text import Text
from simulator.customers.jobs import keep_table
from simulator.jobs import Attempt, Cancelled, Lane, attempts, job
from simulator.models import Job, SupplyPoint
from simulator.repricing.effect.answers import Answer, effect_on, solve
from simulator.repricing.effect.exporting import effect_rows
from simulator.repricing.effect.study import Progress, Question, Study

_OVERTAKEN = Text("Prices changed, or others were tried, before it had finished.")
_TIMEOUT = timedelta(hours=6)


@dataclass
class Exact:
    answer: Answer
    at: datetime
    customers_then: list[int | None]


_AS_JSON = TypeAdapter(Exact)


def customers_now(study: Study) -> list[int | None]:
    """Return figures that change when a supply point is added, changed or erased."""
    edits = SupplyPoint.history.aggregate(last=Max("pk"))
    return [len(study.drafts.customers), edits["last"]]


def _study_for(question: dict[str, Any], digest: str) -> Study:
    try:
        study = Study(Question.model_validate(question))
    except InputError as error:
        raise Cancelled(_OVERTAKEN) from error
    if study.digest != digest:
        raise Cancelled(_OVERTAKEN)
    return study


def _arguments(study: Study) -> dict[str, Any]:
    return {"question": study.question.model_dump(mode="json"), "digest": study.digest}


@job(Text("Working out the effect of draft prices"), Lane.UPKEEP, timeout=_TIMEOUT)
def work_out(attempt: Attempt, question: dict[str, Any], digest: str) -> Text:
    """Rivals take the longest, so the figures are stored once without them."""
    study = _study_for(question, digest)
    customers, then, at = study.drafts.customers, customers_now(study), timezone.now()

    def between(start: int, end: int) -> Progress:
        return lambda done, total: attempt.progress(
            start * total + (end - start) * min(done, total), 100 * total
        )

    percent = 30 if study.question.goal else 0
    solved = solve(study, customers, between(0, percent))
    tried = solved.among(study.question)
    for with_rivals, part in ((False, (percent, percent + 10)), (True, (percent + 10, 100))):
        effect = effect_on(study, customers, tried, between(*part), with_rivals=with_rivals)
        exact = Exact(Answer(solved, effect), at, then)
        attempt.hold(result=_AS_JSON.dump_python(exact, mode="json"))
    return Text("Supply points repriced: %(count)s.", count=effect.points)


def job_for(study: Study) -> Job | None:
    """Return the latest job on this very question, whoever asked it."""
    return work_out.jobs().filter(arguments__digest=study.digest).first()


def exact_in(found: Job | None) -> Exact | None:
    return _AS_JSON.validate_python(found.result) if found and found.result else None


@transaction.atomic
def start_for(study: Study, owner: Any) -> Job:
    """Whoever tries another price no longer waits for the last one."""
    about = f"draft {study.question.focus}"
    unfinished = work_out.jobs().unfinished()
    others = unfinished.filter(owner=owner, about=about).exclude(arguments__digest=study.digest)
    attempts.finish(others, Job.Status.CANCELLED, _OVERTAKEN)
    under_way = unfinished.filter(arguments__digest=study.digest).first()
    return under_way or work_out.start(about=about, owner=owner, **_arguments(study))


@job(
    Text("Exporting the effect of draft prices"),
    Lane.FILES,
    timeout=_TIMEOUT,
    permissions=("view_supplypoint",),
)
def export(attempt: Attempt, question: dict[str, Any], digest: str, name: str) -> Text:
    rows = effect_rows(_study_for(question, digest), attempt.progress)
    return keep_table(attempt, rows, name.rpartition(".")[2])


def start_export(study: Study, name: str, owner: Any) -> Job:
    return export.start(owner=owner, name=name, **_arguments(study))
