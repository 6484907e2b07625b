from simulator.admin import appliances, customers, desk, held_records, price_sheets  # noqa: F401 (they register)
