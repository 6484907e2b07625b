"""The only way from the catalogue's models to the engine.

`files` and `store` both speak `records`, and `assembly` turns records into engine values.
"""

from functools import lru_cache

from django.db import connection

from billing.catalogue import store
from billing.catalogue.assembly import assemble
from billing.engine.price_book import PriceBook


def price_book() -> PriceBook:
    """The published catalogue. One query, unless somebody has changed it since the last call."""
    # Every request asks this, and the ORM would take five times as long.
    with connection.cursor() as cursor:
        cursor.execute("SELECT token FROM billing_revision")
        return _book_at(cursor.fetchone())


@lru_cache(maxsize=1)
def _book_at(revision: tuple[str] | None) -> PriceBook:
    # A change committed during this read has a newer revision, so the next call reads again.
    return assemble(store.read())
