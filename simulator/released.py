"""Functions and classes of earlier releases, as thin wrappers around what replaced them."""

from collections.abc import Mapping
from typing import NamedTuple

from django.db.models import QuerySet

from billing.engine.areas import Area
from billing.engine.lines import Bill
from billing.engine.plans import Use
from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from simulator.bill_check.request import BillRequest
from simulator.bill_check.to_comparison import scenario_of_bill
from simulator.calculators import CALCULATORS
from simulator.comparison.links import query_of
from simulator.customers.scenarios import recorded_months
from simulator.desk import call_backs, last_inputs
from simulator.desk.drafts import scenarios_of
from simulator.forms import comparison
from simulator.models import Call, Customer
from simulator.places.prefectures import Prefecture
from simulator.usage.year import ShapedYear

MAX_FOUND = 5000
SIZING, METERING, PAYMENTS, CONTRACTS = (
    tuple(each for each in CALCULATORS.values() if each.answer.__module__.endswith(topic))
    for topic in ("sizing", "metering", "payments", "contracts")
)


class Inputs(comparison.Inputs):
    way = property(lambda inputs: inputs.usage_form)
    ways = property(lambda inputs: inputs.usage_forms)


class Carried(NamedTuple):
    query: str
    notes: list[Text]


def carry(
    book: PriceBook, request: BillRequest, bill: Bill, prefecture: Prefecture, area: Area
) -> Carried | None:
    if found := scenario_of_bill(book, request, bill, prefecture, area):
        night = found.scenario.night_share(book)
        return Carried(query_of(found.scenario.but(night_percent=night)), found.notes)
    return None


def call_backs_due() -> QuerySet[Call]:
    due = call_backs.due().filter(customer__do_not_call=False)
    return Call.objects.filter(call_backs__in=due).order_by("call_back_on", "pk")


def goes_on_from_the_last(call: Call) -> bool:
    return not call.revision and last_inputs.taken_up_by(call) is not None


def queries_of(customer: Customer) -> list[str]:
    return [query_of(scenario) for scenario in scenarios_of(customer)]


def year_of(usage: Mapping[str, int], area: Area, use: Use) -> ShapedYear:
    months = recorded_months(usage, area, use)
    return ShapedYear(months.kwh, notes=months.notes)
