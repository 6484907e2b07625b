"""Two real servers that share nothing but a database and a key."""

import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from tests.support.admin_pages import form_data
from tests.support.retailer import VISITOR
from tests.support.server import Server, Visitor

pytestmark = pytest.mark.slow

BILL = {"plan": "tepco-juryo-b", "month": "2027-03", "contract": {"amperes": 30}, "kwh": 0}


@pytest.fixture(scope="module")
def servers(new_database, tmp_path_factory):
    shared = {"DATABASE_URL": new_database(), "DENKIDAI_SECRET_KEY": "only-for-this-test"}
    pair = [Server(tmp_path_factory.mktemp("instance"), workers=1, **shared) for _ in range(2)]
    with ExitStack() as running:
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(running.enter_context, pair))
        yield pair


@pytest.fixture(scope="module")
def password(servers):
    (first,) = [server for server in servers if "password" in server.log.read_text()]
    return first.admin_password


def test_a_login_on_one_holds_on_the_other(servers, password):
    visitor = Visitor()
    visitor.log_in(servers[0], password)
    assert visitor.get(f"{servers[1].url}/admin/", allow_redirects=False).status_code == 200


def test_a_tariff_published_through_one_is_used_by_the_other(servers, password):
    one, other = servers
    assert other.post("bill", BILL)["total"] == 588  # half of 1,176.18
    draft = one.shell(
        "from billing.catalogue import publishing\n"
        "from billing.engine.periods import Month\n"
        "plan = Plan.objects.get(slug='tepco-juryo-b')\n"
        "draft = publishing.revise(plan, Month(2027, 3), 'inferred')\n"
        "row = draft.ampere_prices.get(amperes=30); row.yen = 1200; row.save(); print(draft.pk)"
    )
    assert other.post("bill", BILL)["total"] == 588

    clerk = Visitor()
    clerk.log_in(one, password)
    review = f"/admin/billing/priceversion/{draft}/review/"
    clerk.submit(one, review, form_data(clerk.get(one.url + review)) | {"confirmed": "on"})
    assert other.post("bill", BILL)["total"] == 600


def test_an_upload_to_one_is_read_by_the_other(servers):
    file = {"files": ("months.csv", "month,kwh\n2026-01,432\n")}
    answer = Visitor().submit(servers[0], "/compare/upload/", files=file, allow_redirects=False)
    assert "432 kWh" in Visitor().get(servers[1].url + answer.headers["Location"]).text


def test_failed_logins_on_both_add_up_to_a_lockout(servers):
    servers[0].shell("User.objects.create_superuser('locked', password='the right one')")
    visitor = Visitor()
    tries = [visitor.log_in(servers[turn % 2], "wrong", "locked") for turn in range(5)]

    assert [each.status_code for each in tries] == [200, 200, 200, 200, 429]
    for server in servers:
        assert "Too many failed logins" in visitor.log_in(server, "the right one", "locked").text
        assert "locked" not in server.log.read_text()


def test_a_form_that_reaches_both_at_once_is_saved_once(servers, password):
    clerk = Visitor()
    clerk.log_in(servers[0], password)
    for number, path in enumerate(["/admin/simulator/customer/add/", "/desk/customers/new/"] * 3):
        data = form_data(clerk.get(servers[0].url + path), "<main") | {"name": f"二重 {number}"}

        def click(server, path=path, data=data):
            with Visitor() as tab:
                tab.cookies.update(clerk.cookies)
                answer = tab.submit(server, path, data, allow_redirects=False)
                return answer.status_code, answer.headers.get("Location")

        with ThreadPoolExecutor(2) as pool:
            first, second = pool.map(click, servers)
        assert first == second and first[0] == 302
    assert servers[0].shell("print(Customer.objects.count())") == "6"


def test_an_application_sent_to_both_at_once_is_one_and_one_rep_gets_it(servers):
    printed = servers[0].run("demo_data", "--retailer")
    reps = [Visitor(), Visitor()]
    for rep, name in zip(reps, ("demo-rep", "demo-manager"), strict=True):
        login = {"username": name, "password": re.search(rf"{name}\s+(\S+)", printed)[1]}
        rep.submit(servers[0], "/desk/login/", login)
    path = "/apply/kakuu-flat-tokyo/?prefecture=13&kwh=400"
    typed = form_data(Visitor().get(servers[0].url + path), "<main") | VISITOR

    for number in range(3):

        def send(server, name=f"二重 {number}"):
            return Visitor().post(server.url + path, typed | {"name": name}).url.split("/")[-2]

        with ThreadPoolExecutor(2) as pool:
            (key,) = set(pool.map(send, servers))
            pk = servers[0].shell(f"print(Lead.objects.get(key='{key}').pk)")

            def take(rep, server, pk=pk):
                return rep.submit(server, f"/desk/inbox/{pk}/act/", {"step": "call"}).url

            landed = list(pool.map(take, reps, servers))
        assert sorted(url.split("/")[-3] for url in landed) == ["calls", "inbox"]
    assert (
        servers[0].shell("print(Quote.objects.filter(addressee__contains='二重').count())") == "3"
    )
    servers[0].wait_for_jobs()
    assert sum(len(list(server.data_dir.glob("mail/*"))) for server in servers) == 3
