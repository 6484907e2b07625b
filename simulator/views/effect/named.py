"""The few customers whom the page singles out. They are read afresh, so an erased one is gone."""

from collections.abc import Collection
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple

from billing.engine.errors import InputError
from billing.engine.price_book import PriceBook
from simulator.models import Customer
from simulator.repricing.customer_book import Repriced, by_customer
from simulator.repricing.effect.rivals import Elsewhere, Rivals
from simulator.repricing.effect.study import Study
from simulator.views.effect.words import percent_of


class Named(NamedTuple):
    customer: Customer | None  # It is None for staff who may not see customers.
    contracts: str
    kwh_a_month: int
    before: int
    change: int
    elsewhere: list[Elsewhere]  # This has the cheapest other plan of each point that has one.

    @property
    def percent(self) -> Decimal | None:
        return percent_of(self.change, self.before)


class NamedCustomers:
    def __init__(
        self, study: Study, after: PriceBook, ids: Collection[int], *, may_name: bool
    ) -> None:
        self._rivals = Rivals(study.before, after, study.question.conditions)
        customers = Customer.objects.in_bulk(list(ids)) if may_name else {}
        self._found = {
            points[0].customer_id: self._named(customers.get(points[0].customer_id), points)
            for own in by_customer(study.repriced(after, sorted(ids)))
            if (points := [each for each in own if isinstance(each, Repriced)])
        }

    def in_order(self, ids: list[int]) -> list[Named]:
        return [self._found[pk] for pk in ids if pk in self._found]

    def _named(self, customer: Customer | None, points: list[Repriced]) -> Named:
        elsewhere = []
        for point in points:
            with suppress(InputError):
                if choices := list(filter(None, self._rivals.choices_of(point).cheaper)):
                    elsewhere.append(max(choices, key=lambda each: each.saving))
        return Named(
            customer,
            " + ".join(str(each.old.contract) for each in points if each.old.contract),
            sum(sum(each.kwh) for each in points) // 12,
            sum(each.before.total for each in points),
            sum(each.change for each in points),
            elsewhere,
        )
