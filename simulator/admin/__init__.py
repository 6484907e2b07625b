from simulator.admin import customers

__all__ = ["customers"]
