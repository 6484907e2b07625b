import pytest

from billing.roles import Role
from tests.support.admin_pages import member_of


@pytest.fixture
def rep(client, db):
    client.force_login(member_of(Role.SALES_REP))
    return client
