"""Reads each row of a customer file into clean values. It knows nothing of stored customers."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, TypeVar, cast

from django.core.exceptions import ValidationError
from django.db.models import Field, Model

from billing.engine.contract import Contract, Unit
from billing.engine.errors import InputError
from billing.engine.text import Name, Text
from billing.models import Option, Plan
from billing.parsing import typed
from billing.parsing.tables import (
    TITLE_ROWS,
    Row,
    Table,
    error_in,
    find_tables,
    heading,
    is_unicode,
    read_table,
    refusal,
    unmarked,
    unread_sheets,
)
from simulator.contacts import details
from simulator.contacts.keys import fold
from simulator.customers import cells, columns
from simulator.models import AgreedPrices, Customer, SupplyPoint

_Found = TypeVar("_Found")
_ALIASES = {column: spellings.split("|") for column, spellings in columns.COLUMNS.items()}
_NAME_IN_KANA = re.compile(r".{1,6}\((?:カナ|かな|フリガナ|ふりがな|kana)\)", re.I)
_UNITS = {
    Unit.KVA: (typed.KVA, re.compile("kva")),
    Unit.KW: (typed.KW, re.compile("kw|キロワット|契約電力")),
    Unit.AMPERES: (typed.AMPERES, re.compile(r"[0-9 (]a\b|アンペア|契約電流|amperes")),
}
_LIST_ITEM = re.compile(r"[^\s,;、，；]+")
_FREE_TEXT = ("name", "kana", "address", "notes")
_MAY_LOSE_CHARACTERS = (*_FREE_TEXT, "customer_number")
_FIELDS = {"customer_number": "number", "supply_point_number": "number"}
_CHOICES = {column: columns.Choices(each) for column, each in columns.CHOICES.items()}


@dataclass(slots=True)
class Entry:
    """One row's values by model field. An empty cell is left out."""

    row: Row
    customer: dict[str, Any] = field(default_factory=dict)
    point: dict[str, Any] = field(default_factory=dict)
    usage: dict[str, int] = field(default_factory=dict)
    number_is_doubtful: bool = False  # A spreadsheet may have dropped digits from it.
    errors: list[Text] = field(default_factory=list)
    notices: list[Text] = field(default_factory=list)

    def values_for(self, customer: Customer) -> dict[str, Any]:
        """Return the customer's values, less any text that is only a damaged copy of their own."""
        values = dict(self.customer)
        for column in _FREE_TEXT:
            if cells.is_damaged_copy(values.get(column, ""), getattr(customer, column)):
                del values[column]
                kept = Text("The file has lost characters of this text, so the stored one stays.")
                self.notices.append(in_column(_TITLES[column], kept))
        return values


def in_column(column: object, problem: object) -> Text:
    return Text("%(column)s: %(problem)s", column=column, problem=problem)


class EntryReader:
    def __init__(
        self, data: bytes, max_rows: int, take: Callable[[Entry, int], object] | None = None
    ) -> None:
        """Raises `InputError` if the file is not a table of customers. With `take`, each entry
        goes to it with the number of rows, and none is kept."""
        rows = [_with_kana_apart(row) for row in read_table(data)]
        tables, notes = find_tables(rows, _ALIASES, required=(), any_of=("name", "customer_number"))
        if sum(len(table.rows) for table in tables) > max_rows:
            raise refusal(Text("Import at most %(limit)s rows at a time.", limit=max_rows))
        self.notes = unread_sheets(data) + notes
        self.unused: list[str] = []
        self._is_unicode = is_unicode(data)
        self.plans = Plan.objects.select_related("retailer").in_bulk()
        self._plans_by_name: dict[str, set[Plan]] = defaultdict(set)
        for plan in self.plans.values():
            seller = plan.retailer
            titles = seller.name + plan.name, seller.name_en + plan.name_en
            for name in (plan.slug, *map(fold, (plan.slug, plan.name, plan.name_en, *titles))):
                self._plans_by_name[name].add(plan)
        self.agreed = AgreedPrices.objects.in_bulk()
        self.sheets = {sheet.name: pk for pk, sheet in self.agreed.items()}
        self._options = columns.Choices(
            {o.slug: f"{o.slug}|{o.slug}|{o.name}" for o in Option.objects.all()}
        )
        self.entries: list[Entry] = []
        count = sum(len(table.rows) for table in tables)
        for table in tables:
            self._turn_to(table)
            for entry in map(self._entry, table.rows):
                take(entry, count) if take else self.entries.append(entry)

    def _turn_to(self, table: Table) -> None:
        """Read a worksheet's header, which holds for the rows that are read next."""
        self.table = table
        self.months: dict[str, int] = {}
        used = set(table.columns.values())
        for place, cell in enumerate(table.header.cells):
            if month := columns.month_in(cell):
                if self.months.setdefault(str(month), place) != place:
                    problem = Text("Two columns both mean “%(name)s”. Remove one.", name=month)
                    raise table.header.error(problem)
            elif cell and place not in used and typed.shortened(cell) not in self.unused:
                self.unused.append(typed.shortened(cell))
        self._text_columns = {
            column
            for column, place in table.columns.items()
            if column in _FIELDS and cells.was_kept_as_text(row.cell(place) for row in table.rows)
        }

    def _entry(self, row: Row) -> Entry:
        entry = Entry(row)

        def read(column: object, reader: Callable[..., Any], *args: object) -> Any:
            try:
                return reader(*args)
            except InputError as error:
                entry.errors.append(in_column(column, error.text))
            except ValidationError as error:
                entry.errors.append(in_column(column, " ".join(error.messages)))

        for column in sorted(self.table.columns, key=_READING_ORDER.index):
            cell = row.cell(self.table.columns[column])
            if unmarked(cell) and (column in _FREE_TEXT or not _is_dash(cell)):
                value = read(_TITLES[column], self._value, column, cell, entry)
                values = entry.point if column in columns.POINT_COLUMNS else entry.customer
                if value is not None:
                    values[_FIELDS.get(column, column)] = value
        for month, place in self.months.items():
            if (cell := row.cell(place)) and not _is_dash(cell):
                entry.usage[month] = read(month, _kwh, cell)
        _infer_point(entry)
        return entry

    def _value(self, column: str, cell: str, entry: Entry) -> object:
        text = unmarked(_checked(cell))
        if column in _MAY_LOSE_CHARACTERS:
            self._check_characters(column, text, entry)
        match column:
            case _ if column in _CHOICES:
                return _CHOICES[column].read(text)
            case "plan":
                return self._plan(text, entry.point.get("area"))
            case "agreed_prices":
                return _known(self.sheets.get(details.read_line(text)), text)
            case "options":
                return sorted({self._options.read(each) for each in _LIST_ITEM.findall(text)})
            case "contract":
                return self._contract(text, entry.point.get("plan"))
            case "reading_day":
                return int(typed.read_number(text, units=typed.DAYS, low=1, high=31, places=0))
            case "notes":
                text = "\n".join(text.splitlines())
            case "customer_number" | "phone" | "postal_code" | "supply_point_number":
                text = self._undamaged(column, cell, entry) if text == cell else text
        model: type[Model] = SupplyPoint if column in columns.POINT_COLUMNS else Customer
        return cast(Field, model._meta.get_field(_FIELDS.get(column, column))).clean(text, None)

    def _check_characters(self, column: str, text: str, entry: Entry) -> None:
        """Shift JIS turns 𠮷田 into ??田. Only in notes is a question mark at home."""
        mark = cells.lost_mark(text)
        if not mark or (mark == "?" and column == "notes" and self._is_unicode):
            return
        if mark == "?" and column != "notes" and not self._is_unicode:
            raise InputError("", cells.LOST_CHARACTERS)
        doubt = Text(
            "Check the “%(mark)s”. It may stand for a character that was lost in saving a file.",
            mark=mark,
        )
        entry.notices.append(in_column(_TITLES[column], doubt))

    def _undamaged(self, column: str, cell: str, entry: Entry) -> str:
        digits = cells.digits_of(typed.normalise(cell))
        if not digits:
            return cell
        restored, as_text = digits, column in self._text_columns
        if column == "phone":
            restored = cells.restored_phone(digits)
        elif column == "postal_code":
            restored = cells.restored_postal_code(digits, entry.customer.get("address", ""))
        elif column == "supply_point_number":
            plan = entry.point.get("plan")
            area = entry.point.get("area", plan and plan.area)
            restored = cells.restored_supply_point(digits, area, in_text_column=as_text)
        else:
            entry.number_is_doubtful = not as_text
        if restored != digits:
            entry.notices.append(in_column(_TITLES[column], Text("A lost leading 0 was put back.")))
        return restored

    def _plan(self, text: str, area: str | None) -> Plan:
        found = self._plans_by_name.get(text) or self._plans_by_name.get(fold(text), set())
        if len(found) > 1:
            found = {plan for plan in found if plan.area == area} or found
        if len(found) > 1:
            problem = Text(
                "Several plans are called “%(name)s”. Write the identifier of one: %(slugs)s.",
                name=typed.shortened(text),
                slugs=", ".join(sorted(plan.slug for plan in found)),
            )
            raise InputError("", problem)
        return _known(next(iter(found), None), text)

    def _contract(self, text: str, plan: Plan | None) -> Contract:
        """Read a contract size. The unit comes from the cell, else the header, else the plan."""
        column, units = self.table.columns["contract"], self.table.units
        under_header = f"({units.cell(column)})" if units else ""
        for place in (text, under_header, self.table.header.cell(column)):
            plain = typed.normalise(place).lower()
            if unit := next((u for u, (_, mark) in _UNITS.items() if mark.search(plain)), None):
                break
        else:
            if plan is None or plan.contract not in set(Unit):
                raise InputError("", Text("Write it with its unit, like 30A, 6kVA or 5kW."))
            unit = Unit(plan.contract)
        size = typed.read_number(
            text, units=_UNITS[unit][0], low=Decimal("0.5"), high=999, places=1
        )
        return Contract(unit, size)


_TITLES: dict[str, Name] = {name: columns.title(each) for name, each in columns.COLUMNS.items()}
# Reading a cell may depend on the cells that were read before it.
_READING_ORDER = ["address", "area", "plan", *columns.COLUMNS]


def _with_kana_apart(row: Row) -> Row:
    """Headers are compared without their brackets, which would make 氏名(カナ) a second 氏名."""
    if row.number <= 2 * TITLE_ROWS and any(
        heading(cell) in _HEADINGS_OF_NAME for cell in row.cells
    ):
        kana = ("kana" if _NAME_IN_KANA.fullmatch(typed.normalise(c)) else c for c in row.cells)
        return row._replace(cells=tuple(kana))
    return row


_HEADINGS_OF_NAME = {heading(alias) for alias in _ALIASES["name"]}


def _checked(cell: str) -> str:
    if problem := error_in(cell):
        raise InputError("", problem)
    return cell


def _kwh(cell: str) -> int:
    return details.read_kwh(_checked(cell))


def _is_dash(cell: str) -> bool:
    """Return whether the cell is a dash, which people write for "no value"."""
    return len(cell) == 1 and typed.normalise(cell) == "-"


def _known(found: _Found | None, name: str) -> _Found:
    if found is None:
        raise InputError("", Text("“%(name)s” is not registered.", name=typed.shortened(name)))
    return found


def _infer_point(entry: Entry) -> None:
    point = entry.point
    if "number" in point:
        point.setdefault("area", details.AREA_BY_CODE[point["number"][:2]].value)
    if plan := point.get("plan"):
        point.setdefault("area", plan.area)
        point.setdefault("use", plan.use)
        if "agreed_prices" in point:
            entry.errors.append(Text("Choose a plan or an agreed price sheet, not both."))
        point["agreed_prices_id"] = None
    elif "agreed_prices" in point:
        point |= {"plan": None, "agreed_prices_id": point.pop("agreed_prices")}
