from simulator.admin import appliances, contracts, customers

__all__ = ["appliances", "contracts", "customers", "desk"]
