"""Who may open an upload, and how much room visitors' uploads take."""

from datetime import timedelta
from importlib import import_module

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db.migrations.loader import MigrationLoader
from django.test import Client
from django.utils import timezone

from billing.roles import Role
from simulator.comparison.scenario import resolve
from simulator.models import Upload
from tests.support import meter_samples
from tests.support.admin_pages import client_of
from tests.support.customers import customer
from tests.support.desk import HTMX, OnThePhone
from tests.support.retailer import ask_for_a_call, become_a_retailer

pytestmark = pytest.mark.django_db
GONE = "Upload the file again"
MB = 2**20


@pytest.fixture
def visitor():
    return Client(HTTP_ACCEPT_LANGUAGE="en")


def upload(client, address="192.0.2.1"):
    file = SimpleUploadedFile("use.csv", meter_samples.as_csv(meter_samples.plain_rows()))
    return client.post("/compare/upload/", {"files": file}, REMOTE_ADDR=address)


def a_day_passes():
    Upload.objects.update(open_until=timezone.now())


def test_a_customers_upload_closes_to_its_key_but_not_to_the_desk(visitor, rep):
    query = upload(visitor).url.partition("?")[2]
    key = Upload.objects.get().key
    phone = OnThePhone(rep, answer=customer().pk)
    phone.send(mode="file", upload=key)
    phone.quote()
    assert Upload.objects.filter(expires_at=None, sender="").count() == 1
    assert GONE not in visitor.get(f"/?{query}").text

    a_day_passes()
    clerk = client_of(Role.EDITOR, "clerk")
    for path in ("/", "/embed/", "/compare/readings/", "/compare/year/tepco-juryo-b/"):
        assert GONE in visitor.get(f"{path}?{query}", headers=HTMX).text
        assert GONE not in rep.get(f"{path}?{query}", headers=HTMX).text
    assert clerk.get(f"/?{query}").context["results"] is None
    assert GONE not in phone.reload()
    quote = phone.quote(amperes="40")
    assert rep.get(f"/desk/quotes/{quote.pk}/today/").status_code == 200


def test_a_job_opens_what_a_visitor_no_longer_can(visitor):
    url = upload(visitor).url
    inputs = visitor.get(url).context["inputs"]
    a_day_passes()

    assert GONE in visitor.get(url).text
    assert resolve(inputs.book, inputs.scenario).stated_year is inputs.year


def test_an_upload_that_the_operator_made_permanent_is_open_until_it_is_a_customers(visitor):
    url = upload(visitor).url
    Upload.objects.update(expires_at=None)
    a_day_passes()

    assert GONE not in visitor.get(url).text
    Upload.objects.update(customer=customer())
    assert GONE in visitor.get(url).text


def test_a_request_keeps_the_readings_for_staff_but_not_the_key_open(visitor, rep):
    become_a_retailer()
    url = upload(visitor).url
    ask_for_a_call(visitor, url.partition("?")[2])
    a_day_passes()
    kept_until = Upload.objects.get().expires_at

    assert GONE in visitor.get(url).text and GONE not in rep.get(url).text
    ask_for_a_call(visitor, url.partition("?")[2], name="別の人")
    assert Upload.objects.get().expires_at == kept_until > timezone.now() + timedelta(days=89)


def test_a_flood_from_one_network_stops_only_that_network(visitor, settings):
    settings.UPLOAD_SPACE_MB = 1  # A hundredth of it holds two of the smallest uploads.
    answers = [upload(visitor, f"2001:db8::{host}") for host in (1, 2, 3)]

    assert [each.status_code for each in answers] == [302, 302, 200]
    assert "Too many meter files have come from your network" in answers[2].text
    assert upload(visitor).status_code == 302
    assert GONE not in visitor.get(answers[0].url).text
    assert not Upload.objects.filter(sender__contains=":").exists()


def test_a_full_site_says_so_and_deletes_nothing_before_its_time(visitor, rep, settings):
    settings.UPLOAD_SPACE_MB = 1
    in_90_days = timezone.now() + timedelta(days=90)
    held = Upload.objects.create(sender="another", size=MB - 4096, expires_at=in_90_days)
    Upload.objects.create(customer=customer(), size=MB, expires_at=None)

    assert upload(visitor).status_code == 302
    assert "no room for more meter files" in upload(visitor, "192.0.2.2").text
    assert upload(rep).status_code == 302
    assert Upload.objects.count() == 4
    Upload.objects.filter(pk=held.pk).update(expires_at=timezone.now())
    assert upload(visitor, "192.0.2.2").status_code == 302


def test_an_upgrade_closes_old_keys_and_counts_what_is_stored():
    name, now = "0009_upload_access", timezone.now()
    rows = [
        Upload.objects.create(readings=b"12345", **fields)
        for fields in (
            {"expires_at": now + timedelta(hours=3)},
            {"expires_at": now + timedelta(days=60)},
            {"expires_at": None, "customer": customer()},
        )
    ]
    models_then = MigrationLoader(None).project_state(("simulator", name)).apps
    import_module(f"simulator.migrations.{name}").close_and_measure(models_then, None)

    todays, requested, attached = (Upload.objects.get(pk=row.pk) for row in rows)
    assert todays.open_until == todays.expires_at
    assert max(requested.open_until, attached.open_until) <= timezone.now()
    assert (todays.size, requested.size, attached.sender) == (5, 5, "")
    assert todays.sender and requested.sender
