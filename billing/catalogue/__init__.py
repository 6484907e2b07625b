"""The only way from the catalogue's models to the engine.

`files` and `store` both produce `records`, and `assembly` turns records into engine values.
"""

from functools import lru_cache

from django.db import connection

from billing.catalogue import market_prices, store
from billing.catalogue.assembly import assemble
from billing.catalogue.records import Records
from billing.engine.price_book import PriceBook
from billing.models import Site


def price_book() -> PriceBook:
    """Return the published catalogue. It takes one query, unless the catalogue has changed."""
    return _book_at(_revision())


def _revision() -> tuple[str] | None:
    # Every request runs this query, and the ORM would take five times as long.
    with connection.cursor() as cursor:
        cursor.execute("SELECT token FROM billing_revision")
        revision: tuple[str] | None = cursor.fetchone()
        return revision


@lru_cache(maxsize=1)
def _book_at(revision: tuple[str] | None) -> PriceBook:
    own_only = Site.objects.filter(mode=Site.Mode.RETAILER).exists()
    return assemble(published_records(), market_prices.stored(), own_only=own_only)


def published_records() -> Records:
    """Read the catalogue, and retry if it changed meanwhile, since half a change may show."""
    while True:
        revision, records = _revision(), store.read()
        if _revision() == revision:
            return records
