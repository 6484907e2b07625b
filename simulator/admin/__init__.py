from simulator.admin import appliances, customers, desk, price_sheets  # noqa: F401 (they register)
