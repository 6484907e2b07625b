"""Reads many customers in short queries. One long query would keep a snapshot open, and with it
every page of the database that an erasure has since overwritten."""

from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet

from simulator.models import Customer

_CUSTOMERS_A_PAGE = 1000


def pages(customers: QuerySet[Customer], *fields: str) -> Iterator[list[tuple[Any, ...]]]:
    """Yield lists of records, one for each supply point, that begin with the customer's id."""
    if customers.query.has_filters() or customers.query.is_sliced:
        customers = Customer.objects.filter(pk__in=customers.values("pk"))
    last = 0
    while True:
        ids = customers.filter(pk__gt=last).order_by("pk").values("pk")[:_CUSTOMERS_A_PAGE]
        in_order = Customer.objects.filter(pk__in=ids).order_by("pk", "supply_points__pk")
        page = list(in_order.values_list("pk", *fields))
        yield page
        if len({record[0] for record in page}) < _CUSTOMERS_A_PAGE:
            return
        last = page[-1][0]
