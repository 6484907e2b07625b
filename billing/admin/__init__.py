"""Importing a module here registers its admins."""

from billing.admin import accounts, catalogue, indexes, indexes_fuel, versions  # noqa: F401
