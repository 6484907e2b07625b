"""Keeps the tests to the plans and months of release 1.0.0, so that new data changes no winner.

The plans' prices are still the shipped ones. A test marked `whole_catalogue` sees all the data.
"""

import tomllib
from dataclasses import replace
from pathlib import Path

from billing.catalogue import files, store
from billing.catalogue.records import FuelRecord, SubsidyRecord
from billing.engine.periods import Month


def _slugs_in(folder):
    plans = tomllib.loads((folder / "plans.toml").read_text("utf-8"))["plan"]
    return [plan["slug"] for plan in plans]


SHIPPED_PLANS = _slugs_in(files.SHIPPED)
_EXPORTED = Path(__file__).parents[1] / "releases" / "1.0.0" / "catalogue"
FIXED_PLANS = set(_slugs_in(_EXPORTED)) - {"fictional-b"}  # That one was never shipped.
LATER_PLANS = [slug for slug in SHIPPED_PLANS if slug not in FIXED_PLANS]
LAST_FIXED_MONTH = Month(2026, 11)


def without_later_plans(book):
    fuel = [row for row in book.indexes.fuel if row.month <= LAST_FIXED_MONTH]
    subsidies = {m: yen for m, yen in book.indexes.subsidies.items() if m <= LAST_FIXED_MONTH}
    return replace(
        book,
        plans={slug: plan for slug, plan in book.plans.items() if slug in FIXED_PLANS},
        indexes=replace(book.indexes, fuel=fuel, subsidies=subsidies),
    )


def hide_later_plans(cursor):
    """A plan with no published prices is offered nowhere."""
    for table in ("fuelprice", "historicalfuelprice", "subsidy", "historicalsubsidy"):
        cursor.execute(f"DELETE FROM billing_{table} WHERE bill_month > '{LAST_FIXED_MONTH}'")
    _set_state_of_later_plans(cursor, "replaced")


def show_later_plans(cursor):
    for kind in (FuelRecord, SubsidyRecord):
        for record in files.read_csv(kind, files.SHIPPED / files.FILE_OF[kind]):
            if record.bill_month > LAST_FIXED_MONTH:
                store.write(record)
    _set_state_of_later_plans(cursor, "published")


def _set_state_of_later_plans(cursor, state):
    """It takes a cursor, so that it serves for a server's database too."""
    if LATER_PLANS:
        slugs = ", ".join(f"'{slug}'" for slug in LATER_PLANS)
        cursor.execute(
            f"UPDATE billing_priceversion SET state = '{state}' "
            f"WHERE plan_id IN (SELECT id FROM billing_plan WHERE slug IN ({slugs}))"
        )
        # The same token means the same catalogue, so one test's price book serves the next.
        cursor.execute(f"UPDATE billing_revision SET token = 'later plans {state}'")
