"""The only way from the catalogue's models to the engine.

`files` and `store` both produce `records`, and `assembly` turns records into engine values.
"""

from billing.catalogue import store
from billing.catalogue.loading import LatestBook, read_whole, revision_token
from billing.catalogue.records import Records
from billing.engine.price_book import PriceBook

_book_at = LatestBook().at


def price_book() -> PriceBook:
    """Return the published catalogue. It takes one query, unless the catalogue has changed."""
    return _book_at(revision_token())


def published_records() -> Records:
    return read_whole(lambda revision: store.read())
