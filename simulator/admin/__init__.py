from simulator.admin import appliances, contracts, customers, desk

__all__ = ["appliances", "contracts", "customers", "desk"]
