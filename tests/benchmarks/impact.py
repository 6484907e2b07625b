"""The fuel preview's effect on 100,000 stored customers, against the engine's 200,000 bills."""

import gc

from tests.benchmarks.harness import Result, in_new_process, medians, peak_mb, report, set_up_django

CUSTOMERS = 100_000


def install():
    from django.core.management import call_command

    from config.installation import load_shipped_data
    from tests.benchmarks.crowd import create_crowd

    call_command("migrate", verbosity=0)
    load_shipped_data()
    create_crowd(CUSTOMERS)


def preview():
    from billing.catalogue import price_book
    from billing.engine.adjustments import FuelPrices
    from simulator.comparison.ranking import next_month
    from simulator.repricing.fuel_impact import impact_of

    return impact_of(price_book(), next_month(), FuelPrices(120_000, 110_000, 25_000))


def queries_and_peak():
    from django.db import connection
    from django.test.utils import CaptureQueriesContext

    from billing.catalogue import price_book

    price_book()
    with CaptureQueriesContext(connection) as queries:
        impact = preview()
    return impact, len(queries), peak_mb()


def two_bills_each():
    """The same customers' bills with their inputs ready, so that only the engine is timed."""
    from billing.catalogue import price_book
    from simulator.comparison.ranking import next_month
    from simulator.repricing.released import supply_groups, usage_on

    book, month = price_book(), next_month()
    inputs = {
        customer: (plan, contract, usage_on(plan, month, kwh), options)
        for plan, contract, options, uses in supply_groups(book, month)
        for customer, kwh in zip(*uses, strict=True)
    }
    bills = [inputs[customer] for customer in sorted(inputs) for _ in range(2)]
    gc.freeze()  # or the collector would charge the preview for walking these

    def work():
        for plan, contract, usage, options in bills:
            book.bill(plan, month, contract, usage, options=options)

    return work


def main():
    set_up_django()
    in_new_process(install)
    impact, queries, peak = in_new_process(queries_and_peak)
    own, engine = medians(preview, two_bills_each(), rounds=7)
    report(
        [
            Result("share of customers priced", impact.priced / CUSTOMERS, 1, at_least=True),
            Result("times 200,000 bills", own / engine, 1, f"{own:.2f} s against {engine:.2f} s"),
            Result("queries", queries, 5),
            Result("peak memory of the process, MB", peak, 200),
        ]
    )


if __name__ == "__main__":
    main()
