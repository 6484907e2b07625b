from simulator.models.agreed import AgreedPrices
from simulator.models.appliances import Appliance
from simulator.models.bill_checks import BillCheck, BillEvidence
from simulator.models.calls import Call
from simulator.models.company import Company
from simulator.models.contracts import ContractPrices
from simulator.models.customers import Customer, DoNotCall
from simulator.models.equipment_prices import EquipmentCost, ExportOffer, FitPeriod
from simulator.models.facts import CallBack, EmailConsent, LastInputs
from simulator.models.jobs import Job, JobFilePart, Worker
from simulator.models.leads import Lead
from simulator.models.quotes import Quote
from simulator.models.savings import Saving, SavingsCheck
from simulator.models.supply_points import SupplyPoint
from simulator.models.uploads import Upload
