"""Applications for the retailer's own system: a row for each contract, with fixed headings."""

from collections.abc import Callable, Iterator
from datetime import datetime
from decimal import Decimal

from django.db.models import QuerySet
from django.utils import timezone

from billing.engine.text import Text
from billing.parsing.tables.text_cells import marked_if_formula
from simulator.customers.jobs import file_job, keep_table
from simulator.customers.spreadsheets import Cell, grouped_supply_point
from simulator.jobs import Attempt
from simulator.leads.inbox import customer_of
from simulator.models import Lead

_LEADS_A_QUERY = 100
_OF_THE_APPLICATION = (
    *("application", "received_at", "status", "status_at", "rep", "customer_number"),
    *("name", "kana", "kind", "phone", "email", "postal_code", "address"),
    *("supply_point_number", "present_customer_number", "message", "consent", "quote"),
)
_OF_A_CONTRACT = (
    *("contract", "area", "use", "contract_unit", "contract_size"),
    *("plan", "present_plan", "options", "annual_yen"),
)


def applications(status: str) -> QuerySet[Lead]:
    """An empty status stands for all."""
    leads = Lead.objects.filter(kind=Lead.Kind.APPLICATION)
    return leads.filter(status=status) if status else leads


@file_job(Text("Exporting applications"), permissions=("view_lead",))
def export(attempt: Attempt, name: str, status: str) -> Text:
    rows = application_rows(applications(status), attempt.progress)
    return keep_table(attempt, rows, name.rpartition(".")[2], marked_if_formula)


def _in_short_queries(
    leads: QuerySet[Lead], progress: Callable[[int, int], object]
) -> Iterator[Lead]:
    ids = list(leads.order_by("pk").values_list("pk", flat=True))
    for start in range(0, len(ids), _LEADS_A_QUERY):
        progress(start, len(ids))
        some = Lead.objects.filter(pk__in=ids[start : start + _LEADS_A_QUERY])
        yield from some.select_related("quote__customer", "rep").order_by("pk")


def application_rows(
    leads: QuerySet[Lead], progress: Callable[[int, int], object] = lambda done, total: None
) -> Iterator[list[Cell]]:
    yield [*_OF_THE_APPLICATION, *_OF_A_CONTRACT]
    for lead in _in_short_queries(leads.filter(kind=Lead.Kind.APPLICATION), progress):
        assert lead.quote is not None
        customer = customer_of(lead)
        head: list[Cell] = [
            *(lead.number, _moment(lead.created_at), lead.status, _moment(lead.status_at)),
            *(lead.rep.get_username() if lead.rep else "", customer.number if customer else ""),
            *(lead.name, lead.kana, "business" if lead.is_business else "home"),
            *(lead.phone, lead.email, lead.postal_code, lead.address),
            *(grouped_supply_point(lead.supply_point), lead.present_number),
            *(lead.message, lead.consent, lead.quote.number),
        ]
        for place, each in enumerate(lead.quote.frozen["contracts"], start=1):
            size, current = each["contract"] or {}, each["current"] or {}
            yield [
                *(*head, place, each["area"], each["use"]),
                *(size.get("unit"), Decimal(size["size"]) if size else None),
                *(each["offered"]["plan"], current.get("plan"), " ".join(each["options"])),
                each["offered"]["annual"],
            ]


def _moment(when: datetime | None) -> str | None:
    return timezone.localtime(when).isoformat(timespec="seconds") if when else None
