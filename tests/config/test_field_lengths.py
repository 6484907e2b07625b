"""The lengths that are checked at the door."""

import io
import json
from urllib.parse import urlencode

import pytest
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from simulator.models import Lead, Upload
from tests.support import meter_samples
from tests.support.long_input import FORM, packed
from tests.support.retailer import ask_for_a_call, become_a_retailer

pytestmark = pytest.mark.django_db
LOCATE = "/compare/locate/"
BILL = {"plan": "tepco-juryo-b", "contract": {"amperes": 40}, "month": "2026-08", "kwh": 374}
WAYS = {
    "query": lambda client, pairs: client.get(f"/?{urlencode(pairs)}"),
    "packed": lambda client, pairs: client.get(f"/check/?{packed(pairs)}"),
    "urlencoded": lambda client, pairs: client.post(LOCATE, urlencode(pairs), content_type=FORM),
    "multipart": lambda client, pairs: client.post(f"/embed{LOCATE}", dict(pairs)),
}


@pytest.mark.parametrize("send", WAYS.values(), ids=WAYS)
def test_a_field_and_its_name_have_a_length_however_they_come(client, send):
    assert send(client, [("kwh", "x" * 20_000), ("n" * 200, "")]).status_code == 200
    for pair, cause in [
        (("kwh", "x" * 20_001), "“kwh” has over 20,000 characters"),
        (("n" * 201, ""), "has over 200 characters"),
    ]:
        refused = send(client, [pair])
        assert (refused.status_code, cause in refused.text) == (413, True)
        assert "x" * 50 not in refused.text and "n" * 50 not in refused.text


def test_repeats_count_towards_the_total(client):
    refused = client.post(LOCATE, {"options": ["x" * 15_000] * 7})
    assert (refused.status_code, "over 100,000 characters" in refused.text) == (413, True)


def test_the_name_of_a_files_field_has_a_length(client):
    assert client.post(LOCATE, {"n" * 201: SimpleUploadedFile("a", b"1")}).status_code == 413


def test_a_large_urlencoded_form_is_refused_before_it_is_read(client):
    refused = client.post(LOCATE, "a=1", content_type=FORM, CONTENT_LENGTH=str(3 * 2**20))
    assert (refused.status_code, "over 1 MB" in refused.text) == (413, True)


def test_files_do_not_count_towards_a_forms_size(client):
    three_mb = "x" * (3 * 2**20)
    refused = client.post(LOCATE, {"place": three_mb})

    assert (refused.status_code, "over 1 MB" in refused.text) == (413, True)
    assert client.post(LOCATE, {"a": SimpleUploadedFile("a", three_mb.encode())}).status_code == 200


def test_a_header_has_a_length(client):
    refused = client.get("/", HTTP_COOKIE="a=b; " * 4000)
    assert (refused.status_code, "cookies" in refused.text) == (413, True)


@pytest.mark.parametrize("pairs", [[("a", "")] * 1001, [("z", "eJwLAQAAVQBV")], {"ab": 1}])
def test_a_link_that_no_page_packed_is_called_damaged(client, pairs):
    assert "This link is damaged" in client.get(f"/?{packed(pairs)}").text


def test_somewhat_too_much_gets_the_fields_own_message_and_loses_nothing(client):
    become_a_retailer()
    page = ask_for_a_call(client, message="あ" * 15_000)

    assert "at most 1000 characters" in page.text
    assert "あ" * 15_000 in page.text and "山田 花子" in page.text
    assert not Lead.objects.exists()


def test_a_pasted_bill_that_is_too_long_gets_the_readers_message(client):
    assert "over 30,000 characters" in client.post("/check/read/", {"text": "x " * 90_000}).text
    assert client.post("/check/read/", {"text": ["x" * 150_000] * 2}).status_code == 413


def test_pasted_cells_may_be_long_only_where_they_are_read(client):
    cells = meter_samples.as_csv(meter_samples.plain_rows()).decode() + "\n" * 200_000

    assert client.post("/compare/upload/", {"pasted": cells}).status_code == 302
    assert client.post(LOCATE, {"pasted": cells}).status_code == 413
    assert Upload.objects.count() == 1


@pytest.mark.parametrize(("length", "comes_back"), [(1000, True), (500_001, False)])
def test_unread_cells_come_back_unless_they_are_very_long(client, length, comes_back):
    page = client.post("/compare/upload/", {"pasted": "x" * length})
    assert (page.status_code, "x" * 1000 in page.text) == (200, comes_back)


@pytest.mark.parametrize(
    ("name", "length", "status"),
    [("policy", 200_000, 200), ("policy", 200_001, 413), ("prices", 3_000_000, 200)],
)
def test_staff_have_longer_lengths(client, name, length, status):
    body = urlencode({name: "x" * length})
    assert client.post(LOCATE, body, content_type=FORM).status_code == 413
    client.force_login(User.objects.create_user("someone"))
    assert client.post(LOCATE, body, content_type=FORM).status_code == status


@pytest.mark.parametrize("codec", ["punycode", "zlib"])
def test_the_sender_chooses_no_codec(client, codec):
    body = encode_multipart(BOUNDARY, {"place": "100-0001"})
    named = f"{MULTIPART_CONTENT}; charset={codec}"

    assert client.generic("POST", LOCATE, body, named).status_code == 400


def test_a_query_is_utf8_whatever_the_body_is_said_to_be(client):
    page = client.get("/", {"where": "大阪府"}, CONTENT_TYPE="text/plain; charset=shift_jis")
    assert 'value="大阪府"' in page.text


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ({"month": "ﷺ" * 20_001}, "“month” has over 20,000 characters"),
        ({"options": [["x" * 20_001]]}, "“options” has over 20,000 characters"),
        ({"n" * 201: 1}, "has over 200 characters"),
        ({"options": [0] * 30_000}, "over 30,000 values"),
        ({"plan": "x" * 301}, "plan: Too long. The limit is 300."),
        ({"month": "2026-08" + "x" * 60}, "is not a month"),
    ],
)
def test_json_has_lengths(post, more, cause):
    refused = post("bill", BILL | more)
    assert (refused.status_code, cause in refused.json()["message"]) == (422, True)
    assert len(refused.content) < 1000


def in_chunks(client, path, body, content_type="application/json"):
    environ = {"wsgi.input": io.BytesIO(body), "wsgi.input_terminated": True}
    return client.generic("POST", path, CONTENT_TYPE=content_type, **environ)


def test_json_and_forms_may_come_in_chunks(client):
    place = {"place": "530-0001"}

    assert in_chunks(client, "/api/v1/bill", json.dumps(BILL).encode()).json()["total"] == 12_093
    for body, kind in [
        (urlencode(place).encode(), FORM),
        (encode_multipart(BOUNDARY, place), MULTIPART_CONTENT),
    ]:
        assert in_chunks(client, LOCATE, body, kind).context["place_area"] == "kansai"


@pytest.mark.parametrize(
    ("path", "kind", "size", "cause"),
    [
        ("/api/v1/bill", "application/json", 2**18 + 1, "256 kB"),
        (LOCATE, FORM, 2**20 + 1, "1 MB"),
        (LOCATE, MULTIPART_CONTENT, 21 * 2**20 + 1, "20 MB"),
    ],
)
def test_chunks_have_the_same_limits(client, path, kind, size, cause):
    refused = in_chunks(client, path, b" " * size, kind)
    assert (refused.status_code, cause in refused.text) == (413, True)
