"""Finds what a person sent through the site."""

from collections.abc import Sequence
from typing import Any
from urllib.parse import parse_qsl

from django.db.models import Q, QuerySet
from django.db.models.functions import Lower

from simulator.contacts import keys
from simulator.customers.known_as import email_key, known_as
from simulator.models import Call, Customer, Lead, Quote, Upload

_WITHHELD = ("key", "phone_key", "fingerprint", "sender", "rep_id", "status_by_id")


def tied_to(customer: Customer) -> QuerySet[Lead]:
    by_a_call = Q(pk__in=customer.calls.exclude(lead=None).values("lead"))
    return Lead.objects.filter(by_a_call | Q(quote__in=customer.quotes.values("pk")))


def sent_by(customer: Customer) -> tuple[list[Lead], list[Lead]]:
    """Return the customer's requests, and those that may be somebody else's.

    A household may share a phone or pass a quote on, so a request that no rep has tied to anyone
    must match in two ways.
    """
    names, phones, emails = known_as(customer)
    quotes = set(customer.quotes.values_list("pk", flat=True))
    alike = Q(phone_key__in=phones) | Q(address_key__in=emails) | Q(pk__in=tied_to(customer))
    theirs, near = list[Lead](), list[Lead]()
    for lead in Lead.objects.alias(address_key=Lower("email")).filter(alike):
        matches = (
            bool(names & {keys.fold(lead.name), keys.fold(lead.kana)}),
            lead.phone_key in phones,
            email_key(lead.email) in emails,
            lead.quote_id in quotes,
        )
        called = set(lead.calls.exclude(customer=None).values_list("customer", flat=True))
        is_theirs = customer.pk in called if called else sum(matches) >= 2
        (theirs if is_theirs else near).append(lead)
    return theirs, near


def calls_without_a_customer(leads: Sequence[Lead]) -> QuerySet[Call]:
    return Call.objects.filter(lead__in=leads, customer=None)


def quotes_without_a_customer(leads: Sequence[Lead]) -> QuerySet[Quote]:
    frozen = [lead.quote_id for lead in leads if lead.quote_id]
    return Quote.objects.filter(pk__in=frozen, call=None, customer=None)


def uploads_without_a_customer(leads: Sequence[Lead]) -> QuerySet[Upload]:
    queries = (dict(parse_qsl(draft["query"])) for lead in leads for draft in lead.contracts)
    return Upload.objects.filter(key__in=[each.get("upload") for each in queries], customer=None)


def as_records(leads: Sequence[Lead]) -> list[dict[str, Any]]:
    names = [field.attname for field in Lead._meta.fields if field.attname not in _WITHHELD]
    return [{name: getattr(lead, name) for name in names} for lead in leads]
