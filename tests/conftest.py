import gc
import threading
from functools import lru_cache

import pytest
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.template import Template
from django.utils import translation
from hypothesis import HealthCheck, settings

from billing import catalogue
from billing.catalogue import files
from billing.catalogue.assembly import assemble
from config.installation import load_shipped_data
from tests.support.catalogue import hide_later_plans, show_later_plans, without_later_plans
from tests.support.server import copy_installed_database, installed, run_folder

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")
# At Python's default threshold, collecting garbage takes a sixth of the run.
gc.set_threshold(100_000, 10, 10)
# Rolling a test back restores an earlier revision, whose price book is then still here.
catalogue._book_at = lru_cache(maxsize=16)(catalogue._book_at)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes():
    """Installs while the workers collect the tests."""
    run_folder()  # The workers inherit it, so it must exist before they start.
    threading.Thread(target=installed).start()


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """The browser's tests go first and together, so that a worker starts only one browser."""
    items.sort(key=lambda item: "browser" not in item.fixturenames)


def pytest_collection_finish():
    """What is imported by now lasts for the whole run, so the collector need not look at it."""
    gc.collect()
    gc.freeze()


@pytest.fixture(scope="session")
def django_db_setup(request, django_test_environment, django_db_blocker):
    """Every test starts from the shipped catalogue. Never flush it with a transactional test."""
    with django_db_blocker.unblock():
        if connection.vendor == "sqlite":
            connection.close()
            connection.settings_dict["NAME"] = ":memory:"
            connection.ensure_connection()
            copy_installed_database(connection.connection)
            MigrationLoader(None)  # Imported during a test, they could keep its patched clock.
        else:
            request.getfixturevalue("django_db_setup")
            load_shipped_data()
        with connection.cursor() as cursor:
            cursor.execute("DELETE FROM auth_user")  # Tests make their own accounts.
            hide_later_plans(cursor)


@pytest.fixture(scope="session")
def shipped_book():
    return assemble(files.read())


@pytest.fixture
def book(request, shipped_book):
    """The catalogue that the test would find in the database, without a database."""
    is_whole = request.node.get_closest_marker("whole_catalogue")
    return shipped_book if is_whole else without_later_plans(shipped_book)


@pytest.fixture(autouse=True)
def later_plans(request):
    """Brings back the plans that were added since release 1.0.0, for a test that asks for them."""
    marked = request.node.get_closest_marker
    if marked("whole_catalogue") and (marked("django_db") or "db" in request.fixturenames):
        request.getfixturevalue("db")
        with connection.cursor() as cursor:
            show_later_plans(cursor)


@pytest.fixture(scope="session", autouse=True)
def widgets_go_unrecorded(django_test_environment):
    """The test client copies the context of every template, and a form has hundreds of widgets."""
    recorded = Template._render

    def render(template, context):
        is_widget = (template.name or "").startswith(("django/forms/", "admin/widgets/"))
        return template.nodelist.render(context) if is_widget else recorded(template, context)

    Template._render = render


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
