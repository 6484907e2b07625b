from simulator.admin import appliances, customers, desk, sheets  # noqa: F401 (they register)
