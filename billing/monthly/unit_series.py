"""Published units as a series: a row for each plan and month, or a column for each month."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

from billing import models
from billing.catalogue import price_book
from billing.catalogue.series import FUEL, Record, Series, Values, far_ahead
from billing.engine.errors import InputError
from billing.engine.periods import Month
from billing.engine.rates import PublishedUnit
from billing.engine.text import Name, Text
from billing.monthly.plan_names import PlanNames, folded
from billing.monthly.unit_rules import UnitKey, UnitRules, label_of
from billing.monthly.units import WHOLE
from billing.parsing import typed
from billing.parsing.tables import TITLE_ROWS, Row, Table, Tables, find_tables, heading, unmarked
from billing.wording import Yen, say

# A file may have either language's label, whichever language the person who uploads it uses.
_FORMULAS = {
    WHOLE: "whole|Fuel adjustment, with any remote-island part|燃料費調整額(離島分を含む)"
    "|燃料費等調整|燃料費等調整額|燃料費等調整単価|合計",
    "fuel": "fuel|Fuel adjustment alone|Fuel cost adjustment|燃料費調整額のみ"
    "|燃料費調整|燃料費調整額|燃料費調整単価|燃調",
    "island": "island|Remote-island adjustment alone|Remote-island adjustment|離島調整額のみ"
    "|離島|離島調整|離島ユニバーサルサービス調整|離島ユニバーサルサービス調整額"
    "|離島ユニバーサルサービス調整単価",
}
_ANSWERS = {
    True: "yes|y|true|1|included|はい|込|込み|含む|値引き後|値引後|適用後",
    False: "no|n|false|0|いいえ|抜き|含まない|含まず|値引き前|値引前|適用前",
}


def _by_spelling(spellings: Mapping[Any, str]) -> dict[str, Any]:
    return {folded(each): value for value in spellings for each in spellings[value].split("|")}


_FORMULA_NAMED, _ANSWER = _by_spelling(_FORMULAS), _by_spelling(_ANSWERS)


def key_in(row: Values) -> UnitKey:
    return row["plan"].slug, typed.read_month(row["bill_month"]), row["adjustment"]


def unit_in(row: Values) -> PublishedUnit:
    return PublishedUnit(row["unit"], row["includes_subsidy"], row["block_yen"])


class _UnitSeries(Series):
    max_rows = 3000  # A web request has the time to save this many.

    @cached_property
    def _rules(self) -> UnitRules:
        return UnitRules(price_book())

    @cached_property
    def _names(self) -> PlanNames:
        return PlanNames()

    @property
    def required(self) -> tuple[str, ...]:
        return ("plan", "bill_month", "unit")

    @property
    def columns(self) -> tuple[str, ...]:
        return ("plan", "adjustment", "bill_month", *self.figures)

    def shown(self, row: Values, name: str) -> object:
        match name, row[name]:
            case "plan", plan:
                title = Name(plan.name, plan.name_en)
                return Text("%(plan)s (%(slug)s)", plan=title, slug=plan.slug)
            case "adjustment", adjustment:
                return label_of(adjustment)
            case "includes_subsidy", included:
                return Text("after the subsidy") if included else Text("before the subsidy")
            case "unit" | "block_yen", yen:
                return "—" if yen is None else Yen(yen)
        return row[name]

    def key_of(self, row: Values) -> str:
        return " ".join(map(str, key_in(row)))

    def name_of(self, row: Values) -> object:
        slug, month, _adjustment = key_in(row)
        return Text("%(name)s, %(month)s", name=slug, month=month)

    def identity(self, row: Values) -> Values:
        return {name: row[name] for name in ("plan", "bill_month", "adjustment")}

    def stored(self, *, besides: int | None = None) -> dict[str, Values]:
        rows = models.PublishedUnit.objects.exclude(pk=besides or 0)
        plans = {plan.pk: plan for plan in self._names.plans.values()}
        found = (row | {"plan": plans[row["plan"]]} for row in rows.values(*self.columns, "source"))
        return {self.key_of(row): row for row in found}

    def same_figures(self, row: Values, stored: Values | None) -> bool:
        return stored is not None and unit_in(row) == unit_in(stored)

    def completed(self, values: Values, before: Values | None) -> Values:
        """What the file does not give is kept while the unit stays the same."""
        same = before and all(before[name] == values[name] for name in ("unit", "includes_subsidy"))
        kept = before if before and same else {"block_yen": None, "source": ""}
        return {**kept, **{name: each for name, each in values.items() if each is not None}}

    def overlap(self, row: Values, others: Iterable[Values]) -> Text | None:
        return None

    def doubts(self, row: Values, others: Mapping[str, Values]) -> list[Text]:
        slug, month, _adjustment = key = key_in(row)
        near = {
            (slug, when, name): unit_in(other)
            for when in (month.plus(-1), month)
            for name in self._rules.adjustments[slug]
            if (other := others.get(f"{slug} {when} {name}"))
        }
        return [
            Text("%(column)s: %(problem)s", column=self.name_of(row), problem=doubt)
            for doubt in self._rules.doubts(key, unit_in(row), near)
        ]

    def tables_in(self, rows: Sequence[Row]) -> Tables:
        """A sheet may name its plans only by identifier, which then serves as its plan column."""
        plans, slugs = ({*map(heading, (name, *self.headers[name]))} for name in ("plan", "slug"))

        def named(row: Row) -> Row:
            heads = list(map(heading, row.cells))
            if plans.intersection(heads) or not slugs.intersection(heads):
                return row
            cells = ("plan" if h in slugs else c for h, c in zip(heads, row.cells, strict=True))
            return row._replace(cells=tuple(cells))

        rows = [named(row) if row.number <= TITLE_ROWS else row for row in rows]
        return find_tables(rows, self.headers, required=("plan",))

    def records_in(self, table: Table) -> tuple[list[Record], list[Text]]:
        header = table.header
        is_long = {"bill_month", "unit"} <= table.columns.keys()
        months = {} if is_long else _months_across(header)
        if not (is_long or months):
            problem = Text(
                "This table was not read. It needs columns for the bill month and the unit, "
                "or a column for each month, headed like 2026-12."
            )
            return [], [header.locate(problem)]
        records = list(table.records())
        if months:
            records = [
                (row, cells | {"bill_month": str(month), "unit": row.value(place)})
                for row, cells in records
                for place, month in months.items()
            ]
        filled = [each for each in records if typed.normalise(each[1]["unit"]) not in ("", "-")]
        used, notes = {*table.columns.values(), *months}, []
        if unused := [
            cell for place, cell in enumerate(header.cells) if cell and place not in used
        ]:
            names = ", ".join(map(typed.shortened, unused[:20]))
            notes.append(Text("These columns were not used: %(names)s.", names=names))
        if blanks := len(records) - len(filled):
            notes.append(Text("Blank units, which change nothing: %(count)s.", count=blanks))
        return filled, notes

    def clean(self, cells: Mapping[str, str]) -> tuple[dict[str, Any], list[Text]]:
        cells = {name: unmarked(cell) for name, cell in cells.items()}
        values, faults = self.clean_fields(cells, ("bill_month", "unit", "block_yen", "source"))
        values.setdefault("block_yen", None)
        try:
            values["plan"] = self._names.find(cells)
            values["adjustment"] = self._adjustment(values["plan"], cells.get("adjustment", ""))
            if not faults:
                answer = cells.get("includes_subsidy", "")
                values["includes_subsidy"] = self._includes_subsidy(answer, key_in(values))
                self._rules.check(key_in(values), unit_in(values))
        except InputError as error:
            faults.append(self.in_column(error.field, error.text))
        return values, faults

    def _adjustment(self, plan: models.Plan, cell: str) -> str:
        offered, text = self._rules.adjustments[plan.slug], folded(cell)
        charges = {name: label for name, label in offered.items() if isinstance(label, Name)}
        if not text:
            if WHOLE not in offered and len(charges) > 1:
                problem = Text(
                    "This plan has several adjustments. Name one of: %(names)s.",
                    names=" / ".join(map(say, offered.values())),
                )
                raise InputError("adjustment", problem)
            return next(iter(offered), WHOLE)
        for name, label in charges.items():
            if text in (folded(label.ja), folded(label.en)):
                return name
        adjustment: str = _FORMULA_NAMED.get(text, cell)
        # Where there is no island part the two are one figure, so one must replace the other.
        stored_apart = "fuel" in self._rules.book.separate_units.get(plan.slug, {})
        is_whole = adjustment == "fuel" and "island" not in offered and not stored_apart
        return WHOLE if is_whole else adjustment

    def _includes_subsidy(self, cell: str, key: UnitKey) -> bool:
        """Ask only where it changes the bill, and where retailers do print it either way."""
        _slug, month, adjustment = key
        if (answer := _ANSWER.get(folded(cell))) is not None:
            return bool(answer)
        if typed.normalise(cell) not in ("", "-"):
            problem = Text("Write yes or no, not “%(value)s”.", value=typed.shortened(cell))
            raise InputError("includes_subsidy", problem)
        is_island = adjustment == "island"
        if self._rules.book.indexes.subsidies.get(month) and not is_island:
            problem = Text("%(month)s has a subsidy, so write yes or no.", month=month)
            raise InputError("includes_subsidy", problem)
        return False


def _months_across(header: Row) -> dict[int, Month]:
    months = {}
    for place, cell in enumerate(header.cells):
        with suppress(InputError):
            months[place] = typed.read_month(typed.normalise(cell).partition("(")[0])
    return months


UNITS = _UnitSeries(
    models.PublishedUnit,
    months=("bill_month",),
    figures=("unit", "includes_subsidy", "block_yen"),
    remarks=("source",),
    odd_months=far_ahead,
    headers={
        "plan": ("plan name", "プラン", "プラン名", "料金プラン", "料金メニュー", "メニュー"),
        "slug": ("identifier", "識別子"),
        "retailer": (
            "小売電気事業者",
            "小売",
            "小売事業者",
            "事業者",
            "事業者名",
            "電力会社",
            "会社名",
        ),
        "area": ("エリア", "供給エリア"),
        "adjustment": ("which adjustment", "charge", "対象の調整額", "調整項目", "項目", "種類"),
        "bill_month": FUEL.headers["bill_month"],
        "unit": ("yen per kWh", "yen/kWh", "unit price", "rate", "単価", "調整単価", "円/kWh"),
        "includes_subsidy": (
            *("Is the government subsidy already in it?", "subsidy included"),
            *("国の支援による値引きは含まれていますか？", "値引き込み", "補助込み", "支援込み"),
        ),
        "block_yen": ("adjustment of the minimum charge", "最低料金分", "最低料金の調整額"),
        "source": FUEL.headers["source"],
    },
)
