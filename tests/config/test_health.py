import shutil

import pytest
from django.db import connection

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(("free_megabytes", "status"), [(0, 503), (49, 503), (50, 200)])
def test_a_disk_that_is_nearly_full_is_unhealthy(client, monkeypatch, free_megabytes, status):
    usage = shutil.disk_usage("/")._replace(free=free_megabytes * 2**20)
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: usage)
    assert (client.get("/healthz").status_code, client.get("/livez").status_code) == (status, 200)


def test_a_data_folder_that_has_gone_is_unhealthy(client, settings, tmp_path):
    settings.EMAIL_FILE_PATH = tmp_path / "gone" / "mail"
    assert "cannot be written" in client.get("/healthz").text


@pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has no such mode")
def test_a_read_only_database_is_unhealthy(client):
    with connection.cursor() as cursor:
        cursor.execute("SET TRANSACTION READ ONLY")
    answer = client.get("/healthz")
    assert (answer.status_code, answer.text) == (503, "the database is read-only")
