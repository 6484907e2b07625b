"""Importing a module here registers its admins."""

from billing.admin import accounts, batches, catalogue, indexes, indexes_fuel, versions  # noqa: F401
