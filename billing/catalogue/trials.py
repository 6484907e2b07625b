"""A draft with other prices tried in it, and the price book as it would be once published."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property, partial
from typing import Any, NamedTuple, Protocol

from django.db.models import Model

from billing.catalogue import store
from billing.catalogue.assembly import assemble
from billing.catalogue.records import VersionRecord
from billing.catalogue.version_rows import record_of
from billing.engine.charges.base import Per, PriceRow
from billing.engine.charges.basic import in_proportion, price_of_10_amperes
from billing.engine.errors import InputError
from billing.engine.price_book import PriceBook
from billing.engine.rounding import round_to_sen
from billing.engine.text import Text
from billing.models import PriceVersion
from billing.prices.price_list import price_rows

_USUAL_AMPERES = 30
_COLUMNS = ("basic", "block_yen", "minimum_monthly", "summer_price", "other_price")


class _Setter(Protocol):
    def __call__(self, price: Decimal) -> Sequence[Model]:
        """Change the rows in memory, and return them."""


class _Found(NamedTuple):
    key: str
    value: Decimal
    put: _Setter
    label: Text | None = None  # Without one, it takes that of its row in the price list.


@dataclass(frozen=True)
class Price:
    """One figure that staff think of as a price. It may stand in several rows."""

    key: str
    label: Text
    per: Per
    value: Decimal

    @property
    def highest(self) -> int:
        return 1000 if self.per is Per.KWH else 100_000


class Trial:
    """A version whose rows were loaded by `with_rows`. Only `save` writes to the database."""

    def __init__(self, version: PriceVersion) -> None:
        """Raise `InputError` if its rows make no sound tariff."""
        self.version, self._as_stored = version, record_of(version)
        self._found = {each.key: each for each in _prices_in(version)}

    @cached_property
    def prices(self) -> dict[str, Price]:
        """They are by key, in the order of the price list."""
        rows, placed = self._rows_of(self._as_stored), []
        for key, value, _put, label in self._found.values():
            moved = self._rows_of(self.record({key: value - 1 if value >= 1 else value + 1}))
            changed = (n for n, row in enumerate(rows) if row.price != moved[n].price)
            if (place := next(changed, None)) is not None:
                row = rows[place]
                placed.append((place, Price(key, label or row.label, row.per, value)))
        return {price.key: price for _place, price in sorted(placed, key=lambda each: each[0])}

    def record(self, tried: Mapping[str, Decimal]) -> VersionRecord:
        if not tried:
            return self._as_stored
        try:
            self._put(tried)
            return record_of(self.version)
        finally:
            self._put({key: self._found[key].value for key in tried if key in self._found})

    def save(self, tried: Mapping[str, Decimal]) -> None:
        self.record(tried)
        for row in self._put(tried):
            row.save()

    def _put(self, prices: Mapping[str, Decimal]) -> list[Model]:
        if prices.keys() - self._found.keys():
            raise InputError("prices", Text("The draft no longer has that price."))
        return [row for key, price in prices.items() for row in self._found[key].put(price)]

    def _rows_of(self, record: VersionRecord) -> list[PriceRow]:
        return price_rows(record.tariff(), self.version.plan.unit)


def _prices_in(version: Any) -> Iterator[_Found]:
    """A key names what the price is for, so a link stays true when rows are added."""

    def column(key: str, name: str, *rows: Model) -> Iterator[_Found]:
        if (value := getattr(rows[0], name)) is not None:
            yield _Found(key, value, partial(_put_in, rows, name))

    for name in _COLUMNS:
        yield from column(name, name, version)
    if version.loaded_ampere_prices:
        yield _by_amperes(version.loaded_ampere_prices)
    for step in version.loaded_basic_steps:
        yield from column(f"size-{step.up_to or 'top'}", "yen" if step.up_to else "per_unit", step)
    first_rows = {band.name: band.pk for band in reversed(version.loaded_bands)}
    for tier in version.loaded_tiers:
        band = f"band-{first_rows[tier.band]}-" if tier.band else ""
        yield from column(f"{band}tier-{tier.up_to or 'top'}", "price", tier)
    for name, pk in first_rows.items():
        rows = [band for band in version.loaded_bands if band.name == name]
        yield from column(f"band-{pk}", "price", *rows)
    for charge in version.loaded_charges:
        if "price" in charge.values and (value := Decimal(charge.values["price"])) >= 0:
            yield _Found(f"charge-{charge.pk}", value, partial(_put_in_charge, charge))


def _put_in(rows: Sequence[Model], name: str, price: Decimal) -> Sequence[Model]:
    for row in rows:
        setattr(row, name, price)
    return rows


def _put_in_charge(charge: Any, price: Decimal) -> Sequence[Model]:
    charge.values = {**charge.values, "price": str(price)}
    return [charge]


def _by_amperes(rows: Sequence[Any]) -> _Found:
    """The table is one price, because nobody sets the basic charge for one size alone."""
    stored = {row.amperes: row.yen for row in rows}
    per_10 = price_of_10_amperes(stored)
    if stored == in_proportion(per_10, stored):
        value, whole, label = per_10, Decimal(10), Text("Basic charge, per 10 A")
        shares = {size: Decimal(size) for size in stored}
    else:
        usual = min(filter(stored.get, stored), key=lambda size: abs(size - _USUAL_AMPERES))
        value, whole, shares = stored[usual], stored[usual], stored
        label = Text("Basic charge, %(size)s (the other sizes follow)", size=f"{usual} A")

    def put(price: Decimal) -> Sequence[Model]:
        for row in rows:
            row.yen = round_to_sen(price * shares[row.amperes] / whole)
        return rows

    return _Found("amperes", value, put, label)


class Publication:
    """What publishing these drafts would make of their plans."""

    def __init__(self, trials: Sequence[Trial]) -> None:
        """Raise `InputError` if one draft would hide another."""
        starts = Counter((each.version.plan, each.version.first_month) for each in trials)
        for (plan, _month), count in starts.items():
            if count > 1:
                problem = Text(
                    "Two drafts of %(plan)s start in the same month. Leave one out.", plan=str(plan)
                )
                raise InputError("", problem)
        self._trials = trials
        self._live = store.read_plans({each.version.plan_id for each in trials})

    def in_book(self, book: PriceBook, tried: Mapping[int, Mapping[str, Decimal]]) -> PriceBook:
        """`tried` has prices to put in place of the stored ones, by the draft's id."""
        replaced = {each.version.corrects_id for each in self._trials}
        records = [each for each in self._live.versions if each.id not in replaced]
        records += [each.record(tried.get(each.version.pk, {})) for each in self._trials]
        by_start = {(each.plan, each.first_month): each for each in records}
        published = replace(self._live, versions=list(by_start.values()))
        return book.with_plans(
            {**book.plans, **assemble(published, {}, own_only=book.own_only).plans}
        )
