import io

import pytest

from billing.parsing.tables import MAX_BYTES
from tests.support.meter_samples import FILES, as_csv, plain_rows


@pytest.fixture
def send(client, db):
    def send(data, content_type="application/octet-stream", **headers):
        return client.generic("POST", "/api/v1/usage", data, content_type, **headers)

    return send


@pytest.mark.parametrize(
    "content_type",
    ["text/csv", "application/json", "application/x-www-form-urlencoded", "multipart/form-data"],
)
def test_the_body_is_the_file_whatever_its_type(send, content_type):
    answer = send(FILES["tepco"], content_type).json()
    assert answer["months"] == {"2025-12": "28.32", "2026-01": "47.52"}
    assert answer["missing_intervals"] == 0


def test_the_answer_says_what_was_read(send):
    rows = plain_rows()
    del rows[3:5]  # 0.03 and 0.04 kWh
    assert send(as_csv(rows)).json() == {
        "months": {"2025-12": "28.25", "2026-01": "47.52"},
        "missing_intervals": 2,
        "resolution": "half-hour",
        "first_day": "2025-12-30",
        "last_day": "2026-01-02",
        "total_kwh": "75.77",
        "peak_kw": "1.56",
        "contract_kw": "1.56",
        "gaps": [
            {
                "start": "2025-12-30T01:00:00+09:00",
                "end": "2025-12-30T02:00:00+09:00",
                "intervals": 2,
            }
        ],
        "notes": [],
        "sold": None,
        "generated": None,
        "used": None,
        "columns": [{"read_as": "bought", "axis": "column", "number": 2, "word": "kwh"}],
        "stamps": "start",
        "stamps_assumed": False,
    }


def test_a_body_sent_in_chunks_is_read(send):
    chunked = {"wsgi.input": io.BytesIO(FILES["plain"]), "wsgi.input_terminated": True}
    assert send(b"", **chunked).json()["total_kwh"] == "75.84"


def test_a_bad_file_gets_its_row_in_the_readers_language(send):
    response = send(b"date,kwh\n2026-01-01,1\n2026-01-02,lots", HTTP_ACCEPT_LANGUAGE="ja")
    assert response.status_code == 422
    assert response.json()["errors"][0]["message"].startswith("3行目：使用量は")


def test_a_file_may_be_larger_than_a_form_but_not_over_the_limit(send):
    assert send(FILES["plain"] + (b" " * 1000 + b"\n") * 3000).status_code == 200
    response = send(bytes(MAX_BYTES + 1))
    assert response.status_code == 413
    assert "20 MB" in response.json()["message"]
