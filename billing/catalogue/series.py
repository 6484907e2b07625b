"""Fuel prices, levy and subsidy as three series of one shape, with the checks on a new row."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_UP, Decimal
from typing import Any, ClassVar

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db.models import Field
from django.utils import timezone
from django.utils.text import capfirst

from billing.engine.adjustments import averaging_window
from billing.engine.periods import Month
from billing.engine.text import Text
from billing.models import FuelPrice, Levy, PublishedUnit, Revision, Subsidy
from billing.models.indexes import Status
from billing.parsing import typed
from billing.parsing.tables import Row, Table, Tables, find_tables

JUMP_PERCENT = 30
FAR_MONTHS = 12
MAX_ROWS = 12 * (typed.LAST_YEAR - typed.FIRST_YEAR + 1)  # That is every possible month.
LEVY_FIRST_MONTH = 5  # The levy's year starts with the May bill (RZ App. 1(2)).

Values = Mapping[str, Any]  # A row maps field names to values, with months as text.
Record = tuple[Row, dict[str, str]]  # This is a file's row, and its cells by field name.


@dataclass(frozen=True)
class Series:
    """A subclass for rows of another shape overrides how they are read, named and checked."""

    max_rows: ClassVar[int] = MAX_ROWS

    model: type[FuelPrice] | type[Levy] | type[Subsidy] | type[PublishedUnit]
    months: tuple[str, ...]  # The first of these fields is the row's key.
    figures: tuple[str, ...]
    remarks: tuple[str, ...]
    headers: Mapping[str, Collection[str]]  # These are the columns' other names in a file.
    odd_months: Callable[..., Iterator[Text]]  # It takes today's month, then the row's months.

    @property
    def key(self) -> str:
        return self.months[0]

    @property
    def required(self) -> tuple[str, ...]:
        return self.months + self.figures

    def field(self, name: str) -> Field:
        field = self.model._meta.get_field(name)
        assert isinstance(field, Field)
        return field

    def label(self, name: str) -> str:
        return str(capfirst(self.field(name).verbose_name))

    def key_of(self, row: Values) -> str:
        return str(row[self.key])

    def name_of(self, row: Values) -> object:
        return typed.read_month(row[self.key])

    @property
    def columns(self) -> tuple[str, ...]:
        """The fields that a preview shows."""
        return self.required

    def shown(self, row: Values, name: str) -> object:
        return row[name]

    def tables_in(self, rows: Sequence[Row]) -> Tables:
        return find_tables(rows, self.headers, required=self.required)

    def records_in(self, table: Table) -> tuple[list[Record], list[Text]]:
        """Return the table's records, and notes on whatever they leave out."""
        return list(table.records()), []

    def clean(self, cells: Mapping[str, str]) -> tuple[dict[str, Any], list[Text]]:
        """Validate a row's cells with the same fields and checks as the admin's form."""
        values, faults = self.clean_fields(cells, (*self.required, *self.remarks))
        if not faults:
            try:
                self.model(**values).full_clean(validate_unique=False)
            except ValidationError as error:
                faults += self._explain(error)
        return values, faults

    def clean_fields(
        self, cells: Mapping[str, str], names: Iterable[str]
    ) -> tuple[dict[str, Any], list[Text]]:
        values, faults = {}, []
        for name in (name for name in names if name in cells):
            if name in self.required and not cells[name]:
                faults.append(Text("%(column)s is blank.", column=self.label(name)))
                continue
            form_field = self.field(name).formfield()
            assert form_field is not None
            try:
                values[name] = form_field.clean(cells[name])
            except ValidationError as error:
                faults += self._explain(ValidationError({name: error}))
        return values, faults

    def _explain(self, error: ValidationError) -> list[Text]:
        return [
            Text(message) if name == NON_FIELD_ERRORS else self.in_column(name, message)
            for name, messages in error.message_dict.items()
            for message in messages
        ]

    def in_column(self, name: str, problem: object) -> Text:
        return Text("%(column)s: %(problem)s", column=self.label(name), problem=problem)

    def completed(self, values: Values, before: Values | None) -> Values:
        """Fill in the row. A stored remark, such as the source, is kept only if still true."""
        remarks = dict.fromkeys(self.remarks, "")
        if before and before["status"] == Status.PUBLISHED and self.same_figures(values, before):
            remarks = {name: before[name] for name in self.remarks}
        return {**remarks, **values, "status": Status.PUBLISHED.value}

    def identity(self, row: Values) -> Values:
        """Return the fields that find the stored row."""
        return {self.key: row[self.key]}

    def stored(self, *, besides: int | None = None) -> dict[str, Values]:
        names = (*self.required, *self.remarks, "status")
        rows = self.model._default_manager.exclude(pk=besides or 0).values(*names)
        return {row[self.key]: row for row in rows}

    def same_figures(self, row: Values, stored: Values | None) -> bool:
        return stored is not None and all(row[name] == stored[name] for name in self.required)

    def doubts(self, row: Values, others: Mapping[str, Values]) -> list[Text]:
        months = (typed.read_month(row[name]) for name in self.months)
        odd_months = self.odd_months(Month.of(timezone.localdate()), *months)
        return [*odd_months, *self._jumps(row, others)]

    def _jumps(self, row: Values, others: Mapping[str, Values]) -> list[Text]:
        """Warn of figures far from the previous row's, or the next row's if this is first."""
        earlier = max((key for key in others if key < row[self.key]), default=None)
        nearest = earlier or min(others.keys() - {row[self.key]}, default=None)
        if nearest is None:
            return []
        pairs = ((name, others[nearest][name], row[name]) for name in self.figures)
        return [
            Text(
                "%(figure)s is %(after)s, against %(before)s for %(month)s: a jump of %(percent)s.",
                figure=self.label(name),
                before=before,
                after=after,
                month=typed.read_month(nearest),
                percent=_percent(before, after),
            )
            for name, before, after in pairs
            if before and abs(after - before) * 100 > before * JUMP_PERCENT
        ]

    def overlap(self, row: Values, others: Iterable[Values]) -> Text | None:
        """Return a problem if the row's months overlap another's, as only ranges can."""
        first, last = self.months[0], self.months[-1]
        for other in others:
            same = other[first] == row[first]
            if not same and other[first] <= row[last] and row[first] <= other[last]:
                return Text(
                    "These months overlap the rate for %(first)s to %(last)s.",
                    first=typed.read_month(other[first]),
                    last=typed.read_month(other[last]),
                )
        return None


def _percent(before: Decimal | int, after: Decimal | int) -> str:
    """Format the change, rounded away from zero so that it never reads as exactly the limit."""
    percent = (Decimal(after - before) * 100 / before).quantize(Decimal("0.1"), ROUND_UP)
    return f"{percent:+,}%".replace("-", "−")


def wait_for_other_writers() -> None:
    """Hold a lock until the transaction ends, so that what was checked holds when saved."""
    Revision.objects.select_for_update().first()


def _window_still_open(now: Month, month: Month) -> Iterator[Text]:
    if (last := averaging_window(month)[1]) >= now:
        yield Text(
            "The prices for the bill of %(month)s are not known until %(last)s is over.",
            month=month,
            last=last,
        )


def far_ahead(now: Month, month: Month) -> Iterator[Text]:
    if month.since(now) > FAR_MONTHS:
        yield Text("It starts more than a year from now, in %(month)s.", month=month)


def _not_a_levy_year(now: Month, first: Month, last: Month) -> Iterator[Text]:
    yield from far_ahead(now, first)
    if first.number != LEVY_FIRST_MONTH or last != first.plus(11):
        yield Text(
            "A levy usually runs from May to the next April, not from %(first)s to %(last)s.",
            first=first,
            last=last,
        )


_MONTH = (
    *("month", "billing month"),
    *("請求月", "請求年月", "検針月", "適用月", "適用年月", "料金月", "対象月", "月分", "年月"),
)
_UNIT = ("yen per kWh", "yen/kWh", "rate", "unit", "unit price", "単価", "円/kWh")
_STATUS = {"status": ("grade", "区分", "確度")}

FUEL = Series(
    FuelPrice,
    months=("bill_month",),
    figures=("crude", "lng", "coal"),
    remarks=("source",),
    odd_months=_window_still_open,
    headers={
        "bill_month": _MONTH,
        "crude": ("crude oil", "原油", "原油価格", "平均原油価格"),
        "lng": ("LNG価格", "平均LNG価格", "液化天然ガス"),
        "coal": ("石炭", "石炭価格", "平均石炭価格", "一般炭"),
        "source": ("出典", "出所"),
        **_STATUS,
    },
)
LEVY = Series(
    Levy,
    months=("first_month", "last_month"),
    figures=("yen_per_kwh",),
    remarks=(),
    odd_months=_not_a_levy_year,
    headers={
        "first_month": ("first bill month", "from", "開始月", "適用開始月", "適用開始の請求月"),
        "last_month": ("last bill month", "to", "終了月", "適用終了月", "適用終了の請求月"),
        "yen_per_kwh": (*_UNIT, "levy", "賦課金単価", "再エネ賦課金", "再エネ賦課金単価"),
        **_STATUS,
    },
)
SUBSIDY = Series(
    Subsidy,
    months=("bill_month",),
    figures=("yen_per_kwh",),
    remarks=("programme",),
    odd_months=far_ahead,
    headers={
        "bill_month": _MONTH,
        "yen_per_kwh": (*_UNIT, "subsidy", "値引き単価", "値引単価", "補助単価", "支援単価"),
        "programme": ("program", "事業", "事業名"),
        **_STATUS,
    },
)
