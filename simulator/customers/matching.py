"""Decides which stored customer and supply point a row is about, so that none is made twice."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

from django.db.models import QuerySet

from billing.engine.errors import InputError
from billing.engine.text import Text
from simulator.contacts.keys import KEY_LENGTH, fold
from simulator.customers import cells, identities
from simulator.customers.entries import Entry
from simulator.customers.identities import Details, Trait, spelt, traits
from simulator.models import Customer, SupplyPoint

_Row = TypeVar("_Row")
_VALUES_A_QUERY = 10_000


def having(rows: QuerySet[Any, _Row], column: str, values: Iterable[object]) -> Iterator[_Row]:
    """Filter like `column__in`, but for more values than one query can take."""
    wanted = list(set(values) - {"", None})
    for start in range(0, len(wanted), _VALUES_A_QUERY):
        yield from rows.filter(**{f"{column}__in": wanted[start : start + _VALUES_A_QUERY]})


def _is_named(customer: Customer, values: Mapping[str, Any]) -> bool:
    return fold(customer.name) == fold(values.get("name", ""))


def _sharing(own: set[Trait], index: Mapping[Trait, list[Customer]]) -> list[Customer]:
    return list({id(each): each for trait in sorted(own) for each in index.get(trait, ())}.values())


def _only(alike: Sequence[Customer]) -> Customer | None:
    if len(alike) > 1:
        raise InputError("", Text("Several customers match this row. Give its customer number."))
    return alike[0] if alike else None


class Register:
    """The stored records that a file may refer to, and those that it has added so far."""

    def __init__(self, entries: Sequence[Entry], unindexed: Iterable[int] | None = None) -> None:
        """`unindexed` has the ids that `_unindexed` would find, if a scan has found them before."""
        self._by_number: dict[str, Customer] = {}
        self._by_trait: dict[Trait, list[Customer]] = defaultdict(list)
        self._by_digits: dict[str, list[Customer]] = defaultdict(list)
        self._points: dict[int, list[SupplyPoint]] = defaultdict(list)  # Keys are id(customer).
        self._point_by_number: dict[str | None, SupplyPoint] = {}
        self._claimed: dict[int, SupplyPoint] = {}
        self._earlier: dict[int, list[Details]] = defaultdict(list)  # Keys are customer.pk.
        self._by_earlier_trait: dict[Trait, list[Customer]] = defaultdict(list)
        self._by_earlier_number: dict[str, list[Customer]] = defaultdict(list)
        self._by_earlier_phone: dict[str, list[Customer]] = defaultdict(list)

        stored = {customer.pk: customer for customer in _candidates(entries, unindexed)}
        for customer in stored.values():
            self.note(customer)
            if customer.number.isdigit():
                self._by_digits[customer.number.lstrip("0")].append(customer)
        for earlier in having(identities.earlier_selves(), "id", stored):
            self._earlier[earlier["id"]].append(earlier)
        for pk, selves in self._earlier.items():
            self._note_earlier(stored[pk], selves)
        for point in having(SupplyPoint.objects.all(), "customer_id", stored):
            point.customer = stored[point.customer_id]
            self._points[id(point.customer)].append(point)
            self.note_point(point)

    def note(self, customer: Customer) -> None:
        """Let later rows find the customer, under their present details too."""
        self._by_number[customer.number] = customer
        for trait in traits(vars(customer)):
            if not any(known is customer for known in self._by_trait[trait]):
                self._by_trait[trait].append(customer)

    def _note_earlier(self, customer: Customer, selves: Sequence[Details]) -> None:
        for trait in traits(vars(customer), *selves):
            self._by_earlier_trait[trait].append(customer)
        for number in {earlier["number"] for earlier in selves}:
            self._by_earlier_number[number].append(customer)
        for phone in {spelt(earlier, "phone") for earlier in selves} - {""}:
            self._by_earlier_phone[phone].append(customer)

    def note_point(self, point: SupplyPoint) -> None:
        self._point_by_number[point.number] = point

    def customer_for(self, entry: Entry) -> Customer | None:
        """Match by present details if possible, and else by those from before an edit."""
        values = entry.customer
        if "number" in values:
            renumbered = self._by_earlier_number.get(values["number"], ())
            return self._numbered(entry) or _only(
                [each for each in renumbered if self._was_named(each, values)]
            )
        point = self._point_by_number.get(entry.point.get("number"))
        if point and ("name" not in values or self._was_named(point.customer, values)):
            return point.customer
        own = traits(values)
        alike = _sharing(own, self._by_trait) or _sharing(own, self._by_earlier_trait)
        if len(alike) > 1:
            alike = [each for each in alike if traits(vars(each)) == own] or alike
        return _only(alike)

    def outdated(self, customer: Customer, values: Details) -> list[str]:
        """Return the fields in which the row has a value that has since been replaced."""
        return [
            field
            for field in identities.FIELDS
            if field in values
            and any(
                spelt(earlier, field) == spelt(values, field) != spelt(vars(customer), field)
                for earlier in self._earlier.get(customer.pk, ())
            )
        ]

    def refuser_with(self, own: set[Trait], phone: str) -> Customer | None:
        """Find a refuser who ever had this phone or one of these traits, but not just the name."""
        telling = {(name, way, contact) for name, way, contact in own if contact}
        alike = _sharing(telling, self._by_trait) + _sharing(telling, self._by_earlier_trait)
        alike += self._by_earlier_phone.get(phone, ())
        return next((each for each in alike if each.do_not_call), None)

    def _was_named(self, customer: Customer, values: Details) -> bool:
        selves = (vars(customer), *self._earlier.get(customer.pk, ()))
        return any(spelt(each, "name") == spelt(values, "name") for each in selves)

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


def _digits(entries: Sequence[Entry]) -> set[str]:
    numbers = (entry.customer.get("number", "") for entry in entries)
    return {number.lstrip("0") for number in numbers if number.isdigit()}


def _unindexed(entries: Sequence[Entry]) -> Iterator[int]:
    """Scan for those whose number has leading zeros, or who once had a row's name or phone."""
    if digits := _digits(entries):
        padded = Customer.objects.filter(number__startswith="0").values_list("pk", "number")
        yield from (pk for pk, number in padded if number.lstrip("0") in digits)
    yield from identities.ids_once_known_as([entry.customer for entry in entries])


def _candidates(entries: Sequence[Entry], unindexed: Iterable[int] | None) -> Iterator[Customer]:
    customers = Customer.objects.all()
    rows = [entry.customer for entry in entries]
    names = [fold(row.get("name", ""))[:KEY_LENGTH] for row in rows]
    unnumbered = {name for name, row in zip(names, rows, strict=True) if "number" not in row}
    yield from having(customers, "number", {row.get("number") for row in rows} | _digits(entries))
    yield from having(customers, "name_key", unnumbered)
    yield from having(customers.filter(do_not_call=True), "name_key", set(names) - unnumbered)
    yield from having(customers, "pk", _unindexed(entries) if unindexed is None else unindexed)
    # Without this condition, SQLite would not use the partial index on the number.
    points = SupplyPoint.objects.exclude(number="").values_list("customer_id", flat=True)
    owners = having(points, "number", (entry.point.get("number") for entry in entries))
    yield from having(customers, "pk", owners)
