"""Imports and exports that become jobs. Here a file is long from four rows."""

import io
import random
from datetime import timedelta

import pytest
from django.apps import apps
from django.contrib.auth.models import Permission
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.utils import timezone
from openpyxl import load_workbook

from billing.roles import Role, group_of
from simulator.customers import batching, importing, paging
from simulator.customers.changes import Changes
from simulator.customers.exporting import export_csv
from simulator.customers.importing import apply_import
from simulator.customers.privacy import erase
from simulator.jobs import files
from simulator.models import Customer, DoNotCall, Job, JobFilePart
from simulator.views.desk import files as file_views
from simulator.views.desk import jobs as job_views
from tests.support.admin_pages import client_of
from tests.support.customers import TOKYO_POINT, customer, supply_point
from tests.support.desk import HTMX, text_of
from tests.support.jobs import run_jobs
from tests.support.retailer import apply, become_a_retailer

pytestmark = pytest.mark.django_db
FILE = "氏名,電話番号\n" + "".join(f"顧客{n},03-0000-000{n}\n" for n in range(8))
BROWSER = {"Upgrade-Insecure-Requests": "1"}


@pytest.fixture(autouse=True)
def small_limits(monkeypatch):
    monkeypatch.setattr(batching, "ROWS_A_BATCH", 3)
    monkeypatch.setattr(file_views, "ROWS_A_BATCH", 3)
    monkeypatch.setattr(job_views, "_MOST_ROWS_AT_ONCE", 3)
    monkeypatch.setattr(paging, "_CUSTOMERS_A_PAGE", 3)
    monkeypatch.setattr(files, "_PART_BYTES", 100)
    monkeypatch.setattr(importing, "_SECONDS_FOR_OTHER_WRITERS", 0)


def upload(rep, text=FILE):
    file = SimpleUploadedFile("a.csv", text.encode())
    return rep.post("/desk/customers/import/", {"file": file}, headers=BROWSER).url


def confirmed(rep):
    page = upload(rep)
    run_jobs()
    return rep.post(page, {"step": "import"}).url


def test_a_long_file_is_previewed_and_then_imported_once(rep):
    page = upload(rep)
    assert (upload(rep), "Queued" in rep.get(page, headers=HTMX).text) == (page, True)
    run_jobs()
    assert rep.get(page, headers=HTMX)["HX-Refresh"] == "true"
    shown = text_of(rep.get(page))
    assert "adds 8 customers" in shown and "顧客7" in shown
    assert not Customer.objects.exists()

    first = rep.post(page, {"step": "import"}).url
    run_jobs()
    assert rep.post(page, {"step": "import"}).url == first
    assert "8 new, 0 changed, 0 unchanged" in rep.get(first).text
    assert {each.history.get().history_user.username for each in Customer.objects.all()} == {
        "sales-rep"
    }
    assert not JobFilePart.objects.filter(name="upload").exists()


@pytest.mark.parametrize(
    ("text", "said"), [(FILE + "顧客9,12\n", "Row 10: Phone"), ("a,b\n" * 9, "No header row")]
)
def test_a_bad_file_says_why_and_cannot_be_confirmed(rep, text, said):
    page = upload(rep, text)
    run_jobs()
    assert said in rep.get(page).text
    assert rep.post(page, {"step": "import"}).url == page


def test_a_program_still_imports_and_exports_within_its_requests(rep):
    def send(**fields):
        file = SimpleUploadedFile("a.csv", FILE.encode())
        return rep.post("/desk/customers/import/", {"file": file, **fields})

    send(previewed=send().context["digest"])
    exported = rep.get("/desk/customers/export.csv", headers={"Accept": "text/html, image/gif"})
    assert exported.getvalue().decode().count("顧客") >= 8 == Customer.objects.count()
    assert not Job.objects.exists()


def test_an_erasure_takes_what_a_killed_export_left_on_disk(
    rep, django_capture_on_commit_callbacks
):
    confirmed(rep)
    run_jobs()
    rep.get("/desk/customers/export.xlsx", headers=BROWSER)
    left = files.scratch_of(Job.objects.get(status="queued").task_id)
    left.mkdir(parents=True)
    files.delete_abandoned_scratch()
    assert left.exists()
    with django_capture_on_commit_callbacks(execute=True):
        erase(Customer.objects.first())
    assert not left.exists()


def test_a_bad_row_in_the_last_batch_stops_the_first_too():
    assert len(apply_import(f"{FILE}顧客9,12\n".encode()).errors) == 1
    assert not Customer.objects.exists()


def test_an_import_that_breaks_off_says_how_far_it_got_and_ends_with_the_true_count(
    rep, monkeypatch
):
    page, save = confirmed(rep), Changes.save

    def fill_the_disk(self, *arguments):
        if self.altered and Customer.objects.exists():
            raise OSError
        save(self, *arguments)

    with monkeypatch.context() as outage:
        outage.setattr(Changes, "save", fill_the_disk)
        for _ in range(3):
            run_jobs(waiting_too=True)
    assert "Customers saved before it stopped: 3." in rep.get(page).text
    rep.post(page, {"step": "retry"})
    run_jobs()
    assert "8 new, 0 changed, 0 unchanged" in rep.get(page).text
    assert Customer.objects.count() == 8


@pytest.mark.parametrize("seed", range(12))
def test_batches_give_what_the_whole_file_would(seed, monkeypatch):
    chance = random.Random(seed)

    def name():
        return f"顧客{chance.randrange(60)}"

    def phone():
        return f"03-0000-{chance.randrange(60):04}"

    for number in range(10):
        stored = customer(name(), number=f"{number:0{number % 2 + 1}}", phone=phone())
        if number % 3 == 0:
            stored.name, stored.phone, stored.do_not_call = name(), phone(), number == 3
            stored.save()
        supply_point(stored, number=f"03{number + 1:019}1")
    lines = ["Customer number,Name,Phone,Do not call,Supply point number"]
    for _ in range(20):
        number = chance.choice(["", "", str(chance.randrange(30))])
        point = chance.choice(["", "", "", f"03{chance.randrange(30) + 1:019}1"])
        lines.append(f"{number},{name()},{phone()},{chance.choice(['yes', '', '', ''])},{point}")

    def imported(rows_a_batch):
        monkeypatch.setattr(batching, "ROWS_A_BATCH", rows_a_batch)
        kept, said = list(lines), []
        with transaction.atomic():
            while errors := (report := apply_import("\n".join(kept).encode())).errors:
                said += map(str, errors)
                del kept[int(dict(errors[0].values)["row"]) - 1]
            fields = ("name", "phone", "do_not_call", "supply_points__number")
            records = sorted(map(repr, Customer.objects.values_list(*fields)))
            blocked = set(DoNotCall.objects.values_list("phone"))
            transaction.set_rollback(True)
        return said, list(map(str, report.notices)), report.counts, records, blocked

    assert imported(1) == imported(100)


@pytest.mark.parametrize(
    "other", [",新姓 花子,03-1111-2222", ",旧姓 花子,03-1111-0000", "7,新姓 花子,"]
)
def test_rows_that_only_a_stored_customer_ties_together_still_clash(other):
    stored = customer("旧姓 花子", number="007", phone="03-1111-0000")
    stored.name, stored.phone = "新姓 花子", "03-1111-2222"
    stored.save()
    supply_point(stored, number=TOKYO_POINT)
    between = "".join(f",顧客{n},,,\n" for n in range(6))
    header = "お客さま番号,氏名,電話番号,メモ,供給地点特定番号"
    text = f"{header}\n{other},猫,\n{between},,,犬,{TOKYO_POINT}"
    (error,) = apply_import(text.encode()).errors
    assert "gives the same customer another value" in str(error)
    assert Customer.objects.get().notes == ""


def test_a_long_export_is_a_download_for_its_owner_for_a_day(rep):
    apply_import(FILE.encode())
    for _ in range(2):
        supply_point(Customer.objects.get(name="顧客2"))
    page = rep.get("/desk/customers/export.csv", headers=BROWSER).url
    assert rep.get(f"{page}file/").url == page
    run_jobs()
    answer = rep.get(f"{page}file/")
    data = b"".join(answer.streaming_content)
    assert (len(data.splitlines()), int(answer["Content-Length"])) == (1 + 8 + 1, len(data))
    assert data == b"".join(rep.get("/desk/customers/export.csv").streaming_content)
    assert client_of(Role.SALES_MANAGER).get(f"{page}file/").status_code == 404

    Job.objects.update(finished_at=timezone.now() - timedelta(days=1))
    assert "no longer kept" in rep.get(f"{page}file/", follow=True).text
    files.delete_expired()
    assert not JobFilePart.objects.exists()
    may_export = Permission.objects.get(codename="view_supplypoint")
    group_of(Role.SALES_REP).permissions.remove(may_export)
    assert rep.get(f"{page}file/").status_code == 403


def test_an_export_of_some_customers_has_only_those():
    apply_import(FILE.encode())
    for some in (Customer.objects.exclude(name="顧客1"), Customer.objects.all()[:7]):
        assert len(b"".join(export_csv(some)).splitlines()) == 1 + 7


def test_many_applications_are_exported_by_a_job(rep, client):
    become_a_retailer()
    for number in range(4):
        apply(client, name=f"申込 {number}")
    page = rep.get("/desk/inbox/applications.xlsx?status=waiting", headers=BROWSER).url
    run_jobs()
    sheet = load_workbook(io.BytesIO(b"".join(rep.get(f"{page}file/").streaming_content))).active
    assert [cell.value for cell in sheet["G"]] == ["name", *(f"申込 {n}" for n in range(4))]


def test_an_erasure_takes_every_file_and_ends_a_download(rep):
    importing_page = confirmed(rep)
    run_jobs()
    export = rep.get("/desk/customers/export.csv", headers=BROWSER).url
    run_jobs()
    download = iter(rep.get(f"{export}file/").streaming_content)
    next(download)
    waiting = upload(rep)

    erase(Customer.objects.get(name="顧客5"))
    run_jobs()

    with pytest.raises(files.Gone):
        next(download)
    assert "erased meanwhile" in rep.get(waiting).text
    assert "顧客5" not in rep.get(importing_page).text
    stored = repr([list(model._base_manager.values_list()) for model in apps.get_models()])
    assert "顧客5" not in stored and not JobFilePart.objects.exists()


def test_a_job_that_another_release_queued_leaves_the_import_page_working(rep):
    page = upload(rep)
    Job.objects.update(kind="simulator.customers.jobs.of_another_release")

    assert "of_another_release" in text_of(rep.get("/desk/customers/import/"))
    assert rep.get(page).status_code == 404
