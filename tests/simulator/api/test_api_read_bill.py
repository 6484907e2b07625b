import pytest

from simulator.bill_check.reading import files
from tests.support.bills import NAME, SLIP, drawn, pdf, slow_pdf

READ = {
    "area": "tokyo",
    "plan": "tepco-juryo-b",
    "contract": {"amperes": 40},
    "month": "2026-08",
    "kwh": "374",
    "kwh_by_band": None,
    "total": 12093,
}


@pytest.fixture
def send(client, db):
    def send(body, content_type="application/octet-stream"):
        return client.generic("POST", "/api/v1/read-bill", body, content_type=content_type)

    return send


@pytest.mark.parametrize(
    ("encoding", "content_type"),
    [
        ("utf-8", "application/json"),
        ("utf-8-sig", "application/x-www-form-urlencoded"),
        ("utf-16", "text/plain; charset=utf-8"),
        ("utf-16-le", "application/pdf"),
        ("cp932", "multipart/form-data"),
    ],
)
def test_text_is_read_whatever_its_encoding_and_type(send, encoding, content_type):
    assert send(SLIP.encode(encoding), content_type).json() == READ


def test_what_is_not_found_is_null(send):
    assert send("本日は晴天なり".encode()).json() == dict.fromkeys(READ)


def test_what_was_read_can_be_billed(send, post):
    text = "東京電力 夜トク8 契約電力 5kW\n2026年8月分\n昼間 250kWh\n夜間 400kWh"
    read = send(text.encode()).json()
    assert (read["contract"], read["kwh"]) == ({"kw": "5"}, "650")
    assert read["kwh_by_band"] == {"day": "250", "night": "400"}
    asked = {name: read[name] for name in ("plan", "contract", "month", "kwh_by_band")}
    assert post("bill", asked).status_code == 200


@pytest.mark.parametrize("algorithm", [None, "RC4-128", "AES-256"])
def test_a_pdf_that_opens_without_a_password_is_read(send, algorithm):
    lock = {"user_password": "", "owner_password": "owner", "algorithm": algorithm}
    assert send(pdf(**lock) if algorithm else pdf()).json() == READ


def test_a_pdf_is_read_as_it_lies_on_the_page(send):
    labels = [(50, 700, "ご使用量"), (50, 680, "前年同月ご使用量"), (50, 660, "ご請求金額")]
    values = [(200, 660, "12,093円"), (200, 680, "398kWh"), (200, 700, "374kWh")]
    read = send(pdf(drawn(labels + values))).json()
    assert (read["kwh"], read["total"]) == ("374", 12093)


@pytest.mark.parametrize(
    ("make", "status", "cause"),
    [
        (lambda: b" \n", 422, "Paste the bill's text"),
        (lambda: b"\xff\xd8\xff\xe0" + bytes(50), 422, "Copy the text from the photo"),
        (lambda: b"PK\x03\x04\x14\x00\x06\x00\x08", 422, "neither text nor a PDF"),
        (lambda: pdf(b"0 0 100 100 re f"), 422, "probably a scan"),
        (lambda: pdf(user_password="secret", algorithm="AES-128"), 422, "has a password"),
        (lambda: pdf()[:300], 422, "damaged"),
        (lambda: pdf(pages=11), 422, "over 10 pages"),
        (lambda: pdf(b" " * 5 * 2**20), 422, "too complex"),
        (lambda: pdf("あ" * 16_000, pages=2), 422, "over 30,000 characters"),
        (lambda: b"a" * 30_001, 422, "over 30,000 characters"),
        (lambda: "㍿".encode() * 10_000, 422, "over 30,000 characters"),
        (lambda: b"a" * (10 * 2**20 + 1), 413, "over 10 MB"),
    ],
)
def test_a_refusal_names_its_cause(send, make, status, cause):
    response = send(make())
    assert response.status_code == status
    assert cause in response.json()["message"]


def test_a_small_pdf_that_takes_long_is_given_up(send, monkeypatch):
    monkeypatch.setattr(files, "_MAX_SECONDS", 1)
    slow = slow_pdf(160_000)
    assert len(slow) < 50_000
    assert "too complex" in send(slow).json()["message"]


def test_the_parsers_complaints_are_not_logged(send, capfd, caplog):
    damaged = pdf().replace(b"/Type /Page\n", f"{NAME} /Page\n".encode())
    send(damaged)
    assert (capfd.readouterr().err, [r.name for r in caplog.records if "pdf" in r.name]) == ("", [])
