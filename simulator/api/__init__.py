"""The JSON API. It stores nothing and needs no login."""

from simulator.api import bill_reading, bills, calculators, comparison, plans, usage
from simulator.api.reference import ReferencePage
from simulator.api.transport import API, ExactJSON, handle_errors

api = API(
    title="Denkidai",
    version="1",
    description="Japanese electricity bills, to the yen. Whole yen are integers; other decimals "
    "go out as strings and come in as strings or numbers. Labels follow Accept-Language.",
    urls_namespace="api",
    docs=ReferencePage(),
    parser=ExactJSON(),
)
handle_errors(api)
api.add_router("", plans.router)
api.add_router("", bills.router)
api.add_router("", bill_reading.router)
api.add_router("", comparison.router)
api.add_router("", calculators.router)
api.add_router("", usage.router)
