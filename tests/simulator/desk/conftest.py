import pytest

from tests.support.desk import OnThePhone
from tests.support.drafts import new_plan, published


@pytest.fixture
def phone(rep):
    return OnThePhone(rep)


@pytest.fixture
def version(db):
    """The cheapest plan in Tokyo by far, and the operator's own."""
    plan = new_plan()
    plan.retailer.own = True
    plan.retailer.save()
    return published(plan, "2024-01")
