"""Applications for the retailer's own system: a row for each contract, with fixed headings."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal

from django.db.models import QuerySet
from django.utils import timezone

from simulator.customers.spreadsheets import Cell, grouped_supply_point
from simulator.leads.inbox import customer_of
from simulator.models import Lead

_OF_THE_APPLICATION = (
    *("application", "received_at", "status", "status_at", "rep", "customer_number"),
    *("name", "kana", "kind", "phone", "email", "postal_code", "address"),
    *("supply_point_number", "present_customer_number", "message", "consent", "quote"),
)
_OF_A_CONTRACT = (
    *("contract", "area", "use", "contract_unit", "contract_size"),
    *("plan", "present_plan", "options", "annual_yen"),
)


def application_rows(leads: QuerySet[Lead]) -> Iterator[list[Cell]]:
    yield [*_OF_THE_APPLICATION, *_OF_A_CONTRACT]
    applications = leads.filter(kind=Lead.Kind.APPLICATION).select_related("quote__customer", "rep")
    for lead in applications.order_by("pk").iterator(100):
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
                *(
                    *head,
                    place,
                    each["area"],
                    each["use"],
                    size.get("unit"),
                    Decimal(size["size"]) if size else None,
                ),
                *(each["offered"]["plan"], current.get("plan"), " ".join(each["options"])),
                each["offered"]["annual"],
            ]


def _moment(when: datetime | None) -> str | None:
    return timezone.localtime(when).isoformat(timespec="seconds") if when else None
