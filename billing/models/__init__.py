from billing.models.base import CatalogueModel, Revision, ShippedGroup, ShippedRecord
from billing.models.drafting import Batch, BatchEntry, PastedTable
from billing.models.indexes import Formula, FormulaChange, FuelPrice, Levy, SpotMonth, Subsidy
from billing.models.plans import Option, Plan, PublishedUnit, Retailer
from billing.models.prices import (
    AmperePrice,
    Band,
    BasicStep,
    Discount,
    FurtherCharge,
    PriceVersion,
    Tier,
)
from billing.models.site import Site
from billing.models.submissions import Submission
