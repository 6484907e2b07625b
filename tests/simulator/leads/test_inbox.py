"""Requests at the desk: taking, calling, deciding, exporting and erasing."""

import csv
import io
import json
from datetime import timedelta

import openpyxl
import pytest
from django.utils import timezone

from simulator.customers import privacy
from simulator.models import Call, Customer, DoNotCall, Lead, Quote
from tests.support.admin_pages import form_data
from tests.support.desk import HTMX, OnThePhone, text_of
from tests.support.retailer import OURS, VISITOR, apply, ask_for_a_call


def act(client, step, **data):
    url = f"/desk/inbox/{Lead.objects.latest('pk').pk}/act/"
    return client.post(url, {"step": step, **data}, follow=True)


def from_the_screen(client, screen, step, **changes):
    """Send what the call screen holds, as it was drawn."""
    typed = form_data(screen, after='id="inputs"') | {"desk-revision": 9}
    typed |= {name.replace("_", "-", 1): value for name, value in changes.items()}
    return client.post(f"{screen.request['PATH_INFO']}{step}/", typed, headers=HTMX)


def test_the_call_opens_priced_on_the_visitors_inputs_and_plan(client, rep):
    apply(client)
    lead = Lead.objects.get()
    assert "山田 花子" in rep.get("/desk/").text
    screen = act(rep, "call")
    assert f"{OURS} comes to ¥{lead.quote.annual_yen:,} a year" in text_of(screen)
    assert lead.number in screen.text and "within 8 days" in screen.text
    assert act(rep, "call").redirect_chain == screen.redirect_chain

    from_the_screen(rep, screen, "end", call_outcome="applied")
    customer = Customer.objects.get()
    assert (customer.name, customer.kana, customer.email) == (lead.name, lead.kana, lead.email)
    assert lead.number in rep.get(f"/desk/customers/{customer.pk}/").text
    assert Lead.objects.get().status == "waiting"  # Only a decision confirms an application.
    act(rep, "call")
    assert [call.customer for call in lead.calls.all()] == [customer, customer]


def test_a_request_on_examples_is_not_passed_off_as_the_visitors_figures(client, rep):
    ask_for_a_call(client, "prefecture=27")
    assert "not enough to price" in act(rep, "take").text
    screen = act(rep, "call")
    assert "Kansai" in screen.text and " comes to " not in screen.text


def test_one_rep_takes_each(client, rep, colleague, manager):
    ask_for_a_call(client)
    act(rep, "take")
    for step in ("take", "call", "give-back", "status"):
        assert "sato has taken this request" in act(colleague, step, status="invalid").text
    assert not Call.objects.exists()
    act(manager, "give-back")
    act(colleague, "call")
    assert Lead.objects.get().rep == Call.objects.get().rep


def test_a_request_that_was_handed_on_is_closed_by_its_new_rep_alone(
    client, rep, colleague, manager
):
    ask_for_a_call(client)
    screen = act(rep, "call")
    assert "End or discard your call" in act(rep, "give-back").text
    act(manager, "give-back")
    act(colleague, "take")
    assert "no longer yours" in rep.get(screen.request["PATH_INFO"]).text
    from_the_screen(rep, screen, "end", call_outcome="enquiry")
    assert Lead.objects.get().status == "waiting"


def test_an_old_call_is_not_resumed_and_a_refusal_in_an_open_one_holds(client, rep, colleague):
    ask_for_a_call(client)
    act(rep, "call")
    Call.objects.update(started_at=timezone.now() - timedelta(30))
    act(rep, "call")
    assert Call.objects.count() == 2
    Call.objects.all().delete()
    OnThePhone(colleague).send(call_phone="09000010002", call_outcome="refused")
    assert "do-not-call list" in act(rep, "call").text and Call.objects.count() == 1


def test_a_request_is_found_when_its_sender_phones(client, rep):
    ask_for_a_call(client)
    lead = Lead.objects.get()
    typed = [
        lead.number,
        lead.number.lower(),
        lead.number[2:],
        "09000010002",
        "花子",
        "やまだ",
        "田中",
    ]
    found = [f"/inbox/{lead.pk}/" in rep.post("/desk/search/", {"find": t}).text for t in typed]
    assert found == [True] * 6 + [False]


class TestAnAcceptedQuote:
    @pytest.fixture
    def call(self, rep):
        call = OnThePhone(rep)
        call.quote(call_name="田中 一郎", call_phone="03-0000-0001")
        Quote.objects.update(share_key="link")
        return call

    def test_its_customer_is_called_as_themselves_on_any_number(self, client, rep, call):
        client.post("/quote/link/accept/", VISITOR | {"name": "田中一郎"})
        from_the_screen(rep, act(rep, "call"), "end", call_outcome="applied")
        assert Lead.objects.get().calls.get().customer == Customer.objects.get()

    def test_it_is_no_way_round_a_refusal(self, client, rep, call):
        call.end("refused")
        client.post("/quote/link/accept/", VISITOR | {"name": "田中 一郎"})
        assert "do-not-call list" in act(rep, "call").text
        assert not Lead.objects.get().calls.exists()

    @pytest.mark.parametrize("is_called", [False, True])
    def test_another_persons_acceptance_is_not_the_customers_data(
        self, client, rep, call, is_called
    ):
        customer = Customer.objects.get()
        client.post("/quote/link/accept/", VISITOR)
        if is_called:
            screen = act(rep, "call")
            assert "The quote was made for: 田中 一郎" in text_of(screen)
            from_the_screen(rep, screen, "end", call_outcome="applied")
        assert "山田" not in privacy.personal_data(customer)
        privacy.erase(customer)
        assert Lead.objects.get().name == "山田 花子"


def test_a_request_for_a_call_waits_until_somebody_answers(client, rep):
    ask_for_a_call(client)
    from_the_screen(rep, act(rep, "call"), "end", call_outcome="no-answer")
    assert (Lead.objects.get().status, Customer.objects.count()) == ("waiting", 0)
    from_the_screen(rep, act(rep, "call"), "end", call_outcome="considering")
    assert Lead.objects.get().status == "called"
    assert not Call.objects.filter(ended_at=None).exists()


def test_the_rep_decides_whether_a_request_is_from_the_customer_with_that_number(client, rep):
    Customer.objects.create(name="山田 花子", phone="090-0001-0002")
    ask_for_a_call(client)
    asked = from_the_screen(rep, act(rep, "call"), "end", call_outcome="considering")
    assert "Choose whether it is the same person" in asked.text
    assert Customer.objects.get().email == ""


@pytest.mark.parametrize("outcome", ["no-answer", "refused"])
@pytest.mark.parametrize("is_attached", [False, True])
def test_a_call_that_bears_nothing_out_copies_nothing(client, rep, is_attached, outcome):
    customer = Customer.objects.create(name="山田 花子", phone="090-0001-0002")
    promised = customer.call_backs.create(due_on=timezone.localdate() + timedelta(9))
    ask_for_a_call(client, email="stranger@example.com")
    screen = act(rep, "call")
    if is_attached:
        from_the_screen(rep, screen, "customer", desk_customer=customer.pk)
        screen = rep.get(screen.request["PATH_INFO"])
    from_the_screen(rep, screen, "quote", call_another_person="09000010002")
    from_the_screen(rep, screen, "end", call_outcome=outcome)
    assert Call.objects.get().ended_at
    customer = Customer.objects.get()
    promised.refresh_from_db()
    assert customer.do_not_call == bool(promised.closed_at) == (outcome == "refused")
    assert (customer.email, customer.kana, hasattr(customer, "last_inputs")) == ("", "", False)


def test_a_status_has_who_and_when_and_a_stale_page_does_not_undo_it(client, rep, manager):
    receipt = apply(client).url
    act(rep, "status", status="confirmed", seen="waiting")
    assert "have confirmed your application" in client.get(receipt).text
    assert "changed its status" in act(manager, "status", status="declined", seen="waiting").text
    assert "Choose a status" in act(rep, "status", status="called", seen="confirmed").text
    lead = Lead.objects.get()
    assert (lead.status, lead.status_by.username, bool(lead.status_at)) == (
        "confirmed",
        "sato",
        True,
    )
    assert lead.number not in rep.get("/desk/inbox/").text
    assert lead.number in rep.get("/desk/inbox/?status=confirmed").text


def test_applications_are_exported_with_their_text_as_text(client, rep):
    apply(client, name="=1+1", supply_point="０３" + "0" * 19 + "7", present_number="007")
    act(rep, "status", status="confirmed", seen="waiting")
    apply(client, name="Second")
    ask_for_a_call(client)
    lead = Lead.objects.get(name="=1+1")

    def download(name):
        return b"".join(rep.get(f"/desk/inbox/applications.{name}").streaming_content)

    rows = list(csv.DictReader(io.StringIO(download("csv").decode("utf-8-sig"))))
    assert [row["name"] for row in rows] == ["'=1+1", "Second"]
    assert (rows[0]["contract_size"], rows[0]["present_customer_number"]) == ("30", "007")
    head, *cells = openpyxl.load_workbook(io.BytesIO(download("xlsx?status=confirmed"))).active
    (row,) = [{h.value: c for h, c in zip(head, each, strict=True)} for each in cells]
    assert row["name"].data_type == "s"
    expected = {
        "application": lead.number,
        "status": "confirmed",
        "name": "=1+1",
        "supply_point_number": "03-0000-0000-0000-0000-0007",
        "present_customer_number": "007",
        "plan": OURS,
        "present_plan": "tepco-juryo-b",
        "contract_size": 30,
        "annual_yen": lead.quote.annual_yen,
    }
    assert {name: row[name].value for name in expected} == expected


@pytest.fixture
def mail_folder(settings, tmp_path):
    settings.EMAIL_BACKEND, settings.EMAIL_FILE_PATH = "config.mail.FileBackend", tmp_path
    return tmp_path


def test_a_customers_export_and_erasure_cover_their_requests(
    client, rep, mail_folder, django_capture_on_commit_callbacks
):
    customer = Customer.objects.create(name="山田花子", phone="090-0001-0002")
    ask_for_a_call(client, name="山田 太郎", kana="", email="taro@example.com")
    apply(client)
    act(rep, "call")
    ask_for_a_call(client, name="はなちゃん", kana="", phone="080-0000-0000")
    from_the_screen(rep, act(rep, "call"), "customer", desk_customer=customer.pk)

    data = json.loads(privacy.personal_data(customer))
    assert sorted(each["name"] for each in data["requests"]) == ["はなちゃん", "山田 花子"]
    assert [each["addressee"] for each in data["quotes"]["records"]] == ["山田 花子"]
    relative = Lead.objects.get(name="山田 太郎")
    assert relative.number in rep.get(f"/desk/customers/{customer.pk}/erase/").text

    with django_capture_on_commit_callbacks(execute=True):
        privacy.erase(customer)
    assert (Lead.objects.get(), Call.objects.count()) == (relative, 0)
    assert list(Quote.objects.values_list("addressee", "share_key")) == [("", "")]
    assert ["taro@" in path.read_text() for path in mail_folder.iterdir()] == [True]


def test_someone_who_never_became_a_customer_is_exported_and_erased_too(
    client, rep, mail_folder, django_capture_on_commit_callbacks
):
    receipt = apply(client).url
    lead = Lead.objects.get()
    from_the_screen(rep, act(rep, "call"), "save", call_outcome="refused", call_notes="迷惑")
    data = rep.get(f"/desk/inbox/{lead.pk}/data.json").json()
    assert (data["requests"][0]["consent"], data["calls"][0]["notes"]) == (lead.consent, "迷惑")

    with django_capture_on_commit_callbacks(execute=True):
        rep.post(f"/desk/inbox/{lead.pk}/erase/")
    assert not (Lead.objects.exists() or Call.objects.exists() or any(mail_folder.iterdir()))
    assert (Quote.objects.get().addressee, client.get(receipt).status_code) == ("", 404)
    assert DoNotCall.blocks(lead.phone)
