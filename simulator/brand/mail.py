"""Mail under the operator's name, as plain text and as HTML with the logo."""

import smtplib
from datetime import timedelta
from email.mime.image import MIMEImage
from email.utils import formataddr, parseaddr
from functools import partial
from urllib.parse import urljoin

from django.conf import settings
from django.core.mail import EmailMultiAlternatives
from django.template.loader import render_to_string
from django.utils import timezone, translation

from billing.engine.text import Text
from simulator.brand import Brand
from simulator.jobs import Attempt, Cancelled, Failed, Lane, NotYet, job
from simulator.models import Job

_STALE_AFTER = timedelta(days=1)
_FIRST_PERMANENT_REPLY = 500  # RFC 5321, 4.2.1.

# Eight attempts span about an hour.
mail_job = partial(
    job,
    lane=Lane.MAIL,
    timeout=timedelta(minutes=12),
    attempts=8,
    first_wait=timedelta(seconds=30),
)


class UnconfirmedMail(OSError):
    """The server has the whole mail, and never said whether it took it."""


def branded_mail(
    subject: str, text: str, *, to: str, language: str, link: str
) -> EmailMultiAlternatives:
    """`link` is any full address on this site. The privacy policy's is worked from it."""
    brand = Brand.current()
    with translation.override(language):
        policy = brand.privacy_url and urljoin(link, brand.privacy_url)
        signature = [
            *filter(None, (brand.own_name, brand.phone)),
            *([f"{translation.gettext('Privacy policy')}: {policy}"] if policy else []),
        ]
        body = "\n".join([text, "", "-- ", *signature]) if signature else text
        context = {"brand": brand, "body": body, "language": language}
        html = render_to_string("brand/mail.html", context)
        name, address = parseaddr(settings.DEFAULT_FROM_EMAIL)
        sender = formataddr((name or brand.own_name, address))
    message = EmailMultiAlternatives(subject, body, sender, [to])
    message.attach_alternative(html, "text/html")
    if brand.logo:
        # It travels with the mail, because a linked picture would tell us when the mail is read.
        logo = MIMEImage(brand.logo, "png")
        logo["Content-ID"], logo["Content-Disposition"] = "<logo>", "inline; filename=logo.png"
        message.mixed_subtype = "related"
        message.attach(logo)
    return message


def hand_over(attempt: Attempt, message: EmailMultiAlternatives) -> None:
    """Send a job's mail, or end the attempt with the reason why not."""
    # This also stops old mail in a database that was restored with PostgreSQL's own tools.
    if timezone.now() - attempt.job.queued_at > _STALE_AFTER:
        raise Failed(Text("It had waited for over a day."))
    if Job.objects.filter(key=attempt.job.key, pk__gt=attempt.job.pk, status=Job.Status.DONE):
        raise Cancelled(Text("It has been sent since."))
    attempt.hold()
    try:
        message.send()
    except smtplib.SMTPRecipientsRefused as error:
        is_final = all(code >= _FIRST_PERMANENT_REPLY for code, _ in error.recipients.values())
        refused = Text("The mail server refused the address.")
        raise (Failed if is_final else NotYet)(refused) from error
    except smtplib.SMTPResponseException as error:
        refused = Text("The mail server refused it, with code %(code)s.", code=error.smtp_code)
        raise (Failed if error.smtp_code >= _FIRST_PERMANENT_REPLY else NotYet)(refused) from error
    except UnconfirmedMail as error:
        doubt = Text("The mail server never confirmed it, so it may have gone. Ask the customer.")
        raise Failed(doubt) from error
    except OSError as error:
        raise NotYet(Text("The mail server did not answer.")) from error
    except ValueError as error:
        raise Failed(Text("The sender's or the recipient's address is not valid.")) from error
