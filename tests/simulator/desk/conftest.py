import pytest

from billing.roles import Role
from tests.support.admin_pages import client_of
from tests.support.customers import customer
from tests.support.desk import OnThePhone
from tests.support.drafts import new_plan, published


@pytest.fixture
def phone(rep):
    return OnThePhone(rep)


@pytest.fixture
def colleague(db):
    return client_of(Role.SALES_REP, "colleague")


@pytest.fixture
def taro(db):
    return customer(phone="090-1234-5678", email="taro@example.com")


@pytest.fixture
def version(db):
    """The cheapest plan in Tokyo by far, and the operator's own."""
    plan = new_plan()
    plan.retailer.own = True
    plan.retailer.save()
    return published(plan, "2024-01")
