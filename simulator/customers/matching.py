"""Decides which stored customer and supply point a row is about, so that none is made twice."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

from django.db.models import Model, QuerySet

from billing.engine.errors import InputError
from billing.engine.text import Text
from simulator.contacts.keys import KEY_LENGTH, fold, phone_digits
from simulator.customers import cells
from simulator.customers.entries import Entry
from simulator.models import Customer, SupplyPoint

_Row = TypeVar("_Row", bound=Model)
_VALUES_A_QUERY = 10_000
Trait = tuple[str, str, str]


def having(rows: QuerySet[_Row], column: str, values: Iterable[object]) -> Iterator[_Row]:
    """Filter like `column__in`, but for more values than one query can take."""
    wanted = list(set(values) - {"", None})
    for start in range(0, len(wanted), _VALUES_A_QUERY):
        yield from rows.filter(**{f"{column}__in": wanted[start : start + _VALUES_A_QUERY]})


def _traits(values: Mapping[str, Any]) -> set[Trait]:
    """Pair the name with each contact detail. Records that share a pair are one customer."""
    name = fold(values.get("name", ""))
    contacts = {
        "phone": phone_digits(values.get("phone", "")),
        "email": values.get("email", "").lower(),
        "address": fold(values.get("address", "")),
    }
    return {(name, way, each) for way, each in contacts.items() if each} or {(name, "", "")}


def _is_named(customer: Customer, values: Mapping[str, Any]) -> bool:
    return fold(customer.name) == fold(values.get("name", ""))


class Register:
    """The stored records that a file may refer to, and those that it has added so far."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        self._by_number: dict[str, Customer] = {}
        self._by_trait: dict[Trait, list[Customer]] = defaultdict(list)
        self._by_digits: dict[str, list[Customer]] = defaultdict(list)
        self._points: dict[int, list[SupplyPoint]] = defaultdict(list)  # Keys are id(customer).
        self._point_by_number: dict[str | None, SupplyPoint] = {}
        self._claimed: dict[int, SupplyPoint] = {}

        stored = {customer.pk: customer for customer in _candidates(entries)}
        for customer in stored.values():
            self.note(customer)
            if customer.number.isdigit():
                self._by_digits[customer.number.lstrip("0")].append(customer)
        for point in having(SupplyPoint.objects.all(), "customer_id", stored):
            point.customer = stored[point.customer_id]
            self._points[id(point.customer)].append(point)
            self.note_point(point)

    def note(self, customer: Customer) -> None:
        """Let later rows find the customer, under their present details too."""
        self._by_number[customer.number] = customer
        for trait in _traits(vars(customer)):
            if not any(known is customer for known in self._by_trait[trait]):
                self._by_trait[trait].append(customer)

    def note_point(self, point: SupplyPoint) -> None:
        self._point_by_number[point.number] = point

    def customer_for(self, entry: Entry) -> Customer | None:
        values = entry.customer
        if "number" in values:
            return self._numbered(entry)
        point = self._point_by_number.get(entry.point.get("number"))
        if point and ("name" not in values or _is_named(point.customer, values)):
            return point.customer
        traits = _traits(values)
        found = {id(each): each for trait in traits for each in self._by_trait.get(trait, ())}
        alike = list(found.values())
        if len(alike) > 1:
            alike = [each for each in alike if _traits(vars(each)) == traits]
            if len(alike) != 1:
                problem = Text("Several customers match this row. Give its customer number.")
                raise InputError("", problem)
        return alike[0] if alike else None

    def _numbered(self, entry: Entry) -> Customer | None:
        """A spreadsheet drops leading zeros, so the name must decide between 0123 and 123."""
        values = entry.customer
        number = values["number"]
        exact = self._by_number.get(number)
        if not number.isdigit() or (exact and _is_named(exact, values)):
            return exact
        if entry.number_is_doubtful and cells.looks_rounded(number):
            raise InputError("", cells.DAMAGED)
        twins = [each for each in self._by_digits.get(number.lstrip("0"), ()) if each is not exact]
        if len(named := [each for each in twins if _is_named(each, values)]) == 1:
            return named[0]
        longer = [each for each in twins if len(each.number) > len(number)]
        if longer and not exact and entry.number_is_doubtful:
            problem = Text(
                "The customer number may have lost its leading zeros: %(number)s is registered.",
                number=longer[0].number,
            )
            raise InputError("", problem)
        return exact

    def point_for(self, customer: Customer, entry: Entry, *, is_repeat: bool) -> SupplyPoint | None:
        """Return a stored or new supply point, or None if a repeated row would duplicate one."""
        values = entry.point
        point = self._point_by_number.get(values.get("number"))
        if point and point.customer is not customer:
            problem = Text("This supply point number belongs to another customer.")
            raise InputError("", problem)
        point = point or self._unclaimed(customer, values)
        if point is None:
            if is_repeat:
                return None
            point = SupplyPoint(customer=customer)
        self._claimed[id(point)] = point
        return point

    def _unclaimed(self, customer: Customer, values: Mapping[str, Any]) -> SupplyPoint | None:
        """Rows and supply points that have no number pair off in order."""
        alike = [
            point
            for point in self._points.get(id(customer), ())
            if id(point) not in self._claimed
            and point.area == values.get("area", point.area)
            and point.use == values.get("use", point.use)
        ]
        if "number" in values:
            return next((point for point in alike if not point.number), None)
        same_size = [point for point in alike if point.contract == values.get("contract")]
        alike = same_size or alike
        unnumbered = [point for point in alike if not point.number]
        if len(alike) > 1 and not (unnumbered and ("area" in values or "use" in values)):
            problem = Text("The customer has several supply points. Give this one's number.")
            raise InputError("", problem)
        return next(iter(unnumbered or alike), None)


def _candidates(entries: Sequence[Entry]) -> Iterator[Customer]:
    customers = Customer.objects.all()
    numbers = {entry.customer.get("number", "") for entry in entries}
    if digits := {number.lstrip("0") for number in numbers if number.isdigit()}:
        padded = customers.filter(number__startswith="0").values_list("number", flat=True)
        numbers |= digits | {number for number in padded if number.lstrip("0") in digits}
    names = (
        fold(entry.customer.get("name", ""))[:KEY_LENGTH]
        for entry in entries
        if "number" not in entry.customer
    )
    yield from having(customers, "number", numbers)
    yield from having(customers, "name_key", names)
    yield from having(customers, "supply_points__number", (e.point.get("number") for e in entries))
