from simulator.models.agreed import AgreedPrices
from simulator.models.customers import Customer, DoNotCall, SupplyPoint

__all__ = ["AgreedPrices", "Customer", "DoNotCall", "SupplyPoint"]
