"""Reads one row of a table of bills. Only the columns that a bill needs are ever looked at."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from functools import cache, partial
from typing import TypeVar

from billing.engine.contract import Contract, Unit
from billing.engine.errors import InputError
from billing.engine.periods import Month, Period
from billing.engine.plans import Plan
from billing.engine.price_book import PriceBook
from billing.engine.proration import ORDINARY, Circumstances
from billing.engine.text import Text
from billing.engine.usage import Usage
from billing.monthly import plan_names
from billing.monthly.plan_names import PlanNames, folded
from billing.parsing import typed
from billing.parsing.schema import MAX_KWH
from billing.parsing.tables import unmarked
from billing.parsing.tables.stored_values import DAY_ZERO
from simulator.bill_check.request import known_options
from simulator.issued_bills.cases import Basis, Facts
from simulator.issued_bills.columns import BAND, OPTION, option_words
from simulator.issued_bills.printed import PARTS

Cells = Mapping[str, str]  # It holds only the cells that are filled.
_Value = TypeVar("_Value")
_NEEDED = Text("This field is needed.")
_NOTHING = {"-", "なし", "無", "無し", "none", "n/a"}
_NO = {*_NOTHING, "いいえ", "no", "n", "false", "×"}
_YES = {"あり", "有", "有り", "はい", "yes", "y", "true", "○", "〇"}
_UNITS = {Unit.KVA: typed.KVA, Unit.KW: typed.KW, Unit.AMPERES: typed.AMPERES}
_DAYS = ("period_start", "period_end", "first_day", "last_day", "supply_start", "supply_end")
_SERIAL = re.compile("[45][0-9]{4}")
_MIDNIGHT = re.compile(r"[ T]0?0:00(?::00)?$")
# A phone number in the total's column must be a bad row, or a finding's sum would keep it.
_MOST_YEN = 100_000_000
_yen = partial(typed.read_number, units=typed.YEN, low=-(10**12), high=10**12)


class Reader:
    """It lasts for one file, and remembers the plans, months, sizes and days that come again."""

    def __init__(self, book: PriceBook) -> None:
        self._book, self._names = book, PlanNames()
        self._own = {plan.retailer.ja for plan in book.plans.values() if plan.own}
        self._options = {
            folded(word): slug
            for slug, name in book.options.items()
            for word in option_words(slug, name)
        }
        self._plan, self._basis = cache(self._find_plan), cache(Basis)
        self._month, self._day, self._size = cache(_month), cache(_day), cache(_size)
        self._happened = cache(_happened)

    def plan(self, cells: Cells) -> Plan:
        found = self._plan(*(cells.get(name, "") for name in plan_names.COLUMNS))
        if isinstance(found, Text):
            raise InputError("plan", found)
        return found

    def month(self, cells: Cells) -> Month:
        return _read(cells, "month", self._month)

    def total(self, cells: Cells) -> int:
        return int(_read(cells, "total", partial(_yen, places=0, low=-_MOST_YEN, high=_MOST_YEN)))

    def printed(self, cells: Cells) -> dict[str, Decimal]:
        """A printed line only helps to find a cause, so one that cannot be read spoils nothing."""
        printed = {}
        for name in PARTS.keys() & cells.keys():
            with suppress(InputError):
                printed[name] = _yen(cells[name])
        return printed

    def facts(self, cells: Cells, plan: Plan, month: Month) -> Facts:
        usage = _usage(cells, plan)
        days = [_read(cells, name, self._day) if name in cells else None for name in _DAYS]
        relief = Decimal(0)
        if "levy_relief_percent" in cells:
            percent = partial(typed.read_number, units=typed.PERCENT, high=100, places=3)
            relief = _read(cells, "levy_relief_percent", percent)
        return Facts(
            self._basis(plan, month, self._options_in(cells, plan)),
            self._contract(cells, plan),
            usage.kwh,
            tuple(usage.by_band.items()) if usage.by_band else (),
            self._happened(month, relief, *days),
        )

    def _find_plan(self, *named: str) -> Plan | Text:
        """A name that several retailers use is taken for our own plan, as these are our bills."""
        cells = dict(zip(plan_names.COLUMNS, named, strict=True))
        if cells["plan"] and folded(cells["slug"]) not in self._names.plans:
            cells["slug"] = ""  # A billing system has codes of its own beside the names.
        try:
            found = self._names.find(cells)
        except InputError as error:
            ours = []
            for retailer in () if cells["retailer"] else self._own:
                with suppress(InputError):
                    ours.append(self._names.find(cells | {"retailer": retailer}))
            if len(ours) != 1:
                return error.text
            (found,) = ours
        plan = self._book.plans.get(found.slug)
        return plan or Text("%(plan)s has no published prices.", plan=found.slug)

    def _contract(self, cells: Cells, plan: Plan) -> Contract | None:
        sizes = {}
        for name in ("contract", *Unit):
            if name in cells:
                unit = plan.unit if name == "contract" else Unit(name)
                if size := _read(cells, name, partial(self._size, unit or Unit.AMPERES)):
                    sizes[size.unit] = size
        if plan.unit in (Unit.KVA, Unit.KW) and plan.unit not in sizes:
            problem = Text(
                "This plan's size is in %(unit)s. Write it like 8%(unit)s, "
                "or in a column named “%(column)s”.",
                unit=plan.unit.symbol,
                column=plan.unit.value,
            )
            raise InputError("contract", problem)
        # A billing system may fill in every kind of size, and only the plan's own counts.
        return sizes[plan.unit] if plan.unit in sizes else next(iter(sizes.values()), None)

    def _options_in(self, cells: Cells, plan: Plan) -> frozenset[str]:
        names = [
            name.removeprefix(OPTION)
            for name in cells
            if name.startswith(OPTION) and _read(cells, name, _is_ticked)
        ]
        for part in re.split(r"[,;/|、・+\n]", typed.normalise(cells.get("options", "")[:600])):
            words = [part] if folded(part) in self._options else part.split()
            names += [self._options.get(folded(w), w) for w in words if w.lower() not in _NOTHING]
        return known_options(self._book, names, plan) if names else frozenset()


def filled(cells: Mapping[str, str]) -> Cells:
    return {name: unmarked(cell) for name, cell in cells.items() if cell and cell not in "-－—―ー"}


def _read(cells: Cells, name: str, read: Callable[[str], _Value]) -> _Value:
    if name not in cells:
        raise InputError(name, _NEEDED)
    try:
        return read(cells[name])
    except InputError as error:
        raise InputError(name, error.text) from error


def _day(cell: str) -> date:
    """A date that has lost its format shows as Excel's count of days."""
    if _SERIAL.fullmatch(cell):
        return typed.read_date(date.fromordinal(DAY_ZERO + int(cell)))
    return typed.read_date(_MIDNIGHT.sub("", cell))


def _month(cell: str) -> Month:
    """A spreadsheet shows a date as a month, whichever day it holds."""
    with suppress(InputError):
        return Month.of(_day(cell))
    return typed.read_month(cell)


def _size(usual: Unit, cell: str) -> Contract | None:
    """A unit in the cell wins over the column's."""
    text = folded(cell[:100])
    if text in _NOTHING:
        return None
    unit = next((unit for unit, words in _UNITS.items() if text.endswith(words)), usual)
    size = typed.read_number(cell, units=_UNITS[unit], high=100_000)
    return Contract.of(unit, size) if size else None


def _is_ticked(cell: str) -> bool:
    """Such a column holds yes or no, 1 or 0, or the discount in yen."""
    text = folded(cell[:100])
    return text in _YES or (text not in _NO and bool(_yen(cell)))


def _usage(cells: Cells, plan: Plan) -> Usage:
    kwh = partial(typed.read_number, units=typed.KWH, high=MAX_KWH)
    given = {n.removeprefix(BAND): _read(cells, n, kwh) for n in cells if n.startswith(BAND)}
    priced = (
        {name for each in plan.versions for name in each.tariff.energy.meter_names} if given else ()
    )
    # The columns serve every plan in the file, so other plans' bands may hold a 0.
    bands = {name: used for name, used in given.items() if used or name in priced}
    whole = Usage.total(_read(cells, "kwh", kwh)) if "kwh" in cells or not bands else None
    if whole and not (priced and (any(bands.values()) or (bands and not whole.kwh))):
        return whole
    usage = Usage.banded(bands)
    if whole and abs(whole.kwh - usage.kwh) >= len(bands):  # Each band is rounded on its own.
        raise InputError("kwh", Text("The kWh of the time bands do not add up to the whole."))
    return usage if priced else Usage(usage.kwh)


def _happened(month: Month, relief: Decimal, *days: date | None) -> Circumstances:
    opened, closed, first, last, moved_in, moved_out = days
    opened, closed = opened or first, closed or (last and last + timedelta(1))
    if bool(opened) != bool(closed):
        raise InputError("period_start" if closed else "period_end", _NEEDED)
    # A table gives the day that supply began on every bill, even years later.
    start, end = opened or month.plus(-1).first_day, closed or month.plus(1).first_day
    moved_in = moved_in if moved_in and moved_in > start else None
    moved_out = moved_out if moved_out and moved_out < end else None
    if (moved_in or moved_out) and not opened:
        problem = Text("A move is prorated by days, so give the two reading days too.")
        raise InputError("period_start", problem)
    period = Period(opened, closed) if opened and closed else None
    happened = Circumstances(period, moved_in, moved_out, levy_relief_percent=relief)
    return ORDINARY if happened == ORDINARY else happened
