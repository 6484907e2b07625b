import pytest
from django.utils import translation
from hypothesis import HealthCheck, settings

from billing.catalogue import files
from billing.catalogue.assembly import assemble
from config.installation import load_shipped_data

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    """Every test starts from the shipped catalogue. Never flush it with a transactional test."""
    with django_db_blocker.unblock():
        load_shipped_data()


@pytest.fixture(scope="session")
def book():
    """The shipped catalogue, without a database."""
    return assemble(files.read())


@pytest.fixture(autouse=True)
def in_english():
    with translation.override("en"):
        yield


@pytest.fixture
def client(client):
    client.defaults["HTTP_ACCEPT_LANGUAGE"] = "en"
    return client


@pytest.fixture
def post(client, db):
    """Posts JSON to an API endpoint."""
    return lambda path, body: client.post(f"/api/v1/{path}", body, content_type="application/json")
