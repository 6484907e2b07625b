"""A double click sends a form twice, and the browser shows only the second answer."""

import copy
from datetime import timedelta

import pytest
from django.contrib import admin
from django.contrib.auth.models import Group
from django.contrib.messages.storage.cookie import CookieStorage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db.models import F
from django.shortcuts import redirect

from billing.admin.repeats import acts_once
from billing.models import Levy, Option, Retailer, Submission
from billing.roles import Role
from simulator.models import Customer
from tests.support.admin_pages import client_of, form_data
from tests.support.customers import customer
from tests.support.drafts import draft_of, new_plan, published

pytestmark = pytest.mark.django_db
ADD_RETAILER = "/admin/billing/retailer/add/"


@pytest.fixture
def clerk(admin_client):
    admin_client.defaults["HTTP_ACCEPT_LANGUAGE"] = "en"
    return admin_client


def double_click(client, address, typed=None, *, page=None, after='id="content"'):
    """Returns the messages on the page that the second click leads to."""
    data = form_data(client.get(page or address), after) | (typed or {})
    cookies = copy.deepcopy(client.cookies)
    first = client.post(address, data)
    client.cookies = cookies
    second = client.post(address, data)
    assert (first.status_code, second.status_code, second.url) == (302, 302, first.url)
    shown = client.get(second.url, follow=True).context["messages"]
    return [(message.level_tag, str(message)) for message in shown]


def test_a_customer_is_added_once_in_the_admin(clerk):
    [(level, text)] = double_click(clerk, "/admin/simulator/customer/add/", {"name": "山田 太郎"})
    assert level == "success" and "山田 太郎" in text
    assert Customer.objects.count() == 1


def test_a_customer_is_added_changed_and_erased_once_at_the_desk():
    rep, saved = client_of(Role.SALES_REP), [("success", "The customer is saved.")]
    assert double_click(rep, "/desk/customers/new/", {"name": "山田"}, after="<main") == saved
    added = Customer.objects.get()
    address = f"/desk/customers/{added.pk}"
    assert double_click(rep, f"{address}/edit/", {"name": "山本"}, after="<main") == saved
    erased = double_click(rep, f"{address}/erase/", {"number": added.number}, after="<main")
    assert erased == [("success", "The customer's data is erased.")]


def test_two_namesakes_are_added_though_the_desks_script_gives_both_forms_one_csrf_token():
    rep, address = client_of(Role.SALES_REP), "/desk/customers/new/"
    for _page in range(2):
        typed = {"name": "山田", "csrfmiddlewaretoken": "the cookie's"}
        rep.post(address, form_data(rep.get(address), "<main") | typed)
    assert Customer.objects.count() == 2


@pytest.mark.parametrize(("step", "typed"), [("change", {"name": "新"}), ("delete", {})])
def test_a_change_or_a_deletion_reports_its_success(clerk, step, typed):
    option = Option.objects.create(slug="made-up", name="旧")
    shown = double_click(clerk, f"/admin/billing/option/{option.pk}/{step}/", typed)
    assert [level for level, _text in shown] == ["success"]


def test_so_does_an_action(clerk):
    group = Group.objects.create(name="臨時")
    action = {"action": "delete_selected", "_selected_action": group.pk, "post": "yes"}
    shown = double_click(clerk, "/admin/auth/group/", action)
    assert shown == [("success", "Successfully deleted 1 group.")]


def test_a_draft_is_started_once(clerk):
    plan = published(new_plan()).plan
    typed = {"plan": plan.pk, "first_month": "2031-01", "grade": "one-source"}
    double_click(clerk, "/admin/billing/priceversion/add/", typed)
    assert plan.versions.filter(state="draft").count() == 1


def test_publishing_and_marking_report_their_success(clerk):
    address = f"/admin/billing/priceversion/{draft_of(new_plan()).pk}"
    shown = double_click(clerk, f"{address}/review/", {"confirmed": "on"})
    assert shown == [("success", "The prices are published.")]
    assert double_click(clerk, f"{address}/checked/") == [("success", "The mark is saved.")]


def test_an_upload_is_confirmed_once(clerk):
    address = "/admin/billing/levy/upload/"
    Levy.objects.filter(first_month__gte="2026-05").delete()
    file = SimpleUploadedFile("levy.csv", b"first_month,last_month,yen_per_kwh\n2026-05,2027-04,4")
    preview = clerk.post(address, {"file": file, "_preview": "1"})
    data = form_data(preview) | {"confirmed": preview.context["confirmation"].token}
    assert [clerk.post(address, data).status_code for _click in range(2)] == [302, 302]


def test_a_pop_up_adds_once_and_closes(clerk):
    address = "/admin/simulator/customer/add/?_popup=1"
    data = form_data(clerk.get(address)) | {"name": "山田"}
    first, second = clerk.post(address, data), clerk.post(address, data)
    assert "popup-response" in first.text and second.text == first.text
    assert Customer.objects.count() == 1


def test_the_message_is_shown_once_if_the_browser_kept_the_first_answers_cookie(clerk):
    data = form_data(clerk.get(ADD_RETAILER)) | {"name": "架空電力"}
    clerk.post(ADD_RETAILER, data)
    assert clerk.post(ADD_RETAILER, data, follow=True).text.count("added successfully") == 1


def test_going_back_to_change_a_value_saves_again(clerk):
    opened = form_data(clerk.get(ADD_RETAILER))
    for name in ("", "架空電力", "仮想電力"):
        clerk.post(ADD_RETAILER, opened | {"name": name})
    assert Retailer.objects.filter(name__in=["架空電力", "仮想電力"]).count() == 2


def test_only_a_pages_last_submission_is_a_repeat_and_a_file_is_part_of_it(rf, admin_user):
    read = []

    @acts_once
    def view(request):
        read.append(request.FILES["file"].read())
        return redirect("/")

    for content in (b"a", b"a", b"b", b"a"):
        file = SimpleUploadedFile("same.csv", content)
        request = rf.post("/", {"csrfmiddlewaretoken": "one page", "file": file})
        request.user, request._messages = admin_user, CookieStorage(request)
        view(request)
    assert read == [b"a", b"b", b"a"]


def test_a_page_that_is_added_to_the_admin_is_guarded(rf, admin_user):
    def view(request):
        customer()
        return redirect("/")

    for _click in range(2):
        request = rf.post("/admin/new/", {"csrfmiddlewaretoken": "one page"})
        request.user, request._messages = admin_user, CookieStorage(request)
        request._dont_enforce_csrf_checks = True
        admin.site.admin_view(view)(request)
    assert Customer.objects.count() == 1


def test_what_is_remembered_names_nobody_and_is_soon_forgotten(clerk):
    double_click(clerk, f"/admin/simulator/customer/{customer('Kesuda').pk}/delete/")
    assert b"Kesuda" not in bytes(Submission.objects.get().outcome)
    Submission.objects.update(sent_at=F("sent_at") - timedelta(minutes=11))
    double_click(clerk, ADD_RETAILER, {"name": "架空電力"})
    assert Submission.objects.count() == 1
