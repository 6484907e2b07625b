"""Imports customers from CSV or xlsx. It adds and changes, and never removes."""

import time
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.db import connection, transaction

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
from simulator.customers.batching import Batch, PackedEntries
from simulator.customers.entries import Entry, EntryReader, in_column
from simulator.customers.identities import Trait, traits
from simulator.customers.matching import Register, having
from simulator.models import Customer, DoNotCall, SupplyPoint
from simulator.models.customers import random_customer_number
from simulator.models.supply_points import BILLING_FIELDS, validate_usage

MAX_ROWS = 10_000  # With this many, a report that keeps every outcome still fits in memory.
MAX_ROWS_IN_ALL = 100_000
REASON = "import"  # The history shows this as the reason for a change.
_BATCH = 1000
_STEPS = 5  # As progress, reading counts for one, checking for one, and saving for the rest.
_SECONDS_FOR_OTHER_WRITERS = 0.11  # A writer that waits for SQLite's lock tries every 0.1 s.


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


@dataclass(frozen=True)
class Report:
    outcomes: list[Outcome]
    errors: list[Text]  # Each names its row.
    notices: list[Text]  # These report repairs, and anything that was not used.
    # It counts every customer, including those whose outcome was not kept.
    counts: Counter[Status] = field(default_factory=Counter)
    saved: int = 0  # With errors this is 0, unless a colleague's change caused them midway.

    @property
    def summary(self) -> Text:
        return summary_of(self.counts or Counter(outcome.status for outcome in self.outcomes))


def summary_of(counts: Mapping[Any, int]) -> Text:
    return Text(
        "Customers: %(new)s new, %(changed)s changed, %(unchanged)s unchanged.",
        **{status.value: counts.get(status, 0) for status in Status},
    )


def partly_saved(count: int) -> Text:
    return Text(
        "Customers saved before it stopped: %(count)s. Importing the file again adds the rest, "
        "and nobody twice.",
        count=count,
    )


def preview_import(data: bytes, *, max_rows: int = MAX_ROWS) -> Report:
    """Report what an import would do. Raise `InputError` if the file is no customer table."""
    return CustomerFile(data, max_rows).check()


def apply_import(data: bytes, user: Any = None, *, max_rows: int = MAX_ROWS) -> Report:
    """Return the same report as `preview_import`, and save every row unless it has errors."""
    return CustomerFile(data, max_rows).save(user)


class CustomerFile:
    """Only one batch of it is in memory as records, or holds the write lock, at a time."""

    def __init__(
        self,
        data: bytes,
        max_rows: int,
        most_changes: int | None = None,
        progress: Callable[[int, int], object] = lambda done, total: None,
    ) -> None:
        """With `most_changes`, a report keeps the outcomes of only the first so many changes."""
        self._rows, self._most_changes, self._progress = PackedEntries(), most_changes, progress
        self._reader = EntryReader(data, max_rows, self._take)
        del self._reader.table  # It holds every row of the file.
        self._batches = self._rows.batches()

    def _take(self, entry: Entry, count: int) -> None:
        self._rows.add(entry)
        self._progress(len(self._rows), _STEPS * count)

    def check(self) -> Report:
        return self._check(until=_STEPS)

    def _check(self, *, until: int) -> Report:
        tally = _Tally(self._reader, self._most_changes)
        for batch in self._batches:
            tally.add(batch, _Import(self._reader, self._rows.entries(batch), batch.unindexed))
            self._advance(tally, 1, until)
        return tally.report()

    def save(
        self, user: Any, with_each_batch: Callable[[Counter[Status]], object] = lambda counts: None
    ) -> Report:
        """Save nothing unless every row is right. `with_each_batch` runs in its transaction."""
        if len(self._batches) > 1 and (checked := self._check(until=2)).errors:
            return checked
        tally = _Tally(self._reader, self._most_changes)
        for batch in self._batches:
            if tally.saved and connection.vendor == "sqlite":
                time.sleep(_SECONDS_FOR_OTHER_WRITERS)
            entries = self._rows.entries(batch)
            with transaction.atomic():
                _wait_for_other_imports()
                # It is worked out again, so that no change since the check is overwritten.
                work = _Import(self._reader, entries, batch.unindexed)
                counts = tally.add(batch, work)
                if tally.errors:
                    break
                with_each_batch(counts)
                work.save(user, self._rows.may_have_number)
            tally.saved += counts[Status.NEW] + counts[Status.CHANGED]
            self._advance(tally, 2, _STEPS)
        return tally.report()

    def _advance(self, tally: "_Tally", start: int, until: int) -> None:
        rows = len(self._rows)
        self._progress(start * rows + (until - start) * tally.rows, _STEPS * rows)


def _wait_for_other_imports() -> None:
    """Two at once would each add the same new customer. SQLite has one writer in any case."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(hashtext('denkidai import'))")


class _Tally:
    """Gathers the batches' results, and puts them back in the order of the file."""

    def __init__(self, reader: EntryReader, most_changes: int | None) -> None:
        self._reader, self._most_changes = reader, most_changes
        self._outcomes: list[Outcome] = []
        self._counts = Counter[Status]()
        self._notices: dict[int, list[Text]] = {}
        self.errors: dict[int, list[Text]] = {}
        self.rows = self.saved = 0

    def add(self, batch: Batch, work: "_Import") -> Counter[Status]:
        for place, entry in zip(batch.places, work.entries, strict=True):
            for texts, kept in ((entry.errors, self.errors), (entry.notices, self._notices)):
                if texts:
                    kept[place] = list(map(entry.row.locate, texts))
        self._outcomes += work.outcomes.values()
        if self._most_changes is not None:
            changes = (each for each in self._outcomes if each.status is not Status.UNCHANGED)
            self._outcomes = sorted(changes, key=_first_row)[: self._most_changes]
        counts = Counter(outcome.status for outcome in work.outcomes.values())
        self._counts += counts
        self.rows += len(batch.places)
        return counts

    def report(self) -> Report:
        errors, notices = (
            [text for place in sorted(kept) for text in kept[place]]
            for kept in (self.errors, self._notices)
        )
        notices = self._reader.notes + notices
        if self._reader.unused:
            unused = ", ".join(self._reader.unused[:20])
            notices.insert(0, Text("These columns were not used: %(names)s.", names=unused))
        outcomes = sorted(self._outcomes, key=_first_row)
        return Report(outcomes, errors, notices, self._counts, self.saved)


def _first_row(outcome: Outcome) -> int:
    return min(outcome.rows, default=10**9)


class _Likeness(NamedTuple):
    """The details by which a row may make a customer look like another."""

    entry: Entry
    customer: Customer
    traits: set[Trait]
    new_phone: str


class _Import:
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
