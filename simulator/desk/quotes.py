"""Saving, sharing and sending a quote."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta

from django.core.mail import EmailMultiAlternatives
from django.db import transaction
from django.utils import timezone

from billing.engine.errors import InputError
from billing.engine.text import Text
from simulator.brand.mail import branded_mail, hand_over, mail_job
from simulator.desk import consent, script
from simulator.desk.document import Occasion, body_for_mail
from simulator.desk.offers import Offer, saving_of, total_of
from simulator.desk.quote_format import freeze, in_language, wording
from simulator.jobs import Attempt, Cancelled, attempts
from simulator.models import Call, Job, Quote
from simulator.models.quotes import new_quote_number
from simulator.models.uploads import new_key

BETWEEN_MAILS = timedelta(seconds=30)
LINK_KEY = "LINK-KEY"
_READDRESSED = Text("The customer's address was changed before it went.")


def _occasion(call: Call, is_business: bool) -> Occasion:
    cooling_off = script.cooling_off(is_business=is_business, started_by=call.started_by)
    return Occasion.today(call.rep_name, cooling_off, to_a_business=is_business)


def _digest(frozen: Mapping[str, object]) -> str:
    return hashlib.sha256(json.dumps(frozen, sort_keys=True).encode()).hexdigest()


def _saving_to_record(offers: Sequence[Offer]) -> int | None:
    """The recorded saving is shown alone, so one that rests on equipment is not recorded."""
    return None if any(offer.equipment for offer in offers) else saving_of(offers)


def matching(call: Call, offers: Sequence[Offer], *, is_business: bool) -> Quote | None:
    """Return the call's quote that reads just as one saved now would."""
    # Wording a quote takes several times as long as the ranking, so totals are compared first.
    alike = call.quotes.filter(annual_yen=total_of(offers), saving_yen=_saving_to_record(offers))
    said = list(alike.values_list("pk", "frozen__wording")) if offers else []
    now = wording(offers, _occasion(call, is_business)) if said else None
    same = [pk for pk, words in said if words == now]
    return call.quotes.defer("frozen").get(pk=same[0]) if same else None


def is_outgrown(call: Call, offers: Sequence[Offer], *, is_business: bool) -> bool:
    """Return whether the call has quotes, but a quote saved now would differ from them all."""
    return call.quotes.exists() and not matching(call, offers, is_business=is_business)


def make_final(call: Call, quote: Quote) -> None:
    """From now on, the call counts as sent in writing only if this quote has been sent."""
    if call.final_quote_id != quote.pk:
        call.final_quote, call.written_on = quote, quote.sent_on
        call.save(update_fields=["final_quote", "written_on"])


def note_as_sent(quote: Quote) -> None:
    today = timezone.localdate()
    Quote.objects.filter(pk=quote.pk, sent_on=None).update(sent_on=today)
    Call.objects.filter(final_quote=quote, written_on=None).update(written_on=today)


def save_quote(call: Call, offers: Sequence[Offer], *, is_business: bool) -> Quote:
    """Save a quote, or return the call's identical one, so that a double click makes only one."""
    occasion = _occasion(call, is_business)
    frozen = freeze(offers, occasion)
    with transaction.atomic():
        quote, is_new = Quote.objects.get_or_create(
            call=call,
            digest=_digest(frozen),
            defaults={
                "customer": call.customer,
                "addressee": call.customer.name if call.customer else "",
                **_contents(offers, occasion, frozen),
            },
        )
        if is_new:
            _register(quote, offers)
        make_final(call, quote)
    return quote


def save_shared_quote(offers: Sequence[Offer], occasion: Occasion, addressee: str) -> Quote:
    """Save a quote that belongs to no call, with a link for whoever asked for it."""
    frozen = freeze(offers, occasion)
    quote = Quote.objects.create(
        addressee=addressee,
        share_key=new_key(),
        digest=_digest(frozen),
        **_contents(offers, occasion, frozen),
    )
    _register(quote, offers)
    return quote


def _contents(offers: Sequence[Offer], occasion: Occasion, frozen: object) -> dict[str, object]:
    return {
        "expires_on": occasion.expires_on,
        "frozen": frozen,
        "annual_yen": total_of(offers),
        "saving_yen": _saving_to_record(offers),
    }


def _register(quote: Quote, offers: Sequence[Offer]) -> None:
    """Give a new quote its number, and note the price versions that it used."""
    quote.number = new_quote_number()
    quote.save(update_fields=["number"])
    years = [year for offer in offers for year in offer.years]
    quote.versions.set({v.id for year in years for v in year.versions if v.id})


def share(quote: Quote) -> None:
    """Give the quote a link, unless it has one already."""
    Quote.objects.filter(pk=quote.pk, share_key="").update(share_key=new_key())
    quote.refresh_from_db(fields=["share_key"])


def revoke(quote: Quote) -> None:
    quote.share_key = ""
    quote.save(update_fields=["share_key"])


def recipient_of(quote: Quote) -> str:
    """Return the address to mail. The customer must have consented (規則 3条の12)."""
    customer = quote.customer
    if customer is None or not customer.email:
        raise InputError("", Text("There is no e-mail address for this customer."))
    if not consent.is_given(customer):
        raise InputError("", Text("Record the customer's consent to e-mail first."))
    return str(customer.email)


def addressed(quote: Quote, words: Mapping[str, str]) -> str:
    return words["addressee"].replace("{name}", quote.addressee) if quote.addressee else ""


def _mail(quote: Quote, to: str, language: str, link: str, site: str) -> EmailMultiAlternatives:
    """It has the whole document, so that it is still of use once its link is revoked."""
    words = in_language(quote.frozen["wording"], language)
    head = [
        addressed(quote, words),
        "",
        f"{words['title']} {quote.number}",
        *(": ".join(pair) for pair in (*words["dates"], words["total"])),
        *words.get("beside_total", ()),  # Quotes before format 3 have none.
        *filter(None, [words["together"]]),
        link,
    ]
    body = "\n".join([*head, body_for_mail(words)])
    # Nothing that a user typed goes into a header but the address, which was validated.
    subject = f"{words['title']} {quote.number}"
    return branded_mail(subject, body, to=to, language=language, link=site)


def _mark(quote: Quote, address: str) -> str:
    """Return enough to tell a corrected address from the last, and too little to give it away."""
    return hashlib.sha256(f"{quote.digest}{address}".encode()).hexdigest()[:8]


def _was_mailed(quote: Quote, mark: str, since: datetime) -> bool:
    return Quote.objects.filter(pk=quote.pk, emailed_to=mark, emailed_at__gte=since).exists()


@transaction.atomic
def _note_as_mailed(quote: Quote, mark: str) -> None:
    Quote.objects.filter(pk=quote.pk).update(emailed_at=timezone.now())
    # The customer may have been erased while the mail was leaving.
    Quote.objects.filter(pk=quote.pk, customer=quote.customer_id).update(emailed_to=mark)
    note_as_sent(quote)


def send(quote: Quote, to: str, *, language: str, link: str) -> None:
    """Mail the quote at once, and wait for the mail server. A page uses `queue_mail` instead."""
    mark = _mark(quote, to)
    if not _was_mailed(quote, mark, timezone.now() - BETWEEN_MAILS):
        try:
            _mail(quote, to, language, link, link).send()
        except (OSError, ValueError) as error:
            problem = Text("The e-mail could not be sent. Try again, or print the quote.")
            raise InputError("", problem) from error
        _note_as_mailed(quote, mark)
    quote.refresh_from_db(fields=["emailed_at"])


@transaction.atomic
def queue_mail(quote: Quote, *, language: str, link_pattern: str) -> None:
    """Queue one mail for a double click. The link's key is a secret, so `link_pattern` has
    `LINK_KEY` in its place."""
    mark = _mark(quote, recipient_of(quote))
    share(quote)
    # With this lock, a mail that has just gone is seen either as sent or as still running.
    Quote.objects.select_for_update().only("pk").get(pk=quote.pk)
    if not _was_mailed(quote, mark, timezone.now() - BETWEEN_MAILS):
        waiting = mail.jobs().filter(about=quote.number, status=Job.Status.QUEUED)
        attempts.finish(waiting.exclude(arguments__mark=mark), Job.Status.CANCELLED, _READDRESSED)
        queued = mail.start(
            about=quote.number,
            quote_id=quote.pk,
            mark=mark,
            language=language,
            link_pattern=link_pattern,
        )
        attempts.hurry(queued)


def last_mail(quote: Quote) -> Job | None:
    return mail.jobs().filter(about=quote.number).first()


@mail_job(Text("E-mailing a quote"))
def mail(attempt: Attempt, quote_id: int, mark: str, language: str, link_pattern: str) -> None:
    quote = Quote.objects.get(pk=quote_id)
    if _was_mailed(quote, mark, attempt.job.queued_at):
        return
    if quote.customer and not consent.is_given(quote.customer):
        raise Cancelled(Text("The customer withdrew their consent to e-mail before it went."))
    try:
        to = recipient_of(quote)
    except InputError as error:
        raise Cancelled(error.text) from error
    if _mark(quote, to) != mark:
        raise Cancelled(_READDRESSED)
    link = quote.share_key and link_pattern.replace(LINK_KEY, quote.share_key)
    hand_over(attempt, _mail(quote, to, language, link, link_pattern))
    _note_as_mailed(quote, mark)
