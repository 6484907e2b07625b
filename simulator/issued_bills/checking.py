"""Recomputes every row of a file of issued bills."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.plans import Plan
from billing.engine.price_book import PriceBook
from billing.engine.text import Text
from billing.parsing.budget import budgeted, spend
from billing.parsing.tables import COMMA_IN_A_NUMBER, ERRORS, Row, error_in, refusal
from simulator.issued_bills import printed
from simulator.issued_bills.cases import Case, Facts, Priced, shape_of
from simulator.issued_bills.findings import Finding, findings_in
from simulator.issued_bills.reading import Reader, filled
from simulator.issued_bills.sheets import Sheet, sheets_in

EFFORT = 400_000  # The search for causes may price so many bills.
# The engine names a field as the API does.
_COLUMNS_OF = {
    "contract": ("contract", "amperes", "kva", "kw"),
    "kwh_by_band": ("kwh",),
    "period": ("period_end", "last_day"),
    "period_start": ("period_start", "first_day"),
    "period_end": ("period_end", "last_day"),
    "plan": ("plan", "slug"),
}
_OPENING, _CLOSING = {"period_start", "first_day"}, {"period_end", "last_day"}


class Outcome(NamedTuple):
    """A row has a case or a problem. A bad row has a plan and a month if those could be read."""

    row: Row  # It has its place in the file, and none of its cells.
    plan: Plan | None
    month: Month | None
    case: Case | None = None
    problem: Text | None = None

    @property
    def matches(self) -> bool:
        return self.case is not None and not self.case.difference


class Share(NamedTuple):
    plan: Plan
    month: Month
    matching: int
    bills: int

    @property
    def percent(self) -> Decimal:
        """It is rounded down, so that 100 means all."""
        return Decimal(self.matching * 1000 // self.bills) / 10


@dataclass
class Check:
    outcomes: list[Outcome] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    notes: list[Text] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)  # These are our names for those read.

    @cached_property
    def matching(self) -> int:
        return sum(outcome.matches for outcome in self.outcomes)

    @cached_property
    def bad_rows(self) -> list[tuple[Row, Text]]:
        return [(each.row, each.problem) for each in self.outcomes if each.problem]

    @cached_property
    def shares(self) -> list[Share]:
        groups = defaultdict(list)
        for each in self.outcomes:
            if each.plan and each.month:
                groups[each.plan, each.month].append(each.matches)
        shares = (Share(*key, sum(group), len(group)) for key, group in groups.items())
        return sorted(shares, key=lambda share: (share.plan.slug, share.month))

    def rows_of(self, finding: Finding) -> Iterator[Outcome]:
        cases = set(finding.cases)
        return (each for each in self.outcomes if each.case in cases)


def check_file(
    book: PriceBook, data: bytes, *, most_rows: int | None = None, effort: int = EFFORT
) -> Check:
    """Raise `InputError` if the file has no table of bills. A bad row is only an outcome."""
    with budgeted():
        sheets, notes = sheets_in(data, book)
    count = sum(len(sheet.rows) for sheet in sheets)
    if not count:
        raise refusal(Text("There are no rows under the header."))
    if most_rows and count > most_rows:
        problem = Text(
            "The file has %(count)s bills, and this page takes %(limit)s. "
            "Split it, or run “denkidai check_bills” on the server.",
            count=count,
            limit=most_rows,
        )
        raise refusal(problem)
    spend(count * 300 + effort * 80, memory=count * 2000)
    rows, check = _Rows(book), Check(notes=notes)
    for sheet in sheets:
        columns = dict(sheet.columns)
        if columns.keys().isdisjoint(_OPENING) != columns.keys().isdisjoint(_CLOSING):
            columns = {n: at for n, at in columns.items() if n not in _OPENING | _CLOSING}
            check.notes.append(Text("Only one reading day has a column, so it was not used."))
        check.columns += [name for name in columns if name not in check.columns]
        check.outcomes += (rows.outcome(row, sheet, columns) for row in sheet.rows)
    del sheets, sheet
    check.findings = findings_in(book, list(rows.cases.values()), effort)
    return check


class _Rows:
    """Rows that say the same are priced once."""

    def __init__(self, book: PriceBook) -> None:
        self._book, self._reader = book, Reader(book)
        self._shapes: dict[tuple[object, ...], tuple[object, ...]] = {}
        self.cases: dict[tuple[object, ...], Case] = {}

    def outcome(self, row: Row, sheet: Sheet, columns: dict[str, int]) -> Outcome:
        reader, place, plan, month = self._reader, row._replace(cells=()), None, None
        cells = filled({name: row.cell(column) for name, column in columns.items()})
        try:
            with suppress(InputError):  # A bad row still counts against its plan and month.
                plan = reader.plan(cells)
                month = reader.month(cells)
            if any(cell not in ERRORS and cell for cell in row.cells[len(sheet.header.cells) :]):
                raise InputError("", COMMA_IN_A_NUMBER)
            for name, cell in cells.items():
                if name not in printed.PARTS and (problem := error_in(cell)):
                    raise InputError(name, problem)
            facts = reader.facts(cells, plan or reader.plan(cells), month or reader.month(cells))
            case = self._case(facts, reader.total(cells), reader.printed(cells))
        except InputError as error:
            return Outcome(place, plan, month, problem=_at_its_cell(error, row, columns))
        case.count += 1
        return Outcome(place, plan, month, case)

    def _case(self, facts: Facts, issued: int, lines: dict[str, Decimal]) -> Case:
        key = facts, issued, *sorted(lines.items())
        if (case := self.cases.get(key)) is None:
            bill = facts.bill(self._book)
            shape = self._shapes.setdefault(shape := shape_of(bill), shape)
            parts = printed.compare(lines if bill.total != issued else {}, bill)
            case = Case(facts, issued, Priced.of(bill), facts.versions(bill), shape, *parts)
            self.cases[key] = case
        return case


def _at_its_cell(error: InputError, row: Row, columns: dict[str, int]) -> Text:
    names = [name for name in _COLUMNS_OF.get(error.field, (error.field,)) if name in columns]
    if not names:
        return error.text
    name = next((each for each in names if row.cell(columns[each])), names[0])
    where = f"{row.address(columns[name])} ({name})"
    return Text("%(where)s: %(problem)s", where=where, problem=error.text)
