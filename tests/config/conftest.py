import os
import uuid
from urllib.parse import urlsplit

import psycopg
import pytest


@pytest.fixture(scope="module")
def new_database(tmp_path_factory):
    """Makes the URL of an empty database, of the kind that the tests are running on."""
    server_url = os.environ.get("DATABASE_URL", "")
    made = []

    def execute(statement):
        with psycopg.connect(server_url, autocommit=True) as connection:
            connection.execute(statement)

    def new_database():
        if not server_url.startswith("postgres"):
            return f"sqlite:///{tmp_path_factory.mktemp('database')}/shared.sqlite3"
        made.append(f"denkidai_{uuid.uuid4().hex}")
        execute(f"CREATE DATABASE {made[-1]}")
        return urlsplit(server_url)._replace(path=f"/{made[-1]}").geturl()

    yield new_database
    for name in made:
        execute(f"DROP DATABASE {name} WITH (FORCE)")
