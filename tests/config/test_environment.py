"""The settings that each value of a variable gives."""

import io
import os
import runpy
from unittest.mock import Mock

import pytest
from django.http.request import split_domain_port, validate_host

from config.management.commands import serve
from tests.support.messages import ROOT

PASSWORDS = ["ab/cd", "12/cd", "/ab", "a?b=c", "12?b=c", "a#b", "p@ss/w", "[a]:b", "$a+b", "100%"]


@pytest.fixture
def read(monkeypatch):
    def read(**variables):
        for name in list(os.environ):
            if name.startswith(("DENKIDAI_", "DATABASE_URL")) and name != "DENKIDAI_DATA_DIR":
                monkeypatch.delenv(name)
        for name, value in variables.items():
            monkeypatch.setenv(name if name == "DATABASE_URL" else f"DENKIDAI_{name}", value)
        return runpy.run_path(str(ROOT / "config" / "settings.py"))

    return read


@pytest.mark.parametrize("key", ["$k3y-of(mine)", "$$abc9", "$ab9Xy", " spaced ", "'a'", r"a\$b"])
def test_a_secret_key_is_taken_as_it_is(read, key):
    assert read(SECRET_KEY=key)["SECRET_KEY"] == key


def test_an_empty_variable_counts_as_unset(read):
    names = ["HTTPS", "SECRET_KEY", "ALLOWED_HOSTS", "PROXY_COUNT", "RATE_LIMIT", "LEAD_LIMIT"]
    names += ["DEBUG", "DATABASE_URL", "EMAIL_URL", "FROM_EMAIL", "EMBED_ORIGINS"]
    unset, blank = read(), read(**dict.fromkeys(names, " "))
    assert [name for name in unset if name.isupper() and unset[name] != blank[name]] == []


@pytest.mark.parametrize(
    ("word", "meaning"),
    [(word, True) for word in ("true", " TRUE\r", "Yes", "on", "1", "ok", '"true"')]
    + [(word, False) for word in ("false", "No ", "OFF", "0")],
)
def test_a_switch_is_read_whatever_its_case_and_spaces(read, word, meaning):
    found = read(HTTPS=word, DEBUG=word)
    assert found.get("SECURE_SSL_REDIRECT", False) is found["DEBUG"] is meaning
    assert found["PROXY_COUNT"] == int(meaning)


def test_numbers_are_read(read):
    found = read(PROXY_COUNT=" 2 ", RATE_LIMIT="OFF", LEAD_LIMIT="'7'")
    assert (found["PROXY_COUNT"], found["RATE_LIMIT"], found["LEAD_LIMIT"]) == (2, 0, 7)


@pytest.mark.parametrize(
    ("typed", "header"),
    [
        (" b.example ", "b.example"),
        ("B.Example.", "b.example"),
        ("https://b.example:8443/", "b.example:8443"),
        (".b.example", "www.b.example"),
        ("電気.example", "電気.example".encode("idna").decode()),
        ("::1", "[::1]:8000"),
        ("[::1]", "[::1]"),
    ],
)
def test_each_allowed_host_matches_what_a_browser_sends(read, typed, header):
    hosts = read(ALLOWED_HOSTS=f"a.example,{typed},")["ALLOWED_HOSTS"]
    assert validate_host(split_domain_port(header)[0], hosts)
    assert not validate_host("other.example", hosts)


@pytest.mark.parametrize(
    ("typed", "password"), [*zip(PASSWORDS, PASSWORDS, strict=True), ("a%2Fb%25", "a/b%")]
)
def test_a_password_may_hold_any_character(read, typed, password):
    found = read(
        DATABASE_URL=f"postgres://me:{typed}@db.example:5433/bills?sslmode=require",
        EMAIL_URL=f"smtp+tls://me@example.com:{typed}@mail.example:587",
    )
    database = found["DATABASES"]["default"]
    parts = [database[name] for name in ("USER", "PASSWORD", "HOST", "PORT", "NAME", "OPTIONS")]
    assert parts == ["me", password, "db.example", 5433, "bills", {"sslmode": "require"}]
    parts = [found[f"EMAIL_{name}"] for name in ("HOST_USER", "HOST_PASSWORD", "HOST", "PORT")]
    assert parts == ["me@example.com", password, "mail.example", 587]


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        (" PostgreSQL://db/bills\n", {"HOST": "db", "NAME": "bills", "USER": ""}),
        ("postgres://db:5432/bills?user=me@db", {"HOST": "db", "OPTIONS": {"user": "me@db"}}),
        ("postgres://me:pw@db/bills?application_name=a@b", {"HOST": "db", "PASSWORD": "pw"}),
        ("postgres://me:pw@//run/postgresql/bills", {"HOST": "/run/postgresql", "NAME": "bills"}),
        ("postgres://me:pw@a:1,b:2/bills", {"HOST": "a,b", "PORT": "1,2"}),
        ("postgres://db/bills?conn_max_age=0", {"CONN_MAX_AGE": 0}),
        ("postgres://db/bills?atomic_requests=false", {"ATOMIC_REQUESTS": False}),
        ("sqlite:////tmp/a@b.sqlite3", {"NAME": "/tmp/a@b.sqlite3"}),
    ],
)
def test_the_other_forms_of_a_database_url_keep_their_meaning(read, url, expected):
    database = read(DATABASE_URL=url)["DATABASES"]["default"]
    assert {name: database[name] for name in expected} == expected


@pytest.mark.parametrize(
    ("url", "starttls", "tls"),
    [
        ("smtps://mail.example:465", False, True),
        ("smtps://mail.example:587", True, False),
        ("smtps://mail.example", True, False),
        ("SMTP+TLS://mail.example:587/", True, False),
        ("smtp+ssl://mail.example:2465", False, True),
        ("smtp://mail.example:25", False, False),
        ("smtp://mail.example:587?email_use_tls=True", True, False),
        ("smtp://mail.example:25?EMAIL_USE_SSL=False", False, False),
    ],
)
def test_mail_is_encrypted_as_its_scheme_and_port_say(read, url, starttls, tls):
    found = read(EMAIL_URL=url)
    assert (found.get("EMAIL_USE_TLS", False), found.get("EMAIL_USE_SSL", False)) == (starttls, tls)
    assert "EMAIL_FILE_PATH" not in found  # The launch list takes it for mail that goes to files.


@pytest.mark.parametrize("sender", ["info@example.com", '"架空でんき, 窓口" <info@example.com>'])
def test_the_sender_may_have_a_name(read, sender):
    assert read(FROM_EMAIL=f" {sender} ")["DEFAULT_FROM_EMAIL"] == sender


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("HTTPS", "ture"),
        ("DEBUG", "flase"),
        ("PROXY_COUNT", "-1"),
        ("PROXY_COUNT", "one"),
        ("RATE_LIMIT", "1e3"),
        ("LEAD_LIMIT", "0"),
        ("SECRET_KEY", "$HUNTER2"),
        ("SECRET_KEY", "${HUNTER2}"),
        ("DATA_DIR", "~no-such-user/data"),
        ("ALLOWED_HOSTS", "a.example, *.example.com"),
        ("ALLOWED_HOSTS", "a.example;b.example"),
        ("EMBED_ORIGINS", "ftp://me:hunter2@a.example"),
        ("FROM_EMAIL", "Denkidai"),
        ("FROM_EMAIL", "a@example.com, b@example.com"),
        ("DATABASE_URL", "$OTHER_URL"),
        ("DATABASE_URL", "postgre://me:hunter2@db/bills"),
        ("DATABASE_URL", "mysql://me:hunter2@db/bills"),
        ("DATABASE_URL", "postgres://me:hunter2/bills"),
        ("DATABASE_URL", "postgres://me:hunter2@db:port/bills"),
        ("DATABASE_URL", "postgres://me:hunter2@db"),
        ("DATABASE_URL", "postgres://me:hunter2%ab@db/bills"),
        ("DATABASE_URL", "postgres://me:hunter2@db/bills?conn_max_age=long"),
        ("DATABASE_URL", "sqlite://bills.sqlite3"),
        ("DATABASE_URL", "sqlite:////no/such/folder/bills.sqlite3"),
        ("EMAIL_URL", "mail.example:587"),
        ("EMAIL_URL", "smtp://me:hunter2"),
        ("EMAIL_URL", "smtp://me:hunter2@"),
        ("EMAIL_URL", "smtp://me:hunter2@mail.example:99999"),
        ("EMAIL_URL", "smtp://me:hunter2@mail.example?tls=true"),
        ("EMAIL_URL", "smtp://me:hunter2@mail.example?email_use_tls=ture"),
    ],
)
def test_a_bad_value_stops_with_one_line_that_names_it_and_shows_no_secret(read, name, value):
    with pytest.raises(SystemExit, match=rf"\A(DENKIDAI_)?{name} [^\n]+\Z") as stopped:
        read(**{name: value})
    assert "hunter2" not in str(stopped.value).lower()


@pytest.mark.parametrize(("hosts", "is_advised"), [("", True), ("denki.example.com", False)])
def test_serving_on_every_address_asks_for_hosts_while_none_is_named(
    monkeypatch, hosts, is_advised
):
    monkeypatch.setenv("DENKIDAI_ALLOWED_HOSTS", hosts)
    for name in ("_check_address_is_free", "call_command", "connections", "translation"):
        monkeypatch.setattr(serve, name, Mock())
    monkeypatch.setattr("config.web_server.web_server", Mock())
    out = io.StringIO()
    serve.Command(stdout=out).handle(host="0.0.0.0", port=8000, workers=1, no_jobs=True)
    assert ("set DENKIDAI_ALLOWED_HOSTS" in out.getvalue()) is is_advised
