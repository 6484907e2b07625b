"""A year for 100,000 customers under a draft, against 600,000 bills, and then for a million."""

import gc
import json
from decimal import Decimal
from functools import partial

from tests.benchmarks.harness import (
    Result,
    in_new_process,
    medians,
    peak_mb,
    report,
    seconds,
    set_up_django,
)

CUSTOMERS, PLAN = 100_000, "tepco-juryo-b"


def install():
    from django.core.management import call_command

    from billing.catalogue import publishing
    from billing.models import Plan
    from config.installation import load_shipped_data
    from simulator.comparison.ranking import next_month
    from tests.benchmarks.crowd import create_crowd

    call_command("migrate", verbosity=0)
    load_shipped_data()
    create_crowd(CUSTOMERS, on_plan=PLAN)
    return publishing.revise(Plan.objects.get(slug=PLAN), next_month().plus(2), "inferred").pk


def grow_to_a_million():
    from tests.benchmarks.crowd import copy_crowd

    copy_crowd(9)


def study_of(draft):
    from simulator.repricing.effect.study import Question, Study

    tried = {"amperes": Decimal(350), "tier-300": Decimal(35)}
    return Study(Question(drafts=[draft], focus=draft, tried=tried))


def a_year(draft, *, with_rivals=False, every=1):
    """It starts cold, as a job does, and reads the customers from the database."""
    from simulator.repricing.effect.answers import effect_on

    study = study_of(draft)
    customers = study.drafts.customers[::every]
    return effect_on(study, customers, study.question.tried, with_rivals=with_rivals).points


def priced_and_peak(draft):
    return a_year(draft), peak_mb()


def engine_bills(draft, count):
    """Bills of the same customers with their inputs ready, so that only the engine is timed."""
    from billing.engine.usage import Usage
    from simulator.repricing.points import Supplies, read_in_pages

    study, supplies, known, inputs = study_of(draft), Supplies(), {}, []
    book, months = study.drafts.book, tuple(study.months)
    for row in read_in_pages(study.drafts.plan_ids, study.drafts.customers[: count // 12]):
        supply = known.get(row[3:]) or known.setdefault(row[3:], supplies.of(row, book))
        used = zip(months, supply.kwh_in(months, json.loads(row[2])), strict=True)
        inputs += [(supply.plan, month, supply.contract, Usage(kwh)) for month, kwh in used]
    gc.freeze()  # or the collector would charge the year for walking these

    def work():
        for each in inputs:
            book.bill(*each)

    return work


def timings(draft):
    with_rivals = seconds(partial(a_year, draft, with_rivals=True, every=20)) * 20
    return *medians(partial(a_year, draft), engine_bills(draft, 600_000), rounds=3), with_rivals


def time_and_peak(draft):
    return seconds(partial(a_year, draft)), peak_mb()


def main():
    set_up_django()
    draft = in_new_process(install)
    priced, peak = in_new_process(priced_and_peak, draft)
    own, engine, with_rivals = in_new_process(timings, draft)
    in_new_process(grow_to_a_million)
    million, peak_of_million = in_new_process(time_and_peak, draft)
    timed = f"{own:.1f} s against {engine:.1f} s; with rivals about {with_rivals:.0f} s"
    report(
        [
            Result("share of customers priced", priced / CUSTOMERS, 1, at_least=True),
            Result("times 600,000 bills", own / engine, 1, timed),
            Result("peak memory of the process, MB", peak, 200),
            Result("a million, times 100,000", million / own, 12, f"{million:.0f} s"),
            Result("peak memory with a million, MB", peak_of_million, 200),
        ]
    )


if __name__ == "__main__":
    main()
