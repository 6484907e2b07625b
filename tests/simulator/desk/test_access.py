import pytest
from django.contrib.auth.models import Permission, User
from django.db import transaction
from django.test import Client
from django.urls import get_resolver, reverse
from django.utils import translation

from billing.roles import Role, group_of
from simulator.customers.jobs import export
from simulator.models import Call, Customer, Lead, Quote
from simulator.views.desk.urls import desk
from tests.support.admin_pages import client_of, member_of
from tests.support.customers import customer
from tests.support.desk import HTMX, OnThePhone

GUARDED = [pattern for pattern in desk if pattern.name not in ("login", "logout")]
every_url = pytest.mark.parametrize("pattern", GUARDED, ids=lambda pattern: pattern.name)


@pytest.fixture(scope="module")
def ids(django_db_setup, django_db_blocker):
    """A customer, a call and a quote. They are made once, and each test's changes are undone."""
    with django_db_blocker.unblock(), transaction.atomic():
        caller = customer("秘密 太郎")
        with translation.override("en"):
            phone = OnThePhone(client_of(Role.SALES_REP, "on-the-call"), answer=caller.pk)
            quote = phone.quote()
        lead = Lead.objects.create(kind="call", name="秘密 花子")
        job = export.start(owner=phone.call.rep, name="customers.csv")
        records = {"calls": phone, "customers": caller, "quotes": quote, "inbox": lead, "jobs": job}
        yield {name: record.pk for name, record in records.items()}
        transaction.set_rollback(True)


@pytest.fixture
def url(pattern, ids, db):
    """With a record behind it."""
    arguments = {
        name: ids[str(pattern.pattern).split("/")[0]] for name in pattern.pattern.converters
    }
    return reverse(f"desk:{pattern.name}", kwargs=arguments)


def stored():
    return [list(model.objects.values()) for model in (Call, Customer, Lead, Quote)]


def test_no_url_under_desk_escapes_these_tests():
    def routes(patterns, prefix=""):
        for each in patterns:
            route = prefix + str(each.pattern)
            yield from (
                routes(each.url_patterns, route) if hasattr(each, "url_patterns") else [route]
            )

    served = {route for route in routes(get_resolver().url_patterns) if route.startswith("desk")}
    assert served == {f"desk/{pattern.pattern}" for pattern in desk}


@every_url
def test_only_reps_get_in(url):
    before, outsider = stored(), Client()
    for ask in (outsider.get, outsider.post):
        assert ask(url).url.startswith("/desk/login/?next=")
        answer = ask(url, headers=HTMX)
        assert (answer.status_code, answer.content) == (401, b"")
    for user in (member_of(Role.EDITOR), member_of(Role.PUBLISHER), User.objects.create_user("x")):
        outsider.force_login(user)
        assert [outsider.get(url).status_code, outsider.post(url).status_code] == [403, 403]
    assert stored() == before


@every_url
def test_a_rep_gets_in_and_nothing_is_cached(url, client):
    client.force_login(User.objects.get(username="on-the-call"))
    if url in (reverse("desk:figures"), reverse("desk:all-calls")):
        assert client.get(url).status_code == 403
        client.force_login(member_of(Role.SALES_MANAGER))
    answer = client.get(url)
    if answer.status_code == 405:
        key = Call.objects.get().contracts[0]["key"]
        answer = client.post(
            url, {"desk-customer": Customer.objects.get().pk, "desk-contract": key}
        )
    assert answer.status_code in (200, 302)
    assert "login" not in answer.get("Location", "")
    assert "no-store" in answer["Cache-Control"]


def test_reps_cannot_edit_tariffs(rep):
    for page in ("plan/", "priceversion/add/", "fuelprice/add/"):
        assert rep.get(f"/admin/billing/{page}").status_code == 403
    assert rep.get("/admin/simulator/company/add/").status_code == 403


@pytest.mark.parametrize("role", Role)
def test_the_admin_links_to_the_desk_for_those_who_may_open_it(db, role):
    client = client_of(role)
    assert ('href="/desk/"' in client.get("/admin/").text) == (
        client.get("/desk/").status_code == 200
    )


def test_erasure_can_be_taken_from_the_reps(rep):
    group_of(Role.SALES_REP).permissions.remove(Permission.objects.get(codename="erase_customer"))
    caller = customer(number="A1")
    assert rep.post(reverse("desk:erase", args=[caller.pk]), {"number": "A1"}).status_code == 403


def test_another_reps_call_can_be_read_but_not_changed(phone):
    phone.send(call_notes="mine")
    colleague = User.objects.create_user("colleague")
    colleague.groups.add(group_of(Role.SALES_REP))
    phone.client.force_login(colleague)
    assert 'id="inputs"' not in phone.client.get(phone.url).text
    assert phone.send(call_notes="theirs").status_code == 404
    assert phone.call.notes == "mine"


def test_a_button_pressed_after_the_login_expired_leads_back_to_a_page(client, db):
    assert client.post(reverse("desk:start-call")).url == "/desk/login/?next=/desk/"


def test_logging_in_and_out(client, db):
    user = member_of(Role.SALES_REP)
    user.set_password("a long password")
    user.save()
    login = {"username": user.username, "password": "a long password"}
    assert client.post("/desk/login/?next=//example.com/", login).url == "/desk/"
    assert client.post("/desk/logout/").url == "/desk/login/"
    assert client.get("/desk/").status_code == 302
