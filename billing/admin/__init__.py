"""Importing a module here registers its admins."""

from billing.admin import (  # noqa: F401
    accounts,
    batches,
    catalogue,
    formulas,
    indexes,
    indexes_fuel,
    market_prices,
    versions,
)
