"""The contracts of a call. Each is a scenario, beside the text in the fields of its form."""

import hashlib
import re
import secrets
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NotRequired, TypedDict
from urllib.parse import parse_qsl, urlencode

from django.db.models import QuerySet

from billing.catalogue import price_book
from billing.engine.errors import InputError
from billing.engine.plans import Use
from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from simulator.comparison.links import query_of
from simulator.comparison.scenario import ResolvedScenario, Scenario, resolve
from simulator.customers.scenarios import record_problems, scenario_of, vanished
from simulator.models import Customer, SupplyPoint

MAX_CONTRACTS = 6
MAX_LENGTH = 40_000


class Draft(TypedDict):
    key: str
    query: str  # The form's fields as they were last typed, mistakes included.
    plan: str  # The plan to quote. Left empty, it is the cheapest.
    # It is None while a field is wrong, and missing until the fields have first been read.
    scenario: NotRequired[dict[str, Any] | None]
    confirmed: NotRequired[bool]  # The rep has said that the example use is really the caller's.


def new_draft(query: str = "") -> Draft:
    return {"key": secrets.token_hex(4), "query": query, "plan": ""}


def draft_of(scenario: Scenario) -> Draft:
    """Fill a form from it. It is quoted only as that form, with its checks, shows it."""
    return new_draft(query_of(scenario))


def copy_of(draft: Draft) -> Draft:
    """Return the same contract for another call, with the plan to quote not yet chosen."""
    copy = draft.copy()
    copy.update(new_draft(draft["query"]))
    return copy


def resolved(book: PriceBook, draft: Draft) -> ResolvedScenario | None:
    """Return None if it has no scenario that can be priced. Its form then says why."""
    with suppress(InputError):
        if stored := draft.get("scenario"):
            return resolve(book, Scenario.from_json(stored))
    return None


def upload_key(draft: Draft) -> str:
    """Read it from the typed text, which keeps it even while the use is stated in another way."""
    found = re.search(r"(?:^|&)upload=([\w-]{32})", draft["query"])
    return found[1] if found else ""


def drop_vanished_options(book: PriceBook, draft: Draft) -> list[Text]:
    """Take out the options that the catalogue has lost, and say so. No form could untick them."""
    pairs = parse_qsl(draft["query"], keep_blank_values=True)
    lost = [pair for pair in pairs if pair[0] == "options" and pair[1] not in book.options]
    if lost:
        draft["query"] = urlencode([pair for pair in pairs if pair not in lost])
        draft.pop("scenario", None)
    return [vanished(slug) for _name, slug in lost]


def _points_for_a_call(customer: Customer) -> QuerySet[SupplyPoint]:
    points = SupplyPoint.objects.filter(customer=customer).exclude(use=Use.NIGHT_STORAGE)
    return points.select_related("customer", "plan", "agreed_prices")[:MAX_CONTRACTS]


def scenarios_of(customer: Customer) -> list[Scenario]:
    """Return one for each supply point that a call can take."""
    known = price_book().options
    return [
        scenario.but(options=tuple(slug for slug in scenario.options if slug in known))
        for scenario in map(scenario_of, _points_for_a_call(customer))
    ]


def left_out(customer: Customer) -> list[Text]:
    """Say what `scenarios_of` passes over, and what is wrong in the records that it takes."""
    uses = list(customer.supply_points.values_list("use", flat=True))
    night = uses.count(Use.NIGHT_STORAGE)
    book = price_book()
    notes = [
        Text(
            "In the customer's record, %(point)s: %(problem)s", point=str(point), problem=each.text
        )
        for point in _points_for_a_call(customer)
        for each in record_problems(book, point)
    ]
    if night:
        notes.append(Text("A separate night circuit is not compared, and is left out of quotes."))
    if (over := len(uses) - night - MAX_CONTRACTS) > 0:
        too_many = Text(
            "A call and its quote hold at most %(most)s contracts. Supply points left out: "
            "%(count)s. To quote one, enter it in place of another.",
            most=MAX_CONTRACTS,
            count=over,
        )
        notes.append(too_many)
    return notes


def digest_of(queries: Sequence[str]) -> str:
    return hashlib.sha256(" ".join(queries).encode()).hexdigest()


def records_digest(scenarios: Sequence[Scenario]) -> str:
    return digest_of([query_of(scenario) for scenario in scenarios])
