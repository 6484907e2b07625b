"""Who may frame which pages, and call the API from a browser."""

import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from config.origins import read_origins
from simulator.models import Lead
from tests.support.jobs import run_jobs
from tests.support.retailer import VISITOR, become_a_retailer, query

OURS, OTHER = "https://www.example.com", "https://www.example.org"


@pytest.fixture
def listed(settings, db):
    settings.EMBED_ORIGINS = settings.CORS_ALLOWED_ORIGINS = [OURS]


def framers(response):
    return re.search(r"frame-ancestors ([^;]+)", response["Content-Security-Policy"])[1]


def test_origins_are_read_as_people_paste_them():
    typed = ' "HTTPS://WWW.Example.com/" , http://localhost:8001/plans/?a,https://日本語.jp:443,'
    assert read_origins(typed) == [OURS, "http://localhost:8001", "https://xn--wgv71a119e.jp"]


@pytest.mark.parametrize(
    "typed", ["*", "example.com", "https://*.example.com", "https://a;b", "https://a:x", "null"]
)
def test_what_is_no_origin_stops_the_start(typed):
    with pytest.raises(SystemExit, match="DENKIDAI_EMBED_ORIGINS has"):
        read_origins(typed)


def test_nobody_may_frame_it_until_a_site_is_listed(client, db):
    assert framers(client.get("/embed/")) == "'none'"


@pytest.mark.parametrize("path", ["/embed/", "/embed/ja/", "/embed/check/", "/embed/nowhere/"])
def test_only_the_listed_sites_may_frame_the_embedded_pages(client, listed, path):
    page = client.get(path)
    assert (framers(page), page.get("X-Frame-Options"), page.cookies) == (OURS, None, {})
    assert "default-src 'self'" in page["Content-Security-Policy"]


@pytest.mark.parametrize("path", ["/", "/embedded/", "/desk/", "/desk/login/", "/admin/"])
def test_nothing_else_can_be_framed(admin_client, listed, path):
    page = admin_client.get(path)
    assert (framers(page), page["X-Frame-Options"]) == ("'none'", "DENY")


@pytest.mark.parametrize("path", ["/embed/desk/", "/embed/admin/", "/embed/fuel/impact/"])
def test_staff_pages_do_not_exist_under_it(admin_client, listed, path):
    assert admin_client.get(path).status_code == 404


def test_links_stay_in_the_frame_and_in_its_language(client, listed):
    become_a_retailer()
    for prefix, language in (("/embed/ja/", "ja"), ("/embed/", "en"), ("/", "en")):
        page = client.get(f"{prefix}?{query()}").text
        assert f'<html lang="{language}"' in page
        inside = re.findall(r'(?:href|action|hx-get|hx-post)="(/[^"]*)"(?! target)', page)
        pages = [url for url in inside if not url.startswith(("/static/", "/brand/"))]
        assert len(pages) > 8 and all(url.startswith(prefix) for url in pages)
        assert ("/embed/" in page) == (prefix != "/")
    assert client.get("/embed").url == "/embed/"


def test_its_forms_need_no_cookie(listed, mailoutbox):
    become_a_retailer()
    framed = Client(enforce_csrf_checks=True)
    file = SimpleUploadedFile("a.csv", b"nothing")
    for path in ("compare/upload/", "compare/locate/", "check/read/"):
        assert framed.post(f"/embed/{path}", {"files": file}).status_code != 403
        assert framed.post(f"/{path}").status_code == 403
    sent = framed.post(f"/embed/call-me/?{query()}", VISITOR)
    run_jobs()
    key = Lead.objects.get().key
    assert sent.url == f"/embed/request/{key}/"
    assert f"http://testserver/request/{key}/" in mailoutbox[0].body


@pytest.mark.parametrize(
    ("path", "origin", "allowed"),
    [
        ("/api/v1/plans", OURS, OURS),
        ("/api/v1/nowhere", OURS, OURS),
        ("/api/v1/plans", OTHER, None),
        ("/api/v1/plans", f"{OURS}.example.org", None),
        ("/desk/login/", OURS, None),
        ("/embed/", OURS, None),
    ],
)
def test_only_the_listed_sites_may_read_the_api(client, listed, path, origin, allowed):
    asking = {"Origin": origin, "Access-Control-Request-Method": "POST"}
    for answer in (client.options(path, headers=asking), client.get(path, headers=asking)):
        assert answer.get("Access-Control-Allow-Origin") == allowed
        assert "Access-Control-Allow-Credentials" not in answer
