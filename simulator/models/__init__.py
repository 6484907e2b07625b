from simulator.models.agreed import AgreedPrices
from simulator.models.appliances import Appliance
from simulator.models.customers import Customer, DoNotCall, SupplyPoint
from simulator.models.uploads import Upload

__all__ = ["AgreedPrices", "Appliance", "Customer", "DoNotCall", "SupplyPoint", "Upload"]
