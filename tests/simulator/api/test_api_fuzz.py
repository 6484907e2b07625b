"""Schemathesis on our own OpenAPI. Quick and seeded; set FUZZ_EXAMPLES for a long, random run."""

import os

import pytest
import schemathesis
from django.core import signals
from django.db import close_old_connections
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import response_schema_conformance, status_code_conformance

from config.wsgi import application
from simulator.api import api
from tests.support.sweeps import sweep

LONG_RUN = int(os.environ.get("FUZZ_EXAMPLES", 0))
CHECKS = [not_a_server_error, status_code_conformance, response_schema_conformance]
# Parametrised here, because schemathesis's own decorator counts as one test under xdist.
OPERATIONS = [
    (path, method)
    for path, methods in api.get_openapi_schema()["paths"].items()
    for method in methods
]
MAIN_OPERATIONS = [("/api/v1/bill", "post"), ("/api/v1/compare", "post")]


@pytest.fixture(scope="module")
def schema(connection_stays_open, django_db_setup, django_db_blocker):
    with django_db_blocker.unblock():
        return schemathesis.openapi.from_wsgi("/api/v1/openapi.json", application)


@pytest.fixture(scope="module")
def connection_stays_open():
    """As under Django's own test client, or the test's transaction would be lost."""
    for signal in (signals.request_started, signals.request_finished):
        signal.disconnect(close_old_connections)
    yield
    for signal in (signals.request_started, signals.request_finished):
        signal.connect(close_old_connections)


@pytest.mark.parametrize(("path", "method"), sweep(OPERATIONS, quick=MAIN_OPERATIONS))
def test_every_answer_is_one_that_openapi_describes(db, schema, path, method):
    operation = schema[path][method]

    @settings(
        max_examples=LONG_RUN or 20,
        derandomize=not LONG_RUN,
        suppress_health_check=list(HealthCheck),
    )
    @given(st.one_of([operation.as_strategy(generation_mode=mode) for mode in GenerationMode]))
    def ask(case):
        case.call_and_validate(checks=CHECKS, headers={"Accept-Encoding": "identity"})

    ask()
