"""Keeps a process's price book up to date, by reading only the parts that have changed."""

import threading
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, TypeVar

from django.db import connection

from billing.catalogue import market_prices, store
from billing.catalogue.assembly import assemble
from billing.engine.price_book import PriceBook
from billing.models import Plan, Revision, Site

_Read = TypeVar("_Read")


def revision_token() -> str:
    # Every request runs this query, and the ORM would take five times as long.
    with connection.cursor() as cursor:
        cursor.execute("SELECT token FROM billing_revision")
        row = cursor.fetchone()
        return row[0] if row else ""


def read_whole(read: Callable[[Revision], _Read]) -> _Read:
    """Read, and retry if the catalogue changed meanwhile, since half a change may show."""
    while True:
        revision = Revision.objects.first() or Revision()
        found = read(revision)
        if revision_token() == revision.token:
            return found


class _Loaded(NamedTuple):
    revision: Revision
    slugs: dict[int, str]  # It has every plan, even one with no published prices.
    book: PriceBook


class LatestBook:
    """One thread loads a change, while the others wait for its result."""

    def __init__(self) -> None:
        self._loaded: _Loaded | None = None
        self._lock = threading.Lock()

    def at(self, token: str) -> PriceBook:
        loaded = self._loaded
        if loaded is None or loaded.revision.token != token:
            with self._lock:
                assembled = read_whole(self._read_changes)
                loaded = self._loaded = assembled()
        return loaded.book

    def _read_changes(self, revision: Revision) -> Callable[[], _Loaded]:
        """Return what assembles the book, which is safe only once the reading proves whole."""
        old = self._loaded
        if old and old.revision.token == revision.token:
            return lambda: old
        slugs = dict(Plan.objects.values_list("pk", "slug"))
        before, now = old.revision.parts if old else {}, revision.parts
        changed = {part for part, _token in before.items() ^ now.items()}
        own_only = Site.objects.filter(mode=Site.Mode.RETAILER).exists()
        if old is None or Revision.EVERYTHING in changed or own_only != old.book.own_only:
            records, markets = store.read(), market_prices.stored()
            return lambda: _Loaded(revision, slugs, assemble(records, markets, own_only=own_only))

        ids = {int(part) for part in changed if part.isdecimal()}
        retailers = [part.split()[1] for part in changed if part.startswith("retailer ")]
        ids.update(Plan.objects.filter(retailer__in=retailers).values_list("pk", flat=True))
        records = store.read_plans(ids)
        # Published units go by their plan's slug.
        is_renamed = any(old.slugs.get(pk) not in (None, slugs.get(pk)) for pk in ids)
        book = _with_new_months(old.book) if Revision.MONTHLY in changed or is_renamed else old.book

        def assembled() -> _Loaded:
            kept = dict(book.plans)
            for pk in ids & old.slugs.keys():
                kept.pop(old.slugs[pk], None)
            kept |= assemble(records, {}, own_only=book.own_only).plans
            plans = {slug: kept[slug] for slug in slugs.values() if slug in kept}
            return _Loaded(revision, slugs, book.with_plans(plans))

        return assembled


def _with_new_months(book: PriceBook) -> PriceBook:
    months = assemble(store.read_monthly(), market_prices.stored(), own_only=book.own_only)
    return replace(months, plans=book.plans, formulas=book.formulas, options=book.options)
