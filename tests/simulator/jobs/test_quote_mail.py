"""A quote counts as e-mailed only once the mail server has taken it."""

import smtplib
import socketserver
import threading
import time
from datetime import timedelta

import pytest
from django.core import mail
from django.utils import timezone

from billing.engine.errors import InputError
from simulator.customers.privacy import erase
from simulator.desk import consent, quotes
from simulator.jobs.attempts import retry
from simulator.models import Customer, Job
from tests.support.customers import customer
from tests.support.desk import HTMX, OnThePhone, mail_state, text_of
from tests.support.jobs import run_jobs


@pytest.fixture
def quote(rep):
    call = OnThePhone(rep, answer=customer(email="taro@example.com").pk)
    return call.quote(call_explained="on", call_consent_to_email="on")


@pytest.fixture
def press(rep, quote):
    def press(step="email", language="en"):
        url = f"/desk/quotes/{quote.pk}/deliver/?lang={language}"
        return text_of(rep.post(url, {"step": step}, headers=HTMX))

    return press


def fail_with(monkeypatch, error):
    def send(message):
        raise error

    monkeypatch.setattr(mail.EmailMessage, "send", send)


def counts_as_sent(quote):
    quote.refresh_from_db()
    return [bool(each) for each in (quote.emailed_at, quote.sent_on, quote.call.written_on)]


def test_it_is_queued_and_then_sent_once_with_a_whole_link_in_its_language(rep, quote, press):
    said = [press(language="ja") for _click in range(2)]
    assert all("queued, not yet sent" in each and "E-mailed" not in each for each in said)
    assert (mail.outbox, counts_as_sent(quote)) == ([], [False] * 3)
    stored = repr(Job.objects.values().get())
    assert "taro" not in stored and quote.share_key not in stored

    run_jobs()
    press(language="ja")
    run_jobs()
    (message,) = mail.outbox
    assert f"http://testserver/quote/{quote.share_key}/?lang=ja" in message.body
    assert "山田 太郎 様" in message.body
    assert "E-mailed" in mail_state(rep, quote)
    assert counts_as_sent(quote) == [True] * 3


@pytest.mark.parametrize("has_gone", [True, False])
def test_a_corrected_address_is_sent_to_at_once(press, has_gone):
    press()
    if has_gone:
        run_jobs()
    Customer.objects.update(email="right@example.com")
    press()
    run_jobs()
    expected = [["taro@example.com"]] * has_gone + [["right@example.com"]]
    assert [message.to for message in mail.outbox] == expected


def test_an_address_that_changes_before_it_goes_gets_nothing_unasked(rep, quote, press):
    press()
    Customer.objects.update(email="other@example.com")
    run_jobs()
    assert (mail.outbox, "address was changed" in mail_state(rep, quote)) == ([], True)


def test_a_withdrawal_before_it_goes_stops_it(rep, quote, press):
    press()
    consent.record(quote.customer, given=False, by=None)
    run_jobs()
    assert (mail.outbox, counts_as_sent(quote)) == ([], [False] * 3)
    assert "E-mail not sent The customer withdrew" in mail_state(rep, quote)
    assert "Send it again" not in mail_state(rep, quote)


def test_an_erasure_before_it_goes_stops_it(quote, press):
    press()
    erase(quote.customer)
    run_jobs()
    assert (mail.outbox, quotes.last_mail(quote)) == ([], None)


def test_a_link_that_was_revoked_meanwhile_is_left_out(press):
    press()
    press("revoke")
    run_jobs()
    assert "/quote/" not in mail.outbox[0].body


@pytest.mark.parametrize(
    ("error", "said"),
    [
        (TimeoutError(), "not yet sent"),
        (smtplib.SMTPDataError(451, b"later"), "not yet sent"),
        (smtplib.SMTPRecipientsRefused({"taro@example.com": (450, b"grey")}), "not yet sent"),
        (smtplib.SMTPRecipientsRefused({"taro@example.com": (550, b"no")}), "refused the address"),
        (smtplib.SMTPAuthenticationError(535, b"no"), "refused it, with code 535"),
    ],
)
def test_a_failure_is_told_and_another_press_sends_it(rep, quote, press, monkeypatch, error, said):
    with monkeypatch.context() as outage:
        fail_with(outage, error)
        press()
        run_jobs()
    assert said in mail_state(rep, quote)
    assert counts_as_sent(quote) == [False] * 3
    press()
    run_jobs()
    run_jobs(waiting_too=True)
    assert (len(mail.outbox), counts_as_sent(quote)) == (1, [True] * 3)


def test_a_failed_mail_that_has_gone_since_is_not_sent_again(quote, press, monkeypatch):
    with monkeypatch.context() as outage:
        fail_with(outage, smtplib.SMTPAuthenticationError(535, b"no"))
        press()
        run_jobs()
    press()
    run_jobs()
    assert retry(Job.objects.get(status="failed"))
    run_jobs()
    assert len(mail.outbox) == 1


@pytest.mark.parametrize(("confirms", "said"), [(True, "E-mailed"), (False, "may have gone")])
def test_a_server_that_is_slow_to_confirm_gets_one_copy(
    rep, quote, press, settings, confirms, said
):
    copies = []

    class Conversation(socketserver.StreamRequestHandler):
        def handle(self):
            self.wfile.write(b"220 ready\r\n")
            for line in self.rfile:
                if line.upper().startswith(b"DATA"):
                    self.wfile.write(b"354 go on\r\n")
                    copies.append(b".\r\n" in self.rfile)
                    if not confirms:
                        return
                    time.sleep(settings.EMAIL_TIMEOUT + 0.5)
                self.wfile.write(b"250 ok\r\n")

    with socketserver.TCPServer(("127.0.0.1", 0), Conversation) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        settings.EMAIL_BACKEND, settings.EMAIL_TIMEOUT = "config.mail.ServerBackend", 2
        settings.EMAIL_HOST, settings.EMAIL_PORT = server.server_address
        press()
        run_jobs()
        run_jobs(waiting_too=True)
        server.shutdown()
    assert copies == [True]
    assert said in mail_state(rep, quote)


def test_mail_that_has_waited_for_over_a_day_is_not_sent(rep, quote, press):
    press()
    Job.objects.update(queued_at=timezone.now() - timedelta(hours=25))
    run_jobs()
    assert mail.outbox == []
    assert "over a day" in mail_state(rep, quote)


def test_the_released_function_still_sends_at_once(quote, monkeypatch):
    for to in ("a@example.com", "a@example.com", "b@example.com"):
        quotes.send(quote, to, language="en", link="")
    assert [message.to for message in mail.outbox] == [["a@example.com"], ["b@example.com"]]
    fail_with(monkeypatch, ConnectionRefusedError())
    with pytest.raises(InputError, match="could not be sent"):
        quotes.send(quote, "c@example.com", language="en", link="")
