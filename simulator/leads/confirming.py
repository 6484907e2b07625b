"""The mail that confirms a request. Anyone can have it sent to any address, so it repeats nothing
that the sender typed."""

from collections.abc import Iterator
from datetime import timedelta

from django.utils import timezone, translation

from billing.engine.text import Text
from billing.wording import say
from simulator.brand.mail import branded_mail, hand_over, mail_job
from simulator.desk.document import body_for_mail
from simulator.desk.quote_format import in_language
from simulator.jobs import Attempt, Cancelled
from simulator.models import Job, Lead

_MOST_TO_AN_ADDRESS_A_DAY = 3
_KEY = "RECEIPT-KEY"
NOT_A_CONTRACT = Text(
    "An application is a request, not yet a contract. Our staff will contact you to confirm it."
)


def headline(lead: Lead) -> Text:
    if lead.is_application:
        return Text("We have received your application")
    return Text("We have received your request for a call")


def what_follows(lead: Lead) -> Text:
    if lead.is_application:
        return NOT_A_CONTRACT
    return Text("We will phone you during our opening hours. This commits you to nothing.")


def send_confirmation(lead: Lead, *, receipt_url: str) -> None:
    """Queue the mail. The request stands whether or not it goes, and its receipt says which."""
    if not lead.email:
        return
    recent = Lead.objects.filter(created_at__gt=timezone.now() - timedelta(days=1), pk__lt=lead.pk)
    lead.mail = Lead.Mail.FAILED
    if recent.filter(email__iexact=lead.email).count() < _MOST_TO_AN_ADDRESS_A_DAY:
        lead.mail = Lead.Mail.QUEUED
        # The key opens the receipt, so it stays out of the job.
        pattern = receipt_url.replace(lead.key, _KEY)
        mail.start(about=lead.number, lead_id=lead.pk, link_pattern=pattern)
    Lead.objects.filter(pk=lead.pk).update(mail=lead.mail)


def mail_of(lead: Lead) -> tuple[Lead.Mail | None, Job | None]:
    """Return how the confirmation stands, and its job. Only the job knows that it has given up."""
    if lead.mail != Lead.Mail.QUEUED:
        return Lead.Mail(lead.mail) if lead.mail else None, None
    job = mail.jobs().filter(about=lead.number).first()
    if job and job.status == Job.Status.DONE:  # It went after the request was read.
        return Lead.Mail.SENT, None
    return Lead.Mail.QUEUED if job and job.is_unfinished else Lead.Mail.FAILED, job


@mail_job(Text("E-mailing a confirmation"))
def mail(attempt: Attempt, lead_id: int, link_pattern: str) -> None:
    lead = Lead.objects.filter(pk=lead_id).first()
    if lead and lead.mail == Lead.Mail.SENT:
        return
    if lead is None or lead.status in (Lead.Status.WITHDRAWN, Lead.Status.INVALID):
        raise Cancelled(Text("The request was closed before it went."))
    link = link_pattern.replace(_KEY, lead.key)
    with translation.override(lead.language):
        subject = f"{say(headline(lead))} {lead.number}"
        text = "\n".join(map(say, _lines(lead, link)))
    hand_over(
        attempt, branded_mail(subject, text, to=lead.email, language=lead.language, link=link)
    )
    Lead.objects.filter(pk=lead.pk).update(mail=Lead.Mail.SENT)


def _lines(lead: Lead, receipt_url: str) -> Iterator[object]:
    yield from (headline(lead), "", what_follows(lead), "")
    yield Text("Your reference: %(number)s", number=lead.number)
    yield from (receipt_url, "")
    yield Text("You agreed: %(words)s", words=lead.consent)
    yield Text("If you did not send this, please tell us, and we will delete it.")
    if lead.quote:
        words = in_language(lead.quote.frozen["wording"], lead.language)
        yield from ("", f"{words['title']} {lead.quote.number}", ": ".join(words["total"]))
        yield from words.get("beside_total", ())
        yield body_for_mail(words)
