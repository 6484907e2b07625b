"""Asking for a call, applying, and accepting a quote."""

import html
import re
from datetime import timedelta

import pytest
from django.core.mail import EmailMessage
from django.core.management import call_command
from django.utils import timezone

from billing.models import Plan
from simulator.customers import privacy
from simulator.models import Company, Customer, DoNotCall, Lead, Quote, Upload
from simulator.models.uploads import in_a_day
from tests.support.desk import OnThePhone, text_of
from tests.support.jobs import run_jobs
from tests.support.retailer import (
    OURS,
    VISITOR,
    apply,
    ask_for_a_call,
    open_application,
    publish_own_plan,
    query,
    set_mode,
)


def annual_by_the_api(post):
    body = {"area": "tokyo", "contract": {"amperes": 30}, "kwh": [300] * 12}
    return post("compare", body).json()["ranked"][0]["annual"]


def test_an_application_shows_the_terms_first_and_freezes_what_it_showed(client, post, mailoutbox):
    url, typed = open_application(client)
    shown, annual = text_of(client.get(url)), annual_by_the_api(post)
    parts = ("not yet a contract", f"¥{annual:,}", "Key terms", "within 8 days", "About you")
    assert sorted(parts, key=shown.index) == list(parts)

    receipt = client.post(url, typed, follow=True)
    lead = Lead.objects.get()
    assert (lead.kana, lead.phone, lead.postal_code) == (
        "ヤマダ ハナコ",
        "090-0001-0002",
        "100-0001",
    )
    assert (lead.status, lead.quote.annual_yen) == ("waiting", annual)
    assert "自社でんき株式会社 may use these details" in lead.consent and lead.consent in shown
    assert lead.number in receipt.text and "not yet a contract" in receipt.text
    assert "山田" not in receipt.text and not Customer.objects.exists()

    run_jobs()
    lead.refresh_from_db()
    (mail,) = mailoutbox
    assert (mail.to, lead.mail) == (["hanako@example.com"], "sent")
    assert all(part in mail.body for part in (lead.number, *parts[:4], "26. "))

    publish_own_plan(price="26")
    assert annual_by_the_api(post) == annual + 12 * 300
    assert f"¥{annual:,}" in client.get(f"/quote/{lead.quote.share_key}/").text


def test_prices_that_change_under_an_open_form_are_shown_again_first(client):
    url, typed = open_application(client)
    publish_own_plan(price="26")
    again = client.post(url, typed)
    assert "changed while this page was open" in again.text and "千代田1-1" in again.text
    assert not (Lead.objects.exists() or Quote.objects.exists())
    shown = re.search(r'name="shown" value="(\w+)"', again.text)[1]
    assert client.post(url, typed | {"shown": shown}).status_code == 302


def test_a_plan_withdrawn_under_an_open_form_leaves_a_request_for_a_call_filled_in(client):
    url, typed = open_application(client)
    publish_own_plan(withdrawn=True)
    page = client.post(url, typed).text
    assert 'action="/call-me/?' in page and 'value="山田 花子"' in page
    assert not Lead.objects.exists()


@pytest.mark.parametrize("inputs", ["", "prefecture=13", query(current=OURS), query(m3="abc")])
def test_nobody_applies_on_examples_or_for_the_plan_that_they_have(client, inputs):
    assert "/apply/" not in client.get(f"/?{inputs}").text
    assert "cannot be applied for" in client.post(f"/apply/{OURS}/?{inputs}", VISITOR).text


def test_a_replayed_year_is_applied_for_from_next_month(client, post):
    client.post(*open_application(client, start="2025-01"))
    assert Lead.objects.get().quote.annual_yen == annual_by_the_api(post)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"agrees": ""}, "Tick this box"),
        ({"phone": "090-123"}, "is not a phone number"),
        ({"email": ""}, "Please fill this in"),
        ({"email": "a@example.com\nBcc: b@example.com"}, "valid email address"),
        ({"postal_code": "530-0001"}, "in the Kansai area, but the prices are for the Tokyo area"),
        ({"supply_point": "06" + "0" * 20}, "in the Kansai area"),
        ({"supply_point": "03-0011"}, "has 22 digits"),
        ({"homepage": "http://spam.example"}, "could not be sent"),
    ],
)
def test_a_mistake_is_named_and_nothing_typed_is_lost(client, changes, message):
    page = apply(client, message="<b>夕方</b>", **changes)
    assert message in text_of(page) and "&lt;b&gt;夕方" in page.text
    assert not Lead.objects.exists()


@pytest.mark.parametrize("send", [apply, ask_for_a_call])
def test_a_double_send_makes_one_and_a_correction_is_kept(client, mailoutbox, send):
    assert send(client).url == send(client, phone="090 0001 0002").url
    assert (Lead.objects.count(), len(mailoutbox)) == (1, 1)
    assert Quote.objects.count() == (send is apply)
    send(client, phone="090-0001-0003")
    assert Lead.objects.count() == 2


def test_a_flood_is_limited_by_sender_and_for_the_whole_site(client, settings):
    settings.LEAD_LIMIT = 2
    codes = [ask_for_a_call(client, name=f"n{n}").status_code for n in (1, 2, 3, 1)]
    assert codes == [302, 302, 429, 302]
    refused = ask_for_a_call(client, name="n4")
    assert "too many requests" in refused.text and 'value="n4"' in refused.text

    client.defaults["REMOTE_ADDR"] = "192.0.2.1"
    assert ask_for_a_call(client, name="n5").status_code == 302
    Lead.objects.bulk_create(Lead(kind="call") for _ in range(97))
    assert ask_for_a_call(client, name="n6").status_code == 429

    Lead.objects.update(created_at=timezone.now() - timedelta(minutes=61))
    call_command("delete_expired")
    assert not Lead.objects.exclude(sender="").exists()
    assert ask_for_a_call(client, name="n6").status_code == 302


def test_the_form_cannot_be_used_to_write_to_a_stranger(client, mailoutbox):
    for number in range(5):
        ask_for_a_call(client, name=f"spam.example {number}", message="spam.example")
    assert (Lead.objects.count(), len(mailoutbox)) == (5, 3)
    assert not any("spam.example" in mail.message().as_string() for mail in mailoutbox)


def test_a_form_that_was_open_when_the_site_turned_neutral_says_so(client):
    url, typed = open_application(client)
    set_mode("neutral")
    for page in (client.post(url, typed), ask_for_a_call(client)):
        assert "stopped taking requests" in page.text and 'value="山田 花子"' in page.text
    assert not Lead.objects.exists()


def test_the_receipt_leads_back_to_the_same_comparison(client):
    receipt = client.get(apply(client).url).text
    back = html.unescape(re.search(r'href="(/\?[^"]+)"', receipt)[1])
    assert f"¥{Lead.objects.get().quote.annual_yen:,}" in client.get(back).text


def test_another_site_cannot_post_it(client):
    sent = client.post("/call-me/", VISITOR, headers={"Sec-Fetch-Site": "cross-site"})
    assert (sent.status_code, Lead.objects.count()) == (403, 0)


def test_a_request_stands_when_the_mail_fails_and_says_so(client, rep, monkeypatch, mailoutbox):
    def refuse(message):
        raise ConnectionRefusedError

    with monkeypatch.context() as outage:
        outage.setattr(EmailMessage, "send", refuse)
        receipt, page = apply(client).url, f"/desk/inbox/{Lead.objects.get().pk}/"
        assert "It has not gone yet" in client.get(receipt).text
        assert client.get(receipt, headers={"HX-Request": "true"}).status_code == 204
        assert "has not been mailed yet" in rep.get(page).text
        for _ in range(7):
            run_jobs(waiting_too=True)
    assert "could not send the confirmation" in client.get(receipt).text
    assert "could not be mailed" in rep.get(page).text

    for _click in range(2):
        rep.post(f"{page}act/", {"step": "mail"})
    run_jobs()
    assert "We have e-mailed" in client.get(receipt, headers={"HX-Request": "true"}).text
    assert len(mailoutbox) == 1


@pytest.mark.parametrize(
    "close", [privacy.erase_lead, lambda lead: Lead.objects.update(status="withdrawn")]
)
def test_a_request_that_is_erased_or_withdrawn_first_gets_no_mail(client, mailoutbox, close):
    client.post("/call-me/", VISITOR)
    close(Lead.objects.get())
    run_jobs()
    assert mailoutbox == []


@pytest.mark.parametrize("send", [apply, ask_for_a_call])
def test_it_neither_reveals_nor_changes_a_customer_nor_lifts_a_refusal(client, rep, send):
    customer = Customer.objects.create(name="山田 花子", phone="090-0001-0002", do_not_call=True)
    before = Customer.objects.values().get(), customer.history.count()

    def receipt(**changes):
        page = text_of(client.get(send(client, **changes).url))
        return re.sub(r"[RQ]-[\d-]+", "", page)

    assert receipt() == receipt(phone="090-0009-0009")
    assert (Customer.objects.values().get(), customer.history.count()) == before
    assert DoNotCall.blocks(customer.phone) and not customer.consents.exists()

    lead = Lead.objects.get(phone=customer.phone)
    page = rep.post(f"/desk/inbox/{lead.pk}/act/", {"step": "call"}, follow=True)
    assert "do-not-call list" in page.text and not lead.calls.exists()


def test_a_meter_file_is_kept_for_the_call_and_erased_with_the_request(client):
    upload = Upload.objects.create(readings=b"")
    ask_for_a_call(client, f"prefecture=13&kwh=x&upload={upload.key}")
    assert Upload.objects.get().expires_at > in_a_day() + timedelta(days=80)
    privacy.erase_lead(Lead.objects.get())
    assert not Upload.objects.exists()


class TestAcceptingAQuote:
    @pytest.fixture
    def quote(self, rep):
        quote = OnThePhone(rep).quote(call_name="田中 一郎", call_phone="03-0000-0001")
        rep.post(f"/desk/quotes/{quote.pk}/deliver/", {"step": "share"})
        return Quote.objects.get(pk=quote.pk)

    def pages(self, quote):
        return f"/quote/{quote.share_key}/", f"/quote/{quote.share_key}/accept/"

    def test_it_is_accepted_once_at_its_own_prices(self, client, quote, mailoutbox):
        shared, accept = self.pages(quote)
        publish_own_plan(price="26", first_month="2027-09")
        assert accept in client.get(shared).text
        form = client.get(accept)
        assert f"¥{quote.annual_yen:,}" in form.text and "Cooling-off" in form.text
        assert "田中" not in form.text and "03-0000" not in form.text

        assert client.post(accept, VISITOR).url == client.post(accept, VISITOR).url
        assert "already have an application" in client.post(accept, VISITOR | {"name": "B"}).text
        run_jobs()
        lead = Lead.objects.get()
        assert (lead.quote, lead.kind, len(mailoutbox)) == (quote, "application", 1)
        assert (quote.customer.name, Customer.objects.get().email) == ("田中 一郎", "")
        page = client.get(shared).text
        assert "We have received your application" in page and accept not in page

    @pytest.mark.parametrize(
        ("change", "message"),
        [
            (lambda: Quote.objects.update(expires_on="2020-01-01"), "has expired"),
            (lambda: publish_own_plan(price="26"), "have since been corrected"),
            (lambda: publish_own_plan(withdrawn=True), "cannot be accepted here"),
            (lambda: publish_own_plan(closed_to_new=True), "cannot be accepted here"),
        ],
    )
    def test_one_that_no_longer_holds_is_refused(self, client, quote, change, message):
        shared, accept = self.pages(quote)
        change()
        assert accept not in client.get(shared).text
        assert client.get(accept).url.startswith(shared)
        assert message in client.post(accept, VISITOR).text and not Lead.objects.exists()

    def test_one_with_example_values_is_refused(self, client, rep):
        OnThePhone(rep).quote(kwh="260")
        Quote.objects.update(share_key="link")
        assert "example values in it" in client.post("/quote/link/accept/", VISITOR).text
        assert not Lead.objects.exists()

    def test_its_receipt_does_not_give_away_a_later_link(self, client, quote):
        receipt = client.post(self.pages(quote)[1], VISITOR).url
        Quote.objects.update(share_key="a-later-link")
        page = client.get(receipt).text
        assert quote.number in page and "a-later-link" not in page

    def test_a_revoked_link_is_gone(self, client, quote):
        _shared, accept = self.pages(quote)
        Quote.objects.update(share_key="")
        assert client.post(accept, VISITOR).status_code == 404

    def test_a_neutral_site_takes_it_only_for_a_plan_that_it_sells(self, client, quote):
        shared, accept = self.pages(quote)
        retailer = Plan.objects.get(slug=OURS).retailer
        retailer.own = False
        retailer.save()
        set_mode("neutral")
        assert accept not in client.get(shared).text
        Company.objects.update(is_intermediary=True)
        assert accept in client.get(shared).text
