"""What one batch of a file's rows changes in the customers' records, and saving that."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError

from billing.admin.history import Difference
from billing.catalogue import price_book
from billing.engine.contract import Unit
from billing.engine.errors import InputError
from billing.engine.plans import Use
from billing.engine.text import Text
from billing.parsing.tables import Row
from billing.wording import say
from simulator.contacts.keys import phone_digits
from simulator.customers import columns
from simulator.customers.entries import Entry, EntryReader, in_column
from simulator.customers.identities import Trait, traits
from simulator.customers.matching import Register, having
from simulator.models import Customer, DoNotCall, SupplyPoint
from simulator.models.customers import random_customer_number
from simulator.models.supply_points import BILLING_FIELDS, validate_usage

REASON = "import"  # The history shows this as the reason for a change.
_BATCH = 1000


class Status(StrEnum):
    NEW = "new"
    CHANGED = "changed"
    UNCHANGED = "unchanged"


@dataclass(slots=True)
class Outcome:
    """What the file does to one customer."""

    customer: Customer
    is_new: bool
    rows: list[int] = field(default_factory=list)
    differences: list[Difference] = field(default_factory=list)  # A new customer has none.

    @property
    def status(self) -> Status:
        if self.is_new:
            return Status.NEW
        return Status.CHANGED if self.differences else Status.UNCHANGED


class _Likeness(NamedTuple):
    """The details by which a row may make a customer look like another."""

    entry: Entry
    customer: Customer
    traits: set[Trait]
    new_phone: str


class Changes:
    """Applies the rows to records in memory."""

    def __init__(
        self, reader: EntryReader, entries: list[Entry], unindexed: set[int] | None
    ) -> None:
        self.entries, self.plans = entries, reader.plans
        self.agreed, self.book = reader.agreed, price_book()
        self.register = Register(entries, unindexed)
        # Unsaved records cannot be hashed, so these go by id().
        self.outcomes: dict[int, Outcome] = {}
        self.altered: dict[int, Customer | SupplyPoint] = {}
        self.given: dict[int, dict[str, Row]] = defaultdict(dict)  # It holds each value's row.
        self.problems: dict[tuple[object, ...], InputError | None] = {}
        self.likenesses: list[_Likeness] = []
        seen = set()
        # Rows that identify a customer exactly go first, or vaguer rows could take their match.
        for entry in sorted(
            entries, key=lambda e: ("number" not in e.customer, "number" not in e.point)
        ):
            if not entry.errors:
                try:
                    self._take(entry, is_repeat=entry.row.cells in seen)
                except InputError as error:
                    entry.errors.append(error.text)
                except ValidationError as error:
                    entry.errors.append(in_column("kWh", " ".join(error.messages)))
                seen.add(entry.row.cells)
        self.to_block = self._spread_refusals()
        while self._flag_second_records():
            self.to_block = self._spread_refusals()

    def _take(self, entry: Entry, *, is_repeat: bool) -> None:
        customer = self.register.customer_for(entry)
        values = entry.values_for(customer) if customer else dict(entry.customer)
        if customer is None:
            if "name" not in values:
                raise InputError("", Text("No customer matches, and a new one needs a name."))
            customer = Customer(number=values.get("number", ""))
        number = values.pop("number", "")
        if number not in ("", customer.number):
            entry.notices.append(Text("Taken as customer %(number)s.", number=customer.number))
        own = traits(values)
        if not number or number.lstrip("0") != customer.number.lstrip("0"):
            self._keep_edits(customer, values, entry)
        else:
            own -= traits(vars(customer))  # The record has been told from its look-alikes before.
        phone = phone_digits(values.get("phone", ""))
        is_same_phone = phone == phone_digits(customer.phone)
        self.likenesses.append(_Likeness(entry, customer, own, "" if is_same_phone else phone))
        if values.get("do_not_call") is False:
            del values["do_not_call"]
            if customer.do_not_call:
                entry.notices.append(Text("The do-not-call flag stays. An import never lifts it."))
        if phone and is_same_phone:
            values["phone"] = customer.phone
        if values.get("notes") == "\n".join(customer.notes.strip().splitlines()):
            values["notes"] = customer.notes
        outcome = self._outcome(customer)
        outcome.rows.append(entry.row.number)
        self._set(outcome, customer, values, entry)
        self.register.note(customer)
        has_point = entry.point or entry.usage
        if has_point and (point := self.register.point_for(customer, entry, is_repeat=is_repeat)):
            self._take_point(outcome, point, entry)

    def _keep_edits(self, customer: Customer, values: dict[str, Any], entry: Entry) -> None:
        """Drop the values that have since been replaced, so that an old file undoes no edit."""
        if outdated := self.register.outdated(customer, values):
            notice = Text(
                "Customer %(number)s has been edited since, so the stored value stays. To change "
                "it back, give the row that customer number.",
                number=customer.number,
            )
            entry.notices.append(in_column(", ".join(map(_label, outdated)), notice))
            for name in outdated:
                del values[name]

    def _take_point(self, outcome: Outcome, point: SupplyPoint, entry: Entry) -> None:
        values = dict(entry.point)
        point.plan = self.plans.get(point.plan_id)
        is_added, terms = not point.area, _terms(point)
        if is_added:
            if "area" not in values:
                raise InputError("", Text("A new supply point needs its area, number or plan."))
            if "contract" in values and values["contract"].unit is Unit.KW:
                values.setdefault("use", Use.POWER.value)
        if values.get("options") == sorted(point.options):
            values["options"] = point.options
        self._set(outcome, point, values, entry)
        for month, kwh in entry.usage.items():
            if self._accept(outcome, point, month, point.usage.get(month), kwh, entry):
                point.usage[month] = kwh
        point.check_consistency()
        if problem := self._billing_problem(point):
            if _terms(point) != terms:
                raise problem
            entry.notices.append(problem.text)  # It was stored that way, and an export says so too.
        validate_usage(point.usage)
        self.register.note_point(point)
        if is_added and not outcome.is_new:
            outcome.differences.append(Difference(str(point._meta.verbose_name), "", str(point)))

    def _billing_problem(self, point: SupplyPoint) -> InputError | None:
        """Ask once for all the rows that are on the same terms."""
        if (terms := _terms(point)) not in self.problems:
            point.agreed_prices = self.agreed.get(point.agreed_prices_id)
            self.problems[terms] = point.billing_problem(self.book)
        return self.problems[terms]

    def _set(self, outcome: Outcome, record: Any, values: Mapping[str, Any], entry: Entry) -> None:
        for name, value in values.items():
            if self._accept(outcome, record, name, getattr(record, name), value, entry):
                setattr(record, name, value)

    def _accept(
        self, outcome: Outcome, record: Any, name: str, old: object, new: object, entry: Entry
    ) -> bool:
        """Return whether the value is a change. Raise if it contradicts another row's value."""
        first = self.given[id(record)].setdefault(name, entry.row)
        if old == new:
            return False
        if first is not entry.row:
            problem = Text("Row %(row)s gives the same customer another value.", row=first.place)
            raise InputError("", in_column(_label(name), problem))
        self.altered[id(record)] = record
        if record.pk:
            shown = (self._shown(name, value) for value in (old, new))
            outcome.differences.append(Difference(_label(name), *shown))
        return True

    def _shown(self, name: str, value: Any) -> str:
        if value is not None and name in columns.CHOICES:
            return say(columns.title(columns.CHOICES[name][value]))
        if name == "agreed_prices_id":
            return str(self.agreed.get(value, ""))
        return ", ".join(value) if isinstance(value, list) else say("" if value is None else value)

    def _outcome(self, customer: Customer) -> Outcome:
        return self.outcomes.setdefault(id(customer), Outcome(customer, is_new=not customer.pk))

    def _spread_refusals(self) -> set[str]:
        """Spread do-not-call flags in bulk, like `Customer.save`. Return the numbers to block."""
        customers = [outcome.customer for outcome in self.outcomes.values()]
        phones = [phone_digits(customer.phone) for customer in customers]
        listed = {each.phone for each in having(DoNotCall.objects.all(), "phone", phones)}
        pairs = list(zip(customers, phones, strict=True))
        to_block = {phone for each, phone in pairs if phone and each.do_not_call} - listed
        in_file = {customer.pk for customer in customers}
        sharing = having(Customer.objects.all(), "phone_key", to_block)
        pairs += [(each, each.phone_key) for each in sharing if each.pk not in in_file]
        for customer, phone in pairs:
            if not customer.do_not_call and (phone in listed or phone in to_block):
                self._flag(customer)
        return to_block

    def _flag_second_records(self) -> bool:
        """Flag each record that a row makes look like a refuser. Return whether there was one."""
        flagged = False
        for entry, customer, own, phone in self.likenesses:
            if not customer.do_not_call and (refuser := self.register.refuser_with(own, phone)):
                self._flag(customer)
                notice = Text(
                    "Marked do not call. Customer %(customer)s refused calls, and has or had "
                    "these contact details.",
                    customer=refuser.number or refuser.name,
                )
                entry.notices.append(notice)
                flagged = True
        return flagged

    def _flag(self, customer: Customer) -> None:
        customer.do_not_call = True
        self.altered[id(customer)] = customer
        if customer.pk:
            shown = (self._shown("do_not_call", value) for value in (False, True))
            self._outcome(customer).differences.append(Difference(_label("do_not_call"), *shown))

    def save(self, user: Any, is_in_the_file: Callable[[str], bool]) -> None:
        customers = [each for each in self.altered.values() if isinstance(each, Customer)]
        _number(customers, is_in_the_file)
        for customer in customers:
            customer.set_search_keys()
        _write(customers, user)
        _write([each for each in self.altered.values() if isinstance(each, SupplyPoint)], user)
        _write([DoNotCall(phone=phone) for phone in sorted(self.to_block)], user)


def _terms(point: SupplyPoint) -> tuple[object, ...]:
    return tuple(getattr(point, name) for name in BILLING_FIELDS)


def _label(name: str) -> str:
    column = "supply_point_number" if name == "number" else name.removesuffix("_id")
    spellings = columns.COLUMNS.get(column)
    return say(columns.title(spellings)) if spellings else columns.month_heading(name)


def _number(customers: Sequence[Customer], is_in_the_file: Callable[[str], bool]) -> None:
    taken = {customer.number for customer in customers} | {""}
    while waiting := [customer for customer in customers if not customer.number]:
        free = {random_customer_number() for _ in waiting} - taken
        free -= {number for number in free if is_in_the_file(number)}
        free -= {each.number for each in having(Customer.objects.all(), "number", free)}
        for customer, number in zip(waiting, free, strict=False):
            customer.number = number
        taken |= free


def _write(records: Sequence[Any], user: Any) -> None:
    """Save in bulk, with history. An upsert is many times faster than `bulk_update`."""
    if not records:
        return
    model = type(records[0])
    fields = [each.name for each in model._meta.concrete_fields if not each.primary_key]
    stored = [record for record in records if record.pk]
    new = [record for record in records if not record.pk]
    upsert = {"update_conflicts": True, "update_fields": fields, "unique_fields": ["id"]}
    for group, options in ((stored, upsert), (new, {})):
        for start in range(0, len(group), _BATCH):
            batch = model.objects.bulk_create(group[start : start + _BATCH], **options)
            model.history.bulk_history_create(
                batch, update=group is stored, default_user=user, default_change_reason=REASON
            )
