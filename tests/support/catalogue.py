"""Keeps the tests to the plans of release 1.0.0, so that a new plan changes nobody's winner.

Their prices are still the shipped ones. A test marked `whole_catalogue` sees every shipped plan.
"""

import tomllib
from dataclasses import replace
from pathlib import Path

from billing.catalogue import files


def _slugs_in(folder):
    plans = tomllib.loads((folder / "plans.toml").read_text("utf-8"))["plan"]
    return [plan["slug"] for plan in plans]


SHIPPED_PLANS = _slugs_in(files.SHIPPED)
_EXPORTED = Path(__file__).parents[1] / "releases" / "1.0.0" / "catalogue"
FIXED_PLANS = set(_slugs_in(_EXPORTED)) - {"fictional-b"}  # That one was never shipped.
LATER_PLANS = [slug for slug in SHIPPED_PLANS if slug not in FIXED_PLANS]


def without_later_plans(book):
    return replace(book, plans={k: plan for k, plan in book.plans.items() if k in FIXED_PLANS})


def hide_later_plans(cursor):
    """A plan with no published prices is offered nowhere."""
    _set_state_of_later_plans(cursor, "replaced")


def show_later_plans(cursor):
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
