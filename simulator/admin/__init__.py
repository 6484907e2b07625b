"""Importing a module here registers its admins."""

from simulator.admin import (  # noqa: F401
    appliances,
    customers,
    desk,
    equipment_prices,
    held_records,
    issued_bills,
    jobs,
    price_sheets,
    site,
)
