import io
import re

import openpyxl
import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from billing.catalogue import publishing
from simulator.models import Call, Customer, DoNotCall, Quote, Saving, Upload
from simulator.repricing import savings
from tests.support import meter_samples
from tests.support.admin_pages import form_data
from tests.support.customers import TOKYO_POINT, customer, supply_point
from tests.support.desk import HTMX, OnThePhone
from tests.support.drafts import draft_of

USAGE = {"2026-08": 300}


def test_a_customer_is_added_with_a_supply_point(rep):
    url = reverse("desk:add-customer")
    point = {"area": "tokyo", "number": TOKYO_POINT, "usage": "2026年8月 ３００"}
    data = form_data(rep.get(url), "<main") | {
        f"supply_points-0-{k}": value for k, value in point.items()
    }
    page = rep.post(url, data | {"name": "山田 太郎"}, follow=True)
    assert TOKYO_POINT in page.text
    assert Customer.objects.get().supply_points.get().usage == USAGE


def test_an_edit_neither_overwrites_a_colleagues_unseen_nor_lifts_a_refusal(rep):
    caller = customer(phone="090-1234-5678")
    url = reverse("desk:edit-customer", args=[caller.pk])
    typed = form_data(rep.get(url), "<main") | {"address": "新住所"}
    DoNotCall.block(caller.phone)
    warned = rep.post(url, typed)
    assert "Someone else changed this record" in warned.text
    assert rep.post(url, form_data(warned, "<main")).status_code == 302
    caller.refresh_from_db()
    assert (caller.address, caller.do_not_call) == ("新住所", True)


def send_file(rep, data, **fields):
    file = SimpleUploadedFile("list.csv", data)
    return rep.post(reverse("desk:import"), {"file": file, **fields}, headers=HTMX)


def test_only_the_file_that_was_previewed_is_imported(rep):
    data = "氏名,電話番号\n山田 太郎,090-1234-5678\n".encode("cp932")
    digest = re.search(r'name="previewed" value="(\w+)"', send_file(rep, data).text)[1]
    send_file(rep, data + "別人 花子,\n".encode("cp932"), previewed=digest)
    assert not Customer.objects.exists()
    send_file(rep, data, previewed=digest)
    assert Customer.objects.get().history.get().history_user.username == "sales-rep"
    assert "0 new, 0 changed, 1 unchanged" in send_file(rep, data).text


@pytest.mark.parametrize(
    ("data", "message"), [("氏名,電話番号\n甲,\n乙,123\n".encode(), " 3"), (b"\x89PNG\x00", "")]
)
def test_a_bad_file_is_explained_and_cannot_be_confirmed(rep, data, message):
    preview = send_file(rep, data).text
    assert re.search(f'notice error">.*{message}', preview, re.S)
    assert "previewed" not in preview


def test_both_exports_import_again_unchanged(rep):
    supply_point(customer("=1+1", number="007"), number=TOKYO_POINT, usage=USAGE)
    files = [rep.get(reverse(f"desk:export-{kind}")).getvalue() for kind in ("csv", "xlsx")]
    assert openpyxl.load_workbook(io.BytesIO(files[1])).active["B2"].data_type == "s"
    for data in files:
        assert "0 new, 0 changed, 1 unchanged" in send_file(rep, data).text


@pytest.fixture
def leaver(rep):
    """With a call, a meter file, a shared quote and a saving."""
    caller = customer("消田 花子", number="GONE-1", phone="090-2222-3333")
    supply_point(caller, usage=USAGE)
    phone = OnThePhone(rep, answer=caller.pk)
    data = meter_samples.as_csv(meter_samples.plain_rows())
    phone.send("upload", files=SimpleUploadedFile("use.csv", data))
    del phone.typed["files"]
    own_appliance = {"x0-kind": "own", "x0-name": "消田さんの窯"}
    quote = phone.quote(mode="file", upload=Upload.objects.get().key, **own_appliance)
    rep.post(reverse("desk:deliver", args=[quote.pk]), {"step": "share"})
    phone.end("refused", call_notes="消田さんの事情")
    savings.check_all()
    return caller


def test_one_customers_export_has_their_calls_quotes_and_readings(rep, leaver):
    data = rep.get(reverse("desk:personal-data", args=[leaver.pk])).json()
    assert data["calls"]["records"][0]["notes"] == "消田さんの事情"
    assert data["quotes"]["records"][0]["number"] == Quote.objects.get().number
    assert data["meter_readings"][0]["2025-12-30T00:30:00"] == "0.02"


def test_erasure_keeps_only_an_anonymous_quote_and_the_blocked_number(rep, leaver):
    url, before = reverse("desk:erase", args=[leaver.pk]), Quote.objects.get()
    assert "not this customer" in rep.post(url, {"number": "GONE-2"}).text
    rep.post(url, {"number": "ｇｏｎｅ－１"})
    stored = repr([list(model._base_manager.values_list()) for model in apps.get_models()])
    assert [
        trace for trace in ("消田", "%E6%B6%88", "GONE-1", before.share_key) if trace in stored
    ] == []
    assert [model.objects.count() for model in (Call, Upload, Saving)] == [0, 0, 0]
    assert Quote.objects.get().frozen == before.frozen
    assert rep.get(reverse("desk:quote", args=[before.pk])).status_code == 200
    assert DoNotCall.blocks("09022223333")


def test_savings_are_found_in_bounded_steps_and_say_when_they_are_stale(rep, version):
    on_the_best, refuser = customer("最安 一郎"), customer("拒否 二郎", do_not_call=True)
    supply_point(on_the_best, "test-plan", usage=USAGE)
    supply_point(refuser, usage=USAGE)
    dear = supply_point(customer("割高 三郎"), usage=USAGE)
    assert "Not checked yet" in rep.get("/desk/").text
    assert [savings.check_some(limit=2) for _ in range(2)] == [False, True]
    (found,) = savings.who_would_save()
    assert (found.point, found.plan) == (dear, version.plan)
    page = rep.get("/desk/").text
    assert "割高 三郎" in page
    assert "have changed since" not in page
    publishing.publish(draft_of(version.plan, "2024-06"))
    assert "have changed since" in rep.get("/desk/").text
    dear.plan = version.plan
    dear.save()
    assert not savings.who_would_save()


@pytest.mark.slow
def test_each_page_makes_the_same_queries_however_much_there_is(rep):
    caller = customer(phone="090-1234-5678")

    def add_some(count):
        for _ in range(count):
            supply_point(caller, usage=USAGE)
            for who in (customer(), caller):
                phone = OnThePhone(rep, answer=who.pk)
                phone.quote(call_explained="on")
                phone.end("no-answer", call_call_back_on=timezone.localdate())
            OnThePhone(rep, answer=customer().pk).send()
        savings.check_all()
        phone = OnThePhone(rep, answer=caller.pk)
        return phone, phone.quote()

    def counts(phone, quote):
        pages = [
            f"/desk/customers/{caller.pk}/{page}" for page in ("", "edit/", "erase/", "data.json")
        ]
        pages += [
            "/desk/",
            phone.url,
            f"/desk/quotes/{quote.pk}/",
            f"/desk/quotes/{quote.pk}/today/",
        ]
        asks = [lambda page=page: rep.get(page) for page in pages]
        asks += [phone.send, lambda: rep.post("/desk/search/", {"find": "山田"})]
        found = []
        for ask in asks:
            ask()  # fills the caches
            with CaptureQueriesContext(connection) as queries:
                assert ask().status_code == 200
            found.append(len(queries))
        phone.end()
        return found

    assert counts(*add_some(1)) == counts(*add_some(3))


def test_demo_data_has_calls_and_quotes_once(rep):
    for _ in range(2):
        call_command("demo_data", stdout=io.StringIO())
    assert (Call.objects.count(), Quote.objects.count()) == (4, 2)
    lists = rep.get("/desk/").context
    assert all(lists[name] for name in ("call_backs", "unwritten", "savings"))
