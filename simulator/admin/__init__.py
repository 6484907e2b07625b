from simulator.admin import appliances, customers

__all__ = ["appliances", "customers"]
