"""Makes customers for the tests of whatever needs them."""

from billing.models import Plan
from simulator.models import AgreedPrices, Customer, SupplyPoint

TOKYO_POINT = "0300111222333444455556"
SHEET = {"basic": "1000", "tiers": [{"price": "30"}], "adjustments": []}


def _saved(record):
    record.full_clean()
    record.save()
    return record


def customer(name="山田 太郎", **fields):
    return _saved(Customer(name=name, **fields))


def supply_point(owner, plan="tepco-juryo-b", **fields):
    usual = {"area": "tokyo", "contract_unit": "amperes", "contract_size": 30}
    plan = plan and Plan.objects.get(slug=plan)
    return _saved(SupplyPoint(customer=owner, plan=plan, **usual | fields))


def agreed_prices(name="特約", **sheet):
    return _saved(AgreedPrices(name=name, retailer="架空でんき", sheet=SHEET | sheet))
