"""The upload of issued bills, and marking a version from its result."""

from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.core.serializers import serialize
from django.utils import timezone

from billing.catalogue import price_book, publishing
from billing.engine.periods import Month
from billing.engine.plans import Grade
from billing.models import PriceVersion, Subsidy
from billing.roles import Role
from simulator.admin import issued_bills
from simulator.models import BillCheck
from tests.support.admin_pages import client_of, url
from tests.support.issued_bills import HEADER, homes, rows_of, table

pytestmark = pytest.mark.django_db
UPLOAD = "/admin/simulator/billcheck/add/"
RIGHT = rows_of(homes(30, ["2026-07", "2026-08"], most=290))


@pytest.fixture
def publisher():
    return client_of(Role.PUBLISHER)


@pytest.fixture
def version():
    return PriceVersion.objects.get(plan__slug="tepco-juryo-b", first_month="2024-05")


def upload(client, rows, header=HEADER):
    file = SimpleUploadedFile("見本様.csv", table(rows, header))
    return client.post(UPLOAD, {"file": file, "_preview": "1"}, follow=True)


def mark(client, version):
    check = BillCheck.objects.first()
    response = client.post(f"/admin/simulator/billcheck/{check.pk}/mark/{version.pk}/", follow=True)
    version.refresh_from_db()
    return response


def test_the_front_page_and_a_version_link_to_the_upload(publisher, version):
    assert UPLOAD in publisher.get("/admin/").text and UPLOAD in publisher.get(url(version)).text


def test_the_result_survives_a_reload_in_either_language(publisher):
    rows = rows_of(homes(40, ["2026-07"], least=130), second="36.60")
    address = upload(publisher, rows).redirect_chain[-1][0]
    assert upload(publisher, rows).redirect_chain[-1][0] == address
    page = publisher.get(address).text
    assert "0 of 40 match" in page and page.count("the bills imply ¥36.60") == 1
    assert "逆算すると36.60円" in publisher.get(address, HTTP_ACCEPT_LANGUAGE="ja").text
    assert "0 / 40" in publisher.get("/admin/simulator/billcheck/").text


def test_nothing_personal_is_kept(publisher):
    rows = [
        f"{RIGHT[0]},見本 太郎,",
        "見本 花子,2026-08,30,100,1,見本,",
        "tepco-juryo-b,見本町1-2,30,100,1,見本,",
        "tepco-juryo-b,2026-08,30,見本,1,見本,",
        "tepco-juryo-b,2026-08,30,100,1,見本,見本",
        "※見本様は別途請求",
        "tepco-juryo-b,2026-08,30,100,0312345678,見本,",
    ]
    page = upload(publisher, rows, f"{HEADER},見本の氏名,options").text
    assert "Row 5: D5 (kwh): “…” is not a number." in page and "1 of 6 match" in page
    assert "E8 (total): Enter a number" in page and "312,3" not in page
    assert "見本" not in page + serialize("json", BillCheck.objects.all(), ensure_ascii=False)


def test_a_long_file_is_sent_to_the_command(publisher, monkeypatch):
    monkeypatch.setattr(issued_bills, "MOST_ROWS", 29)
    assert "The file has 30 bills, and this page takes 29." in upload(publisher, RIGHT).text
    assert not BillCheck.objects.exists()


def test_marking_raises_the_grade_once_and_says_what_was_checked(publisher, client, version):
    upload(publisher, RIGHT)
    before = version.history.count()
    mark(publisher, version)
    assert "It is marked as checked" in mark(publisher, version).text
    assert (version.checked_on, version.history.count()) == (timezone.localdate(), before + 1)
    assert "Issued bills: 30 of 30 match" in publisher.get(url(version, "history")).text
    assert price_book().plan("tepco-juryo-b").version_for(Month(2026, 8)).grade is Grade.CHECKED

    page = client.get("/plans/tepco-juryo-b/").text
    assert "(Jul 2026 – Aug 2026). Bills that matched to the yen: 30." in page
    untested = page.partition("None of them tested these prices:")[2].partition("</p>")[0]
    assert "over 300 kWh" in untested and "Basic charge, 10 A" in untested
    assert "120–300" not in untested and "30 A" not in untested

    publishing.mark_checked(version, None)
    assert "matched to the yen" not in client.get("/plans/tepco-juryo-b/").text


@pytest.mark.parametrize(
    "row",
    [
        "tepco-juryo-b,2026-08,40,374,12094",
        "tepco-juryo-b,2026-09,40,?,1",
        "tepco-juryo-b,?,40,1,1",
    ],
)
def test_a_version_with_a_bill_that_does_not_match_is_not_marked(publisher, version, row):
    assert "Mark as checked" not in upload(publisher, [*RIGHT, row]).text
    assert "Not all of this version" in mark(publisher, version).text
    assert version.checked_on is None


def test_bills_of_empty_homes_earn_no_mark(publisher, version):
    # Without use, the basic charge of 1,247 yen is halved.
    page = upload(publisher, ["tepco-juryo-b,2026-08,40,0,623"]).text
    assert "1 of 1 match" in page and "Mark as checked" not in page
    assert "These bills test no price per kWh." in mark(publisher, version).text
    assert version.checked_on is None


def test_copies_of_one_bill_do_not_pass_for_many(publisher):
    assert "yen: 50. Different bills among them: 1." in upload(publisher, RIGHT[:1] * 50).text


def test_another_versions_bills_do_not_stand_in_the_way(publisher, version):
    upload(publisher, [*RIGHT, "tepco-juryo-b,2026-12,40,374,1"])
    mark(publisher, version)
    assert version.checked_on == timezone.localdate()


def corrected(version):
    publishing.publish(publishing.correct(version))


def revised(version):
    publishing.publish(publishing.revise(version.plan, Month(2026, 8), "one-source"))


def without_subsidy(version):
    Subsidy.objects.get(bill_month="2026-08").delete()


@pytest.mark.parametrize("change", [corrected, revised, without_subsidy])
def test_a_check_of_prices_that_have_changed_marks_nothing(publisher, version, change):
    upload(publisher, RIGHT)
    change(version)
    assert "The prices have changed since this check." in mark(publisher, version).text
    assert version.checked_on is None


def test_an_editor_checks_but_cannot_mark_and_a_rep_does_neither(version):
    editor, rep = client_of(Role.EDITOR), client_of(Role.SALES_REP)
    result = upload(editor, RIGHT)
    assert "30 of 30 match" in result.text and "Mark as checked" not in result.text
    assert (mark(editor, version).status_code, version.checked_on) == (403, None)
    assert (
        rep.get(result.redirect_chain[-1][0]).status_code == upload(rep, RIGHT).status_code == 403
    )


def test_a_check_is_deleted_after_a_year_unless_a_mark_rests_on_it(publisher, client, version):
    upload(publisher, RIGHT)
    mark(publisher, version)
    upload(publisher, RIGHT[:20])
    BillCheck.objects.update(made_at=timezone.now() - timedelta(days=366))
    upload(publisher, RIGHT[:10])
    BillCheck.objects.filter(bills=10).update(made_at=timezone.now() - timedelta(days=364))
    call_command("delete_expired")
    assert [check.bills for check in BillCheck.objects.all()] == [10, 30]
    assert "matched to the yen: 30." in client.get("/plans/tepco-juryo-b/").text
