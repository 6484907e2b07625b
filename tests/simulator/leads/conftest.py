import pytest

from billing.roles import Role
from tests.support.admin_pages import client_of
from tests.support.retailer import become_a_retailer


@pytest.fixture(autouse=True)
def retailer(db):
    become_a_retailer()


@pytest.fixture
def rep():
    return client_of(Role.SALES_REP, "sato")


@pytest.fixture
def colleague():
    return client_of(Role.SALES_REP, "suzuki")


@pytest.fixture
def manager():
    return client_of(Role.SALES_MANAGER, "kacho")
