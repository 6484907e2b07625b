import logging

import pytest
from django.contrib.auth.models import User
from django.test import Client

from config.limits import client_address
from config.logs import ImpersonalFormatter

pytestmark = pytest.mark.django_db
PLANS = "/api/v1/plans?area=okinawa"


@pytest.fixture
def clock(monkeypatch, settings):
    settings.RATE_LIMIT = 3
    now = [6000.0]
    monkeypatch.setattr("config.limits.time.time", lambda: now[0])
    return now


def statuses(client, count, path=PLANS, **extra):
    return [client.get(path, **extra).status_code for _ in range(count)]


def test_anonymous_use_is_limited_a_minute_at_a_time(client, clock, django_assert_num_queries):
    assert statuses(client, 3) == [200] * 3
    clock[0] += 20
    with django_assert_num_queries(0):
        refused = client.get(PLANS)

    assert (refused.status_code, refused["Retry-After"]) == (429, "40")
    assert "Wait 40 seconds" in refused.json()["message"]
    assert "Wait 40 seconds" in client.get("/").text
    assert statuses(client, 1, "/healthz") == [200]
    assert statuses(client, 1, REMOTE_ADDR="127.0.0.2") == [200]
    clock[0] += 40
    assert statuses(client, 1) == [200]


def test_staff_are_not_limited(client, clock):
    client.force_login(User.objects.create_user("someone"))
    assert statuses(client, 5) == [200] * 5


def test_an_ipv6_network_counts_as_one_client(client, clock):
    addresses = [f"2001:db8::{host}" for host in range(1, 5)]
    assert [client.get(PLANS, REMOTE_ADDR=each).status_code for each in addresses][-1] == 429


@pytest.mark.parametrize(
    ("proxies", "forwarded", "address"),
    [
        (0, "192.0.2.1", "127.0.0.1"),
        (1, "192.0.2.9, 192.0.2.1", "192.0.2.1"),
        (2, "192.0.2.9, 192.0.2.1, 192.0.2.7", "192.0.2.1"),
        (1, "nonsense", "127.0.0.1"),
        (2, "192.0.2.1", "127.0.0.1"),
    ],
)
def test_only_our_own_proxies_are_believed(rf, settings, proxies, forwarded, address):
    settings.PROXY_COUNT = proxies
    assert client_address(rf.get("/", HTTP_X_FORWARDED_FOR=forwarded)) == address


@pytest.mark.parametrize("path", ["/compare/upload/", "/api/v1/usage", "/admin/login/"])
def test_a_large_body_is_refused_before_it_is_read(client, path):
    response = client.post(path, b"x", content_type="text/plain", CONTENT_LENGTH=str(10**9))
    assert response.status_code == 413
    assert "20 MB" in response.text


def test_the_policy_allows_no_inline_script_and_no_other_host(client):
    policy = client.get("/")["Content-Security-Policy"]
    assert "default-src 'self'" in policy
    assert not any(word in policy for word in ("unsafe", "http", "*"))


@pytest.mark.parametrize(("language", "words"), [("en", "no such page"), ("ja", "見つかりません")])
def test_a_missing_page_says_what_to_do(client, language, words):
    response = client.get("/nowhere/", headers={"Accept-Language": language})
    assert response.status_code == 404
    assert words in response.text and 'href="/"' in response.text


def test_a_stale_form_says_what_to_do():
    response = Client(enforce_csrf_checks=True).post("/compare/locate/", HTTP_ACCEPT_LANGUAGE="en")
    assert response.status_code == 403
    assert "reload the page" in response.text


def test_a_fault_gets_a_page_and_a_log_without_personal_data(client, monkeypatch, caplog):
    def fail():
        raise RuntimeError("-".join(["090", "1234", "5678"]))

    monkeypatch.setattr("simulator.views.plans.price_book", fail)
    client.raise_request_exception = False
    caplog.handler.setFormatter(ImpersonalFormatter())
    with caplog.at_level(logging.ERROR):
        response = client.get("/plans/a-secret/?phone=090")

    assert response.status_code == 500
    assert "The fault is ours" in response.text
    assert "500 GET /plans/<slug:slug>/" in caplog.text and "RuntimeError" in caplog.text
    assert "a-secret" not in caplog.text and "090-1234" not in caplog.text
